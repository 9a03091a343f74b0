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
    let waves: Vec<_> = (0..d).map(|k| centred_waves(points.column(k))).collect();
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

/// For each value, the cosines and then the sines of its multiples, less their means.
fn centred_waves(values: impl ExactSizeIterator<Item = f64>) -> Vec<Block<f32>> {
    let (mut waves, mut sums) = (vec![Block::default(); values.len()], [0.0; 2 * MULTIPLES]);
    for (wave, x) in waves.iter_mut().zip(values) {
        let (sine, cosine) = libm::sincosf(std::f32::consts::TAU * x.fract() as f32);
        let mut power = (cosine, sine);
        for a in 0..MULTIPLES {
            (*wave.lane_mut(a), *wave.lane_mut(MULTIPLES + a)) = power;
            power = (power.0 * cosine - power.1 * sine, power.0 * sine + power.1 * cosine);
        }
        sums.iter_mut().enumerate().for_each(|(lane, sum)| *sum += f64::from(wave.lane(lane)));
    }
    let means = sums.map(|sum| (sum / waves.len() as f64) as f32);
    for wave in &mut waves {
        means.iter().enumerate().for_each(|(lane, mean)| *wave.lane_mut(lane) -= mean);
    }
    waves
}

#[inline(always)]
fn largest_square<I: Isa>(_: I, first: &[Block<f32>], second: &[Block<f32>]) -> f32 {
    let mut sums = [I::F32::splat(0.0); 2 * MULTIPLES];
    for row in 0..first.len() {
        for (lane, sum) in sums.iter_mut().enumerate() {
            *sum = I::F32::splat(first[row].lane(lane)).mul_add(second[row].get(), *sum);
        }
    }
    let (mut largest, mut cos, mut sin) = (0.0, [0.0; 2 * MULTIPLES], [0.0; 2 * MULTIPLES]);
    for a in 0..MULTIPLES {
        sums[a].store(&mut cos);
        sums[MULTIPLES + a].store(&mut sin);
        for b in 0..MULTIPLES {
            let (cc, cs, sc, ss) = (cos[b], cos[MULTIPLES + b], sin[b], sin[MULTIPLES + b]);
            let rising = (cc + ss) * (cc + ss) + (sc - cs) * (sc - cs);
            let falling = (cc - ss) * (cc - ss) + (sc + cs) * (sc + cs);
            largest = f32::max(largest, f32::max(rising, falling));
        }
    }
    largest
}
