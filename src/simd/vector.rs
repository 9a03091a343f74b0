//! What kernels may do with a vector. `f32` and `f64` are vectors of one lane.

use std::fmt::Debug;
use std::ops::{Add, Div, Mul, Sub};

use super::Isa;

/// Lanes of one float type.
pub(crate) trait Vector:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    type Scalar: Real;
    const LANES: usize;

    fn splat(value: Self::Scalar) -> Self;
    /// Reads the first `LANES` values. Panics if there are fewer.
    fn load(values: &[Self::Scalar]) -> Self;
    /// Writes the first `LANES` values. Panics if there are fewer.
    fn store(self, values: &mut [Self::Scalar]);

    /// `other` where either is NaN.
    fn min(self, other: Self) -> Self;
    /// `other` where either is NaN.
    fn max(self, other: Self) -> Self;
    fn sqrt(self) -> Self;
    /// `self * factor + addend`, rounded once.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// `then` where `self < other`, and `otherwise` elsewhere.
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self;
    /// Bit `i` is set where lane `i` has `self < other`.
    fn less_bits(self, other: Self) -> u32;

    fn and_bits(self, other: Self) -> Self;
    fn or_bits(self, other: Self) -> Self;
    /// The bits, shifted left by the width of the mantissa.
    fn shift_to_exponent(self) -> Self;
    /// The bits, shifted right by the width of the mantissa.
    fn shift_from_exponent(self) -> Self;

    /// Adds the upper half of the lanes to the lower, again and again.
    fn sum(self) -> Self::Scalar;
    fn least(self) -> Self::Scalar;

    /// The [`Vector::sum`] of each, which can share their shuffles.
    #[inline(always)]
    fn sums(vectors: [Self; 8]) -> [Self::Scalar; 8] {
        let mut sums = [Self::Scalar::default(); 8];
        for k in 0..8 {
            sums[k] = vectors[k].sum();
        }
        sums
    }

    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self::splat(Self::Scalar::from_f64(value))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.and_bits(Self::splat(Self::Scalar::ALL_BUT_SIGN))
    }

    /// 0, 1, 2, ... in the lanes, to mask the end of a row with [`Vector::if_less`].
    #[inline(always)]
    fn lane_numbers() -> Self {
        Self::load(&Self::Scalar::COUNTING)
    }
}

/// Sixteen integers of sixteen bits, which sort four times as fast as `f64`.
pub(crate) trait Shorts: Copy {
    type Floats;

    fn load(values: &[u16; 16]) -> Self;
    fn store(self, values: &mut [u16; 16]);
    /// The lesser and the greater in each lane.
    fn ordered(self, other: Self) -> (Self, Self);
    /// Rounds values that are in range. The lanes may be stored in any order, which
    /// [`Shorts::to_floats`] undoes.
    fn from_floats(values: Self::Floats) -> Self;
    fn to_floats(self) -> Self::Floats;
}

/// `f32` or `f64`, for kernels that come in both precisions.
pub(crate) trait Real:
    Vector<Scalar = Self> + PartialOrd + Default + Debug + Send + Sync + 'static
{
    type Wide<I: Isa>: Vector<Scalar = Self>;
    /// What a `Wide` is stored as.
    type Lanes: Copy + Default + AsRef<[Self]> + AsMut<[Self]> + Send + Sync;
    /// The lanes of `Wide`.
    const WIDTH: usize = 64 / size_of::<Self>();
    const MANTISSA_BITS: u32;
    const EXPONENT_BIAS: f64;
    const ALL_BUT_SIGN: Self;
    const MANTISSA_MASK: Self;
    const COUNTING: [Self; 16];

    fn from_f64(value: f64) -> Self;
    fn to_f64(self) -> f64;
}

macro_rules! scalar {
    ($float:ident, $bits:ident, $wide:ident) => {
        impl Real for $float {
            type Wide<I: Isa> = I::$wide;
            type Lanes = [$float; 64 / size_of::<$float>()];
            const MANTISSA_BITS: u32 = $float::MANTISSA_DIGITS - 1;
            const EXPONENT_BIAS: f64 = ($float::MAX_EXP - 1) as f64;
            const ALL_BUT_SIGN: Self = $float::from_bits($bits::MAX >> 1);
            const MANTISSA_MASK: Self = $float::from_bits((1 << Self::MANTISSA_BITS) - 1);
            const COUNTING: [Self; 16] =
                [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

            methods! {
                fn from_f64(value: f64) -> Self { value as $float }
                fn to_f64(self) -> f64 { self.into() }
            }
        }

        impl Vector for $float {
            type Scalar = Self;
            const LANES: usize = 1;

            methods! {
                fn splat(value: Self) -> Self { value }
                fn load(values: &[Self]) -> Self { values[0] }
                fn store(self, values: &mut [Self]) { values[0] = self }
                fn min(self, other: Self) -> Self { if self < other { self } else { other } }
                fn max(self, other: Self) -> Self { if self > other { self } else { other } }
                fn sqrt(self) -> Self { $float::sqrt(self) }
                fn mul_add(self, factor: Self, addend: Self) -> Self {
                    $float::mul_add(self, factor, addend)
                }
                fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
                    if self < other { then } else { otherwise }
                }
                fn less_bits(self, other: Self) -> u32 { u32::from(self < other) }
                fn and_bits(self, other: Self) -> Self {
                    Self::from_bits(self.to_bits() & other.to_bits())
                }
                fn or_bits(self, other: Self) -> Self {
                    Self::from_bits(self.to_bits() | other.to_bits())
                }
                fn shift_to_exponent(self) -> Self {
                    Self::from_bits(self.to_bits() << Self::MANTISSA_BITS)
                }
                fn shift_from_exponent(self) -> Self {
                    Self::from_bits(self.to_bits() >> Self::MANTISSA_BITS)
                }
                fn sum(self) -> Self { self }
                fn least(self) -> Self { self }
            }
        }
    };
}

/// Marks each function `#[inline(always)]`.
macro_rules! methods {
    ($(fn $name:ident $arguments:tt $(-> $result:ty)? $body:block)*) => {
        $(#[inline(always)] fn $name $arguments $(-> $result)? $body)*
    };
}
pub(crate) use methods;

scalar!(f32, u32, F32);
scalar!(f64, u64, F64);
