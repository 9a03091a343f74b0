//! How a direction becomes the next design: by slots in an independent column, and by feasible
//! steps in the columns of a region.

use super::slots::Slots;
use super::{Admit, Inputs, Kind};
use crate::error::Result;
use crate::linalg::{dot, gram, standardized};
use crate::points::Points;
use crate::rng::Rng;

/// A step that leaves the region is tried this often, each time shorter and in another direction.
const TRIES: usize = 4;
/// The share of the way to its slot that a position goes at each step. A third of it, or three
/// times as much, ends up to 1% worse.
const ATTRACTION: f64 = 0.1;

/// An independent column. Each new run has a free position, and lies in the slot of its rank, so
/// small steps add up until two runs trade places.
pub(super) struct IndependentColumn {
    pub column: usize,
    slots: Slots,
    positions: Vec<f64>,
}

impl IndependentColumn {
    pub fn all(inputs: &Inputs, start: &Points, fixed: usize) -> Vec<Self> {
        let is_independent = |k: &usize| {
            !inputs.axes.contains(k) && !matches!(inputs.kinds[*k], Kind::Nominal { .. })
        };
        let new = |column| Self {
            column,
            slots: Slots::new(inputs, start, fixed, column),
            positions: start.column(column).skip(fixed).collect(),
        };
        (0..start.d()).filter(is_independent).map(new).collect()
    }

    /// `rows` and `steps` are those of the new runs, with `d` columns.
    pub fn advance(&mut self, rows: &mut [f64], steps: &[f64], d: usize) {
        for (position, step) in self.positions.iter_mut().zip(steps.chunks_exact(d)) {
            *position += step[self.column];
        }
        let nearest = self.slots.nearest(&self.positions);
        for (i, slot) in nearest.into_iter().enumerate() {
            rows[i * d + self.column] = slot;
            self.positions[i] += ATTRACTION * (slot - self.positions[i]);
        }
    }
}

/// The continuous columns of a region. Their slots may not be feasible together, so they only
/// attract the runs.
pub(super) struct RegionColumns {
    d: usize,
    columns: Vec<usize>,
    slots: Vec<Slots>,
    /// Those of the sample, which keep the runs off the faces and out of far tails.
    ranges: Vec<[f64; 2]>,
    /// The width of a uniform column with the same standard deviation.
    widths: Vec<f64>,
    /// The sample's correlations, scaled so that they lengthen no step. They turn a step along
    /// the region, and keep it within linear equalities.
    shape: Vec<Vec<f64>>,
}

impl RegionColumns {
    pub fn new(inputs: &Inputs, start: &Points, fixed: usize) -> Self {
        let (mut columns, mut widths, mut scores) = (Vec::new(), Vec::new(), Vec::new());
        for column in (0..start.d()).filter(|&k| inputs.kinds[k] == Kind::Continuous) {
            // Equalities can leave a column one value, but for rounding.
            if let Some((values, _, squares)) = inputs.sample_of(column).and_then(standardized) {
                columns.push(column);
                widths.push(squares.sqrt() * (12.0 / values.len() as f64).sqrt());
                scores.push(values);
            }
        }
        let mut shape = gram(&scores);
        let bound = shape.iter().map(|row| row.iter().map(|x| x.abs()).sum()).fold(1.0, f64::max);
        shape.iter_mut().flatten().for_each(|x| *x /= bound);
        let slots = columns.iter().map(|&k| Slots::new(inputs, start, fixed, k)).collect();
        let ranges = columns.iter().map(|&k| inputs.range(k)).collect();
        Self { d: start.d(), columns, slots, ranges, widths, shape }
    }

    pub fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    /// As [`IndependentColumn::advance`]. A run that finds no feasible step stays where it is.
    pub fn advance(
        &self,
        rows: &mut [f64],
        steps: &[f64],
        admit: Admit,
        rng: &mut Rng,
    ) -> Result<()> {
        let d = self.d;
        let n = if self.is_empty() { 0 } else { rows.len() / d };
        let mut directions = vec![Vec::new(); n];
        for (at, &column) in self.columns.iter().enumerate() {
            let values: Vec<f64> = rows.chunks_exact(d).map(|row| row[column]).collect();
            for (i, slot) in self.slots[at].nearest(&values).into_iter().enumerate() {
                let pull = 2.0 * ATTRACTION * (slot - values[i]) / self.widths[at];
                directions[i].push(steps[i * d + column] + pull);
            }
        }
        let mut waiting: Vec<usize> = (0..n).collect();
        for attempt in 0..TRIES {
            if waiting.is_empty() {
                break;
            }
            let mut trials = Vec::with_capacity(waiting.len() * d);
            for &i in &waiting {
                let first = trials.len();
                trials.extend_from_slice(&rows[i * d..][..d]);
                for (at, &column) in self.columns.iter().enumerate() {
                    let (x, [low, high]) = (&mut trials[first + column], self.ranges[at]);
                    let moved = *x + self.widths[at] * dot(&self.shape[at], &directions[i]);
                    // A constraint may pin one column, so the late tries leave some alone.
                    let rests = attempt >= TRIES / 2 && rng.below(2) == 0;
                    if !rests && (low.min(*x)..=high.max(*x)).contains(&moved) {
                        *x = moved;
                    }
                }
                directions[i].iter_mut().for_each(|entry| *entry *= rng.uniform());
            }
            let mut trials = Points::trusted(trials, d);
            let feasible = admit(&mut trials)?;
            let mut outcomes = trials.rows().zip(feasible);
            waiting.retain(|&i| match outcomes.next() {
                Some((trial, true)) => {
                    rows[i * d..][..d].copy_from_slice(trial);
                    false
                }
                _ => true,
            });
        }
        Ok(())
    }
}
