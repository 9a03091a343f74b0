//! Validated `n x d` points.

use std::ops::{Index, Range};

use crate::control::checkpoint;
use crate::error::{Error, Result, ensure, ensure_at_least};
use crate::memory::ensure_fits;
use crate::rng::Rng;
use crate::simd::{Vector, dispatch};

/// At least one point in at least one dimension, all finite, stored row by row.
///
/// ```
/// use spacefilling::Points;
///
/// let points = Points::from_rows(&[[0.1, 0.9], [0.6, 0.4]])?;
/// assert_eq!((points.n(), points.d()), (2, 2));
/// assert_eq!(points[(1, 0)], 0.6);
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Points {
    values: Vec<f64>,
    d: usize,
}

impl Points {
    /// Takes `values` as rows of `d` coordinates.
    pub fn new(values: Vec<f64>, d: usize) -> Result<Self> {
        Self::named("points", values, d)
    }

    /// As [`Points::new`], with errors that blame `argument`.
    pub(crate) fn named(argument: &'static str, values: Vec<f64>, d: usize) -> Result<Self> {
        ensure(d > 0 && !values.is_empty(), argument, "have a row and a column", "an empty array")?;
        let count = values.len();
        let rule = format_args!("be whole rows of {d} values");
        ensure(count.is_multiple_of(d), argument, rule, format_args!("{count} values"))?;
        let points = Self { values, d };
        // The quick test first: this runs for each of a million designs in a screening.
        if !all(&points.values, f64::is_finite) {
            points.ensure_all(argument, "be finite", |_, x| x.is_finite())?;
        }
        Ok(points)
    }

    /// Copies rows of equal length.
    pub fn from_rows<R: AsRef<[f64]>>(rows: &[R]) -> Result<Self> {
        let d = rows.first().map_or(0, |row| row.as_ref().len());
        let mut values = Vec::new();
        for (i, row) in rows.iter().map(AsRef::as_ref).enumerate() {
            let found = format_args!("{d} values in row 0 and {} in row {i}", row.len());
            ensure(row.len() == d, "points", "have rows of equal length", found)?;
            values.extend_from_slice(row);
        }
        Self::new(values, d)
    }

    /// For values that the crate made itself, and so knows to be valid.
    pub(crate) fn trusted(values: Vec<f64>, d: usize) -> Self {
        debug_assert!(!values.is_empty() && values.len().is_multiple_of(d));
        Self { values, d }
    }

    /// Independent uniform points in the unit cube.
    pub(crate) fn uniform(n: usize, d: usize, rng: &mut Rng) -> Result<Self> {
        let mut values = vec![0.0; n * d];
        for chunk in values.chunks_mut(1 << 20) {
            checkpoint()?;
            chunk.fill_with(|| rng.uniform());
        }
        Ok(Self::trusted(values, d))
    }

    /// Checks a requested size, given the bytes that the job takes for each coordinate.
    pub(crate) fn ensure_size(n: usize, d: usize, bytes_per_value: usize) -> Result<()> {
        ensure_at_least("n", n, 1)?;
        ensure_at_least("d", d, 1)?;
        let bytes = n as f64 * d as f64 * bytes_per_value as f64;
        ensure_fits(format_args!("a design of n = {n} by d = {d}"), bytes)
    }

    /// The number of points.
    pub fn n(&self) -> usize {
        self.values.len() / self.d
    }

    /// The number of dimensions.
    pub fn d(&self) -> usize {
        self.d
    }

    /// Point `i`. Panics if there is none, as indexing does.
    pub fn row(&self, i: usize) -> &[f64] {
        &self.values[i * self.d..][..self.d]
    }

