//! Many feasible rows, also where the region is a tiny part of the cube.
//!
//! A small grid is listed whole. Otherwise a population is led into the linear constraints by how
//! far it misses them (subset simulation, Au and Beck 2001), sifted by the predicates, and grown by
//! a random walk. Levels that are still lacking then get a search of their own.

use super::region::Region;
use crate::error::{Error, Result};
use crate::points::{Points, centre, stratum};
use crate::rng::Rng;

/// With fewer rows, the shares of the levels would be off by more than a run in a hundred.
pub(super) const LEAST_POOL: usize = 4096;
// These bound the work: a refusal takes about a second.
const MOST_LISTED_CELLS: usize = 4_000_000;
const MOST_SIFTED_CELLS: usize = 40_000_000;
const BATCH: usize = 8192;
const MOST_BATCHES: usize = 512;
const MOST_STAGES: usize = 400;
/// So many independent finds are likely to include each part of the region that deserves a run.
const ENOUGH_FINDS: usize = 400;
/// Wide regions take many more stages, so they get fewer walkers.
const POPULATION_CELLS: usize = 30_000;
const WALK_STEPS: usize = 30;
/// Up to this many combinations of levels are each looked for, or else as many single levels.
const MOST_CASES: usize = 64;
/// The rows that one such case should have, to stand for its own part of the region.
const CASE_ROWS: usize = 64;

/// Whole rows, in which the columns that are not axes hold 0.5.
pub(super) struct Pool {
    pub rows: Points,
    /// Columns and levels for which no row was found, though nothing proves that none exists.
    pub unreached: Vec<(usize, usize)>,
}

pub(super) fn no_feasible_row(reason: impl std::fmt::Display) -> Error {
    Error::Unsolvable(format!("constraints must leave a feasible row, but {reason}"))
}

/// All of a small grid, and otherwise `size` rows spread evenly over the region. Some may repeat.
pub(super) fn feasible_rows(region: &Region, size: usize, rng: &mut Rng) -> Result<Points> {
    let mut sampler = Sampler::new(region, &[], BATCH, rng);
    match sampler.grid_size(size) {
        Some(rows) => sampler.listed(rows),
        None => sampler.drawn(size, MOST_BATCHES),
    }
}

impl Pool {
    /// As [`feasible_rows`], with more for the levels that leave the other factors little room.
    pub fn new(region: &Region, size: usize, rng: &mut Rng) -> Result<Self> {
        let rows = feasible_rows(region, size, rng)?;
        if Sampler::new(region, &[], BATCH, rng).grid_size(size).is_some() {
            return Ok(Self { rows, unreached: Vec::new() });
        }
        let (d, mut values) = (rows.d(), rows.into_vec());
        let count = |column: usize| region.factor(column).count();
        let is_few =
            |&k: &usize| (2..=MOST_CASES).contains(&count(k)) && !region.space.is_conditional(k);
        let columns = Vec::from_iter(region.axes.iter().copied().filter(is_few));
        let levels =
            Vec::from_iter(columns.iter().flat_map(|&k| (0..count(k)).map(move |l| (k, l))));
        let found = |values: &[f64], case: &[(usize, usize)]| {
            let has =
                |row: &&[f64]| case.iter().all(|&(k, level)| stratum(row[k], count(k)) == level);
            values.chunks_exact(d).filter(has).count()
        };
        let combinations =
            columns.iter().fold(1, |product: usize, &k| product.saturating_mul(count(k)));
        // Among many combinations, each row of the pool weighs the same, so few may be added.
        let (cases, wanted): (Vec<Vec<_>>, _) = if combinations <= MOST_CASES {
            (
                (0..combinations).map(|index| combination(region, &columns, index)).collect(),
                CASE_ROWS,
            )
        } else {
            (levels.iter().map(|&level| vec![level]).collect(), 2)
        };
        let is_lacking = |case: &Vec<_>| found(&values, case) < wanted && !region.rules_out(case);
        for case in Vec::from_iter(cases.into_iter().filter(is_lacking).take(MOST_CASES)) {
            match Sampler::new(region, &case, BATCH / 8, rng).drawn(wanted, 4) {
                Ok(more) => values.extend(more.as_slice()),
                Err(Error::Unsolvable(_)) => {}
                Err(other) => return Err(other),
            }
        }
        let is_unreached =
            |&level: &_| found(&values, &[level]) == 0 && !region.rules_out(&[level]);
        let unreached = levels.into_iter().filter(is_unreached).collect();
        Ok(Self { rows: Points::trusted(values, d), unreached })
    }
}

