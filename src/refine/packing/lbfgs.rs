//! L-BFGS (Nocedal 1980) without bounds, for the millions of small iterations of a packing.
//!
//! Each takes about 2 µs, value and all. The general L-BFGS-B spends ten times that on itself.

use std::collections::VecDeque;

use crate::error::Result;
use crate::simd::dispatch;

/// How many steps are remembered. Three took as long for each iteration, and found less.
const MEMORY: usize = 5;
/// The most values that one line search asks for.
const TRIALS: usize = 20;

pub(super) trait Smooth {
    /// Writes the gradient and gives the value, which may be infinite.
    fn evaluate(&mut self, x: &[f64], slopes: &mut [f64]) -> Result<f64>;

    /// Sees the gradient after each iteration, and says whether to go on.
    fn proceed(&mut self, slopes: &[f64]) -> Result<bool>;
}

#[derive(Clone)]
struct Place {
    x: Vec<f64>,
    value: f64,
    slopes: Vec<f64>,
}

/// One step, and what it did to the gradient.
#[derive(Default)]
struct Secant {
    step: Vec<f64>,
    change: Vec<f64>,
    curvature: f64,
    weight: f64,
}

/// Moves `x` downhill, at first by no more than `first_step`, and gives its value.
pub(super) fn minimize(smooth: &mut impl Smooth, x: &mut [f64], first_step: f64) -> Result<f64> {
    let mut slopes = vec![0.0; x.len()];
    let mut here = Place { value: smooth.evaluate(x, &mut slopes)?, x: x.to_vec(), slopes };
    let (mut next, mut trial, mut direction) = (here.clone(), here.clone(), x.to_vec());
    let mut secants = VecDeque::new();
    while smooth.proceed(&here.slopes)? {
        dispatch!(_isa => aim(&here.slopes, &mut secants, first_step, &mut direction));
        if !line_search(smooth, &here, &direction, &mut next, &mut trial)? {
            break;
        }
        dispatch!(_isa => remember(&here, &next, &mut secants));
        std::mem::swap(&mut here, &mut next);
    }
    x.copy_from_slice(&here.x);
    Ok(here.value)
}

/// The two-loop recursion.
#[inline(always)]
fn aim(slopes: &[f64], secants: &mut VecDeque<Secant>, first_step: f64, direction: &mut [f64]) {
    direction.fill(0.0);
    add_multiple(direction, -1.0, slopes);
    for secant in secants.iter_mut().rev() {
        secant.weight = dot(&secant.step, direction) / secant.curvature;
        add_multiple(direction, -secant.weight, &secant.change);
    }
    let scale = match secants.back() {
        Some(last) => last.curvature / dot(&last.change, &last.change),
        None => first_step / slopes.iter().fold(1e-300, |most, x| x.abs().max(most)),
    };
    direction.iter_mut().for_each(|way| *way *= scale);
    for secant in secants.iter() {
        let weight = secant.weight - dot(&secant.change, direction) / secant.curvature;
        add_multiple(direction, weight, &secant.step);
    }
}

#[inline(always)]
fn remember(from: &Place, to: &Place, secants: &mut VecDeque<Secant>) {
    let oldest = if secants.len() == MEMORY { secants.pop_front() } else { None };
    let Secant { mut step, mut change, .. } = oldest.unwrap_or_default();
    step.clone_from(&to.x);
    add_multiple(&mut step, -1.0, &from.x);
    change.clone_from(&to.slopes);
    add_multiple(&mut change, -1.0, &from.slopes);
    let curvature = dot(&step, &change);
    if curvature > 0.0 {
        secants.push_back(Secant { step, change, curvature, weight: 0.0 });
    }
}

/// Looks for a place that meets Wolfe's weak conditions. Says if it left a lower one in `found`.
fn line_search(
    smooth: &mut impl Smooth,
    here: &Place,
    direction: &[f64],
    found: &mut Place,
    trial: &mut Place,
) -> Result<bool> {
    let descent = dot(&here.slopes, direction);
    let (mut length, mut has_found, mut has_shrunk) = (1.0, false, false);
    for _ in 0..if descent < 0.0 && descent.is_finite() { TRIALS } else { 0 } {
        trial.x.copy_from_slice(&here.x);
        add_multiple(&mut trial.x, length, direction);
        trial.value = smooth.evaluate(&trial.x, &mut trial.slopes)?;
        let (rise, promised) = (trial.value - here.value, length * descent);
        if rise < 1e-4 * promised && !(has_found && trial.value >= found.value) {
            std::mem::swap(found, trial);
            if has_shrunk || dot(&found.slopes, direction) > 0.9 * descent {
                return Ok(true);
            }
            (length, has_found) = (4.0 * length, true);
        } else if has_found {
            break;
        } else {
            // To the lowest point of the parabola through both ends.
            length *= (promised / (promised - rise) / 2.0).clamp(0.1, 0.5);
            has_shrunk = true;
        }
    }
    Ok(has_found)
}

/// With sixteen sums side by side, so that it vectorises.
#[inline(always)]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (mut sums, whole) = ([0.0; 16], a.len() / 16 * 16);
    let (a_parts, b_parts) = (a.as_chunks::<16>().0, &b.as_chunks::<16>().0[..whole / 16]);
    for part in 0..whole / 16 {
        for lane in 0..16 {
            sums[lane] += a_parts[part][lane] * b_parts[part][lane];
        }
    }
    let quarter = |at: usize| (sums[at] + sums[at + 4]) + (sums[at + 8] + sums[at + 12]);
    let rest: f64 = (whole..a.len()).map(|at| a[at] * b[at]).sum();
    (quarter(0) + quarter(2)) + (quarter(1) + quarter(3)) + rest
}

#[inline(always)]
fn add_multiple(sum: &mut [f64], factor: f64, terms: &[f64]) {
    let terms = &terms[..sum.len()];
    for at in 0..sum.len() {
        sum[at] += factor * terms[at];
    }
}
