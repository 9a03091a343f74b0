//! The search for the largest minimum distance: basin hopping (Wales and Doye 1997) among the
//! local optima that [`Spheres`] finds.
//!
//! The constants were chosen on every seventh size from 31 to 94 points in the square and the
//! cube. Halving or doubling one changed less than a change of seed does.
#![allow(clippy::needless_range_loop, reason = "an iterator that is not inlined is not vectorised")]

mod lbfgs;
mod moves;
mod spheres;

use self::moves::Moves;
use self::spheres::Spheres;
use crate::control::unreported;
use crate::criteria::mindist;
use crate::driver::Clock;
use crate::error::Result;
use crate::points::Points;
use crate::rng::Rng;
use crate::threads;

/// The shares of the chains that start from the best design so far, and from lattices.
const FROM_BEST: f64 = 0.25;
const FROM_LATTICE: f64 = 0.5;
/// A chain begins with the best of so many starts.
const STARTS: usize = 8;
/// Over `n`, the share of its distance that a chain typically gives up in one hop.
const HEAT: f64 = 0.06;

#[derive(Clone)]
struct Packing {
    x: Vec<f64>,
    distance: f64,
}

/// The best design that any thread meets before the time is up. It is no worse than `start`.
pub(super) fn search(start: &Points, seed: u64, clock: Clock) -> Result<Points> {
    let (n, d) = (start.n(), start.d());
    let first = Packing { x: start.as_slice().to_vec(), distance: unreported(|| mindist(start))? };
    let lanes = threads::map(threads::available(), true, |lane| {
        let moves = Moves { n, d, rng: Rng::for_task(seed, lane as u64) };
        Hopping { spheres: Spheres::new(d, clock), clock, moves, best: first.clone() }.run()
    })?;
    let best = lanes.into_iter().fold(first, |a, b| if b.distance > a.distance { b } else { a });
    Ok(Points::trusted(best.x, d))
}

struct Hopping {
    spheres: Spheres,
    clock: Clock,
    moves: Moves,
    best: Packing,
}

impl Hopping {
    fn run(mut self) -> Result<Packing> {
        self.finish(self.best.clone(), 1e-2)?;
        let mut patience = (STARTS + self.moves.n / 2) as f64;
        while !self.clock.report(0.0)? {
            self.chain(patience as usize)?;
            patience *= 1.02;
        }
        Ok(self.best)
    }

    /// Hops at one pressure, until so many hops in a row have found nothing better.
    fn chain(&mut self, patience: usize) -> Result<()> {
        let (n, d, rng) = (self.moves.n as f64, self.moves.d as f64, &mut self.moves.rng);
        let (spacing, kind) = (self.best.distance.max(libm::pow(n, -1.0 / d) / 2.0), rng.uniform());
        // Soft spheres slip past each other. Hard ones tell apart the variants of one structure.
        let (mut overlap, mut starts) = (0.03 * libm::pow(0.05, rng.uniform()), STARTS);
        if kind < FROM_BEST {
            (overlap, starts) = (overlap * libm::pow(0.01, rng.uniform()), 1);
        }
        let heat = HEAT / n * (overlap / 3e-3).min(1.0);
        let (mut current, mut record, mut idle) =
            (Packing { x: Vec::new(), distance: -1.0 }, 0.0, 0);
        while idle < patience && !self.clock.report(0.0)? {
            let mut x = match starts {
                0 => self.moves.neighbour(&current.x, spacing),
                _ if kind < FROM_BEST => self.best.x.clone(),
                _ if kind < FROM_BEST + FROM_LATTICE => self.moves.lattice(),
                _ => self.moves.random(self.moves.n),
            };
            let distance = self.spheres.settle(&mut x, spacing, overlap)?;
            (starts, idle) = (starts.saturating_sub(1), idle + 1);
            if distance > record * (1.0 + 1e-3 * overlap) {
                (record, idle) = (distance, 0);
            }
            let allowance = (heat * self.moves.rng.exponential()).min(0.5);
            if distance > current.distance * (1.0 - allowance) {
                let is_new = (distance - current.distance).abs() > 1e-4 * overlap * distance;
                current = Packing { x, distance };
                if is_new {
                    self.finish(current.clone(), overlap)?;
                }
            }
        }
        Ok(())
    }

    /// Lowers the pressure for as long as the result may be the best yet, and then keeps it.
    fn finish(&mut self, Packing { mut x, mut distance }: Packing, mut overlap: f64) -> Result<()> {
        while overlap > 1e-9 && !self.clock.report(0.0)? {
            if distance < self.best.distance || distance <= 0.0 {
                return Ok(());
            }
            overlap /= 10.0;
            // The margin spares finishing the best design over and over.
            distance = self.spheres.settle(&mut x, distance, overlap)? * (1.0 - 1e-8);
        }
        let points = Points::trusted(x.iter().map(|x| x.clamp(0.0, 1.0)).collect(), self.moves.d);
        let distance = unreported(|| mindist(&points))?;
        if distance > self.best.distance {
            self.best = Packing { x: points.into_vec(), distance };
        }
        Ok(())
    }
}
