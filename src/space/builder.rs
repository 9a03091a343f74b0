//! The builder of designs in a space.

use super::definition::Space;
use super::goal::{ActiveColumns, DesignGoal};
use super::plan::Plan;
use super::value::Value;
use crate::error::{Result, ensure_at_least};
use crate::history::History;
use crate::optimize::search::{Search, search_setters};
use crate::optimize::{Criterion, Goal, Objective};
use crate::points::{Points, centre};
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
        let (space, criterion) = (space.clone(), Some(Criterion::default()));
        Self { space, n, existing: Vec::new(), criterion, search: Search::default(), seed: None }
    }

    setters! {
        /// Runs in real units, which become the first rows, unchanged.
        existing(runs: &[impl AsRef<[Value]>]) =>
            existing = runs.iter().map(|run| run.as_ref().to_vec()).collect();
        /// What to optimise, in the unit cube. Only MaxPro knows labels to have no order.
        criterion(criterion: impl Into<Criterion>) => criterion = Some(criterion.into());
    }

    search_setters!();

    /// Lowers the [prediction error](Space::prediction_error) in place of a criterion, which gives
    /// the most accurate models. The strata are then narrower towards the ends of a range.
    pub fn for_prediction(mut self) -> Self {
        self.criterion = None;
        self
    }

    /// Runs the search.
    pub fn run(&self) -> Result<SpaceDesign> {
        self.solve(
            self.criterion.map(Goal::BuiltIn).map_or(DesignGoal::Prediction, DesignGoal::Criterion),
        )
    }

    /// Runs the search on this thread, minimising `objective` in place of the criterion.
    ///
    /// Under constraints whole rows move, so only [`Objective::value`] is called.
    pub fn run_with(&self, objective: &mut impl Objective) -> Result<SpaceDesign> {
        self.solve(DesignGoal::Criterion(Goal::own(objective)))
    }

    fn solve(&self, mut goal: DesignGoal) -> Result<SpaceDesign> {
        let Self { space, n, existing, search, .. } = self;
        ensure_at_least("n", *n, 1)?;
        let old =
            if existing.is_empty() { Vec::new() } else { space.to_unit(existing)?.into_vec() };
        let seed = seed_or_fresh(self.seed);
        let placed = Plan { space, old: &old, n: *n, search, seed }.place(&mut goal)?;
        let points = Points::trusted(placed.rows, space.d());
        let varying = ActiveColumns::new(space, &Goal::BuiltIn(Criterion::default()));
        search.rules.ensure_reached(&varying.of(points.as_slice()))?;
        let value = placed.value.map_or_else(|| space.value(&points, &mut goal), Ok)?;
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
