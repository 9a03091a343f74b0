//! Improves a design by moving its points freely within the unit cube.

mod descent;
mod packing;
mod search;
mod starts;
mod target;

use std::time::Duration;

use self::search::{Search, Track};
pub use self::target::Differentiable;
pub(crate) use self::target::Target;
#[cfg(feature = "python")]
pub(crate) use self::target::differences;
use crate::control::unreported;
use crate::criteria::Criterion;
use crate::driver::{Budget, Clock, Driver};
use crate::error::{Result, ensure, ensure_not_negative, ensure_positive};
use crate::history::History;
use crate::points::Points;
use crate::prediction::{self, Inputs, prediction_error};
use crate::rng::{Rng, seed_or_fresh};
use crate::setters::setters;

/// A lower first power of `phi_p` drives the points into the corners, and maximin ends worse.
const FIRST_POWER_PER_FACTOR: f64 = 16.0;
/// The power rises by this factor from stage to stage, up to where `phi_p` is all but 1 / mindist.
const POWER_STEP: f64 = 4.0;
const LAST_POWER: f64 = 2000.0;

/// Descends a criterion by L-BFGS-B to a nearby optimum. The design never gets worse, and is in
/// general no longer a Latin hypercube.
///
/// ```
/// use spacefilling::{Criterion, Points, refine::Refine};
///
/// let start = Points::from_rows(&[[0.1], [0.2], [0.7]])?;
/// let design = Refine::new(&start).criterion(Criterion::Maximin).seed(1).run()?;
/// assert!((design.value - 0.5).abs() < 1e-3);
///
/// let mut off_centre = |x: &Points| x.column(0).map(|x| (x - 0.5).powi(2)).sum::<f64>();
/// assert!(Refine::new(&start).run_with(&mut off_centre)?.value < 1e-9);
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Refine<'a> {
    start: &'a Points,
    /// `None` stands for the prediction error.
    criterion: Option<Criterion>,
    power: Option<f64>,
    delta: f64,
    iterations: usize,
    factorial_starts: bool,
    anneal_moves: usize,
    time_limit: Option<Duration>,
    seed: Option<u64>,
}

/// A refined design.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct RefinedDesign {
    /// The best design that was met.
    pub points: Points,
    /// Its criterion; for maximin, the minimum distance.
    pub value: f64,
    /// The criterion of the design that was given.
    pub initial_value: f64,
    /// Every design that was descended from, the given one first.
    pub starts: Vec<Points>,
    /// The criterion that each of them led to. It is empty for one point that has no criterion.
    pub restart_values: Vec<f64>,
    /// The criterion after each iteration from the best start, and each step of what followed.
    pub history: History,
    /// The seed that was used.
    pub seed: u64,
}

impl<'a> Refine<'a> {
    pub(crate) const DEFAULT_ITERATIONS: usize = 500;

    /// From these points in the unit cube, with the MaxPro criterion.
    pub fn new(start: &'a Points) -> Self {
        Self {
            start,
            criterion: Some(Criterion::default()),
            power: None,
            delta: 0.0,
            iterations: Self::DEFAULT_ITERATIONS,
            factorial_starts: false,
            anneal_moves: 0,
            time_limit: None,
            seed: None,
        }
    }

    setters! {
        /// What to optimise.
        criterion(criterion: impl Into<Criterion>) => criterion = Some(criterion.into());
        /// Maximin descends `phi_p` at rising powers. This is the first, by default `16 d`.
        power(power: f64) => power = Some(power);
        /// The `delta` of [`maxpro`](crate::criteria::maxpro()).
        delta(delta: f64);
        /// The most iterations from each start, and for maximin at each power; 500 by default.
        iterations(iterations: usize);
        /// Also starts from the factorial designs next in size, thinned or augmented.
        factorial_starts(factorial_starts: bool);
        /// Finishes with this many moves of simulated annealing, and descends once more.
        anneal_moves(anneal_moves: usize);
        /// Spends this time, and what the descent leaves of it on other optima. A seed then no
        /// longer fixes the result.
        time_limit(limit: Duration) => time_limit = Some(limit);
        /// Fixes the design. Without a seed, each run draws a fresh one.
        seed(seed: u64) => seed = Some(seed);
    }

    /// Lowers the [`prediction_error`] in place of a criterion, and keeps each column spread.
    pub fn for_prediction(mut self) -> Self {
        self.criterion = None;
        self
    }

    /// Runs the search.
    pub fn run(&self) -> Result<RefinedDesign> {
        self.run_judged(None, None)
    }

    /// Runs the search on this thread, minimising `function` in place of the criterion.
    pub fn run_with(&self, function: &mut impl Differentiable) -> Result<RefinedDesign> {
        self.run_judged(Some(Target::Own(function)), None)
    }

