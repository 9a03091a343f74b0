//! Tabu search over the swaps of adjacent levels, for small designs.
//!
//! Once annealing has frozen a small design, it turns down nearly every swap. Always taking the
//! best one that does not undo a recent move keeps going, and finds deeper minima.

use crate::control::report;
use crate::criteria::definition::{Separable, row_weights};
use crate::driver::Meter;
use crate::error::Result;
use crate::geometry::Kernel;
use crate::optimize::objective::Swap;
use crate::optimize::walk::Walk;
use crate::points::Points;
use crate::rng::Rng;
use crate::simd::{Aligned, Block, Isa, Real, Vector, dispatch};

const WIDTH: usize = f32::WIDTH;
/// The swaps of a column are summed this many at a time.
const GROUP: usize = 8;
/// The steps after which the terms are computed afresh, before rounding gathers in them.
const STEPS_BETWEEN_REFRESHES: usize = 256;

/// One column. Lanes `n` and `n + 1` of a line stand for a row's own two terms.
struct Column {
    /// The row at each level, padded to whole groups, and the level of each row.
    by_rank: Vec<usize>,
    levels: Vec<usize>,
    /// For each level, its factor with each level, then its two row factors.
    factors: Vec<f64>,
    /// For each gap between levels, by what share each factor grows if a row crosses it upwards,
    /// and downwards. `by_level` is indexed like `factors`; `by_row` has each row's entry in its lane.
    by_level: Vec<[f32; 2]>,
    by_row: Vec<[Block<f32>; 2]>,
    /// For each row and level, the step until which the row may not return there.
    barred_until: Vec<u64>,
}

pub(super) struct Tabu {
    n: usize,
    vectors: usize,
    columns: Vec<Column>,
    /// For each row, its term with every row.
    terms: Vec<Block<f32>>,
    has_row_terms: bool,
    /// The most steps for which a row is kept from a level that it has left.
    tenure: usize,
    /// The change of each swap, column by column; `padding` is infinite where there is no swap.
    changes: Aligned<f32>,
    padding: Vec<f32>,
}

impl Column {
    fn new<E: Separable>(
        energy: &E,
        points: &Points,
        column: usize,
        vectors: usize,
    ) -> Option<Self> {
        let n = points.n();
        let mut by_rank = points.rows_by_value(0..n, column);
        let (mut levels, mut factors) = (vec![0; n], Vec::with_capacity(n * (n + 2)));
        for (level, &row) in by_rank.iter().enumerate() {
            levels[row] = level;
            let x = points[(row, column)];
            let with = |&other: &usize| {
                energy.factor(energy.kernel().of(column, x, points[(other, column)]))
            };
            factors.extend(by_rank.iter().map(with).chain(energy.row_factors(x)));
            factors[level * (n + 2) + level] = 1.0;
        }
        if !factors.iter().all(|factor| (1e-6..1e6).contains(factor)) {
            return None;
        }
        let growth = |(below, above): (&f64, &f64)| {
            [above / below - 1.0, below / above - 1.0].map(|x| x as f32)
        };
        let by_level = factors.iter().zip(&factors[n + 2..]).map(growth).collect();
        let gaps = (n - 1).next_multiple_of(GROUP);
        by_rank.resize(gaps + 1, 0);
        let by_row = vec![Default::default(); gaps * vectors];
        let mut new =
            Self { by_rank, levels, factors, by_level, by_row, barred_until: vec![0; n * n] };
        for gap in 0..n - 1 {
            (0..n + 2).for_each(|lane| new.write(gap, lane, vectors));
        }
        Some(new)
    }

    #[inline(always)]
    fn write(&mut self, gap: usize, lane: usize, vectors: usize) {
        let (n, level) = (self.levels.len(), self.levels.get(lane).copied().unwrap_or(lane));
        // The pair that trades places keeps its own term.
        let [up, down] = if level == gap || level == gap + 1 {
            [0.0; 2]
        } else {
            self.by_level[gap * (n + 2) + level]
        };
        let [ups, downs] = &mut self.by_row[gap * vectors + lane / WIDTH];
        (*ups.lane_mut(lane), *downs.lane_mut(lane)) = (up, down);
    }
}

impl Tabu {
    /// None if a factor is too near zero to divide by. No column may repeat a value.
    pub fn new<E: Separable>(energy: &E, points: &Points) -> Option<Self> {
        let (n, vectors) = (points.n(), (points.n() + 2).div_ceil(WIDTH));
        let columns = (0..points.d())
            .map(|k| Column::new(energy, points, k, vectors))
            .collect::<Option<_>>()?;
        let gaps = (n - 1).next_multiple_of(GROUP);
        let exists = |at: usize| at % gaps < n - 1 && at < gaps * points.d();
        let slots = 0..(gaps * points.d()).next_multiple_of(WIDTH);
        let padding: Vec<_> =
            slots.map(|at| if exists(at) { 0.0 } else { f32::INFINITY }).collect();
        Some(Self {
            n,
            vectors,
            columns,
            terms: vec![Block::default(); n * vectors],
            has_row_terms: E::HAS_ROW_TERMS,
            tenure: 2 + 3 * (n * points.d()).isqrt() / 2,
            changes: Aligned::zeros(padding.len()),
            padding,
        })
    }

