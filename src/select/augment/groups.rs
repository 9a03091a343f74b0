//! Adds points where a tree would not pay: few of them, or in many dimensions.
//!
//! Candidates wait in groups, with bounds in single precision that are brought up to date only when
//! their group has the least. One leaves its group, to be summed exactly, when it might be next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::control::{checkpoint, report};
use crate::error::Result;
use crate::geometry::least_of;
use crate::points::Points;
use crate::select::crowding::{Crowd, ordered};
use crate::simd::{Block, Isa, Power, Vector, dispatch};

/// Vectors of sixteen candidates in a group.
const BLOCKS: usize = 4;
const GROUP: usize = 16 * BLOCKS;
/// Sums that single precision can bound.
const RANGE: std::ops::Range<f64> = 1e-30..1e30;
/// Squared distances are stretched by this share, which covers their rounding.
const STRETCH: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Entry {
    /// A group, and how many points its bounds count. Of equals, it goes before any candidate.
    Group(usize, usize),
    /// A row, and how many points its sum counts.
    Candidate(usize, usize),
}

/// The rows of `count` candidates, or of fewer if their sums leave the range.
pub(super) fn take(
    old: &Points,
    mut crowd: Crowd,
    (candidates, scale): (&Points, f64),
    power: Power,
    count: usize,
) -> Result<Vec<usize>> {
    let mut groups = Groups::new(old, candidates, scale, power)?;
    let all = 0..candidates.n().div_ceil(GROUP);
    let mut queue: BinaryHeap<_> = all.map(|group| Reverse((0, Entry::Group(group, 0)))).collect();
    let (mut rows, mut work) = (Vec::new(), 0);
    while rows.len() < count
        && let Some(Reverse((key, entry))) = queue.pop()
        && key < ordered(RANGE.end)
    {
        let now = crowd.len();
        let scaled = |row| candidates.row(row).iter().map(|x| x * scale).collect::<Vec<_>>();
        let summed =
            |row| Reverse((ordered(crowd.sum(&scaled(row), 0..0)), Entry::Candidate(row, now)));
        match entry {
            Entry::Group(group, counted) => {
                if counted == now {
                    queue.push(summed(groups.release(group)));
                }
                let least = dispatch!(isa => groups.update(isa, group, counted));
                queue.push(Reverse((ordered(least), Entry::Group(group, now))));
            }
            Entry::Candidate(row, counted) if counted < now => queue.push(summed(row)),
            Entry::Candidate(..) if key < ordered(RANGE.start) => break,
            Entry::Candidate(row, _) => {
                groups.design.extend(scaled(row).iter().map(|&x| x as f32));
                crowd.push(&scaled(row));
                rows.push(row);
            }
        }
        work += now * old.d();
        if work > 100_000 {
            work = 0;
            report(rows.len() as f64 / count as f64)?;
        }
    }
    Ok(rows)
}

struct Groups {
    /// For each group, its bounds and then each of its columns.
    lines: Vec<[Block<f32>; BLOCKS]>,
    design: Vec<f32>,
    d: usize,
    power: Power,
}

impl Groups {
    fn new(old: &Points, candidates: &Points, scale: f64, power: Power) -> Result<Self> {
        let (n, d) = (candidates.n(), candidates.d());
        let mut lines = vec![[Block::default(); BLOCKS]; n.div_ceil(GROUP) * (d + 1)];
        for (group, lines) in lines.chunks_exact_mut(d + 1).enumerate() {
            if group % 1024 == 0 {
                checkpoint()?;
            }
            for lane in 0..GROUP {
                if group * GROUP + lane >= n {
                    *lines[0][lane / 16].lane_mut(lane) = f32::INFINITY;
                    continue;
                }
                for (line, x) in lines[1..].iter_mut().zip(candidates.row(group * GROUP + lane)) {
                    *line[lane / 16].lane_mut(lane) = (x * scale) as f32;
                }
            }
        }
        Ok(Self { lines, design: old.as_slice().iter().map(|&x| x as f32).collect(), d, power })
    }

    /// Takes the candidate with the least bound out of a group, and returns its row.
    fn release(&mut self, group: usize) -> usize {
        let bounds = &mut self.lines[group * (self.d + 1)];
        let bound = |lane: &usize| bounds[lane / 16].lane(*lane).to_bits();
        let lane = (0..GROUP).min_by_key(bound).unwrap_or(0);
        *bounds[lane / 16].lane_mut(lane) = f32::INFINITY;
        group * GROUP + lane
    }

    /// Adds the terms of the design's points from `first` on, and returns the least bound.
    #[inline(always)]
    fn update<I: Isa>(&mut self, _: I, group: usize, first: usize) -> f64 {
        let (d, points) = (self.d, self.design.len() / self.d);
        let (bounds, columns) = self.lines[group * (d + 1)..][..d + 1].split_at_mut(1);
        // A distance errs by `e` at most, and `(h + e)^2 <= (1 + s) (h^2 + e^2 / s)` for any `s`.
        let epsilon = f64::from(f32::EPSILON);
        let slack = I::F32::constant(d as f64 * epsilon * epsilon / STRETCH);
        let mut sums = [slack; BLOCKS];
        for block in 0..BLOCKS {
            sums[block] = bounds[0][block].get();
        }
        for point in first..points {
            let (point, mut squared) = (&self.design[point * d..][..d], [slack; BLOCKS]);
            for k in 0..d {
                for block in 0..BLOCKS {
                    let gap = columns[k][block].get::<I::F32>() - I::F32::splat(point[k]);
                    squared[block] = gap.mul_add(gap, squared[block]);
                }
            }
            let divisors = self.power.of(squared);
            for block in 0..BLOCKS {
                sums[block] = sums[block] + I::F32::splat(1.0) / divisors[block];
            }
        }
        for block in 0..BLOCKS {
            bounds[0][block].set(sums[block]);
        }
        let rounding =
            (self.power.exponent() + 1.0) * (STRETCH + (d + points + 128) as f64 * epsilon);
        f64::from(least_of(sums).least()) * (1.0 - rounding).max(0.0)
    }
}