    /// The points in order.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        self.values.chunks_exact(self.d)
    }

    /// Coordinate `k` of every point. Panics if there is none, as indexing does.
    pub fn column(&self, k: usize) -> impl ExactSizeIterator<Item = f64> + Clone {
        self.rows().map(move |row| row[k])
    }

    /// All coordinates, row by row.
    pub fn as_slice(&self) -> &[f64] {
        &self.values
    }

    /// All coordinates, row by row, without a copy.
    pub fn into_vec(self) -> Vec<f64> {
        self.values
    }

    pub(crate) fn as_mut_slice(&mut self) -> &mut [f64] {
        &mut self.values
    }

    pub(crate) fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.values[i * self.d..][..self.d]
    }

    pub(crate) fn rows_mut(&mut self) -> impl Iterator<Item = &mut [f64]> {
        self.values.chunks_exact_mut(self.d)
    }

    /// These rows, in the rising order of their values in column `k`.
    pub(crate) fn rows_by_value(&self, rows: Range<usize>, k: usize) -> Vec<usize> {
        let mut rows = Vec::from_iter(rows);
        rows.sort_by(|&a, &b| self[(a, k)].total_cmp(&self[(b, k)]));
        rows
    }

    /// Whether two points share a coordinate.
    pub(crate) fn has_ties(&self) -> bool {
        (0..self.d).any(|k| self.sorted_column(k).windows(2).any(|pair| pair[0] == pair[1]))
    }

    pub(crate) fn sorted_column(&self, k: usize) -> Vec<f64> {
        let mut values: Vec<f64> = self.column(k).collect();
        values.sort_unstable_by(f64::total_cmp);
        values
    }

    /// The given rows, in the given order. There must be at least one.
    pub(crate) fn select(&self, rows: &[usize]) -> Self {
        let mut values = Vec::with_capacity(rows.len() * self.d);
        rows.iter().for_each(|&i| values.extend_from_slice(self.row(i)));
        Self::trusted(values, self.d)
    }

    /// The points times `scale`; a power of two rounds nothing.
    pub(crate) fn scaled(&self, scale: f64) -> Self {
        Self::trusted(self.values.iter().map(|x| x * scale).collect(), self.d)
    }

    pub(crate) fn ensure_columns(
        &self,
        argument: &'static str,
        other: &str,
        d: usize,
    ) -> Result<()> {
        let rule = format_args!("have as many columns as {other} ({d})");
        ensure(self.d == d, argument, rule, self.d)
    }

    /// Whether every coordinate lies in `[0, 1]`.
    pub fn in_unit_cube(&self) -> bool {
        in_unit_interval(&self.values)
    }

    pub(crate) fn ensure_in_unit_cube(&self, argument: &'static str) -> Result<()> {
        if self.in_unit_cube() {
            return Ok(());
        }
        self.ensure_all(argument, "lie in the unit cube", |_, x| (0.0..=1.0).contains(&x))
    }

    /// The least and the greatest value of each column.
    pub fn bounds(&self) -> (Vec<f64>, Vec<f64>) {
        let (mut lower, mut upper) = (self.row(0).to_vec(), self.row(0).to_vec());
        for row in self.rows() {
            for (k, &x) in row.iter().enumerate() {
                (lower[k], upper[k]) = (Vector::min(lower[k], x), Vector::max(upper[k], x));
            }
        }
        (lower, upper)
    }

    /// Maps the box from `lower` to `upper`, which must hold every point, to the unit cube.
    pub fn to_unit_cube(&self, lower: &[f64], upper: &[f64]) -> Result<Self> {
        for side in [lower, upper] {
            let rule = format_args!("have a value for each of the {} columns", self.d);
            ensure(side.len() == self.d, "bounds", rule, side.len())?;
        }
        for (k, (low, high)) in lower.iter().zip(upper).enumerate() {
            let ordered = low < high && low.is_finite() && high.is_finite();
            let found = format_args!("({low}, {high}) for column {k}");
            ensure(ordered, "bounds", "be finite with lower < upper", found)?;
        }
        self.ensure_all("points", "lie within bounds", |k, x| lower[k] <= x && x <= upper[k])?;
        // Halves, so that a range as wide as the floats themselves does not overflow.
        let fraction = |x: f64, low: f64, high: f64| match high - low {
            f64::INFINITY => (x / 2.0 - low / 2.0) / (high / 2.0 - low / 2.0),
            range => (x - low) / range,
        };
        let scaled = self.rows().flat_map(|row| {
            row.iter().enumerate().map(move |(k, &x)| fraction(x, lower[k], upper[k]))
        });
        Ok(Self::trusted(scaled.collect(), self.d))
    }

    /// Maps each column's own range to `[0, 1]`. A constant column is an error.
    pub fn rescaled(&self) -> Result<Self> {
        let (lower, upper) = self.bounds();
        if let Some(k) = (0..self.d).find(|&k| lower[k] == upper[k]) {
            return Err(Error::Unsolvable(format!(
                "column {k} is constant ({}), so it cannot be rescaled to the unit cube: \
                 give bounds or leave the column out",
                lower[k]
            )));
        }
        self.to_unit_cube(&lower, &upper)
    }

    fn ensure_all(
        &self,
        argument: &'static str,
        rule: &str,
        holds: impl Fn(usize, f64) -> bool,
    ) -> Result<()> {
        for (i, row) in self.rows().enumerate() {
            if let Some(k) = (0..self.d).find(|&k| !holds(k, row[k])) {
                let found = format_args!("{} at row {i}, column {k}", row[k]);
                return Err(Error::invalid(argument, rule, found));
            }
        }
        Ok(())
    }
}

impl Index<(usize, usize)> for Points {
    type Output = f64;

    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.row(row)[column]
    }
}

/// The place in the unit interval of one stratum, or level, out of `count`.
pub(crate) fn centre(stratum: usize, count: usize) -> f64 {
    (stratum as f64 + 0.5) / count as f64
}

/// The stratum, or level, out of `count` that a place in the unit interval belongs to.
pub(crate) fn stratum(place: f64, count: usize) -> usize {
    ((place * count as f64) as usize).min(count - 1)
}

/// False for NaN.
pub(crate) fn in_unit_interval(values: &[f64]) -> bool {
    all(values, |x| (0.0..=1.0).contains(&x))
}

/// Counts, with no early exit, so that the loop vectorises.
fn all(values: &[f64], holds: impl Fn(f64) -> bool) -> bool {
    dispatch!(_isa => values.iter().map(|&x| u64::from(!holds(x))).sum::<u64>() == 0)
}
