//! The deterministic exchange.

use super::run::{Run, improves};
use crate::error::{Result, ensure_at_least};
use crate::optimize::objective::Swap;
use crate::setters::setters;

/// Tries every pair of rows in every column, in order, and takes each swap that improves.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Exchange {
    pub(crate) passes: usize,
    pub(crate) iterations: usize,
}

impl Default for Exchange {
    fn default() -> Self {
        Self { passes: 10, iterations: 1_000_000 }
    }
}

impl Exchange {
    /// At most 10 passes and a million swaps.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// The most passes over the whole design. It stops after one that changes nothing.
        passes(passes: usize);
        /// The most swaps to try.
        iterations(iterations: usize);
    }

    pub(super) fn validate(&self) -> Result<()> {
        ensure_at_least("passes", self.passes, 1)?;
        ensure_at_least("iterations", self.iterations, 1)
    }

    pub(super) fn search(&self, run: &mut Run) -> Result<()> {
        let (first, n, d) = (run.walk.first_free, run.walk.points.n(), run.walk.points.d());
        let pairs = move || (first..n).flat_map(move |a| (a + 1..n).map(move |b| [a, b]));
        let in_pass = crate::geometry::pair_count(n - first) * d as f64;
        let most = f64::min(self.iterations as f64, in_pass * self.passes as f64);
        run.begin(0.0);
        let mut tried = 0;
        for _ in 0..self.passes {
            let mut changed = false;
            for swap in (0..d).flat_map(|column| pairs().map(move |rows| Swap { column, rows })) {
                let value = run.try_swap(swap, tried as f64 / most)?;
                let taken = improves(value, run.walk.value);
                if taken {
                    run.accept(swap, value)?;
                }
                run.record(0.0, f64::from(u8::from(taken)));
                (tried, changed) = (tried + 1, changed || taken);
                if tried == self.iterations || run.out_of_time {
                    return Ok(());
                }
            }
            if !changed {
                break;
            }
        }
        Ok(())
    }
}
