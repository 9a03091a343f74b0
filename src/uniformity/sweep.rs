//! One statistic in every direction of one subspace.

use std::ops::{ControlFlow, Range};

use super::projection::Directions;
use super::quantile::uniformity_quantile;
use super::sort::{Coarse, CoarseRow, LANES, Lanes, Row, room_for, sort_by_network, sort_lanes};
use super::statistic::{Test, Transform, to_durbin_sums, to_spacings};
use crate::control::checkpoint;
use crate::error::Result;
use crate::geometry::squared_distance;
use crate::points::Points;
use crate::simd::{Isa, Real, Shorts, Vector, dispatch};

/// Points projected between two checkpoints, for each lane.
const ROWS_BETWEEN_CHECKS: usize = 50_000;
/// The most that a coarse projection errs: half a step of sixteen bits, and single precision.
const COARSE_ERROR: f64 = 1.2e-5;
/// With more points, that error hides the differences between Greenwood's statistics.
const MOST_COARSE_ROWS: usize = 2048;
/// A probe stands for the directions within this angle over `n`, in which points seldom pass more
/// than two of their neighbours.
const PROBE_REACH: f64 = 3.5;
/// They are passed over if it has gone less than this share of the way from the median to the
/// level. Both were chosen on 220,000 simulated planes of 100 to 300 points, so that Greenwood's
/// statistic, the roughest, is missed in less than 1% of those where it reaches the level.
const PROBE_SHARE: f64 = 0.45;

/// What is the same for every subspace and every design of a scan.
pub(super) struct Sweep {
    test: Test,
    transform: Option<Transform>,
    groups: Vec<Directions<f64>>,
    /// The same directions, two groups at a time.
    coarse: Vec<Directions<f32>>,
    /// The same again, but only one direction in `stride`; none if the stride is one.
    probes: Vec<Directions<f32>>,
    stride: usize,
    /// The median and the 5% critical value of one direction's statistic, for uniform points.
    median: f64,
    critical: f64,
    directions: usize,
}

/// The buffers of one task.
pub(super) struct Scratch {
    centered: Vec<[f64; 3]>,
    rows: Vec<Row>,
    unchecked_rows: usize,
}

impl Scratch {
    pub const BYTES_PER_POINT: usize = 96;

    pub fn new(n: usize) -> Self {
        let rows = vec![Row([0.0; LANES]); room_for(n + 1)];
        Self { centered: vec![[0.0; 3]; n], rows, unchecked_rows: 0 }
    }
}

impl Sweep {
    /// For designs of `n` points.
    pub fn new(
        test: Test,
        transform: Option<Transform>,
        directions: &[[f64; 3]],
        n: usize,
    ) -> Result<Self> {
        let in_vectors = |all: &[_]| all.chunks(2 * LANES).map(Directions::new).collect();
        let is_compact = |run: &[[f64; 3]]| {
            let angle = |other: &[f64; 3]| squared_distance(other, &run[run.len() / 2]).sqrt();
            run.iter().all(|other| angle(other) * n as f64 <= PROBE_REACH)
        };
        let stride = [4, 2].into_iter().find(|&stride| directions.chunks(stride).all(is_compact));
        let probes = stride.iter().flat_map(|&stride| directions.chunks(stride));
        Ok(Self {
            test,
            transform,
            groups: directions.chunks(LANES).map(Directions::new).collect(),
            coarse: in_vectors(directions),
            probes: in_vectors(&probes.map(|run| run[run.len() / 2]).collect::<Vec<_>>()),
            stride: stride.unwrap_or(1),
            median: uniformity_quantile(test, n, 0.5)?,
            critical: uniformity_quantile(test, n, 0.05)?,
            directions: directions.len(),
        })
    }

    /// The number of groups of eight directions.
    pub fn groups(&self) -> usize {
        self.groups.len()
    }

