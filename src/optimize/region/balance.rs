//! How far the counts of the levels are from those that are wanted.

use crate::optimize::problem::Quota;
use crate::points::Points;

pub(super) struct Balance<'a> {
    quotas: &'a [Quota],
    counts: Vec<Vec<i64>>,
    /// The sum of the squared misses. Squares share out a miss that cannot be avoided.
    pub penalty: i64,
}

impl<'a> Balance<'a> {
    pub fn new(quotas: &'a [Quota], points: &Points) -> Self {
        let counts = quotas.iter().map(|quota| vec![0; quota.counts.len()]).collect();
        let wanted = quotas.iter().flat_map(|quota| &quota.counts);
        let penalty = wanted.map(|&range| squared_miss(0, range)).sum();
        let mut balance = Self { quotas, counts, penalty };
        points.rows().for_each(|row| balance.count(row, 1));
        balance
    }

    /// Counts a row in, or with `step` -1 out.
    pub fn count(&mut self, row: &[f64], step: i64) {
        for (quota, counts) in self.quotas.iter().zip(&mut self.counts) {
            let level = Quota::case(&quota.columns, row);
            self.penalty -= squared_miss(counts[level], quota.counts[level]);
            counts[level] += step;
            self.penalty += squared_miss(counts[level], quota.counts[level]);
        }
    }
}

fn squared_miss(count: i64, [least, most]: [i64; 2]) -> i64 {
    (least - count).max(count - most).max(0).pow(2)
}
