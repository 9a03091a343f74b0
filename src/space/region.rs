//! The feasible part of the unit cube.
//!
//! Parts of it have no volume: the plane of a mixture, `dose = 0` where a switch is off, the faces
//! that a count leaves. No trial would hit them, so a row is completed before it is judged: the
//! values that the others decide are set.

use super::constraint::{Linear, Relation};
use super::definition::{MISSING, Space};
use super::factor::{Factor, ROUNDING};
use crate::error::{Error, Result};
use crate::points::{Points, centre};

/// Narrowing may go on for ever, but a switch acts through only a few constraints in a row.
const NARROWINGS: usize = 3;

pub(super) struct Region<'a> {
    pub space: &'a Space,
    /// The columns in which rows move. The others are constant, or nothing reads them.
    pub axes: Vec<usize>,
    /// The columns that the equalities are solved for, where nothing else holds them.
    pub solved: Vec<usize>,
    /// Whether the whole space has a finite number of rows.
    pub is_finite: bool,
    /// The axes, and the constants that constraints read.
    read: Vec<usize>,
    extents: Vec<f64>,
    /// For each linear constraint, the range of its sum.
    sizes: Vec<f64>,
    equalities: Vec<&'a Linear>,
}

/// One row, while it is completed.
struct Work {
    numbers: Vec<f64>,
    /// Whether a column is a range whose value is still open.
    is_free: Vec<bool>,
    intervals: Vec<[f64; 2]>,
    /// For each equality, the coefficients of all columns and then the bound.
    matrix: Vec<f64>,
    pivots: Vec<Option<usize>>,
}

impl<'a> Region<'a> {
    /// With `whole`, every column that helps to tell two rows apart is an axis.
    pub fn new(space: &'a Space, whole: bool) -> Result<Self> {
        let (d, factors, mut is_read) = (space.d(), &space.factors, space.read_by_constraints());
        let extent = |k: usize| if is_read[k] { factors[k].extent() } else { Ok(1.0) };
        let extents = (0..d).map(extent).collect::<Result<Vec<_>>>()?;
        let size = |linear: &Linear| linear.terms.iter().map(|&(k, c)| c.abs() * extents[k]).sum();
        let mut region = Self {
            space,
            axes: Vec::new(),
            solved: Vec::new(),
            is_finite: false,
            read: (0..d).collect(),
            sizes: space.linear.iter().map(size).collect(),
            extents,
            equalities: space.linear.iter().filter(|l| l.relation == Relation::Equal).collect(),
        };
        region.solved = region.pivots()?;
        region.is_finite = region.has_only_levels(0..d);
        for (column, is_read) in is_read.iter_mut().enumerate() {
            *is_read |= region.is_finite || whole && factors[column].count() > 0;
        }
        for (column, condition) in space.conditions.iter().rev() {
            if whole || is_read[*column] {
                condition.reads.iter().chain([column]).for_each(|&k| is_read[k] = true);
            }
        }
        region.read.retain(|&column| is_read[column]);
        region.axes = region.read.iter().copied().filter(|&k| factors[k].count() != 1).collect();
        Ok(region)
    }

    /// Whether these columns take finitely many values together.
    pub fn has_only_levels(&self, mut columns: impl Iterator<Item = usize>) -> bool {
        let is_counted = |k| self.space.counts.iter().any(|count| count.columns.contains(&k));
        columns.all(|k| self.factor(k).count() > 0 || self.solved.contains(&k) && !is_counted(k))
    }

    /// How many distinct rows share their values on the axes.
    pub fn rows_for_each_place(&self) -> f64 {
        let others = (0..self.space.d()).filter(|column| self.axes.binary_search(column).is_err());
        others
            .map(|k| self.factor(k).count())
            .map(|n| if n == 0 { f64::INFINITY } else { n as f64 })
            .product()
    }

