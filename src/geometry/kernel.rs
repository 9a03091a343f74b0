//! A function of two points that is built up one column at a time.

use crate::simd::Vector;

/// Which of a coordinate's two features a kernel reads.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reads {
    First,
    Both,
    /// The one in which the own point is larger, passed as the first of both points. The
    /// features of such a kernel must not depend on the column.
    Larger,
}

pub(crate) trait Kernel: Sync {
    const READS: Reads = Reads::First;
    /// Whether columns multiply; otherwise they add.
    const MULTIPLIES: bool = true;
    /// The value of a pair over no columns.
    const EMPTY: f64 = if Self::MULTIPLIES { 1.0 } else { 0.0 };

    /// What is stored of a coordinate, so that [`Kernel::fold`] has the least left to do.
    fn features(&self, column: usize, x: f64) -> [f64; 2];

    /// Takes one more column into the value of a pair.
    fn fold<V: Vector>(pair: V, own: [V; 2], other: [V; 2]) -> V;

    /// Which feature of the other point goes first.
    #[inline(always)]
    fn side<T: PartialOrd>(own: &[T; 2]) -> usize {
        usize::from(Self::READS == Reads::Larger && own[1] > own[0])
    }

    /// The value of two coordinates alone.
    #[inline(always)]
    fn of(&self, column: usize, x: f64, y: f64) -> f64 {
        let (own, other) = (self.features(column, x), self.features(column, y));
        // Not by indexing, which would keep a loop over this from being vectorised.
        let first = if Self::side(&own) == 1 { (own[1], other[1]) } else { (own[0], other[0]) };
        Self::fold(Self::EMPTY, [first.0, own[1]], [first.1, other[1]])
    }
}
