//! Other designs to descend from.

use crate::error::Result;
use crate::generate::factorial;
use crate::points::Points;
use crate::rng::Rng;
use crate::select::{Greedy, augment, default_candidates, thin};

/// A factorial with more runs than this for each point is sampled, not thinned.
const MOST_RUNS_PER_POINT: usize = 32;

/// The factorials next to `n` in size, thinned or augmented to `n` points: those with equal
/// numbers of levels, and those whose numbers differ by one.
pub(super) fn factorial_designs(n: usize, d: usize, rng: &mut Rng) -> Result<Vec<Points>> {
    let (most, greedy) = (MOST_RUNS_PER_POINT * n, Greedy::default());
    if d > most.ilog2() as usize {
        let corners = Points::trusted((0..most * d).map(|_| rng.below(2) as f64).collect(), d);
        return Ok(vec![augment(&corners.select(&[0]), n - 1, &corners, greedy)?.points]);
    }
    let side = (1..).find(|side: &usize| (side + 1).pow(d as u32) > n).unwrap_or(1);
    let levels = |more| Vec::from_iter((0..d).map(|k| side + usize::from(k < more)));
    let runs = |more| levels(more).iter().product::<usize>();
    let below = (0..d).rfind(|&more| runs(more) <= n).unwrap_or(0);
    let mut chosen = vec![0, below, below + 1, d];
    chosen.dedup();
    chosen.retain(|&more| !levels(more).contains(&1) && runs(more) <= most);
    let resized = |more| {
        let grid = factorial(&levels(more))?;
        let found = match grid.n().checked_sub(n) {
            Some(surplus) => thin(&grid, surplus, greedy)?,
            None => augment(&grid, n - grid.n(), &default_candidates(n, d, rng.bits())?, greedy)?,
        };
        Ok(found.points)
    };
    chosen.into_iter().map(resized).collect()
}

/// The points moved by a share of the mean gap, reflected at the faces.
pub(super) fn shaken(points: &Points, rng: &mut Rng) -> Points {
    let shake = |x: &f64| x + (rng.uniform() - 0.5) / (2 * points.n()) as f64;
    let reflect = |x: f64| 1.0 - (1.0 - x.abs()).abs();
    Points::trusted(points.as_slice().iter().map(shake).map(reflect).collect(), points.d())
}

/// The points with one of them anywhere else, or with two values of a column exchanged.
pub(super) fn kicked(points: &Points, rng: &mut Rng) -> Points {
    let (n, d, mut moved) = (points.n(), points.d(), points.clone());
    if n > 1 && d > 1 && rng.below(2) == 0 {
        let ((a, b), k) = (rng.distinct_pair(n), rng.below(d));
        moved.as_mut_slice().swap(a * d + k, b * d + k);
    } else {
        moved.row_mut(rng.below(n)).fill_with(|| rng.uniform());
    }
    moved
}

/// The points with one of them moved. Steps are log-uniform from 1e-4 to 0.5: some cross the
/// cube, and some polish.
pub(super) fn nudged(points: &Points, rng: &mut Rng) -> Points {
    let mut moved = points.clone();
    let (row, size) = (rng.below(points.n()), 1e-4 * libm::pow(5000.0, rng.uniform()));
    for x in moved.row_mut(row) {
        // Three uniform steps add up to nearly a normal one.
        let step: f64 = (0..3).map(|_| 2.0 * rng.uniform() - 1.0).sum();
        *x = (*x + size * step).clamp(0.0, 1.0);
    }
    moved
}
