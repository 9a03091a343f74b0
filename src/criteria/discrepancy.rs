//! The seven L2 discrepancies.

use std::fmt;
use std::str::FromStr;

use super::definition::{Definition, Energy, Separable};
use super::gradient::{Gradient, sum_lanes};
use super::kernel::DiscrepancyKernel;
use crate::error::{Error, Result};
use crate::geometry::{Columns, Coordinates, PairSink, TILE, Tiles, each, sum_of};
use crate::points::Points;
use crate::simd::{Isa, Vector, dispatch};

/// Which boxes a discrepancy counts points in.
///
/// Parses from its name in lower case, or from the code that the R package DiceDesign uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Discrepancy {
    /// Boxes from the nearest corner, in every projection (Hickernell 1998). Code `C2`.
    #[default]
    Centered,
    /// Boxes that may wrap around the faces, in every projection (Hickernell 1998). Code `W2`.
    WrapAround,
    /// A blend of the centered and the wrap-around (Zhou, Fang and Ning 2013). Code `Mix2`.
    Mixture,
    /// Boxes from the origin. Code `L2star`.
    Star,
    /// Boxes between any two points. Code `L2`.
    Extreme,
    /// Boxes from the origin, in every projection. Code `M2`.
    Modified,
    /// Unions of opposite boxes, in every projection. Code `S2`.
    Symmetric,
}

impl Discrepancy {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Centered,
        Self::WrapAround,
        Self::Mixture,
        Self::Star,
        Self::Extreme,
        Self::Modified,
        Self::Symmetric,
    ];

    /// The name that Python and the command line use.
    pub fn name(self) -> &'static str {
        self.name_and_code().0
    }

    fn name_and_code(self) -> (&'static str, &'static str) {
        match self {
            Self::Centered => ("centered", "C2"),
            Self::WrapAround => ("wraparound", "W2"),
            Self::Mixture => ("mixture", "Mix2"),
            Self::Star => ("star", "L2star"),
            Self::Extreme => ("extreme", "L2"),
            Self::Modified => ("modified", "M2"),
            Self::Symmetric => ("symmetric", "S2"),
        }
    }
}

impl fmt::Display for Discrepancy {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Discrepancy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let kinds = || Self::ALL.iter().copied();
        kinds()
            .find(|kind| <[&str; 2]>::from(kind.name_and_code()).contains(&text))
            .ok_or_else(|| Error::unknown("kind", text, kinds().map(Self::name)))
    }
}

/// `with_kernel!(kind, kernel => expression)` binds the kernel of a [`Discrepancy`].
macro_rules! with_kernel {
    ($kind:expr, $kernel:ident => $body:expr) => {
        $crate::criteria::discrepancy::with_kernel!(
            @each $kind, $kernel, $body,
            Centered WrapAround Mixture Star Extreme Modified Symmetric
        )
    };
    (@each $kind:expr, $kernel:ident, $body:expr, $($name:ident)*) => {
        match $kind {
            $($crate::criteria::Discrepancy::$name => {
                let $kernel = $crate::criteria::kernel::$name;
                $body
            })*
        }
    };
}
pub(crate) use with_kernel;

