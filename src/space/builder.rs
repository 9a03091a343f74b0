//! The builder of designs in a space.

use std::time::Duration;

use super::aim::{Aim, Seen};
use super::definition::Space;
use super::factor::centre;
use super::plan::Plan;
use super::value::Value;
use crate::error::{Error, Result, ensure_at_least};
use crate::history::History;
use crate::optimize::rules::Rules;
use crate::optimize::rules::correlation::missed_correlation;
use crate::optimize::search::Search;
use crate::optimize::{Criterion, Goal, Method, Objective};
use crate::points::Points;
use crate::rng::seed_or_fresh;
use crate::setters::setters;

/// Chooses well-spread runs in a [`Space`], or adds some to those already made.
///
/// A continuous factor gets one run in each of its strata and a discrete one uses its levels equally
/// often, as far as the constraints on it allow. No row is repeated while a distinct one is left.
///
/// ```
/// use spacefilling::space::{Design, Factor, Space};
///
/// let space = Space::new([("a", Factor::range(0.0, 10.0)), ("b", Factor::integer(1, 4))])?
///     .at_most(&[("a", 1.0), ("b", 2.0)], 12.0)?;
/// let first = Design::new(&space, 8).seed(1).run()?;
/// let both = Design::new(&space, 4).existing(&first.runs).seed(2).run()?;
///
/// assert_eq!(both.runs[..8], first.runs);
/// assert_eq!(space.allows(&both.runs)?, [true; 12]);
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Design {
    space: Space,
    n: usize,
    existing: Vec<Vec<Value>>,
    /// None stands for prediction.
    criterion: Option<Criterion>,
    search: Search,
    rules: Rules,
    lattices: bool,
    seed: Option<u64>,
}

/// The runs to make, after those that were given.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SpaceDesign {
    /// Each run in real units, with a value for each factor.
    pub runs: Vec<Vec<Value>>,
    /// The same runs in the unit cube.
    pub points: Points,
    /// The criterion of them all, with MaxPro in its form for mixed factors.
    pub value: f64,
    /// The trace of the search; empty if the space left nothing to choose.
    pub history: History,
    /// Whether it grew from a lattice, whose runs may lie on a few lines.
    pub lattice: bool,
    /// The levels that no run has although they may be feasible, each with its factor's name.
    pub lost_levels: Vec<(String, Value)>,
    /// The seed that was used.
    pub seed: u64,
}

impl Design {
    /// `n` new runs, with the MaxPro criterion.
    pub fn new(space: &Space, n: usize) -> Self {
        let (criterion, search) = (Some(Criterion::default()), Search::default());
        Self {
            space: space.clone(),
            n,
            existing: Vec::new(),
            criterion,
            search,
            rules: Rules::default(),
            lattices: true,
            seed: None,
        }
    }

    setters! {
        /// Runs in real units, which become the first rows, unchanged.
        existing(runs: &[impl AsRef<[Value]>]) =>
            existing = runs.iter().map(|run| run.as_ref().to_vec()).collect();
        /// What to optimise, in the unit cube. Only MaxPro knows labels to have no order.
        criterion(criterion: impl Into<Criterion>) => criterion = Some(criterion.into());
        /// Scales the work of the default search, from 1e-4 to 1e4.
        effort(effort: f64) => search.effort = effort;
        /// Spends this time in place of a fixed amount of work, so a seed no longer fixes the result.
        time_limit(limit: Duration) => search.time_limit = Some(limit);
        /// Runs the whole search this many times, and keeps the best.
        restarts(restarts: usize) => search.restarts = restarts;
        /// Makes each of this many equal blocks of consecutive rows Latin too.
        slices(slices: usize) => rules.slices = Some(slices);
        /// Makes the leading rows Latin at each of these rising counts too.
        nested(sizes: &[usize]) => rules.nested = sizes.to_vec();
        /// The most that two columns may correlate in the unit cube. A miss is an error.
        max_correlation(limit: f64) => rules.max_correlation = Some(limit);
        /// As [`OptimalLhs::lattices`](crate::OptimalLhs::lattices).
        lattices(lattices: bool);
        /// Fixes the design. Without a seed, each run draws a fresh one.
        seed(seed: u64) => seed = Some(seed);
    }

    /// Lowers the [prediction error](Space::prediction_error) in place of a criterion, which gives
    /// the most accurate models. The strata are then narrower towards the ends of a range.
    pub fn for_prediction(mut self) -> Self {
        self.criterion = None;
        self
    }

    /// Uses a published search, which cannot meet constraints. Several run in turn.
    pub fn method(mut self, method: impl Into<Method>) -> Self {
        self.search.methods.push(method.into());
        self
    }

    /// Runs the search.
    pub fn run(&self) -> Result<SpaceDesign> {
        self.solve(self.criterion.map(Goal::BuiltIn).map_or(Aim::Prediction, Aim::Goal))
    }

    /// Runs the search on this thread, minimising `objective` in place of the criterion.
    ///
    /// Under constraints whole rows move, so only [`Objective::value`] is called.
    pub fn run_with(&self, objective: &mut impl Objective) -> Result<SpaceDesign> {
        self.solve(Aim::Goal(Goal::Own(objective)))
    }

    fn solve(&self, mut aim: Aim) -> Result<SpaceDesign> {
        let Self { space, n, existing, search, rules, lattices, .. } = self;
        ensure_at_least("n", *n, 1)?;
        let old =
            if existing.is_empty() { Vec::new() } else { space.to_unit(existing)?.into_vec() };
        let seed = seed_or_fresh(self.seed);
        let placed = Plan { space, old: &old, n: *n, search, rules, lattices: *lattices, seed }
            .place(&mut aim)?;
        let points = Points::trusted(placed.rows, space.d());
        if let Some(limit) = rules.max_correlation {
            let varying =
                Seen::new(space, &Goal::BuiltIn(Criterion::default())).of(points.as_slice());
            if let Some(reached) = missed_correlation(&varying, limit)? {
                let miss = format!("max_correlation = {limit} was not reached, only {reached:.3e}");
                return Err(Error::Unsolvable(miss));
            }
        }
        let value = placed.value.map_or_else(|| space.value(&points, &mut aim), Ok)?;
        let mut runs = space.from_unit(&points)?;
        runs[..existing.len()].clone_from_slice(existing);
        let named = |(column, level): (usize, usize)| {
            let factor = &space.factors[column];
            let value = factor.values(&[centre(level, factor.count())])?.remove(0);
            Ok((space.names[column].clone(), value))
        };
        let lost_levels = placed.lost.into_iter().map(named).collect::<Result<_>>()?;
        let history = placed.history.unwrap_or_default();
        Ok(SpaceDesign { runs, points, value, history, lattice: placed.lattice, lost_levels, seed })
    }
}
