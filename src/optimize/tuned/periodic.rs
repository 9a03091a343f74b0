//! Latin hypercubes from lattices, as the periodic designs of Husslage, Rennen, van Dam and den
//! Hertog (2011). In few dimensions, or with many points, annealing does not find such order.
//!
//! Good lattices exist only at some sizes. For the sizes just above, the period starts again: the
//! rows that repeat take levels of their own, which brings no two rows closer.

use std::ops::RangeInclusive;

use super::generators::{self, Generator, Lattice};
use super::grid::Grid;
use crate::control::checkpoint;
use crate::criteria::Criterion;
use crate::driver::{Budget, Meter};
use crate::error::Result;
use crate::optimize::problem::Problem;
use crate::optimize::whole::gcd;
use crate::points::Points;
use crate::rng::Rng;

/// Up to here, a scan of the levels beats the general criterion.
const MOST_SCANNED_ROWS: usize = 1000;
/// The share of the budget that goes to finding lattices; the rest goes to shifting them.
const GENERATOR_SHARE: f64 = 0.25;
/// Sets how many lattices enter: each is worth about this many scores for each column.
const SCORES_PER_COLUMN: f64 = 20.0;

#[derive(Clone, Copy)]
struct Column {
    generator: Generator,
    shift: usize,
    /// Added each time that a step which divides the modulus comes round, to reach new levels.
    untie: usize,
    /// The rows beyond the period that go to the lowest and the highest level instead, if any.
    /// Where an untied step starts again, the corners may have more room.
    corners: [usize; 2],
}

impl Column {
    fn shifted(generator: Generator, rng: &mut Rng) -> Self {
        let Generator { modulus, step } = generator;
        let untie = [1, modulus - 1, (modulus + 1 - step) % modulus, step - 1][rng.below(4)].max(1);
        let corners = [[0, 0], [modulus, modulus + 1], [modulus + 1, modulus]][rng.below(3)];
        Self { generator, shift: rng.below(modulus), untie, corners }
    }

    fn write(self, levels: &mut [f32]) {
        let Generator { modulus, step } = self.generator;
        let add = |level: usize, by: usize| {
            if level + by >= modulus { level + by - modulus } else { level + by }
        };
        let mut level = self.shift;
        for cycle in levels.chunks_mut(modulus / gcd(modulus, step)) {
            for slot in cycle.iter_mut() {
                *slot = level as i32 as f32;
                level = add(level, step);
            }
            if cycle.len() * gcd(modulus, step) == modulus {
                level = add(level, self.untie);
            }
        }
        if modulus > levels.len() {
            // The next point would have taken the one level that is left.
            levels.iter_mut().for_each(|slot| *slot -= f32::from(*slot > level as f32));
        }
        for row in modulus..levels.len() {
            let corner = self.corners.iter().position(|&corner| corner == row);
            let taken = corner.map_or(levels[row], |end| (end * row) as f32);
            levels.iter_mut().for_each(|slot| *slot += f32::from(*slot >= taken));
            levels[row] = taken;
        }
    }
}

struct Candidate {
    /// All but the first, which counts the rows.
    columns: Vec<Column>,
    /// Lower is better.
    score: f64,
}

struct Scorer<'a> {
    problem: &'a Problem<'a>,
    criterion: Criterion,
    /// The most rows beyond a period. Each takes a pass over its column.
    repeats: usize,
    /// The values of each column, in order.
    sorted: Vec<Vec<f64>>,
    /// The design at hand.
    grid: Grid,
    visit_nanoseconds: f64,
}

