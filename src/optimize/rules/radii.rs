//! Keeps the rows of a small design off one sphere about the centre.
//!
//! Pair criteria put them there, and a model then cannot tell a bowl from a constant.

use super::guard::Rule;
use crate::criteria::definition::Kind;
use crate::optimize::objective::Swap;
use crate::points::Points;

/// The variance of the squared radii, against a random Latin hypercube's. Left alone, MaxPro gives
/// about 0.4. At 0.7, kriging still missed a bowl at 30 x 6; this costs MaxPro about 3%.
const LEAST_VARIANCE: f64 = 0.9;

pub(super) struct Radii {
    counts: Vec<bool>,
    /// Each row's squared distance from the centre, in the continuous columns, less the mean.
    squares: Vec<f64>,
    /// How far the sum of their squares is above the least that is allowed, which is `least`.
    slack: f64,
    least: f64,
}

fn square(x: f64) -> f64 {
    (x - 0.5) * (x - 0.5)
}

impl Radii {
    pub fn new(points: &Points, kinds: &[Kind]) -> Self {
        let counts: Vec<_> = kinds.iter().map(|&kind| kind == Kind::Continuous).collect();
        let (mut squares, mut expected) = (vec![0.0; points.n()], 0.0);
        for column in (0..points.d()).filter(|&column| counts[column]) {
            let mean = points.column(column).map(square).sum::<f64>() / points.n() as f64;
            for (sum, x) in squares.iter_mut().zip(points.column(column)) {
                *sum += square(x) - mean;
                expected += (square(x) - mean) * (square(x) - mean);
            }
        }
        let least = LEAST_VARIANCE * expected;
        let slack = squares.iter().map(|square| square * square).sum::<f64>() - least;
        Self { counts, squares, slack, least }
    }

    /// What the first row gains, and the change of the slack.
    fn change(&self, points: &Points, Swap { column, rows: [a, b] }: Swap) -> (f64, f64) {
        let gain = square(points[(b, column)]) - square(points[(a, column)]);
        let gain = if self.counts[column] { gain } else { 0.0 };
        (gain, 2.0 * gain * (self.squares[a] - self.squares[b] + gain))
    }
}

impl Rule for Radii {
    fn allows(&self, points: &Points, swap: Swap) -> bool {
        self.change(points, swap).1 >= -self.slack.max(0.0)
    }

    fn make(&mut self, points: &Points, swap: Swap) {
        let (gain, change) = self.change(points, swap);
        self.squares[swap.rows[0]] += gain;
        self.squares[swap.rows[1]] -= gain;
        self.slack += change;
    }

    fn miss(&self) -> f64 {
        (-self.slack - 1e-9 * self.least).max(0.0)
    }
}
