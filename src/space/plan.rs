//! Finds the new rows of a space: it fills in a `Problem`, and hands it to the driver.
//!
//! Rows here are whole, in the unit cube, and stand one after another in a slice.

use std::collections::HashSet;
use std::ops::Range;

use super::definition::{MISSING, Space};
use super::pool::{Pool, feasible_rows, no_feasible_row};
use super::region::Region;
use super::shares::Shares;
use super::strata::{new_values, shift_within_strata};
use crate::error::Result;
use crate::history::History;
use crate::optimize::problem::{self, Axis, Kind, Problem};
use crate::optimize::search::Search;
use crate::optimize::{Criterion, Goal};
use crate::points::Points;
use crate::rng::Rng;

/// With fewer rows, the shares of the levels would be off by more than a run in a hundred.
const LEAST_POOL: usize = 4096;
const MOST_SAMPLE: usize = 16 * LEAST_POOL;

#[derive(Clone, Copy)]
pub(crate) struct Plan<'a> {
    pub space: &'a Space,
    pub old: &'a [f64],
    pub n: usize,
    pub search: &'a Search,
    pub seed: u64,
}

pub(crate) enum Aim<'a> {
    Goal(Goal<'a>),
    Prediction,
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
        Vec::from_iter(std::iter::once(self.fixed()..self.total()))
    }

    pub fn place(&self, aim: &mut Aim) -> Result<Placed> {
        let (space, rng) = (self.space, &mut Rng::for_task(self.seed, u64::MAX));
        self.search.check(self.total(), space.d())?;
        if let Some(correlation) = &space.correlation {
            correlation.ensure_suits(space)?;
            let (independent, mut old) = (space.independent(), self.old.to_vec());
            correlation.mix(&mut old, space.d(), true);
            let plan = Plan { space: &independent, old: &old, ..*self };
            return self.finished(plan.searched(aim, false, rng)?, aim, rng);
        }
        // On a crowded grid, swaps alone seldom part all equal rows.
        let grid = space.factors.iter().fold(1, |rows: usize, f| rows.saturating_mul(f.count()));
        if !(1..=2 * self.total()).contains(&grid) {
            let placed = self.finished(self.searched(aim, false, rng)?, aim, rng)?;
            let has_watched_all = space.is_constrained() && space.conditions.is_empty();
            if has_watched_all || !self.repeats_a_row(&placed.rows) {
                return Ok(placed);
            }
        }
        self.finished(self.searched(aim, true, rng)?, aim, rng)
    }

    fn repeats_a_row(&self, rows: &[f64]) -> bool {
        let (d, bits) = (self.space.d(), Vec::from_iter(rows.iter().map(|x| x.to_bits())));
        let mut seen: HashSet<_> = bits[..self.old.len()].chunks_exact(d).collect();
        !bits[self.old.len()..].chunks_exact(d).all(|row| seen.insert(row))
    }

    /// With `whole`, rows move as a whole even without constraints, which keeps them distinct.
    pub(super) fn searched(&self, aim: &mut Aim, whole: bool, rng: &mut Rng) -> Result<Placed> {
        let Aim::Goal(goal) = aim else { return self.for_prediction(whole, rng) };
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
        initial: Vec<f64>,
        region: Option<problem::Region>,
        goal: &mut Goal,
    ) -> Result<Placed> {
        let seen = Seen::new(self.space, goal);
        let position = |column: &mut usize| *column = seen.columns.partition_point(|k| k < column);
        let region = region.map(|mut region| {
            region.axes.iter_mut().for_each(|axis| position(&mut axis.column));
            region.quotas.iter_mut().flat_map(|q| &mut q.columns).for_each(|c| position(&mut c.0));
            problem::Region { pool: seen.of(region.pool.as_slice()), ..region }
        });
        let mut problem = Problem::mixed(seen.of(&initial), self.fixed(), &seen.kinds);
        problem.region = region.as_ref();
        let lent = match goal {
            Goal::BuiltIn(criterion) => Goal::BuiltIn(*criterion),
            Goal::Own(objective) => Goal::Own(&mut **objective),
        };
        let mut found = self.search.solve(&problem, lent, self.seed)?;
        if region.is_none() && self.fixed() > 0 && matches!(goal, Goal::BuiltIn(Criterion::MaxPro))
        {
            shift_within_strata(&mut found.points, self.fixed(), &seen.kinds)?;
        }
        let mut rows = initial.clone();
        for (row, found) in rows.chunks_exact_mut(seen.d).zip(found.points.rows()) {
            seen.columns.iter().zip(found).for_each(|(&column, &x)| row[column] = x);
        }
        Ok(Placed { rows, initial, history: Some(found.history), ..Placed::default() })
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

/// The columns that a criterion sees: all but the constants. A user's own may count on them all.
struct Seen {
    columns: Vec<usize>,
    kinds: Vec<Kind>,
    d: usize,
}

impl Seen {
    fn new(space: &Space, goal: &Goal) -> Self {
        let varies = |k: &usize| space.factors[*k].count() != 1;
        let keeps_all = matches!(goal, Goal::Own(_)) || !(0..space.d()).any(|k| varies(&k));
        let columns = Vec::from_iter((0..space.d()).filter(|k| keeps_all || varies(k)));
        let kinds = columns.iter().map(|&k| space.factors[k].kind()).collect();
        Self { columns, kinds, d: space.d() }
    }

    fn of(&self, rows: &[f64]) -> Points {
        let cells = rows.chunks_exact(self.d).flat_map(|row| self.columns.iter().map(|&k| row[k]));
        Points::trusted(cells.collect(), self.columns.len())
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

impl Space {
    /// The criterion of whole rows, with MaxPro in its form for mixed factors.
    pub(crate) fn value(&self, points: &Points, aim: &mut Aim) -> Result<f64> {
        let Aim::Goal(goal) = aim else { return self.prediction_error(points) };
        let seen = Seen::new(self, goal);
        let problem = Problem::mixed(seen.of(points.as_slice()), 0, &seen.kinds);
        match goal {
            Goal::BuiltIn(criterion) => problem.value(*criterion, &problem.start),
            Goal::Own(objective) => objective.value(&problem.start),
        }
    }

    /// Random feasible points in the unit cube, by the space's own distribution.
    pub fn sample(&self, count: usize, seed: u64) -> Result<Points> {
        let (d, rng) = (self.d(), &mut Rng::new(seed));
        Points::ensure_size(count, d, 64)?;
        let mut rows = Vec::from_iter((0..count * d).map(|_| rng.uniform()));
        if let Some(correlation) = &self.correlation {
            correlation.ensure_suits(self)?;
            correlation.mix(&mut rows, d, false);
        }
        if self.is_constrained() {
            let independent = self.independent();
            let region = Region::new(&independent, false)?;
            let pool = feasible_rows(&region, count.max(LEAST_POOL), rng)?;
            let mut places = Vec::from_iter(pool.rows());
            rng.shuffle(&mut places);
            region.overwrite(&mut rows, places.into_iter().cycle());
        }
        let mut points = Points::trusted(rows, d);
        let present = self.present(&points, &Vec::from_iter(0..d))?;
        for (at, x) in points.as_mut_slice().iter_mut().enumerate() {
            *x = if present[at] { self.factors[at % d].snapped(*x) } else { MISSING };
        }
        Ok(points)
    }
}
