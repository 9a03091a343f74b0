//! Finds the new rows of a space: it fills in a `Problem`, and hands it to the search.
//!
//! Rows here are whole, in the unit cube, and stand one after another in a slice.

use std::collections::HashSet;
use std::ops::Range;

use super::definition::Space;
use super::goal::{ActiveColumns, DesignGoal};
use super::pool::{LEAST_POOL, Pool, no_feasible_row};
use super::region::Region;
use super::shares::Shares;
use super::strata::{new_values, shift_within_strata};
use crate::error::{Result, ensure};
use crate::history::History;
use crate::optimize::problem::{self, Axis, Problem};
use crate::optimize::search::Search;
use crate::optimize::{Criterion, Goal};
use crate::points::Points;
use crate::rng::Rng;

const MOST_SAMPLE: usize = 16 * LEAST_POOL;
/// The share of a time limit that is kept for spreading correlated runs. It is a choice.
pub(super) const SPREAD_SHARE: f64 = 0.2;

#[derive(Clone, Copy)]
pub(crate) struct Plan<'a> {
    pub space: &'a Space,
    pub old: &'a [f64],
    pub n: usize,
    pub search: &'a Search,
    pub seed: u64,
}

#[derive(Default)]
pub(crate) struct Placed {
    /// The old rows and then the new ones.
    pub rows: Vec<f64>,
    /// The same, before the search.
    pub initial: Vec<f64>,
    pub history: Option<History>,
    /// The criterion of `rows`, where that is known and takes long to find again.
    pub value: Option<f64>,
    /// Whether the rows grew from a lattice.
    pub lattice: bool,
    /// The columns and levels that have no run, though they may be feasible.
    pub lost: Vec<(usize, usize)>,
    /// The columns that must stay as they are, for the rows to stay feasible.
    pub axes: Vec<usize>,
}

