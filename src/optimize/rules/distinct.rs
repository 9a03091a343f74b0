//! No row of a discrete design repeats while another is left.

use std::collections::HashMap;

use super::guard::Rule;
use crate::criteria::definition::Kind;
use crate::optimize::objective::Swap;
use crate::optimize::whole::gcd;
use crate::points::Points;
use crate::rng::{Rng, task_seed};

pub(super) struct Distinct {
    /// For each row, the XOR of its cells' hashes (Zobrist 1970).
    keys: Vec<u64>,
    counts: HashMap<u64, i64>,
    /// The pairs of equal rows, beyond those that cannot be avoided.
    excess: i64,
}

fn hash(column: usize, x: f64) -> u64 {
    task_seed(column as u64, x.to_bits())
}

fn levels(kind: Kind, n: usize) -> usize {
    match kind {
        Kind::Continuous => n,
        Kind::Ordered { levels } | Kind::Nominal { levels } => levels,
    }
}

impl Distinct {
    pub fn new(points: &Points, kinds: &[Kind]) -> Self {
        let n = points.n();
        let key = |row: &[f64]| row.iter().enumerate().fold(0, |key, (k, &x)| key ^ hash(k, x));
        let cells = kinds.iter().fold(1, |cells, &kind| n.min(cells * levels(kind, n)));
        let unavoidable: usize = (0..n).map(|row| row / cells).sum();
        let (keys, excess) = (points.rows().map(key).collect(), -(unavoidable as i64));
        let mut rule = Self { keys, counts: HashMap::new(), excess };
        (0..n).for_each(|row| rule.count(row, 1));
        rule
    }

    fn count(&mut self, row: usize, step: i64) {
        let count = self.counts.entry(self.keys[row]).or_default();
        self.excess += if step > 0 { *count } else { 1 - *count };
        *count += step;
        if *count == 0 {
            self.counts.remove(&self.keys[row]);
        }
    }
}

fn flip(points: &Points, Swap { column, rows: [a, b] }: Swap) -> u64 {
    hash(column, points[(a, column)]) ^ hash(column, points[(b, column)])
}

impl Rule for Distinct {
    fn allows(&self, points: &Points, swap: Swap) -> bool {
        let (flip, [a, b]) = (flip(points, swap), swap.rows.map(|row| self.keys[row]));
        let count = |key| self.counts.get(&key).copied().unwrap_or(0);
        // Otherwise the rows only trade places, or the four cells differ.
        flip == 0 || a ^ flip == b || count(a ^ flip) + count(b ^ flip) + 2 <= count(a) + count(b)
    }

    fn make(&mut self, points: &Points, swap: Swap) {
        for row in swap.rows {
            self.count(row, -1);
            self.keys[row] ^= flip(points, swap);
            self.count(row, 1);
        }
    }

    fn miss(&self) -> f64 {
        self.excess as f64
    }
}

/// Rearranges each column's values so that the rows keep the rule.
///
/// Each column cycles through its levels, and skips one whenever it comes back into step with the
/// columns before it. That lists every combination before any repeats, evenly all the way.
pub(in crate::optimize) fn part_rows(points: &mut Points, kinds: &[Kind], rng: &mut Rng) {
    let (n, mut period) = (points.n(), 1);
    let mut rows = Vec::from_iter(0..n);
    rng.shuffle(&mut rows);
    for (column, &kind) in kinds.iter().enumerate() {
        let levels = levels(kind, n);
        let in_step = period / gcd(period, levels) * levels;
        period *= levels;
        let mut holders = vec![Vec::new(); levels];
        for (i, &row) in rows.iter().enumerate() {
            holders[(i + i % period / in_step) % levels].push(row);
        }
        // Beyond `n`, any period serves alike.
        period = period.min(n);
        // The levels that have one row more go where one row more is wanted.
        let values = points.sorted_column(column);
        let mut runs: Vec<_> = values.chunk_by(|a, b| a == b).collect();
        rng.shuffle(&mut runs);
        runs.sort_by_key(|run| run.len());
        holders.sort_by_key(Vec::len);
        for (row, &x) in holders.concat().into_iter().zip(runs.concat().iter()) {
            points.row_mut(row)[column] = x;
        }
    }
}
