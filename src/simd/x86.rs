//! AVX2 and AVX-512 vectors.
//!
//! Safety: the vector types are private to `simd`. Other code reaches one only as an associated
//! type of a token, and a token exists only once `detect` has found its instructions.
#![allow(clippy::undocumented_unsafe_blocks, reason = "the argument above covers each intrinsic")]

use std::arch::x86_64::*;
use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Sub};

use super::vector::methods;
use super::{Isa, Shorts, Vector};

macro_rules! token {
    ($name:ident, $f64:ty, $f32:ty, $($feature:tt),+) => {
        #[derive(Clone, Copy)]
        pub(crate) struct $name(());

        impl $name {
            #[inline]
            pub(super) fn detect() -> Option<Self> {
                ($(is_x86_feature_detected!($feature))&&+).then_some(Self(()))
            }
        }

        impl Isa for $name {
            type F64 = $f64;
            type F32 = $f32;
            type U16 = U16x16<$f32>;

            #[inline(always)]
            fn enter<T>(self, kernel: impl FnOnce() -> T) -> T {
                $(#[target_feature(enable = $feature)])+
                fn enabled<T>(kernel: impl FnOnce() -> T) -> T {
                    kernel()
                }
                unsafe { enabled(kernel) }
            }
        }
    };
}

token!(Avx2, Pair<F64x4>, Pair<F32x8>, "avx2", "fma");
token!(Avx512, F64x8, F32x16, "avx512f", "avx512dq", "avx512vl", "avx2", "fma");

/// One register: the operations that are a single intrinsic, then the rest as written.
macro_rules! register {
    (
        $name:ident($register:ty) = [$scalar:ty; $lanes:literal],
        memory: $splat:ident $load:ident $store:ident,
        operators: $($operator:ident::$method:ident = $arithmetic:ident)*,
        direct: $($function:ident($($argument:ident),*) = $intrinsic:ident)*,
        $($rest:tt)*
    ) => {
        #[derive(Clone, Copy)]
        pub(crate) struct $name($register);

        $(impl $operator for $name {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(unsafe { $arithmetic(self.0, other.0) })
            }
        })*

        impl Vector for $name {
            type Scalar = $scalar;
            const LANES: usize = $lanes;

            methods! {
                fn splat(value: $scalar) -> Self { Self(unsafe { $splat(value) }) }
                fn load(values: &[$scalar]) -> Self {
                    Self(unsafe { $load(values[..$lanes].as_ptr()) })
                }
                fn store(self, values: &mut [$scalar]) {
                    unsafe { $store(values[..$lanes].as_mut_ptr(), self.0) }
                }
                $(fn $function(self $(, $argument: Self)*) -> Self {
                    Self(unsafe { $intrinsic(self.0 $(, $argument.0)*) })
                })*
                $($rest)*
            }
        }
    };
}

macro_rules! reduce_f64x4 {
    ($vector:expr, $combine:ident) => {
        unsafe {
            let two =
                $combine(_mm256_castpd256_pd128($vector), _mm256_extractf128_pd::<1>($vector));
            _mm_cvtsd_f64($combine(two, _mm_unpackhi_pd(two, two)))
        }
    };
}

macro_rules! reduce_f32x8 {
    ($vector:expr, $combine:ident) => {
        unsafe {
            let upper = _mm256_extractf128_ps::<1>($vector);
            let four = $combine(_mm256_castps256_ps128($vector), upper);
            let two = $combine(four, _mm_movehl_ps(four, four));
            _mm_cvtss_f32($combine(two, _mm_movehdup_ps(two)))
        }
    };
}

register! {
    F64x4(__m256d) = [f64; 4],
    memory: _mm256_set1_pd _mm256_loadu_pd _mm256_storeu_pd,
    operators: Add::add = _mm256_add_pd Sub::sub = _mm256_sub_pd
        Mul::mul = _mm256_mul_pd Div::div = _mm256_div_pd,
    direct: min(other) = _mm256_min_pd max(other) = _mm256_max_pd sqrt() = _mm256_sqrt_pd
        mul_add(factor, addend) = _mm256_fmadd_pd
        and_bits(other) = _mm256_and_pd or_bits(other) = _mm256_or_pd,
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        let less = unsafe { _mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0) };
        Self(unsafe { _mm256_blendv_pd(otherwise.0, then.0, less) })
    }
    fn less_bits(self, other: Self) -> u32 {
        unsafe { _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0)) as u32 }
    }
    fn shift_to_exponent(self) -> Self {
        Self(unsafe { _mm256_castsi256_pd(_mm256_slli_epi64::<52>(_mm256_castpd_si256(self.0))) })
    }
    fn shift_from_exponent(self) -> Self {
        Self(unsafe { _mm256_castsi256_pd(_mm256_srli_epi64::<52>(_mm256_castpd_si256(self.0))) })
    }
    fn sum(self) -> f64 { reduce_f64x4!(self.0, _mm_add_pd) }
    fn least(self) -> f64 { reduce_f64x4!(self.0, _mm_min_pd) }
}

