//! The criterion of a sliced or nested design: that of the whole, blended with that of each group.

use super::objective::{Objective, Swap};
use super::pair_objective::objective_of;
use super::problem::Problem;
use super::rules::groups::Groups;
use crate::criteria::{Criterion, DEFAULT_P};
use crate::error::Result;
use crate::points::Points;

struct GroupedObjective<'a> {
    problem: &'a Problem<'a>,
    criterion: Criterion,
    groups: Groups,
    whole: Box<dyn Objective>,
    parts: Vec<f64>,
    /// The values of the whole and of the parts after the latest proposal.
    proposed: (f64, Vec<f64>),
}

/// The plain objective, if the problem has no groups.
pub(super) fn grouped_objective<'a>(
    problem: &'a Problem,
    criterion: Criterion,
) -> Box<dyn Objective + 'a> {
    let whole = objective_of(problem, criterion);
    let Some(groups) = problem.rules.groups(problem.start.n()) else { return whole };
    let is_maximin = criterion == Criterion::Maximin;
    let criterion = if is_maximin { Criterion::PhiP(DEFAULT_P) } else { criterion };
    let (parts, proposed) = (vec![0.0; groups.rows.len()], Default::default());
    Box::new(GroupedObjective { problem, criterion, groups, whole, parts, proposed })
}

impl Objective for GroupedObjective<'_> {
    fn value(&mut self, points: &Points) -> Result<f64> {
        for (part, rows) in self.parts.iter_mut().zip(&self.groups.rows) {
            *part = self.problem.value_of_rows(self.criterion, points, rows)?;
        }
        Ok(self.groups.blend(self.whole.value(points)?, &self.parts))
    }

    fn propose(&mut self, swapped: &Points, swap: Swap) -> Result<f64> {
        self.proposed = (self.whole.propose(swapped, swap)?, self.parts.clone());
        for (part, rows) in self.proposed.1.iter_mut().zip(&self.groups.rows) {
            if swap.rows.iter().any(|row| rows.contains(row)) {
                *part = self.problem.value_of_rows(self.criterion, swapped, rows)?;
            }
        }
        Ok(self.groups.blend(self.proposed.0, &self.proposed.1))
    }

    fn accept(&mut self, swapped: &Points, swap: Swap, _: f64) -> Result<f64> {
        self.parts.clone_from(&self.proposed.1);
        Ok(self.groups.blend(self.whole.accept(swapped, swap, self.proposed.0)?, &self.parts))
    }
}
