//! A design stored so that a few rows meet all the others, a vector of them at a time.

use super::objective::Swap;
use crate::criteria::definition::{Definition, Energy, row_weights};
use crate::geometry::{Kernel, Reads};
use crate::points::Points;
use crate::simd::{Block, Real, Vector};

pub(super) struct Columns<T: Real> {
    /// For each vector of rows, the kernel's two features of each column.
    blocks: Vec<[Block<T>; 2]>,
    /// One for a row, and zero for the padding after the last.
    present: Vec<Block<T>>,
    /// The same values row by row.
    cells: Vec<Cell<T>>,
    pub n: usize,
    pub d: usize,
}

#[derive(Clone, Copy, Default)]
struct Cell<T> {
    features: [T; 2],
    row_factors: [T; 2],
    side: bool,
}

/// The coordinates of `R` rows in one column.
#[derive(Clone, Copy)]
pub(super) struct Picked<T, const R: usize> {
    column: usize,
    features: [[T; 2]; R],
    sides: [bool; R],
}

/// Every column of one vector of rows.
pub(super) struct Strip<'a, T: Real> {
    columns: &'a [[Block<T>; 2]],
    pub present: &'a Block<T>,
}

/// A row's two terms, each as a factor of one column times the weighted product of the others.
pub(super) struct RowTerms<T> {
    pub own: [T; 2],
    pub others: [T; 2],
}

impl<T: Real> Columns<T> {
    /// Leaves at least `spare` lanes after the last row.
    pub fn new<E: Energy>(energy: &E, points: &Points, spare: usize) -> Self {
        let (n, d) = (points.n(), points.d());
        let vectors = (n + spare).div_ceil(T::WIDTH);
        let mut columns = Self {
            blocks: vec![[Block::default(); 2]; vectors * d],
            present: vec![Block::default(); vectors],
            cells: vec![Cell::default(); n * d],
            n,
            d,
        };
        for (row, point) in points.rows().enumerate() {
            columns.place(energy, row, point);
            columns.set_present([row], true);
        }
        columns
    }

    #[inline]
    pub fn place<E: Energy>(&mut self, energy: &E, row: usize, point: &[f64]) {
        let blocks = &mut self.blocks[row / T::WIDTH * self.d..][..self.d];
        let cells = &mut self.cells[row * self.d..][..self.d];
        for (column, &x) in point.iter().enumerate() {
            let features = energy.kernel().features(column, x).map(T::from_f64);
            let [first, second] = &mut blocks[column];
            (*first.lane_mut(row), *second.lane_mut(row)) = features.into();
            let side = E::Kernel::side(&features);
            cells[column] = Cell {
                features: [features[side], features[1]],
                row_factors: energy.row_factors(x).map(T::from_f64),
                side: side == 1,
            };
        }
    }

    #[inline(always)]
    pub fn vectors(&self) -> usize {
        self.present.len()
    }

