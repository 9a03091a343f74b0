//! The WSP algorithm.

use super::greedy::{Greedy, other_rows};
use super::thin::thin;
use crate::control::{portion, report, unreported};
use crate::error::{Result, ensure, ensure_at_least, ensure_not_negative};
use crate::geometry::{
    KdTree, SetBits, TILE, Visitor, lanes_below, present_lanes, safe_scale, squared_distance,
    to_lanes, too_few_candidates,
};
use crate::points::Points;
use crate::simd::{Vector, dispatch};

/// The search for the distance that leaves `n` points stops at this relative width.
const DISTANCE_TOLERANCE: f64 = 1e-4;
/// About how many halvings that takes, for the progress report.
const USUAL_HALVINGS: f64 = 20.0;

/// Thins candidates until no two are close (Santiago, Claeys-Bruno and Sergent 2012).
///
/// From the current point it removes every candidate within the minimum distance, then steps to
/// the nearest survivor. Ties go to the lowest row.
///
/// ```
/// use spacefilling::{Lhs, criteria, select::Wsp};
///
/// let candidates = Lhs::new(1000, 2).seed(1).run()?.points;
/// let spaced = Wsp::with_min_distance(&candidates, 0.1).run()?;
/// assert!(criteria::mindist(&spaced.points)? > 0.1);
/// assert_eq!(Wsp::with_size(&candidates, 25).run()?.points.n(), 25);
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Wsp<'a> {
    candidates: &'a Points,
    goal: Goal,
    start: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
enum Goal {
    MinDistance(f64),
    Size(usize),
}

/// The candidates that [`Wsp`] kept.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct WspDesign {
    /// The design.
    pub points: Points,
    /// Its rows among the candidates, in the order chosen.
    pub indices: Vec<usize>,
    /// All other rows, in ascending order.
    pub left_out: Vec<usize>,
    /// The distance that was given or found. Any two points are further apart than this.
    pub min_distance: f64,
    /// The row that the walk began at.
    pub start: usize,
}

impl<'a> Wsp<'a> {
    /// Keeps as many points as the walk finds that are more than `min_distance` apart.
    pub fn with_min_distance(candidates: &'a Points, min_distance: f64) -> Self {
        Self { candidates, goal: Goal::MinDistance(min_distance), start: None }
    }

    /// Keeps exactly `n` points: bisects on the distance, then drops any surplus by [`thin()`].
    pub fn with_size(candidates: &'a Points, n: usize) -> Self {
        Self { candidates, goal: Goal::Size(n), start: None }
    }

    /// Begins at this row. The default is the one nearest the centre of the unit cube, or of the
    /// candidates' own box if they leave the cube.
    pub fn start(mut self, row: usize) -> Self {
        self.start = Some(row);
        self
    }

    /// Chooses the points.
    pub fn run(&self) -> Result<WspDesign> {
        let count = self.candidates.n();
        match self.goal {
            Goal::MinDistance(distance) => ensure_not_negative("min_distance", distance)?,
            Goal::Size(n) => ensure_at_least("n", n, 1)?,
        }
        let scale = safe_scale(self.candidates);
        let tree = KdTree::new(self.candidates, scale)?;
        let start = self.start.unwrap_or_else(|| self.central_row(&tree, scale));
        ensure(start < count, "start", format_args!("be a row from 0 to {}", count - 1), start)?;
        let walk = Walk::new(&tree, start);
        let (indices, min_distance) = match self.goal {
            Goal::MinDistance(distance) => (walk.rows(distance * scale, count)?, distance),
            Goal::Size(n) => {
                let distance = walk.distance_for(n)?;
                let rows = unreported(|| walk.rows(distance, count))?;
                (self.without_surplus(rows, n)?, distance / scale)
            }
        };
        let (points, left_out) = (self.candidates.select(&indices), other_rows(&indices, count));
        Ok(WspDesign { points, indices, left_out, min_distance, start })
    }

    fn central_row(&self, tree: &KdTree, scale: f64) -> usize {
        let centre: Vec<f64> = if self.candidates.in_unit_cube() {
            // Around tiny points a nearer centre ranks them alike, and its square stays finite.
            vec![0.5 * scale.min(1e6); self.candidates.d()]
        } else {
            let (lower, upper) = tree.points.bounds();
            lower.iter().zip(upper).map(|(low, high)| (low + high) / 2.0).collect()
        };
        let distances = tree.points.rows().map(|point| squared_distance(point, &centre));
        let nearest = distances.zip(&tree.rows).reduce(|a, b| if b < a { b } else { a });
        nearest.map_or(0, |(_, &row)| row)
    }

    fn without_surplus(&self, rows: Vec<usize>, n: usize) -> Result<Vec<usize>> {
        if rows.len() == n || n == 1 {
            return Ok(rows[..n].to_vec());
        }
        let kept = thin(&self.candidates.select(&rows), rows.len() - n, Greedy::default())?;
        Ok(kept.indices.into_iter().map(|index| rows[index]).collect())
    }
}

struct Walk<'a> {
    tree: &'a KdTree,
    first_place: usize,
}

