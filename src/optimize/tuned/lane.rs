//! The two plans that one thread may follow.

use std::ops::RangeInclusive;

use super::anneal::{Schedule, anneal};
use super::mover::{Mover, OneAtATime};
use super::tabu::Tabu;
use super::window::Window;
use super::{nets, periodic};
use crate::criteria::Criterion;
use crate::criteria::definition::{Definition, Separable};
use crate::criteria::list::with_definition;
use crate::driver::{Budget, Stages};
use crate::error::Result;
use crate::optimize::outcome::Outcome;
use crate::optimize::pair_objective::objective_of;
use crate::optimize::problem::Problem;
use crate::optimize::rules::groups::Groups;
use crate::optimize::walk::Walk;
use crate::points::Points;
use crate::rng::Rng;

/// With more rows, single precision loses a swap's change to rounding.
const MOST_SINGLE_ROWS: usize = 1024;
/// Ranking the generators takes time in the square of this.
const MOST_LATTICE_COLUMNS: usize = 500;
/// At 300 x 20, a random start draws level with a net at about this many rounds.
const MOST_NET_ROUNDS: f64 = 50.0;
/// Each new minimum distance takes `O(n^2 d)` to confirm, so it is followed only this far.
const MOST_WATCHED_ROWS: usize = 400;
/// Shorter runs cannot afford the colder schedule.
const LEAST_WIDE_ROUNDS: f64 = 2000.0;

pub(super) struct Lane<'a> {
    problem: &'a Problem<'a>,
    criterion: Criterion,
    /// Whether the window follows the criterion itself, or only a stand-in.
    is_exact: bool,
    single_precision: bool,
    groups: Option<Groups>,
}

impl<'a> Lane<'a> {
    pub fn new(problem: &'a Problem, criterion: Criterion) -> Self {
        fn limits<D: Definition>(_: D) -> (bool, usize) {
            (D::Separable::IS_EXACT, D::Separable::MOST_SINGLE_COLUMNS)
        }
        let (is_exact, most_columns) =
            with_definition!(criterion, definition => limits(definition));
        let small = problem.start.n() <= MOST_SINGLE_ROWS && problem.start.d() <= most_columns;
        Self {
            problem,
            criterion,
            is_exact,
            single_precision: small || !is_exact,
            groups: problem.rules.groups(problem.start.n()),
        }
    }

    pub fn cells(&self) -> f64 {
        (self.problem.free_rows() * self.problem.start.d()) as f64
    }

    /// A model of a slow core. It only shares out the work, so it need not be right.
    pub fn visit_nanoseconds(&self) -> f64 {
        let (n, d) = (self.problem.start.n() as f64, self.problem.start.d() as f64);
        let columns = if n <= MOST_SINGLE_ROWS as f64 { d.min(2.0 * d.sqrt()) } else { d };
        let per_row = (1.2 + 0.25 * columns) * if self.single_precision { 1.0 } else { 2.0 };
        250.0 + n * per_row
    }

    /// Whether all rows are alike, and no value repeats.
    fn is_unbound(&self) -> bool {
        self.problem.fixed == 0 && !self.problem.has_ties() && self.groups.is_none()
    }

    /// With three columns or more, a lattice puts some pair of them on a few lines. Only the distance
    /// criteria, which ask nothing of projections, gain enough to be worth that.
    fn suits_lattices(&self) -> bool {
        let Problem { start, lattices, is_shuffled, .. } = self.problem;
        let is_worth_it = start.d() == 2 || (!self.is_exact && start.d() <= MOST_LATTICE_COLUMNS);
        *lattices && *is_shuffled && is_worth_it && self.is_unbound() && start.n() >= 5
    }

    pub fn suits_nets(&self, budget: Budget) -> bool {
        let is_new =
            self.problem.is_shuffled && self.is_unbound() && !self.problem.rules.varied_radii;
        is_new && self.is_exact && self.rounds(budget) < MOST_NET_ROUNDS
    }

