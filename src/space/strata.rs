//! The values that new rows bring to one column: empty strata, or the levels least used.

use std::collections::HashSet;

use crate::criteria::definition::{Definition, Energy, Separable};
use crate::criteria::maxpro::MaxPro;
use crate::error::Result;
use crate::geometry::Kernel;
use crate::optimize::problem::Kind;
use crate::points::{Points, centre, stratum};
use crate::rng::Rng;

/// In strata. A value this close to an edge lies on it.
const ON_EDGE: f64 = 1e-6;
/// New values keep this far from the edges of their strata.
const MARGIN: f64 = 0.1;
/// In larger designs a stratum is too narrow for the place within it to matter.
const MOST_PAIR_CELLS: usize = 2_000_000;

/// `n` places in rising order, for a column that has the `old` ones and so many levels, or none.
pub(super) fn new_values(old: &[f64], n: usize, levels: usize, rng: &mut Rng) -> Vec<f64> {
    if old.is_empty() && levels == 0 {
        return (0..n).map(|stratum| centre(stratum, n)).collect();
    }
    // Ties are broken upwards, so half of all columns are filled in a mirror.
    if rng.below(2) == 0 {
        return filled(old, n, levels);
    }
    let mirrored = filled(&Vec::from_iter(old.iter().map(|x| 1.0 - x)), n, levels);
    let back = |x: f64| {
        if levels == 0 { 1.0 - x } else { centre(levels - 1 - stratum(x, levels), levels) }
    };
    mirrored.into_iter().rev().map(back).collect()
}

fn filled(old: &[f64], n: usize, levels: usize) -> Vec<f64> {
    if levels == 0 {
        return in_empty_strata(old, n);
    }
    let used = old.iter().map(|&x| stratum(x, levels));
    if levels > old.len() + n {
        // This is sure to find unused levels once a stratum is a few of them wide.
        let chosen =
            Vec::from_iter(in_empty_strata(old, n).into_iter().map(|x| stratum(x, levels)));
        let mut seen: HashSet<usize> = used.clone().collect();
        if chosen.iter().all(|&level| seen.insert(level)) {
            return chosen.into_iter().map(|level| centre(level, levels)).collect();
        }
    }
    let mut counts = vec![0; levels];
    used.for_each(|level| counts[level] += 1);
    let mut chosen = Vec::with_capacity(n);
    while chosen.len() < n {
        let least = counts.iter().min().copied();
        let rarest = Vec::from_iter((0..levels).filter(|&level| Some(counts[level]) == least));
        for level in evenly(&rarest, rarest.len().min(n - chosen.len())) {
            counts[level] += 1;
            chosen.push(level);
        }
    }
    chosen.sort_unstable();
    chosen.into_iter().map(|level| centre(level, levels)).collect()
}

fn evenly(choices: &[usize], count: usize) -> impl Iterator<Item = usize> {
    (0..count).map(move |index| choices[(2 * index + 1) * choices.len() / (2 * count)])
}

/// Where in a stratum a new value may lie. None comes nearer to an end than in a Latin hypercube.
fn room(stratum: usize, total: usize) -> [f64; 2] {
    let low = if stratum == 0 { 0.5 } else { MARGIN };
    let high = if stratum + 1 == total { 0.5 } else { 1.0 - MARGIN };
    [stratum as f64 + low, stratum as f64 + high]
}

