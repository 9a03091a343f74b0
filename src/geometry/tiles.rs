//! A kernel's value for every pair of points, 32 pairs at a time, in memory linear in `n`.

use std::marker::PhantomData;
use std::ops::Range;

use super::columns::{Columns, Line};
use super::{Kernel, Reads, TILE};
use crate::control::report;
use crate::error::Result;
use crate::points::Points;
use crate::simd::{Vector, dispatch};
use crate::threads;

/// Below this many coordinate pairs, waking a thread costs more than it saves.
const PARALLEL_WORK: usize = 3_000_000;

/// The lines that a column of a tile takes.
const fn features<K: Kernel>() -> usize {
    if matches!(K::READS, Reads::First) { 1 } else { 2 }
}

pub(crate) struct Tiles<K> {
    /// The features of each column, side by side.
    columns: Columns,
    /// By tile, then column: the [`Kernel::side`] of each lane, for the kernels that have sides.
    sides: Vec<[bool; TILE]>,
    n: usize,
    d: usize,
    kernel: PhantomData<K>,
}

/// Takes in the kernel's values for some pairs, in two vectors or four.
pub(crate) trait PairSink<V> {
    /// The value that stands for no pair.
    fn neutral(&self) -> f64;
    fn add<const PARTS: usize>(&mut self, pairs: [V; PARTS]);
}

/// Tiles that still hold the coordinates themselves.
pub(crate) struct Coordinates<K>(Tiles<K>);

impl<K: Kernel> Coordinates<K> {
    #[inline(always)]
    pub fn new(points: &Points) -> Self {
        let (columns, n, d) = (Columns::widened(points, features::<K>()), points.n(), points.d());
        Self(Tiles { columns, sides: Vec::new(), n, d, kernel: PhantomData })
    }

    /// For each tile, how many points it holds, and its columns.
    #[inline(always)]
    pub fn tiles(&self) -> impl Iterator<Item = (usize, impl Iterator<Item = &Line>)> {
        (0..self.0.count()).map(|tile| {
            (self.0.members(tile).len(), self.0.columns.lines(tile).iter().step_by(features::<K>()))
        })
    }

    #[inline(always)]
    pub fn into_tiles(self, kernel: &K) -> Tiles<K> {
        let mut tiles = self.0;
        if K::READS == Reads::Larger {
            tiles.sides.reserve_exact(tiles.count() * tiles.d);
        }
        let columns = tiles.columns.lines_mut().chunks_exact_mut(features::<K>());
        for (column, k) in columns.zip((0..tiles.d).cycle()) {
            let mut sides = [false; TILE];
            for (lane, x) in column[0].into_iter().enumerate() {
                let features = kernel.features(k, x);
                debug_assert!(K::READS != Reads::First || features[1] == 0.0, "never stored");
                sides[lane] = K::side(&features) == 1;
                for (line, feature) in column.iter_mut().zip(features) {
                    line[lane] = feature;
                }
            }
            if K::READS == Reads::Larger {
                tiles.sides.push(sides);
            }
        }
        tiles
    }
}

impl<K: Kernel> Tiles<K> {
    pub fn new(kernel: &K, points: &Points) -> Self {
        dispatch!(_isa => Coordinates::new(points).into_tiles(kernel))
    }

    pub fn n(&self) -> usize {
        self.n
    }

    pub fn count(&self) -> usize {
        self.n.div_ceil(TILE)
    }

    /// The points that a tile holds.
    pub fn members(&self, tile: usize) -> Range<usize> {
        tile * TILE..self.n.min((tile + 1) * TILE)
    }

    /// The rows that, through [`Tiles::meet_earlier`], make each pair with this tile once.
    pub fn later_rows(&self, tile: usize) -> Range<usize> {
        tile * TILE + 1..self.n
    }

    /// Runs `task` for each tile, on several threads if there is enough to do.
    pub fn map<T: Send>(&self, task: impl Fn(usize) -> T + Sync) -> Result<Vec<T>> {
        let work = self.n.saturating_mul(self.n).saturating_mul(self.d) / 2;
        let long = work >= PARALLEL_WORK;
        threads::map(self.count(), long, |tile| {
            if long {
                let left = 1.0 - tile as f64 / self.count() as f64;
                report(1.0 - left * left)?;
            }
            Ok(task(tile))
        })
    }

