//! The two lines of numbers that score every swap of a row within one column.
//!
//! With a separable energy, the term of rows `a` and `j` is `weight[a][j] * factor[a][j]`, where
//! the weight covers all other columns. Swaps in this column leave the weights as they are, so
//! nothing is recomputed when one is taken, and nothing is ever divided out.

use std::ops::Range;

use crate::criteria::definition::Separable;
use crate::geometry::Kernel;
use crate::optimize::columns::{Columns, Picked};
use crate::optimize::rules::groups::Groups;
use crate::points::Points;
use crate::simd::{Block, Isa, Real, Vector, dispatch};

/// Half a window: the rows whose lines are computed together.
pub(super) const HALF: usize = 4;

/// From this many columns, and up to this many rows, columns are taken in groups.
const GROUPED_COLUMNS: usize = 7;
const MOST_GROUPED_ROWS: usize = 1024;

/// Two lanes after the last row carry a row's own terms, as if it had two more partners.
const SPARE_LANES: usize = 2;

/// One vector of the lines of half a window.
#[derive(Clone, Copy, Default)]
pub(super) struct Lines<T: Real> {
    pub weights: [Block<T>; HALF],
    pub factors: [Block<T>; HALF],
}

/// The part that knows the criterion. It is called through a pointer, so that the loop over the
/// swaps is compiled once for all of them.
pub(super) trait Weigher<T: Real> {
    /// Writes the lines of `rows` to the given half of `lines`.
    fn fill(
        &self,
        table: &mut Table<T>,
        rows: [usize; HALF],
        lines: &mut [[Lines<T>; 2]],
        half: bool,
    );
    fn turn_to(&self, table: &mut Table<T>, column: usize);
    fn retune(&mut self, points: &Points, progress: f64);
}

pub(super) struct Table<T: Real> {
    pub columns: Columns<T>,
    column: usize,
    /// With groups of about `sqrt(d)` columns, a row costs about `2 sqrt(d)` columns, not `d`.
    group: Range<usize>,
    group_size: usize,
    /// For every two rows, the kernel over the columns outside the group; empty with one group.
    outside: Vec<Block<T>>,
    picked: Vec<Picked<T, HALF>>,
    emphasis: Option<Emphasis<T>>,
}

/// How much more the pairs within a slice or a stage count.
struct Emphasis<T: Real> {
    class: Vec<usize>,
    /// For each class, its emphasis with every row.
    lines: Vec<Vec<Block<T>>>,
    /// For each class, the same for a row's own two terms.
    of_row_terms: Vec<[T; 2]>,
}

impl<T: Real> Emphasis<T> {
    fn new(energy: &mut impl Separable, groups: &Groups, columns: &Columns<T>) -> Self {
        let (n, d) = (columns.n as f64, columns.d);
        let mut of = |shared: &[Range<usize>]| {
            let described = shared.iter().map(|rows| [n / rows.len() as f64, groups.share]);
            energy.emphasis(&Vec::from_iter(described), d)
        };
        let (mut lines, mut of_row_terms) = (Vec::new(), Vec::new());
        for class in 0..groups.classes() {
            let with: Vec<_> =
                (0..groups.classes()).map(|other| of(groups.shared(class, other))).collect();
            let mut line = vec![Block::default(); columns.vectors()];
            for (row, &other) in groups.class.iter().enumerate() {
                *line[row / T::WIDTH].lane_mut(row) = T::from_f64(with[other]);
            }
            lines.push(line);
            // The second term grows with the size of its design.
            let sized = |rows: &Range<usize>| {
                (of(std::slice::from_ref(rows)) - 1.0) * rows.len() as f64 / n
            };
            let second = 1.0 + groups.shared(class, class).iter().map(sized).sum::<f64>();
            of_row_terms.push([with[class], second].map(T::from_f64));
        }
        Self { class: groups.class.clone(), lines, of_row_terms }
    }
}

