//! What the published searches share.

use crate::control::report;
use crate::driver::Clock;
use crate::error::Result;
use crate::history::{History, Step};
use crate::optimize::objective::{Objective, Swap};
use crate::optimize::walk::Walk;
use crate::rng::Rng;

/// What every method works with.
pub(super) struct Run<'a> {
    pub walk: Walk,
    pub objective: &'a mut dyn Objective,
    pub rng: &'a mut Rng,
    pub history: &'a mut History,
    pub swaps: &'a mut u64,
    pub clock: Clock,
    pub out_of_time: bool,
}

impl Run<'_> {
    pub fn free_rows(&self) -> usize {
        self.walk.points.n() - self.walk.first_free
    }

    pub fn random_swap(&mut self, column: usize) -> Swap {
        let (a, b) = self.rng.distinct_pair(self.free_rows());
        Swap { column, rows: [a, b].map(|row| row + self.walk.first_free) }
    }

    /// Counts a swap as tried, and gives the value after it: infinite if it is not allowed.
    /// `done` is the share of the run.
    pub fn try_swap(&mut self, swap: Swap, done: f64) -> Result<f64> {
        *self.swaps += 1;
        if self.swaps.is_multiple_of(16) {
            report(done)?;
            self.out_of_time = self.clock.is_up();
        }
        if self.walk.allows(swap) {
            self.walk.propose(self.objective, swap)
        } else {
            Ok(f64::INFINITY)
        }
    }

    /// Makes the swap that was last tried, if it is allowed.
    pub fn accept(&mut self, swap: Swap, value: f64) -> Result<()> {
        if self.walk.allows(swap) { self.walk.accept(self.objective, swap, value) } else { Ok(()) }
    }

    /// Records where a method begins, unless the method before it has.
    pub fn begin(&mut self, temperature: f64) {
        if self.history.steps().is_empty() {
            self.record(temperature, 1.0);
        }
    }

    pub fn record(&mut self, temperature: f64, acceptance: f64) {
        let (iteration, value) = (*self.swaps, self.walk.value);
        self.history.record(Step { iteration, value, temperature, acceptance });
    }
}

/// Whether `value` is lower than `reference` by more than rounding could make it.
pub(super) fn improves(value: f64, reference: f64) -> bool {
    value < reference && (reference.is_infinite() || reference - value > 1e-12 * reference.abs())
}
