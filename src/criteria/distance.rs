//! Criteria built on Euclidean distances. They measure the points as given.

use super::inverse_sum::{Unchanged, inverse_sums};
use crate::error::{Error, Result, ensure, ensure_positive};
use crate::geometry::{KdTree, SquaredDistance, Tiles, nearest_squared, pair_count, safe_scale};
use crate::points::Points;
use crate::simd::Power;

/// The power of [`phi_p`] where none is given.
pub const DEFAULT_P: f64 = 50.0;

/// The smallest distance between two points. Higher is better.
///
/// ```
/// let points = spacefilling::Points::from_rows(&[[0.0, 0.0], [0.3, 0.4], [1.0, 1.0]])?;
/// assert_eq!(spacefilling::criteria::mindist(&points)?, 0.5);
/// # Ok::<(), spacefilling::Error>(())
/// ```
pub fn mindist(points: &Points) -> Result<f64> {
    let kernel = distance_kernel(points)?;
    // The measured crossover. One close pair prunes every later search, so the tree pays early.
    let squared = if points.d() < 24 && points.n() >= 1200 + (6 << points.d()) {
        let tree = KdTree::new(points, kernel.0)?;
        let closer = |least, place| tree.nearest(place, None, least).0;
        least(&tree.map_places(|places| places.fold(f64::INFINITY, closer))?)
    } else {
        inverse_sums(&Tiles::new(&kernel, points), Unchanged, &[])?.least
    };
    Ok(squared.sqrt() / kernel.0)
}

/// The standard deviation of the nearest-neighbour distances over their mean. Lower is better.
///
/// It is zero for a regular grid, and infinite if every point is repeated.
pub fn coverage(points: &Points) -> Result<f64> {
    Ok(coverage_of(&nearest_distances(points)?))
}

/// The largest nearest-neighbour distance over the smallest. Lower is better.
///
/// It is one for a regular grid, and infinite if a point is repeated.
pub fn mesh_ratio(points: &Points) -> Result<f64> {
    Ok(mesh_ratio_of(&nearest_distances(points)?))
}

/// `(sum of distance^-p over pairs)^(1/p)` (Morris and Mitchell 1995). Lower is better.
///
/// It tends to `1 / mindist` as `p` grows, and is infinite if a point is repeated.
pub fn phi_p(points: &Points, p: f64) -> Result<f64> {
    ensure_positive("p", p)?;
    Ok(DistanceSums::new(points, &[p])?.phi_p(0))
}

/// `(mean of distance^-power over pairs)^(1/power)`. Lower is better.
///
/// The power defaults to twice the dimension. The result is infinite if a point is repeated.
pub fn reciprocal_distance(points: &Points, power: Option<f64>) -> Result<f64> {
    let power = power.unwrap_or(default_reciprocal_power(points.d()));
    ensure_positive("power", power)?;
    Ok(DistanceSums::new(points, &[power])?.reciprocal_distance(0))
}

pub(crate) fn default_reciprocal_power(d: usize) -> f64 {
    2.0 * d as f64
}

pub(crate) fn ensure_pairs(points: &Points) -> Result<()> {
    ensure(points.n() >= 2, "points", "have at least 2 rows to have a distance", "1 row")
}

pub(super) fn distance_kernel(points: &Points) -> Result<SquaredDistance> {
    ensure_pairs(points)?;
    Ok(SquaredDistance(safe_scale(points)))
}

/// The minimum distance and sums of inverse powers of the distances, from one pass.
pub(super) struct DistanceSums {
    pub mindist: f64,
    /// Each power, with the sum of `(mindist / distance)^power`.
    sums: Vec<(f64, f64)>,
    pairs: f64,
}

impl DistanceSums {
    pub fn new(points: &Points, powers: &[f64]) -> Result<Self> {
        let kernel = distance_kernel(points)?;
        let of_squares: Vec<_> = powers.iter().map(|power| Power::new(power / 2.0)).collect();
        let found = inverse_sums(&Tiles::new(&kernel, points), Unchanged, &of_squares)?;
        let sums: Vec<_> = powers.iter().copied().zip(found.sums).collect();
        if found.least > 0.0 && sums.iter().any(|(_, sum)| sum.is_nan()) {
            return Err(Error::Unsolvable("the distances are beyond the range of floats".into()));
        }
        Ok(Self { mindist: found.least.sqrt() / kernel.0, sums, pairs: pair_count(points.n()) })
    }

    pub fn phi_p(&self, index: usize) -> f64 {
        self.root(index, 1.0)
    }

    pub fn reciprocal_distance(&self, index: usize) -> f64 {
        self.root(index, self.pairs)
    }

    fn root(&self, index: usize, divisor: f64) -> f64 {
        let (power, sum) = self.sums[index];
        if self.mindist == 0.0 {
            return f64::INFINITY;
        }
        libm::pow(sum / divisor, power.recip()) / self.mindist
    }
}

pub(super) fn coverage_of(nearest: &[f64]) -> f64 {
    let mean = nearest.iter().sum::<f64>() / nearest.len() as f64;
    if mean == 0.0 {
        return f64::INFINITY;
    }
    let spread: f64 = nearest.iter().map(|x| (x / mean - 1.0) * (x / mean - 1.0)).sum();
    (spread / nearest.len() as f64).sqrt()
}

pub(super) fn mesh_ratio_of(nearest: &[f64]) -> f64 {
    match least(nearest) {
        0.0 => f64::INFINITY,
        least => nearest.iter().copied().fold(0.0, f64::max) / least,
    }
}

pub(super) fn least(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}

/// The distance from each point to its nearest neighbour.
pub(crate) fn nearest_distances(points: &Points) -> Result<Vec<f64>> {
    let kernel = distance_kernel(points)?;
    let squared = nearest_squared(points, kernel.0)?;
    Ok(squared.into_iter().map(|squared| squared.sqrt() / kernel.0).collect())
}
