//! Run-time dispatch to AVX-512, AVX2 or portable code; the only `unsafe` outside the bindings.
//!
//! A kernel is an `#[inline(always)]` function, generic over [`Isa`], that is entered through
//! [`dispatch!`]. All that it calls with vectors must be `#[inline(always)]` too, closures
//! included, or it is compiled without the instruction set and runs ten times slower.
//!
//! Every level gives the same bits: vectors are 64 bytes everywhere, lanes are summed in one
//! order, `mul_add` always rounds once, and no approximate instruction is offered.
#![allow(unsafe_code)]

mod aligned;
mod math;
mod portable;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

pub(crate) use aligned::{Aligned, Block, copy_strided};
#[cfg(feature = "python")]
pub(crate) use math::exp2_estrin;
pub(crate) use math::{Power, exp2, exp2_series, log2};
pub(crate) use vector::{Real, Shorts, Vector, methods};

/// Proof that an instruction set is present. Its vector types cannot be named any other way.
pub(crate) trait Isa: Copy {
    /// Eight lanes.
    type F64: Vector<Scalar = f64>;
    /// Sixteen lanes.
    type F32: Vector<Scalar = f32>;
    /// Sixteen lanes.
    type U16: Shorts<Floats = Self::F32>;

    /// Calls `kernel` in a function that is compiled for this instruction set.
    fn enter<T>(self, kernel: impl FnOnce() -> T) -> T;
}

#[derive(Clone, Copy)]
pub(crate) enum Level {
    Portable(portable::Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(x86::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(x86::Avx512),
}

const NAMES: [&str; 3] = ["portable", "avx2", "avx512"];
const UNSET: u8 = u8::MAX;
/// An index into `NAMES`: the widest level that may be used.
static CAP: AtomicU8 = AtomicU8::new(UNSET);

impl Level {
    /// The widest level that the processor has and `SPACEFILLING_SIMD` allows.
    #[inline]
    pub fn current() -> Self {
        let cap = match CAP.load(Relaxed) {
            UNSET => cap_from_environment(),
            cap => cap,
        };
        #[cfg(target_arch = "x86_64")]
        if let Some(isa) = x86::Avx512::detect().filter(|_| cap >= 2) {
            return Self::Avx512(isa);
        } else if let Some(isa) = x86::Avx2::detect().filter(|_| cap >= 1) {
            return Self::Avx2(isa);
        }
        let _ = cap;
        Self::Portable(portable::Portable)
    }
}

#[cold]
fn cap_from_environment() -> u8 {
    let asked = std::env::var("SPACEFILLING_SIMD").unwrap_or_default();
    let named = NAMES.iter().position(|name| name.eq_ignore_ascii_case(&asked));
    let cap = named.unwrap_or(NAMES.len() - 1) as u8;
    CAP.compare_exchange(UNSET, cap, Relaxed, Relaxed).map_or_else(|set| set, |_| cap)
}

/// The instruction set in use: `"avx512"`, `"avx2"` or `"portable"`.
///
/// The environment variable `SPACEFILLING_SIMD`, set to one of these names, caps it. Results are
/// the same at every level.
pub fn vector_level() -> &'static str {
    match Level::current() {
        Level::Portable(_) => NAMES[0],
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(_) => NAMES[1],
        #[cfg(target_arch = "x86_64")]
        Level::Avx512(_) => NAMES[2],
    }
}

/// `dispatch!(isa => kernel(isa, arguments))` runs the kernel at the current level.
macro_rules! dispatch {
    ($isa:ident => $call:expr) => {
        match $crate::simd::Level::current() {
            $crate::simd::Level::Portable($isa) => $crate::simd::dispatch!(@enter $isa, $call),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Level::Avx2($isa) => $crate::simd::dispatch!(@enter $isa, $call),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Level::Avx512($isa) => $crate::simd::dispatch!(@enter $isa, $call),
        }
    };
    (@enter $isa:ident, $call:expr) => {
        $crate::simd::Isa::enter($isa, #[inline(always)] || $call)
    };
}
pub(crate) use dispatch;

/// The result of `work`, after checking that every level of this processor gives the same.
#[cfg(test)]
pub(crate) fn same_at_every_level<T: PartialEq + std::fmt::Debug>(work: impl Fn() -> T) -> T {
    static EXCLUSIVE: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _exclusive = EXCLUSIVE.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    let [portable, avx2, avx512] = [0, 1, 2].map(|cap| {
        CAP.store(cap, Relaxed);
        work()
    });
    assert_eq!(portable, avx2);
    assert_eq!(portable, avx512);
    portable
}
