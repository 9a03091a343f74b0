//! The builder of optimised designs.

use super::objective::{Goal, Objective};
use super::outcome::{OptimizedDesign, Outcome, Rank};
use super::problem::Problem;
use super::search::{Search, search_setters};
use crate::control::unreported;
use crate::criteria::Criterion;
use crate::error::{Result, ensure, ensure_at_least};
use crate::generate::lhs::random_lhs;
use crate::points::{Points, centre};
use crate::rng::{Rng, seed_or_fresh};
use crate::setters::setters;

/// Searches for the best arrangement of each column's values.
///
/// ```
/// use spacefilling::{Criterion, OptimalLhs};
///
/// let design = OptimalLhs::new(20, 3).criterion(Criterion::Maximin).seed(1).run()?;
/// assert_eq!(design.value, spacefilling::criteria::mindist(&design.points)?);
/// assert!(design.value > 0.35);
///
/// // Each block of four rows is Latin too.
/// let design = OptimalLhs::new(12, 2).slices(3).seed(1).run()?;
/// let quarter = |row| (design.points[(row, 0)] * 4.0) as usize;
/// assert_eq!((4..8).map(|row| 1 << quarter(row)).sum::<u8>(), 0b1111);
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct OptimalLhs {
    values: Values,
    start: Option<Points>,
    jitter: bool,
    criterion: Criterion,
    pub(crate) search: Search,
    seed: Option<u64>,
}

#[derive(Clone, Debug)]
enum Values {
    Latin { n: usize, d: usize },
    Levels { n: usize, levels: Vec<usize> },
}

impl OptimalLhs {
    /// A Latin hypercube of `n` runs and `d` factors, with the MaxPro criterion.
    pub fn new(n: usize, d: usize) -> Self {
        Self::of(Values::Latin { n, d }, Criterion::default())
    }

    /// `n` runs of factors with these numbers of levels, with the wrap-around discrepancy.
    ///
    /// Level `i` of `L` lies at `(i + 1/2) / L`. In each column, the counts of the levels differ
    /// by at most one.
    ///
    /// ```
    /// let design = spacefilling::OptimalLhs::discrete(6, &[2, 3]).seed(1).run()?;
    /// assert!(spacefilling::criteria::mindist(&design.points)? > 0.0, "all six pairs");
    /// # Ok::<(), spacefilling::Error>(())
    /// ```
    pub fn discrete(n: usize, levels: &[usize]) -> Self {
        let criterion = crate::criteria::Discrepancy::WrapAround.into();
        Self::of(Values::Levels { n, levels: levels.to_vec() }, criterion)
    }

    fn of(values: Values, criterion: Criterion) -> Self {
        Self {
            values,
            start: None,
            jitter: false,
            criterion,
            search: Search::default(),
            seed: None,
        }
    }

    setters! {
        /// What to optimise.
        criterion(criterion: impl Into<Criterion>) => criterion = criterion.into();
        /// Starts from any design of this size in the unit cube, and keeps the values of each
        /// column.
        start(start: &Points) => start = Some(start.clone());
        /// Draws the values of a Latin hypercube anywhere in their strata, not at the centres.
        jitter(jitter: bool);
    }

    search_setters!();

    /// Runs the search.
    pub fn run(&self) -> Result<OptimizedDesign> {
        self.within_limit(Goal::BuiltIn(self.criterion))
    }

    /// Runs the search on this thread, minimising `objective` in place of the criterion.
    pub fn run_with(&self, objective: &mut impl Objective) -> Result<OptimizedDesign> {
        self.within_limit(Goal::own(objective))
    }

    fn within_limit(&self, goal: Goal) -> Result<OptimizedDesign> {
        let (found, _) = self.solve(goal)?;
        self.search.rules.ensure_reached(&found.points)?;
        Ok(found)
    }

    /// A limit on correlation may be missed. The rank compares the results of several calls.
    pub(crate) fn solve(&self, goal: Goal) -> Result<(OptimizedDesign, Rank)> {
        let (seed, criterion) = (self.validate()?, goal.criterion());
        let draw = |seed| self.problem(criterion.is_some(), seed);
        let (Outcome { points, value, rank, history, swaps: swaps_tried, lattice }, initial) =
            self.search.solve_each(&draw, true, goal, seed)?;
        // The plain value, where the search may have followed a form for repeated values.
        let value = match criterion {
            Some(criterion) if points.has_ties() => unreported(|| criterion.value(&points))?,
            _ => value,
        };
        Ok((OptimizedDesign { points, value, initial, history, swaps_tried, seed, lattice }, rank))
    }

    /// Checks every setting, and gives the seed.
    fn validate(&self) -> Result<u64> {
        let (n, d) = match &self.values {
            Values::Latin { n, d } => (*n, *d),
            Values::Levels { n, levels } => {
                ensure(!levels.is_empty(), "levels", "have a count for each factor", "none")?;
                levels.iter().try_for_each(|&count| ensure_at_least("levels", count, 1))?;
                ensure(!self.jitter, "jitter", "be off for discrete factors", true)?;
                (*n, levels.len())
            }
        };
        self.search.validate(n, d)?;
        if let Some(start) = &self.start {
            let (shape, rule) = ((start.n(), start.d()), format!("have shape ({n}, {d})"));
            ensure(shape == (n, d), "start", rule, format_args!("{shape:?}"))?;
            ensure(!self.jitter, "jitter", "be off with a start, whose values are kept", true)?;
            start.ensure_in_unit_cube("start")?;
        }
        Ok(seed_or_fresh(self.seed))
    }

    fn problem(&self, is_built_in: bool, seed: u64) -> Result<Problem<'static>> {
        let rng = &mut Rng::new(seed);
        let start = match (&self.start, &self.values) {
            (Some(start), _) => start.clone(),
            (None, &Values::Latin { n, d }) => random_lhs(n, d, !self.jitter, rng)?,
            (None, Values::Levels { n, levels }) => {
                let mut points = random_lhs(*n, levels.len(), true, rng)?;
                for (x, &count) in points.as_mut_slice().iter_mut().zip(levels.iter().cycle()) {
                    // In integers: a centre that lies on the edge of a level must not round at will.
                    let stratum = (*x * *n as f64) as u128;
                    let level = (2 * stratum + 1) * count as u128 / (2 * *n as u128);
                    *x = centre(level as usize, count);
                }
                points
            }
        };
        let is_shuffled = self.start.is_none();
        let is_discrete = matches!(self.values, Values::Levels { .. });
        let is_plain = self.search.rules.argument().is_none();
        let mut problem = Problem { is_shuffled, ..Problem::new(start) };
        problem.set_rules(&self.search.rules, seed)?;
        problem.lattices = self.search.lattices;
        // A user's own criterion may want replicates.
        problem.rules.distinct = is_discrete && is_shuffled && is_plain && is_built_in;
        Ok(problem)
    }
}
