//! The inverse of a correlation matrix, for Dmax and the prediction error: built in `O(n^3)`, and
//! kept up to date in `O(n^2)`.
//!
//! Everything is a sum of multiples of rows, so the zeros of a short range cost nothing.

use crate::control::report;
use crate::error::Result;
use crate::simd::{Aligned, Isa, Vector, dispatch};

const LANES: usize = 8;
/// Columns that one pass over the rows keeps in registers.
const STRIP: usize = 4 * LANES;
/// Less variance than this, given the other points, is lost in rounding.
const LEAST_PIVOT: f64 = 1e-13;

/// A row, and what it is multiplied by.
type Term = (usize, f64);

pub(crate) struct Inverse {
    n: usize,
    /// The length of a row, with its padding of zeros.
    stride: usize,
    values: Aligned<f64>,
    terms: Vec<Term>,
    /// The inverse times the correlations of the last candidate.
    weights: Aligned<f64>,
    /// The variance of the last candidate, given the design.
    variance: f64,
    leaving: Aligned<f64>,
}

impl Inverse {
    pub fn bytes(n: usize) -> f64 {
        (n as f64 + 8.0) * (n as f64 + STRIP as f64) * size_of::<f64>() as f64
    }

    pub fn new(n: usize) -> Self {
        let stride = n.next_multiple_of(STRIP);
        Self {
            n,
            stride,
            values: Aligned::zeros(n * stride),
            terms: Vec::with_capacity(n),
            weights: Aligned::zeros(stride),
            variance: 1.0,
            leaving: Aligned::zeros(stride),
        }
    }

    /// Factors a matrix as `U' D U` and gives its log-determinant, or None unless it is positive
    /// definite. `fill(i, row)` writes row `i`. Only [`Inverse::invert`] may follow.
    pub fn factor(&mut self, fill: impl Fn(usize, &mut [f64])) -> Result<Option<f64>> {
        let (n, stride) = (self.n, self.stride);
        let mut log_determinant = 0.0;
        // Row i becomes that of `D U`, from the diagonal on.
        for i in 0..n {
            report(i as f64 / n as f64)?;
            let (done, rest) = self.values.split_at_mut(i * stride);
            let row = &mut rest[..stride];
            fill(i, row);
            row[n..].fill(0.0);
            let above = done.chunks_exact(stride).enumerate().filter(|(_, row)| row[i] != 0.0);
            self.terms.clear();
            self.terms.extend(above.map(|(k, row)| (k, -row[i] / row[k])));
            dispatch!(isa => add_rows(isa, row, i, done, &self.terms));
            if row[i] < LEAST_PIVOT {
                return Ok(None);
            }
            log_determinant += libm::log(row[i]);
        }
        Ok(Some(log_determinant))
    }

    /// Turns the factors into the inverse, from the last row up (Takahashi's recurrence).
    pub fn invert(&mut self) -> Result<()> {
        let (n, stride) = (self.n, self.stride);
        for i in (0..n).rev() {
            report(1.0 - i as f64 / n as f64)?;
            let (upper, done) = self.values.split_at_mut((i + 1) * stride);
            let row = &mut upper[i * stride..];
            let pivot = row[i];
            let right = row[i + 1..n].iter().enumerate().filter(|&(_, &value)| value != 0.0);
            self.terms.clear();
            self.terms.extend(right.map(|(k, value)| (k, -value / pivot)));
            row.fill(0.0);
            dispatch!(isa => add_rows(isa, row, i + 1, done, &self.terms));
            let terms = self.terms.iter().map(|&(k, factor)| factor * row[i + 1 + k]);
            row[i] = 1.0 / pivot + terms.sum::<f64>();
            for (below, &value) in done.chunks_exact_mut(stride).zip(&row[i + 1..]) {
                below[i] = value;
            }
        }
        Ok(())
    }

    /// One entry, after [`Inverse::invert`].
    pub fn get(&self, row: usize, column: usize) -> f64 {
        self.values[row * self.stride + column]
    }