    #[inline(always)]
    pub fn strips(&self) -> impl Iterator<Item = Strip<'_, T>> {
        let mut rest = &self.blocks[..];
        // Not `chunks_exact`, which starts with a division.
        self.present.iter().map(
            #[inline(always)]
            move |present| {
                let columns;
                (columns, rest) = rest.split_at(self.d);
                Strip { columns, present }
            },
        )
    }

    #[inline(always)]
    pub fn swap(&mut self, Swap { column, rows: [a, b] }: Swap) {
        let (of_a, of_b) = (a / T::WIDTH * self.d + column, b / T::WIDTH * self.d + column);
        for feature in 0..2 {
            let from_b = self.blocks[of_b][feature].lane(b);
            let from_a = std::mem::replace(self.blocks[of_a][feature].lane_mut(a), from_b);
            *self.blocks[of_b][feature].lane_mut(b) = from_a;
        }
        self.cells.swap(a * self.d + column, b * self.d + column);
    }

    #[inline(always)]
    pub fn set_present<const R: usize>(&mut self, rows: [usize; R], present: bool) {
        for row in rows {
            *self.present[row / T::WIDTH].lane_mut(row) = T::from_f64(f64::from(u8::from(present)));
        }
    }

    #[inline(always)]
    pub fn picked<const R: usize>(&self, rows: [usize; R], column: usize) -> Picked<T, R> {
        let mut picked = Picked { column, features: [[T::default(); 2]; R], sides: [false; R] };
        for (k, row) in rows.into_iter().enumerate() {
            let cell = &self.cells[row * self.d + column];
            (picked.features[k], picked.sides[k]) = (cell.features, cell.side);
        }
        picked
    }

    #[inline(always)]
    pub fn pick<const R: usize>(
        &self,
        rows: [usize; R],
        columns: impl Iterator<Item = usize>,
        picked: &mut Vec<Picked<T, R>>,
    ) {
        picked.clear();
        for column in columns {
            picked.push(self.picked(rows, column));
        }
    }

    #[inline(always)]
    pub fn row_terms(&self, row: usize, column: usize) -> RowTerms<T> {
        let cells = &self.cells[row * self.d..][..self.d];
        let weights = row_weights(self.n);
        let (mut first, mut second) = (T::from_f64(weights[0]), T::from_f64(weights[1]));
        for (other, cell) in cells.iter().enumerate() {
            if other != column {
                (first, second) = (first * cell.row_factors[0], second * cell.row_factors[1]);
            }
        }
        RowTerms { own: cells[column].row_factors, others: [first, second] }
    }
}

impl Columns<f64> {
    /// With the vectors in fours, as [`Columns::sum_of_terms`] needs them.
    pub fn in_fours<E: Energy>(energy: &E, points: &Points) -> Self {
        Self::new(energy, points, points.n().next_multiple_of(4 * f64::WIDTH) - points.n())
    }

    /// The sum of the terms between a picked row and the rows that are present.
    #[inline(always)]
    pub fn sum_of_terms<V: Vector<Scalar = f64>, D: Definition>(
        &self,
        definition: &D,
        picked: &[Picked<f64, 1>],
    ) -> f64 {
        let (zero, d) = (V::splat(0.0), picked.len());
        let mut sum = zero;
        for (four, present) in self.present.as_chunks::<4>().0.iter().enumerate() {
            let of = |k: usize| &self.blocks[(4 * four + k) * d..][..d];
            let strips = [of(0), of(1), of(2), of(3)];
            let mut pairs = [V::splat(D::Kernel::EMPTY); 4];
            for column in 0..d {
                let Picked { features: [own], sides: [side], .. } = picked[column];
                let side = usize::from(D::Kernel::READS == Reads::Larger && side);
                let own = [V::splat(own[0]), V::splat(own[1])];
                for k in 0..4 {
                    let other = &strips[k][column];
                    pairs[k] = D::Kernel::fold(pairs[k], own, [other[side].get(), other[1].get()]);
                }
            }
            let terms = definition.terms(pairs);
            for k in 0..4 {
                sum = sum + zero.if_less(present[k].get(), terms[k], zero);
            }
        }
        sum.sum()
    }
}

impl<T: Real> Strip<'_, T> {
    /// Takes the picked columns into `pairs`: the kernel between each picked row and these rows.
    #[inline(always)]
    pub fn fold<K: Kernel, V: Vector<Scalar = T>, const R: usize>(
        &self,
        picked: &[Picked<T, R>],
        mut pairs: [V; R],
    ) -> [V; R] {
        for Picked { column, features, sides } in picked {
            let blocks = &self.columns[*column];
            for k in 0..R {
                let first = &blocks[usize::from(K::READS == Reads::Larger && sides[k])];
                let own = [V::splat(features[k][0]), V::splat(features[k][1])];
                pairs[k] = K::fold(pairs[k], own, [first.get(), blocks[1].get()]);
            }
        }
        pairs
    }
}
