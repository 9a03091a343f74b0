//! Designs of cluster centres.
#![allow(clippy::needless_range_loop, reason = "see `geometry::lanes`")]

mod centre;
mod seeding;
#[cfg(test)]
mod tests;

use centre::{Cell, CentreSearch};
use seeding::{full_cells, spread_centres};

use crate::control::report;
use crate::driver::Driver;
use crate::error::{Result, ensure, ensure_at_least, ensure_not_negative, ensure_positive};
use crate::geometry::{Cells, ClusterError, Columns, KdTree, ensure_distinct, safe_scale};
use crate::history::{History, Step};
use crate::points::Points;
use crate::rng::{Rng, seed_or_fresh};
use crate::setters::setters;
use crate::simd::Vector;
use crate::threads;

/// Centres drift the same way for many iterations, so each move is stretched by this factor.
const OVER_RELAXATION: f64 = 1.8;

/// The centres of `n` clusters of the candidates, by Lloyd's algorithm.
///
/// It lowers [`cluster_error`](crate::criteria::cluster_error), and no cluster is left empty.
///
/// ```
/// use spacefilling::{Points, generate::Clustering};
///
/// let candidates = Points::from_rows(&[[0.0], [0.2], [0.8], [1.0]])?;
/// let design = Clustering::new(&candidates, 2).power(2.0).seed(1).run()?;
/// assert!((design.points[(design.assignments[0], 0)] - 0.1).abs() < 1e-12);
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Clustering<'a> {
    candidates: &'a Points,
    n: usize,
    start: Option<&'a Points>,
    restarts: usize,
    iterations: usize,
    tolerance: f64,
    centre: CentreSearch,
    seed: Option<u64>,
}

/// What [`Clustering`] found.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct ClusterDesign {
    /// The centres.
    pub points: Points,
    /// Their cluster error.
    pub value: f64,
    /// For each candidate, the row of its nearest centre.
    pub assignments: Vec<usize>,
    /// The centres that the best search started from.
    pub initial: Points,
    /// The error after each of its iterations.
    pub history: History,
    /// Whether it met the tolerance before it ran out of iterations.
    pub converged: bool,
    /// The error at the end of every search, best first.
    pub restart_values: Vec<f64>,
    /// The seed that was used.
    pub seed: u64,
}

/// One search, in the scale of the tree.
struct Descent {
    initial: Points,
    centres: Points,
    error: ClusterError,
    history: History,
    converged: bool,
}

impl<'a> Clustering<'a> {
    /// The default of [`Clustering::power`].
    pub const DEFAULT_POWER: f64 = 1.0;
    /// The default of [`Clustering::iterations`].
    pub const DEFAULT_ITERATIONS: usize = 100;
    /// The default of [`Clustering::tolerance`].
    pub const DEFAULT_TOLERANCE: f64 = 3e-5;
    /// The default of [`Clustering::center_iterations`].
    pub const DEFAULT_CENTER_ITERATIONS: usize = 10;
    /// The default of [`Clustering::center_tolerance`].
    pub const DEFAULT_CENTER_TOLERANCE: f64 = 1e-4;

    /// Candidates that stand for the whole unit cube: at least 256 [`sobol`](super::sobol()) points
    /// for each of `n` centres. Their scramble is fixed, so that errors can be compared.
    pub fn default_candidates(n: usize, d: usize) -> Result<Points> {
        super::sobol(n.saturating_mul(256).max(65_536), d, 0)
    }

    /// `n` centres for these candidates.
    pub fn new(candidates: &'a Points, n: usize) -> Self {
        Self {
            candidates,
            n,
            start: None,
            restarts: 1,
            iterations: Self::DEFAULT_ITERATIONS,
            tolerance: Self::DEFAULT_TOLERANCE,
            centre: CentreSearch {
                power: Self::DEFAULT_POWER,
                iterations: Self::DEFAULT_CENTER_ITERATIONS,
                tolerance: Self::DEFAULT_CENTER_TOLERANCE,
            },
            seed: None,
        }
    }