    /// A model of a slow core, on the scale of that for a visit.
    fn step_nanoseconds(&self) -> f64 {
        let moves = (self.n - 1).next_multiple_of(GROUP) * self.columns.len();
        200.0 + 25.0 * self.n as f64 + moves as f64 * (3.0 + 2.5 * self.vectors as f64)
    }

    /// Computes every term afresh, and gives the energy.
    fn refresh(&mut self) -> f64 {
        let (n, mut energy) = (self.n, 0.0);
        let mut line = vec![0.0; n + 2];
        for row in 0..n {
            line[..n].fill(1.0);
            line[n..].copy_from_slice(&if self.has_row_terms { row_weights(n) } else { [0.0; 2] });
            for column in &self.columns {
                let factors = &column.factors[column.levels[row] * (n + 2)..][..n + 2];
                for (term, &level) in line[..row].iter_mut().zip(&column.levels) {
                    *term *= factors[level];
                }
                (line[n], line[n + 1]) = (line[n] * factors[n], line[n + 1] * factors[n + 1]);
            }
            for lane in (0..row).chain(n..n + 2) {
                energy += line[lane];
                *self.terms[row * self.vectors + lane / WIDTH].lane_mut(lane) = line[lane] as f32;
                if lane < n {
                    *self.terms[lane * self.vectors + row / WIDTH].lane_mut(row) =
                        line[lane] as f32;
                }
            }
        }
        energy
    }

    #[inline(always)]
    fn judge_swaps<V: Vector<Scalar = f32>, const VECTORS: usize>(&mut self) {
        let terms = self.terms.as_chunks::<VECTORS>().0;
        let mut changes = self.changes.as_chunks_mut::<GROUP>().0.iter_mut();
        for column in &self.columns {
            let groups = column.by_row.as_chunks::<VECTORS>().0.as_chunks::<GROUP>().0;
            for (group, (gaps, changes)) in groups.iter().zip(&mut changes).enumerate() {
                let by_rank = &column.by_rank[group * GROUP..][..GROUP + 1];
                let mut sums = [V::splat(0.0); GROUP];
                for k in 0..GROUP {
                    let (below, above) = (&terms[by_rank[k]], &terms[by_rank[k + 1]]);
                    for at in 0..VECTORS {
                        sums[k] = below[at].get::<V>().mul_add(gaps[k][at][0].get(), sums[k]);
                        sums[k] = above[at].get::<V>().mul_add(gaps[k][at][1].get(), sums[k]);
                    }
                }
                *changes = V::sums(sums);
            }
        }
    }

    /// The change, column and gap of the best swap that is not barred, or that gains `to_record`.
    #[inline(always)]
    fn best_swap<V: Vector<Scalar = f32>>(
        &self,
        walk: &Walk,
        step: u64,
        to_record: f32,
    ) -> Option<(f32, usize, usize)> {
        let (n, gaps) = (self.n, (self.n - 1).next_multiple_of(GROUP) as u32);
        let (mut least, mut best) = (f32::INFINITY, None);
        let vectors =
            self.changes.as_chunks::<WIDTH>().0.iter().zip(self.padding.as_chunks::<WIDTH>().0);
        for (vector, (changes, padding)) in vectors.enumerate() {
            let padded = V::load(changes) + V::load(padding);
            let mut promising = padded.less_bits(V::splat(least));
            while promising != 0 {
                let lane = promising.trailing_zeros() as usize % WIDTH;
                promising &= promising - 1;
                let at = (vector * WIDTH + lane) as u32;
                let (index, gap) = ((at / gaps) as usize, (at % gaps) as usize);
                let Column { by_rank, barred_until, .. } = &self.columns[index];
                let until = barred_until[by_rank[gap] * n + gap + 1]
                    .max(barred_until[by_rank[gap + 1] * n + gap]);
                let swap = Swap { column: index, rows: [by_rank[gap], by_rank[gap + 1]] };
                if (until < step || changes[lane] < to_record) && walk.allows(swap) {
                    (least, best) = (changes[lane], Some((changes[lane], index, gap)));
                    promising &= padded.less_bits(V::splat(least));
                }
            }
        }
        best
    }

