//! Picks the strategy that suits a [`Problem`], and keeps the best of the driver's restarts.

use std::sync::{Mutex, PoisonError};

use super::grouped_objective::grouped_objective;
use super::objective::{Goal, Objective};
use super::outcome::Outcome;
use super::problem::{Kind, Problem, Region};
use super::published::{self, Method};
use super::repair::repair;
use super::rules::Rules;
use super::{region, tuned};
use crate::control::portion;
use crate::criteria::Criterion;
use crate::driver::{Budget, Clock, Driver};
use crate::error::{Result, ensure, ensure_positive};
use crate::points::Points;
use crate::rng::{Rng, task_seed};

/// Every criterion takes time in `n^2`: past this, even one value takes hours.
const MOST_ROWS: usize = 1_000_000;
/// Products over more columns than this leave the range of 64-bit floats.
const MOST_MULTIPLIED_COLUMNS: usize = 1000;
/// The copies of the design and the kernel features that two lanes hold.
const BYTES_PER_VALUE: usize = 256;

/// The settings that [`OptimalLhs`](super::OptimalLhs) shares with the designs in a space.
#[derive(Clone, Debug)]
pub(crate) struct Search {
    pub driver: Driver,
    /// None stands for the default search.
    pub methods: Vec<Method>,
    pub rules: Rules,
    pub lattices: bool,
}

impl Default for Search {
    fn default() -> Self {
        let (driver, methods, rules) = Default::default();
        Self { driver, methods, rules, lattices: true }
    }
}

/// The methods of a builder that has a [`Search`] and a seed.
macro_rules! search_setters {
    () => {
        $crate::setters::setters! {
            /// Scales the work of the default search, from 1e-4 to 1e4.
            effort(effort: f64) => search.driver.effort = effort;
            /// Spends this time in place of a fixed amount of work, so a seed no longer fixes the
            /// result. A [`Method`](crate::optimize::Method) stops there if it has not ended.
            time_limit(limit: std::time::Duration) => search.driver.time_limit = Some(limit);
            /// Runs the whole search this many times, and keeps the best.
            restarts(restarts: usize) => search.driver.restarts = restarts;
            /// Makes each of this many equal blocks of consecutive rows Latin too, and optimises
            /// the blocks with the whole.
            slices(slices: usize) => search.rules.slices = Some(slices);
            /// Makes the leading rows Latin at each of these rising counts, and optimises each
            /// stage with the whole. Counts that each divide the next always work.
            nested(sizes: &[usize]) => search.rules.nested = sizes.to_vec();
            /// Holds the correlation of any two columns, in the unit cube, within this limit. If
            /// the search cannot, its error says what it reached.
            max_correlation(limit: f64) => search.rules.max_correlation = Some(limit);
            /// Whether the search may start from a lattice, which it does with two factors and for
            /// maximin. That gives better values, but may put the runs on a few lines. On by default.
            lattices(lattices: bool) => search.lattices = lattices;
            /// Fixes the design, on any number of threads. Without a seed, each run draws a fresh one.
            seed(seed: u64) => seed = Some(seed);
        }

        /// Uses a published search, which cannot meet constraints, in place of the default.
        /// Several run in turn.
        pub fn method(mut self, method: impl Into<$crate::optimize::Method>) -> Self {
            self.search.methods.push(method.into());
            self
        }
    };
}
pub(crate) use search_setters;

/// Gives the problem of the restart that has this seed.
type Draw<'a, 'p> = &'a (dyn Fn(u64) -> Result<Problem<'p>> + Sync);

/// The first restart is the run that the seed alone gives, so more restarts never do worse.
pub(crate) fn restart_seed(seed: u64, restart: usize) -> u64 {
    if restart == 0 { seed } else { task_seed(seed, restart as u64) }
}

