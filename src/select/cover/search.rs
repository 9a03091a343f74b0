//! One run of the swapping algorithm, from its start to a design that no swap improves.

use super::criterion::{Evaluation, Powers};
use super::sites::Sites;
use super::state::State;
use crate::control::{checkpoint, report};
use crate::error::Result;
use crate::history::{History, Step};
use crate::rng::Rng;

/// One design point moved to another candidate.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct CoverSwap {
    /// The pass over the design in which it happened, from zero.
    pub pass: usize,
    /// The row that left.
    pub removed: usize,
    /// The row that took its place.
    pub added: usize,
    /// The criterion afterwards.
    pub value: f64,
}

/// The search from one start. Rows are those of the candidates: the free ones, then the fixed.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct CoverRun {
    /// The rows at the end.
    pub indices: Vec<usize>,
    /// The criterion at the end.
    pub value: f64,
    /// The largest distance from a candidate to its nearest design point, at the end.
    pub minimax: f64,
    /// The rows at the start.
    pub initial_indices: Vec<usize>,
    /// The criterion at the start.
    pub initial_value: f64,
    /// Every swap, in order.
    pub swaps: Vec<CoverSwap>,
    /// The criterion against the number of swaps tried.
    pub history: History,
    /// How many passes over the design were made.
    pub passes: usize,
    /// Whether the last pass found nothing to improve.
    pub converged: bool,
}

pub(super) struct Search<'a> {
    pub sites: &'a Sites<'a>,
    pub powers: Powers,
    pub fixed: &'a [usize],
    pub neighbors: usize,
    pub max_passes: usize,
}

impl Search<'_> {
    /// `n` free sites, each drawn in proportion to the eighth power of its distance from the rest.
    ///
    /// Swaps among neighbours cannot cross a gap, so every cluster needs its points from the start.
    pub fn spread_start(&self, n: usize, rng: &mut Rng) -> Result<Vec<usize>> {
        let count = self.sites.len();
        let (mut nearest, mut free) = (vec![f64::MAX; count], vec![true; count]);
        let mut design = self.fixed.to_vec();
        let (mut cumulative, squared) = (vec![0.0; count], self.sites.degree() == 2.0);
        for placed in 0..n + self.fixed.len() {
            checkpoint()?;
            if placed == design.len() {
                let largest = nearest.iter().fold(f64::MIN_POSITIVE, |a, &b| a.max(b));
                let mut total = 0.0;
                for site in 0..count {
                    let share = (nearest[site] / largest).max(1e-3);
                    let fourth =
                        if squared { share * share } else { share * share * share * share };
                    total += if free[site] { fourth * fourth } else { 0.0 };
                    cumulative[site] = total;
                }
                let drawn = (rng.uniform() * total).min(total.next_down());
                design.push(cumulative.partition_point(|&sum| sum <= drawn));
            }
            free[design[placed]] = false;
            let gauges = self.sites.gauges_to(design[placed])?;
            nearest.iter_mut().zip(gauges.iter()).for_each(|(least, &x)| *least = least.min(x));
        }
        Ok(design.split_off(self.fixed.len()))
    }

    pub fn descend(&self, start: &[usize]) -> Result<CoverRun> {
        let rows = |design: &[usize]| design.iter().map(|&site| self.sites.rows[site]).collect();
        let mut design = [start, self.fixed].concat();
        let mut current = Evaluation::new(self.sites, &design, self.powers)?;
        let (initial_indices, initial_value) = (rows(&design), current.value);
        let (mut swaps, mut history, mut tried) = (Vec::new(), History::default(), 0);
        history.record(Step::taken(0, initial_value));
        let (mut passes, mut converged) = (0, current.value == 0.0);
        while !converged && passes < self.max_passes {
            let mut state = State::new(self.sites, &current, self.powers);
            let (total, mut moved, mut made) = (state.total, design.clone(), Vec::new());
            for slot in 0..start.len() {
                // Most runs need a handful of passes, and none knows how many.
                let sweeps = passes as f64 + slot as f64 / start.len() as f64;
                report((sweeps / (sweeps + 6.0)).max(sweeps / self.max_passes as f64))?;
                tried += state.improve(&mut moved, slot, self.neighbors)? as u64;
                if moved[slot] != design[slot] {
                    let [removed, added] = [design[slot], moved[slot]].map(|x| self.sites.rows[x]);
                    let value =
                        current.value * libm::pow(state.total / total, self.powers.q.recip());
                    made.push((tried, CoverSwap { pass: passes, removed, added, value }));
                }
            }
            passes += 1;
            let Some((_, last)) = made.last_mut() else {
                converged = true;
                break;
            };
            // The search caps extreme powers, so the exact criterion has the last word.
            let next = Evaluation::new(self.sites, &moved, self.powers)?;
            if next.value >= current.value {
                converged = true;
                break;
            }
            last.value = next.value;
            (design, current, converged) = (moved, next, last.value == 0.0);
            for (tried, swap) in made {
                history.record(Step::taken(tried, swap.value));
                swaps.push(swap);
            }
        }
        if history.steps().last().is_some_and(|last| last.iteration < tried) {
            history.record(Step { acceptance: 0.0, ..Step::taken(tried, current.value) });
        }
        let (indices, Evaluation { value, minimax, .. }) = (rows(&design), current);
        Ok(CoverRun {
            indices,
            value,
            minimax,
            initial_indices,
            initial_value,
            swaps,
            history,
            passes,
            converged,
        })
    }
}
