//! Brings a searched design to the rules that the search was not held to.

use super::decorrelate::decorrelate;
use super::grouped_objective::grouped_objective;
use super::problem::Problem;
use super::rules::distinct::part_rows;
use super::rules::orthogonal::orthogonal;
use crate::criteria::Criterion;
use crate::driver::Budget;
use crate::error::Result;
use crate::points::Points;
use crate::rng::Rng;

/// The choices of orthogonal columns to compare, unless their pairs of cells would pass the cap.
const ORTHOGONAL_DRAWS: usize = 200;
const MOST_PAIRS: usize = 200_000_000;

/// `free` is the problem less those rules.
pub(super) fn repair(
    problem: &Problem,
    free: &Problem,
    mut points: Points,
    criterion: Option<Criterion>,
    effort: Budget,
    rng: &mut Rng,
) -> Result<Points> {
    let (n, d) = (points.n(), points.d());
    let Some(limit) = problem.rules.max_correlation else {
        part_rows(&mut points, &problem.measured, rng);
        return Ok(points);
    };
    // A user's own criterion may be slow, or below zero, so it sets no ceiling.
    let mut objective = match criterion {
        Some(criterion) => grouped_objective(free, criterion),
        None => Box::new(|_: &Points| 0.0),
    };
    let points = decorrelate(free, points, &mut *objective, limit, effort, rng)?;
    let criterion = criterion.unwrap_or(Criterion::Maximin);
    let mut best = (problem.score(criterion, &points)?.1, points);
    if problem.fixed == 0 && !problem.has_ties() && problem.rules.groups(n).is_none() {
        // Their runs lie on crosses in some pairs of columns, so they come second to a search.
        let draws =
            if best.0[0] > 0.0 { (MOST_PAIRS / (n * n * d)).clamp(1, ORTHOGONAL_DRAWS) } else { 0 };
        for points in (0..draws).map_while(|_| orthogonal(&problem.start, rng)) {
            let rank = problem.score(criterion, &points)?.1;
            if rank < best.0 {
                best = (rank, points);
            }
        }
    }
    Ok(best.1)
}
