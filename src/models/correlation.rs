//! Tensor-product correlation kernels for kriging, and the gradient of their likelihood.
//!
//! Points arrive divided by their ranges. Along one input each kernel is a polynomial times
//! `exp(-decay)`, so a pair of points needs one exponential, not one for each input.

use std::f64::consts::{LN_2, LOG2_E};

use super::kernels::{LANES, NEGLIGIBLE, checkpoint_at, kernels};
use crate::error::{Result, ensure};
use crate::memory::ensure_fits;
use crate::points::Points;
use crate::simd::{Isa, Vector, dispatch, exp2, log2};

/// Inputs whose polynomials can be multiplied without overflow.
const GROUP: usize = 16;
/// Matrices of the size of the correlations that a fit holds at once.
const MATRICES_IN_A_FIT: f64 = 3.0;

kernels! {
    /// The kernels of Roustant, Ginsbourger and Deville (2012), table 1.
    Kernel, "kernel":
    Matern52 = "matern52", Matern32 = "matern32", Gaussian = "gaussian",
    Exponential = "exponential", PowerExponential = "power_exponential"
}

impl Kernel {
    /// The kernel's own argument, held below overflow at a point where the correlation is nil.
    #[inline(always)]
    fn distance<V: Vector>(self, a: V, b: V) -> V {
        let (scale, limit) = match self {
            Self::Matern52 => (5f64.sqrt(), 1e3),
            Self::Matern32 => (3f64.sqrt(), 1e3),
            _ => (1.0, 1e100),
        };
        ((a - b).abs() * V::constant(scale)).min(V::constant(limit))
    }

    /// The polynomial and the decay at distance `s`.
    #[inline(always)]
    fn parts<V: Vector>(self, s: V, power: V) -> (V, V) {
        let one = V::constant(1.0);
        match self {
            Self::Matern52 => (s.mul_add(V::constant(1.0 / 3.0), one).mul_add(s, one), s),
            Self::Matern32 => (one + s, s),
            Self::Gaussian => (one, s * s * V::constant(0.5)),
            Self::Exponential => (one, s),
            Self::PowerExponential => {
                let raised = exp2(power * log2(s));
                (one, s.if_less(V::constant(f64::MIN_POSITIVE), V::constant(0.0), raised))
            }
        }
    }

    /// The derivatives of the log-correlation by the log-range and by the power.
    #[inline(always)]
    fn slopes<V: Vector>(self, s: V, power: V) -> (V, V) {
        let (zero, one, three) = (V::constant(0.0), V::constant(1.0), V::constant(3.0));
        match self {
            Self::Matern52 => (s * s * (one + s) / (s + three).mul_add(s, three), zero),
            Self::Matern32 => (s * s / (one + s), zero),
            Self::Gaussian => (s * s, zero),
            Self::Exponential => (s, zero),
            Self::PowerExponential => {
                let decay = self.parts(s, power).1;
                (power * decay, decay * log2(s) * V::constant(-LN_2))
            }
        }
    }
}

/// A kernel and the points to correlate with.
pub(crate) struct Sites<'a> {
    kernel: Kernel,
    powers: &'a [f64],
    points: &'a Points,
    /// The points by column, each padded so that a vector can be loaded from any row.
    columns: Vec<Vec<f64>>,
}

impl<'a> Sites<'a> {
    pub fn new(kernel: Kernel, points: &'a Points, powers: &'a [f64]) -> Result<Self> {
        ensure(powers.len() == points.d(), "powers", "have one value an input", powers.len())?;
        let padded = |k| points.column(k).chain([0.0; LANES]).collect();
        Ok(Self { kernel, powers, points, columns: (0..points.d()).map(padded).collect() })
    }

    /// The correlations of `others` (rows) with the sites (columns).
    pub fn correlations(&self, others: &Points) -> Result<Vec<f64>> {
        ensure(others.d() == self.points.d(), "x", "have the inputs of the sites", others.d())?;
        self.matrix(others, false)
    }

    /// The correlations of the sites with one another, above the diagonal; the rest is 0.
    pub fn triangle(&self) -> Result<Vec<f64>> {
        self.matrix(self.points, true)
    }