    /// The row that a candidate had best replace, and what that multiplies the determinant by.
    ///
    /// With an `anchor`, the candidate's correlations are given less those of that row.
    pub fn best_exchange(&mut self, correlations: &[f64], anchor: Option<usize>) -> (usize, f64) {
        let linked = correlations.iter().copied().enumerate().filter(|&(_, value)| value != 0.0);
        self.terms.clear();
        self.terms.extend(linked);
        self.weights.fill(0.0);
        dispatch!(isa => add_rows(isa, &mut self.weights, 0, &self.values, &self.terms));
        let explained: f64 = self.terms.iter().map(|&(k, value)| value * self.weights[k]).sum();
        self.variance = anchor.map_or(1.0, |row| -2.0 * correlations[row]) - explained;
        if let Some(row) = anchor {
            self.weights[row] += 1.0;
        }
        let mut best = (0, f64::NEG_INFINITY);
        for (row, weight) in self.weights[..self.n].iter().enumerate() {
            let gain = self.values[row * self.stride + row] * self.variance + weight * weight;
            if gain > best.1 {
                best = (row, gain);
            }
        }
        best
    }

    /// Puts the last candidate in the place of `row`: one update removes, another adds.
    pub fn exchange(&mut self, row: usize) {
        let stride = self.stride;
        self.leaving.copy_from_slice(&self.values[row * stride..][..stride]);
        let (diagonal, own_weight) = (self.leaving[row], self.weights[row]);
        let share = own_weight / diagonal;
        let variance = self.variance + own_weight * share;
        for (weight, leaving) in self.weights.iter_mut().zip(self.leaving.iter()) {
            *weight -= share * leaving;
        }
        self.weights[row] = -1.0;
        let updates = [(&*self.leaving, -1.0 / diagonal), (&*self.weights, 1.0 / variance)];
        dispatch!(isa => add_outer_products(isa, &mut self.values, updates));
        // Set outright, since what rounding leaves of a large old row could swamp the new one.
        for other in 0..self.n {
            let value = -self.weights[other] / variance;
            self.values[row * stride + other] = value;
            self.values[other * stride + row] = value;
        }
    }
}

/// Adds multiples of `rows` to `sum`, from column `first` on. Columns before it may be spoilt.
#[inline(always)]
fn add_rows<I: Isa>(_: I, sum: &mut [f64], first: usize, rows: &[f64], terms: &[Term]) {
    let stride = sum.len();
    // A few rows at a time, so that the processor can follow and prefetch each of them.
    for terms in terms.chunks(16) {
        for start in (first / STRIP * STRIP..stride).step_by(STRIP) {
            let strip = &mut sum[start..][..STRIP];
            let mut parts = [I::F64::splat(0.0); STRIP / LANES];
            for (at, part) in parts.iter_mut().enumerate() {
                *part = I::F64::load(&strip[at * LANES..]);
            }
            for &(row, factor) in terms {
                let (row, factor) = (&rows[row * stride + start..][..STRIP], I::F64::splat(factor));
                for (at, part) in parts.iter_mut().enumerate() {
                    *part = I::F64::load(&row[at * LANES..]).mul_add(factor, *part);
                }
            }
            for (at, part) in parts.into_iter().enumerate() {
                part.store(&mut strip[at * LANES..]);
            }
        }
    }
}

/// Adds `scale * vector * vector'` for both pairs.
#[inline(always)]
fn add_outer_products<I: Isa>(_: I, matrix: &mut [f64], updates: [(&[f64], f64); 2]) {
    let [(first, first_scale), (second, second_scale)] = updates;
    // Far from the moved point the factors dwindle, and subnormal floats are very slow.
    const NEGLIGIBLE: f64 = 1e-30;
    for (i, row) in matrix.chunks_exact_mut(first.len()).enumerate() {
        let factors = (first[i] * first_scale, second[i] * second_scale);
        if factors.0.abs() < NEGLIGIBLE && factors.1.abs() < NEGLIGIBLE {
            continue;
        }
        let factors = (I::F64::splat(factors.0), I::F64::splat(factors.1));
        let vectors = first.chunks_exact(LANES).zip(second.chunks_exact(LANES));
        for (part, (first, second)) in row.chunks_exact_mut(LANES).zip(vectors) {
            let removed = I::F64::load(first).mul_add(factors.0, I::F64::load(part));
            I::F64::load(second).mul_add(factors.1, removed).store(part);
        }
    }
}
