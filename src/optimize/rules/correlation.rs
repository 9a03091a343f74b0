//! Limits on the correlation of any two columns.

use super::guard::Rule;
use crate::criteria::columns::Correlations;
use crate::error::Result;
use crate::optimize::objective::Swap;
use crate::points::Points;

/// More than the rounding of a correlation, and less than its least step up to 4000 rows.
const ROUNDING: f64 = 1e-10;

pub(crate) struct CorrelationLimits {
    /// Its matrix holds each pair's correlation less the target.
    found: Correlations,
    limits: Vec<f64>,
}

fn squared_excess(error: f64, limit: f64) -> f64 {
    let excess = (error.abs() - limit).max(0.0);
    excess * excess
}

impl CorrelationLimits {
    pub fn new(points: &Points, limit: f64) -> Result<Self> {
        Self::with_targets(points, |_, _| [0.0, (limit - ROUNDING).max(ROUNDING)])
    }

    /// `of_pair` gives the target of two columns, and how far they may be from it.
    pub fn with_targets(
        points: &Points,
        of_pair: impl Fn(usize, usize) -> [f64; 2],
    ) -> Result<Self> {
        let (mut found, d) = (Correlations::new(points)?, points.d());
        let mut limits = vec![0.0; d * d];
        for at in (0..d * d).filter(|at| at / d != at % d) {
            let [target, limit] = of_pair(at / d, at % d);
            (found.matrix[at], limits[at]) = (found.matrix[at] - target, limit);
        }
        Ok(Self { found, limits })
    }

    pub fn largest(&self) -> f64 {
        self.found.largest()
    }

    pub fn is_missed_in(&self, column: usize) -> bool {
        let d = self.found.standard.d();
        (column * d..(column + 1) * d).any(|at| self.found.matrix[at].abs() > self.limits[at])
    }

    /// The miss of the swap's column, before and after it.
    pub fn misses(&self, Swap { column, rows }: Swap) -> [f64; 2] {
        let [a, b] = rows.map(|row| self.found.standard.row(row));
        let (d, step, mut misses) = (a.len(), b[column] - a[column], [0.0; 2]);
        let (errors, limits) =
            (&self.found.matrix[column * d..][..d], &self.limits[column * d..][..d]);
        for other in 0..d {
            if other != column {
                misses[0] += squared_excess(errors[other], limits[other]);
                misses[1] +=
                    squared_excess(errors[other] + step * (a[other] - b[other]), limits[other]);
            }
        }
        misses
    }
}

impl Rule for CorrelationLimits {
    fn allows(&self, _: &Points, swap: Swap) -> bool {
        let [before, after] = self.misses(swap);
        after <= before
    }

    fn make(&mut self, _: &Points, swap: Swap) {
        let (Correlations { standard, matrix }, column) = (&mut self.found, swap.column);
        let ([a, b], d) = (swap.rows.map(|row| standard.row(row)), standard.d());
        for other in (0..d).filter(|&other| other != column) {
            matrix[column * d + other] += (b[column] - a[column]) * (a[other] - b[other]);
            matrix[other * d + column] = matrix[column * d + other];
        }
        swap.apply(standard);
    }

    fn miss(&self) -> f64 {
        self.found
            .matrix
            .iter()
            .zip(&self.limits)
            .map(|(&r, &limit)| squared_excess(r, limit))
            .sum()
    }
}

/// The largest correlation of `points`, if it is beyond `limit`.
pub(crate) fn missed_correlation(points: &Points, limit: f64) -> Result<Option<f64>> {
    Ok(Some(Correlations::new(points)?.largest()).filter(|&r| r > limit + ROUNDING))
}
