//! Maximum entropy designs.

#[cfg(test)]
mod tests;

use super::strauss::radius;
use crate::control::{portion, report, unreported};
use crate::error::{Error, Result, ensure_positive};
use crate::geometry::{Columns, SquaredDistance, TILE, each, padded, store_tile};
use crate::history::{History, Step};
use crate::linalg::Inverse;
use crate::memory::ensure_fits;
use crate::points::Points;
use crate::rng::{Rng, seed_or_fresh};
use crate::setters::setters;
use crate::simd::{Isa, Vector, dispatch};

/// A smaller factor on the determinant may be no more than rounding.
const LEAST_GAIN: f64 = 1.0 + 1e-12;
/// A greater factor ends a near-singularity, which had cost the inverse many of its digits.
const DAMAGING_GAIN: f64 = 1e5;

/// A design that maximises the determinant of its correlation matrix (Shewry and Wynn 1987).
///
/// Two points that are `r` ranges apart have the spherical correlation `1 - 1.5 r + 0.5 r^3`, or
/// none beyond one range. Each iteration draws a candidate, anywhere or near a point, and
/// exchanges it for the point whose removal then leaves the greatest determinant, if that gains.
///
/// Above three dimensions the model need not give a positive definite matrix. No exchange is
/// made that would lose definiteness, and a start without it is an [`Error::Unsolvable`].
///
/// ```
/// let design = spacefilling::generate::Dmax::new(20, 2).correlation_range(0.9).seed(1).run()?;
/// assert!(design.value > design.initial_value);
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Dmax {
    n: usize,
    d: usize,
    correlation_range: Option<f64>,
    iterations: usize,
    seed: Option<u64>,
}

/// A maximum entropy design, and how it was found.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct DmaxDesign {
    /// The design.
    pub points: Points,
    /// The uniform points that the search started from.
    pub initial: Points,
    /// The range that was given or chosen.
    pub correlation_range: f64,
    /// The number of candidates that was given or chosen.
    pub iterations: usize,
    /// The natural logarithm of the determinant, computed afresh from `points`.
    pub value: f64,
    /// The same for `initial`.
    pub initial_value: f64,
    /// The log-determinant at the start and after each iteration.
    pub history: History,
    /// The seed that was used.
    pub seed: u64,
}

impl Dmax {
    /// `n` runs of `d` factors.
    pub fn new(n: usize, d: usize) -> Self {
        Self {
            n,
            d,
            correlation_range: None,
            iterations: n.saturating_mul(20).max(1000),
            seed: None,
        }
    }

    setters! {
        /// The distance beyond which points are uncorrelated. By default, one that suits the size.
        correlation_range(range: f64) => correlation_range = Some(range);
        /// The number of candidates to try, by default 20 for each run and at least 1000.
        iterations(iterations: usize);
        /// Fixes the design. Without a seed, each run draws a fresh one.
        seed(seed: u64) => seed = Some(seed);
    }

    /// Runs the search.
    pub fn run(&self) -> Result<DmaxDesign> {
        let (n, d) = (self.n, self.d);
        Points::ensure_size(n, d, 3 * size_of::<f64>())?;
        let bytes = Inverse::bytes(n) + 24.0 * (n + TILE) as f64 * d as f64;
        ensure_fits(format_args!("a Dmax design of n = {n} by d = {d}"), bytes)?;
        let range = self.correlation_range.unwrap_or_else(|| radius::for_correlation(n, d));
        ensure_positive("correlation_range", range)?;
        let seed = seed_or_fresh(self.seed);
        let mut rng = Rng::new(seed);
        // Every place is as good for one point, and the centre is the one that users expect.
        let (initial, iterations) = match n {
            1 => (Points::trusted(vec![0.5; d], d), 0),
            _ => (Points::uniform(n, d, &mut rng)?, self.iterations),
        };

        // In passes over the matrix, each factorisation or inversion costs about n / 4.
        let setup = 0.25 * n as f64 / (0.75 * n as f64 + iterations as f64);
        let mut search = Search::new(initial.clone(), range);
        let initial_value = portion(0.0..setup, || search.factor())?;
        portion(setup..2.0 * setup, || search.inverse.invert())?;
        let history = portion(2.0 * setup..1.0 - setup, || {
            search.improve(initial_value, iterations, &mut rng)
        })?;
        let value = portion(1.0 - setup..1.0, || search.factor())?;
        Ok(DmaxDesign {
            points: search.points,
            initial,
            correlation_range: range,
            iterations: self.iterations,
            value,
            initial_value,
            history,
            seed,
        })
    }
}

/// The spherical correlation between a position and every point of a design.
struct Spherical {
    columns: Columns,
    range: f64,
}

impl Spherical {
    /// Writes a value for each point, and meaningless ones up to the end of the last tile.
    fn correlate(&self, position: &[f64], correlations: &mut [f64]) {
        dispatch!(isa => self.kernel(isa, position, correlations));
    }

    #[inline(always)]
    fn kernel<I: Isa>(&self, _: I, position: &[f64], correlations: &mut [f64]) {
        let (one, half) = (I::F64::splat(1.0), I::F64::splat(0.5));
        for tile in 0..self.columns.tiles() {
            let squared = self.columns.meet::<SquaredDistance, I::F64>(position, tile);
            let ratio = each!(|squared| (squared.sqrt() / I::F64::splat(self.range)).min(one));
            // 1 - 1.5 r + 0.5 r^3, in a form that is never negative.
            let values = each!(|ratio| (one - ratio) * (one - ratio) * ratio.mul_add(half, one));
            store_tile(values, &mut correlations[tile * TILE..]);
        }
    }
}

