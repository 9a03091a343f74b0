//! What the kernels of `Kriging` and of `Auto` share.

use crate::control::checkpoint;
use crate::error::Result;
use crate::simd::Real;

pub(super) const LANES: usize = f64::WIDTH;
/// Smaller correlations become 0, since subnormal products would slow LAPACK a hundredfold.
pub(super) const NEGLIGIBLE: f64 = 1e-50;

/// Defines an enum of kernels, which parses from their names.
macro_rules! kernels {
    ($(#[$doc:meta])* $kind:ident, $argument:literal: $($variant:ident = $name:literal),*) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(crate) enum $kind { $($variant),* }

        impl $kind {
            const NAMES: &[&str] = &[$($name),*];

            pub fn named(name: &str) -> $crate::Result<Self> {
                match name {
                    $($name => Ok(Self::$variant),)*
                    _ => Err($crate::Error::unknown($argument, name, Self::NAMES.iter().copied())),
                }
            }

            /// Passes itself on as a constant, so that inlined loops are compiled without branches.
            #[inline(always)]
            fn specialize(self, work: impl FnOnce(Self)) {
                match self { $(Self::$variant => work(Self::$variant)),* }
            }
        }
    };
}
pub(super) use kernels;

pub(super) fn checkpoint_at(row: usize) -> Result<()> {
    if row % 64 == 63 { checkpoint() } else { Ok(()) }
}
