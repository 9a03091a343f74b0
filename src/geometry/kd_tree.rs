//! A k-d tree with 32 branches at each node, so that one pass of vectors measures them all.

use super::lanes::{SetBits, TILE, each, lanes_below, load_tile, present_lanes, store_tile};
use super::{Columns, SquaredDistance};
use crate::control::checkpoint;
use crate::error::Result;
use crate::points::Points;
use crate::simd::{Isa, Vector};

/// Levels of boxes: enough for `32^7` points, which no memory holds.
const MOST_LEVELS: usize = 6;
/// While the tree is built, a row is the low bits of a key, under its place along a side.
const ROW_BITS: u32 = 36;
const ROW_MASK: u64 = (1 << ROW_BITS) - 1;

/// Points in an order that makes every tile of them compact, and every tile of tiles.
///
/// Points are known by their place in that order. They are level 0 of the tree; node `i` of each
/// higher level is the box around tile `i` of the level below, and those of level 1 are the leaves.
pub(crate) struct KdTree {
    /// The original row at each place.
    pub rows: Vec<usize>,
    /// The point at each place.
    pub points: Points,
    pub columns: Columns,
    /// The lower and the upper corners, from level 1 up to a level of one tile.
    boxes: Vec<[Columns; 2]>,
}

/// What a [`KdTree::search`] is for.
pub(crate) trait Visitor {
    /// Whether the horizon can fall, so that near leaves should come first.
    const NARROWS: bool = true;

    /// From this squared distance on, nothing matters.
    fn horizon(&self) -> f64;

    /// Which nodes of a tile of this level may hold a point that matters.
    fn wanted<V: Vector<Scalar = f64>>(&self, level: usize, tile: usize) -> u32;

    /// Takes the squared distances to the points of a leaf, padding included.
    fn visit<V: Vector<Scalar = f64>>(&mut self, leaf: usize, squared: [V; 4]);
}

/// The boxes of one tile that a search has yet to enter, and the squared distance to each.
#[derive(Clone, Copy, Default)]
struct Pending {
    gaps: [f64; TILE],
    lanes: u32,
    tile: usize,
}

impl KdTree {
    /// Of the points multiplied by `scale`.
    pub fn new(points: &Points, scale: f64) -> Result<Self> {
        let (mut keyed, (lower, upper)) = (Vec::from_iter(0..points.n() as u64), points.bounds());
        let sides = lower.iter().zip(upper).map(|(low, high)| [low * scale, high * scale]);
        split(points, scale, &mut keyed, sides.collect())?;
        let rows: Vec<usize> = keyed.into_iter().map(|row| row as usize).collect();
        let mut points = points.select(&rows);
        points.as_mut_slice().iter_mut().for_each(|x| *x *= scale);
        let columns = Columns::new(&points);
        let mut boxes = vec![boxes_around([&columns; 2])];
        while let Some([lower, upper]) = boxes.last().filter(|[lower, _]| lower.tiles() > 1) {
            boxes.push(boxes_around([lower, upper]));
        }
        Ok(Self { rows, points, columns, boxes })
    }

    /// The number of nodes at each level, from the points up.
    pub fn level_sizes(&self) -> impl Iterator<Item = usize> {
        [self.rows.len()].into_iter().chain(self.boxes.iter().map(|[lower, _]| lower.n()))
    }

    /// The least and the greatest coordinate `k` in a leaf.
    #[inline(always)]
    pub fn extent(&self, leaf: usize, k: usize) -> [f64; 2] {
        let [lower, upper] = &self.boxes[0];
        [lower.get(leaf, k), upper.get(leaf, k)]
    }

    /// The squared distance from `point` to each box in a tile of a level above the points.
    #[inline(always)]
    pub fn gaps<V: Vector<Scalar = f64>>(
        &self,
        level: usize,
        tile: usize,
        point: &[f64],
    ) -> [V; 4] {
        let ([lower, upper], mut gaps) = (&self.boxes[level - 1], [V::splat(0.0); 4]);
        let (lower, upper) = (&lower.lines(tile)[..point.len()], &upper.lines(tile)[..point.len()]);
        for k in 0..point.len() {
            let x = [V::splat(point[k]); 4];
            gaps = fold_gap(gaps, x, load_tile(&lower[k]), load_tile(&upper[k]));
        }
        gaps
    }

