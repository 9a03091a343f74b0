//! Designs chosen from candidates.
//!
//! All measure the points as given, take memory linear in the number of candidates, and never
//! choose a repeated candidate twice.
#![allow(clippy::needless_range_loop, reason = "see `geometry::lanes`")]

mod cover;
mod crowding;
mod greedy;
mod wsp;

pub use cover::{Cover, CoverCriterion, CoverDesign, CoverRun, CoverSwap, Metric, Rows, Scale};
pub use greedy::{Greedy, Selection, augment, default_candidates, thin};
pub use wsp::{Wsp, WspDesign};
