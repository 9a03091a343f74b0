//! The variance that a design leaves, averaged over the inputs, and its gradient.
//!
//! With `K` the kernel among the runs and `W` the mean over `u` of `k(x, u) k(u, y)`, it is the
//! prior variance less `trace(inverse(K) W)`. `W` is a closed form in the independent columns,
//! times a mean over the sample in the others.

use super::kernel::Kernel;
use super::matrix::Matrix;
use super::{Inputs, prior};
use crate::control::unreported;
use crate::error::{Error, Result};
use crate::linalg::Inverse;
use crate::memory::ensure_fits;
use crate::points::Points;

/// The variance of a run that is taken for noise. It keeps repeated runs harmless.
const NUGGET: f64 = 1e-5;

pub(super) struct Variance<'a> {
    whole: Kernel,
    /// Of the independent columns.
    integrated: Kernel,
    sampled: Option<(Kernel, &'a Points)>,
    prior: f64,
}

impl<'a> Variance<'a> {
    /// For designs of `n` runs.
    pub fn new(inputs: &'a Inputs, n: usize) -> Result<Self> {
        let factors: Vec<_> = prior::factors(inputs).into_iter().enumerate().collect();
        let (tied, free): (Vec<_>, Vec<_>) =
            factors.iter().cloned().partition(|(column, _)| inputs.axes.contains(column));
        let integrated = free.into_iter().map(|(column, factor)| (column, factor.integrated()));
        let sampled = inputs.sample.as_ref().map(|sample| (Kernel(tied), sample));
        let prior = sampled.as_ref().map_or(1.0, |(kernel, sample)| {
            sample.rows().map(|row| kernel.variance(row)).sum::<f64>() / sample.n() as f64
        });
        let (whole, size) = (Kernel(factors), inputs.sample.as_ref().map_or(0, Points::n));
        let floats = n as f64 * (7 * n + 3 * size) as f64 + (whole.work() * (2 * n + size)) as f64;
        ensure_fits(format_args!("the prediction error of {n} runs"), 8.0 * floats)?;
        Ok(Self { whole, integrated: Kernel(integrated.collect()), sampled, prior })
    }

    /// About how many multiply-adds a gradient takes.
    pub fn work(&self, n: usize) -> f64 {
        let sampled = self
            .sampled
            .as_ref()
            .map_or(0, |(kernel, sample)| sample.n() * (4 * kernel.work() + 2 * n));
        n as f64 * (n * (8 * self.whole.work() + 4 * n) + sampled) as f64
    }

    /// The share of the prior variance that is left. `slopes` gets its gradient.
    pub fn left(&self, points: &Points, slopes: Option<&mut [f64]>) -> Result<f64> {
        let (whole, integrated) = (self.whole.rows(points), self.integrated.rows(points));
        let covariance = whole.matrix(points)?;
        let precision = precision(&covariance)?;
        let free = integrated.matrix(points)?;
        let (mean, sampled) = match &self.sampled {
            None => (free, None),
            Some((kernel, sample)) => {
                let (rows, share) = (kernel.rows(sample), 1.0 / sample.n() as f64);
                let cross = rows.matrix(points)?;
                let mean = cross.transposed_times(&cross)?.times_each(&free, share);
                (mean, Some((rows, cross, free.times_each(&precision, -share))))
            }
        };
        let left = (1.0 - precision.dot(&mean) / self.prior).max(0.0);
        let Some(slopes) = slopes else { return Ok(left) };
        slopes.fill(0.0);
        let weights = precision.transposed_times(&mean.transposed_times(&precision)?)?;
        whole.add_slopes(points, &weights.times_each(&covariance, 1.0), slopes)?;
        integrated.add_slopes(points, &mean.times_each(&precision, -1.0), slopes)?;
        if let Some((rows, cross, weights)) = sampled {
            let weights = cross.transposed()?.transposed_times(&weights)?;
            rows.add_slopes(points, &weights.times_each(&cross, 1.0), slopes)?;
        }
        slopes.iter_mut().for_each(|slope| *slope *= 2.0 / self.prior);
        Ok(left)
    }
}

fn precision(covariance: &Matrix) -> Result<Matrix> {
    let n = covariance.rows();
    let mut inverse = Inverse::new(n);
    let fill = |i, row: &mut [f64]| {
        row[..n].iter_mut().enumerate().for_each(|(j, entry)| *entry = covariance.get(i, j));
        row[i] += NUGGET;
    };
    unreported(|| {
        let failure = || Error::Unsolvable("the runs' covariance cannot be inverted".into());
        inverse.factor(fill)?.ok_or_else(failure)?;
        inverse.invert()
    })?;
    Matrix::from_fn((n, n), |i, j| inverse.get(i, j))
}
