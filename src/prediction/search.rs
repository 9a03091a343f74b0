//! Lowers the prediction error of a feasible design: gradient steps, then swaps of values.

use super::moves::{IndependentColumn, RegionColumns};
use super::variance::Variance;
use super::{Admit, Inputs, Kind};
use crate::control::report;
use crate::driver::{Budget, Meter};
use crate::error::{Result, ensure};
use crate::geometry::first_copies;
use crate::history::{History, Step};
use crate::points::Points;
use crate::rng::Rng;

/// One value takes minutes at this size.
const MOST_RUNS: usize = 10_000;
/// On the benchmark's simulators, 1000 steps gave no better models than 200.
const MOST_STEPS: f64 = 300.0;
/// A step of more multiply-adds than this is taken less often: 125 times at 500 x 20.
const FULL_WORK: f64 = 1.5e8;
/// Beyond this, from about 2200 runs, the runs only move to their slots.
const MOST_WORK: f64 = 5e10;
/// The length of the first and the last step, and the share of its direction that a step keeps.
/// Halving or doubling any of them changes the error by 1% or less, from 30 x 2 to 100 x 10.
const LENGTHS: [f64; 2] = [0.06, 0.002];
const MOMENTUM: f64 = 0.6;
/// The share of the budget that goes to swaps, if any column has levels or there are few new runs.
const SWAP_SHARE: f64 = 0.3;
const FEW_RUNS: usize = 12;

/// Its result is never worse than its start.
#[derive(Clone, Copy)]
pub(crate) struct Search<'a> {
    pub inputs: &'a Inputs,
    /// This many leading rows never change.
    pub fixed: usize,
    pub admit: Admit<'a>,
}

pub(crate) struct Found {
    pub points: Points,
    pub value: f64,
    pub history: History,
}

/// Refuses a design that would take too long, before any work is done.
pub(crate) fn ensure_size(runs: usize) -> Result<()> {
    let rule = format_args!(
        "leave at most {MOST_RUNS} runs in all for the criterion prediction, whose time grows \
         with their cube (maxpro has no such limit)"
    );
    ensure(runs <= MOST_RUNS, "n", rule, runs)
}

impl<'a> Search<'a> {
    /// With no fixed row and no constraint.
    pub fn free(inputs: &'a Inputs) -> Self {
        Self { inputs, fixed: 0, admit: &|rows| Ok(vec![true; rows.n()]) }
    }

    pub fn run(self, start: Points, effort: Budget, seed: u64) -> Result<Found> {
        let (n, d, free) = (start.n(), start.d(), start.n() - self.fixed);
        ensure_size(n)?;
        let variance = Variance::new(self.inputs, n)?;
        let work = variance.work(n);
        let steps = MOST_STEPS * (FULL_WORK / work).sqrt().min(1.0) * effort.work;
        let steps = if work > MOST_WORK * effort.work.max(1.0) { 1.0 } else { steps.max(1.0) };
        let meter = Budget { work: steps, ..effort }.start();
        let value = variance.left(&start, None)?;
        let best = Found { points: start, value, history: History::default() };
        let mut run = Run { search: self, variance, rng: Rng::new(seed), best, meter };
        run.record(value)?;
        let is_coarse = |&k: &usize| match self.inputs.kinds[k] {
            Kind::Continuous => free <= FEW_RUNS && d > 1,
            Kind::Ordered { levels } | Kind::Nominal { levels } => levels > 1,
        };
        let coarse: Vec<usize> = (0..d).filter(is_coarse).collect();
        let swaps = !coarse.is_empty() && free > 1;
        run.descend(if swaps { 1.0 - SWAP_SHARE } else { 1.0 })?;
        if swaps {
            run.swap_values(&coarse)?;
        }
        run.record(run.best.value)?;
        Ok(run.best)
    }
}

struct Run<'a> {
    search: Search<'a>,
    variance: Variance<'a>,
    rng: Rng,
    best: Found,
    meter: Meter,
}

