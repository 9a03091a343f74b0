//! The maximum projection criterion.

use super::distance::ensure_pairs;
use super::inverse_sum::{PairValue, inverse_sums};
use super::kernel::GapProduct;
use crate::error::{Result, ensure_not_negative};
use crate::geometry::{Kernel, Tiles, least_of, pair_count, safe_scale, sum_of};
use crate::points::Points;
use crate::simd::{Isa, Power, Vector, dispatch, exp2, log2};

/// Up to here, a product that ends above `SAFE_DIVISOR` cannot have underflowed on its way, and
/// none can overflow.
const SAFE_DIMENSIONS: usize = 120;
const SAFE_DIVISOR: f64 = 1e-250;

/// `(mean over pairs of 1 / (prod(gap^2) + delta))^(1/d)` (Joseph, Gul and Ba 2015).
///
/// Lower is better. With `delta` zero, it is infinite if two points share a coordinate.
///
/// ```
/// let points = spacefilling::Points::from_rows(&[[0.25, 0.75], [0.75, 0.25]])?;
/// assert!((spacefilling::criteria::maxpro(&points, 0.0)? - 4.0).abs() < 1e-12);
/// # Ok::<(), spacefilling::Error>(())
/// ```
pub fn maxpro(points: &Points, delta: f64) -> Result<f64> {
    ensure_not_negative("delta", delta)?;
    ensure_pairs(points)?;
    let scale = safe_scale(points) * GapProduct::UNIT_CUBE.0;
    let log_gain = 2.0 * points.d() as f64 * libm::log2(scale);
    let log_delta = libm::log2(delta) + log_gain;
    let log_sum = match direct_log_sum(points, scale, log_delta)? {
        Some(log_sum) => log_sum,
        None if delta == 0.0 && shares_a_coordinate(points) => return Ok(f64::INFINITY),
        None => logarithmic_log_sum(points, scale, log_delta)?,
    };
    let log_mean = log_sum - libm::log2(pair_count(points.n()));
    Ok(libm::exp2((log_mean + log_gain) / points.d() as f64))
}

#[derive(Clone, Copy)]
struct SquaredPlus(f64);

impl PairValue for SquaredPlus {
    #[inline(always)]
    fn of<V: Vector>(self, pair: V) -> V {
        pair.mul_add(pair, V::constant(self.0))
    }
}

/// The base-2 logarithm of the sum over pairs, unless plain products may have left the floats.
fn direct_log_sum(points: &Points, scale: f64, log_delta: f64) -> Result<Option<f64>> {
    if points.d() > SAFE_DIMENSIONS || log_delta > 900.0 {
        return Ok(None);
    }
    let tiles = Tiles::new(&GapProduct(scale), points);
    let found = inverse_sums(&tiles, SquaredPlus(libm::exp2(log_delta)), &[Power::new(1.0)])?;
    Ok((found.least >= SAFE_DIVISOR).then(|| libm::log2(found.sums[0] / found.least)))
}

fn shares_a_coordinate(points: &Points) -> bool {
    (0..points.d()).any(|k| {
        let mut column: Vec<f64> = points.column(k).collect();
        column.sort_unstable_by(f64::total_cmp);
        column.windows(2).any(|pair| pair[0] == pair[1])
    })
}

/// The base-2 logarithm of the product of squared gaps: ten times slower, but never out of range.
struct LogGapProduct(f64);

impl Kernel for LogGapProduct {
    const MULTIPLIES: bool = false;

    fn features(&self, column: usize, x: f64) -> [f64; 2] {
        GapProduct(self.0).features(column, x)
    }

    #[inline(always)]
    fn fold<V: Vector>(pair: V, own: [V; 2], other: [V; 2]) -> V {
        let gap = (own[0] - other[0]).abs();
        let log = V::constant(0.0).if_less(gap, log2(gap), V::constant(-1e100));
        log.mul_add(V::constant(2.0), pair)
    }
}

fn logarithmic_log_sum(points: &Points, scale: f64, log_delta: f64) -> Result<f64> {
    let tiles = Tiles::new(&LogGapProduct(scale), points);
    let parts = tiles.map(|tile| dispatch!(isa => tile_sum(isa, &tiles, tile, log_delta)))?;
    let least = parts.iter().map(|part| part.0).fold(f64::INFINITY, f64::min);
    let sum: f64 = parts.iter().map(|(own, sum)| sum * libm::exp2(least - own)).sum();
    Ok(libm::log2(sum) - least)
}

/// About the least logarithm of a divisor, and the sum of the terms relative to it.
#[inline(always)]
fn tile_sum<I: Isa>(_: I, tiles: &Tiles<LogGapProduct>, tile: usize, log_delta: f64) -> (f64, f64) {
    let (mut least, mut sum) = (f64::INFINITY, 0.0);
    for row in tiles.later_rows(tile) {
        let mut terms = tiles.meet_earlier::<I::F64>(row, tile, f64::INFINITY);
        let smallest = least_of(terms).least().max(log_delta);
        if smallest < least {
            sum *= libm::exp2(smallest - least);
            least = smallest;
        }
        let delta = I::F64::splat(libm::exp2(log_delta - least));
        for term in &mut terms {
            *term = I::F64::splat(1.0) / (exp2(*term - I::F64::splat(least)) + delta);
        }
        sum += sum_of(terms).sum();
    }
    (least, sum)
}
