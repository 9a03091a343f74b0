//! Better designs by swapping two values within a column, which keeps each column's values.
//!
//! Start from [`OptimalLhs`]. Each [`Criterion`], and any [`Objective`] of your own, works with
//! the default search and with each published [`Method`].

mod builder;
mod columns;
mod decorrelate;
mod grouped_objective;
mod objective;
pub(crate) mod outcome;
mod pair_objective;
pub(crate) mod problem;
mod published;
mod region;
mod repair;
pub(crate) mod rules;
pub(crate) mod search;
#[cfg(test)]
mod tests;
mod tuned;
mod walk;
mod whole;

pub use builder::OptimalLhs;
pub(crate) use objective::Goal;
pub use objective::{Objective, Swap};
pub use outcome::OptimizedDesign;
pub(crate) use pair_objective::objective_of;
pub use published::{Annealing, Ese, Exchange, Method, Profile};

pub use crate::criteria::list::Criterion;