/// The level of each of `columns` in the combination of this number.
fn combination(region: &Region, columns: &[usize], mut index: usize) -> Vec<(usize, usize)> {
    let next = |&column: &usize| {
        let count = region.factor(column).count().max(1);
        let level = index % count;
        index /= count;
        (column, level)
    };
    columns.iter().map(next).collect()
}

/// `count` rows, by going round the given ones.
fn repeated<'a>(rows: impl Iterator<Item = &'a [f64]> + Clone, count: usize, d: usize) -> Points {
    Points::trusted(rows.cycle().take(count).flatten().copied().collect(), d)
}

struct Sampler<'a> {
    region: &'a Region<'a>,
    /// A row with the levels that are held.
    template: Vec<f64>,
    /// The axes that are not held.
    open: Vec<usize>,
    batch: usize,
    rng: &'a mut Rng,
}

impl<'a> Sampler<'a> {
    fn new(region: &'a Region, held: &[(usize, usize)], batch: usize, rng: &'a mut Rng) -> Self {
        let mut template = vec![0.5; region.space.d()];
        held.iter().for_each(|&(k, level)| template[k] = centre(level, region.factor(k).count()));
        let is_open = |&k: &usize| held.iter().all(|level| level.0 != k);
        let open = region.axes.iter().copied().filter(is_open).collect();
        Self { region, template, open, batch, rng }
    }

    /// The number of rows of the grid, if it is one and small enough to list.
    fn grid_size(&self, size: usize) -> Option<usize> {
        let counts = self.open.iter().map(|&k| self.region.factor(k).count().max(1));
        let rows = counts.fold(1, usize::saturating_mul);
        let is_small = rows <= size.max(MOST_LISTED_CELLS / self.template.len());
        (is_small && self.region.has_only_levels(self.open.iter().copied())).then_some(rows)
    }

    fn listed(&self, rows: usize) -> Result<Points> {
        let (region, d) = (self.region, self.template.len());
        let mut grid = self.template.repeat(rows);
        for (index, row) in grid.chunks_exact_mut(d).enumerate() {
            for (column, level) in combination(region, &self.open, index) {
                row[column] = centre(level, region.factor(column).count().max(1));
            }
        }
        let finds = self.admitted(Points::trusted(grid, d))?;
        if finds.is_empty() {
            return Err(no_feasible_row("no combination of levels meets them"));
        }
        Ok(Points::trusted(finds, d))
    }

    fn admitted(&self, mut points: Points) -> Result<Vec<f64>> {
        let allowed = self.region.admit(&mut points)?;
        Ok(points.rows().zip(allowed).filter(|row| row.1).flat_map(|row| row.0).copied().collect())
    }

    /// Trial rows. Each count is met by setting parts to zero at random.
    fn uniform(&mut self) -> Points {
        let (region, d) = (self.region, self.template.len());
        let mut values = self.template.repeat(self.batch);
        for row in values.chunks_exact_mut(d) {
            self.open.iter().for_each(|&k| row[k] = region.factor(k).snapped(self.rng.uniform()));
            for count in &region.space.counts {
                let mut parts = count.columns.clone();
                self.rng.shuffle(&mut parts);
                parts.truncate(count.columns.len().saturating_sub(*count.allowed.end()));
                parts.retain(|&k| region.can_vanish(k));
                parts.iter().for_each(|&k| row[k] = region.factor(k).place_in_range(0.0));
            }
        }
        Points::trusted(values, d)
    }

    /// Trial rows with some ranges at an end or at zero, where a switch in a predicate may hold them.
    fn on_faces(&mut self) -> Points {
        let mut points = self.uniform();
        for row in points.rows_mut() {
            let (share, end) = (self.rng.uniform(), self.rng.below(4));
            for &column in &self.open {
                let factor = self.region.factor(column);
                if factor.bounds().is_some() && self.rng.uniform() < share {
                    let either = self.rng.below(2) as f64;
                    row[column] = [0.0, 1.0, factor.place_in_range(0.0), either][end];
                }
            }
        }
        points
    }

