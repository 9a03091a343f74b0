//! Designs drawn from the Strauss-Gibbs point process.

mod cells;
mod chain;
pub(crate) mod radius;
#[cfg(test)]
mod tests;

use self::cells::Cells;
use self::chain::{Chain, Potential};
use crate::control::{checkpoint, report};
use crate::error::{Result, ensure, ensure_not_negative, ensure_positive};
use crate::history::{History, Step};
use crate::memory::ensure_fits;
use crate::points::Points;
use crate::rng::{Rng, seed_or_fresh};
use crate::setters::setters;
use crate::simd::{Power, dispatch};

/// The radius on each margin is this over `n`.
const MARGINAL_RADIUS: f64 = 0.75;
/// Coordinate pairs that may be compared between two checkpoints.
const WORK_BETWEEN_CHECKS: usize = 500_000;

/// Points that repel each other, drawn by Metropolis-Hastings (Franco, Bay, Corre and Dupuy 2008).
///
/// The density is proportional to `exp(-U)`. Each pair at a distance `h` within the radius adds
/// `-ln(repulsion) * (1 - h / radius)^alpha` to the energy `U`.
///
/// ```
/// use spacefilling::{criteria::mindist, generate::Strauss};
///
/// let design = Strauss::new(20, 2).alpha(0.2).repulsion(1e-4).seed(1).run()?;
/// assert!(mindist(&design.points)? > 2.0 * mindist(&design.initial)?);
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Strauss {
    n: usize,
    d: usize,
    radius: Option<f64>,
    alpha: f64,
    repulsion: f64,
    marginal_repulsion: Option<f64>,
    sweeps: usize,
    seed: Option<u64>,
}

/// The last state of a Strauss chain, and how it got there.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct StraussDesign {
    /// The design.
    pub points: Points,
    /// The uniform points that the chain started from.
    pub initial: Points,
    /// The radius that was given or chosen.
    pub radius: f64,
    /// The energy of `points`, with the marginal terms.
    pub value: f64,
    /// The share of all proposals that were taken; zero if there were none.
    pub acceptance_rate: f64,
    /// The energy at the start and after each sweep, with the share of its proposals taken.
    pub history: History,
    /// The seed that was used.
    pub seed: u64,
}

impl Strauss {
    /// `n` runs of `d` factors.
    pub fn new(n: usize, d: usize) -> Self {
        Self {
            n,
            d,
            radius: None,
            alpha: 0.5,
            repulsion: 1e-3,
            marginal_repulsion: None,
            sweeps: 1000,
            seed: None,
        }
    }

    setters! {
        /// The distance within which points repel. By default, one that suits the other settings.
        radius(radius: f64) => radius = Some(radius);
        /// The power of the potential, 0.5 by default. With 0, all close pairs count the same.
        alpha(alpha: f64);
        /// In `(0, 1]`, and 0.001 by default. Smaller repels harder, and 1 not at all.
        repulsion(repulsion: f64);
        /// Also multiplies the density by this for each pair within `0.75 / n` on each axis.
        /// A third of the proposals then move along one axis only.
        marginal_repulsion(repulsion: f64) => marginal_repulsion = Some(repulsion);
        /// The length of the chain, 1000 by default. A sweep is `n` proposals, each of which moves
        /// a random point to a uniform position.
        sweeps(sweeps: usize);
        /// Fixes the design. Without a seed, each run draws a fresh one.
        seed(seed: u64) => seed = Some(seed);
    }

    /// Runs the chain.
    pub fn run(&self) -> Result<StraussDesign> {
        let (n, d) = (self.n, self.d);
        let potentials = self.potentials()?;
        let radius = potentials[0].radius;
        let seed = seed_or_fresh(self.seed);
        let mut rng = Rng::new(seed);
        let initial = Points::uniform(n, d, &mut rng)?;

        let batch = (WORK_BETWEEN_CHECKS / (n * d)).clamp(1, 4096);
        let mut chain = Chain::new(initial.clone(), potentials);
        for first in (0..n).step_by(batch) {
            checkpoint()?;
            dispatch!(isa => chain.admit(isa, first..n.min(first + batch)));
        }
        let mut history = History::default();
        let mut record = |iteration, value, acceptance| {
            history.record(Step { iteration, value, temperature: 1.0, acceptance });
        };
        record(0, chain.energy(), 0.0);
        let proposals = n as f64 * self.sweeps as f64;
        let (mut made, mut taken, mut next_report) = (0u64, 0u64, 0u64);
        for _ in 0..self.sweeps {
            let taken_before = taken;
            for first in (0..n).step_by(batch) {
                let count = batch.min(n - first);
                taken += dispatch!(isa => chain.advance(isa, count, &mut rng)) as u64;
                made += count as u64;
                if made >= next_report {
                    report(made as f64 / proposals)?;
                    next_report = made + batch as u64;
                }
            }
            record(made, chain.energy(), (taken - taken_before) as f64 / n as f64);
        }
        Ok(StraussDesign {
            value: chain.energy(),
            points: chain.into_points(),
            initial,
            radius,
            acceptance_rate: taken as f64 / proposals.max(1.0),
            history,
            seed,
        })
    }

    /// Checks the settings. The potential of the whole space comes first, then each margin's.
    fn potentials(&self) -> Result<Vec<Potential>> {
        let (n, d) = (self.n, self.d);
        Points::ensure_size(n, d, 2 * size_of::<f64>())?;
        ensure_not_negative("alpha", self.alpha)?;
        let strength = strength_of("repulsion", self.repulsion)?;
        let radius = self
            .radius
            .unwrap_or_else(|| radius::for_chain(n, d, self.alpha, strength, self.sweeps));
        ensure_positive("radius", radius)?;
        let marginal =
            self.marginal_repulsion.map(|gamma| strength_of("marginal_repulsion", gamma));
        let marginal = marginal.transpose()?;
        let marginal_radius = MARGINAL_RADIUS / n as f64;

        let margin_bytes = marginal.map_or(0.0, |_| Cells::bytes(n, 1, marginal_radius) + 1e3);
        let bytes = Cells::bytes(n, d, radius) + d as f64 * (24.0 * n as f64 + margin_bytes);
        ensure_fits(format_args!("a Strauss design of n = {n} by d = {d}"), bytes)?;

        let power = (self.alpha > 0.0).then(|| Power::new(self.alpha));
        let mut potentials = vec![Potential { axes: 0..d, radius, strength, power }];
        if let Some(strength) = marginal {
            let radius = marginal_radius;
            let margin = |k| Potential { axes: k..k + 1, radius, strength, power: None };
            potentials.extend((0..d).map(margin));
        }
        Ok(potentials)
    }
}

fn strength_of(argument: &'static str, repulsion: f64) -> Result<f64> {
    ensure(repulsion > 0.0 && repulsion <= 1.0, argument, "be above 0 and at most 1", repulsion)?;
    Ok(libm::log(repulsion).abs())
}