    /// Gives whole rows the axes of `places`.
    pub fn overwrite<'p>(&self, rows: &mut [f64], places: impl IntoIterator<Item = &'p [f64]>) {
        for (row, place) in rows.chunks_exact_mut(self.space.d()).zip(places) {
            self.axes.iter().for_each(|&column| row[column] = place[column]);
        }
    }

    pub fn factor(&self, column: usize) -> &'a Factor {
        &self.space.factors[column]
    }

    fn work(&self) -> Work {
        let (d, equalities) = (self.space.d(), self.equalities.len());
        Work {
            numbers: vec![0.0; d],
            is_free: self.space.factors.iter().map(|factor| factor.bounds().is_some()).collect(),
            intervals: vec![[0.0; 2]; d],
            matrix: vec![0.0; equalities * (d + 1)],
            pivots: vec![None; equalities],
        }
    }

    fn pivots(&self) -> Result<Vec<usize>> {
        let (mut work, d) = (self.work(), self.space.d());
        self.eliminate(&mut work);
        for (equation, pivot) in work.matrix.chunks_exact(d + 1).zip(&work.pivots) {
            let is_unbounded = |&k: &usize| equation[k] != 0.0 && self.factor(k).is_distribution();
            if let (None, Some(column)) = (pivot, (0..d).find(is_unbounded)) {
                return Err(Error::Unsolvable(format!(
                    "an equality on the distribution '{}' must also have a factor with a range, \
                     which can take up the difference",
                    self.space.names[column]
                )));
            }
        }
        Ok(work.pivots.into_iter().flatten().collect())
    }

    /// Completes the rows, and says which are feasible.
    pub fn admit(&self, points: &mut Points) -> Result<Vec<bool>> {
        let (misses, present) = self.completed(points)?;
        let mut allowed = Vec::from_iter(misses.into_iter().map(|miss| miss == 0.0));
        self.space.apply_predicates(points, &present, &mut allowed)?;
        Ok(allowed)
    }

    /// The same for rows that hold only the axes.
    pub fn admit_axes(&self, places: &mut Points) -> Result<Vec<bool>> {
        let d = self.space.d();
        if places.d() == d {
            return self.admit(places);
        }
        let mut whole = Points::trusted(vec![0.5; places.n() * d], d);
        for (row, place) in whole.rows_mut().zip(places.rows()) {
            self.axes.iter().zip(place).for_each(|(&column, &x)| row[column] = x);
        }
        let allowed = self.admit(&mut whole)?;
        let completed = whole.rows().flat_map(|row| self.axes.iter().map(|&column| row[column]));
        *places = Points::trusted(completed.collect(), places.d());
        Ok(allowed)
    }

    /// Completes the rows, and says how far each is from all constraints but the predicates.
    pub fn misses(&self, points: &mut Points) -> Result<Vec<f64>> {
        Ok(self.completed(points)?.0)
    }

    fn completed(&self, points: &mut Points) -> Result<(Vec<f64>, Vec<bool>)> {
        crate::control::checkpoint()?;
        let (space, d) = (self.space, points.d());
        let present = space.present(points, &self.read)?;
        let has_sums = !(space.linear.is_empty() && space.counts.is_empty());
        let mut quantiles = vec![Vec::new(); d];
        for &column in self.read.iter().filter(|&&k| has_sums && self.factor(k).is_distribution()) {
            quantiles[column] =
                self.factor(column).numbers(&Vec::from_iter(points.column(column)))?;
        }
        let (mut work, mut misses) = (self.work(), Vec::with_capacity(points.n()));
        for (index, row) in points.rows_mut().enumerate() {
            for &column in &self.read {
                let (factor, exists) = (self.factor(column), present[index * d + column]);
                row[column] = if exists { factor.snapped(row[column]) } else { MISSING };
                work.is_free[column] = exists && factor.bounds().is_some();
                work.numbers[column] = match quantiles[column].get(index) {
                    _ if !(exists && has_sums) => f64::NAN,
                    Some(&number) => number,
                    None => factor.number(row[column]),
                };
            }
            misses.push(if has_sums { self.complete(row, &mut work) } else { 0.0 });
        }
        // A value that was just set may decide whether another exists.
        if has_sums && !space.conditions.is_empty() {
            for (at, exists) in space.present(points, &self.read)?.into_iter().enumerate() {
                misses[at / d] += f64::from(exists != present[at]);
            }
        }
        Ok((misses, present))
    }

    fn complete(&self, row: &mut [f64], work: &mut Work) -> f64 {
        self.drop_parts(row, work);
        self.pin(row, work);
        let mut miss = self.solve(row, work);
        let mut pivots = work.pivots.iter();
        for (linear, size) in self.space.linear.iter().zip(&self.sizes) {
            if linear.relation == Relation::Equal && pivots.next().is_some_and(Option::is_some) {
                continue;
            }
            // Levels may lie right on the boundary, as 0.1 + 0.2 does on 0.3. A continuous factor
            // loses nothing by meeting its constraints to the last digit.
            let is_exact = linear.relation == Relation::AtMost
                && linear.terms.iter().any(|&(column, _)| work.is_free[column]);
            miss += linear.miss(&work.numbers, if is_exact { 0.0 } else { ROUNDING }) / size;
        }
        miss + self.space.counts.iter().map(|count| count.miss(&work.numbers) as f64).sum::<f64>()
    }

    fn set(&self, column: usize, number: f64, row: &mut [f64], work: &mut Work) {
        row[column] = self.factor(column).place_in_range(number);
        work.numbers[column] = self.factor(column).number(row[column]);
        work.is_free[column] = false;
    }

    /// Whether a column is a range that includes zero.
    pub fn can_vanish(&self, column: usize) -> bool {
        self.factor(column).bounds().is_some_and(|[low, high]| low <= 0.0 && 0.0 <= high)
    }

    /// Sets the smallest parts to zero until each count allows the rest. Zeros then stay zero.
    fn drop_parts(&self, row: &mut [f64], work: &mut Work) {
        for count in &self.space.counts {
            for _ in *count.allowed.end()..count.nonzero(&work.numbers).count() {
                let share = |k: usize| work.numbers[k].abs() / self.extents[k];
                let parts = count.nonzero(&work.numbers).filter(|&k| self.can_vanish(k));
                let smallest = parts.min_by(|&a, &b| share(a).total_cmp(&share(b)));
                smallest.into_iter().for_each(|column| self.set(column, 0.0, row, work));
            }
            count.columns.iter().for_each(|&k| work.is_free[k] &= work.numbers[k] != 0.0);
        }
    }

    /// Sets each range to which the inequalities leave a single value.
    fn pin(&self, row: &mut [f64], work: &mut Work) {
        if self.equalities.len() == self.space.linear.len() {
            return;
        }
        for &column in &self.read {
            let bounds = self.factor(column).bounds().filter(|_| work.is_free[column]);
            work.intervals[column] = bounds.unwrap_or([work.numbers[column]; 2]);
        }
        let inequalities = self.space.linear.iter().filter(|l| l.relation != Relation::Equal);
        let passes = NARROWINGS.min(self.space.linear.len() - self.equalities.len());
        for linear in (0..passes).flat_map(|_| inequalities.clone()) {
            if linear.applies(&work.numbers) && !linear.narrow(1.0, &mut work.intervals) {
                return;
            }
        }
        for &column in &self.axes {
            let [low, high] = work.intervals[column];
            if work.is_free[column] && high - low <= ROUNDING * low.abs() {
                self.set(column, low, row, work);
            }
        }
    }

    /// Whether the linear constraints prove that no row has these levels in these columns.
    pub fn rules_out(&self, levels: &[(usize, usize)]) -> bool {
        let space = self.space;
        let ends = |factor: &Factor| match factor.is_distribution() {
            true => [f64::NEG_INFINITY, f64::INFINITY],
            false => [factor.number(0.0), factor.number(1.0)],
        };
        let mut intervals = Vec::from_iter(space.factors.iter().map(ends));
        for &(column, level) in levels {
            let factor = self.factor(column);
            intervals[column] = [factor.number(centre(level, factor.count())); 2];
        }
        let certain =
            space.linear.iter().filter(|l| !l.terms.iter().any(|t| space.is_conditional(t.0)));
        (0..NARROWINGS).flat_map(|_| certain.clone()).any(|linear| {
            !linear.narrow(1.0, &mut intervals)
                || linear.relation == Relation::Equal && !linear.narrow(-1.0, &mut intervals)
        })
    }

    /// Sets one free column for each equality, and says how far these fall outside their ranges.
    fn solve(&self, row: &mut [f64], work: &mut Work) -> f64 {
        self.eliminate(work);
        let (d, mut miss) = (row.len(), 0.0);
        for index in 0..self.equalities.len() {
            let Some(pivot) = work.pivots[index] else { continue };
            let equation = &work.matrix[index * (d + 1)..][..=d];
            let others = self.read.iter().filter(|&&k| k != pivot && !work.numbers[k].is_nan());
            let wanted = equation[d] - others.map(|&k| equation[k] * work.numbers[k]).sum::<f64>();
            self.set(pivot, wanted, row, work);
            let beyond = (wanted - work.numbers[pivot]).abs() / self.extents[pivot];
            let is_inside = 0.0 < row[pivot] && row[pivot] < 1.0;
            miss += if is_inside || beyond <= ROUNDING { 0.0 } else { beyond };
        }
        miss
    }

    /// Gauss-Jordan elimination, with pivots among the free columns.
    fn eliminate(&self, Work { matrix, pivots, numbers, is_free, .. }: &mut Work) {
        let width = numbers.len() + 1;
        matrix.fill(0.0);
        for (equation, linear) in matrix.chunks_exact_mut(width).zip(&self.equalities) {
            if linear.applies(numbers) {
                linear.terms.iter().for_each(|&(column, c)| equation[column] = c);
                equation[width - 1] = linear.bound;
            }
        }
        for (index, pivot) in pivots.iter_mut().enumerate() {
            let (before, rest) = matrix.split_at_mut(index * width);
            let (own, after) = rest.split_at_mut(width);
            // The widest factor is the one most often able to take up the difference.
            let reach = |k: usize| own[k].abs() * self.extents[k];
            let free = self.read.iter().copied().filter(|&k| is_free[k] && own[k] != 0.0);
            *pivot = free.reduce(|a, b| if reach(b) > reach(a) { b } else { a });
            let Some(column) = *pivot else { continue };
            let scale = own[column];
            own.iter_mut().for_each(|x| *x /= scale);
            for other in before.chunks_exact_mut(width).chain(after.chunks_exact_mut(width)) {
                let weight = other[column];
                for (x, y) in other.iter_mut().zip(&*own) {
                    let left = *x - weight * y;
                    *x = if left.abs() > ROUNDING * x.abs() { left } else { 0.0 };
                }
            }
        }
    }
}
