//! The orthogonal Latin hypercubes of Sun, Liu and Lin (2009, 2010).
//!
//! With `m` a power of two, they have `m` columns and a multiple of `2 m` rows, or one more.

use crate::points::Points;
use crate::rng::Rng;

/// The values of each column of `points` in the order of a random choice of those columns, if
/// there are enough of them.
pub(in crate::optimize) fn orthogonal(points: &Points, rng: &mut Rng) -> Option<Points> {
    let (n, d, half) = (points.n(), points.d(), points.n() / 2);
    let m = half & half.wrapping_neg();
    if m < d {
        return None;
    }
    let (mut columns, mut values) = (Vec::from_iter(0..m), vec![0.0; n * d]);
    rng.shuffle(&mut columns);
    for (k, &column) in columns[..d].iter().enumerate() {
        let sorted = points.sorted_column(k);
        // The centre, unless the loop writes over it.
        values[half * d + k] = sorted[half];
        for row in 0..half {
            let above = n - half + (row ^ column);
            let rank = if is_negative(m, row % m, column) { n - 1 - above } else { above };
            values[row * d + k] = sorted[rank];
            values[(n - 1 - row) * d + k] = sorted[n - 1 - rank];
        }
    }
    Some(Points::trusted(values, d))
}

/// The signs double as `[[S, -S*], [S, S*]]`, where `*` negates the upper half of the rows.
fn is_negative(m: usize, row: usize, column: usize) -> bool {
    if m <= 2 {
        return row & column == 1;
    }
    let half = m / 2;
    let flips = column >= half && (row % half < half / 2) != (row < half);
    is_negative(half, row % half, column % half) != flips
}
