//! The maximum projection criterion.

use super::definition::{Definition, Energy, Kind, Separable};
use super::distance::ensure_pairs;
use super::gradient::{Gradient, sum_lanes};
use super::inverse_sum::{PairValue, inverse_sums};
use super::kernel::GapProduct;
use crate::error::{Result, ensure_not_negative};
use crate::geometry::{
    Columns, Kernel, Reads, Tiles, each, least_of, pair_count, safe_scale, sum_of,
};
use crate::points::Points;
use crate::simd::{Isa, Power, Real, Vector, dispatch, exp2, log2};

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
    (0..points.d()).any(|k| points.sorted_column(k).windows(2).any(|pair| pair[0] == pair[1]))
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

/// [`maxpro`] and its gradient.
pub fn gradient(points: &Points, delta: f64) -> Result<Gradient> {
    let (value, d) = (maxpro(points, delta)?, points.d() as f64);
    // With gaps times the root of the criterion, the mean term is one.
    let (stretch, delta) = (value.sqrt(), libm::exp2(libm::log2(delta) + d * libm::log2(value)));
    let (columns, factor) = (Columns::new(points), 2.0 * value / d / pair_count(points.n()));
    Gradient::by_rows(
        points,
        value,
        factor,
        |i, slopes| dispatch!(isa => product_row(isa, &columns, points.row(i), stretch, delta, slopes)),
    )
}

#[inline(always)]
fn product_row<I: Isa>(
    _: I,
    others: &Columns,
    point: &[f64],
    stretch: f64,
    delta: f64,
    slopes: &mut [f64],
) {
    let (zero, stretch, delta) = (I::F64::splat(0.0), I::F64::splat(stretch), I::F64::splat(delta));
    let mut sums = vec![zero; point.len()];
    for tile in 0..others.tiles() {
        let mut product = others.without_padding(tile, [I::F64::splat(1.0); 4]);
        for k in 0..point.len() {
            let (own, other) = (I::F64::splat(point[k]), others.column::<I::F64>(tile, k));
            product = each!(|product, other| product * ((other - own) * stretch));
        }
        let weight = each!(|product| {
            let square = (product * product).min(I::F64::splat(1e100));
            square / ((square + delta) * (square + delta))
        });
        for k in 0..point.len() {
            let (own, other) = (I::F64::splat(point[k]), others.column::<I::F64>(tile, k));
            // The comparison also drops the point itself, whose weight is NaN.
            let pull = each!(|weight, other| zero.if_less(weight, weight / (other - own), zero));
            sums[k] = sums[k] + sum_of(pull);
        }
    }
    sum_lanes(&sums, slopes);
}

/// MaxPro's sum as the searches follow it, over the plain gaps or the [`MixedGaps`].
pub(crate) struct MaxPro<K> {
    kernel: K,
    closest: f64,
}

impl MaxPro<GapProduct> {
    pub const PLAIN: Self = Self { kernel: GapProduct::UNIT_CUBE, closest: 1.0 };
}

/// A square that is never so small that its reciprocal, times one more factor, overflows.
#[inline(always)]
fn safe_square<T: Real>() -> SquaredPlus {
    SquaredPlus(if T::MANTISSA_BITS > 23 { 1e-280 } else { 1e-24 })
}

impl<K: Kernel + Send + 'static> Energy for MaxPro<K> {
    type Kernel = K;

    fn kernel(&self) -> &K {
        &self.kernel
    }
}

impl<K: Kernel + Send + 'static> Definition for MaxPro<K> {
    type Separable = Self;
    type Mixed = MaxPro<MixedGaps>;

    #[inline(always)]
    fn terms<V: Vector>(&self, mut pairs: [V; 4]) -> [V; 4] {
        for pair in &mut pairs {
            *pair = V::constant(self.closest) / safe_square::<V::Scalar>().of(*pair);
        }
        pairs
    }

    fn total(&mut self, points: &Points) -> Result<f64> {
        let tiles = Tiles::new(&self.kernel, points);
        let found = inverse_sums(&tiles, safe_square::<f64>(), &[Power::new(1.0)])?;
        self.closest = found.least;
        Ok(found.sums[0])
    }

    fn criterion(&self, energy: f64, n: usize, d: usize) -> f64 {
        let gain = GapProduct::UNIT_CUBE.0;
        gain * gain * libm::pow(energy / pair_count(n) / self.closest, (d as f64).recip())
    }

    fn gradient(&self, points: &Points) -> Result<Option<Gradient>> {
        gradient(points, 0.0).map(Some)
    }

    fn separable(self) -> Self {
        self
    }

    fn mixed(&self, kinds: &[Kind], spans: &[f64]) -> Option<Self::Mixed> {
        let gain = GapProduct::UNIT_CUBE.0;
        let of_column = |(&kind, &span)| match kind {
            // Stretching keeps the product in range, and changes the sum by a constant factor.
            Kind::Continuous if span > 1e-12 => [gain / span, 0.0],
            Kind::Continuous => [0.0, 1.0],
            Kind::Ordered { levels } => [gain, gain / levels as f64],
            // Stretched until any two levels reach the cap in `fold`.
            Kind::Nominal { levels } => [gain * 2.0 * levels as f64, gain / levels as f64],
        };
        let kernel = MixedGaps(kinds.iter().zip(spans).map(of_column).collect());
        Some(MaxPro { kernel, closest: 1.0 })
    }

    fn log_unit(&self) -> Option<f64> {
        Some(1.0)
    }
}

impl<K: Kernel + Send + 'static> Separable for MaxPro<K> {
    const MOST_SINGLE_COLUMNS: usize = 24;

    /// Fitted to the default search's designs of 16 to 100 rows.
    fn growth(&self, d: usize) -> f64 {
        1.8 + (d as f64).sqrt()
    }

    #[inline(always)]
    fn factor<V: Vector>(&self, pair: V) -> V {
        V::constant(1.0) / safe_square::<V::Scalar>().of(pair)
    }
}

/// The gaps of Joseph, Gul and Ba (2020): `|x - y| + 1 / levels` in an ordered column, and
/// `(x != y) + 1 / levels` in a nominal one. It holds each column's scale and what is added.
pub(crate) struct MixedGaps(Vec<[f64; 2]>);

impl Kernel for MixedGaps {
    const READS: Reads = Reads::Both;

    #[inline(always)]
    fn features(&self, column: usize, x: f64) -> [f64; 2] {
        [self.0[column][0] * x, self.0[column][1]]
    }

    #[inline(always)]
    fn fold<V: Vector>(pair: V, own: [V; 2], other: [V; 2]) -> V {
        pair * ((own[0] - other[0]).abs().min(V::constant(GapProduct::UNIT_CUBE.0)) + own[1])
    }
}