    setters! {
        /// The power of the distance: 1 for k-medians, 2 for k-means, and large for nearly minimax.
        power(power: f64) => centre.power = power;
        /// The centres that the first search starts from. The rest draw theirs by k-means++.
        start(start: &'a Points) => start = Some(start);
        /// How many searches to make in all, each from its own start.
        restarts(restarts: usize);
        /// The most times that candidates are reassigned in one search.
        iterations(iterations: usize);
        /// A search ends when an iteration lowers the error by no more than this share.
        tolerance(tolerance: f64);
        /// The most steps towards the centre of one cluster in one iteration.
        center_iterations(iterations: usize) => centre.iterations = iterations;
        /// Those steps end when one changes the cluster's error by no more than this share.
        center_tolerance(tolerance: f64) => centre.tolerance = tolerance;
        /// Fixes the design. Without a seed, each run draws a fresh one.
        seed(seed: u64) => seed = Some(seed);
    }

    /// Searches.
    pub fn run(&self) -> Result<ClusterDesign> {
        let driver = self.validate()?;
        let scale = safe_scale(self.candidates).min(self.start.map_or(f64::MAX, safe_scale));
        let (tree, seed) = (KdTree::new(self.candidates, scale)?, seed_or_fresh(self.seed));
        let mut runs = driver.side_by_side(true, |run, _| {
            let initial = match self.start {
                Some(start) if run == 0 => start.scaled(scale),
                _ => spread_centres(&tree, self.n, &mut Rng::for_task(seed, run as u64))?,
            };
            self.descend(&tree, initial, scale)
        })?;
        runs.sort_by(|a, b| a.error.log().total_cmp(&b.error.log()));
        let restart_values: Vec<f64> =
            runs.iter().map(|run| run.error.value(scale)).collect::<Result<_>>()?;
        let Descent { initial, centres, history, converged, .. } = runs.swap_remove(0);
        let mut assignments = vec![0; tree.rows.len()];
        for (&row, label) in tree.rows.iter().zip(Cells::new(&tree, &centres)?.labels) {
            assignments[row] = label;
        }
        let [points, initial] = [centres, initial].map(|points| points.scaled(scale.recip()));
        let value = restart_values[0];
        Ok(ClusterDesign {
            points,
            value,
            assignments,
            initial,
            history,
            converged,
            restart_values,
            seed,
        })
    }

    fn validate(&self) -> Result<Driver> {
        let (n, d) = (self.n, self.candidates.d());
        ensure_at_least("n", n, 1)?;
        ensure_at_least("center_iterations", self.centre.iterations, 1)?;
        ensure_positive("power", self.centre.power)?;
        ensure_not_negative("tolerance", self.tolerance)?;
        ensure_not_negative("center_tolerance", self.centre.tolerance)?;
        ensure_distinct("n", n, self.candidates)?;
        if let Some(start) = self.start {
            start.ensure_columns("start", "the candidates", d)?;
            ensure(start.n() == n, "start", format_args!("have n = {n} rows"), start.n())?;
        }
        Driver::keeping_all(self.restarts, 4096.0 + 16.0 * (n * d) as f64)
    }

    fn descend(&self, tree: &KdTree, initial: Points, scale: f64) -> Result<Descent> {
        let (mut centres, mut history) = (initial.clone(), History::default());
        let bounds = tree.points.bounds();
        let (mut previous, mut stretched, mut iteration) = (f64::INFINITY, true, 0);
        loop {
            let (cells, members) = full_cells(tree, &mut centres)?;
            let error = cells.error(self.centre.power);
            let value = error.unchecked_value(scale);
            history.record(Step::taken(iteration as u64, value));
            let stalled =
                error.log() == f64::NEG_INFINITY || previous - error.log() <= self.tolerance;
            // A stretched move overshoots, so only a plain one can be the last.
            let converged = stalled && !stretched;
            if converged || iteration == self.iterations {
                return Ok(Descent { initial, centres, error, history, converged });
            }
            (previous, iteration) = (error.log(), iteration + 1);
            stretched = !stalled && iteration < self.iterations;
            report(iteration as f64 / self.iterations as f64)?;
            let parallel = tree.points.as_slice().len() > 50_000;
            let moved = threads::map(self.n, parallel, |index| {
                let places = &members[index];
                let radius =
                    places.iter().fold(0.0, |most, &i| Vector::max(cells.squared[i], most));
                let cell =
                    Cell::new(Columns::of_rows(&tree.points, places), radius, self.centre.power);
                self.move_centre(&cell, centres.row(index), stretched.then_some(&bounds))
            })?;
            centres = Points::trusted(moved.concat(), centres.d());
        }
    }

    /// Given `bounds`, the move is stretched within them, if that still lowers the cell's error.
    fn move_centre(
        &self,
        cell: &Cell,
        old: &[f64],
        bounds: Option<&(Vec<f64>, Vec<f64>)>,
    ) -> Result<Vec<f64>> {
        let start = cell.probe(old.to_vec());
        let (cost, best) = (start.cost, self.centre.run(cell, start)?.point);
        let Some((lower, upper)) = bounds else { return Ok(best) };
        let stretch =
            |k: usize| (old[k] + OVER_RELAXATION * (best[k] - old[k])).clamp(lower[k], upper[k]);
        let further = cell.probe((0..old.len()).map(stretch).collect());
        Ok(if further.cost < cost { further.point } else { best })
    }
}
