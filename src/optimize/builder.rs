//! The builder of optimised designs.

use std::time::Duration;

use super::objective::{Goal, Objective};
use super::outcome::OptimizedDesign;
use super::problem::Problem;
use super::published::Method;
use super::rules::Rules;
use super::rules::correlation::missed_correlation;
use super::search::Search;
use crate::control::unreported;
use crate::criteria::Criterion;
use crate::error::{Error, Result, ensure, ensure_at_least};
use crate::generate::lhs::random_lhs;
use crate::points::Points;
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
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct OptimalLhs {
    values: Values,
    start: Option<Points>,
    jitter: bool,
    criterion: Criterion,
    search: Search,
    rules: Rules,
    lattices: bool,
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
            rules: Rules::default(),
            lattices: true,
            seed: None,
        }
    }

    /// What to optimise.
    pub fn criterion(mut self, criterion: impl Into<Criterion>) -> Self {
        self.criterion = criterion.into();
        self
    }

    /// Uses a published search in place of the default. Several run in turn.
    pub fn method(mut self, method: impl Into<Method>) -> Self {
        self.search.methods.push(method.into());
        self
    }

    setters! {
        /// Scales the work of the default search, from 1e-4 to 1e4.
        effort(effort: f64) => search.effort = effort;
        /// Spends this time in place of a fixed amount of work, so a seed no longer fixes the
        /// result. A [`Method`] stops there if it has not ended.
        time_limit(limit: Duration) => search.time_limit = Some(limit);
        /// Runs the whole search this many times, in parallel, and keeps the best.
        restarts(restarts: usize) => search.restarts = restarts;
        /// Starts from any design of this size in the unit cube, and keeps the values of each
        /// column.
        start(start: &Points) => start = Some(start.clone());
        /// Draws the values of a Latin hypercube anywhere in their strata, not at the centres.
        jitter(jitter: bool);
        /// Makes each of this many equal blocks of consecutive rows a Latin hypercube too, and
        /// optimises the blocks with the whole.
        ///
        /// ```
        /// let design = spacefilling::OptimalLhs::new(12, 2).slices(3).seed(1).run()?;
        /// let quarter = |row| (design.points[(row, 0)] * 4.0) as usize;
        /// assert_eq!((4..8).map(|row| 1 << quarter(row)).sum::<u8>(), 0b1111);
        /// # Ok::<(), spacefilling::Error>(())
        /// ```
        slices(slices: usize) => rules.slices = Some(slices);
        /// Makes the leading rows a Latin hypercube at each of these rising counts, and optimises
        /// each stage with the whole. Counts that each divide the next always work.
        nested(sizes: &[usize]) => rules.nested = sizes.to_vec();
        /// Holds the correlation of any two columns within this limit. If the search cannot, it
        /// fails with [`Error::Unsolvable`], which says what it reached.
        max_correlation(limit: f64) => rules.max_correlation = Some(limit);
        /// Whether the search may start from a lattice, which it does with two factors and for
        /// maximin. That gives better values, but may put the runs on a few lines. On by default.
        lattices(lattices: bool);
        /// Fixes the design, on any number of threads. Without a seed, each run draws a fresh one.
        seed(seed: u64) => seed = Some(seed);
    }

    #[cfg(feature = "python")]
    pub(crate) fn settings(mut self, search: Search, rules: Rules) -> Self {
        (self.search, self.rules) = (search, rules);
        self
    }

    /// Runs the search.
    pub fn run(&self) -> Result<OptimizedDesign> {
        self.within_limit(self.solve(Goal::BuiltIn(self.criterion))?)
    }

    /// Runs the search on this thread, minimising `objective` in place of the criterion.
    pub fn run_with(&self, objective: &mut impl Objective) -> Result<OptimizedDesign> {
        self.within_limit(self.solve(Goal::Own(objective))?)
    }

    fn within_limit(&self, found: OptimizedDesign) -> Result<OptimizedDesign> {
        if let Some(limit) = self.rules.max_correlation
            && let Some(reached) = missed_correlation(&found.points, limit)?
        {
            return Err(Error::Unsolvable(format!(
                "max_correlation = {limit} was not reached: the least found was {reached:.3e}"
            )));
        }
        Ok(found)
    }

    pub(crate) fn solve(&self, goal: Goal) -> Result<OptimizedDesign> {
        let seed = self.validate()?;
        let criterion = if let Goal::BuiltIn(criterion) = goal { Some(criterion) } else { None };
        let mut found =
            self.search.solve_each(&|seed| self.problem(criterion.is_some(), seed), goal, seed)?;
        // The plain value, where the search may have followed a form for repeated values.
        if let Some(criterion) = criterion
            && Problem::new(found.points.clone()).has_ties()
        {
            found.value = unreported(|| criterion.value(&found.points))?;
        }
        Ok(found)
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
        self.search.check(n, d)?;
        self.rules.validate(n)?;
        if let Some(start) = &self.start {
            let shape = format_args!("({}, {})", start.n(), start.d());
            ensure(
                (start.n(), start.d()) == (n, d),
                "start",
                format_args!("have shape ({n}, {d})"),
                shape,
            )?;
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
                    *x = (level as f64 + 0.5) / count as f64;
                }
                points
            }
        };
        let is_shuffled = self.start.is_none();
        let is_discrete = matches!(self.values, Values::Levels { .. });
        let is_plain = self.rules.grouping().is_none() && self.rules.max_correlation.is_none();
        // A user's own criterion may want replicates.
        let distinct = is_discrete && is_shuffled && is_plain && is_built_in;
        Problem { is_shuffled, lattices: self.lattices, ..Problem::new(start) }
            .with_rules(Rules { distinct, ..self.rules.clone() }, seed)
    }
}
