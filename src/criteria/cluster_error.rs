//! The clustering error.

use crate::error::{Result, ensure_positive};
use crate::geometry::{Cells, KdTree, safe_scale};
use crate::points::Points;

/// The mean over the candidates of `distance^power` to the nearest design point. Lower is better.
///
/// Power 2 is the objective of k-means, and power 1 that of k-medians.
///
/// ```
/// use spacefilling::{Points, criteria::cluster_error};
///
/// let candidates = Points::from_rows(&[[0.0], [0.25], [1.0]])?;
/// let error = cluster_error(&Points::from_rows(&[[0.5]])?, &candidates, 2.0)?;
/// assert!((error - 0.1875).abs() < 1e-15);
/// # Ok::<(), spacefilling::Error>(())
/// ```
pub fn cluster_error(design: &Points, candidates: &Points, power: f64) -> Result<f64> {
    ensure_positive("power", power)?;
    candidates.ensure_columns("candidates", "the design", design.d())?;
    let scale = safe_scale(design).min(safe_scale(candidates));
    let cells = Cells::new(&KdTree::new(candidates, scale)?, &design.scaled(scale))?;
    cells.error(power).value(scale)
}
