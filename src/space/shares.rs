//! How much of a design each feasible row stands for, and so how often each level should be used.
//!
//! Equal counts are wanted, but not at any price: with `a + b <= 10` on two factors from 0 to 10,
//! they would put every run on the line `a + b == 10`. So it is the feasible combinations of levels
//! that are equally likely. Only labels, which have no boundary, are raked towards equal counts.

use std::collections::HashMap;

use super::region::Region;
use crate::optimize::problem::Quota;
use crate::points::{Points, stratum};

/// A label's weight stays between the inverse of this and this.
const MOST_WEIGHT: f64 = 2.0;
const RAKINGS: usize = 40;
const MOST_LEVELS: usize = 100_000;
/// A share of a row that is put down to the raking's own error.
const SLACK: f64 = 0.02;

/// The distinct rows of a pool, each with its share of the design.
pub(super) struct Shares {
    pub rows: Points,
    /// They sum to one.
    pub weights: Vec<f64>,
    /// The discrete axes, with their numbers of levels.
    columns: Vec<(usize, usize)>,
    /// Those of them that exist in every run.
    certain: Vec<(usize, usize)>,
    total: usize,
}

/// Whether so many runs can hold each of `cases` without being pressed onto a boundary for it.
fn has_room_for(cases: usize, total: usize) -> bool {
    cases <= total.min(4) || 3 * cases <= total
}

impl Shares {
    /// For a design of `total` runs.
    pub fn new(region: &Region, pool: &Points, total: usize) -> Self {
        let mut sorted = Vec::from_iter(pool.rows());
        sorted.sort_unstable_by(|a, b| a.partial_cmp(b).expect("places are numbers"));
        let groups = || sorted.chunk_by(|a, b| a == b);
        let rows = Points::trusted(groups().flat_map(|same| same[0]).copied().collect(), pool.d());
        let weights = groups().map(|same| same.len() as f64).collect();
        let mut shares = Self { rows, weights, columns: Vec::new(), certain: Vec::new(), total };
        for column in region.axes.iter().map(|&k| (k, region.factor(k).count())) {
            // With far more levels than rows, a factor is as good as continuous.
            if (2..=MOST_LEVELS).contains(&column.1) && used(&shares.sums(&[column])) <= 4 * total {
                shares.columns.push(column);
                shares.certain.extend((!region.space.is_conditional(column.0)).then_some(column));
            }
        }
        shares.equalize_combinations();
        let is_label = |column: &(usize, usize)| !region.factor(column.0).is_numeric();
        shares.rake(&Vec::from_iter(shares.certain.iter().copied().filter(is_label)));
        shares.cap(region.rows_for_each_place());
        shares
    }

    /// The weight of each combination of the levels of these columns.
    fn sums(&self, columns: &[(usize, usize)]) -> Vec<f64> {
        let mut sums = vec![0.0; columns.iter().map(|column| column.1).product()];
        self.rows
            .rows()
            .zip(&self.weights)
            .for_each(|(row, w)| sums[Quota::case(columns, row)] += w);
        sums
    }

    fn equalize_combinations(&mut self) {
        let key =
            |row: &[f64]| Vec::from_iter(self.certain.iter().map(|&(k, n)| stratum(row[k], n)));
        let mut sums: HashMap<Vec<usize>, f64> = HashMap::new();
        self.rows
            .rows()
            .zip(&self.weights)
            .for_each(|(row, w)| *sums.entry(key(row)).or_default() += w);
        self.weights =
            self.rows.rows().zip(&self.weights).map(|(row, w)| w / sums[&key(row)]).collect();
    }

