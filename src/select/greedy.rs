//! Adds or removes points one at a time.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::crowding::{Crowd, Sums, log_add};
use crate::control::{checkpoint, portion, report, unreported};
use crate::criteria::{maxpro, mindist};
use crate::error::{Result, ensure, ensure_not_negative, ensure_positive};
use crate::generate::sobol;
use crate::geometry::{first_copies, safe_scale, too_few_candidates};
use crate::points::Points;
use crate::simd::dispatch;
use crate::threads;

/// The sum that [`augment`] and [`thin`] keep low.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Greedy {
    /// The sum of `distance^-power`.
    Maximin {
        /// Twice the dimension if it is `None`.
        power: Option<f64>,
    },
    /// The sum of `1 / (prod(gap^2) + delta)`.
    MaxPro {
        /// With zero, points that share fewer coordinates are preferred to those that share more.
        delta: f64,
    },
}

impl Default for Greedy {
    fn default() -> Self {
        Self::Maximin { power: None }
    }
}

impl Greedy {
    /// The criterion of this name, with whichever of `power` and `delta` it has.
    #[cfg(feature = "python")]
    pub(crate) fn named(name: &str, power: Option<f64>, delta: f64) -> Result<Self> {
        match name {
            "maximin" => Ok(Self::Maximin { power }),
            "maxpro" => Ok(Self::MaxPro { delta }),
            _ => Err(crate::Error::unknown("criterion", name, ["maximin", "maxpro"])),
        }
    }

    fn validate(self) -> Result<()> {
        match self {
            Self::Maximin { power } => power.map_or(Ok(()), |x| ensure_positive("power", x)),
            Self::MaxPro { delta } => ensure_not_negative("delta", delta),
        }
    }

    fn value(self, points: &Points) -> Result<Option<f64>> {
        let value = || match self {
            Self::Maximin { .. } => mindist(points),
            Self::MaxPro { delta } => maxpro(points, delta),
        };
        (points.n() > 1).then(|| unreported(value)).transpose()
    }
}

/// What [`augment`] or [`thin`] chose.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Selection {
    /// The whole design.
    pub points: Points,
    /// The candidates that were added, in that order; or the rows that were kept, ascending.
    pub indices: Vec<usize>,
    /// The other candidates, ascending; or the rows that were removed, in that order.
    pub left_out: Vec<usize>,
    /// The minimum distance or the MaxPro criterion. One point alone has none.
    pub value: Option<f64>,
}

/// Candidates in the unit cube from which to [`augment`] a design to `n` points in all: at least
/// 100 [`sobol`] points for each.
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
    let old = design.n();
    let first = first_copies(design.rows().chain(candidates.rows()))?;
    let free: Vec<usize> = (0..candidates.n()).filter(|&i| first[old + i] == old + i).collect();
    if n_new > free.len() {
        return Err(too_few_candidates("n_new", n_new, free.len()));
    }
    let scale = safe_scale(design).min(safe_scale(candidates));
    let pool = candidates.scaled(scale);
    let mut crowd = Crowd::new(&design.scaled(scale), old + n_new, criterion, scale);
    let sums = unreported(|| sums_of(&free, old, |row| crowd.around(pool.row(row), 0..old, None)))?;
    // A sum only grows, so a stale one is a bound, and only the head need be brought up to date.
    let entry = |(&row, sum): (&usize, f64)| Entry { priority: -sum, row, step: 0 };
    let mut queue: BinaryHeap<Entry> = free.iter().zip(sums).map(entry).collect();
    let (mut indices, mut updates) = (Vec::new(), 0u64);
    while indices.len() < n_new
        && let Some(head) = queue.pop()
    {
        let (point, size) = (pool.row(head.row), old + indices.len());
        if head.step == indices.len() {
            crowd.insert(size, point);
            indices.push(head.row);
        } else {
            let more = crowd.around(point, old + head.step..size, None);
            let priority = -dispatch!(_isa => log_add(-head.priority, more));
            queue.push(Entry { priority, row: head.row, step: indices.len() });
        }
        updates += 1;
        if updates % 64 == 0 {
            report(indices.len() as f64 / n_new as f64)?;
        }
    }
    let added = indices.iter().flat_map(|&row| candidates.row(row));
    let points =
        Points::trusted(design.as_slice().iter().chain(added).copied().collect(), pool.d());
    let mut taken = vec![false; candidates.n()];
    indices.iter().for_each(|&row| taken[row] = true);
    let left_out = (0..candidates.n()).filter(|&row| !taken[row]).collect();
    Ok(Selection { value: criterion.value(&points)?, points, indices, left_out })
}

