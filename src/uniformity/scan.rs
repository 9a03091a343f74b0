//! The radial scanning statistic over all pairs or triplets of axes.

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::{ControlFlow, Range};

use super::sweep::{Scratch, Sweep};
use super::{Test, Transform, uniformity_quantile};
use crate::control::{portion, report};
use crate::error::{Error, Result, ensure, ensure_at_least, ensure_positive};
use crate::memory::ensure_fits;
use crate::points::Points;
use crate::rng::Rng;
use crate::setters::setters;
use crate::threads;

/// The level of the default threshold.
const ALPHA: f64 = 0.05;
/// Points times groups of directions that are worth a task of their own.
const TASK_ROWS: usize = 20_000;
/// Statistics that differ by less than this share are ties that rounding has split.
const TIE: f64 = 1e-12;

/// The radial scanning statistic (Roustant, Franco, Carraro and Jourdan 2010).
///
/// In each direction of each plane or 3D subspace of the axes, the points are projected on a
/// line and tested against the exact distribution that uniform points would have there.
///
/// ```
/// use spacefilling::{generate::factorial, uniformity::Rss};
///
/// let scan = Rss::pairs().run(&factorial(&[5, 5])?)?;
/// assert!(scan.worst_statistic > scan.threshold);
/// assert_eq!(scan.worst_direction, [1.0, 0.0]);
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Rss {
    dimensions: usize,
    test: Test,
    transform: Option<Transform>,
    threshold: Option<f64>,
    angles: Angles,
}

#[derive(Clone, Debug)]
enum Angles {
    Even(usize),
    Given { theta: Vec<f64>, phi: Vec<f64> },
}

/// What a scan found. Of equal statistics, the first is called the worst.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Scan {
    /// Each pair or triplet of axes, in order, with its greatest statistic.
    pub global_statistic: Vec<(Vec<usize>, f64)>,
    /// The greatest statistic of all.
    pub worst_statistic: f64,
    /// The axes where it was found.
    pub worst_axes: Vec<usize>,
    /// Its direction, a unit vector along those axes.
    pub worst_direction: Vec<f64>,
    /// The statistic in each direction of the worst axes: by `theta`, and within that by `phi`.
    pub statistic: Vec<f64>,
    /// The angles from the first axis towards the second.
    pub theta: Vec<f64>,
    /// The elevations towards the third axis; for pairs, only zero.
    pub phi: Vec<f64>,
    /// The 5% critical value for one direction, unless another was given. The worst of many
    /// directions often exceeds it by chance: see [`Rss::p_value`].
    pub threshold: f64,
}

impl Rss {
    /// Scans the plane of each pair of axes, at 360 angles by default.
    pub fn pairs() -> Self {
        Self::new(2, 360)
    }

    /// Scans the space of each triplet of axes, at 60 by 60 angles by default.
    pub fn triplets() -> Self {
        Self::new(3, 60)
    }

    fn new(dimensions: usize, angles: usize) -> Self {
        let (test, angles) = (Test::default(), Angles::Even(angles));
        Self { dimensions, test, transform: None, threshold: None, angles }
    }

    setters! {
        /// The test of each projection, Greenwood's by default.
        test(test: Test);
        /// Transforms each projection before it is tested.
        transform(transform: Transform) => transform = Some(transform);
        /// A threshold to report in place of the 5% critical value.
        threshold(threshold: f64) => threshold = Some(threshold);
        /// Cuts the half turn of `theta` from 0, and that of `phi` from `-pi / 2`, into so many
        /// steps.
        angles(count: usize) => angles = Angles::Even(count);
    }

    /// Scans `(cos theta cos phi, sin theta cos phi, sin phi)` for every `theta` and `phi`, in
    /// radians. For pairs, `phi` must be `[0.0]`.
    pub fn at_angles(mut self, theta: &[f64], phi: &[f64]) -> Self {
        self.angles = Angles::Given { theta: theta.to_vec(), phi: phi.to_vec() };
        self
    }

