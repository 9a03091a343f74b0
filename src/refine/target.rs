//! What a refinement judges a design by, and the smooth functions that it descends to get there.

use crate::control::{checkpoint, unreported};
use crate::criteria::definition::Definition;
use crate::criteria::gradient::Gradient;
use crate::criteria::list::with_definition;
use crate::criteria::{self, Criterion};
use crate::error::{Error, Result, ensure};
use crate::points::Points;

/// A criterion of your own, to be minimised by [`Refine::run_with`](super::Refine::run_with).
///
/// [`value`](Self::value) is enough, and any `FnMut(&Points) -> f64` has it. Where it is infinite
/// or NaN, the search steps back. Return your own errors in [`Error::Callback`].
pub trait Differentiable {
    /// The value of points in the unit cube.
    fn value(&mut self, points: &Points) -> Result<f64>;

    /// The value, and its derivatives in the order of [`Points::as_slice`].
    ///
    /// The default takes `n d` differences, without leaving the cube.
    fn gradient(&mut self, points: &Points) -> Result<(f64, Vec<f64>)> {
        differences(|points| self.value(points), points)
    }
}

impl<F: FnMut(&Points) -> f64> Differentiable for F {
    fn value(&mut self, points: &Points) -> Result<f64> {
        Ok(self(points))
    }
}

pub(crate) fn differences(
    mut function: impl FnMut(&Points) -> Result<f64>,
    points: &Points,
) -> Result<(f64, Vec<f64>)> {
    let (value, mut moved) = (function(points)?, points.clone());
    let mut slopes = vec![0.0; points.as_slice().len()];
    for (at, &x) in points.as_slice().iter().enumerate().filter(|_| value.is_finite()) {
        checkpoint()?;
        let to = x + f64::EPSILON.sqrt().copysign(0.5 - x);
        moved.as_mut_slice()[at] = to;
        slopes[at] = (function(&moved)? - value) / (to - x);
        moved.as_mut_slice()[at] = x;
    }
    Ok((value, slopes))
}

pub(crate) enum Target<'a> {
    BuiltIn { criterion: Criterion, delta: f64 },
    Own(&'a mut dyn Differentiable),
}

impl Target<'_> {
    pub fn value(&mut self, points: &Points) -> Result<f64> {
        checkpoint()?;
        unreported(|| match self {
            Self::BuiltIn { delta, .. } if *delta > 0.0 && points.n() > 1 => {
                criteria::maxpro(points, *delta)
            }
            Self::BuiltIn { criterion, .. } => criterion.value(points),
            Self::Own(function) => function.value(points),
        })
    }

    /// What is lower for a better design; NaN is worst.
    pub fn cost(&self, value: f64) -> f64 {
        match self {
            _ if value.is_nan() => f64::INFINITY,
            Self::BuiltIn { criterion, .. } if criterion.higher_is_better() => -value,
            _ => value,
        }
    }

    /// What is descended, unless it is not finite: a user's function itself, and of a criterion
    /// the logarithm, which has no scale.
    pub fn smooth(&mut self, points: &Points) -> Result<Option<Gradient>> {
        checkpoint()?;
        let (value, slopes) = match *self {
            Self::Own(ref mut function) => function.gradient(points)?,
            Self::BuiltIn { criterion, delta } => {
                let (value, slopes) = match unreported(|| gradient(criterion, delta, points)) {
                    Ok(Some(Gradient { value, slopes })) => (value, slopes),
                    Ok(None) => differences(|points| self.value(points), points)?,
                    Err(Error::Unsolvable(_)) => return Ok(None),
                    Err(other) => return Err(other),
                };
                let signed = self.cost(value);
                (self.cost(libm::log(value)), slopes.iter().map(|slope| slope / signed).collect())
            }
        };
        let rule = format_args!("have {} values", points.as_slice().len());
        ensure(slopes.len() == points.as_slice().len(), "gradient", rule, slopes.len())?;
        let is_finite = value.is_finite() && slopes.iter().all(|slope| slope.is_finite());
        Ok(is_finite.then_some(Gradient { value, slopes }))
    }
}

fn gradient(criterion: Criterion, delta: f64, points: &Points) -> Result<Option<Gradient>> {
    if delta > 0.0 {
        return criteria::maxpro::gradient(points, delta).map(Some);
    }
    with_definition!(criterion, definition => definition.gradient(points))
}
