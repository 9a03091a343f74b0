//! Sliced (Qian 2012) and nested (Qian 2009) Latin hypercubes: groups of rows that are each Latin.
//!
//! One rule serves both. Two rows may trade values if each group that holds just one of them has
//! both values in the same stratum.

use std::ops::Range;

use super::guard::Rule;
use crate::criteria::definition::Kind;
use crate::error::{Error, Result};
use crate::optimize::objective::Swap;
use crate::points::{Points, centre, stratum};
use crate::rng::Rng;

/// In strata. A value this close to an edge could round to either side.
const ON_EDGE: f64 = 1e-9;

#[derive(Clone)]
pub(in crate::optimize) struct Groups {
    /// Every group but the whole design, smallest first.
    pub rows: Vec<Range<usize>>,
    /// How much each counts beside the whole. Slices together count as much as it does, as in
    /// Ba, Myers and Brenneman (2015); so does each stage of a nested design.
    pub share: f64,
    /// For each row, the first group that holds it, or the number of groups if none does.
    pub class: Vec<usize>,
    is_sliced: bool,
}

impl Groups {
    pub fn sliced(n: usize, slices: usize) -> Option<Self> {
        let size = n / slices;
        (slices > 1 && size > 1).then(|| Self {
            rows: (0..slices).map(|slice| slice * size..(slice + 1) * size).collect(),
            share: (slices as f64).recip(),
            class: (0..n).map(|row| row / size).collect(),
            is_sliced: true,
        })
    }

    pub fn nested(n: usize, sizes: &[usize]) -> Option<Self> {
        let rows: Vec<_> =
            sizes.iter().filter(|&&size| 1 < size && size < n).map(|&size| 0..size).collect();
        let class = (0..n).map(|row| rows.partition_point(|group| group.end <= row)).collect();
        (!rows.is_empty()).then_some(Self { rows, share: 1.0, class, is_sliced: false })
    }

    pub fn classes(&self) -> usize {
        self.rows.len() + usize::from(!self.is_sliced)
    }

    /// The groups that hold both of two classes.
    pub fn shared(&self, a: usize, b: usize) -> &[Range<usize>] {
        if self.is_sliced { &self.rows[a..a + usize::from(a == b)] } else { &self.rows[a.max(b)..] }
    }

    /// The weighted geometric mean of the criterion of the whole and of each group.
    pub fn blend(&self, whole: f64, parts: &[f64]) -> f64 {
        let logs =
            libm::log(whole) + self.share * parts.iter().map(|&part| libm::log(part)).sum::<f64>();
        libm::exp(logs / (1.0 + self.share * parts.len() as f64))
    }

    pub fn rule(self, kinds: &[Kind]) -> impl Rule + use<> {
        Strata {
            groups: self,
            is_tied: kinds.iter().map(|&kind| kind != Kind::Continuous).collect(),
        }
    }

    /// Whether each group has one value in each of its strata, in every column that has no ties.
    pub fn are_latin(&self, points: &Points, kinds: &[Kind]) -> bool {
        let is_latin = |rows: &Range<usize>, column: usize| {
            let mut seen = vec![false; rows.len()];
            rows.clone().for_each(|row| seen[stratum(points[(row, column)], rows.len())] = true);
            !seen.contains(&false)
        };
        let mut columns = (0..points.d()).filter(|&column| kinds[column] == Kind::Continuous);
        columns.all(|column| self.rows.iter().all(|rows| is_latin(rows, column)))
    }

    /// Deals each column's values to the groups, at random. Repeated levels are dealt evenly.
    pub fn deal(&self, points: &mut Points, kinds: &[Kind], rng: &mut Rng) -> Result<()> {
        let n = points.n();
        for (column, &kind) in kinds.iter().enumerate() {
            let (values, is_tied) = (points.sorted_column(column), kind != Kind::Continuous);
            let classes = if self.is_sliced {
                self.slice_of_ranks(is_tied, rng)
            } else if is_tied {
                self.stage_of_values(&Vec::from_iter((0..n).map(|rank| centre(rank, n))), rng)?
            } else {
                self.stage_of_values(&values, rng)?
            };
            let mut ranks = Vec::from_iter(0..n);
            rng.shuffle(&mut ranks);
            ranks.sort_by_key(|&rank| classes[rank]);
            for (row, rank) in ranks.into_iter().enumerate() {
                points.row_mut(row)[column] = values[rank];
            }
        }
        Ok(())
    }

    fn slice_of_ranks(&self, is_tied: bool, rng: &mut Rng) -> Vec<usize> {
        let (mut order, mut slices) = (Vec::from_iter(0..self.rows.len()), Vec::new());
        for stratum in 0..self.rows[0].len() {
            if stratum == 0 || !is_tied {
                rng.shuffle(&mut order);
            }
            slices.extend(&order);
        }
        slices
    }

    /// Each stage fills its empty strata with the values nearest their centres that leave every
    /// later stage Latin too.
    fn stage_of_values(&self, values: &[f64], rng: &mut Rng) -> Result<Vec<usize>> {
        let (sizes, last) =
            (Vec::from_iter(self.rows.iter().map(|rows| rows.end)), self.rows.len());
        let mut taken: Vec<_> = sizes.iter().map(|&size| vec![false; size]).collect();
        let (mut stages, mut ranks) = (vec![last; values.len()], Vec::from_iter(0..values.len()));
        for (stage, &size) in sizes.iter().enumerate() {
            let off_centre =
                |rank: usize| ((values[rank] * size as f64).fract() - 0.5).abs() as f32;
            rng.shuffle(&mut ranks);
            ranks.sort_by(|&a, &b| off_centre(a).total_cmp(&off_centre(b)));
            for &rank in &ranks {
                let x = values[rank];
                let is_free =
                    |k: usize| share_stratum(x, x, sizes[k]) && !taken[k][stratum(x, sizes[k])];
                if (stage..last).all(is_free) {
                    (stage..last).for_each(|k| taken[k][stratum(x, sizes[k])] = true);
                    stages[rank] = stage;
                }
            }
            if taken[stage].contains(&false) {
                let n = values.len();
                return Err(Error::Unsolvable(format!(
                    "no Latin hypercube of {n} runs was found that nests {sizes:?}; sizes that \
                     each divide the next always have one"
                )));
            }
        }
        Ok(stages)
    }
}

fn share_stratum(x: f64, y: f64, strata: usize) -> bool {
    (x.min(y) * strata as f64 - ON_EDGE) as i64 == (x.max(y) * strata as f64 + ON_EDGE) as i64
}

struct Strata {
    groups: Groups,
    /// Such a column trades within a class only, so each group keeps its counts of the levels.
    is_tied: Vec<bool>,
}

impl Rule for Strata {
    fn allows(&self, points: &Points, Swap { column, rows: [a, b] }: Swap) -> bool {
        let Groups { rows, class, is_sliced, .. } = &self.groups;
        let (low, high) = (class[a].min(class[b]), class[a].max(class[b]));
        let parting = if *is_sliced { &rows[..1] } else { &rows[low..high] };
        let keeps = |group: &Range<usize>| {
            share_stratum(points[(a, column)], points[(b, column)], group.len())
        };
        low == high || (!self.is_tied[column] && parting.iter().all(keeps))
    }
}
