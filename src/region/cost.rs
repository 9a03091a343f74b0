//! The part of a criterion that a few rows have a share in, from one pass over the others.
//!
//! Pairs of fixed rows never enter it, so they cannot drown the changes that a search can make.

use crate::criteria::DEFAULT_P;
use crate::criteria::kernel::with_kernel;
use crate::criteria::kernel::{DiscrepancyKernel, GapProduct};
use crate::error::{Result, ensure};
use crate::geometry::{Kernel, Reads, SquaredDistance, squared_distance};
use crate::optimize::problem::Gap;
use crate::optimize::{Criterion, Objective};
use crate::points::Points;
use crate::simd::{Block, Isa, Power, Real, Vector, dispatch};

pub(super) trait Cost {
    /// The sum of the terms that involve any of `rows`.
    fn of(&mut self, points: &Points, rows: &[usize]) -> Result<f64>;

    /// Takes note of a row's new place.
    fn moved(&mut self, _row: usize, _to: &[f64]) {}

    /// Follows the search, which moves the rows from `first_free` on.
    fn retune(&mut self, _points: &Points, _first_free: usize, _progress: f64) {}

    /// For a cost that spans many orders of magnitude, the logarithm of a ratio that counts as one
    /// unit of temperature. Other costs are judged by their differences.
    fn log_unit(&self) -> Option<f64> {
        None
    }
}

/// `spans` are the extents of the region, and `sample` is spread evenly over it.
pub(super) fn cost_of(
    criterion: Criterion,
    points: &Points,
    gaps: &[Gap],
    spans: &[f64],
    sample: &Points,
) -> Box<dyn Cost> {
    match criterion {
        Criterion::Maximin => Box::new(Crowding::new(points, 4.0 * DEFAULT_P)),
        Criterion::PhiP(p) => Box::new(Crowding::new(points, p)),
        Criterion::MaxPro => {
            let kernel = RegionGaps(gaps.iter().copied().zip(spans.iter().copied()).collect());
            Box::new(Projections(Sites::new(kernel, points)))
        }
        Criterion::Discrepancy(kind) => with_kernel!(kind, kernel => Box::new(Unevenness {
            design: Sites::new(kernel, points),
            sample: Sites::new(kernel, sample),
        })),
    }
}

/// Vectors that are worked on side by side, to hide the latency of each.
const GROUP: usize = 4;
const GROUP_ROWS: usize = GROUP * f64::WIDTH;

/// Points stored so that one row meets a vector of them at a time.
struct Sites<K> {
    kernel: K,
    blocks: Vec<[[Block<f64>; 2]; GROUP]>,
    /// One for a row that counts, and zero for the others and the padding.
    present: Vec<[Block<f64>; GROUP]>,
    own: Vec<([f64; 2], usize)>,
    n: usize,
}

/// What a pair adds, from the kernel's value.
trait Term: Copy {
    fn of<V: Vector>(self, pairs: [V; GROUP]) -> [V; GROUP];
}

impl<K: Kernel> Sites<K> {
    fn new(kernel: K, points: &Points) -> Self {
        let (n, groups) = (points.n(), points.n().div_ceil(GROUP_ROWS));
        let blocks = vec![Default::default(); groups * points.d()];
        let present = vec![Default::default(); groups];
        let mut sites = Self { kernel, blocks, present, own: Vec::new(), n };
        for (row, point) in points.rows().enumerate() {
            sites.place(row, point);
            sites.show(row, 1.0);
        }
        sites
    }

    fn place(&mut self, row: usize, point: &[f64]) {
        let blocks = &mut self.blocks[row / GROUP_ROWS * point.len()..];
        for (column, &x) in point.iter().enumerate() {
            let [first, second] = &mut blocks[column][row / f64::WIDTH % GROUP];
            (*first.lane_mut(row), *second.lane_mut(row)) = self.kernel.features(column, x).into();
        }
    }

    fn show(&mut self, row: usize, present: f64) {
        *self.present[row / GROUP_ROWS][row / f64::WIDTH % GROUP].lane_mut(row) = present;
    }