    /// Shows `visitor` each leaf that it wants within its horizon of `point`, the nearest first.
    #[inline(always)]
    pub fn search<I: Isa, W: Visitor>(&self, _: I, point: &[f64], visitor: &mut W) {
        let mut stack = [Pending::default(); MOST_LEVELS];
        // An index into `boxes`, and the tile of it that has just been entered, if any.
        let (mut depth, mut entered) = (self.boxes.len() - 1, Some(0));
        while depth < self.boxes.len() {
            let (pending, horizon) = (&mut stack[depth], visitor.horizon());
            if let Some(tile) = entered {
                store_tile(self.gaps::<I::F64>(depth + 1, tile, point), &mut pending.gaps);
                pending.lanes = present_lanes(tile, self.boxes[depth][0].n())
                    & visitor.wanted::<I::F64>(depth + 1, tile);
                pending.tile = tile;
            }
            if depth == 0 && !W::NARROWS {
                // With no branch between them, the reads of several leaves overlap.
                let near = lanes_below(load_tile::<I::F64>(&pending.gaps), horizon);
                for leaf in SetBits(pending.lanes & near).map(|lane| pending.tile * TILE + lane) {
                    visitor.visit(leaf, self.columns.meet::<SquaredDistance, I::F64>(point, leaf));
                }
                (depth, entered) = (1, None);
                continue;
            }
            // A near box shrinks the horizon. After that, the order is not worth its cost.
            let nearest = (entered.take().is_some() || horizon.is_infinite()) && W::NARROWS;
            match pending.take::<I::F64>(horizon, nearest) {
                None => depth += 1,
                Some(node) if depth > 0 => (depth, entered) = (depth - 1, Some(node)),
                Some(leaf) => {
                    visitor.visit(leaf, self.columns.meet::<SquaredDistance, I::F64>(point, leaf))
                }
            }
        }
    }
}

impl Pending {
    /// One of the nodes within `horizon`, which is then no longer pending.
    #[inline(always)]
    fn take<V: Vector<Scalar = f64>>(&mut self, horizon: f64, nearest: bool) -> Option<usize> {
        let gaps = load_tile::<V>(&self.gaps);
        self.lanes &= lanes_below(gaps, horizon);
        if self.lanes == 0 {
            return None;
        }
        let mut lane = self.lanes.trailing_zeros() as usize;
        if nearest {
            let mut others = self.lanes & lanes_below(gaps, self.gaps[lane]);
            while others != 0 {
                lane = others.trailing_zeros() as usize;
                others &= lanes_below(gaps, self.gaps[lane]);
            }
        }
        self.lanes &= !(1 << lane);
        Some(self.tile * TILE + lane)
    }
}

/// One box around each tile of boxes or points.
fn boxes_around([lower, upper]: [&Columns; 2]) -> [Columns; 2] {
    [corners(lower, Vector::min), corners(upper, Vector::max)]
}

fn corners(columns: &Columns, pick: impl Fn(f64, f64) -> f64) -> Columns {
    let lines = (0..columns.tiles()).flat_map(|tile| columns.lines(tile));
    let corners = lines.map(|line| line.iter().fold(line[0], |a, &b| pick(a, b)));
    Columns::new(&Points::trusted(corners.collect(), columns.lines(0).len()))
}

/// Takes one more column into the squared distance to a box, rounded as that to a point is.
#[inline(always)]
pub(super) fn fold_gap<V: Vector>(squared: [V; 4], x: [V; 4], low: [V; 4], high: [V; 4]) -> [V; 4] {
    each!(|squared, x, low, high| {
        let gap = (low - x).max(x - high).max(V::constant(0.0));
        gap.mul_add(gap, squared)
    })
}

/// Halves the rows across the widest of the `sides` around them, until each part is one tile.
fn split(points: &Points, scale: f64, keyed: &mut [u64], mut sides: Vec<[f64; 2]>) -> Result<()> {
    if keyed.len() <= TILE {
        // A fixed order, whatever the standard library's selection leaves behind.
        keyed.iter_mut().for_each(|key| *key &= ROW_MASK);
        keyed.sort_unstable();
        return Ok(());
    }
    if keyed.len() > 1024 {
        checkpoint()?;
    }
    let (values, d) = (points.as_slice(), points.d());
    let coordinate = |key: u64, k: usize| values[(key & ROW_MASK) as usize * d + k] * scale;
    // Only the side that is cut gets measured; if it proves far shorter, another may be the widest.
    let widest = loop {
        let width = |k: usize| sides[k][1] - sides[k][0];
        let k = (0..d).max_by(|&a, &b| width(a).total_cmp(&width(b))).unwrap_or(0);
        let (start, width) = (sides[k][0], width(k));
        let (steps, mut low, mut high) =
            (2f64.powi(63 - ROW_BITS as i32) / width, f64::MAX, f64::MIN);
        for key in keyed.iter_mut() {
            let x = coordinate(*key, k);
            (low, high) = (Vector::min(low, x), Vector::max(high, x));
            *key = u64::from(((x - start) * steps) as u32) << ROW_BITS | *key & ROW_MASK;
        }
        sides[k] = [low, high];
        if high - low >= 0.5 * width {
            break k;
        }
    };
    // No cut passes through a node of the level below.
    let node = TILE.pow((keyed.len() - 1).ilog(TILE));
    let middle = keyed.len().div_ceil(node) / 2 * node;
    let cut = coordinate(*keyed.select_nth_unstable(middle).1, widest);
    let ((left, right), mut left_sides) = (keyed.split_at_mut(middle), sides.clone());
    (left_sides[widest][1], sides[widest][0]) = (cut, cut);
    split(points, scale, left, left_sides)?;
    split(points, scale, right, sides)
}
