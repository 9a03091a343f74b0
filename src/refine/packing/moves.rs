//! The designs that a packing starts from, and hops to.

use crate::geometry::squared_distance;
use crate::rng::Rng;

/// The levels along each axis, as multiples of their geometric mean, at which every other node of
/// a grid is a hexagonal lattice; and a hexagonal close packing, if every other layer is shifted.
const HEXAGONAL: &[f64] = &[1.32, 0.76];
const STACKED: &[f64] = &[1.41, 0.82, 0.87];

pub(super) struct Moves {
    pub n: usize,
    pub d: usize,
    pub rng: Rng,
}

impl Moves {
    pub fn random(&mut self, rows: usize) -> Vec<f64> {
        (0..rows * self.d).map(|_| self.rng.uniform()).collect()
    }

    /// One point goes to a hole, or all move a little, or those near one place do.
    pub fn neighbour(&mut self, x: &[f64], spacing: f64) -> Vec<f64> {
        let (mut x, d, kind) = (x.to_vec(), self.d, self.rng.uniform());
        if kind < 0.6 {
            // The hole is chosen first, or it would be the one that the point leaves.
            let (hole, row) = (self.hole(&x), self.rng.below(self.n));
            x[row * d..][..d].copy_from_slice(&hole);
            return x;
        }
        let (centre, step) = (self.random(1), spacing * (0.1 + 0.7 * self.rng.uniform()));
        let radius = spacing * (1.5 + 1.5 * self.rng.uniform());
        for row in x.chunks_exact_mut(d) {
            if kind < 0.8 || squared_distance(row, &centre) < radius * radius {
                row.iter_mut().for_each(|x| *x += step * (2.0 * self.rng.uniform() - 1.0));
            }
        }
        x
    }

    /// The roomiest of some random places, many of them on faces.
    fn hole(&mut self, x: &[f64]) -> Vec<f64> {
        let count = 1 + self.rng.below((4 * self.n).min(500));
        let mut places = self.random(count);
        places.iter_mut().for_each(|x| *x = (1.2 * *x - 0.1).clamp(0.0, 1.0));
        let room = |place| {
            let distances = x.chunks_exact(self.d).map(|row| squared_distance(row, place));
            (distances.fold(f64::INFINITY, f64::min), place)
        };
        let roomiest = places.chunks_exact(self.d).map(room).max_by(|a, b| a.0.total_cmp(&b.0));
        roomiest.expect("there is a place").1.to_vec()
    }

    /// Every other node of a grid of about `2 n`, with random vacancies or a few points more.
    /// Random starts seldom reach such an order among many points.
    pub fn lattice(&mut self) -> Vec<f64> {
        let (n, d) = (self.n, self.d);
        let is_stacked = d == 3 && self.rng.below(2) == 0;
        let shape = match d {
            2 => HEXAGONAL,
            _ if is_stacked => STACKED,
            _ => &[],
        };
        let Some(levels) = self.levels(shape) else { return self.random(n) };
        let (parity, mut rows) = (self.rng.below(4) / 3, Vec::new());
        for mut node in 0..levels.iter().product::<f64>() as usize {
            let mut row = Vec::with_capacity(d);
            for &count in &levels {
                row.push((node % count as usize) as f64);
                node /= count as usize;
            }
            if row.iter().sum::<f64>() as usize % 2 == parity {
                if is_stacked {
                    row[1] += (row[2] % 2.0 - 0.5) / 3.0;
                }
                for (x, count) in row.iter_mut().zip(&levels) {
                    *x = (*x + 0.2 * (self.rng.uniform() - 0.5)) / (count - 1.0);
                }
                rows.push(row);
            }
        }
        self.rng.shuffle(&mut rows);
        rows.truncate(n);
        let mut x = rows.concat();
        while x.len() < n * d {
            let hole = self.hole(&x);
            x.extend(hole);
        }
        x
    }

    fn levels(&mut self, shape: &[f64]) -> Option<Vec<f64>> {
        let (n, d) = (self.n as f64, self.d);
        let (side, nodes) = (libm::pow(2.0 * n, 1.0 / d as f64), n - (0.04 * n).min(8.0)..1.16 * n);
        let mut level = |k| {
            let stretch = libm::exp2(0.8 * (self.rng.uniform() - 0.5));
            (side * shape.get(k).unwrap_or(&1.0) * stretch).round().max(2.0)
        };
        let suits = |levels: &Vec<f64>| nodes.contains(&(levels.iter().product::<f64>() / 2.0));
        (0..100).map(|_| (0..d).map(&mut level).collect()).find(suits)
    }
}
