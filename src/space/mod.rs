//! Designs in real units: named factors, constraints, and runs added to those already made.
//!
//! Describe the factors as a [`Space`], and fill it with [`Design`].

mod builder;
pub(crate) mod constraint;
mod correlation;
mod definition;
mod dependence;
pub(crate) mod factor;
pub(crate) mod goal;
pub(crate) mod plan;
mod pool;
mod prediction;
mod ranks;
mod region;
mod sample;
mod shares;
mod strata;
#[cfg(test)]
mod tests;
mod value;

pub use builder::{Design, SpaceDesign};
pub use definition::Space;
pub use factor::Factor;
pub use value::Value;
