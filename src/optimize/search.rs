//! The one driver. It checks the settings, picks the strategy that suits a [`Problem`], shares
//! the work among the restarts, and keeps the best.

use std::time::{Duration, Instant};

use super::budget::Effort;
use super::grouped_objective::grouped_objective;
use super::objective::{Goal, NeverNan};
use super::outcome::{OptimizedDesign, Outcome};
use super::problem::{Kind, Problem, Region};
use super::published::{self, Method};
use super::repair::repair;
use super::rules::Rules;
use super::{region, tuned};
use crate::control::{checkpoint, portion};
use crate::criteria::Criterion;
use crate::error::{Result, ensure, ensure_at_least, ensure_positive};
use crate::points::Points;
use crate::rng::{Rng, task_seed};
use crate::threads;

/// Every criterion takes time in `n^2`: past this, even one value takes hours.
const MOST_ROWS: usize = 1_000_000;
/// So many take a quarter of an hour at a millisecond each, and one long search does better.
pub(crate) const MOST_RESTARTS: usize = 1_000_000;
/// Products over more columns than this leave the range of 64-bit floats.
const MOST_MULTIPLIED_COLUMNS: usize = 1000;
/// The copies of the design and the kernel features that two lanes hold.
const BYTES_PER_VALUE: usize = 256;

/// How hard to search, and by which methods.
#[derive(Clone, Debug)]
pub(crate) struct Search {
    /// None stands for the default search.
    pub methods: Vec<Method>,
    pub effort: f64,
    pub time_limit: Option<Duration>,
    pub restarts: usize,
}

impl Default for Search {
    fn default() -> Self {
        Self { methods: Vec::new(), effort: 1.0, time_limit: None, restarts: 1 }
    }
}

/// Gives the problem of the restart that has this seed.
type Draw<'a, 'p> = &'a (dyn Fn(u64) -> Result<Problem<'p>> + Sync);

/// The first restart is the run that the seed alone gives, so more restarts never do worse.
pub(crate) fn restart_seed(seed: u64, restart: usize) -> u64 {
    if restart == 0 { seed } else { task_seed(seed, restart as u64) }
}

pub(crate) fn ensure_time_limit(seconds: f64) -> Result<()> {
    let rule = "be above 0 and at most 1e9 seconds";
    ensure(seconds > 0.0 && seconds <= 1e9, "time_limit", rule, seconds)
}

impl Search {
    /// Refuses a setting, or a design of this size, before any work is done.
    pub fn check(&self, n: usize, d: usize) -> Result<()> {
        Points::ensure_size(n, d, BYTES_PER_VALUE)?;
        ensure(n <= MOST_ROWS, "n", format_args!("be at most {MOST_ROWS} to be optimised"), n)?;
        self.validate()
    }

    pub fn validate(&self) -> Result<()> {
        let effort = self.effort;
        ensure((1e-4..=1e4).contains(&effort), "effort", "be from 1e-4 to 1e4", effort)?;
        let rule = "be left at 1 with a time_limit, which sets the work instead";
        ensure(effort == 1.0 || self.time_limit.is_none(), "effort", rule, effort)?;
        let rule = "be left at 1 with a method, whose own iterations set the work";
        ensure(effort == 1.0 || self.methods.is_empty(), "effort", rule, effort)?;
        ensure_time_limit(self.time_limit.map_or(1.0, |limit| limit.as_secs_f64()))?;
        ensure_at_least("restarts", self.restarts, 1)?;
        let rule = format_args!("be at most {MOST_RESTARTS}");
        ensure(self.restarts <= MOST_RESTARTS, "restarts", rule, self.restarts)?;
        self.methods.iter().try_for_each(Method::validate)
    }

    /// The best design of all restarts. Its value is by [`Problem::value`], or the user's own.
    pub fn solve(&self, problem: &Problem, goal: Goal, seed: u64) -> Result<OptimizedDesign> {
        self.check(problem.start.n(), problem.start.d())?;
        let rule = "be left out when there are constraints, which swaps alone cannot meet";
        ensure(problem.region.is_none() || self.methods.is_empty(), "method", rule, "one")?;
        self.restart(&|_| Ok(problem.clone()), problem.region.is_none(), goal, seed)
    }

    /// The same, where each restart has a start of its own.
    pub(super) fn solve_each(&self, draw: Draw, goal: Goal, seed: u64) -> Result<OptimizedDesign> {
        self.restart(draw, true, goal, seed)
    }

