//! Space-filling designs for computer experiments: choose which runs to make when each is
//! expensive, and judge the choice.
//!
//! ```
//! use spacefilling::{Criterion, OptimalLhs, criteria};
//!
//! let design = OptimalLhs::new(20, 3).criterion(Criterion::Maximin).seed(1).run()?;
//! for run in design.points.rows() {
//!     println!("{run:?}");
//! }
//! assert_eq!(criteria::mindist(&design.points)?, design.value);
//! # Ok::<(), spacefilling::Error>(())
//! ```
//!
//! Designs are [`Points`] in the unit cube. Builders take their settings in any order and check
//! them once, in `run`; bad input gives an [`Error`], never a panic. A seed gives the same design
//! on any number of threads and any processor. [`supervise`] follows and cancels a long call.
//!
//! The feature `ndarray` converts [`Points`] from and to arrays, and `serde` stores results.

mod control;
mod driver;
mod error;
mod geometry;
mod history;
#[cfg(any(feature = "serde", feature = "ndarray"))]
mod interop;
mod linalg;
mod memory;
mod points;
mod prediction;
mod rng;
mod setters;
mod simd;
mod threads;

pub mod criteria;
pub mod generate;
pub mod gradient;
pub mod minimax;
pub mod optimize;
pub mod refine;
pub mod select;
pub mod space;
pub mod uniformity;

#[cfg(feature = "python")]
mod bindings;
#[cfg(any(feature = "python", test))]
mod models;
#[cfg(feature = "python")]
mod text;

pub use control::supervise;
pub use error::{Error, Result};
pub use generate::Lhs;
pub use history::{History, Step};
pub use optimize::{Criterion, OptimalLhs};
pub use points::Points;
pub use prediction::prediction_error;
pub use simd::vector_level;

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;
