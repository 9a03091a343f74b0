//! The criterion prediction in a space: where the model will be asked, and the search's two stages.

use super::aim::Aim;
use super::definition::Space;
use super::plan::{Placed, Plan};
use super::pool::Pool;
use super::region::Region;
use super::shares::Shares;
use crate::control::portion;
use crate::criteria::Discrepancy;
use crate::error::{Result, ensure};
use crate::optimize::Goal;
use crate::optimize::search::Search;
use crate::points::Points;
use crate::prediction::{self, Admit, Improve, Inputs};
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
        let &Search { ref methods, effort, time_limit, restarts } = self.search;
        let rule = "be left out for the criterion prediction, which has its own search";
        ensure(methods.is_empty(), "method", rule, "one")?;
        prediction::ensure_size(self.total())?;
        let short = match time_limit {
            Some(limit) => {
                Search { time_limit: Some(limit.mul_f64(START_SHARE)), ..Search::default() }
            }
            None => Search { effort: (effort * START_SHARE).max(1e-4), ..Search::default() },
        };
        let even = &mut Aim::Goal(Goal::BuiltIn(Discrepancy::Centered.into()));
        let plan = Plan { search: &short, lattices: false, ..*self };
        let mut placed = portion(0.0..START_SHARE, || plan.searched(even, whole, rng))?;

        let region = Region::new(self.space, false)?;
        let inputs = &self.space.inputs(&region, self.total())?;
        let admit: Admit = &|places| region.admit_axes(places);
        let share = (1.0 - START_SHARE) / restarts as f64;
        let improve = Improve {
            inputs,
            fixed: self.fixed(),
            admit: inputs.sample.is_some().then_some(admit),
            effort,
            time_limit: time_limit.map(|limit| limit.mul_f64(share)),
        };
        placed.initial.clone_from(&placed.rows);
        for restart in 0..restarts {
            let start = Points::trusted(placed.initial.clone(), self.space.d());
            let (from, seed) =
                (START_SHARE + restart as f64 * share, task_seed(self.seed, restart as u64));
            let found = portion(from..from + share, || improve.run(start, seed))?;
            if placed.value.is_none_or(|best| found.value < best) {
                (placed.value, placed.history) = (Some(found.value), Some(found.history));
                placed.rows = found.points.into_vec();
            }
        }
        Ok(placed)
    }
}
