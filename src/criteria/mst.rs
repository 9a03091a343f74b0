//! The Euclidean minimum spanning tree.

use super::distance::distance_kernel;
use crate::control::{portion, report};
use crate::error::Result;
use crate::geometry::{
    Columns, Groups, KdTree, SquaredDistance, TILE, each, load_tile, padded, store_tile,
};
use crate::points::Points;
use crate::simd::{Aligned, Isa, Vector, dispatch};

/// The shortest tree that joins all points. Long edges of even length mark a good design.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct SpanningTree {
    /// The `n - 1` pairs of rows, each with its lower row first, from the shortest edge up.
    pub edges: Vec<[usize; 2]>,
    /// The length of each edge.
    pub lengths: Vec<f64>,
    /// The mean length.
    pub mean: f64,
    /// The sample standard deviation of the lengths; zero for a single edge.
    pub sd: f64,
}

/// A squared length and two rows.
type Edge = (f64, [usize; 2]);

/// The minimum spanning tree of the points as given (Franco et al. 2009).
///
/// ```
/// let points = spacefilling::Points::from_rows(&[[0.0], [1.0], [0.25]])?;
/// let tree = spacefilling::criteria::mst(&points)?;
/// assert_eq!(tree.edges, [[0, 2], [1, 2]]);
/// assert_eq!(tree.mean, 0.5);
/// # Ok::<(), spacefilling::Error>(())
/// ```
pub fn mst(points: &Points) -> Result<SpanningTree> {
    let kernel = distance_kernel(points)?;
    // Boruvka's method searches the tree several times for each point.
    let tree_wins = points.d() < 16 && points.n() >= 1500 + (300 << points.d());
    let mut edges = if tree_wins {
        boruvka(&KdTree::new(points, kernel.0)?)?
    } else {
        let points = points.scaled(kernel.0);
        dispatch!(isa => prim(isa, &points))?
    };
    for (_, rows) in &mut edges {
        rows.sort_unstable();
    }
    edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let scaled: Vec<f64> = edges.iter().map(|edge| edge.0.sqrt()).collect();
    let mean = scaled.iter().sum::<f64>() / scaled.len() as f64;
    let spread: f64 = scaled.iter().map(|length| (length - mean) * (length - mean)).sum();
    Ok(SpanningTree {
        edges: edges.iter().map(|edge| edge.1).collect(),
        lengths: scaled.iter().map(|length| length / kernel.0).collect(),
        mean: mean / kernel.0,
        sd: (spread / (scaled.len() - 1).max(1) as f64).sqrt() / kernel.0,
    })
}

impl SpanningTree {
    /// Each point's shortest edge leads to its nearest neighbour.
    pub(super) fn nearest_distances(&self) -> Vec<f64> {
        let mut nearest = vec![0.0; self.edges.len() + 1];
        for (&[a, b], &length) in self.edges.iter().zip(&self.lengths).rev() {
            (nearest[a], nearest[b]) = (length, length);
        }
        nearest
    }
}

/// Prim's method. The points outside the tree stay packed at the first places.
#[inline(always)]
fn prim<I: Isa>(_: I, points: &Points) -> Result<Vec<Edge>> {
    let n = points.n();
    let mut rows: Vec<usize> = (1..n).collect();
    let mut outside = Columns::of_rows(points, &rows);
    // For each place, the squared distance to the tree, and the row in the tree at that distance.
    let mut links = [(); 2].map(|()| Aligned::filled(f64::INFINITY, padded(n)));
    // Empty places lie at infinity, so they are never the nearest.
    let far = vec![f64::INFINITY; points.d()];
    (n - 1..padded(n - 1)).for_each(|place| outside.set(place, &far));
    let mut edges = Vec::with_capacity(n - 1);
    let mut newest = 0;
    while let Some(last) = rows.len().checked_sub(1) {
        if edges.len() % 64 == 63 || n > 4096 {
            report(1.0 - (last as f64 / n as f64).powi(2))?;
        }
        let place =
            relax::<I::F64>(&outside, last / TILE + 1, &mut links, points.row(newest), newest);
        let [squared, nearest] = &mut links;
        outside.set(place, points.row(rows[last]));
        outside.set(last, &far);
        newest = rows.swap_remove(place);
        edges.push((squared[place], [nearest[place] as usize, newest]));
        (squared[place], nearest[place]) = (squared[last], nearest[last]);
        squared[last] = f64::INFINITY;
    }
    Ok(edges)
}