    fn rake(&mut self, labels: &[(usize, usize)]) {
        let mut multipliers = Vec::from_iter(labels.iter().map(|column| vec![1.0; column.1]));
        for _ in 0..RAKINGS {
            let mut change = 0.0_f64;
            for (&(column, count), multiplier) in labels.iter().zip(&mut multipliers) {
                let sums = self.sums(&[(column, count)]);
                let wanted =
                    Vec::from_iter(multiplier.iter().zip(sums).map(|(old, sum)| old / sum));
                let reached = wanted.iter().copied().filter(|x| x.is_finite());
                let middle =
                    (reached.clone().fold(f64::MAX, f64::min) * reached.fold(0.0, f64::max)).sqrt();
                let held = |x: f64| (x / middle).clamp(MOST_WEIGHT.recip(), MOST_WEIGHT);
                let new = Vec::from_iter(wanted.into_iter().map(held));
                for (place, weight) in self.rows.column(column).zip(&mut self.weights) {
                    let step = new[stratum(place, count)] / multiplier[stratum(place, count)];
                    (*weight, change) = (*weight * step, change.max((step - 1.0).abs()));
                }
                *multiplier = new;
            }
            if change < 1e-6 {
                break;
            }
        }
    }

    /// No row is repeated, so none can stand for more runs than the other columns can tell apart.
    fn cap(&mut self, runs: f64) {
        let most = (runs / self.total as f64).max((self.rows.n() as f64).recip());
        for _ in 0..RAKINGS {
            let sum: f64 = self.weights.iter().sum();
            self.weights.iter_mut().for_each(|weight| *weight /= sum);
            if self.weights.iter().all(|&weight| weight <= 1.001 * most) {
                break;
            }
            self.weights.iter_mut().for_each(|weight| *weight = weight.min(most));
        }
    }

    /// The least and most rows of each level, and of each combination if there are few of them.
    /// The rows that stand `elsewhere` in the design are taken off.
    pub fn quotas(&self, elsewhere: &[f64]) -> Vec<Quota> {
        let mut groups = Vec::from_iter(self.columns.chunks(1));
        let grid =
            self.certain.iter().fold(1, |product: usize, column| product.saturating_mul(column.1));
        if self.certain.len() > 1 && grid <= MOST_LEVELS {
            let cases = used(&self.sums(&self.certain));
            groups.extend(
                (cases < grid && has_room_for(cases, self.total)).then_some(&self.certain[..]),
            );
        }
        let quota = |columns: &[(usize, usize)]| {
            let sums = self.sums(columns);
            let keeps_all = has_room_for(used(&sums), self.total);
            let range = |&share: &f64| {
                let (wanted, least) =
                    (share * self.total as f64, i64::from(keeps_all && share > 0.0));
                [((wanted + SLACK) as i64).max(least), ((wanted - SLACK).ceil() as i64).max(1)]
            };
            let mut counts = Vec::from_iter(sums.iter().map(range));
            for row in elsewhere.chunks_exact(self.rows.d()) {
                counts[Quota::case(columns, row)].iter_mut().for_each(|count| *count -= 1);
            }
            Quota { columns: columns.to_vec(), counts }
        };
        groups.into_iter().map(quota).collect()
    }

    /// The feasible levels that a design lacks although it has room for them.
    pub fn lacking(&self, design: &[f64]) -> Vec<(usize, usize)> {
        let mut lacking = Vec::new();
        for &(column, count) in &self.certain {
            let mut sums = self.sums(&[(column, count)]);
            if has_room_for(used(&sums), self.total) {
                design
                    .chunks_exact(self.rows.d())
                    .for_each(|row| sums[stratum(row[column], count)] = 0.0);
                lacking.extend((0..count).filter(|&level| sums[level] > 0.0).map(|l| (column, l)));
            }
        }
        lacking
    }

    /// `size` rows in rising order, each as often as its share says.
    pub fn resampled(&self, size: usize) -> Vec<&[f64]> {
        let (mut picks, mut reached) = (Vec::with_capacity(size), 0.0);
        let scale = size as f64 / self.weights.iter().sum::<f64>();
        for (row, weight) in self.rows.rows().zip(&self.weights) {
            reached += weight * scale;
            picks.resize(reached.round() as usize, row);
        }
        picks
    }
}

fn used(sums: &[f64]) -> usize {
    sums.iter().filter(|&&sum| sum > 0.0).count()
}
