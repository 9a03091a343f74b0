//! The enhanced stochastic evolutionary algorithm (Jin, Chen and Sudjianto 2005).

use std::collections::HashSet;

use super::run::{Run, improves};
use crate::error::{Result, ensure_at_least, ensure_not_negative};
use crate::optimize::objective::{Swap, rise};
use crate::setters::setters;

/// The first threshold, as a share of the first value.
const THRESHOLD_SHARE: f64 = 0.005;
const FEW_ACCEPTED: f64 = 0.1;
const MOST_ACCEPTED: f64 = 0.8;

/// Takes the best of several swaps in one column if it rises by less than a random share of a
/// threshold, which adapts after each inner loop: down while the best design improves, and up and
/// down by turns while it does not.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Ese {
    pub(crate) temperature: Option<f64>,
    pub(crate) iterations: usize,
    pub(crate) inner_iterations: usize,
    pub(crate) proposals: usize,
}

impl Default for Ese {
    fn default() -> Self {
        Self { temperature: None, iterations: 30, inner_iterations: 100, proposals: 50 }
    }
}

impl Ese {
    /// 30 outer loops of 100 inner iterations, each with 50 proposals.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// The first threshold. By default, 0.005 of the criterion at the start.
        temperature(temperature: f64) => temperature = Some(temperature);
        /// The number of outer loops.
        iterations(iterations: usize);
        /// The iterations of each inner loop: `M` in the paper.
        inner_iterations(inner_iterations: usize);
        /// The different swaps that each iteration compares: `J` in the paper. As there, at most a
        /// fifth of a column's pairs are drawn, or a small design would take the same swap each
        /// time.
        proposals(proposals: usize);
    }

    pub(super) fn validate(&self) -> Result<()> {
        ensure_not_negative("temperature", self.temperature.unwrap_or(0.0))?;
        ensure_at_least("iterations", self.iterations, 1)?;
        ensure_at_least("inner_iterations", self.inner_iterations, 1)?;
        ensure_at_least("proposals", self.proposals, 1)
    }

    pub(super) fn search(&self, run: &mut Run) -> Result<()> {
        let pairs = run.free_rows() * (run.free_rows() - 1) / 2;
        let proposals = self.proposals.min(pairs.div_ceil(5));
        let scale = if run.walk.value.is_finite() { run.walk.value.abs() } else { 1.0 };
        let mut threshold =
            Threshold { level: self.temperature.unwrap_or(THRESHOLD_SHARE * scale), rising: true };
        run.begin(threshold.level);
        let (mut best, mut column, mut drawn) = (run.walk.value, 0, HashSet::new());
        for outer in 0..self.iterations {
            let (mut accepted, mut improved) = (0, 0);
            for inner in 0..self.inner_iterations {
                let done = (outer as f64 + inner as f64 / self.inner_iterations as f64)
                    / self.iterations as f64;
                let (swap, value) = best_of(run, column, proposals, done, &mut drawn)?;
                column = (column + 1) % run.walk.points.d();
                let rise = rise(run.walk.value, value);
                let chance =
                    if rise <= 0.0 { 1.0 } else { (1.0 - rise / threshold.level).max(0.0) };
                if run.rng.uniform() < chance {
                    let value = run.walk.propose(run.objective, swap)?;
                    run.accept(swap, value)?;
                    accepted += 1;
                }
                if improves(run.walk.value, best) {
                    (best, improved) = (run.walk.value, improved + 1);
                }
                run.record(threshold.level, chance);
                if run.out_of_time {
                    return Ok(());
                }
            }
            threshold.adapt(accepted, improved, self.inner_iterations);
        }
        Ok(())
    }
}

fn best_of(
    run: &mut Run,
    column: usize,
    proposals: usize,
    done: f64,
    drawn: &mut HashSet<[usize; 2]>,
) -> Result<(Swap, f64)> {
    drawn.clear();
    let mut best: Option<(Swap, f64)> = None;
    loop {
        let mut swap = run.random_swap(column);
        swap.rows.sort_unstable();
        if drawn.insert(swap.rows) {
            let value = run.try_swap(swap, done)?;
            let leader = *best.insert(best.filter(|best| best.1 <= value).unwrap_or((swap, value)));
            if drawn.len() == proposals || run.out_of_time {
                return Ok(leader);
            }
        }
    }
}

struct Threshold {
    level: f64,
    /// Which way an exploration is heading.
    rising: bool,
}

impl Threshold {
    /// After an inner loop that took `accepted` of `tried` swaps, and found `improved` new bests.
    fn adapt(&mut self, accepted: usize, improved: usize, tried: usize) {
        let acceptance = accepted as f64 / tried as f64;
        if improved > 0 {
            if acceptance <= FEW_ACCEPTED {
                self.level /= 0.8;
            } else if improved < accepted {
                self.level *= 0.8;
            }
            self.rising = true;
        } else {
            self.rising = acceptance < FEW_ACCEPTED || (self.rising && acceptance <= MOST_ACCEPTED);
            self.level *= if self.rising { 1.0 / 0.7 } else { 0.9 };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn explores_only_while_nothing_improves() {
        let mut threshold = Threshold { level: 1.0, rising: true };
        // Accepted and improved out of 100, and the factor that the paper gives.
        let loops = [
            (50, 5, 0.8),
            (50, 50, 1.0),
            (5, 2, 1.25),
            (5, 0, 1.0 / 0.7),
            (50, 0, 1.0 / 0.7),
            (90, 0, 0.9),
            (50, 0, 0.9),
            (5, 0, 1.0 / 0.7),
            (50, 1, 0.8),
        ];
        for (accepted, improved, factor) in loops {
            let before = threshold.level;
            threshold.adapt(accepted, improved, 100);
            assert!((threshold.level / before - factor).abs() < 1e-12, "{accepted}, {improved}");
        }
    }
}