    /// Visits the statistics of these groups of directions, in order, until told to stop.
    pub fn run(
        &self,
        points: &Points,
        axes: &[usize],
        groups: Range<usize>,
        scratch: &mut Scratch,
        mut visit: impl FnMut(&[f64]) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        center(points, axes, &mut scratch.centered);
        for group in groups {
            scratch.unchecked_rows += scratch.rows.len();
            if scratch.unchecked_rows >= ROWS_BETWEEN_CHECKS {
                scratch.unchecked_rows = 0;
                checkpoint()?;
            }
            let directions = &self.groups[group];
            let statistics = dispatch!(isa => self.kernel(isa, directions, axes.len(), scratch))?;
            if visit(&statistics.0[..LANES.min(self.directions - group * LANES)]).is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Whether any statistic of this subspace is at least `level`.
    ///
    /// Few are, and sixteen bits sort four times as fast. So directions are tried coarsely first,
    /// and exactly only where the rounding could matter. Close directions have like statistics,
    /// so those around a probe that is far below the level are not tried at all.
    pub fn reaches(
        &self,
        points: &Points,
        axes: &[usize],
        level: f64,
        scratch: &mut Scratch,
    ) -> Result<bool> {
        let mut exactly = |groups| {
            let visit = |values: &[f64]| match values.iter().any(|&value| value >= level) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            };
            Ok(self.run(points, axes, groups, scratch, visit)?.is_break())
        };
        let n = points.n();
        if self.transform.is_some() || n > MOST_COARSE_ROWS {
            return exactly(0..self.groups());
        }
        let summing = (n + 8) as f64 * f64::from(f32::EPSILON) * level;
        let bar = (level - summing - self.test.greatest_fall(n, level, COARSE_ERROR)) as f32;
        let (mut centered, mut rows) = (vec![[0.0; 3]; n], vec![CoarseRow::default(); room_for(n)]);
        center(points, axes, &mut centered);
        let mut lanes_above = |directions: &Directions<f32>, bar: f32| -> u32 {
            dispatch!(isa => self.lanes_above(isa, directions, axes.len(), &centered, &mut rows, bar))
        };
        let probe_bar = bar.min((self.median + PROBE_SHARE * (level - self.median)) as f32);
        let (mut probed, probes_each) = (u32::MAX, 2 * LANES / self.stride);
        for (pair, directions) in self.coarse.iter().enumerate() {
            if pair % 64 == 0 {
                checkpoint()?;
            }
            // A lower level leaves the probes no margin, and is soon reached without them.
            if level > self.critical
                && pair % self.stride == 0
                && let Some(probes) = self.probes.get(pair / self.stride)
            {
                probed = lanes_above(probes, probe_bar);
            }
            let own_probes =
                probed >> (pair % self.stride * probes_each) & ((1 << probes_each) - 1);
            if own_probes != 0
                && lanes_above(directions, bar) != 0
                && exactly(2 * pair..self.groups().min(2 * pair + 2))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Bit `i` is set where the coarse statistic of direction `i` is at least `bar`.
    #[inline(always)]
    fn lanes_above<I: Isa>(
        &self,
        _: I,
        directions: &Directions<f32>,
        dimensions: usize,
        centered: &[[f32; 3]],
        rows: &mut [CoarseRow],
        bar: f32,
    ) -> u32 {
        let (steps, step) = (I::F32::splat(65_535.0), I::F32::splat(1.0 / 65_535.0));
        directions.project(
            dimensions,
            centered,
            #[inline(always)]
            |at, x: I::F32| Coarse(I::U16::from_floats(x * steps)).put(&mut rows[at]),
        );
        sort_by_network::<Coarse<I::U16>>(rows, centered.len());
        let found: I::F32 = self.test.of_sorted(
            centered.len(),
            #[inline(always)]
            |rank| Coarse::<I::U16>::get(&rows[rank]).0.to_floats() * step,
        );
        found.less_bits(I::F32::splat(bar)) ^ 0xFFFF
    }

    #[inline(always)]
    fn kernel<I: Isa>(
        &self,
        _: I,
        directions: &Directions<f64>,
        dimensions: usize,
        scratch: &mut Scratch,
    ) -> Result<Row> {
        let (mut count, rows) = (scratch.centered.len(), scratch.rows.as_mut_slice());
        directions.project(
            dimensions,
            &scratch.centered,
            #[inline(always)]
            |at, x: I::F64| x.put(&mut rows[at]),
        );
        sort_lanes::<I::F64>(rows, count)?;
        if let Some(Transform::Spacings) = self.transform {
            count += 1;
            to_spacings::<I::F64>(&mut rows[..count]);
            sort_lanes::<I::F64>(rows, count)?;
            to_durbin_sums::<I::F64>(&mut rows[..count]);
        }
        let mut statistics = Row([0.0; LANES]);
        let sorted = &rows[..count];
        let lanes = self.test.of_sorted(
            count,
            #[inline(always)]
            |rank| I::F64::load(&sorted[rank].0),
        );
        lanes.store(&mut statistics.0);
        Ok(statistics)
    }
}

/// The points along these axes, in `[-1, 1]`.
fn center<T: Real>(points: &Points, axes: &[usize], centered: &mut [[T; 3]]) {
    for (centered, point) in centered.iter_mut().zip(points.rows()) {
        for (coordinate, &axis) in centered.iter_mut().zip(axes) {
            *coordinate = T::from_f64(2.0 * point[axis] - 1.0);
        }
    }
}
