//! The fast mover: eight levels of a column sit in a ring, which four more enter at a time, and
//! each newcomer is tried against all the others in one pass.

use std::hint::select_unpredictable;
use std::sync::LazyLock;

use super::mover::{Leg, Mover, Tally};
use super::weights::{Lines, PARTY, Table, Weigher};
use crate::error::Result;
use crate::optimize::energy::Separable;
use crate::optimize::objective::Swap;
use crate::optimize::walk::Walk;
use crate::points::Points;
use crate::rng::Rng;
use crate::simd::{Isa, Real, Vector, dispatch};

const SEATS: usize = 2 * PARTY;

/// Exponential draws to read at a random offset: a logarithm would cost more than a swap.
static TOLERANCES: LazyLock<[f32; TOLERANCE_OFFSETS + SEATS]> = LazyLock::new(|| {
    let mut rng = Rng::new(0);
    std::array::from_fn(|_| rng.exponential() as f32)
});
const TOLERANCE_OFFSETS: usize = 1024;

pub(super) struct Ring<T: Real> {
    energy: Box<dyn Weigher<T>>,
    table: Table<T>,
    /// For each vector of rows, the weights of each seat's row and the factors of its level.
    lines: Vec<[Lines<T>; 2]>,
    ranks: [usize; SEATS],
    rows: [usize; SEATS],
}

impl<T: Real> Ring<T> {
    pub fn new(energy: impl Separable + 'static, points: &Points) -> Self {
        let table = Table::new(&energy, points);
        let lines = vec![Default::default(); table.columns.vectors()];
        Self { energy: Box::new(energy), table, lines, ranks: [0; SEATS], rows: [0; SEATS] }
    }

    /// The change of energy if the row at seat `guest` traded levels with that of each seat.
    #[inline(always)]
    fn changes<V: Vector<Scalar = T>>(&self, guest: usize) -> [T; SEATS] {
        let (half, place) = (guest / PARTY % 2, guest % PARTY);
        let mut sums = [V::constant(0.0); SEATS];
        for lines in &self.lines {
            let (weight, factor): (V, V) =
                (lines[half].weights[place].get(), lines[half].factors[place].get());
            for (seat, sum) in sums.iter_mut().enumerate() {
                let other = &lines[seat / PARTY];
                let weights = weight - other.weights[seat % PARTY].get();
                *sum = weights.mul_add(factor - other.factors[seat % PARTY].get(), *sum);
            }
        }
        let mut shared = [T::default(); SEATS];
        for (shared, &row) in shared.iter_mut().zip(&self.rows) {
            let own = &self.lines[row / T::WIDTH][half];
            *shared = own.weights[place].lane(row) * own.factors[place].lane(row);
        }
        let mut changes = V::sums(sums);
        for seat in 0..SEATS {
            // The sum counts the pair's own term twice, though the swap leaves it as it is.
            changes[seat] = (shared[seat] + shared[seat]) - changes[seat];
        }
        changes
    }

    #[inline(always)]
    fn trade<V: Vector<Scalar = T>>(&mut self, first: usize, second: usize, swap: Swap) {
        let (first, second, [a, b]) = (first % SEATS, second % SEATS, swap.rows);
        self.table.columns.swap(swap);
        for seat in 0..SEATS {
            let (half, place) = (seat / PARTY, seat % PARTY);
            let from_b = self.lines[b / T::WIDTH][half].factors[place].lane(b);
            let at_a = self.lines[a / T::WIDTH][half].factors[place].lane_mut(a);
            let from_a = std::mem::replace(at_a, from_b);
            *self.lines[b / T::WIDTH][half].factors[place].lane_mut(b) = from_a;
        }
        for lines in &mut self.lines {
            let of_first: V = lines[first / PARTY].weights[first % PARTY].get();
            let of_second: V = lines[second / PARTY].weights[second % PARTY].get();
            lines[first / PARTY].weights[first % PARTY].set(of_second);
            lines[second / PARTY].weights[second % PARTY].set(of_first);
        }
        self.rows.swap(first, second);
    }