    /// The annealing follows `judge`, if there is one, which then gives the values too.
    pub(crate) fn run_judged<'t>(
        &self,
        own: Option<Target<'t>>,
        judge: Option<Target<'t>>,
    ) -> Result<RefinedDesign> {
        let (seed, n, d) = (self.validate(own.is_some())?, self.start.n(), self.start.d());
        let built_in = |criterion| Target::BuiltIn { criterion, delta: self.delta };
        let Some(target) = own.or(self.criterion.map(built_in)) else {
            return self.predict(judge.is_some(), seed);
        };
        let (powers, has_value) = match target {
            Target::BuiltIn { criterion: Criterion::Maximin, .. } => (self.powers(), n > 1),
            Target::BuiltIn { criterion: Criterion::Discrepancy(_), .. } | Target::Own(_) => {
                (Vec::new(), true)
            }
            Target::BuiltIn { .. } => (Vec::new(), n > 1),
        };
        let clock = Clock::start(self.time_limit);
        let (iterations, rng) = (self.iterations, Rng::new(seed));
        let mut search = Search { target, judge, powers, iterations, clock, rng };
        let (mut track, mut starts) = (search.track(self.start)?, vec![self.start.clone()]);
        let (initial_value, mut restart_values) = (track.value, Vec::new());
        ensure(!initial_value.is_nan(), "criterion", "be a number at the given design", "nan")?;
        if has_value {
            if self.factorial_starts && n > 1 {
                starts.extend(unreported(|| starts::factorial_designs(n, d, &mut search.rng))?);
            }
            track = self.search(&mut search, &starts, &mut restart_values)?;
        }
        let Track { best: points, value, history, .. } = track;
        Ok(RefinedDesign { points, value, initial_value, starts, restart_values, history, seed })
    }

    fn search(&self, search: &mut Search, starts: &[Points], ends: &mut Vec<f64>) -> Result<Track> {
        let clock = search.clock;
        if search.packs() {
            // Among many points, the packing gains more in a second than the descent does.
            search.clock = clock.until(0.5);
        }
        let steps = starts.len() + usize::from(self.anneal_moves > 0);
        let mut track = search.step(0, steps, |search| search.descend_from(&starts[0], true))?;
        ends.push(track.value);
        for (index, start) in starts.iter().enumerate().skip(1) {
            let other = search.step(index, steps, |search| search.descend_from(start, false))?;
            ends.push(other.value);
            track = if search.is_better(other.value, track.value) { other } else { track };
        }
        if self.anneal_moves > 0 {
            search.step(steps - 1, steps, |search| search.anneal(&mut track, self.anneal_moves))?;
            if search.judge.is_none() {
                search.descend(track.best.clone(), &mut track)?;
            }
        }
        search.clock = clock;
        if self.time_limit.is_some() {
            search.hop(&mut track)?;
        }
        Ok(track)
    }

    fn predict(&self, has_judge: bool, seed: u64) -> Result<RefinedDesign> {
        let rule =
            "be off for the criterion prediction, since it would not keep the columns spread";
        ensure(!self.factorial_starts, "factorial_starts", rule, true)?;
        ensure(self.anneal_moves == 0 && !has_judge, "anneal", rule, true)?;
        let work = self.iterations as f64 / Self::DEFAULT_ITERATIONS as f64;
        let (inputs, effort) =
            (Inputs::cube(self.start.d()), Budget { work, time: self.time_limit });
        let (points, value, history) = if self.iterations == 0 {
            (self.start.clone(), prediction_error(self.start)?, History::default())
        } else {
            let found = prediction::Search::free(&inputs).run(self.start.clone(), effort, seed)?;
            (found.points, found.value, found.history)
        };
        let initial_value = history.steps().first().map_or(value, |step| step.value);
        let (starts, restart_values) = (vec![self.start.clone()], vec![value]);
        Ok(RefinedDesign { points, value, initial_value, starts, restart_values, history, seed })
    }

    /// The powers of `phi_p` that stand in for maximin.
    pub(crate) fn powers(&self) -> Vec<f64> {
        let first = self.power.unwrap_or(FIRST_POWER_PER_FACTOR * self.start.d() as f64);
        let next = |&power: &f64| (power < LAST_POWER).then(|| (POWER_STEP * power).max(1.0));
        std::iter::successors(Some(first), next).collect()
    }

    /// Checks every setting, and gives the seed.
    fn validate(&self, is_own: bool) -> Result<u64> {
        self.start.ensure_in_unit_cube("design")?;
        let is = |criterion| !is_own && self.criterion == Some(criterion);
        if let Some(power) = self.power {
            let rule = "be left out unless the criterion is 'maximin'";
            ensure(is(Criterion::Maximin), "power", rule, power)?;
            ensure_positive("power", power)?;
        }
        let rule = "be left out unless the criterion is 'maxpro'";
        ensure(self.delta == 0.0 || is(Criterion::MaxPro), "delta", rule, self.delta)?;
        ensure_not_negative("delta", self.delta)?;
        Driver { time_limit: self.time_limit, ..Driver::default() }.validate()?;
        Ok(seed_or_fresh(self.seed))
    }
}
