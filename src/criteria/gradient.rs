//! What the gradients of all criteria share. Each stands beside its criterion's formula.

use crate::control::checkpoint;
use crate::error::{Error, Result};
use crate::points::Points;
use crate::simd::Vector;
use crate::threads;

/// Coordinate pairs in one task.
const TASK_WORK: usize = 500_000;

/// A criterion at one design, and how it changes there.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Gradient {
    /// The criterion.
    pub value: f64,
    /// Its derivative by each coordinate, in the order of [`Points::as_slice`].
    pub slopes: Vec<f64>,
}

impl Gradient {
    /// `row` writes the slopes of one point, which are then multiplied by `factor`.
    pub(super) fn by_rows(
        points: &Points,
        value: f64,
        factor: f64,
        row: impl Fn(usize, &mut [f64]) + Sync,
    ) -> Result<Self> {
        let (n, d) = (points.n(), points.d());
        if !value.is_finite() {
            return Err(Error::Unsolvable(
                "the criterion is infinite, so it has no gradient".into(),
            ));
        }
        let run = 1 + TASK_WORK / (n * d);
        let parts = threads::map(n.div_ceil(run), true, |task| {
            checkpoint()?;
            let mut slopes = vec![0.0; run.min(n - task * run) * d];
            slopes.chunks_exact_mut(d).enumerate().for_each(|(i, own)| row(task * run + i, own));
            Ok(slopes)
        })?;
        let slopes: Vec<f64> = parts.concat().into_iter().map(|slope| slope * factor).collect();
        if !slopes.iter().all(|slope| slope.is_finite()) {
            return Err(Error::Unsolvable(
                "the gradient is beyond the range of 64-bit floats".into(),
            ));
        }
        Ok(Self { value, slopes })
    }
}

#[inline(always)]
pub(super) fn sum_lanes<V: Vector<Scalar = f64>>(sums: &[V], slopes: &mut [f64]) {
    for k in 0..slopes.len() {
        slopes[k] = sums[k].sum();
    }
}
