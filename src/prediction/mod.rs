//! The expected error of a model that is fitted at a design, and the search that lowers it.
#![allow(clippy::needless_range_loop, reason = "an iterator that is not inlined spills vectors")]

mod kernel;
mod matrix;
mod moves;
mod prior;
mod search;
mod slots;
#[cfg(test)]
mod tests;
mod variance;

pub(crate) use search::{Search, ensure_size};

use crate::criteria::definition::Kind;
use crate::error::Result;
use crate::points::Points;

/// Sets the columns that equalities decide, and says which rows are feasible.
pub(crate) type Admit<'a> = &'a dyn Fn(&mut Points) -> Result<Vec<bool>>;

/// Where the model will be asked to predict.
pub(crate) struct Inputs {
    pub kinds: Vec<Kind>,
    /// The columns that depend on each other. The others are independent and uniform.
    pub axes: Vec<usize>,
    /// Whole rows that stand for the joint distribution of the axes, if there are any.
    pub sample: Option<Points>,
}

impl Inputs {
    pub fn cube(d: usize) -> Self {
        Self { kinds: vec![Kind::Continuous; d], axes: Vec::new(), sample: None }
    }

    fn sample_of(&self, column: usize) -> Option<impl ExactSizeIterator<Item = f64> + Clone> {
        self.sample.as_ref().filter(|_| self.axes.contains(&column)).map(|rows| rows.column(column))
    }

    /// The part of the unit interval that a column reaches; never empty.
    fn range(&self, column: usize) -> [f64; 2] {
        let values = self.sample_of(column).filter(|_| self.kinds[column] == Kind::Continuous);
        let ends =
            values.map(|all| all.fold([1.0, 0.0], |[low, high], x| [x.min(low), x.max(high)]));
        ends.filter(|[low, high]| high - low > 1e-9).unwrap_or([0.0, 1.0])
    }
}

/// The expected mean squared error of a model that is fitted at `points`, in the unit cube.
///
/// The simulator is taken to be a smooth random function, in which main effects outweigh
/// interactions and low degrees outweigh high ones. The result is the share of its variance that
/// the best predictor leaves, so it lies between 0 and 1. The time grows with `n^3`.
///
/// ```
/// use spacefilling::{Lhs, prediction_error};
///
/// let (few, many) = (Lhs::new(10, 3).seed(1).run()?, Lhs::new(40, 3).seed(1).run()?);
/// assert!(prediction_error(&many.points)? < prediction_error(&few.points)? / 2.0);
/// # Ok::<(), spacefilling::Error>(())
/// ```
pub fn prediction_error(points: &Points) -> Result<f64> {
    points.ensure_in_unit_cube("points")?;
    error(points, &Inputs::cube(points.d()))
}

/// The share of the prior's variance that runs at `points` leave, averaged over the inputs.
pub(crate) fn error(points: &Points, inputs: &Inputs) -> Result<f64> {
    variance::Variance::new(inputs, points.n())?.left(points, None)
}