/// Refuses a design that is too large to search, before any work is done.
pub(crate) fn ensure_searchable(n: usize, d: usize) -> Result<()> {
    Points::ensure_size(n, d, BYTES_PER_VALUE)?;
    ensure(n <= MOST_ROWS, "n", format_args!("be at most {MOST_ROWS} to be optimised"), n)
}

impl Search {
    /// Refuses a setting, or a design of this size, before any work is done.
    pub fn validate(&self, n: usize, d: usize) -> Result<()> {
        ensure_searchable(n, d)?;
        self.driver.validate()?;
        let effort = self.driver.effort;
        let rule = "be left at 1 with a method, whose own iterations set the work";
        ensure(effort == 1.0 || self.methods.is_empty(), "effort", rule, effort)?;
        self.methods.iter().try_for_each(Method::validate)?;
        self.rules.validate(n)
    }

    /// The best design of all restarts. Its value is by [`Problem::value`], or the user's own.
    pub fn solve(&self, problem: &Problem, goal: Goal, seed: u64) -> Result<Outcome> {
        let rule = "be left out when there are constraints, which swaps alone cannot meet";
        ensure(problem.region.is_none() || self.methods.is_empty(), "method", rule, "one")?;
        Ok(self.solve_each(&|_| Ok(problem.clone()), problem.region.is_none(), goal, seed)?.0)
    }

