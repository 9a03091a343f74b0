//! The value of a criterion after a swap, from one pass over two rows of cached pair values.

use super::columns::{Columns, Picked};
use super::objective::{Objective, Swap};
use super::problem::Problem;
use crate::control::{checkpoint, unreported};
use crate::criteria::Criterion;
use crate::criteria::definition::Definition;
use crate::criteria::list::with_definition;
use crate::error::Result;
use crate::geometry::Kernel;
use crate::points::Points;
use crate::simd::{Block, Isa, Real, Vector, dispatch};

/// Past this many rows (128 MB), the two rows are computed for each swap instead: `O(n d)`.
const MOST_CACHED_ROWS: usize = 4000;

/// The energy is summed afresh once it has fallen this far, while its digits are still good.
const FALL_BEFORE_REFRESH: f64 = 1e-3;

/// The criterion with `O(n)` updates; for maximin, `phi_50`.
pub(crate) fn objective_of(problem: &Problem, criterion: Criterion) -> Box<dyn Objective> {
    with_definition!(criterion, energy => match problem.mixed_form(&energy) {
        Some(energy) => Box::new(PairObjective { energy, state: None }),
        None => Box::new(PairObjective { energy, state: None }),
    })
}

struct PairObjective<E> {
    energy: E,
    state: Option<State>,
}

struct State {
    columns: Columns<f64>,
    /// The kernel between every two rows, unless there are too many or it cannot be divided.
    cache: Option<Vec<Block<f64>>>,
    /// The kernel for the two rows of the latest proposal, and the energy after it.
    proposed: (Vec<[Block<f64>; 2]>, f64),
    others: Vec<Picked<f64, 2>>,
    total: f64,
    peak: f64,
}

impl<E: Definition> PairObjective<E> {
    /// A factor is zero only on a face of the cube, so the ends of each column tell.
    fn can_divide(&self, points: &Points) -> bool {
        let (lower, upper) = points.bounds();
        let of = |k: usize, x: f64, y: f64| self.energy.kernel().of(k, x, y);
        let least = |k| {
            of(k, lower[k], upper[k]).min(of(k, lower[k], lower[k])).min(of(k, upper[k], upper[k]))
        };
        !E::HAS_ROW_TERMS || (0..points.d()).all(|k| least(k) > 1e-100)
    }
}

impl<E: Definition> Objective for PairObjective<E> {
    fn value(&mut self, points: &Points) -> Result<f64> {
        self.state = None;
        let (n, d) = (points.n(), points.d());
        let total = unreported(|| self.energy.total(points))?;
        let columns = Columns::new(&self.energy, points, 0);
        let cache = (n <= MOST_CACHED_ROWS && self.can_divide(points))
            .then(|| dispatch!(isa => all_pairs::<_, E::Kernel>(isa, &columns)))
            .transpose()?;
        let proposed = (vec![Default::default(); columns.vectors()], total);
        self.state =
            Some(State { columns, cache, proposed, others: Vec::new(), total, peak: total });
        Ok(self.energy.criterion(total, n, d))
    }

    fn propose(&mut self, swapped: &Points, swap: Swap) -> Result<f64> {
        let state = self.state.as_mut().expect("a search asks for the value first");
        let change = dispatch!(isa => state.change(isa, &self.energy, swap));
        // Taking out the terms that held nearly all leaves rounding noise, of either sign.
        state.proposed.1 = f64::max(state.total + change, state.total * f64::EPSILON);
        Ok(self.energy.criterion(state.proposed.1, swapped.n(), swapped.d()))
    }

