//! Every vertex of the Voronoi cells within the cube, in up to three dimensions.
//!
//! A cell starts as the cube, and each neighbour cuts it at their bisector. A vertex knows its
//! three sides, and two that share two sides are the ends of an edge. A vertex on a cutting plane
//! stays, and gets a twin if it must, so grids and other ties need no special case.

use super::survey::{Side, Survey};
use crate::control::report;
use crate::error::Result;
use crate::geometry::{
    KdTree, SetBits, TILE, Visitor, lanes_below, present_lanes, squared_distance, to_lanes,
};
use crate::simd::{Vector, dispatch};

pub(super) const MOST_COLUMNS: usize = 3;
/// A vertex this close to a plane lies on it.
const ON_PLANE: f64 = 1e-13;

/// The neighbours are taken in shells, whose squared radii grow by this factor.
const GROWTH: f64 = 4.0;

/// Missing columns are zero, on their lower face.
#[derive(Clone, Copy)]
struct Vertex {
    /// From the cell's run.
    offset: [f64; 3],
    sides: [Side; 3],
}

pub(super) fn survey(survey: &mut Survey) -> Result<()> {
    let (points, d) = (survey.points, survey.points.d());
    let tree = KdTree::new(points, 1.0)?;
    let (vertices, cut, near) = (Vec::new(), Vec::new(), Vec::new());
    let mut cell = Cell {
        tree: &tree,
        run: &[],
        floor: 0.0,
        radius: 0.0,
        shell: [0.0; 2],
        vertices,
        cut,
        near,
    };
    for (done, &row) in tree.rows.iter().enumerate() {
        if done % 64 == 0 {
            report(done as f64 / points.n() as f64)?;
        }
        let run = points.row(row);
        cell.reset(run, survey.floor());
        // The tree shows far leaves before all near ones, and they would shave the cell in vain.
        let others =
            (done / TILE * TILE..points.n()).take(TILE).map(|place| tree.points.row(place));
        let distances = others.map(|other| squared_distance(run, other)).filter(|&x| x > 0.0);
        let nearest = distances.fold(f64::INFINITY, f64::min);
        cell.shell = [0.0, if points.n() > TILE { GROWTH * nearest } else { f64::INFINITY }];
        while cell.horizon() > cell.shell[0] {
            dispatch!(isa => tree.search(isa, run, &mut cell));
            cell.shell = [cell.shell[1], GROWTH * cell.shell[1]];
        }
        for Vertex { offset, sides } in cell.vertices.iter().filter(|_| cell.radius > cell.floor) {
            let squared = dot(offset, offset);
            survey.largest = survey.largest.max(squared);
            // Each of its cells meets a vertex, and the first takes it.
            if !sides.iter().any(|side| matches!(side, Side::Run(other) if *other < row)) {
                let place: [f64; 3] = std::array::from_fn(|k| offset[k] + run[k.min(d - 1)]);
                survey.add(&place[..d], squared, row, sides);
            }
        }
    }
    Ok(())
}

struct Cell<'a> {
    tree: &'a KdTree,
    run: &'a [f64],
    /// The cell is left unfinished once its squared `radius` is down to this.
    floor: f64,
    radius: f64,
    /// The squared distances of the neighbours in hand.
    shell: [f64; 2],
    vertices: Vec<Vertex>,
    /// The vertices beyond the plane in hand, and how far.
    cut: Vec<(Vertex, f64)>,
    near: Vec<(f64, usize)>,
}

impl<'a> Cell<'a> {
    fn reset(&mut self, run: &'a [f64], floor: f64) {
        (self.run, self.floor, self.radius) = (run, floor, run.len() as f64);
        self.vertices.clear();
        self.vertices.extend((0..1usize << run.len()).map(|corner| Vertex {
            offset: std::array::from_fn(|k| {
                run.get(k).map_or(0.0, |x| (corner >> k & 1) as f64 - x)
            }),
            sides: std::array::from_fn(|k| Side::Face(2 * k + (corner >> k & 1))),
        }));
        self.measure();
    }

    fn measure(&mut self) {
        self.radius = self.vertices.iter().map(|v| dot(&v.offset, &v.offset)).fold(0.0, f64::max);
    }

    /// Cuts by the points of `near`, the nearest first.
    #[inline(never)]
    fn cut_by_near(&mut self) {
        self.near.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for at in 0..self.near.len() {
            let (squared, place) = self.near[at];
            if squared >= self.horizon() {
                break;
            }
            self.cut_by(place, squared);
        }
    }

    fn cut_by(&mut self, place: usize, squared: f64) {
        let (other, side) = (self.tree.points.row(place), Side::Run(self.tree.rows[place]));
        let normal = std::array::from_fn(|k| other.get(k).map_or(0.0, |x| x - self.run[k]));
        let beyond = |vertex: &Vertex| dot(&vertex.offset, &normal) - squared / 2.0;
        let margin = ON_PLANE * squared.sqrt();
        self.cut.clear();
        self.vertices.retain(|vertex| {
            let height = beyond(vertex);
            self.cut.extend((height > margin).then_some((*vertex, height)));
            height <= margin
        });
        let kept = self.vertices.len();
        for (outer, height) in &self.cut {
            for at in 0..kept {
                let inner = self.vertices[at];
                let shared = outer.sides.map(|side| inner.sides.contains(&side));
                if shared.iter().filter(|&&is| is).count() == 2 {
                    let depth = -beyond(&inner).min(0.0);
                    let (share, from) = (depth / (depth + height), inner.offset);
                    self.vertices.push(Vertex {
                        offset: std::array::from_fn(|k| {
                            from[k] + share * (outer.offset[k] - from[k])
                        }),
                        sides: std::array::from_fn(
                            |k| if shared[k] { outer.sides[k] } else { side },
                        ),
                    });
                }
            }
        }
        if !self.cut.is_empty() {
            self.measure();
        }
    }
}

impl Visitor for Cell<'_> {
    /// A point twice as far as the farthest vertex cuts nothing.
    #[inline(always)]
    fn horizon(&self) -> f64 {
        if self.radius > self.floor { self.shell[1].min(4.0 * self.radius) } else { 0.0 }
    }

    #[inline(always)]
    fn wanted<V: Vector<Scalar = f64>>(&self, _: usize, _: usize) -> u32 {
        u32::MAX
    }

    #[inline(always)]
    fn visit<V: Vector<Scalar = f64>>(&mut self, leaf: usize, squared: [V; 4]) {
        let near = lanes_below(squared, self.horizon())
            & !lanes_below(squared, self.shell[0])
            & present_lanes(leaf, self.tree.rows.len());
        let lanes = to_lanes(squared);
        self.near.clear();
        for lane in SetBits(near) {
            self.near.push((lanes[lane], leaf * TILE + lane));
        }
        self.cut_by_near();
    }
}

fn dot(a: &[f64; 3], b: &[f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
