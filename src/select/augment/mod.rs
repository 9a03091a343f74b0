//! Adds points one at a time.
//!
//! A candidate's sum only grows, so any part of it is a lower bound, and few candidates need ever
//! be summed in full. The two ways of keeping bounds make the same choices.

mod groups;
mod near;

use self::near::Queue;
use super::crowding::Crowd;
use super::greedy::{Greedy, Selection, other_rows};
use crate::error::Result;
use crate::generate::sobol;
use crate::geometry::{KdTree, first_copies, safe_scale, too_few_candidates};
use crate::points::Points;

/// Candidates in the unit cube from which to [`augment`] a design to `n` points in all: at least
/// 100 [`sobol()`] points for each.
pub fn default_candidates(n: usize, d: usize, seed: u64) -> Result<Points> {
    sobol(n.saturating_mul(100).max(4096), d, seed)
}

/// Appends `n_new` candidates to a design, each time the one that it crowds least.
///
/// ```
/// use spacefilling::{Points, select::{Greedy, augment}};
///
/// let design = Points::from_rows(&[[0.0], [1.0]])?;
/// let candidates = Points::from_rows(&[[0.1], [0.5], [0.8]])?;
/// assert_eq!(augment(&design, 2, &candidates, Greedy::default())?.indices, [1, 2]);
/// # Ok::<(), spacefilling::Error>(())
/// ```
pub fn augment(
    design: &Points,
    n_new: usize,
    candidates: &Points,
    criterion: Greedy,
) -> Result<Selection> {
    criterion.validate()?;
    candidates.ensure_columns("candidates", "the design", design.d())?;
    let scale = safe_scale(design).min(safe_scale(candidates));
    let (old, size) = (design.scaled(scale), design.n() + n_new.min(candidates.n()));
    let crowd = || Crowd::new(&old, size, criterion, scale);
    // With a lower power, the term of a repeated point need not leave the plain range.
    let power = crowd().power().filter(|power| power.exponent() >= 1.0 && n_new <= candidates.n());
    // The measured crossover, where a tree is worth building.
    let is_few = size.ilog2() as usize <= 6 + old.d();
    let mut indices = match power.filter(|power| is_few && power.exponent() <= 100.0) {
        Some(power) => groups::take(&old, crowd(), (candidates, scale), power, n_new)?,
        None => Vec::new(),
    };
    if indices.len() < n_new && power.is_some() {
        indices =
            Queue::new(&KdTree::new(candidates, scale)?, &old, crowd(), power)?.take(n_new)?;
    }
    // Logarithms take any criterion and any power, but cannot tell a repeated point.
    if indices.len() < n_new {
        let first = first_copies(design.rows().chain(candidates.rows()))?;
        let is_copy = |row: usize| first[old.n() + row] != old.n() + row;
        let distinct = (0..candidates.n()).filter(|&row| !is_copy(row)).count();
        if n_new > distinct {
            return Err(too_few_candidates("n_new", n_new, distinct));
        }
        let tree = KdTree::new(candidates, scale)?;
        let mut queue = Queue::new(&tree, &old, crowd(), None)?;
        for (bound, _) in queue.bounds.iter_mut().zip(&tree.rows).filter(|(_, row)| is_copy(**row))
        {
            *bound = f64::INFINITY;
        }
        indices = queue.take(n_new)?;
    }
    let added = indices.iter().flat_map(|&row| candidates.row(row));
    let points = Points::trusted(design.as_slice().iter().chain(added).copied().collect(), old.d());
    let left_out = other_rows(&indices, candidates.n());
    Ok(Selection { value: criterion.value(&points)?, points, indices, left_out })
}
