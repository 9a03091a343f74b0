//! The inner loops of the surrogate models. The models themselves are in the Python package.

#[cfg(feature = "python")]
pub(crate) mod anova;
pub(crate) mod correlation;
mod kernels;
mod knots;
pub(crate) mod mars;
