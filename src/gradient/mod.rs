//! Criteria with their gradients, for any continuous optimiser.
//!
//! Each value is that of the function of the same name in [`criteria`](crate::criteria). Where a
//! criterion is infinite it has no gradient, and the result is
//! [`Error::Unsolvable`](crate::Error::Unsolvable).
//!
//! ```
//! use spacefilling::{Lhs, Points, criteria, gradient};
//!
//! let design = Lhs::new(20, 3).seed(1).run()?.points;
//! let found = gradient::maxpro(&design, 0.0)?;
//! let downhill = design.as_slice().iter().zip(&found.slopes).map(|(x, slope)| x - 1e-8 * slope);
//! assert!(criteria::maxpro(&Points::new(downhill.collect(), 3)?, 0.0)? < found.value);
//! # Ok::<(), spacefilling::Error>(())
//! ```

#[cfg(test)]
mod tests;

pub use crate::criteria::discrepancy::gradient as discrepancy;
pub use crate::criteria::gradient::Gradient;
pub use crate::criteria::maximin::{
    phi_p_gradient as phi_p, reciprocal_gradient as reciprocal_distance,
};
pub use crate::criteria::maxpro::gradient as maxpro;
