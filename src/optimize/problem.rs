//! What may move in a design. Every builder fills in a [`Problem`] and hands it to the driver.

use super::outcome::Rank;
use crate::control::unreported;
use crate::criteria::Criterion;
use crate::criteria::definition::Definition;
pub(crate) use crate::criteria::definition::Kind;
use crate::criteria::list::with_definition;
use crate::error::Result;
use crate::points::Points;

#[derive(Clone)]
pub(crate) struct Problem<'a> {
    /// Points in the unit cube. Without a region, the result has the same values in each column.
    /// With one, the rows after the fixed ones must be feasible and distinct.
    pub start: Points,
    /// This many leading rows count in the criterion but never change.
    pub fixed: usize,
    pub kinds: Vec<Kind>,
    /// The kinds that a criterion sees: a continuous column that repeats a value counts as ordered.
    pub measured: Vec<Kind>,
    /// Whether the search may leave `start` aside and begin from a lattice.
    pub lattices: bool,
    pub region: Option<&'a Region<'a>>,
}

/// The feasible part of the cube. It may hold no arrangement of given values, so whole rows move.
pub(crate) struct Region<'a> {
    pub axes: Vec<Axis>,
    pub quotas: Vec<Quota>,
    /// Feasible rows in random order, as dense as the design should be.
    pub pool: Points,
    pub admit: Admit<'a>,
}

/// Says which rows, given by their values on the axes, are feasible. It may first set the values
/// that equalities determine. Only the thread that began the search calls it.
pub(crate) type Admit<'a> = &'a (dyn Fn(&mut Points) -> Result<Vec<bool>> + Sync);

/// A column that the constraints read, in which rows move freely between two limits.
#[derive(Clone, Copy)]
pub(crate) struct Axis {
    pub column: usize,
    pub limits: [f64; 2],
}

/// For each combination of the levels of some columns, the least and the most rows that have it.
#[derive(Clone)]
pub(crate) struct Quota {
    /// Each with its number of levels.
    pub columns: Vec<(usize, usize)>,
    pub counts: Vec<[i64; 2]>,
}

impl Quota {
    /// The number of the combination that a row has.
    pub fn case(columns: &[(usize, usize)], row: &[f64]) -> usize {
        let level = |place: f64, count: usize| ((place * count as f64) as usize).min(count - 1);
        columns.iter().fold(0, |case, &(column, count)| case * count + level(row[column], count))
    }
}

impl Problem<'_> {
    /// Any arrangement of each column's values.
    pub fn new(start: Points) -> Self {
        let kinds = vec![Kind::Continuous; start.d()];
        Self { lattices: false, ..Self::mixed(start, 0, &kinds) }
    }

    /// For columns of these kinds, whose free rows are in no particular order.
    pub fn mixed(start: Points, fixed: usize, kinds: &[Kind]) -> Self {
        let measure = |(column, &kind)| {
            let mut values = start.sorted_column(column);
            values.dedup();
            let is_tied = kind == Kind::Continuous && values.len() < start.n();
            if is_tied { Kind::Ordered { levels: values.len() } } else { kind }
        };
        let measured = kinds.iter().enumerate().map(measure).collect();
        Self { start, fixed, kinds: kinds.to_vec(), measured, lattices: true, region: None }
    }

    pub(super) fn free_rows(&self) -> usize {
        self.start.n() - self.fixed
    }

    pub(super) fn has_ties(&self) -> bool {
        self.measured.iter().any(|&kind| kind != Kind::Continuous)
    }

    /// The criterion's form for repeated values, if it has one and this problem needs it.
    pub(super) fn mixed_form<D: Definition>(&self, definition: &D) -> Option<D::Mixed> {
        let form = || definition.mixed(&self.measured, &vec![1.0; self.measured.len()]);
        self.has_ties().then(form).flatten()
    }

    /// The criterion's value, in that form.
    pub fn value(&self, criterion: Criterion, points: &Points) -> Result<f64> {
        unreported(|| {
            with_definition!(criterion, definition => match self.mixed_form(&definition) {
                Some(mixed) if points.n() > 1 => mixed.value(points),
                _ => criterion.value(points),
            })
        })
    }

    /// The value, and what designs are compared by.
    pub(super) fn score(&self, criterion: Criterion, points: &Points) -> Result<(f64, Rank)> {
        let value = self.value(criterion, points)?;
        Ok((value, [0.0, if criterion.higher_is_better() { -value } else { value }]))
    }
}
