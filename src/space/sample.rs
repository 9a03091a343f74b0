//! Random points of a space.

use super::definition::{MISSING, Space};
use super::pool::{LEAST_POOL, feasible_rows};
use super::region::Region;
use crate::error::Result;
use crate::points::Points;
use crate::rng::Rng;

impl Space {
    /// Random feasible points in the unit cube, by the space's own distribution.
    pub(crate) fn sample(&self, count: usize, seed: u64) -> Result<Points> {
        let (d, rng) = (self.d(), &mut Rng::new(seed));
        Points::ensure_size(count, d, 64)?;
        let mut rows = Vec::from_iter((0..count * d).map(|_| rng.uniform()));
        if let Some(correlation) = &self.correlation {
            self.ensure_free_to_correlate()?;
            correlation.mix(&mut rows, d, false);
        }
        if self.is_constrained() {
            let independent = self.independent();
            let region = Region::new(&independent, false)?;
            let pool = feasible_rows(&region, count.max(LEAST_POOL), rng)?;
            let mut places = Vec::from_iter(pool.rows());
            rng.shuffle(&mut places);
            region.overwrite(&mut rows, places.into_iter().cycle());
        }
        let mut points = Points::trusted(rows, d);
        let present = self.present(&points, &Vec::from_iter(0..d))?;
        for (at, x) in points.as_mut_slice().iter_mut().enumerate() {
            *x = if present[at] { self.factors[at % d].snapped(*x) } else { MISSING };
        }
        Ok(points)
    }
}
