//! Lowers the prediction error of a feasible design: gradient steps, then swaps of values.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use super::moves::{Ranked, Tied, complete};
use super::variance::Variance;
use super::{Admit, Inputs, Kind};
use crate::control::report;
use crate::error::{Result, ensure};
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

/// The search. Its result is never worse than its start.
pub(crate) struct Improve<'a> {
    pub inputs: &'a Inputs,
    /// This many leading rows never change.
    pub fixed: usize,
    pub admit: Option<Admit<'a>>,
    /// Multiplies the number of steps.
    pub effort: f64,
    /// Sets the number of steps instead.
    pub time_limit: Option<Duration>,
}

pub(crate) struct Improved {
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

impl Improve<'_> {
    pub fn run(&self, start: Points, seed: u64) -> Result<Improved> {
        ensure_size(start.n())?;
        let (began, variance) = (Instant::now(), Variance::new(self.inputs, start.n())?);
        let work = variance.work(start.n());
        let steps = MOST_STEPS * (FULL_WORK / work).sqrt().min(1.0) * self.effort;
        let mut search = Search {
            best: Improved {
                value: variance.left(&start, None)?,
                points: start,
                history: History::default(),
            },
            rng: Rng::new(seed),
            improve: self,
            steps: if work > MOST_WORK * self.effort.max(1.0) { 1.0 } else { steps.max(1.0) },
            taken: 0,
            variance,
            began,
        };
        search.record(search.best.value)?;
        let free = search.best.points.n() - self.fixed;
        let is_coarse = |&k: &usize| match self.inputs.kinds[k] {
            Kind::Continuous => free <= FEW_RUNS && search.best.points.d() > 1,
            Kind::Ordered { levels } | Kind::Nominal { levels } => levels > 1,
        };
        let coarse: Vec<usize> = (0..self.inputs.kinds.len()).filter(is_coarse).collect();
        let swaps = !coarse.is_empty() && free > 1;
        search.descend(if swaps { 1.0 - SWAP_SHARE } else { 1.0 })?;
        if swaps {
            search.swap_values(&coarse)?;
        }
        search.record(search.best.value)?;
        Ok(search.best)
    }
}

struct Search<'a> {
    improve: &'a Improve<'a>,
    variance: Variance<'a>,
    rng: Rng,
    best: Improved,
    began: Instant,
    steps: f64,
    taken: u64,
}

impl Search<'_> {
    /// The share of the budget that is spent.
    fn spent(&self) -> f64 {
        match self.improve.time_limit {
            Some(limit) => self.began.elapsed().div_duration_f64(limit),
            None => self.taken as f64 / self.steps,
        }
    }

    fn record(&mut self, value: f64) -> Result<()> {
        let step = Step { iteration: self.taken, value, temperature: 0.0, acceptance: 1.0 };
        self.best.history.record(step);
        self.taken += 1;
        report(self.spent().min(1.0))
    }

    fn offer(&mut self, points: &Points, value: f64) {
        if value < self.best.value && distinct_rows(points) >= distinct_rows(&self.best.points) {
            (self.best.points, self.best.value) = (points.clone(), value);
        }
    }

    /// Steps with momentum, of a length that shrinks until the share `end` of the budget is spent.
    /// A line search would not do, since slots and regions make the error jump.
    fn descend(&mut self, end: f64) -> Result<()> {
        let &Improve { inputs, fixed, admit, .. } = self.improve;
        let mut points = self.best.points.clone();
        let mut ranked = Ranked::all(inputs, &points, fixed);
        let tied = Tied::new(inputs, &points, fixed);
        if ranked.is_empty() && tied.is_empty() {
            return Ok(());
        }
        let (d, mut slopes) = (points.d(), vec![0.0; points.as_slice().len()]);
        let (mut direction, mut steps) =
            (Direction::default(), vec![0.0; slopes.len() - fixed * d]);
        loop {
            let rows = &mut points.as_mut_slice()[fixed * d..];
            ranked.iter_mut().for_each(|column| column.advance(rows, &steps, d));
            tied.advance(rows, &steps, admit, &mut self.rng)?;
            let done = self.spent() / end;
            let value = self.variance.left(&points, (done < 1.0).then_some(&mut slopes[..]))?;
            // Long steps hold the runs of a region away from their slots.
            if tied.is_empty() || done > 0.9 {
                self.offer(&points, value);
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
        let &Improve { inputs, fixed, admit, .. } = self.improve;
        let (n, d) = (self.best.points.n(), self.best.points.d());
        while self.spent() < 1.0 {
            // So many values take the time of one gradient.
            for _ in 0..4 {
                let (a, b) = self.rng.distinct_pair(n - fixed);
                let (pair, k) = ([fixed + a, fixed + b], columns[self.rng.below(columns.len())]);
                let mut rows = self.best.points.select(&pair).into_vec();
                rows.swap(k, d + k);
                if rows[k] == rows[d + k]
                    || inputs.axes.contains(&k)
                        && complete(inputs, admit, &mut rows)?.contains(&false)
                {
                    continue;
                }
                let mut points = self.best.points.clone();
                for (i, row) in pair.into_iter().zip(rows.chunks_exact(d)) {
                    points.as_mut_slice()[i * d..][..d].copy_from_slice(row);
                }
                let value = self.variance.left(&points, None)?;
                self.offer(&points, value);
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

fn distinct_rows(points: &Points) -> usize {
    let bits = |row: &[f64]| row.iter().map(|x| x.to_bits()).collect::<Vec<_>>();
    points.rows().map(bits).collect::<HashSet<_>>().len()
}