impl Scorer<'_> {
    fn scans(&self) -> bool {
        let (n, d) = (self.problem.start.n(), self.problem.start.d());
        self.criterion == Criterion::Maximin && n <= MOST_SCANNED_ROWS && d <= 100
    }

    /// What a score costs, in visits.
    fn cost(&self) -> f64 {
        let (n, d) = (self.problem.start.n() as f64, self.problem.start.d() as f64);
        let nanoseconds = if self.scans() {
            200.0 + 3.0 * n + 0.05 * n * d * libm::pow(n, 1.0 - d.recip())
        } else {
            2000.0 + 10.0 * n * d + 0.1 * n * n * (d + 2.0)
        };
        (nanoseconds + 0.25 * n * self.repeats as f64) / self.visit_nanoseconds
    }

    fn write(&mut self, index: usize, column: Column) {
        column.write(self.grid.column_mut(1 + index));
    }

    fn load(&mut self, candidate: &Candidate) {
        for (index, &column) in candidate.columns.iter().enumerate() {
            self.write(index, column);
        }
    }

    fn points(&self) -> Points {
        let (n, d) = (self.problem.start.n(), self.problem.start.d());
        let mut values = vec![0.0; n * d];
        for (column, sorted) in self.sorted.iter().enumerate() {
            for (row, &level) in values.chunks_exact_mut(d).zip(self.grid.column(column)) {
                row[column] = sorted[level as u32 as usize];
            }
        }
        Points::trusted(values, d)
    }

    /// The score of the design at hand, or anything above `limit` if it is above that.
    fn score(&mut self, limit: f64) -> Result<f64> {
        if self.scans() {
            // The fraction breaks a tie in favour of fewer closest pairs.
            let (least, count) = self.grid.closest(-limit as f32);
            return Ok(f64::from(count) / f64::from(count + 1) - f64::from(least));
        }
        Ok(self.problem.score(self.criterion, &self.points())?.1[1])
    }

    /// Gives one column at a time a new shift, and keeps it unless the score rises.
    fn climb(
        &mut self,
        candidate: &mut Candidate,
        trials: usize,
        meter: &mut Meter,
        rng: &mut Rng,
    ) -> Result<()> {
        self.load(candidate);
        if candidate.score.is_nan() {
            candidate.score = self.score(f64::INFINITY)?;
        }
        let cost = self.cost();
        for trial in 0..trials {
            if trial % 16 == 0 || !self.scans() {
                checkpoint()?;
                if meter.progress() >= 1.0 {
                    break;
                }
            }
            let index = rng.below(candidate.columns.len());
            let old = candidate.columns[index];
            let new = Column::shifted(old.generator, rng);
            self.write(index, new);
            let score = self.score(candidate.score)?;
            if score <= candidate.score {
                (candidate.score, candidate.columns[index]) = (score, new);
            } else {
                self.write(index, old);
            }
            meter.spent += cost;
        }
        Ok(())
    }
}

/// The best periodic design found with one of these moduli, and the values of the problem's start.
pub(super) fn search(
    problem: &Problem,
    criterion: Criterion,
    moduli: RangeInclusive<usize>,
    budget: Budget,
    visit_nanoseconds: f64,
    rng: &mut Rng,
) -> Result<Points> {
    let (start, mut meter) = (&problem.start, budget.start());
    let mut scorer = Scorer {
        problem,
        criterion,
        repeats: start.n() - moduli.start(),
        sorted: (0..start.d()).map(|k| start.sorted_column(k)).collect(),
        grid: Grid::new(start.n(), start.d()),
        visit_nanoseconds,
    };
    let scores = budget.visits(visit_nanoseconds) / scorer.cost();
    let wanted = (scores / start.d() as f64 / SCORES_PER_COLUMN).clamp(1.0, 40_000.0) as usize;
    let mut first_stage = budget.share(GENERATOR_SHARE).start();
    let lattices = generators::search(
        criterion,
        start,
        moduli,
        wanted,
        &mut first_stage,
        visit_nanoseconds,
        rng,
    )?;
    meter.spent += first_stage.spent;
    let enter = |lattice: Lattice| {
        let columns = lattice.into_iter().map(|each| Column::shifted(each, rng)).collect();
        Candidate { columns, score: f64::NAN }
    };
    let mut candidates: Vec<_> = lattices.into_iter().map(enter).collect();
    if scores < 2.0 {
        // Too large to compare even two: the shift-averaged energy has to do.
        scorer.load(&candidates[0]);
        return Ok(scorer.points());
    }
    // Successive halving: each round spends the same on half as many.
    let rounds = candidates.len().ilog2() + 1;
    for round in 0..rounds {
        let each = meter.left().visits(visit_nanoseconds)
            / scorer.cost()
            / f64::from(rounds - round)
            / candidates.len() as f64;
        // By then, every shift has been tried several times.
        let trials = (each as usize).min(16 * start.n() * (start.d() - 1).pow(2));
        for candidate in &mut candidates {
            scorer.climb(candidate, trials, &mut meter, rng)?;
        }
        candidates.sort_by(|a, b| a.score.total_cmp(&b.score));
        candidates.truncate(candidates.len().div_ceil(2));
    }
    scorer.load(&candidates[0]);
    Ok(scorer.points())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::criteria::tests::seeded;
    use crate::rng::Rng;

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn a_column_takes_each_level_once(modulus in 4..60usize, beyond in 0..18usize, seed: u64) {
            let (n, mut rng) = (modulus - 1 + beyond, Rng::new(seed));
            let step = 1 + rng.below(modulus / 2);
            prop_assume!(modulus <= n || gcd(modulus, step) == 1);
            let mut levels = vec![0.0; n];
            Column::shifted(Generator { modulus, step }, &mut rng).write(&mut levels);
            levels.sort_by(f32::total_cmp);
            prop_assert_eq!(levels, (0..n).map(|level| level as f32).collect::<Vec<_>>());
        }
    }
}
