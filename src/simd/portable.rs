//! Vectors as plain arrays, which the compiler maps to NEON or SSE2.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

use super::{Isa, Real, Shorts, Vector, methods};

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Isa for Portable {
    type F64 = Array<f64, 8>;
    type F32 = Array<f32, 16>;
    type U16 = Array<u16, 16>;

    #[inline(never)]
    fn enter<T>(self, kernel: impl FnOnce() -> T) -> T {
        kernel()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Array<T, const N: usize>([T; N]);

impl<T: Real, const N: usize> Array<T, N> {
    #[inline]
    fn reduce(mut self, combine: impl Fn(T, T) -> T) -> T {
        let mut half = N / 2;
        while half > 0 {
            for lane in 0..half {
                self.0[lane] = combine(self.0[lane], self.0[lane + half]);
            }
            half /= 2;
        }
        self.0[0]
    }
}

impl Shorts for Array<u16, 16> {
    type Floats = Array<f32, 16>;

    methods! {
        fn load(values: &[u16; 16]) -> Self { Self(*values) }
        fn store(self, values: &mut [u16; 16]) { *values = self.0 }
        fn from_floats(values: Self::Floats) -> Self { Self(values.0.map(|x| (x + 0.5) as u16)) }
        fn to_floats(self) -> Self::Floats { Array(self.0.map(f32::from)) }
    }

    #[cfg_attr(not(target_arch = "x86_64"), inline)]
    fn ordered(self, other: Self) -> (Self, Self) {
        let (a, b) = (self.0, other.0);
        (Self(from_fn(|lane| a[lane].min(b[lane]))), Self(from_fn(|lane| a[lane].max(b[lane]))))
    }
}

macro_rules! lanewise {
    ($($name:ident($($argument:ident),*))*) => {$(
        // On x86-64 this level serves only processors from before 2013, whose multiply-add is
        // emulated anyway. Inlined, it would be half of the library and of its build time.
        #[cfg_attr(target_arch = "x86_64", inline(never))]
        #[cfg_attr(not(target_arch = "x86_64"), inline)]
        fn $name(self $(, $argument: Self)*) -> Self {
            Self(from_fn(|lane| self.0[lane].$name($($argument.0[lane]),*)))
        }
    )*};
}

macro_rules! operators {
    ($($operator:ident::$name:ident),*) => {$(
        impl<T: Real, const N: usize> $operator for Array<T, N> {
            type Output = Self;
            lanewise!($name(other));
        }
    )*};
}

operators!(Add::add, Sub::sub, Mul::mul, Div::div);

impl<T: Real, const N: usize> Vector for Array<T, N> {
    type Scalar = T;
    const LANES: usize = N;

    lanewise! {
        min(other) max(other) sqrt() mul_add(factor, addend) if_less(other, then, otherwise)
        and_bits(other) or_bits(other) shift_to_exponent() shift_from_exponent()
    }

    #[inline]
    fn splat(value: T) -> Self {
        Self([value; N])
    }

    #[inline]
    fn load(values: &[T]) -> Self {
        Self(*values.first_chunk().expect("a whole vector"))
    }

    #[inline]
    fn store(self, values: &mut [T]) {
        values[..N].copy_from_slice(&self.0);
    }

    #[inline]
    fn less_bits(self, other: Self) -> u32 {
        (0..N).fold(0, |bits, lane| bits | self.0[lane].less_bits(other.0[lane]) << lane)
    }

    #[inline]
    fn sum(self) -> T {
        self.reduce(T::add)
    }

    #[inline]
    fn least(self) -> T {
        self.reduce(T::min)
    }
}
