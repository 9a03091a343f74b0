//! The part of a criterion that a few rows have a share in, from one pass over the others.
//!
//! Pairs of fixed rows never enter it, so they cannot drown the changes that a search can make.

use crate::criteria::Criterion;
use crate::criteria::definition::{Definition, Kind};
use crate::criteria::list::with_definition;
use crate::error::Result;
use crate::optimize::columns::{Columns, Picked};
use crate::optimize::objective::{Checked, Objective};
use crate::points::Points;
use crate::simd::{Isa, dispatch};

pub(super) trait Cost {
    /// The sum of the terms that involve any of `rows`.
    fn of(&mut self, points: &Points, rows: &[usize]) -> Result<f64>;

    /// The same on a scale that holds from one restart to the next.
    fn loss(&mut self, points: &Points, rows: &[usize]) -> Result<f64> {
        self.of(points, rows)
    }

    /// Takes note of a row's new place.
    fn moved(&mut self, _row: usize, _to: &[f64]) {}

    /// See [`Definition::sharpen`].
    fn retune(&mut self, _points: &Points, _first_free: usize, _progress: f64) {}

    /// See [`Definition::log_unit`]; it counts as one unit of temperature.
    fn log_unit(&self) -> Option<f64> {
        None
    }
}

/// `spans` are the extents of the region, and `sample` is spread evenly over it.
pub(super) fn cost_of(
    criterion: Criterion,
    points: &Points,
    kinds: &[Kind],
    spans: &[f64],
    sample: &Points,
) -> Box<dyn Cost> {
    fn boxed<D: Definition>(definition: D, points: &Points, sample: &Points) -> Box<dyn Cost> {
        let design = Columns::in_fours(&definition, points);
        let sample = D::HAS_ROW_TERMS.then(|| Columns::in_fours(&definition, sample));
        Box::new(Terms { definition, design, sample, picked: Vec::new() })
    }
    with_definition!(criterion, plain => match plain.mixed(kinds, spans) {
        Some(mixed) => boxed(mixed, points, sample),
        None => boxed(plain, points, sample),
    })
}

struct Terms<D> {
    definition: D,
    design: Columns<f64>,
    /// A discrepancy is taken from this sample of the region, in place of the whole cube.
    sample: Option<Columns<f64>>,
    picked: Vec<Picked<f64, 1>>,
}

impl<D: Definition> Terms<D> {
    fn against(&self, others: &Columns<f64>) -> f64 {
        dispatch!(isa => self.sum(isa, others))
    }

    #[inline(always)]
    fn sum<I: Isa>(&self, _: I, others: &Columns<f64>) -> f64 {
        others.sum_of_terms::<I::F64, D>(&self.definition, &self.picked)
    }
}

impl<D: Definition> Cost for Terms<D> {
    fn of(&mut self, _: &Points, rows: &[usize]) -> Result<f64> {
        let mut cost = 0.0;
        for &row in rows {
            self.design.set_present([row], false);
            self.design.pick([row], 0..self.design.d, &mut self.picked);
            cost += self.against(&self.design);
            if let Some(sample) = &self.sample {
                let terms = self.design.row_terms(row, 0);
                let weight = self.design.n as f64 / sample.n as f64;
                cost += terms.own[0] * terms.others[0] - weight * self.against(sample);
            }
        }
        rows.iter().for_each(|&row| self.design.set_present([row], true));
        Ok(cost)
    }

    fn loss(&mut self, points: &Points, rows: &[usize]) -> Result<f64> {
        let cost = self.of(points, rows)?;
        let criterion = |_| self.definition.criterion(cost, points.n(), points.d());
        Ok(self.log_unit().map_or(cost, criterion))
    }

    fn moved(&mut self, row: usize, to: &[f64]) {
        self.design.place(&self.definition, row, to);
    }

    fn retune(&mut self, points: &Points, first_free: usize, progress: f64) {
        self.definition.sharpen(points, first_free, progress);
    }

    fn log_unit(&self) -> Option<f64> {
        self.definition.log_unit()
    }
}

/// A user's criterion, which can only be valued whole.
impl Cost for Checked<'_> {
    fn of(&mut self, points: &Points, _: &[usize]) -> Result<f64> {
        self.value(points)
    }
}
