//! Latin hypercubes from digital nets in base two, for designs too large to anneal from scratch.
//!
//! Averaged over Owen's scrambling, the term of two points depends only on how many leading digits
//! they share in each column, and that depends only on the XOR of their indices. So the energy is
//! a sum of `n` products, and one Walsh transform judges every choice for a column's next digit.
//! Unlike a lattice, a scrambled net has no lines.

use crate::control::checkpoint;
use crate::criteria::definition::Separable;
use crate::error::Result;
use crate::geometry::Kernel;
use crate::points::Points;
use crate::rng::Rng;

/// The mean factor of two values that share just so many leading digits, for each count, against
/// the mean of them all.
pub(super) fn factors(energy: &impl Separable, n: usize) -> Vec<f64> {
    // Gauss's two nodes, which are exact for the discrepancies.
    let nodes = [0.5 - 12f64.sqrt().recip(), 0.5 + 12f64.sqrt().recip()];
    let mean = |digits: u32| {
        let width = libm::exp2(-f64::from(digits + 1));
        let in_cell = |cell: usize| -> f64 {
            let at = |offset: f64| (2.0 * cell as f64 + offset) * width;
            let of = |x, y: f64| energy.factor(energy.kernel().of(0, at(x), at(1.0 + y)));
            nodes.iter().map(|&x| of(x, nodes[0]) + of(x, nodes[1])).sum()
        };
        (0..1 << digits).map(in_cell).sum::<f64>() * width / 2.0
    };
    let means: Vec<f64> = (0..n.next_power_of_two().ilog2()).map(mean).collect();
    // Half of all pairs share no digit, a quarter share one, and so on.
    let overall = means.iter().rfold(means[means.len() - 1], |rest, mean| (mean + rest) / 2.0);
    means.iter().map(|mean| mean / overall).collect()
}

/// The values of each column of `start`, in the order of a net that is built column by column and
/// digit by digit.
pub(super) fn build(start: &Points, factors: &[f64], rng: &mut Rng) -> Result<Points> {
    let (n, d, size) = (start.n(), start.d(), 1 << factors.len());
    // For each XOR, how many pairs of the first `n` indices have it; then times each factor.
    let mut products = Vec::from_iter((0..size).map(|index| f64::from(index < n)));
    walsh_transform(&mut products);
    products.iter_mut().for_each(|x| *x *= *x);
    walsh_transform(&mut products);
    products[0] = 0.0;
    let mut values = vec![0.0; n * d];
    for column in 0..d {
        checkpoint()?;
        let masks = choose_digits(&mut products, factors, rng);
        let flips = Vec::from_iter((0..size).map(|_| rng.below(2)));
        // With a leading one, the digits so far say which flip is next.
        let scrambled = |row: usize| {
            masks
                .iter()
                .fold(1, |digits: usize, mask| 2 * digits + (parity(row & mask) ^ flips[digits]))
        };
        let mut rows = Vec::from_iter(0..n);
        rows.sort_by_cached_key(|&row| scrambled(row));
        for (row, x) in rows.into_iter().zip(start.sorted_column(column)) {
            values[row * d + column] = x;
        }
    }
    Ok(Points::trusted(values, d))
}

/// For each digit of one more column, the bits of the index whose parity it is. Each parts as much
/// as it can of the energy of the pairs that the digits before it left together.
fn choose_digits(products: &mut [f64], factors: &[f64], rng: &mut Rng) -> Vec<usize> {
    // A subspace, and in rising order, so that its places are coordinates in it.
    let mut together = Vec::from_iter(0..products.len());
    let choose = |factor: &f64| {
        let mut spectrum = Vec::from_iter(together.iter().map(|&index| products[index]));
        walsh_transform(&mut spectrum);
        let first = 1 + rng.below(spectrum.len() - 1);
        let choices = (first..spectrum.len()).chain(1..first);
        let best = choices.min_by(|&a, &b| spectrum[a].total_cmp(&spectrum[b])).expect("a choice");
        // Each vector of the basis has a leading bit that no other has.
        let basis = (0..spectrum.len().ilog2()).filter(|bit| best >> bit & 1 == 1);
        let mask = basis.map(|bit| 1 << together[1 << bit].ilog2()).sum::<usize>();
        together.retain(|&index| {
            let stays = parity(index & mask) == 0;
            products[index] *= if stays { 1.0 } else { *factor };
            stays
        });
        mask
    };
    factors.iter().map(choose).collect()
}

fn parity(bits: usize) -> usize {
    bits.count_ones() as usize % 2
}

fn walsh_transform(values: &mut [f64]) {
    for half in (0..values.len().ilog2()).map(|level| 1 << level) {
        for block in values.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            for k in 0..half {
                (low[k], high[k]) = (low[k] + high[k], low[k] - high[k]);
            }
        }
    }
}
