//! What a design in a space lowers, and which columns that sees.

use super::definition::Space;
use crate::error::Result;
use crate::optimize::problem::{Kind, Problem};
use crate::optimize::{Goal, Objective};
use crate::points::Points;

pub(crate) enum DesignGoal<'a> {
    Criterion(Goal<'a>),
    Prediction,
}

impl Space {
    /// The criterion of whole rows, with MaxPro in its form for mixed factors.
    pub(crate) fn value(&self, points: &Points, goal: &mut DesignGoal) -> Result<f64> {
        let DesignGoal::Criterion(goal) = goal else { return self.prediction_error(points) };
        let active = ActiveColumns::new(self, goal);
        let problem = Problem::mixed(active.of(points.as_slice()), 0, &active.kinds);
        match goal {
            Goal::BuiltIn(criterion) => problem.value(*criterion, &problem.start),
            Goal::Own(objective) => objective.value(&problem.start),
        }
    }
}

/// The columns that a criterion sees: all but the constants. A user's own may count on them all.
pub(super) struct ActiveColumns {
    pub columns: Vec<usize>,
    pub kinds: Vec<Kind>,
    d: usize,
}

impl ActiveColumns {
    pub fn new(space: &Space, goal: &Goal) -> Self {
        let varies = |k: &usize| space.factors[*k].count() != 1;
        let keeps_all = matches!(goal, Goal::Own(_)) || !(0..space.d()).any(|k| varies(&k));
        let columns = Vec::from_iter((0..space.d()).filter(|k| keeps_all || varies(k)));
        let kinds = columns.iter().map(|&k| space.factors[k].kind()).collect();
        Self { columns, kinds, d: space.d() }
    }

    pub fn of(&self, rows: &[f64]) -> Points {
        let cells = rows.chunks_exact(self.d).flat_map(|row| self.columns.iter().map(|&k| row[k]));
        Points::trusted(cells.collect(), self.columns.len())
    }

    /// Whole rows again, with each constant at its place.
    pub fn widened(&self, points: &Points) -> Vec<f64> {
        let mut rows = vec![0.5; points.n() * self.d];
        for (row, seen) in rows.chunks_exact_mut(self.d).zip(points.rows()) {
            self.columns.iter().zip(seen).for_each(|(&column, &x)| row[column] = x);
        }
        rows
    }
}
