//! Random Latin hypercubes.

use crate::control::checkpoint;
use crate::error::Result;
use crate::points::Points;
use crate::rng::{Rng, seed_or_fresh};
use crate::setters::setters;

/// A random Latin hypercube: each of the `n` equal strata of each column holds one point.
///
/// The design for a seed is the same in every release.
///
/// ```
/// let design = spacefilling::Lhs::new(4, 2).centered(true).seed(1).run()?;
/// let mut column: Vec<f64> = design.points.column(0).collect();
/// column.sort_by(f64::total_cmp);
/// assert_eq!(column, [0.125, 0.375, 0.625, 0.875]);
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Lhs {
    n: usize,
    d: usize,
    centered: bool,
    seed: Option<u64>,
}

/// Random points and the seed that gives them again.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Sample {
    /// The design.
    pub points: Points,
    /// The seed that was used.
    pub seed: u64,
}

impl Lhs {
    /// `n` runs of `d` factors.
    pub fn new(n: usize, d: usize) -> Self {
        Self { n, d, centered: false, seed: None }
    }

    setters! {
        /// Puts points at the centres of their cells, not anywhere in them.
        centered(centered: bool);
        /// Fixes the design. Without a seed, each run draws a fresh one.
        seed(seed: u64) => seed = Some(seed);
    }

    /// Draws the design.
    pub fn run(&self) -> Result<Sample> {
        Points::ensure_size(self.n, self.d, 2 * size_of::<f64>())?;
        let seed = seed_or_fresh(self.seed);
        let points = random_lhs(self.n, self.d, self.centered, &mut Rng::new(seed))?;
        Ok(Sample { points, seed })
    }
}

pub(crate) fn random_lhs(n: usize, d: usize, centered: bool, rng: &mut Rng) -> Result<Points> {
    let mut values = vec![0.0; n * d];
    for k in 0..d {
        // Fisher and Yates' shuffle, inside out, so that a huge column can be interrupted.
        for stratum in 0..n {
            if (k * n + stratum) % 65_536 == 65_535 {
                checkpoint()?;
            }
            let row = rng.below(stratum + 1);
            let offset = if centered { 0.5 } else { offset_in_cell(rng) };
            values[stratum * d + k] = values[row * d + k];
            values[row * d + k] = (stratum as f64 + offset) / n as f64;
        }
    }
    Ok(Points::trusted(values, d))
}

/// Uniform, but far enough from 0 and 1 that rounding cannot move a point to the next stratum.
fn offset_in_cell(rng: &mut Rng) -> f64 {
    rng.uniform().clamp(1e-6, 1.0 - 1e-6)
}
