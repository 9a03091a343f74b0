//! Each criterion as an energy: a sum of one term for each pair of rows, and one for each row.

use crate::criteria::discrepancy::{gained_square, root_of};
use crate::criteria::inverse_sum::{PairValue, inverse_sums};
use crate::criteria::kernel::{DiscrepancyKernel, GapProduct};
use crate::error::Result;
use crate::geometry::{Kernel, Reads, SquaredDistance, Tiles, pair_count};
use crate::points::Points;
use crate::simd::{Power, Real, Vector, exp2_series};

pub(super) trait Energy: Send {
    type Kernel: Kernel;
    const HAS_ROW_TERMS: bool = false;

    fn kernel(&self) -> &Self::Kernel;

    /// Each row adds two products over its columns, of these factors, by [`row_weights`].
    fn row_factors(&self, _x: f64) -> [f64; 2] {
        [1.0; 2]
    }
}

/// The weights of a row's two products beside a weight of one for each pair.
#[inline]
pub(super) fn row_weights(n: usize) -> [f64; 2] {
    [0.5, -(n as f64)]
}

/// An energy that gives the criterion itself, to full precision.
pub(super) trait Exact: Energy {
    /// Whether a few terms can hold nearly all of it, so that updating it loses digits.
    const PEAKED: bool;

    fn terms<V: Vector>(&self, pairs: [V; 4]) -> [V; 4];
    /// The energy of `points`. It also fits the scale of the terms to them.
    fn total(&mut self, points: &Points) -> Result<f64>;
    fn criterion(&self, energy: f64, n: usize, d: usize) -> f64;
}

/// An energy whose pair term is a factor of one column times a weight of all the others.
pub(super) trait Separable: Energy {
    /// From the kernel's value over the other columns.
    #[inline(always)]
    fn weight<V: Vector>(&self, pair: V) -> V {
        self.factor(pair)
    }

    /// From the kernel's value in the one column.
    fn factor<V: Vector>(&self, pair: V) -> V;

    /// Lets an energy that stands in for a criterion follow the search.
    fn retune(&mut self, _points: &Points, _progress: f64) {}
}

impl<K: DiscrepancyKernel> Energy for K {
    type Kernel = Self;
    const HAS_ROW_TERMS: bool = true;

    fn kernel(&self) -> &Self {
        self
    }

    fn row_factors(&self, x: f64) -> [f64; 2] {
        [self.of(0, x, x), K::row_mean(x)]
    }
}

impl<K: DiscrepancyKernel> Exact for K {
    const PEAKED: bool = false;

    #[inline(always)]
    fn terms<V: Vector>(&self, pairs: [V; 4]) -> [V; 4] {
        pairs
    }

    fn total(&mut self, points: &Points) -> Result<f64> {
        let n = points.n() as f64;
        Ok(gained_square(*self, points)? * n * n / 2.0)
    }

    fn criterion(&self, energy: f64, n: usize, d: usize) -> f64 {
        root_of(*self, 2.0 * energy / (n as f64 * n as f64), d)
    }
}

impl<K: DiscrepancyKernel> Separable for K {
    #[inline(always)]
    fn factor<V: Vector>(&self, pair: V) -> V {
        pair
    }
}

/// The sum of `distance^-p`, relative to the closest pair.
pub(super) struct InversePower {
    power: Power,
    floor: f64,
    closest: f64,
}

/// Repeated points count as this squared distance apart, so that a search can part them.
#[derive(Clone, Copy)]
struct Apart;

impl PairValue for Apart {
    #[inline(always)]
    fn of<V: Vector>(self, pair: V) -> V {
        pair.max(V::constant(1e-30))
    }
}

impl InversePower {
    pub fn new(p: f64) -> Self {
        let power = Power::new(p / 2.0);
        Self { power, floor: power.negligible_ratio(), closest: 1.0 }
    }
}

impl Energy for InversePower {
    type Kernel = SquaredDistance;

    fn kernel(&self) -> &SquaredDistance {
        &SquaredDistance(1.0)
    }
}

impl Exact for InversePower {
    const PEAKED: bool = true;

    #[inline(always)]
    fn terms<V: Vector>(&self, mut pairs: [V; 4]) -> [V; 4] {
        for pair in &mut pairs {
            *pair = (V::constant(self.closest) / Apart.of(*pair)).max(V::constant(self.floor));
        }
        self.power.of(pairs)
    }

    fn total(&mut self, points: &Points) -> Result<f64> {
        let found = inverse_sums(&Tiles::new(self.kernel(), points), Apart, &[self.power])?;
        self.closest = found.least;
        Ok(found.sums[0])
    }

    fn criterion(&self, energy: f64, _: usize, _: usize) -> f64 {
        libm::pow(energy, 0.5 / self.power.exponent()) / self.closest.sqrt()
    }
}

/// MaxPro's sum, over the plain gaps or the [`LevelGaps`].
pub(super) struct Projection<K> {
    kernel: K,
    closest: f64,
}

/// A square that is never so small that its reciprocal, times one more factor, overflows.
#[derive(Clone, Copy)]
struct SafeSquare;

impl PairValue for SafeSquare {
    #[inline(always)]
    fn of<V: Vector>(self, pair: V) -> V {
        let least = if V::Scalar::MANTISSA_BITS > 23 { 1e-280 } else { 1e-24 };
        pair.mul_add(pair, V::constant(least))
    }
}