struct Search {
    points: Points,
    model: Spherical,
    inverse: Inverse,
    /// Room for the correlations of a candidate and of its nearest point.
    scratch: [Vec<f64>; 2],
}

impl Search {
    fn new(points: Points, range: f64) -> Self {
        let (model, inverse) =
            (Spherical { columns: Columns::new(&points), range }, Inverse::new(points.n()));
        let scratch = [(); 2].map(|()| vec![0.0; padded(points.n())]);
        Self { points, model, inverse, scratch }
    }

    fn best_exchange(&mut self, candidate: &[f64]) -> (usize, f64) {
        let [correlations, nearest] = &mut self.scratch;
        self.model.correlate(candidate, correlations);
        let correlations = &mut correlations[..self.points.n()];
        // Next to a point, the variance is a small difference of numbers near 1. Measured from
        // that point, it is made of small numbers and keeps its digits.
        let close = (0..correlations.len()).filter(|&row| correlations[row] > 0.9);
        let anchor = close.max_by(|&a, &b| correlations[a].total_cmp(&correlations[b]));
        if let Some(row) = anchor {
            self.model.correlate(self.points.row(row), nearest);
            correlations.iter_mut().zip(nearest).for_each(|(own, other)| *own -= *other);
        }
        self.inverse.best_exchange(correlations, anchor)
    }

    fn factor(&mut self) -> Result<f64> {
        let fill = |row, values: &mut [f64]| self.model.correlate(self.points.row(row), values);
        self.inverse.factor(fill)?.ok_or_else(|| {
            Error::Unsolvable(format!(
                "the correlation matrix of {} points in {} dimensions is not positive definite \
                 with correlation_range = {:?}: use a smaller range or fewer points",
                self.points.n(),
                self.points.d(),
                self.model.range
            ))
        })
    }

    fn improve(&mut self, mut value: f64, iterations: usize, rng: &mut Rng) -> Result<History> {
        let (n, d) = (self.points.n(), self.points.d());
        let between_reports = (1_000_000 / (n * (n + d))).clamp(1, 256);
        let mut source = Candidates::new(n, d);
        let mut candidate = vec![0.0; d];
        let mut history = History::default();
        history.record(Step { iteration: 0, value, temperature: 0.0, acceptance: 0.0 });
        let mut updates = 0;
        for iteration in 1..=iterations {
            if iteration % between_reports == 0 {
                report(iteration as f64 / iterations as f64)?;
            }
            let kind = source.draw(&self.points, &mut candidate, rng);
            let (row, gain) = self.best_exchange(&candidate);
            let taken = gain > LEAST_GAIN;
            let rise = if taken { libm::log(gain) } else { 0.0 };
            source.learn(kind, rise);
            if taken {
                self.inverse.exchange(row);
                self.model.columns.set(row, &candidate);
                self.points.row_mut(row).copy_from_slice(&candidate);
                value += rise;
                updates += 1;
                if gain > DAMAGING_GAIN || updates >= 8 * n + 64 {
                    value = unreported(|| self.factor())?;
                    unreported(|| self.inverse.invert())?;
                    updates = 0;
                }
            }
            let (iteration, acceptance) = (iteration as u64, f64::from(u8::from(taken)));
            history.record(Step { iteration, value, temperature: 0.0, acceptance });
        }
        Ok(history)
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Anywhere,
    Nearby,
}

/// Candidates from anywhere fill the large gaps; those near a point then even out the rest.
struct Candidates {
    /// The recent gain of each kind, which sets how often it is drawn.
    rewards: [f64; 2],
    /// The greatest shift along an axis, tuned so that about a quarter of the shifts gain.
    step: f64,
    widest_step: f64,
}

impl Candidates {
    fn new(n: usize, d: usize) -> Self {
        let step = 0.5 * libm::pow(n as f64, -1.0 / d as f64);
        Self { rewards: [0.1, 0.01], step, widest_step: step }
    }

    fn draw(&self, points: &Points, candidate: &mut [f64], rng: &mut Rng) -> Kind {
        let [anywhere, nearby] = self.rewards.map(|reward| reward + 1e-100);
        if rng.uniform() < (anywhere / (anywhere + nearby)).clamp(0.1, 0.9) {
            candidate.fill_with(|| rng.uniform());
            return Kind::Anywhere;
        }
        for (new, old) in candidate.iter_mut().zip(points.row(rng.below(points.n()))) {
            // Reflected in the faces: clamping would make many runs share the values 0 and 1.
            let shifted = (old + self.step * (2.0 * rng.uniform() - 1.0)).abs();
            *new = shifted.min(2.0 - shifted);
        }
        Kind::Nearby
    }

    fn learn(&mut self, kind: Kind, rise: f64) {
        let reward = &mut self.rewards[kind as usize];
        *reward += (rise - *reward) / 32.0;
        if let Kind::Nearby = kind {
            let factor = if rise > 0.0 { 1.04 } else { 0.985 };
            self.step = (self.step * factor).clamp(1e-3 * self.widest_step, self.widest_step);
        }
    }
}