/// How far points in the unit cube are from uniform: the root, not the square. Lower is better.
///
/// ```
/// use spacefilling::criteria::{Discrepancy, discrepancy};
///
/// let centre = spacefilling::Points::from_rows(&[[0.5]])?;
/// let value = discrepancy(&centre, Discrepancy::Centered)?;
/// assert!((value * value - 1.0 / 12.0).abs() < 1e-15);
/// # Ok::<(), spacefilling::Error>(())
/// ```
pub fn discrepancy(points: &Points, kind: Discrepancy) -> Result<f64> {
    points.ensure_in_unit_cube("points")?;
    let value =
        with_kernel!(kind, kernel => root_of(kernel, gained_square(kernel, points)?, points.d()));
    if value.is_normal() {
        return Ok(value);
    }
    Err(Error::Unsolvable(format!(
        "the {kind} discrepancy in {} dimensions is beyond the range of 64-bit floats",
        points.d()
    )))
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

impl<K: DiscrepancyKernel> Definition for K {
    type Separable = Self;
    type Mixed = Self;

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

    fn gradient(&self, points: &Points) -> Result<Option<Gradient>> {
        let value = root_of(*self, gained_square(*self, points)?, points.d());
        gradient_of(*self, points, value).map(Some)
    }

    fn separable(self) -> Self {
        self
    }
}

impl<K: DiscrepancyKernel> Separable for K {
    #[inline(always)]
    fn factor<V: Vector>(&self, pair: V) -> V {
        pair
    }

    /// It is one for random points, and nears zero for the best in few dimensions.
    fn growth(&self, _: usize) -> f64 {
        0.75
    }

    fn shift_average(&self, _: &Points) -> impl Fn(f64) -> f64 {
        // Each is its mean plus a multiple of Bernoulli's B2. Simpson's rule is exact here.
        let nodes = [(0.0, 1.0), (0.25, 4.0), (0.5, 2.0), (0.75, 4.0), (1.0, 1.0)];
        let diagonal =
            nodes.iter().map(|&(x, weight)| weight * self.of(0, x, x)).sum::<f64>() / 12.0;
        move |t| 1.0 + 6.0 * (diagonal / K::MEAN - 1.0) * (t * t - t + 1.0 / 6.0)
    }
}

/// The discrepancy, from its square in the kernel's own scale.
pub(crate) fn root_of<K: DiscrepancyKernel>(_: K, gained_square: f64, d: usize) -> f64 {
    // Rounding can take the square of a near-perfect design to zero or below.
    let square = if gained_square <= 0.0 { f64::EPSILON } else { gained_square };
    square.sqrt() * integer_power(K::GAIN.sqrt().recip(), d)
}

/// The square, times `GAIN^d`.
///
/// It is a small difference of large means, so the common mean leaves each term before the sum.
pub(crate) fn gained_square<K: DiscrepancyKernel>(kernel: K, points: &Points) -> Result<f64> {
    let n = points.n() as f64;
    let mean = integer_power(K::MEAN, points.d());
    let ((diagonal, singles), tiles) = dispatch!(isa => {
        let coordinates = Coordinates::new(points);
        (row_excess(isa, kernel, &coordinates, mean), coordinates.into_tiles(&kernel))
    });
    let pairs = tiles.map(|tile| dispatch!(isa => tile_excess(isa, &tiles, tile, mean)))?;
    Ok((2.0 * pairs.iter().sum::<f64>() + diagonal) / (n * n) - 2.0 * singles / n)
}

#[inline(always)]
fn tile_excess<I: Isa, K: DiscrepancyKernel>(
    _: I,
    tiles: &Tiles<K>,
    tile: usize,
    mean: f64,
) -> f64 {
    let mut excess = Excess { total: I::F64::splat(0.0), mean };
    tiles.pour(tile, &mut excess);
    excess.total.sum()
}

/// The sum of the terms, each less the mean.
struct Excess<V> {
    total: V,
    mean: f64,
}

impl<V: Vector<Scalar = f64>> PairSink<V> for Excess<V> {
    #[inline(always)]
    fn neutral(&self) -> f64 {
        self.mean
    }

    #[inline(always)]
    fn add<const PARTS: usize>(&mut self, pairs: [V; PARTS]) {
        self.total = self.total + (sum_of(pairs) - V::splat(PARTS as f64 * self.mean));
    }
}

/// The same for each row with itself, and for its mean over the cube.
#[inline(always)]
fn row_excess<I: Isa, K: DiscrepancyKernel>(
    _: I,
    kernel: K,
    coordinates: &Coordinates<K>,
    mean: f64,
) -> (f64, f64) {
    let zero = I::F64::splat(0.0);
    let mut excess = [zero; 2];
    for (rows, columns) in coordinates.tiles() {
        let mut products = [[1.0; TILE]; 2];
        for (k, column) in columns.enumerate() {
            for (lane, &x) in column.iter().enumerate() {
                products[0][lane] *= kernel.of(k, x, x);
                products[1][lane] *= K::row_mean(x);
            }
        }
        for part in (0..TILE).step_by(8) {
            let count = I::F64::splat(rows as f64 - part as f64);
            for (excess, products) in excess.iter_mut().zip(&products) {
                let terms = I::F64::load(&products[part..]) - I::F64::splat(mean);
                *excess = *excess + I::F64::lane_numbers().if_less(count, terms, zero);
            }
        }
    }
    (excess[0].sum(), excess[1].sum())
}

/// Multiplied in the order of the columns, like the terms that it is taken from.
fn integer_power(base: f64, exponent: usize) -> f64 {
    std::iter::repeat_n(base, exponent).product()
}

/// [`discrepancy`] and its gradient.
///
/// A discrepancy has a kink where two points share a coordinate, and some where a coordinate is
/// one half. There the slope is the mean of those on either side.
pub fn gradient(points: &Points, kind: Discrepancy) -> Result<Gradient> {
    let value = discrepancy(points, kind)?;
    with_kernel!(kind, kernel => gradient_of(kernel, points, value))
}

fn gradient_of<K: DiscrepancyKernel>(kernel: K, points: &Points, value: f64) -> Result<Gradient> {
    let (n, d) = (points.n() as f64, points.d());
    let feature = |which: usize| {
        let values = points.as_slice().iter().map(|&x| kernel.features(0, x)[which]);
        Columns::new(&Points::trusted(values.collect(), d))
    };
    let (raw, features) = (Columns::new(points), [feature(0), feature(1)]);
    let gained_root = value / root_of(kernel, 1.0, d);
    let factor = K::GAIN / n * (value / gained_root) / gained_root;
    Gradient::by_rows(points, value, factor, |i, slopes| {
        let point = points.row(i);
        dispatch!(isa => pair_sums(isa, kernel, &raw, &features, point, slopes));
        let singles = row_mean_slopes::<K>(point);
        slopes.iter_mut().zip(singles).for_each(|(slope, single)| *slope = *slope / n - single);
    })
}

/// The factors before and after each column are multiplied apart, since one may be zero.
#[inline(always)]
fn pair_sums<I: Isa, K: DiscrepancyKernel>(
    _: I,
    kernel: K,
    raw: &Columns,
    features: &[Columns; 2],
    point: &[f64],
    slopes: &mut [f64],
) {
    let (zero, ones) = (I::F64::splat(0.0), [I::F64::splat(1.0); 4]);
    let (mut sums, mut saved) = (vec![zero; point.len()], vec![[ones; 2]; point.len()]);
    for tile in 0..raw.tiles() {
        let mut before = raw.without_padding(tile, ones);
        for k in 0..point.len() {
            let own = kernel.features(k, point[k]);
            let side = K::side(&own);
            let own = [I::F64::splat(own[side]), I::F64::splat(own[1])];
            let (first, second) = (features[side].column(tile, k), features[1].column(tile, k));
            let factor = each!(|ones, first, second| K::fold(ones, own, [first, second]));
            saved[k] = [before, factor];
            before = each!(|before, factor| before * factor);
        }
        let mut after = ones;
        for k in (0..point.len()).rev() {
            let ([before, factor], own) = (saved[k], I::F64::splat(point[k]));
            let other = raw.column::<I::F64>(tile, k);
            let terms = each!(|before, after, other| before * after * K::pair_slope(own, other));
            sums[k] = sums[k] + sum_of(terms);
            after = each!(|after, factor| after * factor);
        }
    }
    sum_lanes(&sums, slopes);
}

fn row_mean_slopes<K: DiscrepancyKernel>(point: &[f64]) -> Vec<f64> {
    let mut slopes: Vec<f64> = point.iter().map(|&x| K::row_slope(x)).collect();
    let (mut before, mut after) = (1.0, 1.0);
    for (k, mirrored) in (0..point.len()).zip((0..point.len()).rev()) {
        slopes[k] *= before;
        slopes[mirrored] *= after;
        before *= K::row_mean(point[k]);
        after *= K::row_mean(point[mirrored]);
    }
    slopes
}
