//! One number for one design: discrepancies, distances, projections and the spanning tree.
//!
//! All take memory linear in the number of points. Discrepancies need points in the unit cube
//! (see [`Points::to_unit_cube`](crate::Points::to_unit_cube)); the rest measure them as given.
#![allow(clippy::needless_range_loop, reason = "see `geometry::lanes`")]

mod assess;
mod cluster_error;
pub(crate) mod columns;
pub(crate) mod definition;
pub(crate) mod discrepancy;
pub(crate) mod distance;
pub(crate) mod gradient;
pub(crate) mod inverse_sum;
pub(crate) mod kernel;
pub(crate) mod list;
pub(crate) mod maximin;
pub(crate) mod maxpro;
mod mst;
pub(crate) mod screen;
#[cfg(test)]
pub(crate) mod tests;

pub use assess::{assess, measure};
pub use cluster_error::cluster_error;
pub use discrepancy::{Discrepancy, discrepancy};
pub use distance::{DEFAULT_P, coverage, mesh_ratio, mindist, phi_p, reciprocal_distance};
pub(crate) use list::Criterion;
pub use list::Measure;
pub use maxpro::maxpro;
pub use mst::{SpanningTree, mst};
pub use screen::screen;
