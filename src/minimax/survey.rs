//! What the places that are far from a design ask of it.

use crate::points::Points;

/// A place whose weight is below `exp(-NEGLIGIBLE)` of the largest is passed over.
const NEGLIGIBLE: f64 = 12.0;

/// One of the conditions that fix a vertex of a run's Voronoi cell.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    /// It is as far from this other run.
    Run(usize),
    /// It lies on a face of the cube: twice the column, plus one for the upper face.
    Face(usize),
}

/// Gathers the largest distance, and the gradient of the sum of `distance^power` over the places.
pub(super) struct Survey<'a> {
    pub points: &'a Points,
    /// Of squared distances.
    pub largest: f64,
    /// For each run, the weighted sum of the ways to its places, and the sum of the weights.
    pub pulls: Vec<f64>,
    pub weights: Vec<f64>,
    /// The squared distance that has a weight of one, and half the power.
    weighting: Option<[f64; 2]>,
    floor: f64,
    system: Vec<f64>,
}

impl<'a> Survey<'a> {
    /// For the largest distance alone.
    pub fn new(points: &'a Points) -> Self {
        let (pulls, weights, system) = (Vec::new(), Vec::new(), Vec::new());
        Self { points, largest: 0.0, pulls, weights, weighting: None, floor: 0.0, system }
    }

    /// `usual` is about the largest squared distance.
    pub fn weighted(points: &'a Points, usual: f64, power: f64) -> Self {
        Self {
            pulls: vec![0.0; points.as_slice().len()],
            weights: vec![0.0; points.n()],
            weighting: Some([usual, power / 2.0]),
            floor: usual * libm::exp(-2.0 * NEGLIGIBLE / power),
            ..Self::new(points)
        }
    }

    /// Up to this squared distance, a place changes nothing.
    pub fn floor(&self) -> f64 {
        if self.weighting.is_some() { self.floor.min(self.largest) } else { self.largest }
    }

    /// Takes a place whose nearest run is `run`. With `sides`, it is a vertex that moves with them.
    pub fn add(&mut self, place: &[f64], squared: f64, run: usize, sides: &[Side]) {
        self.largest = self.largest.max(squared);
        let Some([usual, power]) = self.weighting.filter(|_| squared > self.floor) else { return };
        let weight = libm::exp((power * libm::log(squared / usual)).min(NEGLIGIBLE));
        let others = sides.iter().filter_map(|side| match *side {
            Side::Run(other) => Some(other),
            Side::Face(_) => None,
        });
        let mut left = 1.0;
        let count = self.solve_shares(place, run, sides, others.clone());
        for (at, other) in others.enumerate() {
            let share = self.system[at * (count + 1) + count];
            left -= share;
            self.pull(other, place, weight, share);
        }
        self.pull(run, place, weight, left);
    }

    /// A share outside 0 to 1 means that the vertex is no local maximum: a farther one lies near.
    fn pull(&mut self, run: usize, place: &[f64], weight: f64, share: f64) {
        let (weight, d) = (if share > 0.0 { weight * share.min(1.0) } else { 0.0 }, place.len());
        self.weights[run] += weight;
        for ((pull, x), to) in self.pulls[run * d..].iter_mut().zip(self.points.row(run)).zip(place)
        {
            *pull += weight * (to - x);
        }
    }

    /// A vertex's distance changes with each of its runs by that run's barycentric coordinate, in
    /// the columns that no face fixes. Leaves those of `others` in the last column of `system`.
    fn solve_shares(
        &mut self,
        place: &[f64],
        run: usize,
        sides: &[Side],
        others: impl Iterator<Item = usize> + Clone,
    ) -> usize {
        let (count, points, system) = (others.clone().count(), self.points, &mut self.system);
        let width = count + 1;
        system.clear();
        let is_free =
            |k: &usize| !sides.iter().any(|side| matches!(side, Side::Face(f) if f / 2 == *k));
        for k in (0..place.len()).filter(is_free).take(count) {
            system.extend(others.clone().map(|other| points[(other, k)] - points[(run, k)]));
            system.push(place[k] - points[(run, k)]);
        }
        // Gauss-Jordan. A singular system gives NaN, which is no share.
        system.resize(count * width, 0.0);
        for k in 0..count {
            let size = |row: &usize| system[row * width + k].abs().to_bits();
            let pivot = (k..count).max_by_key(size).unwrap_or(k);
            let scale = system[pivot * width + k].recip();
            for at in k..width {
                system.swap(k * width + at, pivot * width + at);
                system[k * width + at] *= scale;
            }
            for row in (0..count).filter(|&row| row != k) {
                let factor = system[row * width + k];
                (k..width)
                    .for_each(|at| system[row * width + at] -= factor * system[k * width + at]);
            }
        }
        count
    }
}
