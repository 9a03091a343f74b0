//! Swaps of close values that bring rank correlations to their targets, and then lower the criterion
//! while keeping them there. Distant swaps could do both too, but would lose the copula's shape.

use std::ops::Range;

use super::correlation::Correlation;
use super::definition::Space;
use crate::control::checkpoint;
use crate::eigen::{dot, standardized};
use crate::error::Result;
use crate::optimize::{Objective, Swap};
use crate::points::Points;

/// How far a named pair may be from its target, and another from zero: within the 0.02 and 0.05
/// that the manual states.
const SLACKS: [f64; 2] = [0.01, 0.03];
/// New runs make up for an error of the old ones up to this size, but not for their neglect.
const MOST_MADE_UP: f64 = 0.05;
const MOST_SWEEPS: usize = 2000;
/// These keep a value within a few ranks of where the copula put it.
const SPREAD_SWEEPS: usize = 6;
const SPREAD_REACH: usize = 4;

pub(super) struct Ranks<'a> {
    points: &'a mut Points,
    /// Values trade only within these. The rows before the first are fixed.
    groups: &'a [Range<usize>],
    /// The columns with numbers. Everything below is indexed by position among them.
    columns: Vec<usize>,
    movable: Vec<usize>,
    /// Standardised, so that their dot product is a correlation.
    ranks: Vec<Vec<f64>>,
    /// For each pair, its correlation less the target, and the part of that which does not count.
    errors: Vec<Vec<[f64; 2]>>,
}

impl<'a> Ranks<'a> {
    /// The columns `held` count, but do not change.
    pub fn new(
        (space, correlation): (&Space, &Correlation),
        points: &'a mut Points,
        groups: &'a [Range<usize>],
        held: &[usize],
    ) -> Self {
        let is_ranked = |&k: &usize| space.factors[k].is_numeric() && space.factors[k].count() != 1;
        let columns = Vec::from_iter((0..space.d()).filter(is_ranked));
        let (n, fixed, all) = (points.n(), groups[0].start, 0..columns.len());
        let of =
            |rows| Vec::from_iter(columns.iter().map(|&k| ranked(points.column(k).take(rows))));
        let (ranks, old) = (of(n), of(fixed));
        let error = |a: usize, b: usize| {
            let named = correlation.target(columns[a], columns[b]);
            let (wanted, share) = (named.unwrap_or(0.0), fixed as f64 / n as f64);
            let given = dot(&old[a], &old[b]) - wanted;
            let neglect = given - given.clamp(-MOST_MADE_UP, MOST_MADE_UP);
            let slack = if a == b { f64::INFINITY } else { SLACKS[usize::from(named.is_none())] };
            [dot(&ranks[a], &ranks[b]) - wanted - share * neglect, slack]
        };
        let errors = all.clone().map(|a| all.clone().map(|b| error(a, b)).collect()).collect();
        let movable = all.filter(|&at| !held.contains(&columns[at])).collect();
        Self { points, groups, columns, movable, ranks, errors }
    }

    /// Goes on until every pair meets its target, or no swap helps.
    pub fn correct(&mut self) -> Result<()> {
        let mut reach = 1;
        for _ in 0..MOST_SWEEPS {
            let mut has_moved = false;
            for (at, mut order) in self.orders() {
                checkpoint()?;
                let places = 0..order.len().saturating_sub(reach);
                let gains = places.clone().map(|i| self.gain(at, [order[i], order[i + reach]]));
                // Only the better swaps are made, so that few are needed.
                let enough = gains.fold(1e-14, f64::max) / 2.0;
                for i in places {
                    if self.gain(at, [order[i], order[i + reach]]) > enough {
                        Swap { column: self.columns[at], rows: [order[i], order[i + reach]] }
                            .apply(self.points);
                        self.record(at, &mut order, [i, i + reach]);
                        has_moved = true;
                    }
                }
            }
            reach = if has_moved { reach.div_ceil(2) } else { 2 * reach };
            if reach >= self.points.n() {
                break;
            }
        }
        Ok(())
    }

    /// Mixing keeps the distances between runs, but not their gaps in each projection.
    pub fn spread(&mut self, objective: &mut dyn Objective) -> Result<()> {
        let mut value = objective.value(self.points)?;
        for reach in (0..SPREAD_SWEEPS).flat_map(|_| (1..=SPREAD_REACH).rev()) {
            for (at, mut order) in self.orders() {
                checkpoint()?;
                for i in 0..order.len().saturating_sub(reach) {
                    let rows = [order[i], order[i + reach]];
                    if self.ranks[at][rows[0]] == self.ranks[at][rows[1]]
                        || self.gain(at, rows) < 0.0
                    {
                        continue;
                    }
                    let swap = Swap { column: self.columns[at], rows };
                    swap.apply(self.points);
                    let proposed = objective.propose(self.points, swap)?;
                    if proposed < value {
                        value = objective.accept(self.points, swap, proposed)?;
                        self.record(at, &mut order, [i, i + reach]);
                    } else {
                        swap.apply(self.points);
                    }
                }
            }
        }
        Ok(())
    }

    /// For each movable column and each group, the rows in rising order.
    fn orders(&self) -> Vec<(usize, Vec<usize>)> {
        let order = |at: usize, rows: &Range<usize>| {
            let mut order = Vec::from_iter(rows.clone());
            order.sort_by(|&a, &b| self.ranks[at][a].total_cmp(&self.ranks[at][b]));
            (at, order)
        };
        self.movable
            .iter()
            .flat_map(|&at| self.groups.iter().map(move |rows| order(at, rows)))
            .collect()
    }

    fn change(&self, at: usize, other: usize, [a, b]: [usize; 2]) -> f64 {
        let (own, other) = (&self.ranks[at], &self.ranks[other]);
        (own[a] - own[b]) * (other[b] - other[a])
    }

    /// By how much a swap lowers the sum of the squared errors.
    fn gain(&self, at: usize, rows: [usize; 2]) -> f64 {
        let loss = |error: f64, slack: f64| (error.abs() - slack).max(0.0).powi(2);
        let gain = |(other, &[error, slack]): (usize, &[f64; 2])| {
            loss(error, slack) - loss(error + self.change(at, other, rows), slack)
        };
        self.errors[at].iter().enumerate().map(gain).sum()
    }

    /// Takes note that the rows at two places of `order` have traded values.
    fn record(&mut self, at: usize, order: &mut [usize], [i, j]: [usize; 2]) {
        for other in (0..self.ranks.len()).filter(|&other| other != at) {
            self.errors[at][other][0] += self.change(at, other, [order[i], order[j]]);
            self.errors[other][at] = self.errors[at][other];
        }
        self.ranks[at].swap(order[i], order[j]);
        order.swap(i, j);
    }
}

/// Standardised ranks, in which equal values share their mean.
fn ranked(values: impl Iterator<Item = f64> + Clone) -> Vec<f64> {
    let mut sorted = Vec::from_iter(values.clone());
    sorted.sort_unstable_by(f64::total_cmp);
    let twice = |x| sorted.partition_point(|&y| y < x) + sorted.partition_point(|&y| y <= x);
    standardized(values.map(|x| twice(x) as f64).collect())
}
