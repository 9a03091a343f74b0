//! Finds the points near a position, sixteen at a time in single precision.
//!
//! Each cell of a grid lists every point within the radius of it, its own or not. A search,
//! which is frequent, then reads one list; a move, which is rare, edits several. Where a grid
//! would not pay, there is one cell.
#![allow(clippy::needless_range_loop, reason = "see `geometry::lanes`")]

use std::ops::ControlFlow;

use crate::geometry::least_of;
use crate::simd::Vector;

const LANES: usize = 16;
/// Blocks that are measured before any neighbour is visited.
const BATCH: usize = 4;
/// A grid covers the first few axes only: each further one doubles the copies of a point.
const GRID_AXES: usize = 4;
/// The coordinate of an empty lane. Its square is infinite, so it is within no radius.
const FAR: f32 = f32::MAX;

/// One coordinate of sixteen points.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f32; LANES]);

#[derive(Clone, Default)]
struct Cell {
    /// Blocks of sixteen points, each `d` long.
    coordinates: Vec<Lanes>,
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
    /// A distance in single precision is at most `[0] * distance + [1]` radii in truth.
    in_radii: [f32; 2],
}

impl Cells {
    /// Empty cells that suit `n` points.
    pub fn new(n: usize, d: usize, radius: f64) -> Self {
        let (axes, side) = Self::layout(n, d, radius);
        let cells = vec![Cell::default(); side.pow(axes as u32)];
        let (diagonal, epsilon) = ((d as f64).sqrt(), f64::from(f32::EPSILON));
        let (slack, stretch) = (diagonal * epsilon, 1.0 + (d + 8) as f64 * epsilon);
        let reach = (radius.min(diagonal) + slack) * stretch;
        let in_radii = [(stretch / radius) as f32, (slack * stretch / radius + epsilon) as f32];
        Self { cells, d, axes, side, radius, limit: (reach * reach) as f32, in_radii }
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
            cell.coordinates.resize((block + 1) * point.len(), Lanes([FAR; LANES]));
            for (lanes, &x) in cell.coordinates[block * point.len()..].iter_mut().zip(point) {
                lanes.0[lane] = x as f32;
            }
        });
    }

    pub fn relocate(&mut self, row: usize, from: &[f64], to: &[f64]) {
        let d = self.d;
        if self.axes == 0 {
            let block = &mut self.cells[0].coordinates[row / LANES * d..];
            block.iter_mut().zip(to).for_each(|(lanes, &x)| lanes.0[row % LANES] = x as f32);
            return;
        }
        self.edit_around(from, |cell| {
            let gap = cell.rows.iter().position(|&other| other == row).expect("it was inserted");
            cell.rows.swap_remove(gap);
            let last = cell.rows.len();
            for k in 0..d {
                let moved = cell.coordinates[last / LANES * d + k].0[last % LANES];
                cell.coordinates[gap / LANES * d + k].0[gap % LANES] = moved;
                cell.coordinates[last / LANES * d + k].0[last % LANES] = FAR;
            }
            cell.coordinates.truncate(last.div_ceil(LANES) * d);
        });
        self.insert(row, to);
    }

    #[inline(always)]
    fn cell_at(&self, position: &[f64]) -> &Cell {
        let mut index = 0;
        for k in 0..self.axes {
            index = index * self.side + self.slot(position[k]);
        }
        &self.cells[index]
    }

    /// For each lane, at least the distance in radii from `position` to its nearest point.
    #[inline(always)]
    pub fn nearest_of_lanes<V: Vector<Scalar = f32>>(&self, position: &[f64]) -> V {
        let (cell, mut least) = (self.cell_at(position), V::splat(f32::INFINITY));
        for batch in 0..cell.rows.len().div_ceil(BATCH * LANES) {
            least = least.min(least_of(cell.squares::<V>(batch, position)));
        }
        least.sqrt().mul_add(V::splat(self.in_radii[0]), V::splat(self.in_radii[1]))
    }

    /// Visits the row of each point within the radius of `position`, and perhaps a few more.
    #[inline(always)]
    pub fn near<V: Vector<Scalar = f32>>(
        &self,
        position: &[f64],
        mut visit: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let cell = self.cell_at(position);
        for batch in 0..cell.rows.len().div_ceil(BATCH * LANES) {
            let (squares, mut found) = (cell.squares::<V>(batch, position), 0);
            for block in 0..BATCH {
                found |=
                    u64::from(squares[block].less_bits(V::splat(self.limit))) << (block * LANES);
            }
            while found != 0 {
                visit(cell.rows[batch * BATCH * LANES + found.trailing_zeros() as usize])?;
                found &= found - 1;
            }
        }
        ControlFlow::Continue(())
    }
}

impl Cell {
    /// The squared distances from `position` to a batch of blocks; infinite beyond the last point.
    #[inline(always)]
    fn squares<V: Vector<Scalar = f32>>(&self, batch: usize, position: &[f64]) -> [V; BATCH] {
        let blocks = &self.coordinates[batch * BATCH * position.len()..];
        match self.rows.len().div_ceil(LANES) - batch * BATCH {
            1 => squares::<V, 1>(blocks, position),
            2 => squares::<V, 2>(blocks, position),
            3 => squares::<V, 3>(blocks, position),
            _ => squares::<V, BATCH>(blocks, position),
        }
    }
}

#[inline(always)]
fn squares<V: Vector<Scalar = f32>, const N: usize>(
    blocks: &[Lanes],
    position: &[f64],
) -> [V; BATCH] {
    let (d, mut squares) = (position.len(), [V::splat(f32::INFINITY); BATCH]);
    let mut columns = [blocks; N];
    for block in 0..N {
        (columns[block], squares[block]) = (&blocks[block * d..][..d], V::splat(0.0));
    }
    for k in 0..d {
        for block in 0..N {
            let difference = V::load(&columns[block][k].0) - V::splat(position[k] as f32);
            squares[block] = difference.mul_add(difference, squares[block]);
        }
    }
    squares
}
