//! Good rank-1 lattices: the points `i * steps / modulus`, modulo one.
//!
//! Averaged over all shifts, a lattice's energy depends on its `n` differences alone, so one
//! costs `O(n d)` to score, not `O(n^2 d)`.

use crate::control::checkpoint;
use crate::criteria::Criterion;
use crate::criteria::definition::{Definition, Separable};
use crate::criteria::list::with_definition;
use crate::driver::Meter;
use crate::error::Result;
use crate::optimize::whole::gcd;
use crate::points::Points;
use crate::rng::Rng;

/// The steps that one column tries before the best is kept.
const STEPS_TRIED: usize = 48;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Lattice {
    /// `n`, or `n + 1` with one point left out.
    pub modulus: usize,
    /// The first is one.
    pub steps: Vec<usize>,
}

/// One modulus, with the factor for each difference.
struct Family {
    modulus: usize,
    factors: Vec<f64>,
    /// Steps that share a divisor with the modulus repeat levels, which only `n` can untie.
    allows_ties: bool,
}

impl Family {
    fn new(modulus: usize, allows_ties: bool, average: &dyn Fn(f64) -> f64) -> Self {
        let at = |difference: usize| average(difference.max(1) as f64 / modulus as f64);
        let factors: Vec<f64> = (0..modulus).map(at).collect();
        Self { modulus, allows_ties, factors }
    }

    fn random_step(&self, rng: &mut Rng) -> usize {
        loop {
            let step = 1 + rng.below(self.modulus / 2);
            if self.allows_ties || gcd(self.modulus, step) == 1 {
                return step;
            }
        }
    }

    /// The factors of differences 1 to `modulus / 2`; the others mirror them.
    fn along(&self, step: usize) -> impl Iterator<Item = f64> {
        (0..self.modulus / 2).scan(0, move |difference, _| {
            *difference += step;
            if *difference >= self.modulus {
                *difference -= self.modulus;
            }
            Some(self.factors[*difference])
        })
    }

    /// The products over the columns but one, weighted by how often each difference occurs.
    fn products(&self, steps: &[usize], without: usize) -> Vec<f64> {
        let mut products = vec![2.0; self.modulus / 2];
        if self.modulus.is_multiple_of(2) {
            products[self.modulus / 2 - 1] = 1.0;
        }
        for (_, &step) in steps.iter().enumerate().filter(|&(column, _)| column != without) {
            products
                .iter_mut()
                .zip(self.along(step))
                .for_each(|(product, factor)| *product *= factor);
        }
        products
    }
}

/// The best `wanted` lattices of `n` rows that the budget finds, best first, for each of the two moduli.
pub(super) fn search(
    criterion: Criterion,
    start: &Points,
    n: usize,
    wanted: usize,
    meter: &mut Meter,
    visit_nanoseconds: f64,
    rng: &mut Rng,
) -> Result<Vec<Lattice>> {
    let d = start.d();
    let families = with_definition!(criterion, definition => {
        let energy = definition.separable();
        let average = energy.shift_average(start);
        [Family::new(n + 1, false, &average), Family::new(n, true, &average)]
    });
    let mut found: [Vec<(f64, Vec<usize>)>; 2] = Default::default();
    let visits_per_line = (n as f64 + 60.0) / visit_nanoseconds;
    // Every lattice has been met long before this many climbs.
    let enough =
        4.0 * libm::pow(n as f64 / 2.0, d as f64 - 2.0) * (1.0 + n as f64 / STEPS_TRIED as f64);
    let mut climbs = 0;
    while climbs < 2 || (meter.progress() < 1.0 && (climbs as f64) < 2.0 * enough) {
        let (family, found) = (&families[climbs % 2], &mut found[climbs % 2]);
        let mut steps: Vec<usize> =
            (0..d).map(|k| if k == 0 { 1 } else { family.random_step(rng) }).collect();
        let (mut energy, mut unchanged) = (f64::INFINITY, 0);
        let share = (meter.progress() + 0.5).min(1.0);
        for column in (1..d).cycle() {
            checkpoint()?;
            let products = family.products(&steps, column);
            unchanged += 1;
            for _ in 0..STEPS_TRIED.min(n) {
                let step = family.random_step(rng);
                let sum: f64 = products.iter().zip(family.along(step)).map(|(a, b)| a * b).sum();
                let improves = sum < energy * (1.0 - 1e-13) || !energy.is_finite();
                if improves || (d <= 3 && wanted > 1) {
                    let mut tried = steps.clone();
                    tried[column] = step;
                    found.push((sum, tried));
                }
                if improves {
                    (energy, steps[column], unchanged) = (sum, step, 0);
                }
            }
            meter.spent += visits_per_line * (d + STEPS_TRIED.min(n)) as f64;
            if unchanged >= (d - 1) * n.div_ceil(8 * STEPS_TRIED) || meter.progress() >= share {
                break;
            }
        }
        if found.len() > 4 * wanted {
            keep_best(found, wanted);
        }
        climbs += 1;
    }
    found.iter_mut().for_each(|found| keep_best(found, wanted));
    let in_turn = (0..wanted).flat_map(|place| [(0, place), (1, place)]);
    let lattice = |(family, place): (usize, usize)| {
        let (_, steps) = found[family].get(place)?;
        Some(Lattice { modulus: families[family].modulus, steps: steps.clone() })
    };
    Ok(in_turn.filter_map(lattice).collect())
}

fn keep_best(found: &mut Vec<(f64, Vec<usize>)>, wanted: usize) {
    // The order of the columns makes no difference.
    found.iter_mut().for_each(|(_, steps)| steps.sort_unstable());
    found.sort_by(|a, b| a.1.cmp(&b.1));
    found.dedup_by(|a, b| a.1 == b.1);
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found.truncate(wanted);
}
