//! The fast mover: a window of eight levels slides along a column, four at a time, and each level
//! that enters is tried against all the others in one pass.

use std::hint::select_unpredictable;
use std::sync::LazyLock;

use super::mover::{Mover, Segment, Tally};
use super::weights::{HALF, Lines, Table, Weigher};
use crate::criteria::definition::Separable;
use crate::error::Result;
use crate::optimize::objective::Swap;
use crate::optimize::rules::groups::Groups;
use crate::optimize::walk::Walk;
use crate::points::Points;
use crate::rng::Rng;
use crate::simd::{Isa, Real, Vector, dispatch};

const WINDOW: usize = 2 * HALF;

/// Exponential draws to read at a random offset: a logarithm would cost more than a swap.
static TOLERANCES: LazyLock<[f32; TOLERANCE_OFFSETS + WINDOW]> = LazyLock::new(|| {
    let mut rng = Rng::new(0);
    std::array::from_fn(|_| rng.exponential() as f32)
});
const TOLERANCE_OFFSETS: usize = 1024;

pub(super) struct Window<T: Real> {
    energy: Box<dyn Weigher<T>>,
    table: Table<T>,
    /// For each vector of rows, the weights of each slot's row and the factors of its level.
    lines: Vec<[Lines<T>; 2]>,
    ranks: [usize; WINDOW],
    rows: [usize; WINDOW],
}

impl<T: Real> Window<T> {
    pub fn new(mut energy: impl Separable, points: &Points, groups: Option<&Groups>) -> Self {
        let table = Table::new(&mut energy, points, groups);
        let lines = vec![Default::default(); table.columns.vectors()];
        Self { energy: Box::new(energy), table, lines, ranks: [0; WINDOW], rows: [0; WINDOW] }
    }

    /// The change of energy if the row in slot `entering` traded levels with that of each slot.
    #[inline(always)]
    fn changes<V: Vector<Scalar = T>>(&self, entering: usize) -> [T; WINDOW] {
        let (half, place) = (entering / HALF % 2, entering % HALF);
        let mut sums = [V::constant(0.0); WINDOW];
        for lines in &self.lines {
            let (weight, factor): (V, V) =
                (lines[half].weights[place].get(), lines[half].factors[place].get());
            for (slot, sum) in sums.iter_mut().enumerate() {
                let other = &lines[slot / HALF];
                let weights = weight - other.weights[slot % HALF].get();
                *sum = weights.mul_add(factor - other.factors[slot % HALF].get(), *sum);
            }
        }
        let mut shared = [T::default(); WINDOW];
        for (shared, &row) in shared.iter_mut().zip(&self.rows) {
            let own = &self.lines[row / T::WIDTH][half];
            *shared = own.weights[place].lane(row) * own.factors[place].lane(row);
        }
        let mut changes = V::sums(sums);
        for slot in 0..WINDOW {
            // The sum counts the pair's own term twice, though the swap leaves it as it is.
            changes[slot] = (shared[slot] + shared[slot]) - changes[slot];
        }
        changes
    }

    #[inline(always)]
    fn trade<V: Vector<Scalar = T>>(&mut self, first: usize, second: usize, swap: Swap) {
        let (first, second, [a, b]) = (first % WINDOW, second % WINDOW, swap.rows);
        self.table.columns.swap(swap);
        for slot in 0..WINDOW {
            let (half, place) = (slot / HALF, slot % HALF);
            let from_b = self.lines[b / T::WIDTH][half].factors[place].lane(b);
            let at_a = self.lines[a / T::WIDTH][half].factors[place].lane_mut(a);
            let from_a = std::mem::replace(at_a, from_b);
            *self.lines[b / T::WIDTH][half].factors[place].lane_mut(b) = from_a;
        }
        for lines in &mut self.lines {
            let of_first: V = lines[first / HALF].weights[first % HALF].get();
            let of_second: V = lines[second / HALF].weights[second % HALF].get();
            lines[first / HALF].weights[first % HALF].set(of_second);
            lines[second / HALF].weights[second % HALF].set(of_first);
        }
        self.rows.swap(first, second);
    }

