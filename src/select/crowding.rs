//! How crowded a point is by others: the sum of its terms in a criterion, as a logarithm.
//!
//! The power defaults to twice the dimension, so plain terms would soon leave the floats.

use std::ops::Range;

use super::greedy::Greedy;
use crate::criteria::distance::default_reciprocal_power;
use crate::criteria::kernel::GapProduct;
use crate::geometry::{
    Columns, Kernel, SquaredDistance, TILE, each, lanes_below, least_of, load_tile, padded,
    push_lanes, store_tile, sum_of, tile_starts,
};
use crate::points::Points;
use crate::simd::{Isa, Vector, dispatch, exp2, log2};

/// A shared coordinate counts as this gap, so that sharing two is worse than sharing one.
const LEAST_GAP: f64 = 1e-30;
/// So many least gaps multiply without underflow.
const GAPS_PER_LOGARITHM: usize = 10;
/// Beyond this many bits below the largest, a term is nothing.
const NEGLIGIBLE_BITS: f64 = 200.0;
/// A sum that subtraction takes below this share is added up afresh, before its digits cancel.
const TRUSTED_SHARE: f64 = 1.0 / 16.0;

#[derive(Clone, Copy)]
enum Divisor {
    Distance { power: f64 },
    Product { log_delta: f64 },
}

/// The sum of each member, as a logarithm.
pub(super) struct Sums {
    pub logs: Vec<f64>,
    /// The logarithm when it was last added up afresh, and the share of that which is left.
    fresh: Vec<f64>,
    shares: Vec<f64>,
}

impl Sums {
    pub fn new(mut logs: Vec<f64>) -> Self {
        logs.resize(padded(logs.len()), 0.0);
        Self { fresh: logs.clone(), shares: vec![1.0; logs.len()], logs }
    }

    pub fn reset(&mut self, place: usize, log: f64) {
        (self.logs[place], self.fresh[place], self.shares[place]) = (log, log, 1.0);
    }
}

/// A set of points that can grow and shrink.
pub(super) struct Crowd {
    columns: Columns,
    /// Zero for a member, and infinite for a place that is empty.
    absent: Vec<f64>,
    divisor: Divisor,
}

impl Crowd {
    /// Of points that were multiplied by `scale`, with room for `capacity` in all.
    pub fn new(members: &Points, capacity: usize, criterion: Greedy, scale: f64) -> Self {
        let d = members.d();
        let rows: Vec<usize> = (0..capacity).map(|row| row.min(members.n() - 1)).collect();
        let mut absent = vec![f64::INFINITY; padded(capacity)];
        absent[..members.n()].fill(0.0);
        let divisor = match criterion {
            Greedy::Maximin { power } => {
                Divisor::Distance { power: power.unwrap_or(default_reciprocal_power(d)) }
            }
            Greedy::MaxPro { delta } => Divisor::Product {
                log_delta: libm::log2(delta) + 2.0 * d as f64 * libm::log2(scale),
            },
        };
        Self { columns: Columns::of_rows(members, &rows), absent, divisor }
    }

    pub fn insert(&mut self, place: usize, point: &[f64]) {
        self.columns.set(place, point);
        self.absent[place] = 0.0;
    }

    pub fn remove(&mut self, place: usize) {
        self.absent[place] = f64::INFINITY;
    }

    /// Takes the terms of `point`, which has left, out of each member's share of its old sum.
    ///
    /// Returns the members whose share has fallen too far to be trusted.
    pub fn subtract(&self, point: &[f64], sums: &mut Sums) -> Vec<usize> {
        dispatch!(isa => self.subtract_terms(isa, point, sums))
    }

