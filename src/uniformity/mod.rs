//! Tests of uniformity on `[0, 1]`, and the radial scans that apply them in every direction.
#![allow(clippy::needless_range_loop, reason = "see `geometry::lanes`")]

mod projection;
mod quantile;
mod scan;
mod sort;
mod statistic;
mod sweep;
mod table;
#[cfg(test)]
mod tests;

pub use quantile::uniformity_quantile;
pub use scan::{Rss, Scan};
pub use statistic::{Test, Transform, uniformity_statistic};