    /// Scans points in the unit cube.
    pub fn run(&self, points: &Points) -> Result<Scan> {
        let job = self.prepare(points)?;
        let threshold = match self.threshold {
            Some(threshold) => ensure_positive("threshold", threshold).map(|()| threshold)?,
            None => uniformity_quantile(self.test, points.n(), ALPHA)?,
        };
        let count = job.subspaces.len();
        let share = count as f64 / (count + 1) as f64;
        let maxima = if count == 1 { vec![0.0] } else { portion(0.0..share, || job.maxima())? };
        let worst = first_greatest(&maxima);
        let rest = if count == 1 { 0.0..1.0 } else { share..1.0 };
        let statistic = portion(rest, || job.curve(&job.subspaces[worst]))?;
        let mut global_statistic: Vec<_> = job.subspaces.into_iter().zip(maxima).collect();
        global_statistic[worst].1 = greatest(0.0, &statistic);
        let at = first_greatest(&statistic);
        let (theta, phi) = (job.theta, job.phi);
        let worst_direction = direction(theta[at / phi.len()], phi[at % phi.len()]);
        Ok(Scan {
            worst_statistic: global_statistic.iter().map(|entry| entry.1).fold(0.0, f64::max),
            worst_axes: global_statistic[worst].0.clone(),
            worst_direction: worst_direction[..self.dimensions].to_vec(),
            global_statistic,
            statistic,
            theta,
            phi,
            threshold,
        })
    }

    /// The chance that as many independent uniform points have a worst statistic as great.
    ///
    /// If `k` of the simulated designs do, it is `(k + 1) / (simulations + 1)`. Each simulation
    /// costs one scan at most, since it stops at the first direction that is as bad.
    ///
    /// ```
    /// use spacefilling::{generate::factorial, uniformity::Rss};
    ///
    /// assert_eq!(Rss::pairs().p_value(&factorial(&[5, 5])?, 99, 1)?, 0.01);
    /// # Ok::<(), spacefilling::Error>(())
    /// ```
    pub fn p_value(&self, points: &Points, simulations: usize, seed: u64) -> Result<f64> {
        ensure_at_least("simulations", simulations, 1)?;
        let job = self.prepare(points)?;
        let share = 1.0 / (simulations as f64 + 1.0);
        let observed = greatest(0.0, &portion(0.0..share, || job.maxima())?) * (1.0 - TIE);
        let tasks = simulations.min(1024);
        let counts = portion(share..1.0, || {
            threads::map(tasks, true, |task| {
                report(task as f64 / tasks as f64)?;
                let mut scratch = Scratch::new(points.n());
                (task..simulations).step_by(tasks).try_fold(0, |count, simulation| {
                    let mut rng = Rng::for_task(seed, simulation as u64);
                    let sample = Points::uniform(points.n(), points.d(), &mut rng)?;
                    Ok(count + usize::from(job.reaches(&sample, observed, &mut scratch)?))
                })
            })
        })?;
        Ok((counts.iter().sum::<usize>() as f64 + 1.0) / (simulations as f64 + 1.0))
    }

    fn prepare<'a>(&self, points: &'a Points) -> Result<Job<'a>> {
        let (n, d, dimensions) = (points.n(), points.d(), self.dimensions);
        let rule = format_args!("have at least {dimensions} columns for a {dimensions}D scan");
        ensure(d >= dimensions, "points", rule, d)?;
        points.ensure_in_unit_cube("points")?;
        let directions = match &self.angles {
            Angles::Even(count) => (1..dimensions).map(|_| *count as f64).product(),
            Angles::Given { theta, phi } => theta.len() as f64 * phi.len() as f64,
        };
        let subspaces: f64 = (0..dimensions).map(|k| (d - k) as f64 / (k + 1) as f64).product();
        let each_thread = n as f64 * (Scratch::BYTES_PER_POINT + 8 * d) as f64;
        let bytes = 136.0 * (directions + subspaces) + each_thread * threads::available() as f64;
        ensure_fits(
            format_args!("a scan of n = {n} by d = {d} in {directions} directions"),
            bytes,
        )?;

        let (theta, phi) = self.grid()?;
        let all = theta.iter().flat_map(|&theta| phi.iter().map(move |&phi| direction(theta, phi)));
        let sweep = Sweep::new(self.test, self.transform, &all.collect::<Vec<_>>(), n)?;
        Ok(Job { points, subspaces: combinations(d, dimensions), sweep, theta, phi })
    }

    fn grid(&self) -> Result<(Vec<f64>, Vec<f64>)> {
        match &self.angles {
            &Angles::Even(count) => {
                ensure_at_least("angles", count, 1)?;
                let theta: Vec<f64> = (0..count).map(|k| k as f64 * PI / count as f64).collect();
                let phi = match self.dimensions {
                    2 => vec![0.0],
                    _ => theta.iter().map(|angle| angle - FRAC_PI_2).collect(),
                };
                Ok((theta, phi))
            }
            Angles::Given { theta, phi } => {
                ensure(!theta.is_empty() && !phi.is_empty(), "angles", "have a value", "none")?;
                if let Some(angle) = theta.iter().chain(phi).find(|angle| !angle.is_finite()) {
                    return Err(Error::invalid("angles", "be finite", angle));
                }
                let is_valid = self.dimensions == 3 || phi == &[0.0];
                ensure(is_valid, "phi", "be [0.0] for pairs", format_args!("{phi:?}"))?;
                Ok((theta.clone(), phi.clone()))
            }
        }
    }
}