fn in_empty_strata(old: &[f64], n: usize) -> Vec<f64> {
    let total = old.len() + n;
    let mut is_taken = vec![false; total];
    let mut line = Vec::from_iter(old.iter().map(|x| (x * total as f64, None)));
    line.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (on_edges, inside): (Vec<f64>, Vec<f64>) =
        line.iter().map(|value| value.0).partition(|x| (x - x.round()).abs() < ON_EDGE);
    inside.iter().for_each(|&x| is_taken[(x as usize).min(total - 1)] = true);
    // When a design doubles, each old centre lies on an edge. Were all given to the stratum above,
    // all new values would lie below them, so each takes the stratum towards the middle.
    for edge in on_edges.into_iter().map(|x| x.round() as usize) {
        let (below, above) = (edge.saturating_sub(1), edge.min(total - 1));
        let (inner, outer) = if 2 * edge < total { (above, below) } else { (below, above) };
        let stratum = if is_taken[inner] { outer } else { inner };
        is_taken[stratum] = true;
    }
    let empty = Vec::from_iter((0..total).filter(|&stratum| !is_taken[stratum]));
    line.extend(evenly(&empty, n).map(|stratum| (stratum as f64 + 0.5, Some(stratum))));
    line.sort_by(|a, b| a.0.total_cmp(&b.0));
    // Each new value moves towards the middle of its neighbours, away from an old one beside it.
    for _ in 0..if old.is_empty() { 0 } else { 8 } {
        let before = Vec::from_iter(line.iter().map(|value| value.0));
        for (at, (x, stratum)) in line.iter_mut().enumerate() {
            let Some([low, high]) = stratum.map(|stratum| room(stratum, total)) else { continue };
            let left = if at == 0 { -*x } else { before[at - 1] };
            let right = before.get(at + 1).copied().unwrap_or(2.0 * total as f64 - *x);
            *x = left.midpoint(right).clamp(low, high);
        }
    }
    line.into_iter().filter(|value| value.1.is_some()).map(|(x, _)| x / total as f64).collect()
}

/// Moves each new continuous value to the place in its stratum, out of nine, with the least MaxPro.
///
/// Old values lie anywhere in their strata, often on an edge, so no fixed place suits the new ones.
pub(super) fn shift_within_strata(points: &mut Points, fixed: usize, kinds: &[Kind]) -> Result<()> {
    const SWEEPS: usize = 3;
    let (total, d) = (points.n(), points.d());
    if (total - fixed) * total * d > MOST_PAIR_CELLS {
        return Ok(());
    }
    let maxpro = MaxPro::PLAIN.mixed(kinds, &vec![1.0; d]).expect("MaxPro has a mixed form");
    let factor = |column: usize, a: f64, b: f64| maxpro.factor(maxpro.kernel().of(column, a, b));
    for row in (0..SWEEPS).flat_map(|_| fixed..total) {
        crate::control::checkpoint()?;
        let others = || (0..total).filter(|&other| other != row);
        let product =
            |other| (0..d).map(|k| factor(k, points[(row, k)], points[(other, k)])).product();
        let mut terms: Vec<f64> = others().map(product).collect();
        for column in (0..d).filter(|&k| kinds[k] == Kind::Continuous) {
            let from = points[(row, column)];
            let values = Vec::from_iter(others().map(|other| points[(other, column)]));
            // The terms without this column.
            terms.iter_mut().zip(&values).for_each(|(term, &x)| *term /= factor(column, from, x));
            let moved = |term: f64, x: f64, to: f64| term * factor(column, to, x);
            let sum =
                |to: f64| terms.iter().zip(&values).map(|(&t, &x)| moved(t, x, to)).sum::<f64>();
            let [low, high] = room(stratum(from, total), total);
            let places =
                (0..9).map(|step| (low + (high - low) * f64::from(step) / 8.0) / total as f64);
            let trials = places.map(|to| (sum(to), to));
            let (_, to) = trials.fold((sum(from), from), |a, b| if b.0 < a.0 { b } else { a });
            terms.iter_mut().zip(&values).for_each(|(term, &x)| *term = moved(*term, x, to));
            points.row_mut(row)[column] = to;
        }
    }
    Ok(())
}

/// Gives `rows` the rising `values` in this column, in the order of their `keys`.
pub(super) fn assign_by_rank(
    points: &mut Points,
    column: usize,
    mut rows: Vec<(usize, f64)>,
    values: &[f64],
) {
    rows.sort_by(|a, b| a.1.total_cmp(&b.1));
    rows.iter().zip(values).for_each(|(row, &x)| points.row_mut(row.0)[column] = x);
}
