//! What a criterion computes for a pair of points, one column at a time.
//!
//! Each formula is written here once, and serves both the criteria and every search.

use crate::geometry::{Kernel, Reads};
use crate::simd::Vector;

/// The signed product of the gaps, of points multiplied by a scale: the root of MaxPro's divisor.
#[derive(Clone, Copy)]
pub(crate) struct GapProduct(pub f64);

impl GapProduct {
    /// Uniform gaps have a geometric mean of 0.22, so this keeps a long product near one. As a
    /// power of two it rounds nothing.
    pub const UNIT_CUBE: Self = Self(4.0);
}

impl Kernel for GapProduct {
    #[inline(always)]
    fn features(&self, _: usize, x: f64) -> [f64; 2] {
        [x * self.0, 0.0]
    }

    #[inline(always)]
    fn fold<V: Vector>(pair: V, own: [V; 2], other: [V; 2]) -> V {
        pair * (own[0] - other[0])
    }
}

/// The reproducing kernel of an L2 discrepancy, times `GAIN` in each column.
///
/// The squared discrepancy is `MEAN^d - 2 mean(prod(row_mean)) + mean(pairs)`, over `GAIN^d`.
pub(crate) trait DiscrepancyKernel: Kernel + Copy + Send + 'static {
    /// Keeps long products near one.
    const GAIN: f64 = 1.0;
    /// The integral over both arguments.
    const MEAN: f64;

    /// The integral over one argument.
    fn row_mean(x: f64) -> f64;
    /// The derivatives of the kernel and of its row mean by `x`, before the gain.
    fn pair_slope<V: Vector>(x: V, y: V) -> V;
    fn row_slope(x: f64) -> f64;
}

#[inline(always)]
fn sign<V: Vector>(x: V) -> V {
    let zero = V::constant(0.0);
    x.if_less(zero, V::constant(-1.0), zero.if_less(x, V::constant(1.0), zero))
}

macro_rules! discrepancy_kernel {
    (
        $(#[$doc:meta])* $name:ident, reads $reads:ident, gain $gain:expr, mean $mean:expr,
        row_mean |$row_x:pat_param| $row_mean:expr,
        features |$x:ident| $features:expr,
        fold<$v:ident> |$pair:ident, $own:ident, $other:ident| $fold:expr,
        slope |$sx:ident, $sy:ident, $c:ident| $slope:expr, row_slope |$slope_x:pat_param| $row_slope:expr
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(crate) struct $name;

        impl Kernel for $name {
            const READS: Reads = Reads::$reads;

            #[inline(always)]
            fn features(&self, _: usize, $x: f64) -> [f64; 2] {
                $features
            }

            #[inline(always)]
            fn fold<$v: Vector>($pair: $v, $own: [$v; 2], $other: [$v; 2]) -> $v {
                $fold
            }
        }

        impl DiscrepancyKernel for $name {
            const GAIN: f64 = $gain;
            const MEAN: f64 = $mean;

            #[inline(always)]
            fn row_mean($row_x: f64) -> f64 {
                $row_mean
            }

            #[inline(always)]
            fn pair_slope<V: Vector>($sx: V, $sy: V) -> V {
                let $c = V::constant;
                $slope
            }

            fn row_slope($slope_x: f64) -> f64 {
                $row_slope
            }
        }
    };
}

discrepancy_kernel! {
    /// `1 + min(|x - 1/2|, |y - 1/2|)` on the same side of the centre, and 1 across it.
    Centered, reads Larger, gain 1.0, mean 13.0 / 12.0,
    row_mean |x| 1.0 + (x - 0.5).abs() / 2.0 - (x - 0.5) * (x - 0.5) / 2.0,
    features |x| [Vector::max(0.5 + x, 1.0), Vector::max(1.5 - x, 1.0)],
    fold<V> |pair, own, other| pair * own[0].min(other[0]),
    slope |x, y, c| (sign(x - c(0.5)) - sign(x - y)) * c(0.5),
    row_slope |x| sign(x - 0.5) / 2.0 - (x - 0.5)
}

discrepancy_kernel! {
    /// `3/2 - |x - y| (1 - |x - y|)`, with the square completed.
    WrapAround, reads First, gain 1.0, mean 4.0 / 3.0,
    row_mean |_| 4.0 / 3.0,
    features |x| [x, 0.0],
    fold<V> |pair, own, other| {
        let offset = (own[0] - other[0]).abs() - V::constant(0.5);
        pair * offset.mul_add(offset, V::constant(1.25))
    },
    slope |x, y, c| (x - y) * c(2.0) - sign(x - y),
    row_slope |_| 0.0
}

discrepancy_kernel! {
    /// `15/8 - |x - 1/2|/4 - |y - 1/2|/4 - 3|x - y|/4 + |x - y|^2/2`, with the square completed.
    Mixture, reads Both, gain 0.5, mean 19.0 / 24.0,
    row_mean |x| 5.0 / 6.0 - (x - 0.5).abs() / 8.0 - (x - 0.5) * (x - 0.5) / 8.0,
    features |x| [x / 2.0, 51.0 / 128.0 - (x - 0.5).abs() / 8.0],
    fold<V> |pair, own, other| {
        let offset = (own[0] - other[0]).abs() - V::constant(0.375);
        pair * offset.mul_add(offset, own[1] + other[1])
    },
    slope |x, y, c| (x - y) - sign(x - c(0.5)) * c(0.25) - sign(x - y) * c(0.75),
    row_slope |x| -sign(x - 0.5) / 4.0 - (x - 0.5) / 2.0
}

discrepancy_kernel! {
    /// `1 - max(x, y)`
    Star, reads First, gain 3.0, mean 1.0,
    row_mean |x| 1.5 * (1.0 - x * x),
    features |x| [3.0 * (1.0 - x), 0.0],
    fold<V> |pair, own, other| pair * own[0].min(other[0]),
    slope |x, y, c| (sign(y - x) - c(1.0)) * c(0.5),
    row_slope |x| -x
}

discrepancy_kernel! {
    /// `min(x, y) (1 - max(x, y))`
    Extreme, reads Both, gain 12.0, mean 1.0,
    row_mean |x| 6.0 * x * (1.0 - x),
    features |x| [4.0 * x, 3.0 * (1.0 - x)],
    fold<V> |pair, own, other| pair * (own[0].min(other[0]) * own[1].min(other[1])),
    slope |x, y, c| (sign(y - x) + c(1.0)) * c(0.5) - y,
    row_slope |x| 0.5 - x
}

discrepancy_kernel! {
    /// `2 - max(x, y)`
    Modified, reads First, gain 1.0, mean 4.0 / 3.0,
    row_mean |x| (3.0 - x * x) / 2.0,
    features |x| [2.0 - x, 0.0],
    fold<V> |pair, own, other| pair * own[0].min(other[0]),
    slope |x, y, c| (sign(y - x) - c(1.0)) * c(0.5),
    row_slope |x| -x
}

discrepancy_kernel! {
    /// `2 (1 - |x - y|)`
    Symmetric, reads First, gain 1.0, mean 4.0 / 3.0,
    row_mean |x| 1.0 + 2.0 * x * (1.0 - x),
    features |x| [2.0 * x, 0.0],
    fold<V> |pair, own, other| pair * (V::constant(2.0) - (own[0] - other[0]).abs()),
    slope |x, y, c| sign(y - x) * c(2.0),
    row_slope |x| 2.0 - 4.0 * x
}
