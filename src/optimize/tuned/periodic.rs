//! Latin hypercubes from lattices, as the periodic designs of Husslage, Rennen, van Dam and den
//! Hertog (2011). In few dimensions, or with many points, annealing does not find such order.
//!
//! Good lattices exist only at some sizes. For the sizes just above, a few rows can be left out of
//! the lattice and put in corners of the cube, where they bring no two of its rows closer.

use super::generators::{self, Lattice};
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
const SCORES_PER_COLUMN: f64 = 40.0;
const MOST_CORNERS: usize = 4;

#[derive(Clone, Copy)]
struct Column {
    step: usize,
    shift: usize,
    /// Added each time that a step which divides the modulus comes round, to reach new levels.
    untie: usize,
    /// The order of the corner rows, and how many of them lie below the lattice.
    corner_ranks: [usize; MOST_CORNERS],
    below: usize,
}

impl Column {
    fn counting(corners: usize) -> Self {
        let corner_ranks = std::array::from_fn(|rank| rank);
        Self { step: 1, shift: 0, untie: 0, corner_ranks, below: corners / 2 }
    }

    fn shifted(step: usize, modulus: usize, corners: usize, rng: &mut Rng) -> Self {
        let untie = [1, modulus - 1, (modulus + 1 - step) % modulus, step - 1][rng.below(4)].max(1);
        let mut column = Self { step, shift: rng.below(modulus), untie, ..Self::counting(corners) };
        if corners > 0 {
            rng.shuffle(&mut column.corner_ranks[..corners]);
            column.below = rng.below(corners + 1);
        }
        column
    }

    /// Half of the corner rows come before those of the lattice, and the others after.
    fn write(self, modulus: usize, corners: usize, levels: &mut [f32]) {
        let inner = levels.len() - corners;
        let (before, rest) = levels.split_at_mut(corners / 2);
        let (lattice, after) = rest.split_at_mut(inner);
        self.write_lattice(modulus, lattice);
        lattice.iter_mut().for_each(|level| *level += self.below as f32);
        for (level, rank) in before.iter_mut().chain(after).zip(self.corner_ranks) {
            *level = if rank < self.below { rank } else { rank + inner } as f32;
        }
    }

    fn write_lattice(self, modulus: usize, levels: &mut [f32]) {
        let add = |level: usize, by: usize| {
            if level + by >= modulus { level + by - modulus } else { level + by }
        };
        let mut level = self.shift;
        for cycle in levels.chunks_mut(modulus / gcd(modulus, self.step)) {
            for slot in cycle.iter_mut() {
                *slot = level as i32 as f32;
                level = add(level, self.step);
            }
            if cycle.len() * gcd(modulus, self.step) == modulus {
                level = add(level, self.untie);
            }
        }
        if modulus > levels.len() {
            // The next point would have taken the one level that is left.
            levels.iter_mut().for_each(|slot| *slot -= f32::from(*slot > level as f32));
        }
    }
}

struct Candidate {
    modulus: usize,
    columns: Vec<Column>,
    /// Lower is better.
    score: f64,
}

struct Scorer<'a> {
    problem: &'a Problem<'a>,
    criterion: Criterion,
    corners: usize,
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
        nanoseconds / self.visit_nanoseconds
    }

    fn write(&mut self, modulus: usize, index: usize, column: Column) {
        column.write(modulus, self.corners, self.grid.column_mut(index));
    }

    fn load(&mut self, candidate: &Candidate) {
        for (index, &column) in candidate.columns.iter().enumerate() {
            self.write(candidate.modulus, index, column);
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
            let index = 1 + rng.below(candidate.columns.len() - 1);
            let old = candidate.columns[index];
            let new = Column::shifted(old.step, candidate.modulus, self.corners, rng);
            self.write(candidate.modulus, index, new);
            let score = self.score(candidate.score)?;
            if score <= candidate.score {
                (candidate.score, candidate.columns[index]) = (score, new);
            } else {
                self.write(candidate.modulus, index, old);
            }
            meter.spent += cost;
        }
        Ok(())
    }
}

/// The best periodic design found, with the values of the problem's start and this many rows in
/// corners.
pub(super) fn search(
    problem: &Problem,
    criterion: Criterion,
    corners: usize,
    budget: Budget,
    visit_nanoseconds: f64,
    rng: &mut Rng,
) -> Result<Points> {
    let (start, mut meter) = (&problem.start, budget.start());
    let mut scorer = Scorer {
        problem,
        criterion,
        corners,
        sorted: (0..start.d()).map(|k| start.sorted_column(k)).collect(),
        grid: Grid::new(start.n(), start.d()),
        visit_nanoseconds,
    };
    let scores = budget.visits(visit_nanoseconds) / scorer.cost();
    let wanted = (scores / start.d() as f64 / SCORES_PER_COLUMN).clamp(1.0, 20_000.0) as usize;
    let mut first_stage = budget.share(GENERATOR_SHARE).start();
    let lattices = generators::search(
        criterion,
        start,
        start.n() - corners,
        wanted,
        &mut first_stage,
        visit_nanoseconds,
        rng,
    )?;
    meter.spent += first_stage.spent;
    let enter = |Lattice { modulus, steps }: Lattice| {
        let mut columns: Vec<_> =
            steps.iter().map(|&step| Column::shifted(step, modulus, corners, rng)).collect();
        columns[0] = Column::counting(corners);
        Candidate { modulus, columns, score: f64::NAN }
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
        let placings: usize = (1..=corners + 1).product();
        let trials = (each as usize).min(16 * placings * start.n() * (start.d() - 1).pow(2));
        for candidate in &mut candidates {
            scorer.climb(candidate, trials, &mut meter, rng)?;
        }
        candidates.sort_by(|a, b| a.score.total_cmp(&b.score));
        candidates.truncate(candidates.len().div_ceil(2));
    }
    scorer.load(&candidates[0]);
    Ok(scorer.points())
}