register! {
    F32x8(__m256) = [f32; 8],
    memory: _mm256_set1_ps _mm256_loadu_ps _mm256_storeu_ps,
    operators: Add::add = _mm256_add_ps Sub::sub = _mm256_sub_ps
        Mul::mul = _mm256_mul_ps Div::div = _mm256_div_ps,
    direct: min(other) = _mm256_min_ps max(other) = _mm256_max_ps sqrt() = _mm256_sqrt_ps
        mul_add(factor, addend) = _mm256_fmadd_ps
        and_bits(other) = _mm256_and_ps or_bits(other) = _mm256_or_ps,
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        let less = unsafe { _mm256_cmp_ps::<_CMP_LT_OQ>(self.0, other.0) };
        Self(unsafe { _mm256_blendv_ps(otherwise.0, then.0, less) })
    }
    fn less_bits(self, other: Self) -> u32 {
        unsafe { _mm256_movemask_ps(_mm256_cmp_ps::<_CMP_LT_OQ>(self.0, other.0)) as u32 }
    }
    fn shift_to_exponent(self) -> Self {
        Self(unsafe { _mm256_castsi256_ps(_mm256_slli_epi32::<23>(_mm256_castps_si256(self.0))) })
    }
    fn shift_from_exponent(self) -> Self {
        Self(unsafe { _mm256_castsi256_ps(_mm256_srli_epi32::<23>(_mm256_castps_si256(self.0))) })
    }
    fn sums(vectors: [Self; 8]) -> [f32; 8] {
        macro_rules! fold {
            ($shuffle:ident, $lower:literal, $upper:literal, $a:expr, $b:expr) => {
                _mm256_add_ps($shuffle::<$lower>($a, $b), $shuffle::<$upper>($a, $b))
            };
        }
        let mut sums = [0.0; 8];
        unsafe {
            let mut fours = [vectors[0].0; 4];
            for k in 0..4 {
                fours[k] = fold!(_mm256_permute2f128_ps, 0x20, 0x31, vectors[k].0, vectors[k + 4].0);
            }
            let first = fold!(_mm256_shuffle_ps, 0x44, 0xEE, fours[0], fours[1]);
            let second = fold!(_mm256_shuffle_ps, 0x44, 0xEE, fours[2], fours[3]);
            Self(fold!(_mm256_shuffle_ps, 0x88, 0xDD, first, second)).store(&mut sums);
        }
        sums
    }
    fn sum(self) -> f32 { reduce_f32x8!(self.0, _mm_add_ps) }
    fn least(self) -> f32 { reduce_f32x8!(self.0, _mm_min_ps) }
}

register! {
    F64x8(__m512d) = [f64; 8],
    memory: _mm512_set1_pd _mm512_loadu_pd _mm512_storeu_pd,
    operators: Add::add = _mm512_add_pd Sub::sub = _mm512_sub_pd
        Mul::mul = _mm512_mul_pd Div::div = _mm512_div_pd,
    direct: min(other) = _mm512_min_pd max(other) = _mm512_max_pd sqrt() = _mm512_sqrt_pd
        mul_add(factor, addend) = _mm512_fmadd_pd
        and_bits(other) = _mm512_and_pd or_bits(other) = _mm512_or_pd,
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        let less = unsafe { _mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0) };
        Self(unsafe { _mm512_mask_blend_pd(less, otherwise.0, then.0) })
    }
    fn less_bits(self, other: Self) -> u32 {
        unsafe { _mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, other.0).into() }
    }
    fn shift_to_exponent(self) -> Self {
        Self(unsafe { _mm512_castsi512_pd(_mm512_slli_epi64::<52>(_mm512_castpd_si512(self.0))) })
    }
    fn shift_from_exponent(self) -> Self {
        Self(unsafe { _mm512_castsi512_pd(_mm512_srli_epi64::<52>(_mm512_castpd_si512(self.0))) })
    }
    fn sum(self) -> f64 { self.halves().sum() }
    fn least(self) -> f64 { self.halves().least() }
}

register! {
    F32x16(__m512) = [f32; 16],
    memory: _mm512_set1_ps _mm512_loadu_ps _mm512_storeu_ps,
    operators: Add::add = _mm512_add_ps Sub::sub = _mm512_sub_ps
        Mul::mul = _mm512_mul_ps Div::div = _mm512_div_ps,
    direct: min(other) = _mm512_min_ps max(other) = _mm512_max_ps sqrt() = _mm512_sqrt_ps
        mul_add(factor, addend) = _mm512_fmadd_ps
        and_bits(other) = _mm512_and_ps or_bits(other) = _mm512_or_ps,
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        let less = unsafe { _mm512_cmp_ps_mask::<_CMP_LT_OQ>(self.0, other.0) };
        Self(unsafe { _mm512_mask_blend_ps(less, otherwise.0, then.0) })
    }
    fn less_bits(self, other: Self) -> u32 {
        unsafe { _mm512_cmp_ps_mask::<_CMP_LT_OQ>(self.0, other.0).into() }
    }
    fn shift_to_exponent(self) -> Self {
        Self(unsafe { _mm512_castsi512_ps(_mm512_slli_epi32::<23>(_mm512_castps_si512(self.0))) })
    }
    fn shift_from_exponent(self) -> Self {
        Self(unsafe { _mm512_castsi512_ps(_mm512_srli_epi32::<23>(_mm512_castps_si512(self.0))) })
    }
    fn sums(vectors: [Self; 8]) -> [f32; 8] {
        let mut pairs = [vectors[0].halves(); 8];
        for k in 0..8 {
            pairs[k] = vectors[k].halves();
        }
        Pair::sums(pairs)
    }
    fn sum(self) -> f32 { self.halves().sum() }
    fn least(self) -> f32 { self.halves().least() }
}

