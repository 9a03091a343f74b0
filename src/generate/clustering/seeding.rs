//! Where centres begin, and where one goes whose cell is empty.

use crate::control::checkpoint;
use crate::error::{Error, Result};
use crate::geometry::{
    Cells, KdTree, SquaredDistance, TILE, each, load_tile, padded, store_tile, sum_of,
    too_few_candidates,
};
use crate::points::Points;
use crate::rng::Rng;
use crate::simd::{Isa, Vector, dispatch};

/// Draws each centre in proportion to the squared distance from those before it (k-means++).
pub(super) fn spread_centres(tree: &KdTree, n: usize, rng: &mut Rng) -> Result<Points> {
    let count = tree.rows.len();
    let mut squared = vec![f64::INFINITY; count];
    squared.resize(padded(count), 0.0);
    let mut places = vec![rng.below(count)];
    while places.len() < n {
        checkpoint()?;
        let last = tree.points.row(places[places.len() - 1]);
        let sums = dispatch!(isa => add_centre(isa, tree, last, &mut squared));
        let leaf = draw(&sums, rng).ok_or_else(|| too_few_candidates("n", n, places.len()))?;
        places.push(leaf * TILE + draw(&squared[leaf * TILE..][..TILE], rng).unwrap_or(0));
    }
    Ok(tree.points.select(&places))
}

/// An index in proportion to its weight, unless all are zero.
fn draw(weights: &[f64], rng: &mut Rng) -> Option<usize> {
    let mut left = rng.uniform() * weights.iter().sum::<f64>();
    let found = weights.iter().position(|weight| {
        left -= weight;
        left < 0.0
    });
    found.or_else(|| weights.iter().rposition(|&weight| weight > 0.0))
}

/// Lowers the squared distances to those from `centre`, and returns their sum in each leaf.
#[inline(always)]
fn add_centre<I: Isa>(_: I, tree: &KdTree, centre: &[f64], squared: &mut [f64]) -> Vec<f64> {
    let mut sums = vec![0.0; tree.columns.tiles()];
    for leaf in 0..sums.len() {
        let old = load_tile::<I::F64>(&squared[leaf * TILE..]);
        let new = tree.columns.meet::<SquaredDistance, I::F64>(centre, leaf);
        let least = each!(|old, new| old.min(new));
        store_tile(least, &mut squared[leaf * TILE..]);
        sums[leaf] = sum_of(least).sum();
    }
    sums
}

/// The cells and their members, after moving each idle centre to the worst served candidate.
pub(super) fn full_cells(tree: &KdTree, centres: &mut Points) -> Result<(Cells, Vec<Vec<usize>>)> {
    loop {
        let mut cells = Cells::new(tree, centres)?;
        let members = cells.members(centres.n());
        if members.iter().all(|places| !places.is_empty()) {
            return Ok((cells, members));
        }
        for idle in (0..centres.n()).filter(|&index| members[index].is_empty()) {
            checkpoint()?;
            let squared = &mut cells.squared;
            let worst =
                (0..squared.len()).fold(0, |a, b| if squared[b] > squared[a] { b } else { a });
            if squared[worst] == 0.0 {
                return Err(Error::Unsolvable(format!(
                    "the candidates lie too close together to fill n = {} clusters",
                    centres.n()
                )));
            }
            let point = tree.points.row(worst);
            centres.row_mut(idle).copy_from_slice(point);
            dispatch!(isa => add_centre(isa, tree, point, squared));
        }
    }
}
