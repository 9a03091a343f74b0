//! The one layout of points for vectors: by tile, then column, then lane.

use super::Kernel;
use super::lanes::{TILE, each, load_tile, padded, tile_starts};
use crate::points::Points;
use crate::simd::{Aligned, Vector, copy_strided};

/// One column of a tile.
pub(super) type Line = [f64; TILE];

/// Points that any other point can meet a tile at a time.
///
/// The last tile is filled up with copies of the last point.
pub(crate) struct Columns {
    values: Aligned<f64>,
    n: usize,
    d: usize,
}

impl Columns {
    pub fn new(points: &Points) -> Self {
        Self::widened(points, 1)
    }

    /// With `width` lines for each column, of which the first holds the coordinates.
    #[inline(always)]
    pub(super) fn widened(points: &Points, width: usize) -> Self {
        let (n, d) = (points.n(), points.d());
        let mut values = Aligned::zeros(padded(n) * d * width);
        let lines = values.as_chunks_mut::<TILE>().0;
        for tile in 0..n.div_ceil(TILE) {
            let count = TILE.min(n - tile * TILE);
            for k in 0..d {
                let (line, source) = (&mut lines[(tile * d + k) * width], tile * TILE * d + k);
                if count < TILE {
                    *line = [points[(n - 1, k)]; TILE];
                }
                copy_strided(&points.as_slice()[source..], d, &mut line[..count]);
            }
        }
        Self { values, n, d: d * width }
    }

    pub fn of_rows(points: &Points, rows: &[usize]) -> Self {
        let (n, d, source) = (rows.len(), points.d(), points.as_slice());
        let (mut values, mut starts) = (Aligned::zeros(padded(n) * d), [0; TILE]);
        for first in tile_starts(n) {
            for lane in 0..TILE {
                starts[lane] = rows[(first + lane).min(n - 1)] * d;
            }
            for k in 0..d {
                let (column, source) = (&mut values[first * d + k * TILE..][..TILE], &source[k..]);
                for lane in 0..TILE {
                    column[lane] = source[starts[lane]];
                }
            }
        }
        Self { values, n, d }
    }

    pub fn n(&self) -> usize {
        self.n
    }

    pub fn tiles(&self) -> usize {
        self.n.div_ceil(TILE)
    }

    #[inline(always)]
    pub fn get(&self, i: usize, k: usize) -> f64 {
        self.values[(i / TILE * self.d + k) * TILE + i % TILE]
    }

    pub fn set(&mut self, i: usize, point: &[f64]) {
        for (k, &x) in point.iter().enumerate() {
            self.values[(i / TILE * self.d + k) * TILE + i % TILE] = x;
        }
    }

    #[inline(always)]
    pub(super) fn lines(&self, tile: usize) -> &[Line] {
        &self.values.as_chunks().0[tile * self.d..][..self.d]
    }

    #[inline(always)]
    pub(super) fn lines_mut(&mut self) -> &mut [Line] {
        self.values.as_chunks_mut().0
    }

    /// Coordinate `k` of the points of a tile.
    #[inline(always)]
    pub fn column<V: Vector<Scalar = f64>>(&self, tile: usize, k: usize) -> [V; 4] {
        load_tile(&self.values[(tile * self.d + k) * TILE..])
    }

    /// The values of a tile's points, and zero in the lanes beyond the last.
    #[inline(always)]
    pub fn without_padding<V: Vector<Scalar = f64>>(&self, tile: usize, values: [V; 4]) -> [V; 4] {
        let left = (self.n - tile * TILE) as f64;
        let limit = [left, left - 8.0, left - 16.0, left - 24.0];
        each!(|values, limit| V::lane_numbers().if_less(V::splat(limit), values, V::splat(0.0)))
    }

    /// A kernel whose only feature is the coordinate itself, between `point` and each lane.
    #[inline(always)]
    pub fn meet<K: Kernel, V: Vector<Scalar = f64>>(&self, point: &[f64], tile: usize) -> [V; 4] {
        let (lines, mut pairs) = (&self.lines(tile)[..point.len()], [V::splat(K::EMPTY); 4]);
        for k in 0..point.len() {
            let (own, other) = (V::splat(point[k]), load_tile::<V>(&lines[k]));
            pairs = each!(|pairs, other| K::fold(pairs, [own; 2], [other; 2]));
        }
        pairs
    }
}