    #[inline(always)]
    fn meeting(&self, own: usize, others: usize) -> Meeting<'_, K> {
        let sides =
            if K::READS == Reads::Larger { &self.sides[own * self.d..][..self.d] } else { &[] };
        let (own, others) = (self.columns.lines(own), self.columns.lines(others));
        Meeting { own, others, sides, d: self.d, kernel: PhantomData }
    }

    /// The kernel between point `row` and each lane of a tile, padding included.
    #[inline(always)]
    pub fn meet<V: Vector<Scalar = f64>>(&self, row: usize, tile: usize) -> [V; 4] {
        self.meeting(row / TILE, tile).of(row % TILE)
    }

    /// As [`Tiles::meet`], with `neutral` in the lanes that are not before `row`.
    #[inline(always)]
    pub fn meet_earlier<V: Vector<Scalar = f64>>(
        &self,
        row: usize,
        tile: usize,
        neutral: f64,
    ) -> [V; 4] {
        let (pairs, earlier) = (self.meet(row, tile), row - tile * TILE);
        if earlier < TILE { first_lanes(pairs, earlier, neutral) } else { pairs }
    }

    /// Gives `sink` each pair of a point in this tile with a later point.
    #[inline(always)]
    pub fn pour<V: Vector<Scalar = f64>>(&self, tile: usize, sink: &mut impl PairSink<V>) {
        let (within, count) = (self.meeting(tile, tile), self.members(tile).len());
        // These meet only half a tile, and in a small design they are half of all the rows.
        for lane in 1..count.min(TILE / 2 + 1) {
            sink.add(first_lanes(within.of::<V, 2>(lane), lane, sink.neutral()));
        }
        for lane in TILE / 2 + 1..count {
            sink.add(first_lanes(within.of::<V, 4>(lane), lane, sink.neutral()));
        }
        for later in tile + 1..self.count() {
            let across = self.meeting(later, tile);
            for lane in 0..self.members(later).len() {
                sink.add(across.of::<V, 4>(lane));
            }
        }
    }
}

/// Two tiles, with their bounds checked once for all their rows.
struct Meeting<'a, K> {
    own: &'a [Line],
    sides: &'a [[bool; TILE]],
    others: &'a [Line],
    d: usize,
    kernel: PhantomData<K>,
}

impl<K: Kernel> Meeting<'_, K> {
    /// The kernel between one lane of the own tile and the first `PARTS` vectors of the other.
    #[inline(always)]
    fn of<V: Vector<Scalar = f64>, const PARTS: usize>(&self, lane: usize) -> [V; PARTS] {
        let (mut pairs, last) = ([V::splat(K::EMPTY); PARTS], features::<K>() - 1);
        for k in 0..self.d {
            let lines = k * (last + 1)..(k + 1) * (last + 1);
            let (own, other) = (&self.own[lines.clone()], &self.others[lines]);
            let side = usize::from(K::READS == Reads::Larger && self.sides[k][lane % TILE]);
            let own = [V::splat(own[side][lane % TILE]), V::splat(own[last][lane % TILE])];
            for part in 0..PARTS {
                let other = [V::load(&other[side][8 * part..]), V::load(&other[last][8 * part..])];
                pairs[part] = K::fold(pairs[part], own, other);
            }
        }
        pairs
    }
}

/// Keeps the first `count` lanes, and puts `neutral` in the rest.
#[inline(always)]
fn first_lanes<V: Vector<Scalar = f64>, const PARTS: usize>(
    mut parts: [V; PARTS],
    count: usize,
    neutral: f64,
) -> [V; PARTS] {
    let limit = V::splat(f64::from(count as u8));
    for part in 0..PARTS {
        let lanes = V::lane_numbers() + V::splat(8.0 * part as f64);
        parts[part] = lanes.if_less(limit, parts[part], V::splat(neutral));
    }
    parts
}