    /// The sums over `i < j` of `(weights[i] weights[j] - inverse[i][j]) dR[i][j]`, with the
    /// derivative by each log-range and by each power. Only upper triangles are read.
    pub fn gradient(
        &self,
        correlations: &[f64],
        inverse: &[f64],
        weights: &[f64],
    ) -> Result<(Vec<f64>, Vec<f64>)> {
        let (n, d) = (self.points.n(), self.points.d());
        let sizes_agree = [correlations.len(), inverse.len(), weights.len()] == [n * n, n * n, n];
        ensure(sizes_agree, "the matrices", "have a row and a column a site", inverse.len())?;
        let mut sums = vec![(0.0, 0.0); d];
        let mut shares = Vec::with_capacity(n + LANES);
        for i in 0..n {
            checkpoint_at(i)?;
            let above = i * n + i + 1..(i + 1) * n;
            let pairs = correlations[above.clone()].iter().zip(&inverse[above]);
            shares.clear();
            shares.extend(
                pairs
                    .zip(&weights[i + 1..])
                    .map(|((r, inverse), w)| r * (weights[i] * w - inverse)),
            );
            shares.resize(shares.len().next_multiple_of(LANES), 0.0);
            dispatch!(isa => self.kernel.specialize(
                #[inline(always)] |kernel| self.add(isa, kernel, i, &shares, &mut sums)
            ));
        }
        Ok(sums.into_iter().unzip())
    }

    fn matrix(&self, others: &Points, above_diagonal: bool) -> Result<Vec<f64>> {
        let (m, n) = (others.n(), self.points.n());
        let bytes = MATRICES_IN_A_FIT * 8.0 * m as f64 * n as f64;
        ensure_fits(format_args!("kriging on {n} rows"), bytes)?;
        let mut matrix = vec![0.0; m * n];
        for (i, (point, row)) in others.rows().zip(matrix.chunks_mut(n)).enumerate() {
            checkpoint_at(i)?;
            let first = if above_diagonal { i + 1 } else { 0 };
            let row = &mut row[first..];
            dispatch!(isa => self.kernel.specialize(
                #[inline(always)] |kernel| self.fill(isa, kernel, point, first, row)
            ));
        }
        Ok(matrix)
    }

    #[inline(always)]
    fn fill<I: Isa>(&self, _: I, kernel: Kernel, point: &[f64], first: usize, row: &mut [f64]) {
        let (zero, one) = (I::F64::constant(0.0), I::F64::constant(1.0));
        for (block, out) in row.chunks_mut(LANES).enumerate() {
            let j = first + block * LANES;
            let mut correlation = one;
            for start in (0..point.len()).step_by(GROUP) {
                let mut total_decay = zero;
                #[allow(clippy::needless_range_loop, reason = "zips are not always inlined")]
                for k in start..point.len().min(start + GROUP) {
                    let sites = I::F64::load(&self.columns[k][j..]);
                    let s = kernel.distance(I::F64::splat(point[k]), sites);
                    let (polynomial, decay) = kernel.parts(s, I::F64::splat(self.powers[k]));
                    correlation = correlation * polynomial;
                    total_decay = total_decay + decay;
                }
                correlation = correlation * exp2(total_decay * I::F64::constant(-LOG2_E));
                correlation = correlation.if_less(I::F64::constant(NEGLIGIBLE), zero, correlation);
            }
            if out.len() == LANES {
                correlation.store(out);
            } else {
                let mut lanes = [0.0; LANES];
                correlation.store(&mut lanes);
                out.copy_from_slice(&lanes[..out.len()]);
            }
        }
    }