    fn drawn(&mut self, size: usize, most_batches: usize) -> Result<Points> {
        let (region, d) = (self.region, self.template.len());
        let mut first = self.uniform();
        let misses = region.misses(&mut first)?;
        let is_roomy = misses.iter().filter(|&&miss| miss == 0.0).count() > self.batch / 50;
        let mut walkers =
            if is_roomy { None } else { Some(self.subset_simulation(first, misses)?) };
        let (mut finds, mut tried) = (Vec::new(), 0);
        for batch in 0..most_batches.min((MOST_SIFTED_CELLS / (BATCH * d)).max(8)) {
            let trials = match &mut walkers {
                Some(walkers) => self.walk(walkers, 1, Some(0.0)).map(|()| walkers.clone())?,
                None => self.uniform(),
            };
            tried += trials.n();
            finds.extend(self.admitted(trials)?);
            if finds.len() >= size * d || (finds.len() >= ENOUGH_FINDS * d && batch >= 8) {
                break;
            }
        }
        if finds.is_empty() && self.open.len() < region.axes.len() {
            let trials = self.on_faces();
            finds = self.admitted(trials)?;
        }
        if finds.is_empty() {
            return Err(no_feasible_row(format_args!(
                "none of {tried} trial rows meets them (if the region is only very small, narrow \
                 the ranges, or give its sums as linear constraints, not as functions)"
            )));
        }
        let mut rows = repeated(finds.chunks_exact(d), size, d);
        if finds.len() < size * d || self.open.len() < region.axes.len() {
            self.walk(&mut rows, WALK_STEPS, None)?;
        }
        Ok(rows)
    }

    /// Keeps the quarter that misses least, lets it walk within that miss, and so on down to none.
    fn subset_simulation(&mut self, mut walkers: Points, mut misses: Vec<f64>) -> Result<Points> {
        let width = self.open.len().max(1);
        let population = (POPULATION_CELLS / width).max(4 * width).min(self.batch / 4);
        let (mut limit, mut stalls) = (f64::INFINITY, 0);
        for _ in 0..MOST_STAGES {
            let mut sorted = misses.clone();
            sorted.sort_unstable_by(f64::total_cmp);
            let quartile = sorted[sorted.len() / 4];
            stalls = if quartile > 0.999 * limit { stalls + 1 } else { 0 };
            // Levels make plateaus, which only the best walkers have left.
            limit = if stalls >= 3 { sorted[0] } else { quartile };
            if !limit.is_finite() || (stalls > 10 && limit > 0.0) {
                break;
            }
            let best = walkers.rows().zip(&misses).filter(|row| *row.1 <= limit).map(|row| row.0);
            walkers = repeated(best, population, self.template.len());
            self.walk(&mut walkers, if limit == 0.0 { WALK_STEPS } else { 6 }, Some(limit))?;
            if limit == 0.0 {
                return Ok(walkers);
            }
            misses = self.region.misses(&mut walkers)?;
        }
        Err(no_feasible_row("none was found within the ranges of the factors"))
    }

    /// A symmetric walk among the rows that miss by at most `limit`, or else the feasible ones.
    fn walk(&mut self, walkers: &mut Points, steps: usize, limit: Option<f64>) -> Result<()> {
        let region = self.region;
        let columns =
            Vec::from_iter(self.open.iter().copied().filter(|k| !region.solved.contains(k)));
        for _ in 0..if columns.is_empty() { 0 } else { steps } {
            let mut moved = walkers.clone();
            for (index, row) in moved.rows_mut().enumerate() {
                self.step(row, walkers, &columns);
                if columns.iter().any(|&k| !(0.0..=1.0).contains(&row[k])) {
                    row.copy_from_slice(walkers.row(index));
                }
            }
            let allowed = match limit {
                Some(limit) => region.misses(&mut moved)?.iter().map(|&m| m <= limit).collect(),
                None => region.admit(&mut moved)?,
            };
            let rows = walkers.rows_mut().zip(moved.rows());
            rows.zip(allowed)
                .filter(|row| row.1)
                .for_each(|((row, to), _)| row.copy_from_slice(to));
        }
        Ok(())
    }

    fn step(&mut self, row: &mut [f64], walkers: &Points, columns: &[usize]) {
        let rng = &mut *self.rng;
        if rng.below(2) == 0 {
            // The difference of two walkers has the shape and the size of the region.
            let [from, to] = [(); 2].map(|()| walkers.row(rng.below(walkers.n())));
            let scale = libm::ldexp(1.0, -(rng.below(6) as i32));
            columns.iter().for_each(|&k| row[k] += scale * (to[k] - from[k]));
        } else {
            // Steps of any size in one column let even a single find spread.
            let halvings = (rng.uniform().powi(2) * 16.0) as i32;
            let step = libm::ldexp(2.0 * rng.uniform() - 1.0, -halvings);
            row[columns[rng.below(columns.len())]] += step;
        }
    }
}
