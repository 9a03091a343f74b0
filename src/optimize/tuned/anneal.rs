//! One annealing run, whose temperature follows the share of swaps that it wants taken.
//!
//! That share means the same for every criterion and size, where a temperature does not (the idea
//! of Lam and Delosme 1988). The shares and strides are empirical; see [`super`].

use super::mover::{Mover, Tally};
use super::sweep::Sweep;
use crate::control::report;
use crate::criteria::Criterion;
use crate::driver::Budget;
use crate::error::Result;
use crate::history::Step;
use crate::optimize::outcome::Outcome;
use crate::optimize::problem::Problem;
use crate::optimize::walk::Walk;
use crate::rng::Rng;

/// The visits between two settings of the temperature.
const BATCH: usize = 128;
/// The progress at which the stride is down to one level, and from which nothing goes uphill.
const NARROW_BY: f64 = 0.8;
const QUENCH_FROM: f64 = 0.97;
/// A trace has at most this many steps, and its values take at most this share of the work.
const TRACE_STEPS: f64 = 100.0;
const TRACE_SHARE: f64 = 0.02;

#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    /// The share of visits that take a swap, at the start and at the end.
    pub acceptance: [f64; 2],
    /// How many levels apart the first swaps reach, so that rows travel while there is time.
    pub first_stride: f64,
    /// From this progress on, the best design is remembered.
    pub remember_from: f64,
}

impl Schedule {
    /// For a run that visits each cell `rounds` times.
    pub fn hot(problem: &Problem, rounds: f64) -> Self {
        // The start is forgotten once rows wander a set fraction of the gap between neighbours.
        let (n, d) = (problem.free_rows() as f64, problem.start.d() as f64);
        let gap_in_levels = libm::pow(n, 1.0 - d.recip());
        let haste = (1.0 + 8.0 / (1.0 + rounds)).sqrt();
        let stride = haste * gap_in_levels / 15.0;
        // Where even the next level is too far, fewer swaps must be taken instead.
        let acceptance = [f64::min(0.2 + 0.2 * stride, 0.5), (0.05 * stride).clamp(0.03, 0.1)];
        Self { acceptance, first_stride: stride.max(1.0), remember_from: 0.5 }
    }

    /// Enough to rearrange a lattice, and little enough to keep some of its order.
    pub fn warm(problem: &Problem, rounds: f64) -> Self {
        let hot = Self::hot(problem, rounds);
        let acceptance = hot.acceptance.map(|share| 0.85 * share);
        Self { acceptance, first_stride: (hot.first_stride / 2.0).max(1.0), ..hot }
    }

    /// With about as many columns as rows, a design freezes later and its rows need not travel.
    pub fn wide(problem: &Problem, rounds: f64) -> Self {
        let hot = Self::hot(problem, rounds);
        let [first, last] = hot.acceptance;
        let first_stride = (hot.first_stride / 2.0).max(1.0);
        Self { acceptance: [0.8 * first, 0.4 * last], first_stride, ..hot }
    }

    /// Too cold to undo a lattice's order.
    pub fn cool() -> Self {
        Self { acceptance: [0.2, 0.03], first_stride: 1.0, remember_from: 0.0 }
    }

    /// For a net. Of strides from 1 to 40, those from 4 to 8 did best at 300 to 3000 rows.
    pub fn for_net() -> Self {
        Self { first_stride: 6.0, ..Self::cool() }
    }

    fn acceptance(&self, progress: f64) -> f64 {
        let [first, last] = self.acceptance;
        first + (last - first) * progress
    }

    fn stride(&self, progress: f64) -> f64 {
        libm::pow(self.first_stride, (1.0 - progress / NARROW_BY).max(0.0))
    }
}

/// The temperature, as a multiple of the typical change, which itself falls as the run goes on.
struct Controller {
    typical_change: f64,
    multiple: f64,
}

impl Controller {
    const GAIN: f64 = 0.12;