/// A scan whose settings have been checked.
struct Job<'a> {
    points: &'a Points,
    subspaces: Vec<Vec<usize>>,
    sweep: Sweep,
    theta: Vec<f64>,
    phi: Vec<f64>,
}

impl Job<'_> {
    /// The greatest statistic of each subspace.
    fn maxima(&self) -> Result<Vec<f64>> {
        let keep_greatest = |most: &mut f64, values: &[f64]| *most = greatest(*most, values);
        let by_piece = self.fold_pieces(&self.subspaces, keep_greatest)?;
        let pieces = by_piece.len() / self.subspaces.len();
        Ok(by_piece.chunks(pieces).map(|pieces| greatest(0.0, pieces)).collect())
    }

    /// The statistic in each direction of one subspace.
    fn curve(&self, axes: &[usize]) -> Result<Vec<f64>> {
        Ok(self.fold_pieces(&[axes.to_vec()], Vec::extend_from_slice)?.concat())
    }

    /// Cuts the directions of a few subspaces into pieces, so that every thread has work.
    fn fold_pieces<T: Default + Send>(
        &self,
        subspaces: &[Vec<usize>],
        fold: impl Fn(&mut T, &[f64]) + Sync,
    ) -> Result<Vec<T>> {
        let (n, groups) = (self.points.n(), self.sweep.groups());
        let wanted = (n * groups / TASK_ROWS).min(256 / subspaces.len());
        let pieces = wanted.clamp(1, groups);
        let span = |piece: usize| -> Range<usize> {
            piece * groups / pieces..(piece + 1) * groups / pieces
        };
        let tasks = subspaces.len() * pieces;
        let long = subspaces.len() as f64 * (n * groups) as f64 >= 2.0 * TASK_ROWS as f64;
        threads::map(tasks, long, |task| {
            report(task as f64 / tasks as f64)?;
            let mut result = T::default();
            let visit = |values: &[f64]| {
                fold(&mut result, values);
                ControlFlow::Continue(())
            };
            let (axes, groups) = (&subspaces[task / pieces], span(task % pieces));
            let _ = self.sweep.run(self.points, axes, groups, &mut Scratch::new(n), visit)?;
            Ok(result)
        })
    }

    /// Whether any statistic of `sample` is at least `level`.
    fn reaches(&self, sample: &Points, level: f64, scratch: &mut Scratch) -> Result<bool> {
        for axes in &self.subspaces {
            if self.sweep.reaches(sample, axes, level, scratch)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn direction(theta: f64, phi: f64) -> [f64; 3] {
    let ((sin_theta, cos_theta), (sin_phi, cos_phi)) = (libm::sincos(theta), libm::sincos(phi));
    [cos_theta * cos_phi, sin_theta * cos_phi, sin_phi]
}

/// The subsets of `0..d` of one size, in lexicographic order.
fn combinations(d: usize, size: usize) -> Vec<Vec<usize>> {
    let longer = |axes: Vec<usize>| {
        let first = axes.last().map_or(0, |last| last + 1);
        (first..d).map(move |axis| [axes.as_slice(), &[axis]].concat())
    };
    (0..size).fold(vec![vec![]], |subsets, _| subsets.into_iter().flat_map(longer).collect())
}

fn greatest(floor: f64, values: &[f64]) -> f64 {
    values.iter().copied().fold(floor, f64::max)
}

fn first_greatest(values: &[f64]) -> usize {
    let level = greatest(0.0, values) * (1.0 - TIE);
    values.iter().position(|&value| value >= level).unwrap_or(0)
}