impl<K> Projection<K> {
    pub fn new(kernel: K) -> Self {
        Self { kernel, closest: 1.0 }
    }
}

impl<K: Kernel + Send> Energy for Projection<K> {
    type Kernel = K;

    fn kernel(&self) -> &K {
        &self.kernel
    }
}

impl<K: Kernel + Send> Exact for Projection<K> {
    const PEAKED: bool = true;

    #[inline(always)]
    fn terms<V: Vector>(&self, mut pairs: [V; 4]) -> [V; 4] {
        for pair in &mut pairs {
            *pair = V::constant(self.closest) / SafeSquare.of(*pair);
        }
        pairs
    }

    fn total(&mut self, points: &Points) -> Result<f64> {
        let found =
            inverse_sums(&Tiles::new(&self.kernel, points), SafeSquare, &[Power::new(1.0)])?;
        self.closest = found.least;
        Ok(found.sums[0])
    }

    fn criterion(&self, energy: f64, n: usize, d: usize) -> f64 {
        let gain = GapProduct::UNIT_CUBE.0;
        gain * gain * libm::pow(energy / pair_count(n) / self.closest, (d as f64).recip())
    }
}

impl<K: Kernel + Send> Separable for Projection<K> {
    #[inline(always)]
    fn factor<V: Vector>(&self, pair: V) -> V {
        V::constant(1.0) / SafeSquare.of(pair)
    }
}

/// How MaxPro measures a gap in one column (Joseph, Gul and Ba 2020).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Gap {
    /// `|x - y|`
    Continuous,
    /// `|x - y| + 1 / levels`
    Ordered { levels: usize },
    /// `(x != y) + 1 / levels`
    #[cfg_attr(not(feature = "python"), allow(dead_code, reason = "only spaces have categories"))]
    Nominal { levels: usize },
}

/// MaxPro's product for columns that repeat their levels, on the scale of [`GapProduct`].
#[derive(Clone)]
pub(super) struct LevelGaps(pub Vec<Gap>);

impl Kernel for LevelGaps {
    const READS: Reads = Reads::Both;

    #[inline(always)]
    fn features(&self, column: usize, x: f64) -> [f64; 2] {
        let gain = GapProduct::UNIT_CUBE.0;
        match self.0[column] {
            Gap::Continuous => [gain * x, 0.0],
            Gap::Ordered { levels } => [gain * x, gain / levels as f64],
            // Stretched until any two levels reach the cap in `fold`.
            Gap::Nominal { levels } => [gain * x * 2.0 * levels as f64, gain / levels as f64],
        }
    }

    #[inline(always)]
    fn fold<V: Vector>(pair: V, own: [V; 2], other: [V; 2]) -> V {
        pair * ((own[0] - other[0]).abs().min(V::constant(GapProduct::UNIT_CUBE.0)) + own[1])
    }
}

/// `2^(sharpness (1 - distance^2 / spacing))`: unlike a power of the distance it is a product
/// over the columns, which makes a swap several times cheaper to judge. It stands in for maximin.
pub(super) struct Repulsion {
    /// The sharpness at the start and at the end: soft lets rows move, sharp parts the closest.
    course: [f64; 2],
    sharpness: f64,
    slope: f64,
}

impl Repulsion {
    /// Any sharper, and the landscape is too rough to anneal.
    const SHARPEST: f64 = 30.0;

    pub fn for_maximin() -> Self {
        Self::for_power(f64::INFINITY)
    }

    /// Falls off as `distance^-p` does at the distance between neighbours.
    pub fn for_power(p: f64) -> Self {
        let last = (p / 2.0 / std::f64::consts::LN_2).clamp(0.5, Self::SHARPEST);
        Self { course: [last.min(Self::SHARPEST / 3.0), last], sharpness: 1.0, slope: -1.0 }
    }
}

impl Energy for Repulsion {
    type Kernel = SquaredDistance;

    fn kernel(&self) -> &SquaredDistance {
        &SquaredDistance(1.0)
    }
}

impl Separable for Repulsion {
    #[inline(always)]
    fn weight<V: Vector>(&self, pair: V) -> V {
        let exponent = pair.mul_add(V::constant(self.slope), V::constant(self.sharpness));
        exp2_series(exponent.max(V::constant(-30.0)), 4)
    }

    #[inline(always)]
    fn factor<V: Vector>(&self, pair: V) -> V {
        exp2_series((pair * V::constant(self.slope)).max(V::constant(-90.0)), 4)
    }

    fn retune(&mut self, points: &Points, progress: f64) {
        let [first, last] = self.course;
        self.sharpness = first * libm::pow(last / first, progress * progress);
        self.slope = -self.sharpness / typical_spacing(points).max(1e-20);
    }
}

/// The mean squared distance to the nearest distinct point, over a few of the rows.
pub(super) fn typical_spacing(points: &Points) -> f64 {
    let nearest = |point| {
        let distances = points.rows().map(|other| crate::geometry::squared_distance(point, other));
        distances.filter(|&squared| squared > 0.0).fold(points.d() as f64, f64::min)
    };
    let sample = points.rows().step_by(points.n().div_ceil(8));
    sample.clone().map(nearest).sum::<f64>() / sample.count() as f64
}