impl Plan<'_> {
    pub(super) fn fixed(&self) -> usize {
        self.old.len() / self.space.d()
    }

    pub(super) fn total(&self) -> usize {
        self.fixed().saturating_add(self.n)
    }

    /// The blocks of new rows that must each keep their values.
    pub(super) fn blocks(&self) -> Vec<Range<usize>> {
        let size = self.search.rules.slices.map_or(self.n, |slices| self.n / slices);
        let mut ends = Vec::from_iter((size..self.n).step_by(size).filter(|_| size > 1));
        ends.extend(self.search.rules.nested.iter().filter(|&size| (2..self.n).contains(size)));
        ends.push(self.total());
        let starts = std::iter::once(self.fixed()).chain(ends.clone());
        starts.zip(ends).map(|(start, end)| start..end).collect()
    }

    /// Refuses what cannot be combined, before any work is done.
    fn validate(&self, goal: &DesignGoal) -> Result<()> {
        let space = self.space;
        self.search.validate(self.total(), space.d())?;
        space.ensure_free_to_correlate()?;
        let Some(argument) = self.search.rules.argument() else { return Ok(()) };
        let rule = "be left out for the criterion prediction, whose strata are not of one width";
        ensure(!matches!(goal, DesignGoal::Prediction), argument, rule, "both")?;
        let rule = "be left out under constraints, where no column keeps its strata";
        ensure(!space.is_constrained(), argument, rule, "both")?;
        let rule = "be left out with existing runs, which already hold some of the strata";
        ensure(self.old.is_empty() || argument == "max_correlation", argument, rule, "both")?;
        if self.search.rules.max_correlation.is_some() {
            let rule = "be left out when the space sets its own correlation";
            ensure(space.correlation.is_none(), "max_correlation", rule, "both")?;
            let rule = "be left out with only_if, since a missing cell has no correlation";
            ensure(space.conditions.is_empty(), "max_correlation", rule, "both")?;
        }
        Ok(())
    }

    pub fn place(&self, goal: &mut DesignGoal) -> Result<Placed> {
        let (space, rng) = (self.space, &mut Rng::for_task(self.seed, u64::MAX));
        self.validate(goal)?;
        if let Some(correlation) = &space.correlation {
            let (independent, mut old) = (space.independent(), self.old.to_vec());
            correlation.mix(&mut old, space.d(), true);
            let driver = self.search.driver.times_time(1.0 - SPREAD_SHARE);
            let search = &Search { driver, ..self.search.clone() };
            let plan = Plan { space: &independent, old: &old, search, ..*self };
            return self.finished(plan.searched(goal, false, rng)?, goal, rng);
        }
        // On a crowded grid, swaps alone seldom part all equal rows.
        let grid = space.factors.iter().fold(1, |rows: usize, f| rows.saturating_mul(f.count()));
        let has_rule = self.search.rules.argument().is_some();
        if has_rule || !(1..=2 * self.total()).contains(&grid) {
            let placed = self.finished(self.searched(goal, false, rng)?, goal, rng)?;
            let has_watched_all = space.is_constrained() && space.conditions.is_empty();
            if has_watched_all || has_rule || !self.repeats_a_row(&placed.rows) {
                return Ok(placed);
            }
        }
        self.finished(self.searched(goal, true, rng)?, goal, rng)
    }

    fn repeats_a_row(&self, rows: &[f64]) -> bool {
        let (d, bits) = (self.space.d(), Vec::from_iter(rows.iter().map(|x| x.to_bits())));
        let mut seen: HashSet<_> = bits[..self.old.len()].chunks_exact(d).collect();
        !bits[self.old.len()..].chunks_exact(d).all(|row| seen.insert(row))
    }

    /// With `whole`, rows move as a whole even without constraints, which keeps them distinct.
    pub(super) fn searched(
        &self,
        goal: &mut DesignGoal,
        whole: bool,
        rng: &mut Rng,
    ) -> Result<Placed> {
        let DesignGoal::Criterion(goal) = goal else { return self.for_prediction(whole, rng) };
        let region = Region::new(self.space, whole)?;
        if (whole || self.space.is_constrained()) && !region.axes.is_empty() {
            return self.in_region(&region, goal, rng);
        }
        let d = self.space.d();
        if !region.admit(&mut Points::trusted(vec![0.5; d], d))?[0] {
            return Err(no_feasible_row("they allow nothing"));
        }
        self.solved(self.stratified(rng), None, goal)
    }

    /// The old rows, and then each column's new values in random order.
    fn stratified(&self, rng: &mut Rng) -> Vec<f64> {
        let d = self.space.d();
        let mut rows = self.old.to_vec();
        rows.resize(self.total() * d, 0.0);
        for (column, factor) in self.space.factors.iter().enumerate() {
            let mut values = new_values(&self.old_column(column), self.n, factor.count(), rng);
            rng.shuffle(&mut values);
            let cells = rows[self.old.len() + column..].iter_mut().step_by(d);
            cells.zip(values).for_each(|(cell, value)| *cell = value);
        }
        rows
    }

    pub(super) fn old_column(&self, column: usize) -> Vec<f64> {
        self.old.chunks_exact(self.space.d()).map(|row| row[column]).collect()
    }

    /// Runs the search on the columns that the criterion sees.
    fn solved(
        &self,
        start: Vec<f64>,
        region: Option<problem::Region>,
        goal: &mut Goal,
    ) -> Result<Placed> {
        let active = ActiveColumns::new(self.space, goal);
        let position =
            |column: &mut usize| *column = active.columns.partition_point(|k| k < column);
        let region = region.map(|mut region| {
            region.axes.iter_mut().for_each(|axis| position(&mut axis.column));
            region.quotas.iter_mut().flat_map(|q| &mut q.columns).for_each(|c| position(&mut c.0));
            problem::Region { pool: active.of(region.pool.as_slice()), ..region }
        });
        let mut problem = Problem::mixed(active.of(&start), self.fixed(), &active.kinds);
        (problem.region, problem.lattices) = (region.as_ref(), self.search.lattices);
        problem.set_rules(&self.search.rules, self.seed)?;
        let mut found = self.search.solve(&problem, goal.reborrow(), self.seed)?;
        let is_added =
            region.is_none() && self.fixed() > 0 && self.search.rules.argument().is_none();
        if is_added && matches!(goal, Goal::BuiltIn(Criterion::MaxPro)) {
            shift_within_strata(&mut found.points, self.fixed(), &active.kinds)?;
        }
        Ok(Placed {
            rows: active.widened(&found.points),
            initial: active.widened(&problem.start),
            history: Some(found.history),
            lattice: found.lattice,
            ..Placed::default()
        })
    }

    fn in_region(&self, region: &Region, goal: &mut Goal, rng: &mut Rng) -> Result<Placed> {
        let total = self.total();
        let mut pool = Pool::new(region, LEAST_POOL.max(4 * total), rng)?;
        let axes = without_far_tails(region, &mut pool.rows, total);
        let shares = Shares::new(region, &pool.rows, total);
        let mut choices = self.unused(region, &shares.rows);
        let (mut plan, mut elsewhere) = (*self, Vec::new());
        if region.is_finite && choices.len() <= self.n {
            // Every row gets used. Those left over after whole rounds form a design of their own.
            elsewhere = self.old.to_vec();
            while choices.len() <= plan.n {
                rng.shuffle(&mut choices);
                elsewhere.extend(choices.iter().flat_map(|&row| shares.rows.row(row)));
                (plan.n, plan.old) = (plan.n - choices.len(), &[]);
                choices = (0..shares.rows.n()).collect();
            }
        }
        let start = plan.start(region, &shares, choices, rng);
        let mut placed = if plan.n == 0 || total == 1 {
            Placed { rows: start.clone(), initial: start, ..Placed::default() }
        } else {
            let size = shares.rows.n().clamp(LEAST_POOL, MOST_SAMPLE);
            let mut picks = shares.resampled(size);
            rng.shuffle(&mut picks);
            let sample = Plan { old: &[], n: size, ..plan }.with_places(region, picks, rng);
            let (pool, quotas) =
                (Points::trusted(sample, self.space.d()), shares.quotas(&elsewhere));
            let admit = &|places: &mut Points| region.admit_axes(places);
            plan.solved(start, Some(problem::Region { axes, quotas, pool, admit }), goal)?
        };
        if !elsewhere.is_empty() {
            placed.rows.splice(..0, elsewhere.iter().copied());
            placed.initial.splice(..0, elsewhere);
            placed.history = None;
        }
        placed.lost = [pool.unreached, shares.lacking(&placed.rows)].concat();
        Ok(Placed { axes: region.axes.clone(), ..placed })
    }

    /// The rows of the pool that would not repeat an old one.
    fn unused(&self, region: &Region, pool: &Points) -> Vec<usize> {
        // Solved columns follow from the others, and differ from given ones in their last digits.
        let free = || region.axes.iter().filter(|column| !region.solved.contains(column));
        let key = |row: &[f64]| Vec::from_iter(free().map(|&k| (row[k] + 0.0).to_bits()));
        let old = if region.rows_for_each_place() == 1.0 { self.old } else { &[] };
        let used: HashSet<_> = old.chunks_exact(pool.d()).map(key).collect();
        (0..pool.n())
            .filter(|&row| used.is_empty() || !used.contains(&key(pool.row(row))))
            .collect()
    }

    /// A weighted sample of the `choices` without replacement; for a single run, the most central.
    fn start(
        &self,
        region: &Region,
        shares: &Shares,
        choices: Vec<usize>,
        rng: &mut Rng,
    ) -> Vec<f64> {
        let Shares { rows, weights, .. } = shares;
        let mean = |k| rows.column(k).zip(weights).map(|(x, weight)| x * weight).sum::<f64>();
        let middle = Vec::from_iter((0..rows.d()).map(mean));
        let key = |row: usize| match self.total() {
            1 => (crate::geometry::squared_distance(rows.row(row), &middle), row),
            _ => (rng.exponential() / weights[row], row),
        };
        let choices = if choices.is_empty() { (0..rows.n()).collect() } else { choices };
        let mut keys = Vec::from_iter(choices.into_iter().map(key));
        keys.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.with_places(region, keys.iter().cycle().map(|key| rows.row(key.1)), rng)
    }

    /// Stratified rows, of which the new ones take the axes from `places`.
    fn with_places<'p>(
        &self,
        region: &Region,
        places: impl IntoIterator<Item = &'p [f64]>,
        rng: &mut Rng,
    ) -> Vec<f64> {
        let mut rows = if self.n == 0 { Vec::new() } else { self.stratified(rng) };
        region.overwrite(&mut rows[self.old.len()..], places);
        rows
    }
}

/// Stops a distribution where a Latin hypercube would: criteria push rows to the very ends.
fn without_far_tails(region: &Region, pool: &mut Points, total: usize) -> Vec<Axis> {
    let tail = pool.n() / (2 * total.max(10));
    let axis = |&column: &usize| {
        let values = region.factor(column).is_distribution().then(|| pool.sorted_column(column));
        Axis {
            column,
            limits: values.map_or([0.0, 1.0], |all| [all[tail], all[all.len() - 1 - tail]]),
        }
    };
    let axes = Vec::from_iter(region.axes.iter().map(axis));
    let is_inside = |&row: &usize| {
        axes.iter()
            .all(|axis| (axis.limits[0]..=axis.limits[1]).contains(&pool[(row, axis.column)]))
    };
    let inside = Vec::from_iter((0..pool.n()).filter(is_inside));
    if inside.len() >= total {
        *pool = pool.select(&inside);
    }
    axes
}
