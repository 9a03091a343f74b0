//! L-BFGS-B within the unit cube.

use std::cell::RefCell;

use basin::{BoxBounds, ConstraintDescription, ConstraintSet, Executor, FirstOrderState, Lbfgsb};

use crate::criteria::gradient::Gradient;
use crate::error::{Error, Result};
use crate::points::Points;

/// The first step moves no coordinate by more than this share of the mean gap in a column.
const FIRST_STEP: f64 = 0.1;
/// A descent ends when a whole round gains less than this, and a round when an iteration does.
const ROUND_GAIN: f64 = 1e-5;
const ITERATION_GAIN: f64 = 1e-8;

pub(super) trait Smooth {
    /// `None` where the value or the gradient is not finite.
    fn evaluate(&mut self, points: &Points) -> Result<Option<Gradient>>;

    /// Sees the lowest point after each iteration, and says whether to go on.
    fn proceed(&mut self, points: &Points) -> Result<bool>;
}

/// The lowest point that is met. Gains are shares of the value if `relative`, and else absolute.
///
/// A kink or a wall can end L-BFGS-B early, so it starts afresh for as long as that helps.
pub(super) fn descend(smooth: &mut dyn Smooth, start: Points, relative: bool) -> Result<Points> {
    let Some(gradient) = smooth.evaluate(&start)? else { return Ok(start) };
    let lowest = RefCell::new(Lowest { smooth, points: start, gradient });
    while round(&lowest, relative)? {}
    Ok(lowest.into_inner().points)
}

struct Lowest<'a> {
    smooth: &'a mut dyn Smooth,
    points: Points,
    gradient: Gradient,
}

/// Says whether another round may help.
fn round(lowest: &RefCell<Lowest>, relative: bool) -> Result<bool> {
    let (start, Gradient { value: origin, slopes }) =
        (lowest.borrow().points.clone(), lowest.borrow().gradient.clone());
    let steepest = slopes.iter().fold(0.0, |most, slope| slope.abs().max(most));
    if steepest == 0.0 {
        return Ok(false);
    }
    let unit = match origin {
        _ if !relative => 1.0,
        0.0 => steepest,
        _ => origin.abs(),
    };
    // The first step is the gradient itself, which would throw points against the faces. The
    // variables are scaled to shorten it, by a power of two so that the faces stay exact.
    let shrink = FIRST_STEP / start.n() as f64 / (steepest / unit).clamp(1e-100, 1e100);
    let scale = libm::exp2((libm::log2(shrink) / 2.0).floor());
    let bounds = [0.0, scale.recip()].map(|end| vec![end; slopes.len()]);
    let variables = FirstOrderState::new(start.scaled(scale.recip()).into_vec());
    let solver = Lbfgsb::new().with_m_capacity(10).with_absolute_projected_gradient_tolerance(0.0);
    let problem = Scaled { lowest, origin, unit, scale, bounds };
    let mut stepper = Executor::new(problem, solver, variables)
        .max_iter(u64::MAX)
        .into_stepper()
        .map_err(cause)?;
    let mut before = origin;
    loop {
        let has_stopped = stepper.step().map_err(cause)?.report().is_some();
        let Lowest { smooth, points, gradient } = &mut *lowest.borrow_mut();
        if gradient.value < before && !smooth.proceed(points)? {
            return Ok(false);
        }
        if has_stopped || before - gradient.value <= ITERATION_GAIN * unit {
            return Ok(origin - gradient.value > ROUND_GAIN * unit);
        }
        before = gradient.value;
    }
}

fn cause(error: basin::ConstraintSolveError<Error>) -> Error {
    match error {
        basin::ConstraintSolveError::Evaluation(ours) => ours,
        other => Error::Unsolvable(other.to_string()),
    }
}

/// The problem as the solver sees it: it starts at zero, and its variables are divided by `scale`.
struct Scaled<'r, 'a> {
    lowest: &'r RefCell<Lowest<'a>>,
    origin: f64,
    unit: f64,
    scale: f64,
    bounds: [Vec<f64>; 2],
}

impl basin::Gradient for Scaled<'_, '_> {
    type Gradient = Vec<f64>;

    fn gradient(&self, variables: &Vec<f64>) -> Result<Vec<f64>> {
        Ok(self.cost_and_gradient(variables)?.1)
    }

    fn cost_and_gradient(&self, variables: &Vec<f64>) -> Result<(f64, Vec<f64>)> {
        let lowest = &mut *self.lowest.borrow_mut();
        let values = variables.iter().map(|x| (x * self.scale).clamp(0.0, 1.0)).collect();
        let scaled = |found: &Gradient, by: f64| found.slopes.iter().map(|x| x * by).collect();
        if let Ok(points) = Points::new(values, lowest.points.d())
            && let Some(found) = lowest.smooth.evaluate(&points)?
        {
            let answer =
                ((found.value - self.origin) / self.unit, scaled(&found, self.scale / self.unit));
            if found.value < lowest.gradient.value {
                (lowest.points, lowest.gradient) = (points, found);
            }
            return Ok(answer);
        }
        // A finite wall, from which the line search backs away; infinity would end it.
        Ok((1.0, scaled(&lowest.gradient, -self.scale / self.unit)))
    }
}

impl basin::CostFunction for Scaled<'_, '_> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = Error;

    fn cost(&self, variables: &Vec<f64>) -> Result<f64> {
        Ok(basin::Gradient::cost_and_gradient(self, variables)?.0)
    }
}

impl basin::Constraints for Scaled<'_, '_> {
    type Set = ConstraintSet<BoxBounds<Vec<f64>>>;

    fn constraints(&self) -> <Self::Set as ConstraintDescription>::Borrowed<'_> {
        let [lower, upper] = &self.bounds;
        ConstraintSet::new().with_bounds(BoxBounds::new(Some(lower), Some(upper)))
    }
}
