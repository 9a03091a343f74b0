//! How a direction becomes the next design: by slots in an independent column, and by feasible
//! steps in the columns of a region.

use super::slots::Slots;
use super::{Admit, Inputs, Kind};
use crate::error::Result;
use crate::points::Points;
use crate::rng::Rng;

/// A step that leaves the region is tried this often, each time shorter and in another direction.
const TRIES: usize = 4;
/// The share of the way to its slot that a position goes at each step. A third of it, or three
/// times as much, ends up to 1% worse.
const ATTRACTION: f64 = 0.1;

/// An independent column. Each new run has a free position, and lies in the slot of its rank, so
/// small steps add up until two runs trade places.
pub(super) struct Ranked {
    pub column: usize,
    slots: Slots,
    positions: Vec<f64>,
}

impl Ranked {
    pub fn all(inputs: &Inputs, start: &Points, fixed: usize) -> Vec<Self> {
        let is_ranked = |k: &usize| {
            !inputs.axes.contains(k) && !matches!(inputs.kinds[*k], Kind::Nominal { .. })
        };
        let ranked = |column| Self {
            column,
            slots: Slots::new(inputs, start, fixed, column),
            positions: start.column(column).skip(fixed).collect(),
        };
        (0..start.d()).filter(is_ranked).map(ranked).collect()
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
pub(super) struct Tied<'a> {
    inputs: &'a Inputs,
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

impl<'a> Tied<'a> {
    pub fn new(inputs: &'a Inputs, start: &Points, fixed: usize) -> Self {
        let (mut columns, mut widths, mut scores) =
            (Vec::new(), Vec::new(), Vec::<Vec<f64>>::new());
        for (column, _) in inputs.kinds.iter().enumerate().filter(|(_, k)| **k == Kind::Continuous)
        {
            let Some(values) = inputs.sample_of(column) else { continue };
            let count = values.len() as f64;
            let mean = values.clone().sum::<f64>() / count;
            let norm = values.clone().map(|x| (x - mean) * (x - mean)).sum::<f64>().sqrt();
            // Equalities can leave a column one value, but for rounding.
            if norm > 1e-9 {
                columns.push(column);
                widths.push(norm * (12.0 / count).sqrt());
                scores.push(values.map(|x| (x - mean) / norm).collect());
            }
        }
        let correlations = |a| scores.iter().map(|b| dot(a, b)).collect();
        let mut shape: Vec<Vec<f64>> = scores.iter().map(|a| correlations(a)).collect();
        let bound = shape.iter().map(|row| row.iter().map(|x| x.abs()).sum()).fold(1.0, f64::max);
        shape.iter_mut().flatten().for_each(|x| *x /= bound);
        let slots = columns.iter().map(|&k| Slots::new(inputs, start, fixed, k)).collect();
        let ranges = columns.iter().map(|&k| inputs.range(k)).collect();
        Self { inputs, columns, slots, ranges, widths, shape }
    }

    pub fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    /// As [`Ranked::advance`]. A run that finds no feasible step stays where it is.
    pub fn advance(
        &self,
        rows: &mut [f64],
        steps: &[f64],
        admit: Option<Admit>,
        rng: &mut Rng,
    ) -> Result<()> {
        let d = self.inputs.kinds.len();
        let n = if self.is_empty() { 0 } else { rows.len() / d };
        let mut wishes = vec![Vec::new(); n];
        for (at, &column) in self.columns.iter().enumerate() {
            let values: Vec<f64> = rows.chunks_exact(d).map(|row| row[column]).collect();
            for (i, slot) in self.slots[at].nearest(&values).into_iter().enumerate() {
                let pull = 2.0 * ATTRACTION * (slot - values[i]) / self.widths[at];
                wishes[i].push(steps[i * d + column] + pull);
            }
        }
        let mut waiting: Vec<usize> = (0..n).collect();
        for attempt in 0..TRIES {
            let mut trials = Vec::with_capacity(waiting.len() * d);
            for &i in &waiting {
                let first = trials.len();
                trials.extend_from_slice(&rows[i * d..][..d]);
                for (at, &column) in self.columns.iter().enumerate() {
                    let (x, [low, high]) = (&mut trials[first + column], self.ranges[at]);
                    let moved = *x + self.widths[at] * dot(&self.shape[at], &wishes[i]);
                    // A constraint may pin one column, so the late tries leave some alone.
                    let rests = attempt >= TRIES / 2 && rng.below(2) == 0;
                    if !rests && (low.min(*x)..=high.max(*x)).contains(&moved) {
                        *x = moved;
                    }
                }
                wishes[i].iter_mut().for_each(|wish| *wish *= rng.uniform());
            }
            let feasible = complete(self.inputs, admit, &mut trials)?;
            let mut outcomes = trials.chunks_exact(d).zip(feasible);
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

/// Sets the columns of whole rows that equalities decide, and says which rows are feasible.
pub(super) fn complete(
    inputs: &Inputs,
    admit: Option<Admit>,
    rows: &mut [f64],
) -> Result<Vec<bool>> {
    let (axes, d) = (&inputs.axes, inputs.kinds.len());
    let Some(admit) = admit.filter(|_| !rows.is_empty()) else {
        return Ok(vec![true; rows.len() / d]);
    };
    let places = rows.chunks_exact(d).flat_map(|row| axes.iter().map(|&k| row[k]));
    let mut places = Points::trusted(places.collect(), axes.len());
    let feasible = admit(&mut places)?;
    for (row, place) in rows.chunks_exact_mut(d).zip(places.rows()) {
        axes.iter().zip(place).for_each(|(&k, &x)| row[k] = x);
    }
    Ok(feasible)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
