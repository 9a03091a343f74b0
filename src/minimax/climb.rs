//! Some far vertices of the Voronoi cells, where there are too many to list.
//!
//! Each of a population of places climbs away from its nearest run, along the sides of the cell,
//! to a vertex. The farther half stays, and the rest start again near those or anywhere.

use super::survey::{Side, Survey};
use crate::control::checkpoint;
use crate::error::Result;
use crate::geometry::{Columns, SquaredDistance, TILE, padded, squared_distance, store_tile};
use crate::linalg::dot;
use crate::points::Points;
use crate::rng::Rng;
use crate::simd::{Isa, dispatch};

pub(super) struct Population {
    size: usize,
    /// The farthest first.
    places: Vec<Vec<f64>>,
    rng: Rng,
}

struct Vertex {
    place: Vec<f64>,
    squared: f64,
    run: usize,
    sides: Vec<Side>,
}

impl Population {
    pub fn new(size: usize, rng: Rng) -> Self {
        Self { size, places: Vec::new(), rng }
    }

    /// One generation.
    pub fn survey(&mut self, survey: &mut Survey) -> Result<()> {
        let points = survey.points;
        let (kept, columns) = (self.places.len(), Columns::new(points));
        let spacing = libm::pow(points.n() as f64, -1.0 / points.d() as f64);
        while self.places.len() < self.size {
            let offspring = self.offspring(kept, points.d(), spacing);
            self.places.push(offspring);
        }
        let mut distances = [0; 2].map(|_| vec![0.0; padded(points.n())]);
        let mut vertices = Vec::with_capacity(self.size);
        for place in self.places.drain(..) {
            checkpoint()?;
            vertices.push(climb(points, &columns, place, &mut distances, &mut self.rng));
        }
        vertices.sort_by(|a, b| b.squared.total_cmp(&a.squared));
        vertices.dedup_by(|a, b| squared_distance(&a.place, &b.place) < 1e-18);
        for Vertex { place, squared, run, sides } in &vertices {
            survey.add(place, *squared, *run, sides);
        }
        self.places.extend(vertices.into_iter().take(self.size / 2).map(|vertex| vertex.place));
        Ok(())
    }

    fn offspring(&mut self, parents: usize, d: usize, spacing: f64) -> Vec<f64> {
        let rng = &mut self.rng;
        // Far places mostly lie on faces, so from none to all of the coordinates start there.
        let on_faces = rng.uniform();
        let anywhere = |rng: &mut Rng| match rng.uniform() < on_faces {
            true => rng.below(2) as f64,
            false => rng.uniform(),
        };
        if parents == 0 || rng.below(3) == 0 {
            return (0..d).map(|_| anywhere(rng)).collect();
        }
        let parent = &self.places[rng.below(parents).min(rng.below(parents))];
        let vary = |&x: &f64| match x {
            _ if rng.uniform() * (d as f64) < 1.0 => anywhere(rng),
            0.0 | 1.0 => x,
            _ => (x + spacing * (rng.uniform() - 0.5)).clamp(0.0, 1.0),
        };
        parent.iter().map(vary).collect()
    }
}

/// Moves `place` until `d` sides hold it. Its distance to the design only grows.
fn climb(
    points: &Points,
    columns: &Columns,
    mut place: Vec<f64>,
    [here, ahead]: &mut [Vec<f64>; 2],
    rng: &mut Rng,
) -> Vertex {
    let (n, d) = (points.n(), points.d());
    dispatch!(isa => measure(isa, columns, &place, here));
    let run = (0..n).fold(0, |nearest, row| if here[row] < here[nearest] { row } else { nearest });
    let (origin, is_held) =
        (points.row(run), Vec::from_iter(place.iter().map(|&x| x == 0.0 || x == 1.0)));
    let mut sides: Vec<Side> =
        (0..d).filter(|&k| is_held[k]).map(|k| Side::Face(2 * k + place[k] as usize)).collect();
    // An orthonormal basis of the normals of the sides that are met, in the columns not held.
    let mut basis: Vec<Vec<f64>> = Vec::new();
    let along_sides = |mut way: Vec<f64>, basis: &[Vec<f64>]| {
        way.iter_mut().zip(&is_held).filter(|(_, held)| **held).for_each(|(x, _)| *x = 0.0);
        for normal in basis {
            let part = dot(&way, normal);
            way.iter_mut().zip(normal).for_each(|(x, normal)| *x -= part * normal);
        }
        let length = dot(&way, &way).sqrt().max(1e-300);
        way.iter_mut().for_each(|x| *x /= length);
        way
    };
    while sides.len() < d {
        // The noise finds a way from a place that has no slope.
        let away =
            place.iter().zip(origin).map(|(x, from)| x - from + 1e-6 * (rng.uniform() - 0.5));
        let way = along_sides(away.collect(), &basis);
        let beyond: Vec<f64> = place.iter().zip(&way).map(|(x, way)| x + way).collect();
        dispatch!(isa => measure(isa, columns, &beyond, ahead));
        let mut first = (f64::INFINITY, Side::Run(run));
        for k in (0..d).filter(|&k| way[k].abs() > 1e-9) {
            let upper = usize::from(way[k] > 0.0);
            let length = (upper as f64 - place[k]) / way[k];
            first = if length < first.0 { (length, Side::Face(2 * k + upper)) } else { first };
        }
        // The difference of two squared distances is linear along the way.
        let growth = ahead[run] - here[run];
        for row in 0..n {
            let (slack, rate) = (here[row] - here[run], growth - (ahead[row] - here[row]));
            if slack < first.0 * rate && rate > 1e-9 {
                first = (slack.max(0.0) / rate, Side::Run(row));
            }
        }
        let (length, side) = first;
        if length.is_infinite() {
            break;
        }
        place.iter_mut().zip(&way).for_each(|(x, way)| *x = (*x + length * way).clamp(0.0, 1.0));
        let normal = match side {
            Side::Run(other) => points.row(other).iter().zip(origin).map(|(a, b)| a - b).collect(),
            Side::Face(face) => (0..d).map(|k| f64::from(k == face / 2)).collect(),
        };
        basis.push(along_sides(normal, &basis));
        sides.push(side);
        for side in &sides {
            if let Side::Face(face) = side {
                place[face / 2] = (face % 2) as f64;
            }
        }
        dispatch!(isa => measure(isa, columns, &place, here));
    }
    // Measured afresh, so that whatever the rounding, some place is really this far.
    Vertex { place, squared: here[..n].iter().copied().fold(f64::INFINITY, f64::min), run, sides }
}

#[inline(always)]
fn measure<I: Isa>(_: I, columns: &Columns, place: &[f64], squared: &mut [f64]) {
    for tile in 0..columns.tiles() {
        store_tile(
            columns.meet::<SquaredDistance, I::F64>(place, tile),
            &mut squared[tile * TILE..],
        );
    }
}
