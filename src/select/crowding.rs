//! How crowded a point is by others: the sum of its terms in a criterion.
//!
//! The power defaults to twice the dimension, so plain terms can leave the floats. The sum is then
//! taken in logarithms, at seven times the cost.

use std::ops::Range;

use super::greedy::Greedy;
use crate::control::report;
use crate::criteria::distance::default_reciprocal_power;
use crate::criteria::kernel::GapProduct;
use crate::error::Result;
use crate::geometry::{
    Columns, Kernel, SquaredDistance, TILE, each, least_of, load_tile, padded, store_tile, sum_of,
};
use crate::points::Points;
use crate::simd::{Isa, Power, Vector, dispatch, exp2, log2};
use crate::threads;

/// A plain sum in this range has lost no term that counts to overflow or underflow.
pub(super) const PLAIN_RANGE: Range<f64> = 1e-250..1e250;
/// A divisor that leaves no term beside the others, and whose fourth power is in range.
const ABSENT: f64 = 1e70;
/// A shared coordinate counts as this gap, so that sharing two is worse than sharing one.
const LEAST_GAP: f64 = 1e-30;
/// So many least gaps multiply without underflow.
const GAPS_PER_LOGARITHM: usize = 10;
/// Beyond this many bits below the largest, a term is nothing.
const NEGLIGIBLE_BITS: f64 = 200.0;

#[derive(Clone, Copy)]
enum Divisor {
    /// This power of the squared distance.
    Distance(Power),
    Product {
        delta: f64,
        log_delta: f64,
    },
}

/// A set of points that can grow and shrink. Its sums leave out the places in `skip`.
pub(super) struct Crowd {
    columns: Columns,
    /// Zero for a member, and [`ABSENT`] for a place that is empty.
    absent: Vec<f64>,
    len: usize,
    divisor: Divisor,
}

impl Crowd {
    /// Of points that were multiplied by `scale`, with room for `capacity` in all.
    pub fn new(members: &Points, capacity: usize, criterion: Greedy, scale: f64) -> Self {
        let (len, d) = (members.n(), members.d());
        let rows: Vec<usize> = (0..capacity).map(|row| row.min(len - 1)).collect();
        let mut absent = vec![ABSENT; padded(capacity)];
        absent[..len].fill(0.0);
        let divisor = match criterion {
            Greedy::Maximin { power } => {
                // Past this power only the nearest point counts, and logarithms stay finite.
                let power = power.unwrap_or(default_reciprocal_power(d)).min(1e100);
                Divisor::Distance(Power::new(power / 2.0))
            }
            Greedy::MaxPro { delta } => {
                let log_delta = libm::log2(delta) + 2.0 * d as f64 * libm::log2(scale);
                Divisor::Product { delta: libm::exp2(log_delta), log_delta }
            }
        };
        Self { columns: Columns::of_rows(members, &rows), absent, len, divisor }
    }

    /// The places that have been filled.
    pub fn len(&self) -> usize {
        self.len
    }

    /// The power of the squared distance, if that is what the terms are made of.
    pub fn power(&self) -> Option<Power> {
        if let Divisor::Distance(power) = self.divisor { Some(power) } else { None }
    }

    pub fn push(&mut self, point: &[f64]) {
        self.columns.set(self.len, point);
        self.absent[self.len] = 0.0;
        self.len += 1;
    }

    pub fn remove(&mut self, place: usize) {
        self.absent[place] = ABSENT;
    }

    /// Runs `task(0..count)` in parallel, where each costs about one sum.
    pub fn map<T: Copy + Send>(
        &self,
        count: usize,
        task: impl Fn(usize) -> T + Sync,
    ) -> Result<Vec<T>> {
        let run = 1 + 262_144 / self.len.max(TILE);
        let parts = threads::map(count.div_ceil(run), true, |part| {
            report((part * run) as f64 / count as f64)?;
            Ok((part * run..count.min((part + 1) * run)).map(&task).collect::<Vec<_>>())
        })?;
        Ok(parts.concat())
    }

    /// The plain sum, which means nothing outside [`PLAIN_RANGE`] but that it is outside.
    pub fn sum(&self, point: &[f64], skip: Range<usize>) -> f64 {
        dispatch!(isa => self.add_all(isa, point, &skip))
    }

    /// The base-2 logarithm of the sum.
    pub fn log_sum(&self, point: &[f64], skip: Range<usize>) -> f64 {
        let may_be_plain = self.power().is_none_or(|power| power.exponent() < 1000.0);
        match may_be_plain.then(|| self.sum(point, skip.clone())) {
            Some(sum) if PLAIN_RANGE.contains(&sum) => libm::log2(sum),
            _ => dispatch!(isa => self.add_logarithms(isa, point, &skip)),
        }
    }

