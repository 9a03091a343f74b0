//! A product of factors between two sets of points, and its slopes.

use super::matrix::{Line, Matrix, for_strips};
use super::prior::Factor;
use crate::error::Result;
use crate::geometry::TILE;
use crate::points::Points;
use crate::simd::{Isa, Vector, dispatch};

/// Columns of the design, each with its factor.
pub(super) struct Kernel(pub Vec<(usize, Factor)>);

/// A kernel with its first argument set to each of some points: the rows of a matrix.
pub(super) struct Rows<'a> {
    kernel: &'a Kernel,
    count: usize,
    /// For each factor, and in it for each point, the weighted polynomials or the label.
    terms: Vec<Vec<f64>>,
}

impl Kernel {
    /// The multiply-adds of one entry.
    pub fn work(&self) -> usize {
        self.0.iter().map(|(_, factor)| factor.terms()).sum()
    }

    pub fn variance(&self, point: &[f64]) -> f64 {
        self.0.iter().map(|(column, factor)| factor.variance(point[*column])).product()
    }

    pub fn rows(&self, points: &Points) -> Rows<'_> {
        let terms = |(column, factor): &(usize, Factor)| {
            let mut terms = Vec::with_capacity(points.n() * factor.terms());
            for x in points.column(*column) {
                match factor {
                    Factor::Polynomials(series) => {
                        series.evaluate(x, |m, value, _| terms.push(series.weights[m] * value));
                    }
                    Factor::Labels { .. } => terms.push(x),
                }
            }
            terms
        };
        Rows { kernel: self, count: points.n(), terms: self.0.iter().map(terms).collect() }
    }
}

impl Rows<'_> {
    /// The kernel between these rows and `points`, which make the columns.
    pub fn matrix(&self, points: &Points) -> Result<Matrix> {
        Matrix::by_strips(
            (self.count, points.n()),
            self.kernel.work(),
            |strip, lines| dispatch!(isa => self.fill(isa, points, strip, lines)),
        )
    }

    /// Adds the slopes, by the coordinates of `points`, of the sum of `weights` times the
    /// logarithm of [`Rows::matrix`].
    pub fn add_slopes(&self, points: &Points, weights: &Matrix, slopes: &mut [f64]) -> Result<()> {
        let strips = for_strips(
            points.n(),
            2 * self.count * self.kernel.work(),
            |strip| dispatch!(isa => self.slopes(isa, points, strip, &weights.strips[strip])),
        )?;
        for (i, slopes) in slopes.chunks_exact_mut(points.d()).enumerate() {
            for ((column, _), line) in self.kernel.0.iter().zip(&strips[i / TILE]) {
                slopes[*column] += line[i % TILE / 8].lane(i);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn fill<I: Isa>(&self, isa: I, points: &Points, strip: usize, lines: &mut [Line]) {
        for block in lines.as_flattened_mut() {
            block.set(I::F64::splat(1.0));
        }
        for ((column, factor), terms) in self.kernel.0.iter().zip(&self.terms) {
            let [values, _] = lanes(isa, factor, points, *column, strip);
            for (line, terms) in lines.iter_mut().zip(terms.chunks_exact(values.len())) {
                let factors = entries(isa, factor, terms, &values);
                for part in 0..4 {
                    line[part].set(line[part].get::<I::F64>() * factors[part]);
                }
            }
        }
    }

    #[inline(always)]
    fn slopes<I: Isa>(&self, isa: I, points: &Points, strip: usize, weights: &[Line]) -> Vec<Line> {
        let mut found = vec![Line::default(); self.terms.len()];
        for (k, (column, factor)) in self.kernel.0.iter().enumerate() {
            if matches!(factor, Factor::Labels { .. }) {
                continue;
            }
            let [values, slopes] = lanes(isa, factor, points, *column, strip);
            let mut sums = [I::F64::splat(0.0); 4];
            for (weights, terms) in weights.iter().zip(self.terms[k].chunks_exact(values.len())) {
                // The constant outweighs the other terms, so a factor is never zero.
                let (factors, slopes) =
                    (combine(isa, terms, &values), combine(isa, terms, &slopes));
                for part in 0..4 {
                    let ratio = slopes[part] / factors[part];
                    sums[part] = ratio.mul_add(weights[part].get(), sums[part]);
                }
            }
            for part in 0..4 {
                found[k][part].set(sums[part]);
            }
        }
        found
    }
}

/// The polynomials at a strip's points and their slopes, or the points' labels.
#[inline(always)]
fn lanes<I: Isa>(
    _: I,
    factor: &Factor,
    points: &Points,
    column: usize,
    strip: usize,
) -> [Vec<Line>; 2] {
    let mut line = Line::default();
    for lane in 0..TILE {
        let row = (strip * TILE + lane).min(points.n() - 1);
        *line[lane / 8].lane_mut(lane) = points[(row, column)];
    }
    let (mut values, mut slopes) = (vec![line; factor.terms()], vec![line; factor.terms()]);
    if let Factor::Polynomials(series) = factor {
        for part in 0..4 {
            series.evaluate(
                line[part].get::<I::F64>(),
                #[inline(always)]
                |m, value, slope| {
                    values[m][part].set(value);
                    slopes[m][part].set(slope);
                },
            );
        }
    }
    [values, slopes]
}

#[inline(always)]
fn entries<I: Isa>(isa: I, factor: &Factor, terms: &[f64], values: &[Line]) -> [I::F64; 4] {
    let Factor::Labels { levels, constant, contrast } = *factor else {
        return combine(isa, terms, values);
    };
    let same = I::F64::splat(constant + (levels - 1.0) * contrast);
    let mut entries = [I::F64::splat(constant - contrast); 4];
    for part in 0..4 {
        let gap = (values[0][part].get::<I::F64>() - I::F64::splat(terms[0])).abs();
        entries[part] = gap.if_less(I::F64::splat(0.5 / levels), same, entries[part]);
    }
    entries
}

#[inline(always)]
fn combine<I: Isa>(_: I, terms: &[f64], lines: &[Line]) -> [I::F64; 4] {
    let mut sums = [I::F64::splat(0.0); 4];
    for (&term, line) in terms.iter().zip(lines) {
        for part in 0..4 {
            sums[part] = I::F64::splat(term).mul_add(line[part].get(), sums[part]);
        }
    }
    sums
}
