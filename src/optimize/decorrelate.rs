//! Brings a searched design within a limit on correlation, and spoils it as little as it can.
//!
//! It is a variable neighbourhood search (Mladenović and Hansen 1997) on the excess correlation:
//! the nearest levels trade first, and at a local minimum a few trade at random. No swap may take
//! the criterion above a ceiling, which rises as the work is spent.

use super::objective::{Objective, Swap};
use super::problem::Problem;
use super::rules::correlation::CorrelationLimits;
use super::rules::guard::Rule;
use super::walk::Walk;
use crate::control::report;
use crate::driver::Budget;
use crate::error::Result;
use crate::points::Points;
use crate::rng::Rng;

/// At effort one, it gives up after so many tries for each cell, or about a second.
const TRIES: f64 = 20_000.0;
const CAP_NANOSECONDS: f64 = 1e9;
/// The first and the last share by which the criterion may rise. The last is well short of a
/// random design, which is worse by 100% or more.
const RISE: [f64; 2] = [0.02, 0.4];

/// `free` is the problem less the limit. The result is the nearest to the limit that was met.
pub(super) fn decorrelate(
    free: &Problem,
    points: Points,
    objective: &mut dyn Objective,
    limit: f64,
    effort: Budget,
    rng: &mut Rng,
) -> Result<Points> {
    let (n, d) = (points.n(), points.d());
    let tries = f64::min(TRIES * (n * d) as f64, CAP_NANOSECONDS / (20 + 2 * d) as f64);
    let (mut meter, mut rule) =
        (effort.times_work(tries).start(), CorrelationLimits::new(&points, limit)?);
    let mut by_rank = Vec::from_iter((0..d).map(|k| points.rows_by_value(free.fixed..n, k)));
    let first_value = objective.value(&points)?;
    let (mut best, mut apart) = ((rule.largest(), points.clone()), 1);
    let (mut walk, rows) = (Walk::new(free, points, first_value)?, free.free_rows());
    while rule.miss() > 0.0 && rows > 1 {
        let (progress, is_stuck) = (meter.progress(), apart >= rows);
        if rule.largest() < best.0 {
            best = (rule.largest(), walk.points.clone());
        }
        // The limit outranks the effort, so the last descent is finished.
        if progress >= 1.0 && (is_stuck || effort.time.is_some()) {
            return Ok(best.1);
        }
        let rise = RISE[0] * libm::pow(RISE[1] / RISE[0], (2.0 * progress).min(1.0));
        let step = if is_stuck { 1 + rng.below(rows.min(4) - 1) } else { apart };
        let (mut has_moved, shaken) = (is_stuck, rng.below(d));
        for (column, order) in by_rank.iter_mut().enumerate() {
            report(progress.min(1.0))?;
            let first = rng.below(rows - step);
            let all = if is_stuck { 2 * usize::from(column == shaken) } else { rows - step };
            let count = if rule.is_missed_in(column) { all } else { 0 };
            for rank in (first..rows - step).chain(0..first).take(count) {
                let swap = Swap { column, rows: [order[rank], order[rank + step]] };
                let [before, after] = rule.misses(swap);
                if !((is_stuck || after < before * (1.0 - 1e-9)) && walk.allows(swap)) {
                    continue;
                }
                meter.spent += 2.0 + n as f64 / 20.0;
                let value = walk.propose(objective, swap)?;
                if value <= first_value * (1.0 + rise) {
                    rule.make(&walk.points, swap);
                    walk.accept(objective, swap, value)?;
                    order.swap(rank, rank + step);
                    has_moved = true;
                }
            }
            meter.spent += count as f64 + 4.0;
        }
        apart = if has_moved { 1 } else { apart + 1 + apart / 32 };
    }
    Ok(walk.points)
}
