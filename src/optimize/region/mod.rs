//! The strategy for a region: annealing of whole rows, whose new places are judged in batches.

mod balance;
mod chain;
mod cost;
mod moments;
mod moves;
#[cfg(test)]
mod tests;

use self::chain::Chain;
use self::cost::{Cost, cost_of};
use self::moments::Moments;
use self::moves::Proposer;
use super::objective::Goal;
use super::outcome::Outcome;
use super::problem::{Axis, Kind, Problem, Region};
use crate::criteria::Criterion;
use crate::driver::Budget;
use crate::error::{Result, ensure};
use crate::rng::Rng;

/// At effort one, each cell gets this many proposals, unless that takes longer than the cap.
const ROUNDS: f64 = 1500.0;
/// A proposal costs twice as much under [`Moments`]. Half of this gave models as good.
const HELD_ROUNDS: f64 = 750.0;
const CAP_NANOSECONDS: f64 = 4e9;
const MOST_OWN_PROPOSALS: f64 = 25_000.0;
/// The rows of the pool that stand for the region in a discrepancy.
const SAMPLE_ROWS: usize = 2048;

pub(super) fn run(
    problem: &Problem,
    region: &Region,
    goal: Goal,
    effort: Budget,
    seed: u64,
) -> Result<Outcome> {
    let (start, fixed, pool) = (&problem.start, problem.fixed, &region.pool);
    let (n, d) = (start.n(), start.d());
    ensure(fixed < n, "start", "have a row to move", "none")?;
    let (lower, upper) = pool.bounds();
    let spans: Vec<f64> = upper.iter().zip(lower).map(|(high, low)| high - low).collect();
    let (criterion, mut cost): (_, Box<dyn Cost + '_>) = match goal {
        Goal::Own(objective) => (None, Box::new(objective)),
        Goal::BuiltIn(criterion) => {
            let sample = pool.select(&Vec::from_iter(0..pool.n().min(SAMPLE_ROWS)));
            let kinds = allowing_for_ties(problem, region);
            (Some(criterion), cost_of(criterion, start, &kinds, &spans, &sample))
        }
    };
    let met = n + if let Some(Criterion::Discrepancy(_)) = criterion { SAMPLE_ROWS } else { 0 };
    let nanoseconds = 1000.0 + (met * (d + 6)) as f64 * 0.7;
    let most = criterion.map_or(MOST_OWN_PROPOSALS, |_| CAP_NANOSECONDS / nanoseconds);
    // Maximin is meant to reach the boundary, and a discrepancy knows the region by itself.
    let is_held = criterion == Some(Criterion::MaxPro) && !region.axes.is_empty();
    let moments = is_held.then(|| Moments::new(problem, region));
    let rounds = if is_held { HELD_ROUNDS } else { ROUNDS };
    let budget = effort.times_work(most.min(rounds * ((n - fixed).max(10) * d) as f64));
    let (axes, kinds) = (&region.axes[..], &problem.kinds[..]);
    let proposer = Proposer { axes, kinds, spans: &spans, pool, first_free: fixed };
    let chain = Chain::new(problem, region, &mut *cost, moments, Rng::new(seed));
    chain.anneal(&proposer, criterion, budget)
}

/// A continuous column repeats values where it follows from levels, is switched off or is missing.
/// MaxPro's plain gap would forbid that.
fn allowing_for_ties(problem: &Problem, region: &Region) -> Vec<Kind> {
    let (mut kinds, n) = (problem.kinds.clone(), problem.start.n());
    for &Axis { column, .. } in &region.axes {
        let values = region.pool.sorted_column(column);
        let ties = || values.chunk_by(|a, b| a == b).map(<[f64]>::len);
        let is_tied = ties().count() < n || ties().any(|rows| 50 * rows > values.len());
        if is_tied && kinds[column] == Kind::Continuous {
            kinds[column] = Kind::Ordered { levels: ties().count().min(n) };
        }
    }
    kinds
}
