//! The largest distance from any place to a design, and designs that lower it.

mod climb;
mod region;
mod starts;
mod survey;
mod voronoi;

use std::time::Duration;

use self::climb::Population;
use self::region::Region;
use self::starts::{lattice, near};
use self::survey::Survey;
use crate::control::{portion, report, unreported};
use crate::driver::{Clock, Driver};
use crate::error::Result;
use crate::generate::lhs::random_lhs;
use crate::geometry::{KdTree, ensure_distinct, safe_scale};
use crate::optimize::search::ensure_searchable;
use crate::points::{Points, centre};
use crate::rng::{Rng, seed_or_fresh};
use crate::select::{Greedy, augment};
use crate::setters::setters;
use crate::threads;

/// At effort one: the nanoseconds to spend, and the most descents.
const WORK: f64 = 2.5e9;
const MOST_DESCENTS: f64 = 40.0;
/// Descents that run side by side. Half of them start near the best design of earlier batches.
const BATCH: usize = 4;
/// The least and the usual steps of a descent.
const STEPS: [f64; 2] = [40.0, 250.0];
/// A step is this over the power, of the way that a run is pulled.
const LENGTH: f64 = 1.5;
const MOMENTUM: f64 = 0.85;
/// The share of a time limit that is kept for the last descent.
const LAST_SHARE: f64 = 0.2;
const MOST_CONTRACTIONS: usize = 10;

/// The largest distance from a place to its nearest point. Lower is better.
///
/// The places are the `candidates`, or else the whole unit cube. For the cube, the result is exact
/// in up to three dimensions. In more it is the largest that a search finds, so never too high.
///
/// ```
/// use spacefilling::{Points, minimax::fill_distance};
///
/// let points = Points::from_rows(&[[0.25, 0.5], [0.75, 0.5]])?;
/// assert!((fill_distance(&points, None)? - 0.25f64.hypot(0.5)).abs() < 1e-12);
/// # Ok::<(), spacefilling::Error>(())
/// ```
pub fn fill_distance(points: &Points, candidates: Option<&Points>) -> Result<f64> {
    let Some(candidates) = candidates else {
        points.ensure_in_unit_cube("points")?;
        return Region::Cube.fill_distance(points);
    };
    candidates.ensure_columns("candidates", "the design", points.d())?;
    let scale = safe_scale(points).min(safe_scale(candidates));
    let tree = KdTree::new(candidates, scale)?;
    Ok(Region::Candidates(&tree).fill_distance(&points.scaled(scale))? / scale)
}

/// Searches for the design with the least [`fill_distance`] (Johnson, Moore and Ylvisaker 1990).
///
/// From each of many starts, it descends the sum of a rising power of the distances to the
/// vertices of the Voronoi cells, or to the candidates.
///
/// ```
/// let design = spacefilling::minimax::Minimax::new(4, 2).effort(0.1).seed(1).run()?;
/// assert!((design.value - 0.125f64.sqrt()).abs() < 1e-3, "one run in each quarter");
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Minimax<'a> {
    n: usize,
    d: usize,
    candidates: Option<&'a Points>,
    driver: Driver,
    seed: Option<u64>,
}

/// A design that leaves no place far from a run.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct MinimaxDesign {
    /// The best design that was found.
    pub points: Points,
    /// Its [`fill_distance`].
    pub value: f64,
    /// The seed that was used.
    pub seed: u64,
}

impl<'a> Minimax<'a> {
    /// `n` runs for the unit cube of `d` factors.
    pub fn new(n: usize, d: usize) -> Self {
        Self { n, d, candidates: None, driver: Driver::default(), seed: None }
    }

    /// `n` runs for these candidates, measured as given. The runs need not be candidates.
    pub fn among(candidates: &'a Points, n: usize) -> Self {
        Self { candidates: Some(candidates), ..Self::new(n, candidates.d()) }
    }

    setters! {
        /// Scales the work, from 1e-4 to 1e4.
        effort(effort: f64) => driver.effort = effort;
        /// Spends this time in place of a fixed amount of work, so a seed no longer fixes the result.
        time_limit(limit: Duration) => driver.time_limit = Some(limit);
        /// Fixes the design, on any number of threads. Without a seed, each run draws a fresh one.
        seed(seed: u64) => seed = Some(seed);
    }

    /// Runs the search.
    pub fn run(&self) -> Result<MinimaxDesign> {
        let (n, d, seed) = (self.n, self.d, seed_or_fresh(self.seed));
        ensure_searchable(n, d)?;
        self.driver.validate()?;
        let clock = Clock::start(self.driver.time_limit);
        let Some(candidates) = self.candidates else {
            if n > 1 && d > 1 {
                return self.search(Region::Cube, seed, clock);
            }
            let values = (0..n * d).map(|at| centre(at / d, n));
            let points = Points::trusted(values.collect(), d);
            return Ok(MinimaxDesign { value: fill_distance(&points, None)?, points, seed });
        };
        ensure_distinct("n", n, candidates)?;
        let scale = safe_scale(candidates);
        let found =
            self.search(Region::Candidates(&KdTree::new(candidates, scale)?), seed, clock)?;
        let points = found.points.scaled(scale.recip());
        Ok(MinimaxDesign { points, value: found.value / scale, seed })
    }

