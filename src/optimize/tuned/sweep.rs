//! The order in which the search visits the levels of each column.

use super::mover::Segment;
use crate::optimize::problem::Problem;
use crate::optimize::rules::groups::Groups;
use crate::points::Points;
use crate::rng::Rng;

/// The share of sweeps that go class by class; from 0.2 to 0.5 does about as well.
const BY_CLASS: f64 = 0.3;

/// Goes through the columns in turn, and through each by strides, up and down.
pub(super) struct Sweep {
    /// For each column, the free rows in the order of their values.
    by_rank: Vec<Vec<usize>>,
    /// For each column, the rank at which each run of equal values ends; empty with no ties.
    runs: Vec<Vec<usize>>,
    groups: Option<Groups>,
    column: usize,
    ranks: Vec<usize>,
    visited: usize,
}

impl Sweep {
    pub fn new(problem: &Problem, points: &Points) -> Self {
        let (mut by_rank, mut runs) = (Vec::new(), Vec::new());
        for column in 0..points.d() {
            let rows = points.rows_by_value(problem.fixed..points.n(), column);
            let value = |row: &usize| points[(*row, column)];
            let ends = rows.chunk_by(|a, b| value(a) == value(b)).scan(0, |end, run| {
                *end += run.len();
                Some(*end)
            });
            let ends = Vec::from_iter(ends);
            runs.push(if ends.len() < rows.len() { ends } else { Vec::new() });
            by_rank.push(rows);
        }
        let groups = problem.rules.groups(points.n());
        Self { by_rank, runs, groups, column: points.d() - 1, ranks: Vec::new(), visited: 0 }
    }

    /// At most `most` more visits. A new column is crossed in steps of about `stride` levels.
    pub fn next_segment(
        &mut self,
        most: usize,
        stride: f64,
        temperature: f64,
        rng: &mut Rng,
    ) -> Segment<'_> {
        if self.visited == self.ranks.len() {
            self.column = (self.column + 1) % self.by_rank.len();
            self.plan_column(stride, rng);
        }
        let next = self.visited..self.ranks.len().min(self.visited + most);
        self.visited = next.end;
        Segment {
            column: self.column,
            ranks: &self.ranks[next],
            by_rank: &mut self.by_rank[self.column],
            temperature,
        }
    }

    fn plan_column(&mut self, mut stride: f64, rng: &mut Rng) {
        let (by_rank, runs) = (&mut self.by_rank[self.column], &self.runs[self.column]);
        let n = by_rank.len();
        if !runs.is_empty() {
            // Neighbours in the sweep should differ in level, and be other rows each time.
            stride = stride.max(n as f64 / runs.len() as f64);
            let mut start = 0;
            for &end in runs {
                rng.shuffle(&mut by_rank[start..end]);
                start = end;
            }
        }
        // Rows of one class may trade at any distance, so some sweeps take the classes in turn.
        let groups = self.groups.as_ref().filter(|_| rng.uniform() < BY_CLASS);
        stride /= groups.map_or(1.0, |groups| groups.classes() as f64);
        let stride = ((stride + rng.uniform()) as usize).clamp(1, n / 2);
        let (first, mut upwards) = (rng.below(stride), rng.below(2) == 0);
        self.ranks.clear();
        for offset in (first..stride).chain(0..first) {
            let start = self.ranks.len();
            self.ranks.extend((offset..n).step_by(stride));
            if !upwards {
                self.ranks[start..].reverse();
            }
            upwards = !upwards;
        }
        if let Some(groups) = groups {
            let mut by_class = Vec::from_iter(0..n);
            by_class.sort_by_key(|&rank| groups.class[by_rank[rank]]);
            self.ranks.iter_mut().for_each(|rank| *rank = by_class[*rank]);
        }
        self.visited = 0;
    }
}
