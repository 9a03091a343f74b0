//! Finds the points near a position, sixteen at a time in single precision.
//!
//! Each cell of a grid lists every point within the radius of it, its own or not. A search,
//! which is frequent, then reads one list; a move, which is rare, edits several. Where a grid
//! would not pay, there is one cell.
#![allow(clippy::needless_range_loop, reason = "see `geometry::lanes`")]

use std::ops::ControlFlow;

use crate::simd::{Block, Vector};

const LANES: usize = 16;
/// A grid covers the first few axes only: each further one doubles the copies of a point.
const GRID_AXES: usize = 4;
/// The coordinate of an empty lane. Its square is infinite, so it is within no radius.
const FAR: f32 = f32::MAX;

#[derive(Clone, Default)]
struct Cell {
    /// Blocks of sixteen points, each `d` long.
    coordinates: Vec<Block<f32>>,
    rows: Vec<usize>,
}

pub(super) struct Cells {
    cells: Vec<Cell>,
    d: usize,
    axes: usize,
    side: usize,
    radius: f64,
    /// The squared radius, widened by all that single precision could lose.
    limit: f32,
    /// A distance of `h` in single precision is at most `(h + slack) * stretch` in truth.
    slack: f64,
    stretch: f64,
    /// The position that was last measured, its cell, and its squared distance to each point there.
    position: Vec<f32>,
    measured: usize,
    squares: Vec<Block<f32>>,
}

impl Cells {
    /// Empty cells that suit `n` points.
    pub fn new(n: usize, d: usize, radius: f64) -> Self {
        let (axes, side) = Self::layout(n, d, radius);
        let cells = vec![Cell::default(); side.pow(axes as u32)];
        let (diagonal, epsilon) = ((d as f64).sqrt(), f64::from(f32::EPSILON));
        let (slack, stretch) = (diagonal * epsilon, 1.0 + (d + 8) as f64 * epsilon);
        let reach = (radius.min(diagonal) + slack) * stretch;
        let (limit, position) = ((reach * reach) as f32, vec![0.0; d]);
        let squares = vec![Block::default(); n.div_ceil(LANES)];
        Self { cells, d, axes, side, radius, limit, slack, stretch, position, measured: 0, squares }
    }

    /// A bound on the memory of full cells, with the slack of their vectors.
    pub fn bytes(n: usize, d: usize, radius: f64) -> f64 {
        let copies = 1 << Self::layout(n, d, radius).0;
        n as f64 * (d as f64 + 2.0) * 8.0 * f64::from(copies + 8)
    }

    /// The axes of the grid and the cells along each. A cell is at least two radii wide.
    fn layout(n: usize, d: usize, radius: f64) -> (usize, usize) {
        let axes = d.min(GRID_AXES);
        let sparsest = libm::pow(n as f64 / 2.0, 1.0 / axes as f64);
        let side = (0.5 / radius).min(sparsest) as usize;
        if n >= 64 && side >= 3 { (axes, side) } else { (0, 1) }
    }

    #[inline(always)]
    fn slot(&self, coordinate: f64) -> usize {
        ((coordinate * self.side as f64) as usize).min(self.side - 1)
    }

    /// Edits each cell that is within the radius of `point`.
    fn edit_around(&mut self, point: &[f64], edit: impl Fn(&mut Cell)) {
        // A little more, so that rounding cannot hide a neighbour.
        let reach = self.radius + 1e-12;
        let mut spans = [(0, 0); GRID_AXES];
        for (span, &x) in spans.iter_mut().zip(&point[..self.axes]) {
            *span = (self.slot(x - reach), self.slot(x + reach));
        }
        let spans = &spans[..self.axes];
        let mut slots = [0; GRID_AXES];
        slots.iter_mut().zip(spans).for_each(|(slot, span)| *slot = span.0);
        loop {
            let index = slots[..self.axes].iter().fold(0, |index, slot| index * self.side + slot);
            edit(&mut self.cells[index]);
            let Some(axis) = (0..self.axes).find(|&axis| slots[axis] < spans[axis].1) else {
                return;
            };
            slots[axis] += 1;
            slots.iter_mut().zip(&spans[..axis]).for_each(|(slot, span)| *slot = span.0);
        }
    }

