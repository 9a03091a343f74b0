//! The nearest optimum of the minimum distance, by a quadratic penalty.
//!
//! The points are the centres of soft spheres, whose squared diameter `q` is a variable too.
//! `overlaps - pressure * q` is minimised at ever lower pressures, where `overlaps` sums the
//! squares of `q - distance^2` and of the steps out of the cube. As the pressure falls, `q` falls
//! to the squared minimum distance.

use super::lbfgs::{Smooth, dot, minimize};
use crate::control::checkpoint;
use crate::driver::Clock;
use crate::error::Result;
use crate::geometry::squared_distance;

/// The gradient, as a share of the force in a contact, and the iterations that end a descent.
/// The second pair is for overlaps below `HARD`, where the result may be kept.
const STOPS: [(f64, usize); 2] = [(1e-2, 250), (1e-4, 3000)];
const HARD: f64 = 1e-4;

pub(super) struct Spheres {
    d: usize,
    clock: Clock,
    /// `q` where the descent began; the last variable is the change from it, in units of `scale`.
    origin: f64,
    scale: f64,
    pressure: f64,
    /// The descent ends at a squared gradient below this, or with no iterations left.
    tolerance: f64,
    iterations: usize,
    /// The first coordinates of the pairs that were closer than `reach` at the places `anchors`.
    pairs: Vec<[usize; 2]>,
    anchors: Vec<f64>,
    reach: f64,
}

impl Spheres {
    pub fn new(d: usize, clock: Clock) -> Self {
        let (pairs, anchors) = (Vec::new(), Vec::new());
        let [origin, scale, pressure, tolerance, reach] = [0.0; 5];
        Self { d, clock, origin, scale, pressure, tolerance, iterations: 0, pairs, anchors, reach }
    }

    /// Lets `x` settle, from about this `distance`, where spheres overlap by about this share of
    /// their diameter. Gives the minimum distance that no overlap would leave, by extrapolation;
    /// that errs on the high side, since contacts only open on the way.
    pub fn settle(&mut self, x: &mut Vec<f64>, distance: f64, overlap: f64) -> Result<f64> {
        let (size, contacts) = (x.len(), x.len() as f64);
        self.origin = distance * distance * (1.0 + 2.0 * overlap);
        self.scale = (8.0 * self.origin / contacts).sqrt();
        self.pressure = 4.0 * overlap * self.origin * contacts;
        let (share, iterations) = STOPS[usize::from(overlap <= HARD)];
        let force = share * 8.0 * overlap * self.origin * distance;
        (self.tolerance, self.iterations) = (contacts * force * force, iterations);
        x.push(0.0);
        let value = minimize(self, x, overlap * distance)?;
        let change = self.scale * x[size];
        x.truncate(size);
        Ok((self.origin - change - 2.0 * value / self.pressure).max(0.0).sqrt())
    }

    #[inline(always)]
    fn list_pairs(&mut self, x: &[f64], diameter: f64, d: usize) -> Result<()> {
        let moves = x.chunks_exact(d).zip(self.anchors.chunks_exact(d));
        let most =
            moves.map(|(a, b)| squared_distance(a, b)).fold(0.0, |a, b| if b > a { b } else { a });
        if diameter + 2.0 * most.sqrt() < self.reach {
            return Ok(());
        }
        self.reach = diameter * (1.0 + 1.0 / d as f64);
        x.clone_into(&mut self.anchors);
        self.pairs.clear();
        for (i, point) in x.chunks_exact(d).enumerate() {
            if i % 256 == 255 {
                checkpoint()?;
            }
            for (j, other) in x[..i * d].chunks_exact(d).enumerate() {
                if squared_distance(point, other) < self.reach * self.reach {
                    self.pairs.push([i * d, j * d]);
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn value(&mut self, x: &[f64], slopes: &mut [f64], d: usize) -> Result<f64> {
        let (x, change) = (&x[..x.len() - 1], self.scale * x[x.len() - 1]);
        // Far larger spheres would put all pairs on the list.
        if change.abs() > self.origin {
            return Ok(f64::INFINITY);
        }
        let (q, stiffness) = (self.origin + change, 8.0 * self.origin);
        self.list_pairs(x, q.sqrt(), d)?;
        for (slope, x) in slopes.iter_mut().zip(x) {
            *slope = 2.0 * stiffness * (x - x.clamp(0.0, 1.0));
        }
        let mut squares = dot(&slopes[..x.len()], &slopes[..x.len()]) / (4.0 * stiffness);
        let mut sum = 0.0;
        for &[i, j] in &self.pairs {
            let (a, b) = (&x[i..i + d], &x[j..j + d]);
            let overlap = (q - squared_distance(a, b)).max(0.0);
            (sum, squares) = (sum + overlap, squares + overlap * overlap);
            for k in 0..d {
                let push = 4.0 * overlap * (a[k] - b[k]);
                slopes[i + k] -= push;
                slopes[j + k] += push;
            }
        }
        slopes[x.len()] = self.scale * (2.0 * sum - self.pressure);
        Ok(squares - self.pressure * change)
    }
}

impl Smooth for Spheres {
    fn evaluate(&mut self, x: &[f64], slopes: &mut [f64]) -> Result<f64> {
        // A known length unrolls the loops.
        match self.d {
            2 => self.value(x, slopes, 2),
            3 => self.value(x, slopes, 3),
            d => self.value(x, slopes, d),
        }
    }

    fn proceed(&mut self, slopes: &[f64]) -> Result<bool> {
        self.iterations -= 1;
        Ok(self.iterations > 0
            && dot(slopes, slopes) > self.tolerance
            && !self.clock.report(0.0)?)
    }
}
