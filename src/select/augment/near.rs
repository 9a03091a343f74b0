//! Adds many points in few dimensions.
//!
//! Each new point adds its terms to the bounds of the candidates near it, and only the candidate
//! with the least bound is summed in full.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::control::{report, unreported};
use crate::error::Result;
use crate::geometry::{
    KdTree, SetBits, TILE, Visitor, each, lanes_below, least_of, load_tile, padded, present_lanes,
    store_tile,
};
use crate::points::Points;
use crate::select::crowding::{Crowd, PLAIN_RANGE, inverse_powers, log_add, ordered};
use crate::simd::{Isa, Power, Vector, dispatch};

/// Terms below this share of the least sum are left out of the bounds. It changes no result; from
/// 0.002 to 0.1, the time for 10,000 of 100,000 x 3 is least near this.
const LEAST_SHARE: f64 = 0.02;

/// The candidates, by their places in the tree.
pub(super) struct Queue<'a> {
    tree: &'a KdTree,
    crowd: Crowd,
    /// That of the squared distances. Without one, sums and bounds are logarithms.
    power: Option<Power>,
    /// Each one's sum over the first `counted` points of the crowd.
    sums: Vec<f64>,
    counted: Vec<usize>,
    /// Infinite once a candidate is taken, and in the padding.
    pub bounds: Vec<f64>,
    /// The least bound in each leaf when it was last raised, which is quicker to read. It is
    /// cleared once read, since a full sum may then replace a bound and round below it.
    floors: Vec<f64>,
}

impl<'a> Queue<'a> {
    pub fn new(tree: &'a KdTree, old: &Points, crowd: Crowd, power: Option<Power>) -> Result<Self> {
        let n = tree.rows.len();
        let (sums, counted, mut bounds) = (vec![0.0; n], vec![0; n], vec![0.0; padded(n)]);
        bounds[n..].fill(f64::INFINITY);
        let floors = vec![f64::NEG_INFINITY; tree.columns.tiles()];
        let mut queue = Self { tree, crowd, power, sums, counted, bounds, floors };
        if power.is_some() && old.n() < TILE {
            for point in old.rows() {
                queue.raise_bounds(point, 0.0);
                report(0.0)?;
            }
        } else {
            queue.sums = unreported(|| queue.crowd.map(n, |place| queue.sum_from(0, place)))?;
            queue.counted.fill(old.n());
            queue.bounds[..n].copy_from_slice(&queue.sums);
        }
        Ok(queue)
    }

    /// The rows of so many candidates, or of fewer if plain sums leave their range.
    pub fn take(mut self, count: usize) -> Result<Vec<usize>> {
        let leaves = 0..self.tree.columns.tiles();
        let mut heads: BinaryHeap<_> = leaves.map(|leaf| self.head_of(leaf)).collect();
        let (mut rows, mut turns) = (Vec::new(), 0u64);
        while rows.len() < count
            && let Some(mut head) = heads.peek_mut()
        {
            let Reverse((bound, row, place)) = *head;
            let floor =
                ordered(std::mem::replace(&mut self.floors[place / TILE], f64::NEG_INFINITY));
            if bound < floor {
                // Its candidate is looked up only if it comes to the top again.
                *head = Reverse((floor, None, place));
                continue;
            }
            if row.is_none() || bound != ordered(self.bounds[place]) {
                *head = self.head_of(place / TILE);
                continue;
            }
            if self.counted[place] < self.crowd.len() && self.bounds[place].is_finite() {
                let (sum, more) = (self.sums[place], self.sum_from(self.counted[place], place));
                let sum = match self.power {
                    Some(_) => sum + more,
                    None => dispatch!(_isa => log_add(sum, more)),
                };
                (self.sums[place], self.bounds[place]) = (sum, sum);
                self.counted[place] = self.crowd.len();
            } else if self.power.is_some() && !PLAIN_RANGE.contains(&self.bounds[place]) {
                break;
            } else {
                let point = self.tree.points.row(place);
                let copy = self.raise_bounds(point, LEAST_SHARE * self.sums[place]);
                rows.push(copy.min(self.tree.rows[place]));
                self.crowd.push(point);
                self.bounds[place] = f64::INFINITY;
            }
            *head = self.head_of(place / TILE);
            turns += 1;
            if turns % 64 == 0 {
                report(rows.len() as f64 / count as f64)?;
            }
        }
        Ok(rows)
    }

    /// The sum of a candidate over the crowd, from this point of it on.
    fn sum_from(&self, first: usize, place: usize) -> f64 {
        let point = self.tree.points.row(place);
        match self.power {
            Some(_) => self.crowd.sum(point, 0..first),
            None => self.crowd.log_sum(point, 0..first),
        }
    }

    /// The least bound in a leaf, with its row and place; of equals, the lowest row.
    fn head_of(&self, leaf: usize) -> Reverse<(i64, Option<usize>, usize)> {
        let lane = dispatch!(isa => least_lane(isa, &self.bounds[leaf * TILE..]));
        let place = leaf * TILE + lane;
        Reverse((ordered(self.bounds[place]), Some(self.tree.rows[place]), place))
    }

    /// Adds the terms of `point` from `least_term` up. Returns the lowest row that repeats it.
    fn raise_bounds(&mut self, point: &[f64], least_term: f64) -> usize {
        let Some(power) = self.power else { return usize::MAX };
        let horizon = libm::pow(least_term, -power.exponent().recip()).min(f64::MAX);
        let (tree, bounds, floors) = (self.tree, &mut self.bounds, &mut self.floors);
        let mut raise = Raise { tree, bounds, floors, point, power, horizon, copy: usize::MAX };
        dispatch!(isa => tree.search(isa, point, &mut raise));
        raise.copy
    }
}

#[inline(always)]
fn least_lane<I: Isa>(_: I, values: &[f64]) -> usize {
    let values = load_tile::<I::F64>(values);
    lanes_below(values, least_of(values).least().next_up()).trailing_zeros() as usize % TILE
}

struct Raise<'a> {
    tree: &'a KdTree,
    bounds: &'a mut [f64],
    floors: &'a mut [f64],
    point: &'a [f64],
    power: Power,
    horizon: f64,
    copy: usize,
}

impl Visitor for Raise<'_> {
    const NARROWS: bool = false;

    #[inline(always)]
    fn horizon(&self) -> f64 {
        self.horizon
    }

    #[inline(always)]
    fn wanted<V: Vector<Scalar = f64>>(&self, _: usize, _: usize) -> u32 {
        u32::MAX
    }

    #[inline(always)]
    fn visit<V: Vector<Scalar = f64>>(&mut self, leaf: usize, squared: [V; 4]) {
        let bounds = &mut self.bounds[leaf * TILE..];
        let (bound, term) = (load_tile::<V>(bounds), inverse_powers(self.power, squared));
        let raised = each!(|bound, term| bound + term);
        store_tile(raised, bounds);
        self.floors[leaf] = least_of(raised).least();
        if least_of(squared).less_bits(V::splat(f64::MIN_POSITIVE)) == 0 {
            return;
        }
        let present = present_lanes(leaf, self.tree.rows.len());
        for lane in SetBits(lanes_below(squared, f64::MIN_POSITIVE) & present) {
            if self.tree.points.row(leaf * TILE + lane) == self.point {
                self.copy = self.copy.min(self.tree.rows[leaf * TILE + lane]);
            }
        }
    }
}