impl Run<'_> {
    fn record(&mut self, value: f64) -> Result<()> {
        self.best.history.record(Step::taken(self.meter.spent as u64, value));
        self.meter.spent += 1.0;
        report(self.meter.progress().min(1.0))
    }

    fn offer(&mut self, points: &Points, value: f64) -> Result<()> {
        if value < self.best.value && repeats(points)? <= repeats(&self.best.points)? {
            (self.best.points, self.best.value) = (points.clone(), value);
        }
        Ok(())
    }

    /// Steps with momentum, of a length that shrinks until the share `end` of the budget is spent.
    /// A line search would not do, since slots and regions make the error jump.
    fn descend(&mut self, end: f64) -> Result<()> {
        let Search { inputs, fixed, admit } = self.search;
        let mut points = self.best.points.clone();
        let mut independent = IndependentColumn::all(inputs, &points, fixed);
        let in_region = RegionColumns::new(inputs, &points, fixed);
        if independent.is_empty() && in_region.is_empty() {
            return Ok(());
        }
        let (d, mut slopes) = (points.d(), vec![0.0; points.as_slice().len()]);
        let (mut direction, mut steps) =
            (Direction::default(), vec![0.0; slopes.len() - fixed * d]);
        loop {
            let rows = &mut points.as_mut_slice()[fixed * d..];
            independent.iter_mut().for_each(|column| column.advance(rows, &steps, d));
            in_region.advance(rows, &steps, admit, &mut self.rng)?;
            let done = self.meter.progress() / end;
            let value = self.variance.left(&points, (done < 1.0).then_some(&mut slopes[..]))?;
            // Long steps hold the runs of a region away from their slots.
            if in_region.is_empty() || done > 0.9 {
                self.offer(&points, value)?;
            }
            self.record(value)?;
            if done >= 1.0 {
                return Ok(());
            }
            let length = LENGTHS[0] * libm::pow(LENGTHS[1] / LENGTHS[0], done);
            // The noise parts runs that coincide, and lets restarts differ.
            for (step, downhill) in steps.iter_mut().zip(direction.after(&slopes[fixed * d..])) {
                *step = length * (downhill + 0.5 * (self.rng.uniform() - 0.5));
            }
        }
    }

    /// Keeps each random swap that helps: labels have no gradient, and a few values a poor one.
    fn swap_values(&mut self, columns: &[usize]) -> Result<()> {
        let Search { inputs, fixed, admit } = self.search;
        let n = self.best.points.n();
        while self.meter.progress() < 1.0 {
            // So many values take the time of one gradient.
            for _ in 0..4 {
                let (a, b) = self.rng.distinct_pair(n - fixed);
                let (pair, k) = ([fixed + a, fixed + b], columns[self.rng.below(columns.len())]);
                let mut rows = self.best.points.select(&pair);
                (rows.row_mut(0)[k], rows.row_mut(1)[k]) = (rows[(1, k)], rows[(0, k)]);
                if rows[(0, k)] == rows[(1, k)]
                    || inputs.axes.contains(&k) && admit(&mut rows)?.contains(&false)
                {
                    continue;
                }
                let mut points = self.best.points.clone();
                for (i, row) in pair.into_iter().zip(rows.rows()) {
                    points.row_mut(i).copy_from_slice(row);
                }
                let value = self.variance.left(&points, None)?;
                self.offer(&points, value)?;
            }
            self.record(self.best.value)?;
        }
        Ok(())
    }
}

/// Running means of each slope and of its square, as in Adam (Kingma and Ba 2015).
#[derive(Default)]
struct Direction(Vec<[f64; 2]>);

impl Direction {
    /// The way down, with entries of about one. Each is scaled half by its own slopes, which is
    /// best in few dimensions, and half by those of all, which is best in many.
    fn after(&mut self, slopes: &[f64]) -> impl Iterator<Item = f64> {
        if self.0.is_empty() {
            self.0 = slopes.iter().map(|slope| [0.0, slope * slope]).collect();
        }
        for ([mean, square], slope) in self.0.iter_mut().zip(slopes) {
            *mean += (1.0 - MOMENTUM) * (slope - *mean);
            *square += 0.1 * (slope * slope - *square);
        }
        let all = self.0.iter().map(|[_, square]| square).sum::<f64>() / slopes.len() as f64;
        self.0.iter().map(move |[mean, square]| -mean / ((square + all) / 2.0 + 1e-300).sqrt())
    }
}

fn repeats(points: &Points) -> Result<usize> {
    Ok(first_copies(points.rows())?.into_iter().enumerate().filter(|(i, first)| i != first).count())
}