    /// The moduli of the lattices that a lane tries. With none, the lane anneals the start.
    pub fn moduli(&self, thorough: bool, lane: usize) -> Option<RangeInclusive<usize>> {
        let (n, d) = (self.problem.start.n(), self.problem.start.d());
        // From four columns on, most published designs are passed without a repeated period.
        let repeats = self.criterion == Criterion::Maximin && d <= 3 && n >= 4 * d;
        // From here on, annealing in the plane falls well short of any lattice.
        let is_plane = repeats && d == 2 && n >= 60;
        match lane % 2 {
            _ if !self.suits_lattices() => None,
            // Up to 500 rows, one published distance in the plane holds for at most 15 sizes.
            0 if thorough => is_plane.then(|| n - 16..=n - 5),
            _ if thorough && repeats => Some(n - 4..=n + 1),
            _ => Some(n..=n + 1),
        }
    }

    /// Anneals from a temperature at which the start is forgotten.
    pub fn anneal_start(
        &self,
        start: &Outcome,
        budget: Budget,
        thorough: bool,
        lane: usize,
        rng: &mut Rng,
    ) -> Result<Outcome> {
        // The smallest designs gain most from tabu search and the others from annealing, so lanes differ.
        let tabu_share =
            if thorough && self.tabu(&start.points).is_some() { [0.6, 0.2][lane % 2] } else { 0.0 };
        let is_wide = tabu_share > 0.0
            && start.points.n() <= 2 * start.points.d()
            && self.rounds(budget) >= LEAST_WIDE_ROUNDS;
        let schedule = if is_wide { Schedule::wide } else { Schedule::hot };
        let mut stages = Stages::new(budget);
        let annealed = stages.next(1.0 - tabu_share, |budget| {
            self.anneal(start, schedule(self.problem, self.rounds(budget)), budget, rng)
        })?;
        if tabu_share == 0.0 {
            return Ok(annealed);
        }
        stages.next(1.0, |budget| self.tabu_search(annealed, budget, rng))
    }

    /// Finds a lattice, then anneals it warm enough to rearrange, and if `thorough` also cool.
    pub fn anneal_lattice(
        &self,
        start: &Outcome,
        moduli: RangeInclusive<usize>,
        budget: Budget,
        thorough: bool,
        rng: &mut Rng,
    ) -> Result<Outcome> {
        let (problem, mut stages) = (self.problem, Stages::new(budget));
        // A lattice seldom wins with few rows for each column; with few rounds, it nearly always does.
        let promising = problem.start.n() >= 4 * problem.start.d();
        let lattice_share = match (promising, thorough) {
            (false, _) => 0.05,
            (true, true) if *moduli.start() < problem.start.n() => 0.8,
            (true, true) => 0.4,
            (true, false) => 0.15 + 1.5 / (3.0 + self.rounds(budget)),
        };
        let points = stages.next(lattice_share, |budget| {
            periodic::search(problem, self.criterion, moduli, budget, self.visit_nanoseconds(), rng)
        })?;
        let lattice = self.conclude(start, Outcome { points, lattice: true, ..start.clone() })?;
        if !promising {
            return stages
                .next(1.0, |budget| self.anneal_start(&lattice, budget, thorough, 1, rng));
        }
        let warmed = stages.next(if thorough { 0.65 } else { 1.0 }, |budget| {
            self.anneal(&lattice, Schedule::warm(problem, self.rounds(budget)), budget, rng)
        })?;
        if !thorough {
            return Ok(Outcome { lattice: lattice.lattice, ..warmed });
        }
        let cooled =
            stages.next(1.0, |budget| self.anneal(&lattice, Schedule::cool(), budget, rng))?;
        Ok(Outcome { lattice: lattice.lattice, ..warmed.or_better(cooled) })
    }

    /// Builds a digital net, then anneals it.
    pub fn anneal_net(&self, start: &Outcome, budget: Budget, rng: &mut Rng) -> Result<Outcome> {
        let mut stages = Stages::new(budget);
        let net = stages.next(0.0, |_| {
            let factors = with_definition!(self.criterion, definition => {
                nets::factors(&definition.separable(), start.points.n())
            });
            let points = nets::build(&start.points, &factors, rng)?;
            self.conclude(start, Outcome { points, ..start.clone() })
        })?;
        stages.next(1.0, |budget| self.anneal(&net, Schedule::for_net(), budget, rng))
    }

