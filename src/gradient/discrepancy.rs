//! Gradients of the L2 discrepancies.

use super::{Gradient, sum_lanes};
use crate::criteria::discrepancy::root_of;
use crate::criteria::kernel::{
    Centered, DiscrepancyKernel, Extreme, Mixture, Modified, Star, Symmetric, WrapAround,
    with_kernel,
};
use crate::criteria::{self, Discrepancy};
use crate::error::Result;
use crate::geometry::{Columns, each, sum_of};
use crate::points::Points;
use crate::simd::{Isa, Vector, dispatch};

/// [`criteria::discrepancy`] and its gradient.
///
/// A discrepancy has a kink where two points share a coordinate, and some where a coordinate is
/// one half. There the slope is the mean of those on either side.
pub fn discrepancy(points: &Points, kind: Discrepancy) -> Result<Gradient> {
    let value = criteria::discrepancy(points, kind)?;
    with_kernel!(kind, kernel => of_kernel(kernel, points, value))
}

/// The derivatives of a kernel and of its row mean by `x`, before the gain.
trait Slopes: DiscrepancyKernel {
    fn pair_slope<V: Vector>(x: V, y: V) -> V;
    fn row_slope(x: f64) -> f64;
}

#[inline(always)]
fn sign<V: Vector>(x: V) -> V {
    let zero = V::constant(0.0);
    x.if_less(zero, V::constant(-1.0), zero.if_less(x, V::constant(1.0), zero))
}

macro_rules! slopes {
    ($($kernel:ident: |$x:ident, $y:ident, $c:ident| $pair:expr, |$row_x:pat_param| $row:expr;)*) => {
        $(impl Slopes for $kernel {
            #[inline(always)]
            fn pair_slope<V: Vector>($x: V, $y: V) -> V {
                let $c = V::constant;
                $pair
            }

            fn row_slope($row_x: f64) -> f64 {
                $row
            }
        })*
    };
}

slopes! {
    Centered: |x, y, c| (sign(x - c(0.5)) - sign(x - y)) * c(0.5),
        |x| sign(x - 0.5) / 2.0 - (x - 0.5);
    WrapAround: |x, y, c| (x - y) * c(2.0) - sign(x - y), |_| 0.0;
    Mixture: |x, y, c| (x - y) - sign(x - c(0.5)) * c(0.25) - sign(x - y) * c(0.75),
        |x| -sign(x - 0.5) / 4.0 - (x - 0.5) / 2.0;
    Star: |x, y, c| (sign(y - x) - c(1.0)) * c(0.5), |x| -x;
    Extreme: |x, y, c| (sign(y - x) + c(1.0)) * c(0.5) - y, |x| 0.5 - x;
    Modified: |x, y, c| (sign(y - x) - c(1.0)) * c(0.5), |x| -x;
    Symmetric: |x, y, c| sign(y - x) * c(2.0), |x| 2.0 - 4.0 * x;
}

fn of_kernel<K: Slopes>(kernel: K, points: &Points, value: f64) -> Result<Gradient> {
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
fn pair_sums<I: Isa, K: Slopes>(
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

fn row_mean_slopes<K: Slopes>(point: &[f64]) -> Vec<f64> {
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
