//! Rank correlations between factors, by a Gaussian copula (Iman and Conover 1982).
//!
//! A design is made for independent factors, and its normal scores are mixed by the symmetric root
//! of the correlation matrix, which keeps its spread. Each column then takes its own values in the
//! order of those scores. [`Ranks`](super::ranks::Ranks) then removes the error that is left.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::ops::Range;

use super::strata::assign_by_rank;
use crate::error::{Error, Result, ensure};
use crate::linalg::{dot, symmetric_eigen};
use crate::points::Points;

#[derive(Clone, Debug)]
pub(crate) struct Correlation {
    pub(super) columns: Vec<usize>,
    pairs: Vec<([usize; 2], f64)>,
    /// The eigenvalues and vectors of the correlations of the normal scores.
    spectrum: Vec<(f64, Vec<f64>)>,
}

fn target(pairs: &[([usize; 2], f64)], a: usize, b: usize) -> Option<f64> {
    pairs.iter().find(|pair| pair.0 == [a, b] || pair.0 == [b, a]).map(|pair| pair.1)
}

impl Correlation {
    pub(super) fn new(names: &[String], pairs: &[([usize; 2], f64)]) -> Result<Self> {
        let name = |&column: &usize| format!("'{}'", names[column]);
        for (at, &([a, b], r)) in pairs.iter().enumerate() {
            let given = format!("{r} for {} and {}", name(&a), name(&b));
            ensure(r.abs() <= 1.0, "correlation", "be from -1 to 1", &given)?;
            let agrees = target(&pairs[..at], a, b).is_none_or(|earlier| earlier == r);
            ensure(agrees, "correlation", "have one value for a pair", format!("also {given}"))?;
        }
        let is_named = |k: &usize| pairs.iter().any(|pair| pair.0.contains(k));
        let columns = Vec::from_iter((0..names.len()).filter(is_named));
        let spectrum = |columns: &[usize], map: fn(f64) -> f64| {
            let entry = |a, b| if a == b { 1.0 } else { target(pairs, a, b).map_or(0.0, map) };
            let row = |&a: &usize| columns.iter().map(|&b| entry(a, b)).collect();
            symmetric_eigen(columns.iter().map(row).collect())
        };
        let is_impossible = |columns: &[usize]| spectrum(columns, |r| r)[0].0 < -1e-9;
        if is_impossible(&columns) {
            let mut culprits = columns.clone();
            for column in columns {
                let rest = Vec::from_iter(culprits.iter().copied().filter(|&k| k != column));
                culprits = if is_impossible(&rest) { rest } else { culprits };
            }
            return Err(Error::Unsolvable(format!(
                "correlation is impossible among {}: no data have those correlations together \
                 (a pair that is not named has none)",
                Vec::from_iter(culprits.iter().map(name)).join(", ")
            )));
        }
        // Normal scores with this correlation have the rank correlation `r`.
        let spectrum = spectrum(&columns, |r| 2.0 * libm::sin(PI * r / 6.0));
        Ok(Self { columns, pairs: pairs.to_vec(), spectrum })
    }

    /// Multiplies the normal scores of each row by the root of the matrix, or by its inverse.
    pub(super) fn mix(&self, rows: &mut [f64], d: usize, inverse: bool) {
        for row in rows.chunks_exact_mut(d) {
            let scores = Vec::from_iter(self.columns.iter().map(|&k| normal_quantile(row[k])));
            let mut mixed = vec![0.0; scores.len()];
            for (value, vector) in &self.spectrum {
                let root = value.max(0.0).sqrt();
                let weight =
                    dot(vector, &scores) * if inverse { root.max(0.1).recip() } else { root };
                mixed.iter_mut().zip(vector).for_each(|(score, x)| *score += weight * x);
            }
            self.columns.iter().zip(mixed).for_each(|(&k, score)| row[k] = normal_cdf(score));
        }
    }

    /// Turns rows of the independent space into correlated ones. Each group of rows takes the rising
    /// `values(column, its own places)`, and keeps them.
    pub(super) fn impose(
        &self,
        points: &mut Points,
        groups: &[Range<usize>],
        mut values: impl FnMut(usize, Vec<f64>) -> Vec<f64>,
    ) {
        let mut mixed = points.clone();
        self.mix(mixed.as_mut_slice(), points.d(), false);
        for (rows, &column) in groups.iter().flat_map(|g| self.columns.iter().map(move |k| (g, k)))
        {
            let mut own = Vec::from_iter(rows.clone().map(|row| points[(row, column)]));
            own.sort_unstable_by(f64::total_cmp);
            let keys = rows.clone().map(|row| (row, mixed[(row, column)])).collect();
            assign_by_rank(points, column, keys, &values(column, own));
        }
    }

    /// The rank correlation that was named for two columns.
    pub(super) fn target(&self, a: usize, b: usize) -> Option<f64> {
        target(&self.pairs, a, b)
    }
}

fn normal_cdf(score: f64) -> f64 {
    libm::erfc(-score * FRAC_1_SQRT_2) / 2.0
}

/// Abramowitz and Stegun 26.2.22, and two steps of Newton's method.
fn normal_quantile(probability: f64) -> f64 {
    let tail = probability.min(1.0 - probability).max(1e-9);
    let t = (-2.0 * libm::log(tail)).sqrt();
    let mut score = (2.30753 + 0.27061 * t) / (1.0 + t * (0.99229 + 0.04481 * t)) - t;
    for _ in 0..2 {
        score -= (normal_cdf(score) - tail) * (2.0 * PI).sqrt() * libm::exp(score * score / 2.0);
    }
    score.copysign(probability - 0.5)
}