    /// The same with its start, where each restart has one of its own. It counts the swaps of all.
    pub(super) fn solve_each(
        &self,
        draw: Draw,
        parallel: bool,
        goal: Goal,
        seed: u64,
    ) -> Result<(Outcome, Points)> {
        let best = Mutex::new(None::<(Outcome, Points, usize)>);
        let once = |restart, effort, goal: Goal<'_>| {
            let seed = restart_seed(seed, restart);
            let problem = draw(seed)?;
            let mut found = (self.run(&problem, goal, effort, seed)?, problem.start, restart);
            let mut best = best.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(other) = best.take() {
                let swaps = found.0.swaps + other.0.swaps;
                // Restarts end in any order, so a tie goes by the index.
                found =
                    if (found.0.rank, restart) < (other.0.rank, other.2) { found } else { other };
                found.0.swaps = swaps;
            }
            *best = Some(found);
            Ok(())
        };
        match goal {
            Goal::BuiltIn(criterion) => {
                let once = |restart, effort| once(restart, effort, Goal::BuiltIn(criterion));
                self.driver.side_by_side(parallel, once)?;
            }
            mut own => {
                self.driver.in_turn(|restart, effort| once(restart, effort, own.reborrow()))?
            }
        }
        let (outcome, start, _) = best.into_inner().ok().flatten().expect("one restart");
        Ok((outcome, start))
    }

    /// One restart, by the strategy that suits the problem.
    fn run(&self, problem: &Problem, goal: Goal, effort: Budget, seed: u64) -> Result<Outcome> {
        if let Goal::BuiltIn(criterion) = goal {
            ensure_suits(criterion, problem.start.d())?;
        }
        if let Some(region) = problem.region {
            return region::run(problem, region, goal, effort, seed);
        }
        let rules = &problem.rules;
        if rules.distinct || rules.max_correlation.is_some() {
            return self.swap_and_repair(problem, goal, effort, seed);
        }
        let is_phi_p = matches!(goal, Goal::BuiltIn(Criterion::PhiP(_)));
        if is_phi_p && problem.fixed > 1 && self.methods.is_empty() {
            // One close pair of fixed rows drowns all else. Row moves leave such pairs out.
            let (pool, admit) = (problem.start.clone(), &|_: &mut Points| Ok(Vec::new()));
            let cube = Region { axes: Vec::new(), quotas: Vec::new(), pool, admit };
            return region::run(problem, &cube, goal, effort, seed);
        }
        self.swap(problem, goal, effort, seed)
    }

    /// For rules that would bar too many swaps from the start. It first runs free of them, which
    /// often keeps them anyway; else it goes on within them, from the nearest design that does.
    fn swap_and_repair(
        &self,
        problem: &Problem,
        mut goal: Goal,
        effort: Budget,
        seed: u64,
    ) -> Result<Outcome> {
        let clock = Clock::start(effort.time);
        let rules = Rules { distinct: false, max_correlation: None, ..problem.rules.clone() };
        let lattices = problem.lattices && problem.rules.distinct;
        let free = Problem { rules, lattices, ..problem.clone() };
        let found =
            portion(0.0..0.5, || self.swap(&free, goal.reborrow(), effort.times_time(0.5), seed))?;
        if problem.miss(&found.points)? == 0.0 {
            return Ok(found);
        }
        let start = portion(0.5..0.7, || {
            let (points, rng) = (found.points.clone(), &mut Rng::for_task(seed, u64::MAX - 1));
            repair(problem, &free, points, goal.criterion(), effort.times_time(0.25), rng)
        })?;
        let rest = Budget { work: effort.work * 0.5, time: clock.left() };
        let bound = Problem { start, is_shuffled: false, ..problem.clone() };
        Ok(found.then(portion(0.7..1.0, || self.swap(&bound, goal, rest, seed))?))
    }

    /// Arranges the values of each column. The result is never worse than the start.
    fn swap(&self, problem: &Problem, goal: Goal, effort: Budget, seed: u64) -> Result<Outcome> {
        let (methods, rng) = (&self.methods[..], Rng::for_task(seed, 0));
        let clock = Clock::start(effort.time);
        let unmoved = || Outcome::at(problem.start.clone());
        match goal {
            Goal::BuiltIn(criterion) => {
                // In one dimension, a swap only renames two points.
                let outcome = if problem.free_rows() < 2 || problem.start.d() == 1 {
                    unmoved()
                } else if methods.is_empty() {
                    let mut problem = problem.clone();
                    problem.rules.varied_radii = drifts_to_a_sphere(&problem, criterion);
                    return tuned::run(&problem, criterion, effort, seed);
                } else {
                    let is_whole = problem.rules.groups(problem.start.n()).is_none();
                    let maximin = criterion == Criterion::Maximin && is_whole;
                    let mut objective = grouped_objective(problem, criterion);
                    published::run(methods, problem, &mut *objective, maximin, clock, rng)?
                };
                let (value, rank) = problem.score(criterion, &outcome.points)?;
                Ok(Outcome { value, rank, ..outcome })
            }
            Goal::Own(mut objective) => {
                let outcome = if problem.free_rows() < 2 {
                    unmoved()
                } else if methods.is_empty() {
                    tuned::run_with(problem, &mut objective, effort, rng)?
                } else {
                    published::run(methods, problem, &mut objective, false, clock, rng)?
                };
                let value = objective.value(&outcome.points)?;
                Ok(Outcome { value, rank: [problem.miss(&outcome.points)?, value], ..outcome })
            }
        }
    }
}

/// Whether a new design under the default criterion is small enough for that to mislead a model.
/// From ten rows a column, kriging found a bowl in every design tried.
fn drifts_to_a_sphere(problem: &Problem, criterion: Criterion) -> bool {
    let continuous = problem.measured.iter().filter(|&&kind| kind == Kind::Continuous).count();
    let is_new = problem.is_shuffled && problem.fixed == 0;
    let is_small =
        continuous >= 3 && (continuous + 2..10 * continuous).contains(&problem.start.n());
    criterion == Criterion::default() && is_new && is_small
}

fn ensure_suits(criterion: Criterion, d: usize) -> Result<()> {
    match criterion {
        Criterion::Maximin => Ok(()),
        Criterion::PhiP(p) => ensure_positive("p", p),
        _ => {
            let rule = format_args!("be at most {MOST_MULTIPLIED_COLUMNS} for {criterion}");
            ensure(d <= MOST_MULTIPLIED_COLUMNS, "d", rule, d)
        }
    }
}