impl F64x8 {
    #[inline(always)]
    fn halves(self) -> Pair<F64x4> {
        let lower = unsafe { _mm512_castpd512_pd256(self.0) };
        Pair(F64x4(lower), F64x4(unsafe { _mm512_extractf64x4_pd::<1>(self.0) }))
    }
}

impl F32x16 {
    #[inline(always)]
    fn halves(self) -> Pair<F32x8> {
        let lower = unsafe { _mm512_castps512_ps256(self.0) };
        Pair(F32x8(lower), F32x8(unsafe { _mm512_extractf32x8_ps::<1>(self.0) }))
    }
}

/// One AVX2 register at either level, that converts to the floats `F`.
#[derive(Clone, Copy)]
pub(crate) struct U16x16<F>(__m256i, PhantomData<F>);

impl<F: Vector<Scalar = f32>> Shorts for U16x16<F> {
    type Floats = F;

    methods! {
        fn load(values: &[u16; 16]) -> Self {
            Self(unsafe { _mm256_loadu_si256(values.as_ptr().cast()) }, PhantomData)
        }
        fn store(self, values: &mut [u16; 16]) {
            unsafe { _mm256_storeu_si256(values.as_mut_ptr().cast(), self.0) }
        }
        fn ordered(self, other: Self) -> (Self, Self) {
            let (a, b) = (self.0, other.0);
            unsafe { (Self(_mm256_min_epu16(a, b), self.1), Self(_mm256_max_epu16(a, b), self.1)) }
        }
        fn from_floats(values: F) -> Self {
            let mut floats = [0.0; 16];
            values.store(&mut floats);
            let Pair(F32x8(a), F32x8(b)) = Pair::load(&floats);
            let packed = unsafe { _mm256_packus_epi32(_mm256_cvtps_epi32(a), _mm256_cvtps_epi32(b)) };
            Self(packed, PhantomData)
        }
        fn to_floats(self) -> F {
            let mut floats = [0.0; 16];
            unsafe {
                let a = _mm256_cvtepi32_ps(_mm256_unpacklo_epi16(self.0, _mm256_setzero_si256()));
                let b = _mm256_cvtepi32_ps(_mm256_unpackhi_epi16(self.0, _mm256_setzero_si256()));
                Pair(F32x8(a), F32x8(b)).store(&mut floats);
            }
            F::load(&floats)
        }
    }
}

/// Two AVX2 registers that act as one of AVX-512.
#[derive(Clone, Copy)]
pub(crate) struct Pair<V>(V, V);

macro_rules! both_halves {
    ($($name:ident($($argument:ident),*))*) => {$(
        #[inline(always)]
        fn $name(self $(, $argument: Self)*) -> Self {
            Self(self.0.$name($($argument.0),*), self.1.$name($($argument.1),*))
        }
    )*};
}

macro_rules! pair_operators {
    ($($operator:ident::$name:ident),*) => {$(
        impl<V: Vector> $operator for Pair<V> {
            type Output = Self;
            both_halves!($name(other));
        }
    )*};
}

pair_operators!(Add::add, Sub::sub, Mul::mul, Div::div);

impl<V: Vector> Vector for Pair<V> {
    type Scalar = V::Scalar;
    const LANES: usize = 2 * V::LANES;

    both_halves! {
        min(other) max(other) sqrt() mul_add(factor, addend) if_less(other, then, otherwise)
        and_bits(other) or_bits(other) shift_to_exponent() shift_from_exponent()
    }

    methods! {
        fn splat(value: V::Scalar) -> Self { Self(V::splat(value), V::splat(value)) }
        fn load(values: &[V::Scalar]) -> Self {
            let (lower, upper) = values[..Self::LANES].split_at(V::LANES);
            Self(V::load(lower), V::load(upper))
        }
        fn store(self, values: &mut [V::Scalar]) {
            let (lower, upper) = values[..Self::LANES].split_at_mut(V::LANES);
            self.0.store(lower);
            self.1.store(upper);
        }
        fn less_bits(self, other: Self) -> u32 {
            self.0.less_bits(other.0) | self.1.less_bits(other.1) << V::LANES
        }
        fn sums(vectors: [Self; 8]) -> [V::Scalar; 8] {
            let mut halves = [vectors[0].0; 8];
            for k in 0..8 {
                halves[k] = vectors[k].0 + vectors[k].1;
            }
            V::sums(halves)
        }
        fn sum(self) -> V::Scalar { (self.0 + self.1).sum() }
        fn least(self) -> V::Scalar { self.0.min(self.1).least() }
    }
}