    /// The sum over the pairs that involve any of `rows`, each once.
    fn pairs_of(&mut self, points: &Points, rows: &[usize], term: impl Term) -> f64 {
        let mut sum = 0.0;
        for &row in rows {
            self.show(row, 0.0);
            sum += self.against(points.row(row), term);
        }
        rows.iter().for_each(|&row| self.show(row, 1.0));
        sum
    }

    fn against(&mut self, point: &[f64], term: impl Term) -> f64 {
        self.own.clear();
        for (column, &x) in point.iter().enumerate() {
            let features = self.kernel.features(column, x);
            let side = K::side(&features);
            self.own.push(([features[side], features[1]], side));
        }
        dispatch!(isa => self.sum(isa, term))
    }

    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "adapters are not always inlined")]
    fn sum<I: Isa>(&self, _: I, term: impl Term) -> f64 {
        let (zero, d) = (I::F64::splat(0.0), self.own.len());
        let mut sum = zero;
        for group in 0..self.present.len() {
            let blocks = &self.blocks[group * d..(group + 1) * d];
            let mut pairs = [I::F64::splat(K::EMPTY); GROUP];
            for column in 0..d {
                let ([first, second], side) = self.own[column];
                let side = if K::READS == Reads::Larger { side & 1 } else { 0 };
                let own = [I::F64::splat(first), I::F64::splat(second)];
                for k in 0..GROUP {
                    let other = &blocks[column][k];
                    pairs[k] = K::fold(pairs[k], own, [other[side].get(), other[1].get()]);
                }
            }
            let terms = term.of(pairs);
            for k in 0..GROUP {
                sum = sum + zero.if_less(self.present[group][k].get(), terms[k], zero);
            }
        }
        sum.sum()
    }
}

/// The sum of `distance^-p`, where `p` rises as the search goes on.
struct Crowding {
    sites: Sites<SquaredDistance>,
    last_power: f64,
    term: Nearness,
}

#[derive(Clone, Copy)]
struct Nearness {
    /// A typical squared distance between neighbours.
    spacing: f64,
    power: Power,
    /// Ratios are held within this and its inverse, so that no power leaves the normal floats.
    least_ratio: f64,
}

impl Nearness {
    fn new(spacing: f64, p: f64) -> Self {
        let power = Power::new(p / 2.0);
        Self { spacing, power, least_ratio: libm::pow(1e-280, 2.0 / p.max(2.0)) }
    }
}

impl Term for Nearness {
    #[inline(always)]
    fn of<V: Vector>(self, mut pairs: [V; GROUP]) -> [V; GROUP] {
        let (least, most) = (V::constant(self.least_ratio), V::constant(self.least_ratio.recip()));
        for pair in &mut pairs {
            *pair = (V::constant(self.spacing) / *pair).max(least).min(most);
        }
        self.power.of(pairs)
    }
}

impl Crowding {
    const FIRST_POWER: f64 = 12.0;
    const GREATEST_POWER: f64 = 400.0;

    fn new(points: &Points, p: f64) -> Self {
        let last_power = p.min(Self::GREATEST_POWER);
        let sites = Sites::new(SquaredDistance(1.0), points);
        Self { sites, last_power, term: Nearness::new(1.0, last_power) }
    }
}

impl Cost for Crowding {
    fn of(&mut self, points: &Points, rows: &[usize]) -> Result<f64> {
        Ok(self.sites.pairs_of(points, rows, self.term))
    }

    fn moved(&mut self, row: usize, to: &[f64]) {
        self.sites.place(row, to);
    }

