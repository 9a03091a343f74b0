//! What a search has found, and which of two findings is better.

use crate::history::{History, Step};
use crate::points::Points;

/// How far a design is from what the problem demands, then its loss. Lower is better. Unlike the
/// reported value, the loss is finite for MaxPro on repeated levels.
pub(crate) type Rank = [f64; 2];

/// An optimised design.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct OptimizedDesign {
    /// The best design that the search met.
    pub points: Points,
    /// The criterion, computed afresh from the points; for maximin, the minimum distance.
    pub value: f64,
    /// The design that the search was given.
    pub initial: Points,
    /// The trace of the run that found the design. For maximin, it holds the minimum distance
    /// under the default search, and `phi_50` under a [`Method`](super::Method).
    pub history: History,
    /// How many swaps were tried, over all restarts.
    pub swaps_tried: u64,
    /// The seed that was used.
    pub seed: u64,
    /// Whether the design grew from a lattice, so that its runs may lie on a few lines or planes.
    pub lattice: bool,
}

/// The state of one restart, as its stages hand it on.
#[derive(Clone)]
pub(crate) struct Outcome {
    pub points: Points,
    pub value: f64,
    pub rank: Rank,
    pub history: History,
    pub swaps: u64,
    pub lattice: bool,
}

impl Outcome {
    /// Nothing has been searched, or valued, yet.
    pub fn at(points: Points) -> Self {
        Self {
            points,
            value: f64::NAN,
            rank: [f64::NAN; 2],
            history: History::default(),
            swaps: 0,
            lattice: false,
        }
    }

    /// Takes these as the value and rank of the points, and ends the trace there.
    pub fn settle(&mut self, (value, rank): (f64, Rank)) {
        (self.value, self.rank) = (value, rank);
        let iteration = self.swaps;
        self.history.record(Step { iteration, value, temperature: 0.0, acceptance: 0.0 });
    }

    /// `next`, which began where this ended, with the trace and the swaps of both.
    pub fn then(mut self, next: Self) -> Self {
        for &step in next.history.steps() {
            self.history.record(Step { iteration: self.swaps + step.iteration, ..step });
        }
        Self { history: self.history, swaps: self.swaps + next.swaps, ..next }
    }

    /// The better of the two, or the first in a tie, with the swaps of both.
    pub fn or_better(self, other: Self) -> Self {
        let swaps = self.swaps + other.swaps;
        Self { swaps, ..if other.rank < self.rank { other } else { self } }
    }
}
