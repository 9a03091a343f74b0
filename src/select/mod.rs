//! Designs chosen from candidates.
//!
//! All measure the points as given, take memory linear in the number of candidates, and never
//! choose a repeated candidate twice.
#![allow(clippy::needless_range_loop, reason = "see `geometry::lanes`")]

mod augment;
pub(crate) mod cover;
mod crowding;
mod greedy;
#[cfg(test)]
mod tests;
mod thin;
mod wsp;

pub use augment::{augment, default_candidates};
pub use cover::{Cover, CoverCriterion, CoverDesign, CoverRun, CoverSwap, Metric, Rows, Scale};
pub use greedy::{Greedy, Selection};
pub use thin::thin;
pub use wsp::{Wsp, WspDesign};