    #[inline(always)]
    fn subtract_terms<I: Isa>(&self, _: I, point: &[f64], sums: &mut Sums) -> Vec<usize> {
        let mut stale = Vec::new();
        for first in tile_starts(self.absent.len()) {
            let divisor = self.log_divisors::<I::F64>(point, first / TILE);
            let absent = load_tile::<I::F64>(&self.absent[first..]);
            let fresh = load_tile::<I::F64>(&sums.fresh[first..]);
            let left = load_tile::<I::F64>(&sums.shares[first..]);
            let left =
                each!(|left, divisor, fresh| left - share(I::F64::splat(0.0) - divisor - fresh));
            store_tile(left, &mut sums.shares[first..]);
            store_tile(each!(|left, fresh| fresh + log2(left)), &mut sums.logs[first..]);
            let bits = lanes_below(left, TRUSTED_SHARE) & lanes_below(absent, 1.0);
            push_lanes(&mut stale, first, bits);
        }
        stale
    }

    /// The base-2 logarithm of the sum over the members at `places`, but for `own`.
    pub fn around(&self, point: &[f64], places: Range<usize>, own: Option<usize>) -> f64 {
        let tiles = places.start / TILE..places.end.div_ceil(TILE);
        let first = tiles.start * TILE;
        let mut logs = self.absent[first..tiles.end * TILE].to_vec();
        logs[..places.start - first].fill(f64::INFINITY);
        logs[places.end - first..].fill(f64::INFINITY);
        if let Some(own) = own {
            logs[own - first] = f64::INFINITY;
        }
        dispatch!(isa => self.log_sum(isa, point, tiles, &mut logs))
    }

    #[inline(always)]
    fn log_sum<I: Isa>(&self, _: I, point: &[f64], tiles: Range<usize>, logs: &mut [f64]) -> f64 {
        let mut least = I::F64::splat(f64::INFINITY);
        for tile in tiles.clone() {
            let logs = &mut logs[(tile - tiles.start) * TILE..];
            let (absent, divisor) = (load_tile::<I::F64>(logs), self.log_divisors(point, tile));
            let divisor = each!(|absent, divisor| absent + divisor);
            least = least.min(least_of(divisor));
            store_tile(divisor, logs);
        }
        let least = least.least();
        if !least.is_finite() {
            return -least;
        }
        let mut sum = I::F64::splat(0.0);
        for logs in logs.chunks_exact(TILE) {
            let log = load_tile::<I::F64>(logs);
            sum = sum + sum_of(each!(|log| share(I::F64::splat(least) - log)));
        }
        libm::log2(sum.sum()) - least
    }

    #[inline(always)]
    fn log_divisors<V: Vector<Scalar = f64>>(&self, point: &[f64], tile: usize) -> [V; 4] {
        match self.divisor {
            Divisor::Distance { power } => {
                let squared = self.columns.meet::<SquaredDistance, V>(point, tile);
                // Past this power only the nearest point counts, and the product stays finite.
                each!(|squared| log2(squared) * V::splat(Vector::min(power, 1e100) / 2.0))
            }
            Divisor::Product { log_delta } => {
                let mut log = [V::splat(0.0); 4];
                for group in 0..point.len().div_ceil(GAPS_PER_LOGARITHM) {
                    let first = group * GAPS_PER_LOGARITHM;
                    let mut product = [V::splat(GapProduct::EMPTY); 4];
                    for k in first..point.len().min(first + GAPS_PER_LOGARITHM) {
                        let (x, other) = (point[k], self.columns.column::<V>(tile, k));
                        product = each!(|product, other| {
                            product * (other - V::splat(x)).abs().max(V::splat(LEAST_GAP))
                        });
                    }
                    log = each!(|log, product| log2(product).mul_add(V::splat(2.0), log));
                }
                if log_delta.is_finite() {
                    log = each!(|log| log_add(log, V::splat(log_delta)));
                }
                log
            }
        }
    }
}

#[inline(always)]
fn share<V: Vector>(log: V) -> V {
    exp2(log.max(V::constant(-NEGLIGIBLE_BITS)))
}

/// `log2(2^a + 2^b)`
#[inline(always)]
pub(super) fn log_add<V: Vector>(a: V, b: V) -> V {
    a.max(b) + log2(V::constant(1.0) + share(a.min(b) - a.max(b)))
}