    #[inline(always)]
    pub fn terms<V: Vector<Scalar = f64>>(
        &self,
        point: &[f64],
        tile: usize,
        skip: &Range<usize>,
    ) -> [V; 4] {
        let divisor = match self.divisor {
            Divisor::Distance(power) => {
                powers(power, self.columns.meet::<SquaredDistance, V>(point, tile))
            }
            Divisor::Product { delta, .. } => {
                let product = self.columns.meet::<GapProduct, V>(point, tile);
                each!(|product| product.mul_add(product, V::splat(delta)))
            }
        };
        let absent = self.absent::<V>(tile, skip);
        each!(|divisor, absent| V::splat(1.0) / absent.mul_add(V::splat(f64::MAX), divisor))
    }

    /// The sum of the terms of these tiles, in each lane.
    #[inline(always)]
    pub fn add_terms<V: Vector<Scalar = f64>>(
        &self,
        point: &[f64],
        tiles: impl Iterator<Item = usize> + Clone,
        skip: &Range<usize>,
    ) -> V {
        let is_default = self.power().is_some_and(|power| power.exponent() == point.len() as f64);
        let mut sum = match point.len() {
            2 if is_default => self.add_default::<V, 2>(point, tiles.clone(), skip),
            3 if is_default => self.add_default::<V, 3>(point, tiles.clone(), skip),
            4 if is_default => self.add_default::<V, 4>(point, tiles.clone(), skip),
            _ => V::splat(0.0),
        };
        // Beyond this range the empty places counted, or a product of divisors lost digits.
        if !(1e20 / ABSENT..ABSENT).contains(&sum.sum()) {
            sum = V::splat(0.0);
            for tile in tiles {
                sum = sum + sum_of(self.terms(point, tile, skip));
            }
        }
        sum
    }

    /// The same at the default power, twice as fast: four fractions share one division.
    #[inline(always)]
    fn add_default<V: Vector<Scalar = f64>, const D: usize>(
        &self,
        point: &[f64],
        tiles: impl Iterator<Item = usize>,
        skip: &Range<usize>,
    ) -> V {
        let mut sum = V::splat(0.0);
        for tile in tiles {
            let squared = self.columns.meet::<SquaredDistance, V>(&point[..D], tile);
            let absent = self.absent::<V>(tile, skip);
            let [a, b, c, d] = each!(|squared, absent| {
                let mut power = squared;
                for _ in 2..D {
                    power = power * squared;
                }
                power.mul_add(squared, absent)
            });
            let (first, second) = (a * b, c * d);
            sum = sum + (a + b).mul_add(second, (c + d) * first) / (first * second);
        }
        sum
    }

    #[inline(always)]
    fn tiles(&self, skip: &Range<usize>) -> Range<usize> {
        (if skip.start == 0 { skip.end / TILE } else { 0 })..self.len.div_ceil(TILE)
    }

    #[inline(always)]
    fn absent<V: Vector<Scalar = f64>>(&self, tile: usize, skip: &Range<usize>) -> [V; 4] {
        let (first, absent) = (tile * TILE, &self.absent[tile * TILE..][..TILE]);
        if skip.end <= first || skip.start >= first + TILE {
            return load_tile(absent);
        }
        let mut lanes = [0.0; TILE];
        for lane in 0..TILE {
            lanes[lane] = if skip.contains(&(first + lane)) { ABSENT } else { absent[lane] };
        }
        load_tile(&lanes)
    }

    #[inline(always)]
    fn add_all<I: Isa>(&self, _: I, point: &[f64], skip: &Range<usize>) -> f64 {
        self.add_terms::<I::F64>(point, self.tiles(skip), skip).sum()
    }

    #[inline(always)]
    fn add_logarithms<I: Isa>(&self, _: I, point: &[f64], skip: &Range<usize>) -> f64 {
        let (tiles, mut least) = (self.tiles(skip), I::F64::splat(f64::INFINITY));
        let mut logs = vec![0.0; tiles.len() * TILE];
        for tile in tiles.clone() {
            let (absent, divisor) =
                (self.absent::<I::F64>(tile, skip), self.log_divisors(point, tile));
            let divisor = each!(|absent, divisor| absent.mul_add(I::F64::splat(f64::MAX), divisor));
            least = least.min(least_of(divisor));
            store_tile(divisor, &mut logs[(tile - tiles.start) * TILE..]);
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
            Divisor::Distance(power) => {
                let squared = self.columns.meet::<SquaredDistance, V>(point, tile);
                each!(|squared| log2(squared) * V::splat(power.exponent()))
            }
            Divisor::Product { log_delta, .. } => {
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

/// The terms at these squared distances.
#[inline(always)]
pub(super) fn inverse_powers<V: Vector<Scalar = f64>>(power: Power, squared: [V; 4]) -> [V; 4] {
    let divisor = powers(power, squared);
    each!(|divisor| V::splat(1.0) / divisor)
}

/// Two at a time: four and their bases do not fit in the registers of AVX2.
#[inline(always)]
fn powers<V: Vector>(power: Power, [a, b, c, d]: [V; 4]) -> [V; 4] {
    let ([a, b], [c, d]) = (power.of([a, b]), power.of([c, d]));
    [a, b, c, d]
}

/// An integer that sorts as the float does, for a queue.
pub(super) fn ordered(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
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
