//! Dense matrices in strips of a tile's width, each the work of one task.

use crate::control::checkpoint;
use crate::error::Result;
use crate::geometry::TILE;
use crate::simd::{Block, Isa, Vector, dispatch};
use crate::threads;

/// Multiply-adds that take about 200 µs, below which threads cost more than they save.
const PARALLEL_WORK: usize = 2_000_000;

/// One row of a strip.
pub(super) type Line = [Block<f64>; 4];

/// Lanes beyond the last column hold finite values that mean nothing.
pub(super) struct Matrix {
    pub strips: Vec<Vec<Line>>,
    columns: usize,
}

impl Matrix {
    /// `fill(strip, lines)` writes a strip, at about `work` multiply-adds for each entry.
    pub fn by_strips(
        (rows, columns): (usize, usize),
        work: usize,
        fill: impl Fn(usize, &mut [Line]) + Sync,
    ) -> Result<Self> {
        let strips = for_strips(columns, rows * work, |strip| {
            let mut lines = vec![Line::default(); rows];
            fill(strip, &mut lines);
            lines
        })?;
        Ok(Self { strips, columns })
    }

    pub fn from_fn(
        shape: (usize, usize),
        entry: impl Fn(usize, usize) -> f64 + Sync,
    ) -> Result<Self> {
        Self::by_strips(shape, 1, |strip, lines| {
            for (row, line) in lines.iter_mut().enumerate() {
                for lane in 0..TILE.min(shape.1 - strip * TILE) {
                    *line[lane / 8].lane_mut(lane) = entry(row, strip * TILE + lane);
                }
            }
        })
    }

    pub fn rows(&self) -> usize {
        self.strips[0].len()
    }

    #[inline]
    pub fn get(&self, row: usize, column: usize) -> f64 {
        self.strips[column / TILE][row][column % TILE / 8].lane(column)
    }

    pub fn transposed(&self) -> Result<Self> {
        Self::from_fn((self.columns, self.rows()), |row, column| self.get(column, row))
    }

    /// The product entry by entry, times `scale`.
    pub fn times_each(mut self, other: &Self, scale: f64) -> Self {
        for (strip, other) in self.strips.iter_mut().zip(&other.strips) {
            dispatch!(isa => multiply(isa, strip.as_flattened_mut(), other.as_flattened(), scale));
        }
        self
    }

    /// The sum of the products of all entries with those of `other`.
    pub fn dot(&self, other: &Self) -> f64 {
        let mut sums = vec![0.0; self.columns];
        for ((sums, own), other) in sums.chunks_mut(TILE).zip(&self.strips).zip(&other.strips) {
            for (own, other) in own.iter().zip(other) {
                for (lane, sum) in sums.iter_mut().enumerate() {
                    *sum += own[lane / 8].lane(lane) * other[lane / 8].lane(lane);
                }
            }
        }
        sums.iter().sum()
    }

    /// The transpose of this matrix, times `right`.
    pub fn transposed_times(&self, right: &Self) -> Result<Self> {
        Self::by_strips(
            (self.columns, right.columns),
            self.rows(),
            |strip, lines| dispatch!(isa => product(isa, self, &right.strips[strip], lines)),
        )
    }
}

/// The result of `task` for each strip, given the multiply-adds that one column takes.
pub(super) fn for_strips<T: Send>(
    columns: usize,
    work: usize,
    task: impl Fn(usize) -> T + Sync,
) -> Result<Vec<T>> {
    threads::map(columns.div_ceil(TILE), columns * work > PARALLEL_WORK, |strip| {
        checkpoint().map(|()| task(strip))
    })
}

#[inline(always)]
fn multiply<I: Isa>(_: I, blocks: &mut [Block<f64>], by: &[Block<f64>], scale: f64) {
    for (block, by) in blocks.iter_mut().zip(by) {
        block.set(block.get::<I::F64>() * by.get() * I::F64::splat(scale));
    }
}

/// Four lines by one vector at a time, which is what the registers of AVX2 hold.
#[inline(always)]
fn product<I: Isa>(_: I, left: &Matrix, right: &[Line], lines: &mut [Line]) {
    // So many rows of both factors stay in the first cache.
    const DEPTH: usize = 48;
    for (strip, lines) in left.strips.iter().zip(lines.chunks_mut(TILE)) {
        for (left, right) in strip.chunks(DEPTH).zip(right.chunks(DEPTH)) {
            for (group, lines) in lines.chunks_mut(4).enumerate() {
                let (block, lane) = (group / 2 % 4, group % 2 * 4);
                for part in 0..4 {
                    let mut sums = [I::F64::splat(0.0); 4];
                    for row in 0..left.len().min(right.len()) {
                        let right = right[row][part].get::<I::F64>();
                        for line in 0..4 {
                            let factor = I::F64::splat(left[row][block].lane(lane + line));
                            sums[line] = factor.mul_add(right, sums[line]);
                        }
                    }
                    for line in 0..lines.len().min(4) {
                        let sum = lines[line][part].get::<I::F64>() + sums[line];
                        lines[line][part].set(sum);
                    }
                }
            }
        }
    }
}