    fn search(&self, region: Region, seed: u64, clock: Clock) -> Result<MinimaxDesign> {
        let Driver { effort, time_limit: limit, .. } = self.driver;
        let (population, step_work) = region.work(self.n, self.d);
        let affordable = WORK * effort / step_work;
        let steps =
            if limit.is_some() { STEPS[1] } else { (affordable / 2.0).clamp(STEPS[0], STEPS[1]) };
        let descents = (affordable / steps - 1.0)
            .min(MOST_DESCENTS * effort * (1.0 + self.n as f64 / 10.0))
            .max(1.0) as usize;
        let descent = Descent { region, population, steps, clock: clock.until(1.0 - LAST_SHARE) };
        let judged = |points: Points| -> Result<MinimaxDesign> {
            Ok(MinimaxDesign { value: unreported(|| region.fill_distance(&points))?, points, seed })
        };
        let better = |a: MinimaxDesign, b: MinimaxDesign| if b.value < a.value { b } else { a };
        let (mut best, mut made) = (None::<MinimaxDesign>, 0);
        while made == 0 || descent.clock.progress().map_or(made < descents, |spent| spent < 1.0) {
            let count =
                if limit.is_some() { threads::available() } else { BATCH.min(descents - made) };
            let done =
                |made| clock.progress().unwrap_or(made as f64 / (descents + 1) as f64).min(1.0);
            let found = portion(done(made)..done(made + count), || {
                threads::map(count, true, |index| {
                    let (task, rng) =
                        (made + index, &mut Rng::for_task(seed, (made + index) as u64));
                    let (start, power) = match &best {
                        Some(best) if task % 2 == 1 => (near(&best.points, best.value, rng), 10.0),
                        _ => (unreported(|| self.start(region, rng))?, 4.0),
                    };
                    // A low first power evens the design out, and a high one keeps its quirks.
                    let power = power * libm::pow(5.0, rng.uniform().powi(2));
                    let moved = judged(descent.run(start.clone(), [power, 500.0], rng)?)?;
                    // Among a few candidates, the start may be the best there is.
                    Ok(if self.candidates.is_some() {
                        better(moved, judged(start)?)
                    } else {
                        moved
                    })
                })
            })?;
            (best, made) = (best.into_iter().chain(found).reduce(better), made + count);
        }
        let best = best.expect("there was a descent");
        // The weights of so high a power need every far place.
        let powers = if region.is_exact(self.d) { [100.0, 1e5] } else { [50.0, 1000.0] };
        let steps = if descents > 8 { 4.0 * steps } else { steps };
        let last = Descent { steps, clock, ..descent };
        let moved = portion(made as f64 / (made + 1) as f64..1.0, || {
            last.run(best.points.clone(), powers, &mut Rng::new(seed))
        })?;
        let mut best = better(best, judged(moved)?);
        // Where the corners far outnumber the population, the descent leaves the runs too far out.
        for _ in 0..if region.is_exact(self.d) { 0 } else { MOST_CONTRACTIONS } {
            let closer = best.points.as_slice().iter().map(|x| 0.5 + 0.7 * (x - 0.5));
            let closer = judged(Points::trusted(closer.collect(), self.d))?;
            if closer.value >= best.value {
                break;
            }
            best = closer;
        }
        Ok(best)
    }

    fn start(&self, region: Region, rng: &mut Rng) -> Result<Points> {
        let Region::Candidates(tree) = region else {
            let lattice = (rng.below(2) == 0).then(|| lattice(self.n, self.d, rng)).flatten();
            return lattice.map_or_else(|| random_lhs(self.n, self.d, false, rng), Ok);
        };
        // Far from each other, so that no outlying candidate is left without a run.
        let first = tree.points.select(&[rng.below(tree.points.n())]);
        Ok(augment(&first, self.n - 1, &tree.points, Greedy::default())?.points)
    }
}

/// Steps with momentum. A line search would not do, since vertices come and go.
#[derive(Clone, Copy)]
struct Descent<'a> {
    region: Region<'a>,
    population: usize,
    steps: f64,
    /// It takes fewer steps if it must, to end in time.
    clock: Clock,
}

impl Descent<'_> {
    fn run(&self, mut points: Points, [first, last]: [f64; 2], rng: &mut Rng) -> Result<Points> {
        let (d, clock) = (points.d(), Clock::start(self.clock.left()));
        let (lower, upper) = match self.region {
            Region::Cube => (vec![0.0; d], vec![1.0; d]),
            Region::Candidates(tree) => tree.points.bounds(),
        };
        let mut population = Population::new(self.population, Rng::new(rng.bits()));
        let (mut velocity, mut usual) = (vec![0.0; points.as_slice().len()], None);
        for step in 0.. {
            for (at, (x, speed)) in points.as_mut_slice().iter_mut().zip(&velocity).enumerate() {
                *x = (*x + speed).clamp(lower[at % d], upper[at % d]);
            }
            let done = (f64::from(step) / self.steps).max(clock.progress().unwrap_or(0.0));
            if done >= 1.0 || usual == Some(0.0) {
                break;
            }
            report(done)?;
            let power = first * libm::pow(last / first, done);
            let mut survey = match usual {
                Some(usual) => Survey::weighted(&points, usual, power),
                None => Survey::new(&points),
            };
            unreported(|| self.region.survey(&mut survey, &mut population))?;
            usual = Some(survey.largest);
            // Each run's own weight scales its step, as its curvature would.
            let least = 1e-3 * survey.weights.iter().sum::<f64>() / points.n() as f64 + 1e-300;
            for (at, (speed, pull)) in velocity.iter_mut().zip(&survey.pulls).enumerate() {
                *speed =
                    MOMENTUM * *speed + LENGTH / power * pull / (survey.weights[at / d] + least);
            }
        }
        Ok(points)
    }
}
