//! One statistic in every direction of one subspace.

use std::ops::{ControlFlow, Range};

use super::projection::Directions;
use super::sort::{Coarse, CoarseRow, LANES, Lanes, Row, room_for, sort_by_network, sort_lanes};
use super::statistic::{Test, Transform, to_durbin_sums, to_spacings};
use crate::control::checkpoint;
use crate::error::Result;
use crate::points::Points;
use crate::simd::{Isa, Real, Shorts, Vector, dispatch};

/// Points projected between two checkpoints, for each lane.
const ROWS_BETWEEN_CHECKS: usize = 50_000;
/// The most that a coarse projection errs: half a step of sixteen bits, and single precision.
const COARSE_ERROR: f64 = 1.2e-5;
/// With more points, that error hides the differences between Greenwood's statistics.
const MOST_COARSE_ROWS: usize = 2048;

/// What is the same for every subspace and every design of a scan.
pub(super) struct Sweep {
    test: Test,
    transform: Option<Transform>,
    groups: Vec<Directions<f64>>,
    /// The same directions, two groups at a time.
    coarse: Vec<Directions<f32>>,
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
    pub fn new(test: Test, transform: Option<Transform>, directions: &[[f64; 3]]) -> Self {
        let groups = directions.chunks(LANES).map(Directions::new).collect();
        let coarse = directions.chunks(2 * LANES).map(Directions::new).collect();
        Self { test, transform, groups, coarse, directions: directions.len() }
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
    /// and exactly only where the rounding could matter.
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
        for (pair, directions) in self.coarse.iter().enumerate() {
            if pair % 64 == 0 {
                checkpoint()?;
            }
            let dimensions = axes.len();
            if dispatch!(isa => self.may_reach(isa, directions, dimensions, &centered, &mut rows, bar))
                && exactly(2 * pair..self.groups().min(2 * pair + 2))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline(always)]
    fn may_reach<I: Isa>(
        &self,
        _: I,
        directions: &Directions<f32>,
        dimensions: usize,
        centered: &[[f32; 3]],
        rows: &mut [CoarseRow],
        bar: f32,
    ) -> bool {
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
        found.less_bits(I::F32::splat(bar)) != 0xFFFF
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
