//! A limit on the correlation of any two columns.

use super::guard::Rule;
use crate::criteria::columns::Correlations;
use crate::error::Result;
use crate::optimize::objective::Swap;
use crate::points::Points;

/// More than the rounding of a correlation, and less than its least step up to 4000 rows.
const ROUNDING: f64 = 1e-10;

pub(in crate::optimize) struct Correlation {
    found: Correlations,
    limit: f64,
}

impl Correlation {
    pub fn new(points: &Points, limit: f64) -> Result<Self> {
        Ok(Self { found: Correlations::new(points)?, limit: (limit - ROUNDING).max(ROUNDING) })
    }

    pub fn largest(&self) -> f64 {
        self.found.largest()
    }

    pub fn is_missed_in(&self, column: usize) -> bool {
        let d = self.found.standard.d();
        self.found.matrix[column * d..][..d].iter().any(|r| r.abs() > self.limit)
    }

    fn excess(&self, r: f64) -> f64 {
        let excess = (r.abs() - self.limit).max(0.0);
        excess * excess
    }

    /// The miss of the swap's column, before and after it.
    pub fn misses(&self, Swap { column, rows }: Swap) -> [f64; 2] {
        let [a, b] = rows.map(|row| self.found.standard.row(row));
        let (line, step) =
            (&self.found.matrix[column * a.len()..][..a.len()], b[column] - a[column]);
        let mut misses = [0.0; 2];
        for other in 0..a.len() {
            if other != column {
                misses[0] += self.excess(line[other]);
                misses[1] += self.excess(line[other] + step * (a[other] - b[other]));
            }
        }
        misses
    }
}

impl Rule for Correlation {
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
        self.found.matrix.iter().map(|&r| self.excess(r)).sum()
    }
}

/// The largest correlation of `points`, if it is beyond `limit`.
pub(crate) fn missed_correlation(points: &Points, limit: f64) -> Result<Option<f64>> {
    Ok(Some(Correlations::new(points)?.largest()).filter(|&r| r > limit + ROUNDING))
}
