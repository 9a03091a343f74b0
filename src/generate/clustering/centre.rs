//! The point with the least sum of `distance^power` to the members of one cell.

use crate::control::checkpoint;
use crate::error::Result;
use crate::geometry::{Columns, RelativePower, SquaredDistance, TILE, each, sum_of};
use crate::simd::{Isa, Vector, dispatch};

/// A member nearer than this share of the cell's squared radius would pin the centre to itself.
const COINCIDENT: f64 = 1e-24;

#[derive(Clone, Copy, Debug)]
pub(super) struct CentreSearch {
    pub power: f64,
    pub iterations: usize,
    pub tolerance: f64,
}

pub(super) struct Cell {
    members: Columns,
    terms: RelativePower,
    coincident: f64,
}

/// A point, its cost, and Weiszfeld's step from there.
#[derive(Clone)]
pub(super) struct Probe {
    pub point: Vec<f64>,
    pub cost: f64,
    step: Vec<f64>,
}

impl Cell {
    pub fn new(members: Columns, squared_radius: f64, power: f64) -> Self {
        let terms = RelativePower::new(power, squared_radius);
        Self { members, terms, coincident: (COINCIDENT * squared_radius).max(1e-290) }
    }

    pub fn probe(&self, point: Vec<f64>) -> Probe {
        let (cost, step) = dispatch!(isa => self.cost_and_step(isa, &point));
        Probe { point, cost, step }
    }

    #[inline(always)]
    fn cost_and_step<I: Isa>(&self, _: I, point: &[f64]) -> (f64, Vec<f64>) {
        let (zero, coincident) = (I::F64::splat(0.0), I::F64::splat(self.coincident));
        let (mut cost, mut weights, mut pulls) = (zero, zero, vec![zero; point.len()]);
        let (mut apart, one) = (zero, I::F64::splat(1.0));
        for tile in 0..self.members.tiles() {
            let mut squared = self.members.meet::<SquaredDistance, I::F64>(point, tile);
            if (tile + 1) * TILE > self.members.n() {
                squared = self.members.without_padding(tile, squared);
            }
            let term = self.terms.of(squared);
            let weight = each!(|squared, term| coincident.if_less(squared, term / squared, zero));
            (cost, weights) = (cost + sum_of(term), weights + sum_of(weight));
            apart = apart + sum_of(each!(|squared| coincident.if_less(squared, one, zero)));
            for k in 0..point.len() {
                let (own, other) =
                    (I::F64::splat(point[k]), self.members.column::<I::F64>(tile, k));
                pulls[k] = pulls[k] + sum_of(each!(|weight, other| weight * (other - own)));
            }
        }
        let (weights, mut step) = (weights.sum().max(f64::MIN_POSITIVE), vec![0.0; point.len()]);
        // Members at the point itself get the mean weight. With none, a centre that starts on one
        // of two members would only jump to the other.
        let share_apart = apart.sum() / self.members.n() as f64;
        for k in 0..point.len() {
            step[k] = share_apart * pulls[k].sum() / weights;
        }
        (cost.sum(), step)
    }
}

impl CentreSearch {
    /// Weiszfeld's steps up to power 2. Above it, they are shortened by the greatest curvature and
    /// gain Nesterov's momentum (Mak and Joseph 2018). The result never costs more than `start`.
    pub fn run(&self, cell: &Cell, start: Probe) -> Result<Probe> {
        let mut length = (self.power - 1.0).max(1.0).recip();
        let (mut landed, mut streak) = (start.point.clone(), 0.0);
        let mut best = start;
        for _ in 0..self.iterations {
            checkpoint()?;
            let momentum = if self.power > 2.0 { streak / (streak + 3.0) } else { 0.0 };
            let mut point = best.point.clone();
            for (k, x) in point.iter_mut().enumerate() {
                let next = *x + length * best.step[k];
                (*x, landed[k]) = (next + momentum * (next - landed[k]), next);
            }
            if point == best.point {
                break;
            }
            let probe = cell.probe(point);
            let gain = 1.0 - probe.cost / best.cost;
            if gain > 0.0 {
                (best, streak) = (probe, streak + 1.0);
            } else {
                (length, streak) = (if momentum == 0.0 { length / 2.0 } else { length }, 0.0);
            }
            // At power 2 the first step reaches the mean.
            if gain.abs() <= self.tolerance || self.power == 2.0 {
                break;
            }
        }
        Ok(best)
    }
}