    fn retune(&mut self, points: &Points, first_free: usize, progress: f64) {
        let first = self.last_power.min(Self::FIRST_POWER);
        let p = first * libm::pow(self.last_power / first, (1.2 * progress).min(1.0).powi(2));
        // A whole power goes by squaring.
        let p = if p < self.last_power { p.floor() } else { self.last_power };
        let nearest = |row| {
            let distances = points.rows().map(|other| squared_distance(points.row(row), other));
            distances.filter(|&squared| squared > 0.0).fold(points.d() as f64, f64::min)
        };
        let rows = (first_free..points.n()).step_by((points.n() - first_free).div_ceil(16));
        let mut spacings: Vec<f64> = rows.map(nearest).collect();
        spacings.sort_unstable_by(f64::total_cmp);
        self.term = Nearness::new(spacings[spacings.len() / 2], p);
    }

    fn log_unit(&self) -> Option<f64> {
        Some(self.term.power.exponent() / 3.0)
    }
}

/// MaxPro's product, with each continuous column stretched by its span to keep the product in
/// range. That changes the criterion by a constant factor only.
struct RegionGaps(Vec<(Gap, f64)>);

impl Kernel for RegionGaps {
    const READS: Reads = Reads::Both;

    #[inline(always)]
    fn features(&self, column: usize, x: f64) -> [f64; 2] {
        let gain = GapProduct::UNIT_CUBE.0;
        match self.0[column] {
            (Gap::Continuous, span) if span > 1e-12 => [gain * x / span, 0.0],
            // The region allows one value only.
            (Gap::Continuous, _) => [0.0, 1.0],
            (Gap::Ordered { levels }, _) => [gain * x, gain / levels as f64],
            (Gap::Nominal { levels }, _) => [2.0 * gain * x * levels as f64, gain / levels as f64],
        }
    }

    #[inline(always)]
    fn fold<V: Vector>(pair: V, own: [V; 2], other: [V; 2]) -> V {
        pair * ((own[0] - other[0]).abs().min(V::constant(GapProduct::UNIT_CUBE.0)) + own[1])
    }
}

#[derive(Clone, Copy)]
struct InverseSquare;

impl Term for InverseSquare {
    #[inline(always)]
    fn of<V: Vector>(self, mut pairs: [V; GROUP]) -> [V; GROUP] {
        for pair in &mut pairs {
            *pair = V::constant(1.0) / pair.mul_add(*pair, V::constant(1e-280));
        }
        pairs
    }
}

struct Projections(Sites<RegionGaps>);

impl Cost for Projections {
    fn of(&mut self, points: &Points, rows: &[usize]) -> Result<f64> {
        Ok(self.0.pairs_of(points, rows, InverseSquare))
    }

    fn moved(&mut self, row: usize, to: &[f64]) {
        self.0.place(row, to);
    }

    fn log_unit(&self) -> Option<f64> {
        Some(1.0)
    }
}

#[derive(Clone, Copy)]
struct Plain;

impl Term for Plain {
    #[inline(always)]
    fn of<V: Vector>(self, pairs: [V; GROUP]) -> [V; GROUP] {
        pairs
    }
}

/// The squared discrepancy from a sample of the region, in place of that from the whole cube.
struct Unevenness<K> {
    design: Sites<K>,
    sample: Sites<K>,
}

impl<K: DiscrepancyKernel> Cost for Unevenness<K> {
    fn of(&mut self, points: &Points, rows: &[usize]) -> Result<f64> {
        let weight = self.design.n as f64 / self.sample.n as f64;
        let mut cost = self.design.pairs_of(points, rows, Plain);
        for point in rows.iter().map(|&row| points.row(row)) {
            let factors = point.iter().enumerate().map(|(k, &x)| self.design.kernel.of(k, x, x));
            cost += factors.product::<f64>() / 2.0 - weight * self.sample.against(point, Plain);
        }
        Ok(cost)
    }

    fn moved(&mut self, row: usize, to: &[f64]) {
        self.design.place(row, to);
    }
}

/// A user's criterion, which can only be valued whole.
pub(super) struct Whole<'a>(pub &'a mut dyn Objective);

impl Cost for Whole<'_> {
    fn of(&mut self, points: &Points, _: &[usize]) -> Result<f64> {
        crate::control::checkpoint()?;
        let value = self.0.value(points)?;
        ensure(!value.is_nan(), "criterion", "return a number", value).map(|()| value)
    }
}
