//! The values that the new runs may take in one column.
//!
//! Left alone, the criterion piles runs on the faces and on a few inner levels. That suits its
//! prior, but not a simulator with a peak or with one input that matters most. So each run gets a
//! slot of its own.

use std::f64::consts::PI;

use super::{Inputs, Kind};
use crate::points::{Points, centre};

/// How far the slots lie from even ones towards Chebyshev's. On the benchmark's standard and tuning
/// simulators, models have 0.94 of the error of MaxPro's at 0, 0.88 at 0.3, 0.85 at 0.5 and 0.91
/// at 1; on Franke's peaks, 1.1 up to 0.3, 1.2 at 0.5 and 1.4 at 1.
const PULL: f64 = 0.4;

/// In rising order, and at least as many as there are new runs.
pub(super) struct Slots(Vec<f64>);

impl Slots {
    pub fn new(inputs: &Inputs, start: &Points, fixed: usize, column: usize) -> Self {
        let sorted = |mut values: Vec<f64>| {
            values.sort_unstable_by(f64::total_cmp);
            values
        };
        // Each old run takes one slot and brings a spare one, so that a few new runs have a choice.
        let count = start.n() + fixed;
        // With few runs for each input, the middle needs them all.
        let pull = PULL * ((start.n() as f64 / start.d() as f64 - 1.0) / 3.0).clamp(0.0, 1.0);
        let shares = (0..count).map(|slot| towards_ends(centre(slot, count), pull));
        let mut slots: Vec<f64> = match (inputs.kinds[column], inputs.sample_of(column)) {
            (Kind::Continuous, None) => shares.collect(),
            (Kind::Continuous, Some(values)) => {
                let values = sorted(values.collect());
                shares.map(|share| values[(share * values.len() as f64) as usize]).collect()
            }
            // Levels stay as evenly used as they were.
            _ => return Self(sorted(start.column(column).skip(fixed).collect())),
        };
        let mut taken: Vec<usize> = start
            .column(column)
            .take(fixed)
            .map(|x| position(&slots, x).round() as usize)
            .collect();
        taken.sort_unstable();
        taken.dedup();
        for &slot in taken.iter().rev() {
            slots.remove(slot);
        }
        Self(slots)
    }

    /// The nearest slots to `values` that keep their order, with no slot used twice.
    pub fn nearest(&self, values: &[f64]) -> Vec<f64> {
        let mut order: Vec<usize> = (0..values.len()).collect();
        order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
        // The slots skipped below a value cannot fall as its rank rises: an isotonic regression,
        // solved by pooling adjacent violators.
        let mut pools: Vec<(f64, usize)> = Vec::new();
        for (rank, &row) in order.iter().enumerate() {
            let (mut sum, mut size) = (position(&self.0, values[row]) - rank as f64, 1);
            while let Some(last) = pools.pop_if(|last| last.0 / last.1 as f64 > sum / size as f64) {
                (sum, size) = (sum + last.0, size + last.1);
            }
            pools.push((sum, size));
        }
        let spare = self.0.len() - values.len();
        let skipped = pools.into_iter().flat_map(|(sum, size)| {
            std::iter::repeat_n(((sum / size as f64).round() as usize).min(spare), size)
        });
        let mut nearest = vec![0.0; values.len()];
        for (rank, (row, skipped)) in order.into_iter().zip(skipped).enumerate() {
            nearest[row] = self.0[rank + skipped];
        }
        nearest
    }
}

/// Moves an even share part of the way to the Chebyshev point of the same rank.
fn towards_ends(share: f64, pull: f64) -> f64 {
    share + pull * ((1.0 - libm::cos(PI * share)) / 2.0 - share)
}

/// The index at which `x` lies among rising values, with a fraction.
fn position(values: &[f64], x: f64) -> f64 {
    match values.partition_point(|&value| value < x) {
        0 => 0.0,
        above if above == values.len() => (above - 1) as f64,
        above => above as f64 - (values[above] - x) / (values[above] - values[above - 1]),
    }
}
