//! The criterion prediction in a space: where the model will be asked, and the search's two stages.

use super::definition::Space;
use super::goal::DesignGoal;
use super::plan::{Placed, Plan};
use super::pool::Pool;
use super::region::Region;
use super::shares::Shares;
use crate::control::portion;
use crate::criteria::Discrepancy;
use crate::driver::Driver;
use crate::error::{Result, ensure};
use crate::optimize::Goal;
use crate::optimize::search::Search;
use crate::points::Points;
use crate::prediction::{self, Inputs};
use crate::rng::{Rng, task_seed};

/// The rows that stand for a region, for each run and at least.
const SAMPLE_PER_RUN: usize = 8;
const LEAST_SAMPLE: usize = 2048;
/// The share of the effort or the time that goes into the start.
const START_SHARE: f64 = 0.1;

impl Space {
    /// The [`prediction_error`](crate::prediction_error) of points in the unit cube, averaged over
    /// the levels, correlations and feasible region of this space.
    pub fn prediction_error(&self, points: &Points) -> Result<f64> {
        self.ensure_holds(points)?;
        let independent = self.independent();
        prediction::error(points, &self.inputs(&Region::new(&independent, false)?, points.n())?)
    }

    /// The sample has a fixed seed, so that values compare.
    fn inputs(&self, region: &Region, runs: usize) -> Result<Inputs> {
        let mut axes = self.correlation.as_ref().map_or(Vec::new(), |known| known.columns.clone());
        let (size, d) = (LEAST_SAMPLE.max(SAMPLE_PER_RUN * runs), self.d());
        let mut rows =
            if axes.is_empty() { vec![0.5; size * d] } else { self.sample(size, 0)?.into_vec() };
        if self.is_constrained() && !region.axes.is_empty() {
            let shares =
                Shares::new(region, &Pool::new(region, size, &mut Rng::new(0))?.rows, runs);
            region.overwrite(&mut rows, shares.resampled(size));
            axes.extend(&region.axes);
            axes.sort_unstable();
        }
        let sample = (!axes.is_empty()).then(|| Points::trusted(rows, d));
        Ok(Inputs { kinds: self.factors.iter().map(super::Factor::kind).collect(), axes, sample })
    }
}

impl Plan<'_> {
    /// Spreads the rows evenly by a short search, and then moves them to lower the error.
    pub(super) fn for_prediction(&self, whole: bool, rng: &mut Rng) -> Result<Placed> {
        let Search { driver, methods, .. } = self.search;
        let rule = "be left out for the criterion prediction, which has its own search";
        ensure(methods.is_empty(), "method", rule, "one")?;
        prediction::ensure_size(self.total())?;
        let effort = driver.effort * START_SHARE;
        let short = Driver { effort, restarts: 1, ..driver.times_time(START_SHARE) };
        let short = Search { driver: short, lattices: false, ..Search::default() };
        let even = &mut DesignGoal::Criterion(Goal::BuiltIn(Discrepancy::Centered.into()));
        let plan = Plan { search: &short, ..*self };
        let mut placed = portion(0.0..START_SHARE, || plan.searched(even, whole, rng))?;

        let region = Region::new(self.space, false)?;
        let inputs = &self.space.inputs(&region, self.total())?;
        let admit = &|rows: &mut Points| region.admit(rows);
        let search = prediction::Search { inputs, fixed: self.fixed(), admit };
        placed.initial.clone_from(&placed.rows);
        let once = |restart, effort| {
            let start = Points::trusted(placed.initial.clone(), self.space.d());
            let found = search.run(start, effort, task_seed(self.seed, restart as u64))?;
            if placed.value.is_none_or(|best| found.value < best) {
                (placed.value, placed.history) = (Some(found.value), Some(found.history));
                placed.rows = found.points.into_vec();
            }
            Ok(())
        };
        // In turn, since each holds several matrices of n by n and uses all threads.
        portion(START_SHARE..1.0, || driver.times_time(1.0 - START_SHARE).in_turn(once))?;
        Ok(placed)
    }
}
