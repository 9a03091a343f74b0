//! Nearest neighbours: by the tree for many points in few dimensions, and otherwise by all pairs.

use std::ops::Range;

use super::lanes::{SetBits, TILE, each, lanes_below, load_tile, padded, present_lanes, to_lanes};
use super::{KdTree, SquaredDistance, Tiles, Visitor};
use crate::control::report;
use crate::error::Result;
use crate::points::Points;
use crate::simd::{Isa, Vector, dispatch};
use crate::threads;

/// Places that one task searches from.
const PLACES_PER_TASK: usize = 8 * TILE;
/// The label of a node whose points are not all in one group.
const MIXED: f64 = -1.0;

/// The squared distance from each point to its nearest neighbour, after multiplying by `scale`.
pub(crate) fn nearest_squared(points: &Points, scale: f64) -> Result<Vec<f64>> {
    // The measured crossover: pruning weakens by about half with each dimension.
    if points.d() >= 24 || points.n() < 400 + (24 << points.d()) {
        let tiles = Tiles::new(&SquaredDistance(scale), points);
        let parts = tiles.map(|tile| dispatch!(isa => tile_nearest(isa, &tiles, tile)))?;
        return Ok(parts.as_flattened()[..points.n()].to_vec());
    }
    let tree = KdTree::new(points, scale)?;
    let parts = tree.map_places(|places| {
        places.map(|place| tree.nearest(place, None, f64::INFINITY).0).collect::<Vec<_>>()
    })?;
    let mut squared = vec![0.0; points.n()];
    tree.rows.iter().zip(parts.concat()).for_each(|(&row, found)| squared[row] = found);
    Ok(squared)
}

/// Visits each pair from both ends: twice the arithmetic, but no two tasks write the same point.
#[inline(always)]
fn tile_nearest<I: Isa>(_: I, tiles: &Tiles<SquaredDistance>, tile: usize) -> [f64; TILE] {
    let infinity = I::F64::splat(f64::INFINITY);
    let mut nearest = [infinity; 4];
    for row in 0..tiles.n() {
        let mut squared = tiles.meet::<I::F64>(row, tile);
        if row / TILE == tile {
            for (part, pair) in squared.iter_mut().enumerate() {
                let own_lane = I::F64::splat((row % TILE) as f64 - 8.0 * part as f64);
                let offset = (I::F64::lane_numbers() - own_lane).abs();
                *pair = offset.if_less(I::F64::splat(0.5), infinity, *pair);
            }
        }
        for (nearest, pair) in nearest.iter_mut().zip(squared) {
            *nearest = nearest.min(pair);
        }
    }
    to_lanes(nearest)
}

/// For each level of a tree, the group of each node, so that a search passes over its own group
/// a subtree at a time. Labels are floats, to be compared in vectors.
pub(crate) struct Groups(Vec<Vec<f64>>);

impl Groups {
    pub fn new(tree: &KdTree, of_place: &[usize]) -> Self {
        let mut labels: Vec<f64> = of_place.iter().map(|&group| group as f64).collect();
        let common =
            |tile: &[f64]| if tile.iter().all(|&x| x == tile[0]) { tile[0] } else { MIXED };
        let level = |size| {
            let above = labels.chunks(TILE).map(common).collect();
            labels.resize(padded(size), MIXED);
            std::mem::replace(&mut labels, above)
        };
        Self(tree.level_sizes().map(level).collect())
    }
}

impl KdTree {
    /// Runs `task` on runs of neighbouring places, in parallel.
    pub fn map_places<T: Send>(&self, task: impl Fn(Range<usize>) -> T + Sync) -> Result<Vec<T>> {
        let (n, run) = (self.rows.len(), PLACES_PER_TASK);
        threads::map(n.div_ceil(run), true, |index| {
            report((index * run) as f64 / n as f64)?;
            Ok(task(index * run..n.min((index + 1) * run)))
        })
    }

    /// The squared distance to the nearest other point, or the nearest of another group, and its
    /// place. If none is closer than the squared distance `within`, they are that and `None`.
    pub fn nearest(
        &self,
        place: usize,
        groups: Option<&Groups>,
        within: f64,
    ) -> (f64, Option<usize>) {
        let mut search = Nearest { place, groups, within, found: None, n: self.rows.len() };
        dispatch!(isa => self.search(isa, self.points.row(place), &mut search));
        (search.within, search.found)
    }
}

struct Nearest<'a> {
    place: usize,
    groups: Option<&'a Groups>,
    within: f64,
    found: Option<usize>,
    n: usize,
}

impl Visitor for Nearest<'_> {
    #[inline(always)]
    fn horizon(&self) -> f64 {
        self.within
    }

    #[inline(always)]
    fn wanted<V: Vector<Scalar = f64>>(&self, level: usize, tile: usize) -> u32 {
        let Some(Groups(labels)) = self.groups else {
            return !(u32::from(level == 0 && tile == self.place / TILE) << (self.place % TILE));
        };
        let (own, label) =
            (V::splat(labels[0][self.place]), load_tile::<V>(&labels[level][tile * TILE..]));
        !lanes_below(each!(|label| (label - own).abs()), 0.5)
    }

    #[inline(always)]
    fn visit<V: Vector<Scalar = f64>>(&mut self, leaf: usize, squared: [V; 4]) {
        let closer = lanes_below(squared, self.within);
        if closer == 0 {
            return;
        }
        let lanes = to_lanes(squared);
        for lane in SetBits(closer & present_lanes(leaf, self.n) & self.wanted::<V>(0, leaf)) {
            if lanes[lane] < self.within {
                (self.within, self.found) = (lanes[lane], Some(leaf * TILE + lane));
            }
        }
    }
}
