//! The Metropolis-Hastings chain, with each point's energy kept up to date.

use std::f64::consts::LN_2;
use std::ops::{ControlFlow, Range};

use super::cells::Cells;
use crate::geometry::squared_distance;
use crate::points::Points;
use crate::rng::Rng;
use crate::simd::{Isa, Power, Vector, log2};

/// With margins, one proposal in so many moves along one axis only, since few positions are free on
/// all. At 20 x 2, one in three frees nine axes in ten of close values where plain Metropolis frees
/// three in four, and leaves the distances in the plane as DiceDesign's chain does.
pub(super) const ONE_AXIS_EVERY: usize = 3;

/// The energy of a pair of points that are closer than `radius` along `axes`.
pub(super) struct Potential {
    pub axes: Range<usize>,
    pub radius: f64,
    pub strength: f64,
    /// None for the 0-1 potential.
    pub power: Option<Power>,
}

impl Potential {
    /// A multiple of 2^-36, so that sums are exact: they never drift, in any order.
    #[inline(always)]
    fn between(&self, position: &[f64], other: &[f64]) -> f64 {
        const ROUNDER: f64 = 65_536.0;
        let axes = self.axes.clone();
        let distance = squared_distance(&position[axes.clone()], &other[axes]).sqrt();
        let share = match self.power {
            _ if distance >= self.radius => 0.0,
            None => 1.0,
            Some(power) => power.of([1.0 - distance / self.radius])[0],
        };
        (self.strength * share + ROUNDER) - ROUNDER
    }
}

/// Exponential variates, drawn in batches because a logarithm on its own is slow.
pub(super) struct Allowances {
    values: [f64; 32],
    left: usize,
}

impl Allowances {
    pub fn new() -> Self {
        Self { values: [0.0; 32], left: 0 }
    }

    /// The rise in energy that the next test lets through.
    #[inline(always)]
    pub fn next<V: Vector<Scalar = f64>>(&mut self, rng: &mut Rng) -> f64 {
        if self.left == 0 {
            for value in &mut self.values {
                *value = 1.0 - rng.uniform();
            }
            for lanes in self.values.chunks_exact_mut(V::LANES) {
                (log2(V::load(lanes)) * V::splat(-LN_2)).store(lanes);
            }
            self.left = self.values.len();
        }
        self.left -= 1;
        self.values[self.left]
    }
}

pub(super) struct Chain {
    points: Points,
    terms: Vec<Term>,
    proposal: Vec<f64>,
    allowances: Allowances,
}

impl Chain {
    /// A chain with no energy yet: [`Chain::admit`] must take in every row, in order.
    pub fn new(points: Points, potentials: Vec<Potential>) -> Self {
        let (n, d) = (points.n(), points.d());
        let term = |potential: Potential| Term {
            cells: Cells::new(n, potential.axes.len(), potential.radius),
            root: potential.power.map(|power| Power::new(power.exponent().recip())),
            energies: vec![0.0; n],
            pairs: Vec::new(),
            potential,
        };
        let terms = potentials.into_iter().map(term).collect();
        Self { points, terms, proposal: vec![0.0; d], allowances: Allowances::new() }
    }

    #[inline(always)]
    pub fn admit<I: Isa>(&mut self, _: I, rows: Range<usize>) {
        for row in rows {
            let point = self.points.row(row);
            for term in &mut self.terms {
                term.measure::<I::F32>(point);
                term.meet::<I::F32>(&self.points, row, point, f64::INFINITY);
                term.share(row, 1.0);
                term.cells.insert(row, &point[term.potential.axes.clone()]);
            }
        }
    }