    fn restart(
        &self,
        draw: Draw,
        parallel: bool,
        mut goal: Goal,
        seed: u64,
    ) -> Result<OptimizedDesign> {
        let parallel = parallel && self.restarts > 1 && matches!(goal, Goal::BuiltIn(_));
        let at_once = if parallel { threads::available().min(self.restarts) } else { 1 };
        let share = 1.0 / self.restarts.div_ceil(at_once) as f64;
        let effort = (self.time_limit)
            .map_or(Effort::Scale(self.effort), |limit| Effort::Time(limit.mul_f64(share)));
        let once = |restart, goal: Goal<'_>| {
            let seed = restart_seed(seed, restart);
            let problem = draw(seed)?;
            Ok((self.run(&problem, goal, effort, seed)?, problem.start))
        };
        let deadline = self.time_limit.map(|limit| Instant::now() + limit);
        let (mut best, mut swaps_tried) = (None::<(Outcome, Points)>, 0);
        for (batch, first) in (0..self.restarts).step_by(at_once).enumerate() {
            let count = at_once.min(self.restarts - first);
            let span = batch as f64 * share..(batch + 1) as f64 * share;
            let found = portion(span, || match &mut goal {
                &mut Goal::BuiltIn(criterion) => threads::map(count, true, |offset| {
                    once(first + offset, Goal::BuiltIn(criterion))
                }),
                Goal::Own(own) => Ok(vec![once(first, Goal::Own(&mut NeverNan(&mut **own)))?]),
            })?;
            for found in found {
                swaps_tried += found.0.swaps;
                if best.as_ref().is_none_or(|best| found.0.rank < best.0.rank) {
                    best = Some(found);
                }
            }
            checkpoint()?;
            if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                break;
            }
        }
        let (Outcome { points, value, rank, history, lattice, .. }, initial) =
            best.expect("one restart");
        Ok(OptimizedDesign { points, value, initial, history, swaps_tried, seed, lattice, rank })
    }

    /// One restart, by the strategy that suits the problem.
    fn run(&self, problem: &Problem, goal: Goal, effort: Effort, seed: u64) -> Result<Outcome> {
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

    /// For rules that would hem a search in from the start. It first runs free of them, which
    /// often keeps them anyway; else it goes on within them, from the nearest design that does.
    fn swap_and_repair(
        &self,
        problem: &Problem,
        mut goal: Goal,
        effort: Effort,
        seed: u64,
    ) -> Result<Outcome> {
        let started = Instant::now();
        let rules = Rules { distinct: false, max_correlation: None, ..problem.rules.clone() };
        let lattices = problem.lattices && problem.rules.distinct;
        let free = Problem { rules, lattices, ..problem.clone() };
        let found =
            portion(0.0..0.5, || self.swap(&free, goal.reborrow(), effort.share(1.0, 0.5), seed))?;
        if problem.miss(&found.points)? == 0.0 {
            return Ok(found);
        }
        let criterion = if let Goal::BuiltIn(criterion) = goal { Some(criterion) } else { None };
        let start = portion(0.5..0.7, || {
            let (points, rng) = (found.points.clone(), &mut Rng::for_task(seed, u64::MAX - 1));
            repair((problem, &free), points, criterion, effort.share(1.0, 0.25), rng)
        })?;
        let rest = effort.time().map_or(effort.share(0.5, 1.0), |time| {
            Effort::Time(time.saturating_sub(started.elapsed()))
        });
        let bound = Problem { start, is_shuffled: false, ..problem.clone() };
        Ok(found.then(portion(0.7..1.0, || self.swap(&bound, goal, rest, seed))?))
    }

    /// Arranges the values of each column. The result is never worse than the start.
    fn swap(&self, problem: &Problem, goal: Goal, effort: Effort, seed: u64) -> Result<Outcome> {
        let (methods, rng) = (&self.methods[..], Rng::for_task(seed, 0));
        let deadline = effort.time().map(|limit| Instant::now() + limit);
        let unmoved = || Outcome::at(problem.start.clone());
        match goal {
            Goal::BuiltIn(criterion) => {
                // In one dimension, a swap only renames two points.
                let outcome = if problem.free_rows() < 2 || problem.start.d() == 1 {
                    unmoved()
                } else if methods.is_empty() {
                    let rules = Rules {
                        varied_radii: drifts_to_a_sphere(problem, criterion),
                        ..problem.rules.clone()
                    };
                    return tuned::run(
                        &Problem { rules, ..problem.clone() },
                        criterion,
                        effort,
                        seed,
                    );
                } else {
                    let is_whole = problem.rules.groups(problem.start.n()).is_none();
                    let maximin = criterion == Criterion::Maximin && is_whole;
                    let mut objective = grouped_objective(problem, criterion);
                    published::run(methods, problem, &mut *objective, maximin, deadline, rng)?
                };
                let (value, rank) = problem.score(criterion, &outcome.points)?;
                Ok(Outcome { value, rank, ..outcome })
            }
            Goal::Own(objective) => {
                let outcome = if problem.free_rows() < 2 {
                    unmoved()
                } else if methods.is_empty() {
                    tuned::run_with(problem, objective, effort, rng)?
                } else {
                    published::run(methods, problem, objective, false, deadline, rng)?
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
