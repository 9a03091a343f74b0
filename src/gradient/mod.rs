//! Criteria with their gradients, for any continuous optimiser.
//!
//! Each value is that of the function of the same name in [`criteria`](crate::criteria). Where a
//! criterion is infinite it has no gradient, and the result is [`Error::Unsolvable`].
//!
//! ```
//! use spacefilling::{Lhs, Points, criteria, gradient};
//!
//! let design = Lhs::new(20, 3).seed(1).run()?.points;
//! let found = gradient::maxpro(&design, 0.0)?;
//! let downhill = design.as_slice().iter().zip(&found.slopes).map(|(x, slope)| x - 1e-8 * slope);
//! assert!(criteria::maxpro(&Points::new(downhill.collect(), 3)?, 0.0)? < found.value);
//! # Ok::<(), spacefilling::Error>(())
//! ```
#![allow(clippy::needless_range_loop, reason = "see `geometry::lanes`")]

mod discrepancy;
mod reciprocal;
#[cfg(test)]
mod tests;

pub use discrepancy::discrepancy;
pub use reciprocal::{maxpro, phi_p, reciprocal_distance};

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
    fn by_rows(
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
fn sum_lanes<V: Vector<Scalar = f64>>(sums: &[V], slopes: &mut [f64]) {
    for k in 0..slopes.len() {
        slopes[k] = sums[k].sum();
    }
}