    /// Makes so many proposals, and counts those that were taken.
    #[inline(always)]
    pub fn advance<I: Isa>(&mut self, _: I, proposals: usize, rng: &mut Rng) -> usize {
        let (n, d) = (self.points.n(), self.points.d());
        let mut taken = 0;
        'proposals: for _ in 0..proposals {
            let row = rng.below(n);
            for x in &mut self.proposal {
                *x = rng.uniform();
            }
            if self.terms.len() > 1 && rng.below(ONE_AXIS_EVERY) == 0 {
                let axis = rng.below(d);
                let x = self.proposal[axis];
                self.proposal.copy_from_slice(self.points.row(row));
                self.proposal[axis] = x;
            }
            // Drawn first, so that the search for neighbours can stop once it is spent.
            let mut limit = self.allowances.next::<I::F64>(rng);
            for term in &self.terms {
                limit += term.energies[row];
            }
            if self.terms[0].surely_exceeds::<I::F32>(self.points.row(row), &self.proposal, limit) {
                continue;
            }
            for (index, term) in self.terms.iter_mut().enumerate() {
                if index > 0 {
                    term.measure::<I::F32>(&self.proposal);
                }
                limit -= term.meet::<I::F32>(&self.points, row, &self.proposal, limit);
                if limit < 0.0 {
                    continue 'proposals;
                }
            }
            let point = self.points.row(row);
            for term in &mut self.terms {
                let had_pairs = term.energies[row] != 0.0;
                term.share(row, 1.0);
                if had_pairs {
                    term.measure::<I::F32>(point);
                    term.meet::<I::F32>(&self.points, row, point, f64::INFINITY);
                    term.share(row, -1.0);
                }
                let axes = &term.potential.axes;
                term.cells.relocate(row, &point[axes.clone()], &self.proposal[axes.clone()]);
            }
            self.points.as_mut_slice()[row * d..][..d].copy_from_slice(&self.proposal);
            taken += 1;
        }
        taken
    }

    pub fn energy(&self) -> f64 {
        self.terms.iter().flat_map(|term| &term.energies).sum::<f64>() / 2.0
    }

    pub fn into_points(self) -> Points {
        self.points
    }
}

struct Term {
    potential: Potential,
    /// The inverse of the potential's power.
    root: Option<Power>,
    cells: Cells,
    /// For each point, the sum over the pairs that it is in.
    energies: Vec<f64>,
    /// The other point and the energy of each pair that [`Term::meet`] found last.
    pairs: Vec<(usize, f64)>,
}

impl Term {
    #[inline(always)]
    fn measure<V: Vector<Scalar = f32>>(&mut self, position: &[f64]) {
        self.cells.measure::<V>(&position[self.potential.axes.clone()], 0.0);
    }

    /// Measures, and tells whether one neighbour alone would give `point` more energy than `limit`.
    ///
    /// It settles most moves without a branch for each neighbour, which was most of their cost.
    #[inline(always)]
    fn surely_exceeds<V: Vector<Scalar = f32>>(
        &mut self,
        point: &[f64],
        position: &[f64],
        limit: f64,
    ) -> bool {
        let Potential { radius, strength, .. } = self.potential;
        // The margins are far above the rounding of a power, and of an energy.
        let share = (limit * 1.001 + 1e-9) / strength;
        let depth = self.root.map_or(0.0, |root| root.of([share])[0]) + 1e-9;
        let distance = share.if_less(1.0, radius * (1.0 - depth), 0.0);
        // The neighbour could be the point itself.
        self.cells.measure::<V>(position, distance)
            & (squared_distance(point, position) > distance * distance)
    }

    /// The energy of point `row` at the position just measured, or a part of it above `limit`.
    #[inline(always)]
    fn meet<V: Vector<Scalar = f32>>(
        &mut self,
        points: &Points,
        row: usize,
        position: &[f64],
        limit: f64,
    ) -> f64 {
        let mut total = 0.0;
        self.pairs.clear();
        let _ = self.cells.near::<V>(
            #[inline(always)]
            |other| {
                if other != row {
                    let energy = self.potential.between(position, points.row(other));
                    self.pairs.push((other, energy));
                    total += energy;
                }
                if total > limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            },
        );
        total
    }

    /// Adds `sign` times the energy of each pair that was just met to both of its points.
    #[inline(always)]
    fn share(&mut self, row: usize, sign: f64) {
        for &(other, energy) in &self.pairs {
            self.energies[other] += sign * energy;
            self.energies[row] += sign * energy;
        }
    }
}