/// Lowers the distances to the tree now that `row` is in it, and finds the place of the least.
#[inline(always)]
fn relax<V: Vector<Scalar = f64>>(
    outside: &Columns,
    tiles: usize,
    [squared, nearest]: &mut [Aligned<f64>; 2],
    point: &[f64],
    row: usize,
) -> usize {
    let (mut least, mut least_place) = (V::splat(f64::INFINITY), V::splat(0.0));
    let (squared, nearest, mut place) = (&mut squared[..], &mut nearest[..], V::lane_numbers());
    for tile in 0..tiles {
        let (squared, nearest) = (&mut squared[tile * TILE..], &mut nearest[tile * TILE..]);
        let new = outside.meet::<SquaredDistance, V>(point, tile);
        let (known, from) = (load_tile::<V>(squared), load_tile::<V>(nearest));
        store_tile(
            each!(|new, known, from| new.if_less(known, V::splat(row as f64), from)),
            nearest,
        );
        let known = each!(|new, known| new.min(known));
        store_tile(known, squared);
        for known in known {
            least_place = known.if_less(least, place, least_place);
            least = known.min(least);
            place = place + V::splat(8.0);
        }
    }
    V::splat(least.least()).if_less(least, V::splat(f64::INFINITY), least_place).least() as usize
}

/// Boruvka's method: in each round, every group of points joins its nearest other group.
fn boruvka(tree: &KdTree) -> Result<Vec<Edge>> {
    let n = tree.rows.len();
    let mut parent: Vec<usize> = (0..n).collect();
    // No point of another group is nearer than this, and groups only grow.
    let mut clearance = vec![0.0; n];
    let mut edges = Vec::with_capacity(n - 1);
    let mut done = 0.0;
    while edges.len() < n - 1 {
        let group: Vec<usize> = (0..n).map(|place| find(&mut parent, place)).collect();
        let groups = Groups::new(tree, &group);
        let search = |places: std::ops::Range<usize>| {
            // Neighbouring places mostly share a group, whose best edge so far prunes the next.
            let mut best = std::collections::BTreeMap::<usize, Edge>::new();
            let mut cleared = Vec::with_capacity(places.len());
            for place in places {
                let mut within = best.get(&group[place]).map_or(f64::INFINITY, |edge| edge.0);
                if clearance[place] < within
                    && let (squared, Some(other)) = tree.nearest(place, Some(&groups), within)
                {
                    best.insert(group[place], (squared, [place, other]));
                    within = squared;
                }
                cleared.push(within.max(clearance[place]));
            }
            (best, cleared)
        };
        let parts = portion(done..0.75 * done + 0.25, || tree.map_places(search))?;
        done = 0.75 * done + 0.25;
        let mut best: Vec<Option<Edge>> = vec![None; n];
        clearance.clear();
        for (found, cleared) in parts {
            clearance.extend(cleared);
            for (group, edge) in found {
                if best[group].is_none_or(|known| edge.0 < known.0) {
                    best[group] = Some(edge);
                }
            }
        }
        // Ties can close a cycle, but only of equal edges, so any one of them may be left out.
        for (squared, [a, b]) in best.into_iter().flatten() {
            let (first, second) = (find(&mut parent, a), find(&mut parent, b));
            if first != second {
                parent[first.max(second)] = first.min(second);
                edges.push((squared, [tree.rows[a], tree.rows[b]]));
            }
        }
    }
    Ok(edges)
}

fn find(parent: &mut [usize], mut place: usize) -> usize {
    while parent[place] != place {
        parent[place] = parent[parent[place]];
        place = parent[place];
    }
    place
}
