//! New places for one or two rows, in the columns that the constraints read.

use crate::optimize::problem::{Axis, Kind};
use crate::points::{Points, centre, stratum};
use crate::rng::Rng;

/// Proposals that wait for the region's verdict. Each replaces all of a row's values on the axes,
/// so it stays feasible whatever happens to that row in the meantime.
#[derive(Default)]
pub(super) struct Batch {
    /// The rows of each proposal; the same twice if there is one.
    pub rows: Vec<[usize; 2]>,
    /// The values on the axes, for each row of each proposal.
    pub places: Vec<f64>,
}

pub(super) struct Proposer<'a> {
    pub axes: &'a [Axis],
    pub kinds: &'a [Kind],
    pub spans: &'a [f64],
    /// Feasible rows.
    pub pool: &'a Points,
    pub first_free: usize,
}

impl Proposer<'_> {
    pub fn propose(&self, points: &Points, progress: f64, batch: &mut Batch, rng: &mut Rng) {
        let free = points.n() - self.first_free;
        let row = self.first_free + rng.below(free);
        let (start, width) = (batch.places.len(), self.axes.len());
        let choice = rng.uniform();
        let source = if choice < 0.08 { self.any_of_pool(rng) } else { points.row(row) };
        batch.places.extend(self.axes.iter().map(|axis| source[axis.column]));
        let mut partner = row;
        // Steps come in many sizes, from the gap between neighbours down, and ever smaller.
        let reach = f64::min(1.0, 2.0 * libm::pow(free as f64, -(width as f64).recip()));
        let size = reach * libm::exp2(-rng.uniform() * (3.0 + 7.0 * progress));
        let step = size * (2.0 * rng.uniform() - 1.0);
        let place = &mut batch.places[start..];
        match choice {
            // A jump reaches the parts of a region that are not joined.
            ..0.08 => {}
            ..0.25 if free > 1 && width > 1 => {
                partner =
                    self.first_free + (row - self.first_free + 1 + rng.below(free - 1)) % free;
                batch.places.extend(self.axes.iter().map(|axis| points[(partner, axis.column)]));
                let axis = start + rng.below(width);
                batch.places.swap(axis, axis + width);
            }
            // The difference of two feasible rows follows the shape of a thin region.
            ..0.45 => {
                let (from, to) = (self.any_of_pool(rng), self.any_of_pool(rng));
                for (x, axis) in place.iter_mut().zip(self.axes) {
                    *x = self.settle(axis, *x + 2.0 * step * (to[axis.column] - from[axis.column]));
                }
            }
            // Two columns at once slide along a slanted face, such as those of a simplex.
            ..0.65 if width > 1 => {
                let (first, second) = rng.distinct_pair(width);
                let ratio = if rng.below(2) == 0 { -1.0 } else { 4.0 * rng.uniform() - 2.0 };
                self.shift(place, first, step, rng);
                self.shift(place, second, ratio * step, rng);
            }
            _ => self.shift(place, rng.below(width), step, rng),
        }
        batch.rows.push([row, partner]);
    }

    fn any_of_pool(&self, rng: &mut Rng) -> &[f64] {
        self.pool.row(rng.below(self.pool.n()))
    }

    fn shift(&self, place: &mut [f64], index: usize, step: f64, rng: &mut Rng) {
        let (axis, x) = (&self.axes[index], place[index]);
        let step = step * self.spans[axis.column];
        let moved = match self.kinds[axis.column] {
            Kind::Continuous => x + step,
            Kind::Ordered { levels } if rng.below(4) > 0 => {
                x + step.abs().max((levels as f64).recip()).copysign(step)
            }
            _ => rng.uniform(),
        };
        place[index] = self.settle(axis, moved);
    }

    /// The nearest value that the axis has.
    fn settle(&self, axis: &Axis, x: f64) -> f64 {
        let x = x.max(axis.limits[0]).min(axis.limits[1]);
        match self.kinds[axis.column] {
            Kind::Continuous => x,
            Kind::Ordered { levels } | Kind::Nominal { levels } => {
                centre(stratum(x, levels), levels)
            }
        }
    }
}