    fn temperature(&self) -> f64 {
        self.multiple * self.typical_change
    }

    fn adjust(&mut self, tally: &Tally, visits: usize, wanted: f64) {
        let weight = (visits as f64 / BATCH as f64).min(1.0);
        if let Some(found) = tally.typical_change() {
            let known = self.typical_change;
            self.typical_change =
                if known == 0.0 { found } else { known * libm::pow(found / known, 0.25 * weight) };
        }
        let error = (1.0 - tally.taken as f64 / visits as f64 / wanted).max(-1.0);
        self.multiple = (self.multiple * (1.0 + Self::GAIN * weight * error)).clamp(1e-3, 1e3);
    }
}

/// Anneals from `start`. The outcome is not yet valued. With a `criterion`, the trace holds its
/// values; without, those of the mover's own objective, which begin at `start.value`.
pub(super) fn anneal(
    problem: &Problem,
    criterion: Option<Criterion>,
    mover: &mut dyn Mover,
    start: Outcome,
    schedule: Schedule,
    budget: Budget,
    rng: &mut Rng,
) -> Result<Outcome> {
    let mut meter = budget.start();
    let Outcome { points, value, mut history, mut swaps, .. } = start;
    let (n, d) = (points.n(), points.d());
    let mut sweep = Sweep::new(problem, &points);
    let mut walk = Walk::new(problem, points, value)?;
    let mut controller = Controller { typical_change: 0.0, multiple: 0.3 };
    // Short enough to notice Ctrl-C, or the end of the time when a user's criterion is slow.
    let batch = if criterion.is_some() { (200_000_000 / (n * d)).clamp(8, BATCH) } else { 16 };
    let visits_for_a_value = if criterion.is_some() { 20.0 + 0.2 * n as f64 } else { 0.0 };
    // A limit on correlation bars so many swaps that the usual share would take too much heat.
    let allowed = if problem.rules.max_correlation.is_some() { 0.25 } else { 1.0 };
    let relative_acceptance = mover.relative_acceptance() * allowed;
    let (mut retune_at, mut remember_at) = (0.0, schedule.remember_from);
    let (mut traced_progress, mut traced_visits, mut taken) = (0.0, 0.0, 0);
    while let progress = meter.progress()
        && progress < 1.0
    {
        report(progress)?;
        if progress >= retune_at {
            mover.retune(&walk.points, progress);
            retune_at = progress + 0.04;
        }
        if progress >= remember_at {
            walk.remember_best(criterion == Some(Criterion::Maximin))?;
            remember_at = f64::INFINITY;
        }
        let temperature = if progress < QUENCH_FROM { controller.temperature() } else { 0.0 };
        let (stride, most) = (schedule.stride(progress), batch.min(meter.visits_left()));
        let (mut tally, mut visits) = (Tally::default(), 0);
        while visits < most {
            let segment = sweep.next_segment(
                (2 * batch).min(meter.visits_left() - visits),
                stride,
                temperature,
                rng,
            );
            visits += segment.ranks.len();
            tally.add(mover.visit(&mut walk, segment, rng)?);
        }
        meter.spent += visits as f64;
        (swaps, taken) = (swaps + tally.tried, taken + tally.taken);
        controller.adjust(&tally, visits, schedule.acceptance(progress) * relative_acceptance);
        let untraced = meter.spent - traced_visits;
        if progress >= traced_progress + 1.0 / TRACE_STEPS
            && untraced * TRACE_SHARE >= visits_for_a_value
        {
            let value = criterion
                .map_or(Ok(walk.value), |criterion| problem.value(criterion, &walk.points))?;
            history.record(Step {
                iteration: swaps,
                value,
                temperature,
                acceptance: taken as f64 / untraced,
            });
            (traced_progress, traced_visits, taken) = (progress, meter.spent, 0);
        }
    }
    Ok(Outcome { history, swaps, ..Outcome::at(walk.best()) })
}
