//! Scrambled Sobol' points: the default candidates.

use crate::control::checkpoint;
use crate::error::{Result, ensure_at_least};
use crate::memory::ensure_fits;
use crate::points::Points;
use crate::rng::Rng;

/// Scrambled Sobol' points in the unit cube, to choose from or to average over.
///
/// Their number is the first power of two from `at_least`, which keeps them balanced: each column
/// has one point in each of that many equal intervals. The seed draws Matoušek's linear scramble
/// and a digital shift, and beyond 32 columns the initial direction numbers too.
///
/// ```
/// let candidates = spacefilling::generate::sobol(1000, 3, 1)?;
/// assert_eq!(candidates.n(), 1024);
/// assert_eq!(candidates.column(2).filter(|&x| x < 0.25).count(), 256);
/// # Ok::<(), spacefilling::Error>(())
/// ```
pub fn sobol(at_least: usize, d: usize, seed: u64) -> Result<Points> {
    ensure_at_least("at_least", at_least, 1)?;
    ensure_at_least("d", d, 1)?;
    let n = at_least.checked_next_power_of_two().unwrap_or(usize::MAX);
    // With room for the copies that a selection makes of its candidates.
    ensure_fits(format_args!("a set of {n} x {d} candidates"), 48.0 * n as f64 * d as f64)?;
    let (digits, mut rng) = (n.ilog2() as usize, Rng::new(seed));
    // The recurrence of a higher degree than there are digits is never reached.
    let mut polynomials = (3..n).step_by(2).filter(|&polynomial| is_primitive(polynomial));
    let (mut steps, mut point) = (vec![0; (digits + 1) * d], vec![0; d]);
    for k in 0..d {
        checkpoint()?;
        let polynomial = if k == 0 { None } else { polynomials.next() };
        let scramble: Vec<u64> = (0..digits).map(|digit| (rng.bits() | TOP) >> digit).collect();
        for (step, direction) in directions(k, polynomial, digits, &mut rng).into_iter().enumerate()
        {
            let used = (0..digits).filter(|digit| direction << digit & TOP != 0);
            steps[step * d + k] = used.fold(0, |sum, digit| sum ^ scramble[digit]);
        }
        point[k] = rng.bits();
    }
    let mut values = Vec::with_capacity(n * d);
    for index in 1..=n {
        if index % 4096 == 0 {
            checkpoint()?;
        }
        // In the order of the Gray code, each point differs from the last by one direction.
        for (x, step) in point.iter_mut().zip(&steps[index.trailing_zeros() as usize * d..]) {
            values.push((*x >> 11) as f64 / (1u64 << 53) as f64);
            *x ^= step;
        }
    }
    Ok(Points::trusted(values, d))
}

/// The first binary digit of a fraction.
const TOP: u64 = 1 << 63;

/// The initial direction numbers from the second column on, which S. Joe and F. Y. Kuo (2008) chose
/// for good projections on pairs. From their table new-joe-kuo-6.21201, as SciPy distributes it,
/// under the BSD licence in LICENSE.
#[rustfmt::skip]
const INITIAL: [&[u8]; 31] = [
    &[1], &[1, 3], &[1, 3, 1], &[1, 1, 1], &[1, 1, 3, 3], &[1, 3, 5, 13], &[1, 1, 5, 5, 17],
    &[1, 1, 5, 5, 5], &[1, 1, 7, 11, 19], &[1, 1, 5, 1, 1], &[1, 1, 1, 3, 11], &[1, 3, 5, 5, 31],
    &[1, 3, 3, 9, 7, 49], &[1, 1, 1, 15, 21, 21], &[1, 3, 1, 13, 27, 49], &[1, 1, 1, 15, 7, 5],
    &[1, 3, 1, 15, 13, 25], &[1, 1, 5, 5, 19, 61], &[1, 3, 7, 11, 23, 15, 103],
    &[1, 3, 7, 13, 13, 15, 69], &[1, 1, 3, 13, 7, 35, 63], &[1, 3, 5, 9, 1, 25, 53],
    &[1, 3, 1, 13, 9, 35, 107], &[1, 3, 1, 5, 27, 61, 31], &[1, 1, 5, 11, 19, 41, 61],
    &[1, 3, 5, 3, 3, 13, 69], &[1, 1, 7, 13, 1, 19, 1], &[1, 3, 7, 5, 13, 19, 59],
    &[1, 1, 3, 9, 25, 29, 41], &[1, 3, 5, 13, 23, 1, 55], &[1, 3, 7, 3, 13, 59, 17],
];

/// The direction numbers of one column, as binary fractions.
fn directions(k: usize, polynomial: Option<usize>, digits: usize, rng: &mut Rng) -> Vec<u64> {
    let mut found: Vec<u64> = Vec::new();
    for digit in 0..digits {
        found.push(match polynomial.map(|bits| (bits, bits.ilog2() as usize)) {
            Some((bits, degree)) if digit >= degree => (1..=degree)
                .filter(|back| bits >> (degree - back) & 1 == 1)
                .fold(found[digit - degree] >> degree, |sum, back| sum ^ found[digit - back]),
            _ if k == 0 => TOP >> digit,
            _ => {
                let known = INITIAL.get(k - 1).map(|numbers| numbers[digit].into());
                known.unwrap_or_else(|| rng.bits() | 1) << (63 - digit)
            }
        });
    }
    found
}

/// Whether the powers of `x`, modulo this polynomial over two elements, take every value but zero.
fn is_primitive(polynomial: usize) -> bool {
    let times_x = |power: &usize| Some((power << 1).min(power << 1 ^ polynomial));
    let order = std::iter::successors(times_x(&1), times_x).take_while(|&power| power != 1).count();
    order + 2 == 1 << polynomial.ilog2()
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    #[test]
    fn the_polynomials_are_the_known_ones() {
        let found: Vec<usize> = (3..64).step_by(2).filter(|&bits| is_primitive(bits)).collect();
        assert_eq!(found, [3, 7, 11, 13, 19, 25, 37, 41, 47, 55, 59, 61]);
    }

    /// Sobol's theorem: boxes of `2^t` points are balanced, where `t` sums each degree less one.
    #[test]
    fn every_pair_of_columns_is_a_net() {
        let excess = [0, 0, 1, 2, 2, 3, 3];
        for seed in 0..3 {
            let points = sobol(1024, excess.len(), seed).unwrap();
            for (a, b) in (0..excess.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let t = excess[a] + excess[b];
                for cuts in 0..=10 - t {
                    let mut counts = HashMap::new();
                    for row in points.rows() {
                        let cell = |x: f64, cuts: i32| (x * 2f64.powi(cuts)) as usize;
                        let key = (cell(row[a], cuts), cell(row[b], 10 - t - cuts));
                        *counts.entry(key).or_insert(0) += 1;
                    }
                    assert!(counts.values().all(|&count| count == 1 << t), "{a}, {b}: {cuts}");
                }
            }
        }
    }
}
