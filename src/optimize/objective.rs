//! What a search needs to know of a criterion.

use crate::control::checkpoint;
use crate::criteria::Criterion;
use crate::error::{Error, Result};
use crate::points::Points;

/// Two rows trade their values in one column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Swap {
    /// The column.
    pub column: usize,
    /// The two rows, which differ.
    pub rows: [usize; 2],
}

impl Swap {
    /// Makes the swap, or takes it back.
    #[inline]
    pub(crate) fn apply(self, points: &mut Points) {
        let d = points.d();
        points.as_mut_slice().swap(self.rows[0] * d + self.column, self.rows[1] * d + self.column);
    }
}

/// A criterion of your own, to be minimised by [`OptimalLhs::run_with`](super::OptimalLhs::run_with).
///
/// [`value`](Self::value) is enough, and any `FnMut(&Points) -> f64` has it. Add the other two
/// methods to update a value in less time than it takes to compute one. Return your own errors
/// in [`Error::Callback`](crate::Error::Callback).
///
/// ```
/// use spacefilling::{OptimalLhs, Points};
///
/// let mut correlation = |x: &Points| x.rows().map(|r| (r[0] - 0.5) * (r[1] - 0.5)).sum::<f64>().abs();
/// let design = OptimalLhs::new(9, 2).seed(1).run_with(&mut correlation)?;
/// assert!(design.value < 1e-12);
/// # Ok::<(), spacefilling::Error>(())
/// ```
pub trait Objective {
    /// The value of `points`, which become the current design. It must not be NaN.
    fn value(&mut self, points: &Points) -> Result<f64>;

    /// The value of `swapped`, which is the current design after `swap`. The current design stays.
    fn propose(&mut self, swapped: &Points, swap: Swap) -> Result<f64> {
        let _ = swap;
        self.value(swapped)
    }

    /// Makes the latest proposal, worth `proposed`, the current design.
    ///
    /// Returns its value, which may correct `proposed` for the rounding that updates gather.
    fn accept(&mut self, swapped: &Points, swap: Swap, proposed: f64) -> Result<f64> {
        let _ = (swapped, swap);
        Ok(proposed)
    }
}

impl<F: FnMut(&Points) -> f64> Objective for F {
    fn value(&mut self, points: &Points) -> Result<f64> {
        Ok(self(points))
    }
}

/// What a search minimises.
pub(crate) enum Goal<'a> {
    BuiltIn(Criterion),
    Own(Checked<'a>),
}

impl<'a> Goal<'a> {
    pub fn own(objective: &'a mut dyn Objective) -> Self {
        Self::Own(Checked(objective))
    }

    pub fn criterion(&self) -> Option<Criterion> {
        if let Self::BuiltIn(criterion) = self { Some(*criterion) } else { None }
    }

    pub fn reborrow(&mut self) -> Goal<'_> {
        match self {
            Self::BuiltIn(criterion) => Goal::BuiltIn(*criterion),
            Self::Own(Checked(objective)) => Goal::own(*objective),
        }
    }
}

/// A user's objective, which may be slow, and whose NaN would pass every comparison unnoticed.
pub(crate) struct Checked<'a>(&'a mut dyn Objective);

fn not_nan(value: f64) -> Result<f64> {
    if value.is_nan() {
        Err(Error::invalid("criterion", "return a number", "NaN"))
    } else {
        Ok(value)
    }
}

impl Objective for Checked<'_> {
    fn value(&mut self, points: &Points) -> Result<f64> {
        checkpoint()?;
        not_nan(self.0.value(points)?)
    }

    fn propose(&mut self, swapped: &Points, swap: Swap) -> Result<f64> {
        checkpoint()?;
        not_nan(self.0.propose(swapped, swap)?)
    }

    fn accept(&mut self, swapped: &Points, swap: Swap, proposed: f64) -> Result<f64> {
        not_nan(self.0.accept(swapped, swap, proposed)?)
    }
}

/// How far `value` lies above `current`; zero, not NaN, if both are infinite.
pub(super) fn rise(current: f64, value: f64) -> f64 {
    if value == current { 0.0 } else { value - current }
}
