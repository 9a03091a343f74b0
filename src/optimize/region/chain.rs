//! Annealing of whole rows within a region that can only be asked about many rows at once.
//!
//! Three aims are ranked: no row becomes a copy of another; the levels come as close to their
//! quotas as they can; the criterion falls. Columns that no constraint reads only trade values, so
//! they stay Latin or balanced.

use super::balance::Balance;
use super::cost::Cost;
use super::moments::Moments;
use super::moves::{Batch, Proposer};
use crate::control::{checkpoint, report};
use crate::criteria::Criterion;
use crate::driver::Budget;
use crate::error::Result;
use crate::history::{History, Step};
use crate::optimize::outcome::Outcome;
use crate::optimize::problem::{Problem, Region};
use crate::points::Points;
use crate::rng::Rng;

/// The temperature at the start and at the end.
const HEAT: [f64; 2] = [0.15, 0.002];
/// Until then the balance may get worse, to leave a state that no single move improves.
const LOOSE_UNTIL: f64 = 0.25;
const QUENCH_FROM: f64 = 0.95;
const RETUNINGS: f64 = 50.0;
/// Larger designs are valued only at the end.
const MOST_TRACED_ROWS: usize = 1000;

pub(super) struct Chain<'a, 'c> {
    problem: &'a Problem<'a>,
    region: &'a Region<'a>,
    cost: &'c mut dyn Cost,
    points: Points,
    balance: Balance<'a>,
    moments: Option<Moments>,
    /// The columns that are not axes.
    unread: Vec<usize>,
    rng: Rng,
    temperature: f64,
    looseness: f64,
    /// The running mean of the changes of a cost that has no scale of its own.
    typical_change: f64,
    /// The rows of the move in hand, in the state that they do not have just now.
    spare: Vec<f64>,
    tried: u64,
    taken: u64,
}

impl<'a, 'c> Chain<'a, 'c> {
    pub fn new(
        problem: &'a Problem,
        region: &'a Region,
        cost: &'c mut dyn Cost,
        moments: Option<Moments>,
        rng: Rng,
    ) -> Self {
        let points = problem.start.clone();
        let is_unread = |&column: &usize| region.axes.iter().all(|axis| axis.column != column);
        Self {
            problem,
            region,
            cost,
            balance: Balance::new(&region.quotas, &points),
            moments,
            unread: (0..points.d()).filter(is_unread).collect(),
            points,
            rng,
            temperature: 0.0,
            looseness: 0.0,
            typical_change: 0.0,
            spare: Vec::new(),
            tried: 0,
            taken: 0,
        }
    }

    pub fn anneal(
        mut self,
        proposer: &Proposer,
        criterion: Option<Criterion>,
        budget: Budget,
    ) -> Result<Outcome> {
        let mut meter = budget.start();
        let (fixed, n) = (self.problem.fixed, self.points.n());
        let size = if criterion.is_some() { (4 * (n - fixed)).clamp(256, 2048) } else { 32 };
        let trades = size * self.unread.len() / self.points.d();
        let (mut history, mut retune_at, mut traced) = (History::default(), 0.0, (0, 0));
        loop {
            meter.spent = self.tried as f64;
            let progress = meter.progress();
            // Quotas outrank the budget: a hasty search goes on while it gets closer to them.
            let is_over = progress >= 1.0;
            if is_over {
                self.settle_balance(proposer, size)?;
            }
            if is_over || progress >= retune_at {
                retune_at = progress + RETUNINGS.recip();
                self.cost.retune(&self.points, fixed, progress.min(1.0));
                if is_over || n <= MOST_TRACED_ROWS {
                    history.record(Step {
                        iteration: self.tried,
                        value: self.value(criterion)?,
                        temperature: self.temperature,
                        acceptance: (self.taken - traced.1) as f64
                            / (self.tried - traced.0).max(1) as f64,
                    });
                    traced = (self.tried, self.taken);
                }
            }
            if is_over {
                let value = history.steps().last().expect("the last step").value;
                let loss = self.cost.loss(&self.points, &Vec::from_iter(fixed..n))?;
                let rank = [self.balance.penalty as f64, loss];
                let swaps = self.tried;
                return Ok(Outcome { value, rank, history, swaps, ..Outcome::at(self.points) });
            }
            report(progress)?;
            let heat = HEAT[0] * libm::pow(HEAT[1] / HEAT[0], progress);
            self.temperature = if progress < QUENCH_FROM { heat } else { 0.0 };
            self.looseness = 0.5 * (1.0 - progress / LOOSE_UNTIL).max(0.0);
            self.moments.iter_mut().for_each(|moments| moments.tighten(progress));
            self.move_rows(proposer, size - trades, progress)?;
            (0..trades).try_for_each(|_| self.trade())?;
        }
    }

    fn settle_balance(&mut self, proposer: &Proposer, size: usize) -> Result<()> {
        const PATIENCE: usize = 20;
        (self.temperature, self.looseness) = (0.0, 0.0);
        let mut idle = 0;
        while self.balance.penalty > 0 && idle < PATIENCE {
            let before = self.balance.penalty;
            self.move_rows(proposer, size, 0.0)?;
            idle = if self.balance.penalty < before { 0 } else { idle + 1 };
        }
        Ok(())
    }