    #[inline(always)]
    fn visit<I: Isa>(
        &mut self,
        _: I,
        walk: &mut Walk,
        segment: Segment,
        rng: &mut Rng,
    ) -> Result<Tally> {
        let Segment { column, ranks, by_rank, temperature } = segment;
        self.energy.turn_to(&mut self.table, column);
        let barred = T::from_f64(f64::INFINITY);
        // Infinite for an empty slot.
        let mut bars = [barred; WINDOW];
        let (mut tally, temperature) = (Tally::default(), T::from_f64(temperature));
        let (tolerances, mut half, mut filled) = (&*TOLERANCES, 0, 0);
        for ranks in ranks.chunks(HALF) {
            let mut rows = [0; HALF];
            for (place, row) in rows.iter_mut().enumerate() {
                let (slot, rank) = (half * HALF + place, ranks[place.min(ranks.len() - 1)]);
                *row = by_rank[rank];
                (self.ranks[slot], self.rows[slot]) = (rank, *row);
                bars[slot] = if place < ranks.len() { T::default() } else { barred };
            }
            self.energy.fill(&mut self.table, rows, &mut self.lines, half == 1);
            tally.tried += (ranks.len() * (filled + ranks.len() - 1)) as u64;
            for entering in half * HALF..half * HALF + ranks.len() {
                let changes = self.changes::<T::Wide<I>>(entering);
                let draw = rng.bits() as u32 as usize;
                let tolerances = &tolerances[draw % TOLERANCE_OFFSETS..][..WINDOW];
                let mut excess = changes;
                for slot in 0..WINDOW {
                    let tolerance = temperature * T::from_f64(tolerances[slot].into());
                    excess[slot] = changes[slot] + (bars[slot] - tolerance);
                }
                let (chosen, swap) = loop {
                    // Staying put is one of the choices, with a tolerance of its own.
                    let (mut lowest, mut chosen) = (excess[entering % WINDOW], entering);
                    for (slot, &excess) in excess.iter().enumerate() {
                        chosen = select_unpredictable(excess < lowest, slot, chosen);
                        lowest = excess.min(lowest);
                    }
                    let rows = [self.rows[entering % WINDOW], self.rows[chosen % WINDOW]];
                    if chosen == entering || walk.allows(Swap { column, rows }) {
                        break (chosen, Swap { column, rows });
                    }
                    excess[chosen % WINDOW] = barred;
                };
                let sampled = draw / TOLERANCE_OFFSETS % WINDOW;
                tally.sample((changes[sampled] + bars[sampled]).to_f64());
                if chosen != entering && walk.differs(swap) {
                    walk.make(swap, changes[chosen % WINDOW].to_f64())?;
                    by_rank.swap(self.ranks[entering % WINDOW], self.ranks[chosen % WINDOW]);
                    self.trade::<T::Wide<I>>(entering, chosen, swap);
                    tally.taken += 1;
                }
            }
            (half, filled) = (1 - half, HALF);
        }
        Ok(tally)
    }
}

impl<T: Real> Mover for Window<T> {
    fn visit(&mut self, walk: &mut Walk, segment: Segment, rng: &mut Rng) -> Result<Tally> {
        dispatch!(isa => Window::visit(self, isa, walk, segment, rng))
    }

    fn retune(&mut self, points: &Points, progress: f64) {
        self.energy.retune(points, progress);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::criteria::Discrepancy;
    use crate::criteria::definition::{Definition, row_weights};
    use crate::criteria::discrepancy::with_kernel;
    use crate::criteria::maximin::InversePower;
    use crate::criteria::maxpro::MaxPro;
    use crate::criteria::tests::seeded;
    use crate::generate::lhs::random_lhs;
    use crate::geometry::Kernel;
    use crate::optimize::problem::Problem;
    use crate::optimize::tuned::sweep::Sweep;
    use crate::rng::Rng;

    fn recomputed<E: Separable>(energy: &E, points: &Points) -> f64 {
        let mut total = 0.0;
        for (i, a) in points.rows().enumerate() {
            for b in points.rows().take(i) {
                let of = |k: usize| energy.kernel().of(k, a[k], b[k]);
                let others = (1..a.len()).map(of);
                let others: f64 =
                    if E::Kernel::MULTIPLIES { others.product() } else { others.sum() };
                total += energy.weight(others) * energy.factor(of(0));
            }
            for (term, weight) in row_weights(points.n()).into_iter().enumerate() {
                let product: f64 = a.iter().map(|&x| energy.row_factors(x)[term]).product();
                total += if E::HAS_ROW_TERMS { weight * product } else { 0.0 };
            }
        }
        total
    }

    /// Crosses every column twice, and compares the changes that the window added up with the truth.
    fn check<T: Real, E: Separable>(energy: impl Fn() -> E, start: &Points, tolerance: f64) {
        let (problem, mut rng) = (Problem::new(start.clone()), Rng::new(1));
        let (mut window, mut sweep) =
            (Window::<T>::new(energy(), start, None), Sweep::new(&problem, start));
        let (mut walk, mut taken) = (Walk::new(&problem, start.clone(), 0.0).unwrap(), 0);
        for _ in 0..2 * start.d() {
            let before = recomputed(&energy(), &walk.points);
            walk.value = 0.0;
            let segment = sweep.next_segment(
                start.n(),
                1.5,
                0.01 * before.abs() / start.n() as f64,
                &mut rng,
            );
            taken += Mover::visit(&mut window, &mut walk, segment, &mut rng).unwrap().taken;
            let after = recomputed(&energy(), &walk.points);
            let scale = before.abs().max(after.abs());
            assert!(
                (after - before - walk.value).abs() <= tolerance * scale,
                "{before} {after} {}",
                walk.value
            );
        }
        assert!(taken > 0);
    }

    proptest! {
        #![proptest_config(seeded(30))]

        #[test]
        fn changes_add_up_to_the_recomputed_energy(
            n in prop_oneof![5..50usize, Just(14), Just(15), Just(16), Just(17)],
            d in 2..12usize,
            seed: u64,
        ) {
            let start = random_lhs(n, d, true, &mut Rng::new(seed)).unwrap();
            for &kind in Discrepancy::ALL {
                with_kernel!(kind, kernel => check::<f64, _>(|| kernel, &start, 1e-12));
                with_kernel!(kind, kernel => check::<f32, _>(|| kernel, &start, 1e-5));
            }
            check::<f64, _>(|| MaxPro::PLAIN, &start, 1e-12);
            check::<f32, _>(|| MaxPro::PLAIN, &start, 1e-4);
            let repulsion = || {
                let mut energy = InversePower::new(f64::INFINITY).separable();
                Separable::retune(&mut energy, &start, 0.0);
                energy
            };
            // Its exponential is a short series, good to 6e-5.
            check::<f32, _>(repulsion, &start, 1e-3);
        }
    }
}