    pub fn insert(&mut self, row: usize, point: &[f64]) {
        self.edit_around(point, |cell| {
            let (block, lane) = (cell.rows.len() / LANES, cell.rows.len() % LANES);
            cell.rows.push(row);
            cell.coordinates.resize((block + 1) * point.len(), Block::filled(FAR));
            for (lanes, &x) in cell.coordinates[block * point.len()..].iter_mut().zip(point) {
                *lanes.lane_mut(lane) = x as f32;
            }
        });
    }

    pub fn relocate(&mut self, row: usize, from: &[f64], to: &[f64]) {
        let d = self.d;
        if self.axes == 0 {
            let block = &mut self.cells[0].coordinates[row / LANES * d..];
            block.iter_mut().zip(to).for_each(|(lanes, &x)| *lanes.lane_mut(row) = x as f32);
            return;
        }
        self.edit_around(from, |cell| {
            let gap = cell.rows.iter().position(|&other| other == row).expect("it was inserted");
            cell.rows.swap_remove(gap);
            let last = cell.rows.len();
            for k in 0..d {
                let moved = cell.coordinates[last / LANES * d + k].lane(last);
                *cell.coordinates[gap / LANES * d + k].lane_mut(gap) = moved;
                *cell.coordinates[last / LANES * d + k].lane_mut(last) = FAR;
            }
            cell.coordinates.truncate(last.div_ceil(LANES) * d);
        });
        self.insert(row, to);
    }

    /// Measures from `position` to each point of its cell, for [`Cells::near`]. Returns whether
    /// one is surely nearer than `distance`.
    #[inline(always)]
    pub fn measure<V: Vector<Scalar = f32>>(&mut self, position: &[f64], distance: f64) -> bool {
        self.measured = 0;
        for k in 0..self.axes {
            self.measured = self.measured * self.side + self.slot(position[k]);
        }
        let (blocks, squares) = (&self.cells[self.measured].coordinates, &mut self.squares[..]);
        // A known length keeps the position in registers, which halves the time.
        macro_rules! unrolled {
            ($($d:literal)*) => {
                match position.len() {
                    $($d => measure::<V>(blocks, position, &mut [0.0; $d], squares),)*
                    _ => measure::<V>(blocks, position, &mut self.position, squares),
                }
            };
        }
        let sure = Vector::max(distance / self.stretch - self.slack, 0.0);
        unrolled!(1 2 3 4 5 6 7 8).less_bits(V::constant(sure * sure)) != 0
    }

    /// Visits the row of each point within the radius of the position that was last measured, and
    /// perhaps a few more.
    #[inline(always)]
    pub fn near<V: Vector<Scalar = f32>>(
        &self,
        mut visit: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let rows = &self.cells[self.measured].rows;
        let squares = &self.squares[..rows.len().div_ceil(LANES)];
        // Four blocks share a word, since each word costs a branch that cannot be predicted.
        for word in 0..squares.len().div_ceil(4) {
            let mut found = 0;
            for block in 4 * word..squares.len().min(4 * word + 4) {
                let bits = squares[block].get::<V>().less_bits(V::splat(self.limit));
                found |= u64::from(bits) << (block % 4 * LANES);
            }
            while found != 0 {
                visit(rows[4 * word * LANES + found.trailing_zeros() as usize])?;
                found &= found - 1;
            }
        }
        ControlFlow::Continue(())
    }
}

/// Fills `squares` with the squared distances to `blocks`, and returns the least of each lane.
#[inline(always)]
fn measure<V: Vector<Scalar = f32>>(
    mut blocks: &[Block<f32>],
    position: &[f64],
    single: &mut [f32],
    squares: &mut [Block<f32>],
) -> V {
    for k in 0..single.len() {
        single[k] = position[k] as f32;
    }
    let mut least = V::splat(f32::INFINITY);
    for square in squares {
        let Some((block, rest)) = blocks.split_at_checked(single.len()) else { break };
        let mut sum = V::splat(0.0);
        for k in 0..single.len() {
            let gap = V::splat(single[k]) - block[k].get();
            sum = gap.mul_add(gap, sum);
        }
        square.set(sum);
        (least, blocks) = (least.min(sum), rest);
    }
    least
}
