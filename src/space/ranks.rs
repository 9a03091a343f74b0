//! Swaps of close values that bring rank correlations to their targets, and then lower the criterion
//! while keeping them there. Distant swaps could do both too, but would lose the copula's shape.

use std::ops::Range;

use super::correlation::Correlation;
use super::definition::Space;
use crate::control::checkpoint;
use crate::criteria::columns::Correlations;
use crate::driver::Clock;
use crate::error::Result;
use crate::optimize::rules::correlation::CorrelationLimits;
use crate::optimize::rules::guard::Rule;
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
    /// Of the ranks in those columns.
    limits: CorrelationLimits,
}

impl<'a> Ranks<'a> {
    /// The columns `held` count, but do not change.
    pub fn new(
        space: &Space,
        correlation: &Correlation,
        points: &'a mut Points,
        groups: &'a [Range<usize>],
        held: &[usize],
    ) -> Result<Self> {
        let is_ranked = |&k: &usize| space.factors[k].is_numeric() && space.factors[k].count() != 1;
        let columns = Vec::from_iter((0..space.d()).filter(is_ranked));
        let (n, fixed) = (points.n(), groups[0].start);
        let old = Correlations::new(&ranks(points, fixed.max(1), &columns))?.matrix;
        let of_pair = |a: usize, b: usize| {
            let named = correlation.target(columns[a], columns[b]);
            let (wanted, share) = (named.unwrap_or(0.0), fixed as f64 / n as f64);
            let given = old[a * columns.len() + b] - wanted;
            let neglect = given - given.clamp(-MOST_MADE_UP, MOST_MADE_UP);
            [wanted + share * neglect, SLACKS[usize::from(named.is_none())]]
        };
        let limits = CorrelationLimits::with_targets(&ranks(points, n, &columns), of_pair)?;
        let movable = (0..columns.len()).filter(|&at| !held.contains(&columns[at])).collect();
        Ok(Self { points, groups, columns, movable, limits })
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
    pub fn spread(&mut self, objective: &mut dyn Objective, clock: Clock) -> Result<()> {
        let mut value = objective.value(self.points)?;
        for reach in (0..SPREAD_SWEEPS).flat_map(|_| (1..=SPREAD_REACH).rev()) {
            for (at, mut order) in self.orders() {
                checkpoint()?;
                for i in 0..order.len().saturating_sub(reach) {
                    let (rows, column) = ([order[i], order[i + reach]], self.columns[at]);
                    let [a, b] = rows.map(|row| self.points[(row, column)]);
                    if a == b || self.gain(at, rows) < 0.0 {
                        continue;
                    }
                    if clock.is_up() {
                        return Ok(());
                    }
                    let swap = Swap { column, rows };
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
            (at, self.points.rows_by_value(rows.clone(), self.columns[at]))
        };
        self.movable
            .iter()
            .flat_map(|&at| self.groups.iter().map(move |rows| order(at, rows)))
            .collect()
    }

    /// By how much a swap lowers the sum of the squared errors.
    fn gain(&self, at: usize, rows: [usize; 2]) -> f64 {
        let [before, after] = self.limits.misses(Swap { column: at, rows });
        before - after
    }

    /// Takes note that the rows at two places of `order` have traded values.
    fn record(&mut self, at: usize, order: &mut [usize], [i, j]: [usize; 2]) {
        self.limits.make(self.points, Swap { column: at, rows: [order[i], order[j]] });
        order.swap(i, j);
    }
}

/// Twice the ranks of the first `n` rows in these columns. Equal values share their mean.
fn ranks(points: &Points, n: usize, columns: &[usize]) -> Points {
    let points = points.select(&Vec::from_iter(0..n));
    let sorted = Vec::from_iter(columns.iter().map(|&k| (k, points.sorted_column(k))));
    let twice = |x, all: &[f64]| all.partition_point(|&y| y < x) + all.partition_point(|&y| y <= x);
    let cells =
        points.rows().flat_map(|row| sorted.iter().map(|(k, all)| twice(row[*k], all) as f64));
    Points::trusted(cells.collect(), columns.len())
}
