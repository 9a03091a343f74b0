//! Exponentials, logarithms and powers of vectors, good to a few units in the last place.

use std::f64::consts::{LN_2, SQRT_2};

use super::{Real, Vector};

/// `ln(2)^k / k!`: the series of `2^x`.
const EXP2_SERIES: [f64; 14] = {
    let mut series = [1.0; 14];
    let mut k = 1;
    while k < series.len() {
        series[k] = series[k - 1] * LN_2 / k as f64;
        k += 1;
    }
    series
};

/// `2^x`, held within the normal floats, so never zero, subnormal or infinite.
#[inline(always)]
pub(crate) fn exp2<V: Vector>(x: V) -> V {
    let limit = V::Scalar::EXPONENT_BIAS - 2.0;
    let x = x.max(V::constant(-limit)).min(V::constant(limit));
    exp2_series(x, if V::Scalar::MANTISSA_BITS > 23 { 13 } else { 7 })
}

/// `2^x` from a series of the given degree, for `x` that is known to be in range.
#[inline(always)]
pub(crate) fn exp2_series<V: Vector>(x: V, degree: usize) -> V {
    let (fraction, power) = fraction_and_power(x);
    let mut series = V::constant(EXP2_SERIES[degree]);
    for k in (0..degree).rev() {
        series = series.mul_add(fraction, V::constant(EXP2_SERIES[k]));
    }
    series * power
}

/// The whole series by Estrin's scheme, for loops that would wait on Horner's chain of products.
#[cfg(feature = "python")]
#[inline(always)]
pub(crate) fn exp2_estrin<V: Vector>(x: V) -> V {
    let (fraction, power) = fraction_and_power(x);
    let mut pairs = [fraction; 7];
    for k in 0..7 {
        pairs[k] =
            fraction.mul_add(V::constant(EXP2_SERIES[2 * k + 1]), V::constant(EXP2_SERIES[2 * k]));
    }
    let square = fraction * fraction;
    let (fourth, mut series) = (square * square, pairs[6]);
    for k in [4, 2, 0] {
        series = series.mul_add(fourth, pairs[k + 1].mul_add(square, pairs[k]));
    }
    series * power
}

/// What `x` is beyond the nearest integer, and 2 to that integer.
#[inline(always)]
fn fraction_and_power<V: Vector>(x: V) -> (V, V) {
    // Adding this rounds to an integer, and leaves it, biased, in the lowest bits.
    let rounder =
        V::constant((3u64 << (V::Scalar::MANTISSA_BITS - 1)) as f64 + V::Scalar::EXPONENT_BIAS);
    let shifted = x + rounder;
    (x - (shifted - rounder), shifted.shift_to_exponent())
}

/// The base-2 logarithm of positive normal floats. Zero gives minus the exponent bias.
#[inline(always)]
pub(crate) fn log2<V: Vector>(x: V) -> V {
    let one = V::constant(1.0);
    let integers = V::constant((1u64 << V::Scalar::MANTISSA_BITS) as f64);
    let biased = x.shift_from_exponent().or_bits(integers) - integers;
    let exponent = biased - V::constant(V::Scalar::EXPONENT_BIAS);
    let mantissa = x.and_bits(V::splat(V::Scalar::MANTISSA_MASK)).or_bits(one);
    let exponent = mantissa.if_less(V::constant(SQRT_2), exponent, exponent + one);
    let mantissa = mantissa.if_less(V::constant(SQRT_2), mantissa, mantissa * V::constant(0.5));
    // ln(m) = 2 atanh((m - 1) / (m + 1))
    let ratio = (mantissa - one) / (mantissa + one);
    let square = ratio * ratio;
    let mut series = V::constant(0.0);
    for k in (0..if V::Scalar::MANTISSA_BITS > 23 { 11 } else { 5 }).rev() {
        series = series.mul_add(square, V::constant(2.0 / LN_2 / f64::from(2 * k + 1)));
    }
    series.mul_add(ratio, exponent)
}

/// A fixed positive exponent. Multiples of one half go by squaring, the rest by logarithms.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Power {
    exponent: f64,
    halves: Option<u32>,
}

impl Power {
    pub fn new(exponent: f64) -> Self {
        let halves = 2.0 * exponent;
        let whole = halves.fract() == 0.0 && (1.0..=4096.0).contains(&halves);
        Self { exponent, halves: whole.then_some(halves as u32) }
    }

    pub fn exponent(self) -> f64 {
        self.exponent
    }

    /// The base below which a term of a sum that holds a one no longer counts. Raising smaller
    /// bases to this floor keeps their terms from going subnormal.
    pub fn negligible_ratio(self) -> f64 {
        libm::exp2(-133.0 / self.exponent)
    }

    /// Raises bases that are not negative. Several at once hide the latency of the squarings.
    #[inline(always)]
    pub fn of<V: Vector, const N: usize>(self, bases: [V; N]) -> [V; N] {
        let mut powers = bases;
        match self.halves {
            None => {
                for power in &mut powers {
                    *power = exp2(log2(*power) * V::constant(self.exponent));
                }
            }
            Some(1) => {
                for power in &mut powers {
                    *power = power.sqrt();
                }
            }
            Some(halves) => {
                for bit in (1..halves.ilog2()).rev() {
                    for power in &mut powers {
                        *power = *power * *power;
                    }
                    if halves >> bit & 1 == 1 {
                        for lane in 0..N {
                            powers[lane] = powers[lane] * bases[lane];
                        }
                    }
                }
                if halves & 1 == 1 {
                    for lane in 0..N {
                        powers[lane] = powers[lane] * bases[lane].sqrt();
                    }
                }
            }
        }
        powers
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng::Rng;
    use crate::simd::{Isa, dispatch, same_at_every_level};

    #[inline(always)]
    fn functions<I: Isa, T: Real>(_: I, x: &[T], power: Power) -> [Vec<T>; 4] {
        let vector = T::Wide::<I>::load(x);
        let mut results = [(); 4].map(|()| vec![T::default(); T::WIDTH]);
        exp2(vector).store(&mut results[0]);
        log2(vector).store(&mut results[1]);
        power.of([vector])[0].store(&mut results[2]);
        results[3] = vec![vector.sum(), vector.least()];
        results
    }

    fn agree_with_libm<T: Real>(tolerance: f64) {
        let mut rng = Rng::new(1);
        for exponent in [0.5, 1.0, 1.5, 2.0, 3.7, 5.5, 7.0, 0.01].repeat(20) {
            let x: Vec<T> =
                (0..T::WIDTH).map(|_| T::from_f64(0.01 + 30.0 * rng.uniform())).collect();
            let power = Power::new(exponent);
            let found = same_at_every_level(|| dispatch!(isa => functions(isa, &x, power)));
            let close = |found: T, exact: f64| (found.to_f64() / exact - 1.0).abs() < tolerance;
            let x: Vec<f64> = x.iter().map(|x| x.to_f64()).collect();
            for (lane, x) in x.iter().enumerate() {
                assert!(close(found[0][lane], x.exp2()));
                assert!(close(found[1][lane], x.log2()));
                assert!(close(found[2][lane], x.powf(exponent)));
            }
            assert!(close(found[3][0], x.iter().sum()));
            assert!(close(found[3][1], x.iter().copied().fold(f64::INFINITY, f64::min)));
        }
    }

    #[test]
    fn every_level_agrees_with_libm() {
        agree_with_libm::<f64>(1e-14);
        agree_with_libm::<f32>(5e-6);
    }
}
