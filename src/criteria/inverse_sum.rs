//! Sums over all pairs of `value^-power`, kept relative to the least value so that none overflows.

use crate::error::Result;
use crate::geometry::{Kernel, PairSink, Tiles, least_of, sum_of};
use crate::simd::{Isa, Power, Vector, dispatch};

pub(crate) struct InverseSums {
    /// The least value of any pair. If it is zero, the sums mean nothing.
    pub least: f64,
    /// For each power, the sum of `(least / value)^power`.
    pub sums: Vec<f64>,
}

/// Turns a kernel's result into the value of a pair. Infinity must stay infinity.
pub(crate) trait PairValue: Copy + Sync {
    fn of<V: Vector>(self, pair: V) -> V;
}

#[derive(Clone, Copy)]
pub(crate) struct Unchanged;

impl PairValue for Unchanged {
    #[inline(always)]
    fn of<V: Vector>(self, pair: V) -> V {
        pair
    }
}

/// One pass over the pairs serves all `powers`. With none, it finds the least value alone.
pub(crate) fn inverse_sums<K: Kernel>(
    tiles: &Tiles<K>,
    value: impl PairValue,
    powers: &[Power],
) -> Result<InverseSums> {
    let powers: Vec<_> = powers.iter().map(|&power| (power, power.negligible_ratio())).collect();
    let parts = tiles.map(|tile| dispatch!(isa => tile_sums(isa, tiles, tile, value, &powers)))?;
    let least = parts.iter().map(|part| part.least).fold(f64::INFINITY, f64::min);
    let total = |(index, &(power, _)): (usize, &(Power, f64))| {
        let counted = parts.iter().filter(|part| part.least.is_finite());
        counted.map(|part| part.sums[index] * power.of([least / part.least])[0]).sum()
    };
    Ok(InverseSums { least, sums: powers.iter().enumerate().map(total).collect() })
}

#[inline(always)]
fn tile_sums<I: Isa, K: Kernel>(
    _: I,
    tiles: &Tiles<K>,
    tile: usize,
    value: impl PairValue,
    powers: &[(Power, f64)],
) -> InverseSums {
    let sums = vec![I::F64::splat(0.0); powers.len()];
    let mut running = Running { least: f64::INFINITY, sums, powers, value };
    tiles.pour(tile, &mut running);
    let mut sums = Vec::with_capacity(powers.len());
    for sum in running.sums {
        sums.push(sum.sum());
    }
    InverseSums { least: running.least, sums }
}

/// [`InverseSums`], lane by lane.
struct Running<'a, V, P> {
    least: f64,
    sums: Vec<V>,
    powers: &'a [(Power, f64)],
    value: P,
}

impl<V: Vector<Scalar = f64>, P: PairValue> PairSink<V> for Running<'_, V, P> {
    #[inline(always)]
    fn neutral(&self) -> f64 {
        f64::INFINITY
    }

    #[inline(always)]
    fn add<const PARTS: usize>(&mut self, mut values: [V; PARTS]) {
        for pair in &mut values {
            *pair = self.value.of(*pair);
        }
        let smallest = least_of(values);
        if smallest.less_bits(V::splat(self.least)) != 0 {
            let shrink = smallest.least() / self.least;
            self.least = smallest.least();
            for (sum, (power, _)) in self.sums.iter_mut().zip(self.powers) {
                *sum = *sum * V::splat(power.of([shrink])[0]);
            }
        }
        if self.powers.is_empty() {
            return;
        }
        for pair in &mut values {
            *pair = V::splat(self.least) / *pair;
        }
        for (sum, &(power, floor)) in self.sums.iter_mut().zip(self.powers) {
            let mut terms = values;
            for term in &mut terms {
                *term = term.max(V::splat(floor));
            }
            terms = power.of(terms);
            // A small power would lift the masked lanes, whose ratio is zero, well above zero.
            for (term, ratio) in terms.iter_mut().zip(values) {
                *term = V::splat(0.0).if_less(ratio, *term, ratio);
            }
            *sum = *sum + sum_of(terms);
        }
    }
}