    #[inline(always)]
    fn take<V: Vector<Scalar = f32>>(
        &mut self,
        index: usize,
        gap: usize,
        barred_until: [u64; 2],
    ) -> Swap {
        let (n, vectors, column) = (self.n, self.vectors, &mut self.columns[index]);
        let rows = [column.by_rank[gap], column.by_rank[gap + 1]];
        for (way, row) in rows.into_iter().enumerate() {
            for at in 0..vectors {
                let (terms, growth) =
                    (&mut self.terms[row * vectors + at], &column.by_row[gap * vectors + at][way]);
                terms.set(terms.get::<V>().mul_add(growth.get(), terms.get()));
            }
            column.barred_until[row * n + gap + way] = barred_until[way];
            column.levels[row] = gap + 1 - way;
        }
        column.by_rank.swap(gap, gap + 1);
        for row in rows {
            for other in 0..n {
                let term = self.terms[row * vectors + other / WIDTH].lane(other);
                *self.terms[other * vectors + row / WIDTH].lane_mut(row) = term;
            }
            for gap in 0..n - 1 {
                column.write(gap, row, vectors);
            }
        }
        Swap { column: index, rows }
    }

    #[inline(always)]
    fn run<I: Isa>(
        &mut self,
        _: I,
        walk: &mut Walk,
        first: u64,
        record: &mut f64,
        rng: &mut Rng,
    ) -> Result<()> {
        let tenure = self.tenure;
        for step in first..first + STEPS_BETWEEN_REFRESHES as u64 {
            // With a margin, or rounding would let a swap be undone at once as a new record.
            let to_record = ((*record - walk.value) * 1.001) as f32 - 1e-4;
            match self.vectors {
                1 => self.judge_swaps::<I::F32, 1>(),
                2 => self.judge_swaps::<I::F32, 2>(),
                _ => self.judge_swaps::<I::F32, 3>(),
            }
            let Some((change, column, gap)) = self.best_swap::<I::F32>(walk, step, to_record)
            else {
                continue;
            };
            let barred_until =
                [step + 1 + rng.below(tenure) as u64, step + 1 + rng.below(tenure) as u64];
            let swap = self.take::<I::F32>(column, gap, barred_until);
            walk.make(swap, change.into())?;
            *record = record.min(walk.value);
        }
        Ok(())
    }

    /// The most rows whose lines fit the vectors that [`Tabu::run`] is compiled for.
    pub const MOST_ROWS: usize = 3 * WIDTH - 2;

    /// Moves `walk`, which must stand at the points that this was made from, until the meter runs
    /// out. Gives the number of swaps tried.
    pub fn search(
        &mut self,
        walk: &mut Walk,
        meter: &mut Meter,
        visit_nanoseconds: f64,
        rng: &mut Rng,
    ) -> Result<u64> {
        walk.value = self.refresh();
        walk.remember_best(false)?;
        let (mut step, mut record) = (1, walk.value);
        while meter.progress() < 1.0 {
            report(meter.progress())?;
            dispatch!(isa => self.run(isa, walk, step, &mut record, rng))?;
            step += STEPS_BETWEEN_REFRESHES as u64;
            walk.value = self.refresh();
            meter.spent +=
                STEPS_BETWEEN_REFRESHES as f64 * self.step_nanoseconds() / visit_nanoseconds;
        }
        Ok((step - 1) * ((self.n - 1) * self.columns.len()) as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::criteria::Discrepancy;
    use crate::criteria::discrepancy::gained_square;
    use crate::criteria::discrepancy::with_kernel;
    use crate::generate::lhs::random_lhs;
    use crate::optimize::problem::Problem;

    #[test]
    fn changes_add_up_to_the_recomputed_discrepancy() {
        for (n, &kind) in [2, 8, 9, 14, 15, 31, 46].into_iter().zip(Discrepancy::ALL) {
            let mut rng = Rng::new(1);
            let start = random_lhs(n, 5, true, &mut rng).unwrap();
            let energy = |points: &Points| {
                with_kernel!(kind, kernel => gained_square(kernel, points).unwrap())
                    * (n * n) as f64
                    / 2.0
            };
            let mut tabu = with_kernel!(kind, kernel => Tabu::new(&kernel, &start)).unwrap();
            let (offset, mut record) = (tabu.refresh() - energy(&start), energy(&start));
            let mut walk = Walk::new(&Problem::new(start.clone()), start, record).unwrap();
            dispatch!(isa => tabu.run(isa, &mut walk, 1, &mut record, &mut rng)).unwrap();
            let exact = energy(&walk.points);
            assert!((walk.value / exact - 1.0).abs() < 1e-4, "{kind}: {} {exact}", walk.value);
            assert!(((tabu.refresh() - offset) / exact - 1.0).abs() < 1e-9, "{kind}");
        }
    }
}
