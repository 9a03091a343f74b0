//! What the search leaves aside, and is brought in afterwards: correlations, and then conditions.

use super::correlation::Correlation;
use super::definition::MISSING;
use super::factor::Factor;
use super::goal::DesignGoal;
use super::plan::{Placed, Plan, SPREAD_SHARE};
use super::ranks::Ranks;
use super::strata::{assign_by_rank, new_values};
use crate::driver::Clock;
use crate::error::Result;
use crate::optimize::problem::Problem;
use crate::optimize::{Criterion, Goal, objective_of};
use crate::points::Points;
use crate::rng::Rng;

/// An objective keeps a term for each pair of rows.
const MOST_SPREAD_ROWS: usize = 2000;

impl Plan<'_> {
    pub(super) fn finished(
        &self,
        mut placed: Placed,
        goal: &mut DesignGoal,
        rng: &mut Rng,
    ) -> Result<Placed> {
        if self.space.correlation.is_none() && self.space.conditions.is_empty() {
            return Ok(placed);
        }
        placed.value = None;
        placed.lattice &= self.space.correlation.is_none();
        for (rows, goal) in [(&mut placed.rows, Some(goal)), (&mut placed.initial, None)] {
            rows[..self.old.len()].copy_from_slice(self.old);
            let mut points = Points::trusted(std::mem::take(rows), self.space.d());
            if let Some(correlation) = &self.space.correlation {
                self.correlate(correlation, &mut points, &placed.axes, goal, rng)?;
            }
            self.apply_conditions(&mut points, &placed.axes, rng)?;
            *rows = points.into_vec();
        }
        Ok(placed)
    }

    /// Without a goal, the ranks are left as the copula has them.
    fn correlate(
        &self,
        correlation: &Correlation,
        points: &mut Points,
        axes: &[usize],
        goal: Option<&mut DesignGoal>,
        rng: &mut Rng,
    ) -> Result<()> {
        let (factors, groups) = (&self.space.factors, self.blocks());
        correlation.impose(points, &groups, |column, own| match groups.len() {
            1 => new_values(&self.old_column(column), self.n, factors[column].count(), rng),
            _ => own.into_iter().map(|place| factors[column].snapped(place)).collect(),
        });
        let Some(goal) = goal else { return Ok(()) };
        let problem =
            Problem::mixed(points.clone(), 0, &Vec::from_iter(factors.iter().map(Factor::kind)));
        let mut ranks = Ranks::new(self.space, correlation, points, &groups, axes)?;
        ranks.correct()?;
        let clock = Clock::start(self.search.driver.times_time(SPREAD_SHARE).time_limit);
        let criterion = match goal {
            _ if self.total() > MOST_SPREAD_ROWS || self.n == 1 => return Ok(()),
            DesignGoal::Criterion(Goal::Own(objective)) => return ranks.spread(objective, clock),
            DesignGoal::Criterion(Goal::BuiltIn(criterion)) => *criterion,
            DesignGoal::Prediction => Criterion::MaxPro,
        };
        ranks.spread(&mut *objective_of(&problem, criterion), clock)
    }

    /// Makes each conditional factor Latin over the runs in which it exists, keeping its order.
    ///
    /// The search has spread it within each level of the other factors, so values move little.
    fn apply_conditions(&self, points: &mut Points, axes: &[usize], rng: &mut Rng) -> Result<()> {
        let (space, d, fixed) = (self.space, self.space.d(), self.fixed());
        let (is_read, mut present) = (space.read_by_constraints(), vec![true; points.n() * d]);
        for (column, condition) in space.conditions.iter().map(|(k, condition)| (*k, condition)) {
            let exists = (condition.judge)(points, &present)?;
            let mut rows =
                Vec::from_iter(points.column(column).enumerate().filter(|r| exists[r.0]));
            let old = rows.drain(..rows.partition_point(|row| row.0 < fixed)).map(|row| row.1);
            let (old, levels) = (Vec::from_iter(old), space.factors[column].count());
            let is_parent = space.conditions.iter().any(|other| other.1.reads.contains(&column));
            let may_move = !axes.contains(&column) || !(is_read[column] || is_parent || levels > 0);
            if may_move && !rows.is_empty() {
                let values = new_values(&old, rows.len(), levels, rng);
                assign_by_rank(points, column, rows, &values);
            }
            for row in (0..points.n()).filter(|&row| !exists[row]) {
                (present[row * d + column], points.row_mut(row)[column]) = (false, MISSING);
            }
        }
        Ok(())
    }
}
