//! Distances between points.

use super::Kernel;
use crate::points::Points;
use crate::simd::{Vector, dispatch};

/// The squared Euclidean distance, of points multiplied by a scale.
#[derive(Clone, Copy)]
pub(crate) struct SquaredDistance(pub f64);

impl Kernel for SquaredDistance {
    const MULTIPLIES: bool = false;

    #[inline(always)]
    fn features(&self, _: usize, x: f64) -> [f64; 2] {
        [x * self.0, 0.0]
    }

    #[inline(always)]
    fn fold<V: Vector>(pair: V, own: [V; 2], other: [V; 2]) -> V {
        let gap = own[0] - other[0];
        gap.mul_add(gap, pair)
    }
}

/// The Manhattan distance.
pub(crate) struct GapSum;

impl Kernel for GapSum {
    const MULTIPLIES: bool = false;

    fn features(&self, _: usize, x: f64) -> [f64; 2] {
        [x, 0.0]
    }

    #[inline(always)]
    fn fold<V: Vector>(pair: V, own: [V; 2], other: [V; 2]) -> V {
        pair + (own[0] - other[0]).abs()
    }
}

pub(crate) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| (x - y) * (x - y)).sum()
}

pub(crate) fn pair_count(n: usize) -> f64 {
    n as f64 * (n as f64 - 1.0) / 2.0
}

/// A power of two that brings the coordinates within one, so that their squares stay in range.
pub(crate) fn safe_scale(points: &Points) -> f64 {
    // Positive floats are ordered like their bits, and a maximum of integers vectorises.
    let bits = points.as_slice().iter().map(|x| x.abs().to_bits());
    let largest = f64::from_bits(dispatch!(_isa => bits.fold(0, u64::max)));
    if largest == 0.0 || (0.5..=1.0).contains(&largest) {
        return 1.0;
    }
    libm::ldexp(1.0, -libm::frexp(largest).1.clamp(-1000, 1022))
}
