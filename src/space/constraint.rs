//! Constraints on one run. They read its numbers in real units, with NaN for a missing cell.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::factor::ROUNDING;
use crate::error::Result;
use crate::points::Points;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Relation {
    AtMost,
    #[cfg_attr(not(feature = "python"), allow(dead_code, reason = "only text says `<`"))]
    Below,
    Equal,
}

/// The sum of `coefficient * factor` against a bound.
#[derive(Clone, Debug)]
pub(crate) struct Linear {
    /// Columns, each once, with coefficients that are not zero.
    pub terms: Vec<(usize, f64)>,
    pub relation: Relation,
    pub bound: f64,
}

fn or_zero(number: f64) -> f64 {
    if number.is_nan() { 0.0 } else { number }
}

impl Linear {
    /// A missing factor adds nothing to a sum, but a comparison lapses once a whole side is missing.
    pub(super) fn applies(&self, numbers: &[f64]) -> bool {
        [true, false].into_iter().all(|is_positive| {
            let mut side =
                self.terms.iter().filter(|term| (term.1 > 0.0) == is_positive).peekable();
            side.peek().is_none() || side.any(|&(column, _)| !numbers[column].is_nan())
        })
    }

    /// By how much a run fails, or zero. The tolerance is relative to the terms.
    pub(super) fn miss(&self, numbers: &[f64], tolerance: f64) -> f64 {
        let (mut sum, mut size) = (0.0, self.bound.abs());
        for &(column, coefficient) in &self.terms {
            let term = coefficient * or_zero(numbers[column]);
            (sum, size) = (sum + term, size + term.abs());
        }
        let excess = sum - self.bound;
        let holds = match self.relation {
            Relation::AtMost => excess <= tolerance * size,
            Relation::Equal => excess.abs() <= tolerance * size,
            // Rounding must not let a tie pass.
            Relation::Below => excess < -tolerance.min(ROUNDING) * size,
        };
        if holds || !self.applies(numbers) { 0.0 } else { excess.abs().max(1e-100) }
    }

    /// Narrows the interval of each factor to what the others' intervals leave it, taking the
    /// constraint times `sign` as "at most". False if nothing is left.
    pub(super) fn narrow(&self, sign: f64, intervals: &mut [[f64; 2]]) -> bool {
        let (mut room, mut size) = (sign * self.bound, self.bound.abs());
        for &(column, coefficient) in &self.terms {
            let end = intervals[column][usize::from(sign * coefficient < 0.0)];
            let least = sign * coefficient * or_zero(end);
            (room, size) = (room - least, size + least.abs());
        }
        if !room.is_finite() {
            return true;
        }
        let slack = ROUNDING * size;
        for &(column, coefficient) in &self.terms {
            let [low, high] = &mut intervals[column];
            let reach = if room > slack { room / coefficient.abs() } else { 0.0 };
            if sign * coefficient > 0.0 {
                *high = high.min(*low + reach);
            } else {
                *low = low.max(*high - reach);
            }
        }
        room >= -slack
    }
}

/// How many of some factors may be other than zero.
#[derive(Clone, Debug)]
pub(crate) struct Count {
    pub columns: Vec<usize>,
    pub allowed: RangeInclusive<usize>,
}

impl Count {
    pub(super) fn nonzero(&self, numbers: &[f64]) -> impl Iterator<Item = usize> {
        self.columns.iter().copied().filter(|&column| or_zero(numbers[column]) != 0.0)
    }

    /// How many there are too many or too few.
    pub(super) fn miss(&self, numbers: &[f64]) -> usize {
        let found = self.nonzero(numbers).count();
        found.saturating_sub(*self.allowed.end()).max(self.allowed.start().saturating_sub(found))
    }
}

/// Is given whole rows in the unit cube, and for each of their cells whether it exists. It takes
/// many rows at once, since a call into Python is slow.
pub(crate) type Judge = Arc<dyn Fn(&Points, &[bool]) -> Result<Vec<bool>> + Send + Sync>;

/// A function of some columns, which holds or fails for each run.
#[derive(Clone)]
pub(crate) struct Predicate {
    pub reads: Vec<usize>,
    pub judge: Judge,
}

impl std::fmt::Debug for Predicate {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "a function of columns {:?}", self.reads)
    }
}
