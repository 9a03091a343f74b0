//! Good lattices: the points `i * step / modulus`, modulo one, with a step for each column.
//!
//! Averaged over all shifts, a lattice's energy depends on its `n` differences alone, so one
//! costs `O(n d)` to score, not `O(n^2 d)`. Columns may differ in their modulus, as those of some
//! published maximin designs in three dimensions do; that is nearly a lattice, and scored as one.

use std::ops::RangeInclusive;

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Generator {
    /// At most `n`, or `n + 1` with one point left out.
    pub modulus: usize,
    pub step: usize,
}

/// The columns but the first, which counts the rows.
pub(super) type Lattice = Vec<Generator>;

struct Factors {
    n: usize,
    moduli: RangeInclusive<usize>,
    /// For each modulus, the factor of each difference.
    tables: Vec<Vec<f64>>,
}

impl Factors {
    fn new(start: &Points, moduli: RangeInclusive<usize>, average: &dyn Fn(f64) -> f64) -> Self {
        let table = |modulus: usize| {
            // Columns of several moduli need one unit.
            let unit = if start.d() == 2 { modulus } else { start.n() + 1 } as f64;
            (0..modulus).map(|gap| average(gap.min(modulus - gap).max(1) as f64 / unit)).collect()
        };
        Self { n: start.n(), tables: moduli.clone().map(table).collect(), moduli }
    }

    /// The first column that is drawn has the modulus `lead`, and the others any.
    fn draw(&self, column: usize, lead: usize, rng: &mut Rng) -> Generator {
        let modulus =
            if column == 0 { lead } else { self.moduli.start() + rng.below(self.tables.len()) };
        loop {
            let step = 1 + rng.below(modulus / 2);
            // A shared divisor repeats levels, which can be untied only if no point is left out.
            if modulus <= self.n || gcd(modulus, step) == 1 {
                return Generator { modulus, step };
            }
        }
    }

    /// The factors of rows that are 1, 2, ... apart.
    fn along(&self, Generator { modulus, step }: Generator) -> impl Iterator<Item = f64> {
        let (table, mut gap) = (&self.tables[modulus - self.moduli.start()], 0);
        std::iter::repeat_with(move || {
            gap = if gap + step >= modulus { gap + step - modulus } else { gap + step };
            table[gap]
        })
    }

    /// The products over the columns but one, for rows up to half a period apart. Each is weighted
    /// by how often that occurs, since the others mirror them.
    fn products(&self, lattice: &Lattice, without: usize) -> Vec<f64> {
        let modulus = lattice[0].modulus;
        let counting = self.along(Generator { modulus, step: 1 });
        let mut products: Vec<f64> = counting.take(modulus / 2).map(|x| 2.0 * x).collect();
        if modulus.is_multiple_of(2) {
            products[modulus / 2 - 1] /= 2.0;
        }
        for (_, &generator) in lattice.iter().enumerate().filter(|&(k, _)| k != without) {
            products.iter_mut().zip(self.along(generator)).for_each(|(product, x)| *product *= x);
        }
        products
    }
}

/// About `wanted` lattices, shared among the moduli: the best that the budget finds, best first.
pub(super) fn search(
    criterion: Criterion,
    start: &Points,
    moduli: RangeInclusive<usize>,
    wanted: usize,
    meter: &mut Meter,
    visit_nanoseconds: f64,
    rng: &mut Rng,
) -> Result<Vec<Lattice>> {
    let (n, d) = (start.n(), start.d());
    let factors = with_definition!(criterion, definition => {
        Factors::new(start, moduli.clone(), &definition.separable().shift_average(start))
    });
    let count = factors.tables.len();
    let (mut found, wanted) = (vec![Vec::new(); count], (wanted / count).max(1));
    let visits_per_line = (n as f64 + 60.0) / visit_nanoseconds;
    // Every lattice has been met long before this many climbs.
    let choices = libm::pow((count * n) as f64 / 2.0, d as f64 - 2.0);
    let enough = 4.0 * count as f64 * choices * (1.0 + n as f64 / STEPS_TRIED as f64);
    let mut climbs = 0;
    while climbs < count || (meter.progress() < 1.0 && (climbs as f64) < enough) {
        let (lead, found) = (moduli.end() - climbs % count, &mut found[climbs % count]);
        let mut lattice: Lattice = (0..d - 1).map(|k| factors.draw(k, lead, rng)).collect();
        let (mut energy, mut unchanged) = (f64::INFINITY, 0);
        let share = (meter.progress() + 0.5).min(1.0);
        for column in (0..d - 1).cycle() {
            checkpoint()?;
            let products = factors.products(&lattice, column);
            unchanged += 1;
            for _ in 0..STEPS_TRIED.min(n) {
                let drawn = factors.draw(column, lead, rng);
                let sum: f64 = products.iter().zip(factors.along(drawn)).map(|(a, b)| a * b).sum();
                let improves = sum < energy * (1.0 - 1e-13) || !energy.is_finite();
                if improves || (d <= 3 && wanted > 1) {
                    let mut tried = lattice.clone();
                    tried[column] = drawn;
                    found.push((sum, tried));
                }
                if improves {
                    (energy, lattice[column], unchanged) = (sum, drawn, 0);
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
    let in_turn = |place| found.iter().filter_map(move |found| found.get(place));
    Ok((0..wanted).flat_map(in_turn).map(|(_, lattice): &(f64, Lattice)| lattice.clone()).collect())
}

fn keep_best(found: &mut Vec<(f64, Lattice)>, wanted: usize) {
    // The order of the columns makes no difference.
    found.iter_mut().for_each(|(_, lattice)| lattice.sort_unstable());
    found.sort_by(|a, b| a.1.cmp(&b.1));
    found.dedup_by(|a, b| a.1 == b.1);
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found.truncate(wanted);
}