/// Removes `n_remove` points from a design, each time the one that the rest crowd most.
///
/// ```
/// use spacefilling::{Points, select::{Greedy, thin}};
///
/// let design = Points::from_rows(&[[0.0], [0.1], [0.5], [1.0]])?;
/// assert_eq!(thin(&design, 1, Greedy::default())?.indices, [0, 2, 3]);
/// # Ok::<(), spacefilling::Error>(())
/// ```
pub fn thin(design: &Points, n_remove: usize, criterion: Greedy) -> Result<Selection> {
    criterion.validate()?;
    let n = design.n();
    let rule = format_args!("be less than the number of rows of the design ({n})");
    ensure(n_remove < n, "n_remove", rule, n_remove)?;
    let scale = safe_scale(design);
    let pool = design.scaled(scale);
    let mut crowd = Crowd::new(&pool, n, criterion, scale);
    let crowding = |crowd: &Crowd, row| crowd.around(pool.row(row), 0..n, Some(row));
    let (mut indices, mut left_out): (Vec<usize>, _) = ((0..n).collect(), Vec::new());
    let mut sums = Sums::new(portion(0.0..0.4, || sums_of(&indices, n, |i| crowding(&crowd, i)))?);
    for step in 0..n_remove {
        report(0.4 + 0.6 * step as f64 / n_remove as f64)?;
        let (mut worst, mut most) = (0, f64::NEG_INFINITY);
        for (index, &row) in indices.iter().enumerate() {
            // Of two copies, the later one leaves.
            if sums.logs[row] >= most {
                (worst, most) = (index, sums.logs[row]);
            }
        }
        let row = indices.remove(worst);
        left_out.push(row);
        crowd.remove(row);
        for stale in crowd.subtract(pool.row(row), &mut sums) {
            checkpoint()?;
            sums.reset(stale, crowding(&crowd, stale));
        }
    }
    let points = design.select(&indices);
    Ok(Selection { value: criterion.value(&points)?, points, indices, left_out })
}

/// The highest priority leaves the queue first, and of equals the lowest row.
struct Entry {
    priority: f64,
    row: usize,
    /// How many points had been added when the priority was computed.
    step: usize,
}

impl Ord for Entry {
    fn cmp(&self, other: &Self) -> Ordering {
        self.priority.total_cmp(&other.priority).then(other.row.cmp(&self.row))
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Entry {}

/// The sum of each row, which runs over `members` points.
fn sums_of(rows: &[usize], members: usize, sum: impl Fn(usize) -> f64 + Sync) -> Result<Vec<f64>> {
    let tasks: Vec<_> = rows.chunks(1 + 65_536 / members.max(32)).collect();
    let parts = threads::map(tasks.len(), true, |task| {
        report(task as f64 / tasks.len() as f64)?;
        Ok(tasks[task].iter().map(|&row| sum(row)).collect::<Vec<_>>())
    })?;
    Ok(parts.concat())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::criteria::tests::{seeded, uniform};
    use crate::geometry::squared_distance;
    use crate::simd::same_at_every_level;

    fn term(criterion: Greedy, a: &[f64], b: &[f64]) -> f64 {
        match criterion {
            Greedy::Maximin { power } => squared_distance(a, b).powf(-power.unwrap() / 2.0),
            Greedy::MaxPro { delta } => {
                1.0 / (a.iter().zip(b).map(|(x, y)| (x - y).powi(2)).product::<f64>() + delta)
            }
        }
    }

    fn criteria() -> impl Strategy<Value = Greedy> {
        prop_oneof![
            (0.5..12.0).prop_map(|power| Greedy::Maximin { power: Some(power) }),
            prop::sample::select(vec![0.0, 1e-6]).prop_map(|delta| Greedy::MaxPro { delta }),
        ]
    }

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn each_added_point_is_the_least_crowded(
            old in 1..40usize, d in 1..13usize, criterion in criteria(), seed: u64,
        ) {
            let (design, pool) = (uniform(old, d, seed), uniform(90, d, !seed));
            let found = same_at_every_level(|| augment(&design, 35, &pool, criterion).unwrap());
            for (step, &row) in found.indices.iter().enumerate() {
                let members = found.points.rows().take(old + step);
                let sum = |i| members.clone().map(|x| term(criterion, x, pool.row(i))).sum::<f64>();
                let mut free = (0..90).filter(|i| !found.indices[..step].contains(i));
                prop_assert!(free.all(|i| sum(i) >= sum(row) * (1.0 - 1e-11)));
            }
        }

        #[test]
        fn each_removed_point_is_the_most_crowded(
            n in 2..70usize, d in 1..13usize, criterion in criteria(), seed: u64,
        ) {
            let design = uniform(n, d, seed);
            let found = same_at_every_level(|| thin(&design, n - 1, criterion).unwrap());
            let mut kept: Vec<usize> = (0..n).collect();
            for &row in &found.left_out {
                let sum = |i: usize| -> f64 {
                    let others = kept.iter().filter(|&&j| j != i);
                    others.map(|&j| term(criterion, design.row(i), design.row(j))).sum()
                };
                prop_assert!(kept.iter().all(|&i| sum(i) <= sum(row) * (1.0 + 1e-11)));
                kept.retain(|&i| i != row);
            }
            prop_assert_eq!(kept, found.indices);
        }
    }
}