impl<T: Real> Table<T> {
    pub fn new<E: Separable>(energy: &mut E, points: &Points, groups: Option<&Groups>) -> Self {
        let (n, d) = (points.n(), points.d());
        let columns = Columns::new(energy, points, if E::HAS_ROW_TERMS { SPARE_LANES } else { 0 });
        let grouped = n <= MOST_GROUPED_ROWS && d >= GROUPED_COLUMNS;
        Self {
            column: 0,
            group: if grouped { 0..0 } else { 0..d },
            group_size: d.div_ceil(d.isqrt()),
            outside: vec![Block::default(); if grouped { n * columns.vectors() } else { 0 }],
            picked: Vec::new(),
            emphasis: groups.map(|groups| Emphasis::new(energy, groups, &columns)),
            columns,
        }
    }

    #[inline(always)]
    fn regroup<I: Isa, K: Kernel>(&mut self, _: I) {
        let (n, d, vectors) = (self.columns.n, self.columns.d, self.columns.vectors());
        let start = self.column / self.group_size * self.group_size;
        self.group = start..d.min(start + self.group_size);
        for first in (0..n).step_by(HALF) {
            let rows = std::array::from_fn(|k| (first + k).min(n - 1));
            self.columns.pick(rows, (0..start).chain(self.group.end..d), &mut self.picked);
            for (at, strip) in self.columns.strips().enumerate() {
                let empty = [T::Wide::<I>::constant(K::EMPTY); HALF];
                let pairs = strip.fold::<K, _, HALF>(&self.picked, empty);
                for k in 0..HALF {
                    self.outside[rows[k] * vectors + at].set(pairs[k]);
                }
            }
        }
    }

    #[inline(always)]
    fn fill<I: Isa, E: Separable>(
        &mut self,
        _: I,
        energy: &E,
        rows: [usize; HALF],
        lines: &mut [[Lines<T>; 2]],
        half: bool,
    ) {
        let (columns, column, half) = (&self.columns, self.column, usize::from(half));
        columns.pick(rows, self.group.clone().filter(|&other| other != column), &mut self.picked);
        let own = [columns.picked(rows, column)];
        let empty = [T::Wide::<I>::constant(E::Kernel::EMPTY); HALF];
        for (at, (strip, lines)) in columns.strips().zip(lines.iter_mut()).enumerate() {
            let mut pairs = empty;
            if !self.outside.is_empty() {
                for k in 0..HALF {
                    pairs[k] = self.outside[rows[k] * columns.vectors() + at].get();
                }
            }
            let pairs = strip.fold::<E::Kernel, _, HALF>(&self.picked, pairs);
            let alone = strip.fold::<E::Kernel, _, HALF>(&own, empty);
            for k in 0..HALF {
                lines[half].weights[k].set(match &self.emphasis {
                    None => energy.weight(pairs[k]),
                    Some(of) => energy.emphasised(pairs[k], of.lines[of.class[rows[k]]][at].get()),
                });
                lines[half].factors[k].set(energy.factor(alone[k]) * strip.present.get());
            }
        }
        for (k, row) in rows.into_iter().enumerate() {
            let mut put = |index: usize, weight: T, factor: T| {
                let lines = &mut lines[index / T::WIDTH][half];
                (*lines.weights[k].lane_mut(index), *lines.factors[k].lane_mut(index)) =
                    (weight, factor);
            };
            put(row, T::default(), T::default());
            if E::HAS_ROW_TERMS {
                let terms = columns.row_terms(row, column);
                let of_class = self.emphasis.as_ref().map(|of| of.of_row_terms[of.class[row]]);
                let emphasis = of_class.unwrap_or([T::from_f64(1.0); 2]);
                put(columns.n, terms.others[0] * emphasis[0], terms.own[0]);
                put(columns.n + 1, terms.others[1] * emphasis[1], terms.own[1]);
            }
        }
    }
}

impl<T: Real, E: Separable> Weigher<T> for E {
    fn fill(
        &self,
        table: &mut Table<T>,
        rows: [usize; HALF],
        lines: &mut [[Lines<T>; 2]],
        half: bool,
    ) {
        dispatch!(isa => table.fill(isa, self, rows, lines, half));
    }

    fn turn_to(&self, table: &mut Table<T>, column: usize) {
        table.column = column;
        if !table.group.contains(&column) {
            dispatch!(isa => table.regroup::<_, E::Kernel>(isa));
        }
    }

    fn retune(&mut self, points: &Points, progress: f64) {
        Separable::retune(self, points, progress);
    }
}
