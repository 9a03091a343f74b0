//! What a criterion must say of itself to work in every search.
//!
//! A search sees a criterion as an energy: a sum of one term for each pair of rows, and perhaps
//! of terms for each row.

use super::gradient::Gradient;
use crate::error::Result;
use crate::geometry::Kernel;
use crate::points::Points;
use crate::simd::Vector;

/// The values that a column takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Continuous,
    Ordered {
        levels: usize,
    },
    #[cfg_attr(not(feature = "python"), allow(dead_code, reason = "only spaces have categories"))]
    Nominal {
        levels: usize,
    },
}

pub(crate) trait Energy: Send + 'static {
    type Kernel: Kernel;
    const HAS_ROW_TERMS: bool = false;

    fn kernel(&self) -> &Self::Kernel;

    /// Each row adds two products over its columns, of these factors, by [`row_weights`].
    fn row_factors(&self, _x: f64) -> [f64; 2] {
        [1.0; 2]
    }
}

/// The weights of a row's two products beside a weight of one for each pair.
#[inline]
pub(crate) fn row_weights(n: usize) -> [f64; 2] {
    [0.5, -(n as f64)]
}

/// The energy that gives a criterion to full precision.
pub(crate) trait Definition: Energy + Sized {
    /// The form that the default search follows; often `Self`.
    type Separable: Separable;
    /// The form for columns that repeat values; `Self` if there is none.
    type Mixed: Definition;

    /// From the kernel's values. Four at once hide the latency of each.
    fn terms<V: Vector>(&self, pairs: [V; 4]) -> [V; 4];
    /// The energy of `points`. It may also fit the scale of the terms to them.
    fn total(&mut self, points: &Points) -> Result<f64>;
    fn criterion(&self, energy: f64, n: usize, d: usize) -> f64;
    fn separable(self) -> Self::Separable;

    fn value(mut self, points: &Points) -> Result<f64> {
        let total = self.total(points)?;
        Ok(self.criterion(total, points.n(), points.d()))
    }

    /// The criterion with its gradient. Without one, a refinement takes differences.
    fn gradient(&self, _points: &Points) -> Result<Option<Gradient>> {
        Ok(None)
    }

    fn higher_is_better(&self) -> bool {
        false
    }

    /// For columns of these kinds, whose values stretch over these spans.
    fn mixed(&self, _kinds: &[Kind], _spans: &[f64]) -> Option<Self::Mixed> {
        None
    }

    /// For an energy that a few terms can hold nearly all of, the logarithm of a ratio that counts
    /// as a large change. Other energies are judged by their differences.
    fn log_unit(&self) -> Option<f64> {
        None
    }

    /// Lets a steep energy start soft and sharpen, while the rows from `first_free` on move freely.
    fn sharpen(&mut self, _points: &Points, _first_free: usize, _progress: f64) {}
}

/// An energy whose pair term is a factor of one column times a weight of all the others.
pub(crate) trait Separable: Energy {
    /// Whether it is the criterion's own energy, or only stands in for it.
    const IS_EXACT: bool = true;
    /// With more columns, a product may leave the range of single precision.
    const MOST_SINGLE_COLUMNS: usize = 40;

    /// From the kernel's value in the one column.
    fn factor<V: Vector>(&self, pair: V) -> V;

    /// From the kernel's value over the other columns.
    #[inline(always)]
    fn weight<V: Vector>(&self, pair: V) -> V {
        self.factor(pair)
    }

    /// How much a pair counts beside one that shares no group. Each of its groups is given by how
    /// many times larger the design is, and by its share: the whole design has a share of one.
    fn emphasis(&mut self, groups: &[[f64; 2]], d: usize) -> f64 {
        let weight = |&[ratio, share]: &[f64; 2]| share * libm::pow(ratio, self.growth(d));
        // Any more could take a weight beyond single precision.
        1.0 + groups.iter().map(weight).sum::<f64>().min(1e9)
    }

    /// The power of `n` by which the energy of a good design grows; by default, as the pairs do.
    fn growth(&self, _d: usize) -> f64 {
        2.0
    }

    /// The [`weight`](Self::weight) of a pair with this emphasis.
    #[inline(always)]
    fn emphasised<V: Vector>(&self, pair: V, emphasis: V) -> V {
        self.weight(pair) * emphasis
    }

    /// Lets an energy that stands in for a criterion follow the search.
    fn retune(&mut self, _points: &Points, _progress: f64) {}

    /// The mean factor of two values whose difference modulo one is `t`, in a design like `start`.
    fn shift_average(&self, _start: &Points) -> impl Fn(f64) -> f64 {
        over_shifts(|gap| self.factor(self.kernel().of(0, 0.0, gap)))
    }
}

/// A difference of `t` modulo one is a gap of `t`, unless it wraps around.
pub(super) fn over_shifts(of_gap: impl Fn(f64) -> f64) -> impl Fn(f64) -> f64 {
    move |t| (1.0 - t) * of_gap(t) + t * of_gap(1.0 - t)
}