    fn value(&mut self, criterion: Option<Criterion>) -> Result<f64> {
        let Some(criterion) = criterion else { return self.cost.of(&self.points, &[]) };
        Problem::mixed(self.points.clone(), 0, &self.problem.kinds).value(criterion, &self.points)
    }

    fn move_rows(&mut self, proposer: &Proposer, count: usize, progress: f64) -> Result<()> {
        let (axes, d) = (&self.region.axes, self.points.d());
        if count == 0 || axes.is_empty() {
            return Ok(());
        }
        let mut batch = Batch::default();
        for _ in 0..count {
            proposer.propose(&self.points, progress, &mut batch, &mut self.rng);
        }
        let mut places = Points::trusted(batch.places, axes.len());
        let feasible = (self.region.admit)(&mut places)?;
        let mut next = 0;
        for pair in &batch.rows {
            let rows = &pair[..1 + usize::from(pair[0] != pair[1])];
            let own = next..next + rows.len();
            next = own.end;
            self.count_try()?;
            if feasible[own.clone()].contains(&false) {
                continue;
            }
            self.spare.clear();
            for (&row, place) in rows.iter().zip(own) {
                let start = self.spare.len();
                self.spare.extend(self.points.row(row));
                for (axis, &x) in axes.iter().zip(places.row(place)) {
                    self.spare[start + axis.column] = x;
                }
            }
            if self.spare[..d] != *self.points.row(rows[0]) {
                self.attempt(rows, true)?;
            }
        }
        Ok(())
    }

    /// Tries a swap in a column that no constraint reads.
    fn trade(&mut self) -> Result<()> {
        self.count_try()?;
        let (fixed, d) = (self.problem.fixed, self.points.d());
        let free = self.points.n() - fixed;
        if free < 2 {
            return Ok(());
        }
        let column = self.unread[self.rng.below(self.unread.len())];
        let (first, second) = self.rng.distinct_pair(free);
        let values = &self.points.as_slice()[fixed * d + column..];
        let gap = |row: usize| match (values[row * d] - values[first * d]).abs() {
            0.0 => f64::INFINITY,
            gap => gap,
        };
        // Close values trade best, so take the closest of a few partners.
        let mut closest = (gap(second), second);
        for _ in 0..self.rng.below(free.min(32)) {
            let other = self.rng.below(free);
            closest = if gap(other) < closest.0 { (gap(other), other) } else { closest };
        }
        if closest.0.is_infinite() {
            return Ok(());
        }
        let rows = [fixed + first, fixed + closest.1];
        self.spare.clear();
        rows.iter().for_each(|&row| self.spare.extend(self.points.row(row)));
        self.spare.swap(column, d + column);
        self.attempt(&rows, false)
    }

    fn count_try(&mut self) -> Result<()> {
        self.tried += 1;
        if self.tried.is_multiple_of(64) { checkpoint() } else { Ok(()) }
    }

    /// Gives `rows` the values in `spare`, if that is good enough.
    fn attempt(&mut self, rows: &[usize], moves_axes: bool) -> Result<()> {
        let penalty = self.balance.penalty;
        self.recount(rows, 1);
        let worsening = (self.balance.penalty - penalty) as f64;
        if worsening <= 0.0 || worsening < self.looseness * self.rng.exponential() {
            let from = rows.iter().map(|&row| self.points.row(row));
            let moves = from.zip(self.spare.chunks_exact(self.points.d()));
            let moments = self.moments.as_mut().filter(|_| moves_axes);
            let surcharge = moments.map_or(0.0, |moments| moments.propose(moves));
            let before = self.cost.of(&self.points, rows)?;
            self.exchange(rows);
            let after = self.cost.of(&self.points, rows)?;
            if (worsening < 0.0 || self.tolerates(before, after, surcharge)) && !self.repeats(rows)
            {
                self.moments.iter_mut().filter(|_| moves_axes).for_each(Moments::accept);
                self.taken += 1;
                return Ok(());
            }
            self.exchange(rows);
        }
        self.recount(rows, -1);
        Ok(())
    }

    fn recount(&mut self, rows: &[usize], step: i64) {
        for (&row, new) in rows.iter().zip(self.spare.chunks_exact(self.points.d())) {
            self.balance.count(self.points.row(row), -step);
            self.balance.count(new, step);
        }
    }

    fn exchange(&mut self, rows: &[usize]) {
        let d = self.points.d();
        for (&row, new) in rows.iter().zip(self.spare.chunks_exact_mut(d)) {
            self.cost.moved(row, new);
            self.points.row_mut(row).swap_with_slice(new);
        }
    }

    fn tolerates(&mut self, before: f64, after: f64, surcharge: f64) -> bool {
        let unit = self.cost.log_unit();
        if unit.is_none() && (after - before).is_finite() {
            self.typical_change += 0.01 * ((after - before).abs() - self.typical_change);
        }
        (after <= before && surcharge <= 0.0) || {
            let allowance = self.temperature * self.rng.exponential();
            match unit {
                Some(unit) => libm::log(after / before) + surcharge < allowance * unit,
                None => after - before < allowance * self.typical_change,
            }
        }
    }

    fn repeats(&self, rows: &[usize]) -> bool {
        rows.iter().any(|&row| {
            let own = self.points.row(row);
            self.points.rows().filter(|&other| other[0] == own[0] && other == own).count() > 1
        })
    }
}