    fn accept(&mut self, swapped: &Points, swap: Swap, proposed: f64) -> Result<f64> {
        let state = self.state.as_mut().expect("a search asks for the value first");
        state.total = state.proposed.1;
        state.peak = state.peak.max(state.total);
        let has_digits = state.total > state.peak * FALL_BEFORE_REFRESH && state.total < 1e100;
        if !has_digits && self.energy.log_unit().is_some() {
            return self.value(swapped);
        }
        state.columns.swap(swap);
        if let Some(cache) = &mut state.cache {
            let (vectors, [a, b]) = (state.columns.vectors(), swap.rows);
            for other in (0..swapped.n()).filter(|&other| other != a && other != b) {
                for (row, pairs) in [a, b].into_iter().zip(&state.proposed.0[other / f64::WIDTH]) {
                    *cache[row * vectors + other / f64::WIDTH].lane_mut(other) = pairs.lane(other);
                    *cache[other * vectors + row / f64::WIDTH].lane_mut(row) = pairs.lane(other);
                }
            }
        }
        Ok(proposed)
    }
}

#[inline(always)]
fn all_pairs<I: Isa, K: Kernel>(_: I, columns: &Columns<f64>) -> Result<Vec<Block<f64>>> {
    let mut pairs = vec![Block::default(); columns.n * columns.vectors()];
    let mut picked = Vec::new();
    for (row, line) in pairs.chunks_exact_mut(columns.vectors()).enumerate() {
        if row % 64 == 63 {
            checkpoint()?;
        }
        columns.pick([row], 0..columns.d, &mut picked);
        for (block, strip) in line.iter_mut().zip(columns.strips()) {
            block.set(strip.fold::<K, I::F64, 1>(&picked, [Vector::splat(K::EMPTY)])[0]);
        }
    }
    Ok(pairs)
}

impl State {
    #[inline(always)]
    fn change<I: Isa, E: Definition>(
        &mut self,
        _: I,
        energy: &E,
        Swap { column, rows }: Swap,
    ) -> f64 {
        let vectors = self.columns.vectors();
        if self.cache.is_none() {
            let others = (0..self.columns.d).filter(|&other| other != column);
            self.columns.pick(rows, others, &mut self.others);
        }
        // The pair of the two rows themselves does not change.
        self.columns.set_present(rows, false);
        let own = self.columns.picked(rows, column);
        let (zero, empty) = (I::F64::splat(0.0), [I::F64::splat(E::Kernel::EMPTY); 2]);
        let mut change = zero;
        for (at, (strip, proposed)) in self.columns.strips().zip(&mut self.proposed.0).enumerate() {
            let pairs = match &self.cache {
                Some(cache) => {
                    let [u, v] = strip.fold::<E::Kernel, _, 2>(&[own], empty);
                    let (p, q) = (&cache[rows[0] * vectors + at], &cache[rows[1] * vectors + at]);
                    swap_cached::<E::Kernel, I::F64>(p.get(), q.get(), u, v)
                }
                None => {
                    let [p, q] = strip.fold::<E::Kernel, _, 2>(&self.others, empty);
                    let [new_q, new_p] = strip.fold::<E::Kernel, _, 2>(&[own], [q, p]);
                    let [p, q] = strip.fold::<E::Kernel, _, 2>(&[own], [p, q]);
                    [new_p, new_q, p, q]
                }
            };
            proposed[0].set(pairs[0]);
            proposed[1].set(pairs[1]);
            let terms = energy.terms(pairs);
            let difference = (terms[0] - terms[2]) + (terms[1] - terms[3]);
            change = change + zero.if_less(strip.present.get(), difference, zero);
        }
        self.columns.set_present(rows, true);
        change.sum() + if E::HAS_ROW_TERMS { self.row_change(column, rows) } else { 0.0 }
    }

    fn row_change(&self, column: usize, rows: [usize; 2]) -> f64 {
        let [a, b] = rows.map(|row| self.columns.row_terms(row, column));
        let change = |term: usize| (a.others[term] - b.others[term]) * (b.own[term] - a.own[term]);
        change(0) + change(1)
    }
}

/// The pairs `p` and `q` after and before their values `u` and `v` in one column trade places.
#[inline(always)]
fn swap_cached<K: Kernel, V: Vector>(p: V, q: V, u: V, v: V) -> [V; 4] {
    if K::MULTIPLIES { [p * (v / u), q * (u / v), p, q] } else { [p + (v - u), q + (u - v), p, q] }
}
