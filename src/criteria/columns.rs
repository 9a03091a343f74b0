//! How two columns depend on each other, at worst.

use super::distance::ensure_pairs;
use crate::control::checkpoint;
use crate::error::Result;
use crate::points::Points;
use crate::simd::{Block, Isa, Vector, dispatch};

/// The greatest whole multiple of a column that [`stripes`] tries: half the lanes of a vector.
const MULTIPLES: usize = 8;
/// The share of random designs that [`stripes`] puts above one, at most.
const FALSE_ALARMS: f64 = 1e-3;

/// Pearson's correlation between every two columns. A constant column has none.
pub(crate) struct Correlations {
    /// The points, with each column centred and of length one.
    pub standard: Points,
    /// `d` by `d`, with zeros on the diagonal.
    pub matrix: Vec<f64>,
}

impl Correlations {
    pub fn new(points: &Points) -> Result<Self> {
        let (n, d) = (points.n() as f64, points.d());
        crate::memory::ensure_fits(
            format_args!("a correlation of d = {d}"),
            32.0 * (d as f64).powi(2),
        )?;
        let (mut standard, (lower, upper)) = (points.clone(), points.bounds());
        for k in 0..d {
            // Brought near one first, so that no square overflows.
            let size = if lower[k] < upper[k] { upper[k].max(-lower[k]) } else { f64::INFINITY };
            let mean = points.column(k).map(|x| x / size).sum::<f64>() / n;
            let centred = |x: f64| x / size - mean;
            let square: f64 = points.column(k).map(|x| centred(x) * centred(x)).sum();
            let scale = if square > 0.0 { square.sqrt().recip() } else { 0.0 };
            standard.as_mut_slice()[k..]
                .iter_mut()
                .step_by(d)
                .for_each(|x| *x = centred(*x) * scale);
        }
        let mut matrix = vec![0.0; d * d];
        for (k, line) in matrix.chunks_exact_mut(d).enumerate() {
            if standard.as_slice().len() > 10_000 {
                checkpoint()?;
            }
            for row in standard.rows() {
                line.iter_mut().zip(row).for_each(|(sum, x)| *sum += row[k] * x);
            }
            line[k] = 0.0;
        }
        Ok(Self { standard, matrix })
    }

    pub fn largest(&self) -> f64 {
        self.matrix.iter().fold(0.0, |largest, r| r.abs().max(largest)).min(1.0)
    }
}

/// The largest absolute correlation of two columns.
pub(super) fn max_correlation(points: &Points) -> Result<f64> {
    ensure_pairs(points)?;
    Ok(Correlations::new(points)?.largest())
}

/// How closely two columns `u` and `v` keep to the lines `a u + b v = c` modulo one, for the worst
/// pair and small whole `a` and `b`, as a multiple of what random points seldom reach.
///
/// It is the modulus of the covariance of `exp(2 pi i a u)` and `exp(2 pi i b v)`, which unlike
/// the plain mean is zero on a full grid. Its limit is that of Rayleigh's test.
pub(super) fn stripes(points: &Points) -> Result<f64> {
    ensure_pairs(points)?;
    let (n, d) = (points.n(), points.d());
    let waves: Vec<_> = (0..d).map(|k| dispatch!(isa => centred_waves(isa, points, k))).collect();
    let mut worst = 0.0;
    for (first, second) in (0..d).flat_map(|k| (0..k).map(move |l| (k, l))) {
        if n > 1000 || (second == 0 && d > 30) {
            checkpoint()?;
        }
        worst =
            f32::max(worst, dispatch!(isa => largest_square(isa, &waves[first], &waves[second])));
    }
    let tests = (d * (d - 1) * MULTIPLES * MULTIPLES).max(1) as f64;
    Ok((f64::from(worst) / n as f64 / libm::log(tests / FALSE_ALARMS)).sqrt())
}

/// For each value of column `k`, the cosines and then the sines of its multiples, less their means.
#[inline(always)]
fn centred_waves<I: Isa>(_: I, points: &Points, k: usize) -> Vec<Block<f32>> {
    let (lanes, half) = (I::F32::lane_numbers(), I::F32::splat(MULTIPLES as f32));
    let multiples = lanes.if_less(half, lanes, lanes - half) + I::F32::splat(1.0);
    let phases = lanes.if_less(half, I::F32::splat(0.25), I::F32::splat(0.0));
    let (mut waves, mut sum) = (vec![Block::default(); points.n()], I::F32::splat(0.0));
    for row in 0..waves.len() {
        let turns = I::F32::splat(points[(row, k)].fract() as f32).mul_add(multiples, phases);
        let wave = sine_of_turns(turns);
        waves[row].set(wave);
        sum = sum + wave;
    }
    let mean = sum / I::F32::splat(waves.len() as f32);
    for wave in &mut waves {
        wave.set(wave.get::<I::F32>() - mean);
    }
    waves
}

/// `sin(2 pi x)`, by its series within a quarter turn.
#[inline(always)]
fn sine_of_turns<V: Vector<Scalar = f32>>(x: V) -> V {
    // Adding this rounds to an integer.
    let (rounder, half) = (V::splat(12_582_912.0), V::splat(0.5));
    let x = x - ((x + rounder) - rounder);
    let angle = x.min(half - x).max(V::splat(-0.5) - x) * V::splat(std::f32::consts::TAU);
    let mut series = V::splat(0.0);
    for divisor in [-39_916_800.0, 362_880.0, -5040.0, 120.0, -6.0, 1.0] {
        series = series.mul_add(angle * angle, V::splat(1.0 / divisor));
    }
    series * angle
}

#[inline(always)]
fn largest_square<I: Isa>(_: I, first: &[Block<f32>], second: &[Block<f32>]) -> f32 {
    let (zero, second) = (I::F32::splat(0.0), &second[..first.len()]);
    let mut sums = [[0.0; 2 * MULTIPLES]; 2 * MULTIPLES];
    // Four at a time stay in the registers of AVX2.
    for start in [0, 4, 8, 12] {
        let mut four = [zero; 4];
        for row in 0..first.len() {
            for at in 0..4 {
                let own = I::F32::splat(first[row].lane(start + at));
                four[at] = own.mul_add(second[row].get(), four[at]);
            }
        }
        for at in 0..4 {
            four[at].store(&mut sums[start + at]);
        }
    }
    let mut largest = [0.0; MULTIPLES];
    for a in 0..MULTIPLES {
        let (cos, sin) = (&sums[a], &sums[MULTIPLES + a]);
        for b in 0..MULTIPLES {
            let (cc, cs, sc, ss) = (cos[b], cos[MULTIPLES + b], sin[b], sin[MULTIPLES + b]);
            let rising = (cc + ss) * (cc + ss) + (sc - cs) * (sc - cs);
            let falling = (cc - ss) * (cc - ss) + (sc + cs) * (sc + cs);
            largest[b] = Vector::max(largest[b], Vector::max(rising, falling));
        }
    }
    largest.into_iter().fold(0.0, Vector::max)
}