    #[inline(always)]
    fn travel<I: Isa>(&mut self, _: I, walk: &mut Walk, leg: Leg, rng: &mut Rng) -> Result<Tally> {
        let Leg { column, tour, holders, temperature } = leg;
        self.energy.turn_to(&mut self.table, column);
        let barred = T::from_f64(f64::INFINITY);
        // Infinite for an empty seat.
        let mut bars = [barred; SEATS];
        let (mut tally, temperature) = (Tally::default(), T::from_f64(temperature));
        let (tolerances, mut half, mut seated) = (&*TOLERANCES, 0, 0);
        for party in tour.chunks(PARTY) {
            let mut rows = [0; PARTY];
            for (place, row) in rows.iter_mut().enumerate() {
                let (seat, rank) = (half * PARTY + place, party[place.min(party.len() - 1)]);
                *row = holders[rank];
                (self.ranks[seat], self.rows[seat]) = (rank, *row);
                bars[seat] = if place < party.len() { T::default() } else { barred };
            }
            self.energy.fill(&mut self.table, rows, &mut self.lines, half == 1);
            tally.tried += (party.len() * (seated + party.len() - 1)) as u64;
            for guest in half * PARTY..half * PARTY + party.len() {
                let changes = self.changes::<T::Wide<I>>(guest);
                let draw = rng.bits() as u32 as usize;
                let tolerances = &tolerances[draw % TOLERANCE_OFFSETS..][..SEATS];
                let mut excess = changes;
                for seat in 0..SEATS {
                    let tolerance = temperature * T::from_f64(tolerances[seat].into());
                    excess[seat] = changes[seat] + (bars[seat] - tolerance);
                }
                // Staying put is one of the choices, with a tolerance of its own.
                let (mut lowest, mut chosen) = (excess[guest % SEATS], guest);
                for (seat, &excess) in excess.iter().enumerate() {
                    chosen = select_unpredictable(excess < lowest, seat, chosen);
                    lowest = excess.min(lowest);
                }
                let sampled = draw / TOLERANCE_OFFSETS % SEATS;
                tally.sample((changes[sampled] + bars[sampled]).to_f64());
                let swap =
                    Swap { column, rows: [self.rows[guest % SEATS], self.rows[chosen % SEATS]] };
                if chosen != guest && walk.differs(swap) {
                    walk.make(swap, changes[chosen % SEATS].to_f64())?;
                    holders.swap(self.ranks[guest % SEATS], self.ranks[chosen % SEATS]);
                    self.trade::<T::Wide<I>>(guest, chosen, swap);
                    tally.taken += 1;
                }
            }
            (half, seated) = (1 - half, PARTY);
        }
        Ok(tally)
    }
}

impl<T: Real> Mover for Ring<T> {
    fn travel(&mut self, walk: &mut Walk, leg: Leg, rng: &mut Rng) -> Result<Tally> {
        dispatch!(isa => Ring::travel(self, isa, walk, leg, rng))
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
    use crate::criteria::kernel::{GapProduct, with_kernel};
    use crate::criteria::tests::seeded;
    use crate::generate::lhs::random_lhs;
    use crate::geometry::Kernel;
    use crate::optimize::energy::{Projection, Repulsion, row_weights};
    use crate::optimize::problem::Problem;
    use crate::optimize::tuned::tour::Tour;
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

    /// Crosses every column twice, and compares the changes that the ring added up with the truth.
    fn check<T: Real, E: Separable + 'static>(
        energy: impl Fn() -> E,
        start: &Points,
        tolerance: f64,
    ) {
        let (problem, mut rng) = (Problem::new(start.clone(), false), Rng::new(1));
        let (mut ring, mut tour) = (Ring::<T>::new(energy(), start), Tour::new(&problem, start));
        let (mut walk, mut taken) = (Walk::new(&problem, start.clone(), 0.0), 0);
        for _ in 0..2 * start.d() {
            let before = recomputed(&energy(), &walk.points);
            walk.value = 0.0;
            let leg =
                tour.next_leg(start.n(), 1.5, 0.01 * before.abs() / start.n() as f64, &mut rng);
            taken += Mover::travel(&mut ring, &mut walk, leg, &mut rng).unwrap().taken;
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
            check::<f64, _>(|| Projection::new(GapProduct::UNIT_CUBE), &start, 1e-12);
            check::<f32, _>(|| Projection::new(GapProduct::UNIT_CUBE), &start, 1e-4);
            let repulsion = || {
                let mut energy = Repulsion::for_maximin();
                Separable::retune(&mut energy, &start, 0.0);
                energy
            };
            // Its exponential is a short series, good to 6e-5.
            check::<f32, _>(repulsion, &start, 1e-3);
        }
    }
}
