//! What may move in a design. Every builder fills in a [`Problem`] and hands it to the driver.

use std::ops::Range;

use super::outcome::Rank;
use super::rules::Rules;
use crate::control::unreported;
use crate::criteria::Criterion;
use crate::criteria::definition::Definition;
pub(crate) use crate::criteria::definition::Kind;
use crate::criteria::list::with_definition;
use crate::error::{Result, ensure};
use crate::points::{Points, stratum};
use crate::rng::Rng;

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
    /// Whether the order of the free rows of `start` means nothing, so the search may leave it.
    pub is_shuffled: bool,
    /// Whether it may then begin from a lattice.
    pub lattices: bool,
    pub rules: Rules,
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
        columns.iter().fold(0, |case, &(column, count)| case * count + stratum(row[column], count))
    }
}

impl Problem<'_> {
    /// Any arrangement of each column's values.
    pub fn new(start: Points) -> Self {
        let kinds = vec![Kind::Continuous; start.d()];
        Self { is_shuffled: false, ..Self::mixed(start, 0, &kinds) }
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
        Self {
            start,
            fixed,
            kinds: kinds.to_vec(),
            measured,
            is_shuffled: true,
            lattices: true,
            rules: Rules::default(),
            region: None,
        }
    }

    /// Adds the rules, and deals the values of a shuffled start so that its groups are Latin.
    /// Groups must have no fixed rows and no region.
    pub fn set_rules(&mut self, rules: &Rules, seed: u64) -> Result<()> {
        self.rules = rules.clone();
        let (Some(argument), Some(groups)) = (rules.argument(), rules.groups(self.start.n()))
        else {
            return Ok(());
        };
        if self.is_shuffled {
            groups.deal(&mut self.start, &self.measured, &mut Rng::for_task(seed, u64::MAX))?;
        }
        let rule = format_args!("already be Latin in each block of rows that {argument} asks for");
        ensure(groups.are_latin(&self.start, &self.measured), "start", rule, "one that is not")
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
        let mut loss = value;
        if let Some(groups) = self.rules.groups(points.n()) {
            let parts = groups.rows.iter().map(|rows| self.value_of_rows(criterion, points, rows));
            loss = groups.blend(value, &parts.collect::<Result<Vec<_>>>()?);
        }
        Ok((value, [self.miss(points)?, if criterion.higher_is_better() { -loss } else { loss }]))
    }

    pub(super) fn value_of_rows(
        &self,
        criterion: Criterion,
        points: &Points,
        rows: &Range<usize>,
    ) -> Result<f64> {
        self.value(criterion, &points.select(&Vec::from_iter(rows.clone())))
    }

    pub(super) fn miss(&self, points: &Points) -> Result<f64> {
        Ok(self.rules.guard(points, &self.measured)?.miss())
    }
}
