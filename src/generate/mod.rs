//! Designs made from nothing but a size and a seed.

mod best_of;
mod clustering;
mod dmax;
mod factorial;
mod faure;
pub(crate) mod lhs;
mod sobol;
mod strauss;

pub use best_of::{BestOf, Draw, Generator};
pub use clustering::{ClusterDesign, Clustering};
pub use dmax::{Dmax, DmaxDesign};
pub use factorial::factorial;
pub use faure::Faure;
pub use lhs::{Lhs, Sample};
pub use sobol::sobol;
pub use strauss::{Strauss, StraussDesign};