    /// Tabu search from `start`, where that is possible.
    fn tabu_search(&self, start: Outcome, budget: Budget, rng: &mut Rng) -> Result<Outcome> {
        let mut meter = budget.start();
        let Some(mut tabu) = self.tabu(&start.points) else { return Ok(start) };
        let mut walk = Walk::new(self.problem, start.points.clone(), 0.0)?;
        let swaps =
            start.swaps + tabu.search(&mut walk, &mut meter, self.visit_nanoseconds(), rng)?;
        self.conclude(&start, Outcome { points: walk.best(), swaps, ..start.clone() })
    }

    fn tabu(&self, points: &Points) -> Option<Tabu> {
        let suits = self.is_unbound() && self.is_exact && self.single_precision;
        if !suits || points.n() > Tabu::MOST_ROWS {
            return None;
        }
        with_definition!(self.criterion, definition => Tabu::new(&definition.separable(), points))
    }

    fn rounds(&self, budget: Budget) -> f64 {
        budget.visits(self.visit_nanoseconds()) / self.cells()
    }

    /// Never worse than `start`.
    fn anneal(
        &self,
        start: &Outcome,
        mut schedule: Schedule,
        budget: Budget,
        rng: &mut Rng,
    ) -> Result<Outcome> {
        let (problem, criterion, maximin) =
            (self.problem, self.criterion, self.criterion == Criterion::Maximin);
        let is_whole = self.groups.is_none();
        let can_watch =
            is_whole && problem.start.n() <= MOST_WATCHED_ROWS && self.rounds(budget) >= 30.0;
        // A stand-in changes as it goes, so its own values cannot tell which design was best.
        if !(self.is_exact || maximin && can_watch) {
            schedule.remember_from = f64::INFINITY;
        }
        let mut window = self.window(&start.points);
        let mut run = |mover: &mut dyn Mover, from: Outcome, schedule, budget| {
            anneal(problem, Some(criterion), mover, from, schedule, budget, rng)
        };
        let from = Outcome { value: 0.0, ..start.clone() };
        let outcome = if !self.is_exact && !maximin && is_whole {
            // The window follows only a stand-in, so the criterion itself has the last word.
            let mut stages = Stages::new(budget);
            let rough = stages.next(0.7, |budget| run(&mut *window, from, schedule, budget))?;
            let mut objective = objective_of(problem, criterion);
            let rough = Outcome { value: objective.value(&rough.points)?, ..rough };
            // An exact visit costs about two of the window's.
            let share = if budget.time.is_some() { 1.0 } else { 0.5 };
            stages.next(share, |budget| {
                run(&mut OneAtATime(&mut *objective), rough, Schedule::cool(), budget)
            })?
        } else {
            run(&mut *window, from, schedule, budget)?
        };
        self.conclude(start, outcome)
    }

    /// Values the outcome, and goes back to `start` if that was better.
    fn conclude(&self, start: &Outcome, mut outcome: Outcome) -> Result<Outcome> {
        let mut score = self.problem.score(self.criterion, &outcome.points)?;
        if start.rank < score.1 {
            (outcome.points, outcome.lattice) = (start.points.clone(), start.lattice);
            score = (start.value, start.rank);
        }
        outcome.settle(score);
        Ok(outcome)
    }

    fn window(&self, points: &Points) -> Box<dyn Mover> {
        with_definition!(self.criterion, plain => match self.problem.mixed_form(&plain) {
            Some(mixed) => self.window_of(mixed.separable(), points),
            None => self.window_of(plain.separable(), points),
        })
    }

    fn window_of<E: Separable>(&self, energy: E, points: &Points) -> Box<dyn Mover> {
        if !E::IS_EXACT || self.single_precision {
            Box::new(Window::<f32>::new(energy, points, self.groups.as_ref()))
        } else {
            Box::new(Window::<f64>::new(energy, points, self.groups.as_ref()))
        }
    }
}