/// What is left of the candidates during one walk. A search from a point removes what is close to
/// it, and finds the nearest survivor.
struct Survivors<'a> {
    rows: &'a [usize],
    /// For each level of the tree and each tile of it, one bit a node that has a survivor.
    alive: Vec<Vec<u32>>,
    /// The least squared distance that survives.
    limit: f64,
    /// The squared distance, row and place of the nearest survivor so far.
    nearest: (f64, usize, usize),
}

impl Visitor for Survivors<'_> {
    #[inline(always)]
    fn horizon(&self) -> f64 {
        self.limit.max(self.nearest.0.next_up())
    }

    #[inline(always)]
    fn wanted<V: Vector<Scalar = f64>>(&self, level: usize, tile: usize) -> u32 {
        self.alive[level][tile]
    }

    #[inline(always)]
    fn visit<V: Vector<Scalar = f64>>(&mut self, leaf: usize, squared: [V; 4]) {
        let (mut tile, mut dead) = (leaf, lanes_below(squared, self.limit));
        for level in &mut self.alive {
            level[tile] &= !dead;
            if level[tile] != 0 {
                break;
            }
            (tile, dead) = (tile / TILE, 1 << (tile % TILE));
        }
        let lanes = to_lanes(squared);
        for lane in SetBits(self.alive[0][leaf] & lanes_below(squared, self.horizon())) {
            let place = leaf * TILE + lane;
            let found = (lanes[lane], self.rows[place], place);
            if found < self.nearest {
                self.nearest = found;
            }
        }
    }
}

impl<'a> Walk<'a> {
    fn new(tree: &'a KdTree, start: usize) -> Self {
        Self { tree, first_place: tree.rows.iter().position(|&row| row == start).unwrap_or(0) }
    }

    /// A distance that leaves at least `n` points, where a slightly larger one leaves fewer.
    fn distance_for(&self, n: usize) -> Result<f64> {
        let distinct = unreported(|| self.rows(0.0, n))?.len();
        if distinct < n {
            return Err(too_few_candidates("n", n, distinct));
        }
        let (lower, upper) = self.tree.points.bounds();
        let (mut low, mut high) = (0.0, squared_distance(&lower, &upper).sqrt());
        let mut done = 0.0;
        while high - low > DISTANCE_TOLERANCE * high {
            let (middle, next) = ((low + high) / 2.0, (done + 1.0 / USUAL_HALVINGS).min(1.0));
            if portion(done..next, || self.rows(middle, n))?.len() == n {
                low = middle;
            } else {
                high = middle;
            }
            done = next;
        }
        Ok(low)
    }

    /// The rows that the walk visits, up to `most` of them.
    fn rows(&self, min_distance: f64, most: usize) -> Result<Vec<usize>> {
        let n = self.tree.rows.len();
        let all =
            |size: usize| (0..size.div_ceil(TILE)).map(|tile| present_lanes(tile, size)).collect();
        let mut left = Survivors {
            rows: &self.tree.rows,
            alive: self.tree.level_sizes().map(all).collect(),
            limit: least_square_beyond(min_distance),
            nearest: (0.0, self.tree.rows[self.first_place], self.first_place),
        };
        let (mut rows, mut done) = (Vec::new(), 0.0);
        while left.nearest.0.is_finite() && rows.len() < most {
            let (_, row, place) = left.nearest;
            rows.push(row);
            if rows.len() % 1024 == 0 {
                let alive: usize =
                    left.alive[0].iter().map(|bits| bits.count_ones() as usize).sum();
                done = 1.0 - alive as f64 / n as f64;
            }
            if rows.len() % 8 == 0 {
                report(done)?;
            }
            left.nearest = (f64::INFINITY, 0, 0);
            dispatch!(isa => self.tree.search(isa, self.tree.points.row(place), &mut left));
        }
        Ok(rows)
    }
}

/// The least float whose rounded root exceeds `distance`, so that `mindist` agrees to the bit.
fn least_square_beyond(distance: f64) -> f64 {
    let mut square = (distance * distance).next_down().max(0.0);
    while square.sqrt() <= distance && square.is_finite() {
        square = square.next_up();
    }
    square
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::criteria::tests::{seeded, uniform};
    use crate::simd::same_at_every_level;

    fn naive(points: &Points, min_distance: f64, start: usize) -> Vec<usize> {
        let (mut rows, mut alive) = (vec![start], (0..points.n()).collect::<Vec<_>>());
        loop {
            let current = points.row(rows[rows.len() - 1]);
            let distance = |row: usize| squared_distance(points.row(row), current).sqrt();
            alive.retain(|&row| distance(row) > min_distance);
            match alive.iter().min_by(|&&a, &&b| distance(a).total_cmp(&distance(b))) {
                Some(&next) => rows.push(next),
                None => return rows,
            }
        }
    }

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn walks_as_the_definition_does(
            n in prop::sample::select(vec![1, 2, 31, 32, 33, 200, 1024, 1025, 3300]),
            d in 1..6usize, eighths in 0..6u32, on_grid: bool, seed: u64,
        ) {
            let mut points = uniform(n, d, seed);
            if on_grid {
                points.as_mut_slice().iter_mut().for_each(|x| *x = (*x * 8.0).round() / 8.0);
            }
            let plan = Wsp::with_min_distance(&points, f64::from(eighths) / 8.0);
            let found = same_at_every_level(|| plan.run().unwrap());
            prop_assert_eq!(found.indices, naive(&points, found.min_distance, found.start));
        }
    }
}