    /// Adds the slopes between site `i` and the later ones, each times its share.
    #[inline(always)]
    fn add<I: Isa>(&self, _: I, kernel: Kernel, i: usize, shares: &[f64], sums: &mut [(f64, f64)]) {
        for ((column, &power), sum) in self.columns.iter().zip(self.powers).zip(sums) {
            let (own, power) = (I::F64::splat(column[i]), I::F64::splat(power));
            let (mut by_range, mut by_power) = (I::F64::constant(0.0), I::F64::constant(0.0));
            let later = &column[i + 1..][..shares.len()];
            for block in 0..shares.len() / LANES {
                let share = I::F64::load(&shares[block * LANES..]);
                let s = kernel.distance(own, I::F64::load(&later[block * LANES..]));
                let slopes = kernel.slopes(s, power);
                by_range = slopes.0.mul_add(share, by_range);
                by_power = slopes.1.mul_add(share, by_power);
            }
            sum.0 += by_range.sum();
            sum.1 += by_power.sum();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng::Rng;
    use crate::simd::same_at_every_level;

    fn random(rng: &mut Rng, count: usize) -> Vec<f64> {
        (0..count).map(|_| rng.uniform()).collect()
    }

    fn naive(kernel: Kernel, a: &[f64], b: &[f64], powers: &[f64]) -> f64 {
        let along = |k: usize| {
            let h = (a[k] - b[k]).abs();
            let (s5, s3) = (5f64.sqrt() * h, 3f64.sqrt() * h);
            match kernel {
                Kernel::Matern52 => (1.0 + s5 + s5 * s5 / 3.0) * (-s5).exp(),
                Kernel::Matern32 => (1.0 + s3) * (-s3).exp(),
                Kernel::Gaussian => (-h * h / 2.0).exp(),
                Kernel::Exponential => (-h).exp(),
                Kernel::PowerExponential => (-h.powf(powers[k])).exp(),
            }
        };
        (0..a.len()).map(along).product()
    }

    #[test]
    fn correlations_follow_the_definitions_at_every_block_edge() -> Result<()> {
        let mut rng = Rng::new(1);
        for name in Kernel::NAMES {
            for (n, d) in [(1, 1), (7, 2), (8, 16), (9, 17), (17, 40)] {
                let kernel = Kernel::named(name)?;
                let points = Points::new(random(&mut rng, n * d), d)?;
                let powers = random(&mut rng, d);
                let sites = Sites::new(kernel, &points, &powers)?;
                let full = same_at_every_level(|| sites.correlations(&points).unwrap());
                let triangle = sites.triangle()?;
                for (i, j) in (0..n * n).map(|cell| (cell / n, cell % n)) {
                    let exact = naive(kernel, points.row(i), points.row(j), &powers);
                    assert!((full[i * n + j] / exact - 1.0).abs() < 1e-13, "{name} {n} x {d}");
                    assert_eq!(triangle[i * n + j], if i < j { full[i * n + j] } else { 0.0 });
                }
            }
        }
        Ok(())
    }

    #[test]
    fn distant_points_in_many_dimensions_are_uncorrelated() -> Result<()> {
        let points = Points::from_rows(&[[-1e300; 200], [1e300; 200]])?;
        for name in Kernel::NAMES {
            let kernel = Kernel::named(name)?;
            let sites = Sites::new(kernel, &points, &[2.0; 200])?;
            assert_eq!(sites.correlations(&points)?, [1.0, 0.0, 0.0, 1.0]);
            let (by_range, by_power) = sites.gradient(&sites.triangle()?, &[1.0; 4], &[2.0; 2])?;
            assert_eq!([by_range, by_power], [[0.0; 200]; 2]);
        }
        Ok(())
    }

    #[test]
    fn the_gradient_matches_finite_differences() -> Result<()> {
        let (n, d, step) = (19, 3, 1e-6);
        let mut rng = Rng::new(2);
        let points = Points::new(random(&mut rng, n * d), d)?;
        let (inverse, weights) = (random(&mut rng, n * n), random(&mut rng, n));
        let powers = [0.7, 1.4, 2.0];
        for name in Kernel::NAMES {
            let kernel = Kernel::named(name)?;
            let sites = Sites::new(kernel, &points, &powers)?;
            let triangle = sites.triangle()?;
            let found =
                same_at_every_level(|| sites.gradient(&triangle, &inverse, &weights).unwrap());
            let total = |k: usize, log_range: f64, extra_power: f64| {
                let mut powers = powers;
                powers[k] += extra_power;
                let row = |i: usize| {
                    let mut row = points.row(i).to_vec();
                    row[k] /= log_range.exp();
                    row
                };
                let pairs = (0..n).flat_map(|j| (0..j).map(move |i| (i, j)));
                let share = |i: usize, j: usize| weights[i] * weights[j] - inverse[i * n + j];
                pairs
                    .map(|(i, j)| share(i, j) * naive(kernel, &row(i), &row(j), &powers))
                    .sum::<f64>()
            };
            for k in 0..d {
                let by_range = (total(k, step, 0.0) - total(k, -step, 0.0)) / (2.0 * step);
                let by_power = (total(k, 0.0, step) - total(k, 0.0, -step)) / (2.0 * step);
                assert!((found.0[k] - by_range).abs() < 1e-6, "{name}");
                assert!((found.1[k] - by_power).abs() < 1e-6, "{name}");
            }
        }
        Ok(())
    }
}
