//! Which centre is nearest to each candidate, and the error that this leaves.

use std::ops::Range;

use super::kd_tree::fold_gap;
use super::lanes::{
    SetBits, TILE, each, lanes_below, least_of, load_tile, padded, present_lanes, store_tile,
    sum_of, tile_starts,
};
use super::{Columns, KdTree, SquaredDistance};
use crate::control::checkpoint;
use crate::error::{Error, Result};
use crate::points::Points;
use crate::simd::{Isa, Power, Vector, dispatch};
use crate::threads;

/// Pairs of a candidate and a centre, times columns, in one task.
const TASK_WORK: usize = 2_000_000;

/// The Voronoi cells of some centres, by place in the tree. Ties go to the first centre.
pub(crate) struct Cells {
    pub labels: Vec<usize>,
    /// The squared distance to that centre, padded with zeros.
    pub squared: Vec<f64>,
}

/// `share * largest^(power / 2)`, in two parts because a large power leaves the floats.
#[derive(Clone, Copy)]
pub(crate) struct ClusterError {
    largest: f64,
    share: f64,
    power: f64,
}

impl ClusterError {
    pub fn log(self) -> f64 {
        libm::log(self.largest) * self.power / 2.0 + libm::log(self.share)
    }

    /// The error of the points before they were multiplied by `scale`.
    pub fn unchecked_value(self, scale: f64) -> f64 {
        self.share * libm::pow(self.largest.sqrt() / scale, self.power)
    }

    pub fn value(self, scale: f64) -> Result<f64> {
        let value = self.unchecked_value(scale);
        if value.is_normal() || self.largest == 0.0 {
            return Ok(value);
        }
        Err(Error::Unsolvable(format!(
            "with power = {} the cluster error is beyond the range of 64-bit floats",
            self.power
        )))
    }
}

impl Cells {
    pub fn new(tree: &KdTree, centres: &Points) -> Result<Self> {
        let (count, columns) = (tree.columns.tiles(), Columns::new(centres));
        let run = 1 + TASK_WORK / (TILE * centres.n() * centres.d());
        let parts = threads::map(count.div_ceil(run), true, |task| {
            checkpoint()?;
            let part = task * run..count.min((task + 1) * run);
            Ok(dispatch!(isa => assign(isa, tree, part, centres, &columns)))
        })?;
        let n = tree.rows.len();
        let (mut labels, mut squared) =
            (Vec::with_capacity(padded(n)), Vec::with_capacity(padded(n)));
        for part in parts {
            labels.extend_from_slice(&part.labels);
            squared.extend_from_slice(&part.squared);
        }
        labels.truncate(n);
        squared[n..].fill(0.0);
        Ok(Self { labels, squared })
    }

    /// The places in each of `count` cells.
    pub fn members(&self, count: usize) -> Vec<Vec<usize>> {
        let usual = self.labels.len() / count * 5 / 4;
        let mut members: Vec<Vec<usize>> = (0..count).map(|_| Vec::with_capacity(usual)).collect();
        for place in 0..self.labels.len() {
            members[self.labels[place]].push(place);
        }
        members
    }

    pub fn error(&self, power: f64) -> ClusterError {
        let (largest, sum) = dispatch!(isa => relative_sum(isa, &self.squared, power));
        ClusterError { largest, share: sum / self.labels.len() as f64, power }
    }
}

/// A centre can win in a leaf only if it is as near to the box as some centre is to all of it.
#[inline(always)]
fn assign<I: Isa>(
    _: I,
    tree: &KdTree,
    part: Range<usize>,
    centres: &Points,
    columns: &Columns,
) -> Cells {
    let (zero, infinity) = (I::F64::splat(0.0), I::F64::splat(f64::INFINITY));
    let mut cells =
        Cells { labels: vec![0; part.len() * TILE], squared: vec![0.0; part.len() * TILE] };
    let mut gaps = vec![[zero; 4]; columns.tiles()];
    for leaf in part.clone() {
        let mut reach = infinity;
        for tile in 0..columns.tiles() {
            let (mut near, mut far) = ([zero; 4], [zero; 4]);
            for k in 0..centres.d() {
                let [low, high] = tree.extent(leaf, k);
                let (low, high) = (I::F64::splat(low), I::F64::splat(high));
                let x = columns.column::<I::F64>(tile, k);
                near = fold_gap(near, x, [low; 4], [high; 4]);
                // With the sides exchanged, the gap is that to the far corner.
                far = fold_gap(far, x, [high; 4], [low; 4]);
            }
            (gaps[tile], reach) = (near, reach.min(least_of(far)));
        }
        let (reach, mut least, mut label) = (reach.least().next_up(), [infinity; 4], [zero; 4]);
        for tile in 0..columns.tiles() {
            let present = present_lanes(tile, columns.n());
            for lane in SetBits(lanes_below(gaps[tile], reach) & present) {
                let index = tile * TILE + lane;
                let own = I::F64::splat(index as f64);
                let found = tree.columns.meet::<SquaredDistance, I::F64>(centres.row(index), leaf);
                label = each!(|found, least, label| found.if_less(least, own, label));
                least = each!(|found, least| found.min(least));
            }
        }
        let (first, mut lanes) = ((leaf - part.start) * TILE, [0.0; TILE]);
        store_tile(least, &mut cells.squared[first..]);
        store_tile(label, &mut lanes);
        let labels = &mut cells.labels[first..][..TILE];
        for lane in 0..TILE {
            labels[lane] = lanes[lane] as u32 as usize;
        }
    }
    cells
}

/// The largest squared distance, and the sum of `(distance / largest distance)^power`.
#[inline(always)]
fn relative_sum<I: Isa>(_: I, squared: &[f64], power: f64) -> (f64, f64) {
    let zero = I::F64::splat(0.0);
    let mut negated = zero;
    for first in tile_starts(squared.len()) {
        let squared = load_tile::<I::F64>(&squared[first..]);
        negated = negated.min(least_of(each!(|squared| zero - squared)));
    }
    let largest = negated.least().abs();
    let (terms, mut sum) = (RelativePower::new(power, largest), zero);
    for first in tile_starts(squared.len()) {
        sum = sum + sum_of(terms.of(load_tile::<I::F64>(&squared[first..])));
    }
    (largest, sum.sum())
}

/// `(distance / reference distance)^power`, from squared distances.
pub(crate) struct RelativePower {
    power: Power,
    per_squared: f64,
    floor: f64,
}

impl RelativePower {
    pub fn new(power: f64, squared_reference: f64) -> Self {
        let power = Power::new(power / 2.0);
        let per_squared = squared_reference.max(f64::MIN_POSITIVE).recip();
        Self { power, per_squared, floor: power.negligible_ratio() }
    }

    #[inline(always)]
    pub fn of<V: Vector<Scalar = f64>>(&self, squared: [V; 4]) -> [V; 4] {
        let (zero, factor, floor) =
            (V::splat(0.0), V::splat(self.per_squared), V::splat(self.floor));
        let term = self.power.of(each!(|squared| (squared * factor).max(floor)));
        each!(|squared, term| zero.if_less(squared, term, zero))
    }
}
