//! The trace of a search, thinned to a bounded size.

/// The state of a search after one iteration.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Step {
    /// How many moves had been tried.
    pub iteration: u64,
    /// The value of the current design.
    pub value: f64,
    /// The temperature or threshold; zero where only improvements are taken.
    pub temperature: f64,
    /// The chance that this move had of being taken, or the share of recent moves that were.
    pub acceptance: f64,
}

impl Step {
    /// A step that was taken, of a search that has no temperature.
    pub(crate) fn taken(iteration: u64, value: f64) -> Self {
        Self { iteration, value, temperature: 0.0, acceptance: 1.0 }
    }
}

/// Evenly spaced steps of a search, with its first and its last.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct History {
    steps: Vec<Step>,
    recorded: u64,
    /// One step in `2^halvings` is kept.
    halvings: u32,
    ends_off_grid: bool,
}

impl History {
    /// No history holds more steps than this.
    pub const MAX_STEPS: usize = 4096;

    /// The steps that were kept, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    pub(crate) fn record(&mut self, step: Step) {
        if self.ends_off_grid {
            self.steps.pop();
        }
        if self.steps.len() == Self::MAX_STEPS {
            self.steps = self.steps.iter().step_by(2).copied().collect();
            self.halvings += 1;
        }
        self.steps.push(step);
        self.ends_off_grid = self.recorded.trailing_zeros() < self.halvings;
        self.recorded += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stays_bounded_and_even_and_keeps_both_ends() {
        for count in [1, 4095, 4096, 4097, 4098, 8192, 8193, 100_001] {
            let mut history = History::default();
            for iteration in 0..count {
                history.record(Step { iteration, value: 0.0, temperature: 0.0, acceptance: 0.0 });
            }
            let kept: Vec<u64> = history.steps().iter().map(|step| step.iteration).collect();
            assert!(kept.len() <= History::MAX_STEPS && kept.len() as u64 >= count.min(2048));
            assert_eq!((kept[0], kept[kept.len() - 1]), (0, count - 1));
            let grid = &kept[..kept.len() - 1];
            assert!(grid.windows(2).all(|pair| pair[1] - pair[0] == grid[1]));
        }
    }
}
