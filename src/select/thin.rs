//! Removes points one at a time.
//!
//! A point's sum only falls, so an old one is an upper bound. The point with the greatest bound is
//! summed again, with far boxes of the tree bounded as a whole, and more finely each time until it
//! either loses its place or is sure to keep it.

use std::collections::BinaryHeap;

use super::crowding::{Crowd, PLAIN_RANGE, inverse_powers, ordered};
use super::greedy::{Greedy, Selection, other_rows};
use crate::control::{checkpoint, portion, report, unreported};
use crate::error::{Result, ensure};
use crate::geometry::{
    KdTree, SetBits, TILE, each, lanes_below, load_tile, padded, safe_scale, store_tile, sum_of,
};
use crate::points::Points;
use crate::simd::{Isa, Power, Vector, dispatch};

/// A box is opened if it may hold more than this share of the sum, and on each further look this
/// share of that. It changes no result, and the time little from 0.002 to 0.01.
const SHARE: f64 = 0.005;
/// Bounds are corrected for up to so many removals, which costs less than finding them afresh.
const MOST_CORRECTED: usize = 2048;

/// Removes `n_remove` points from a design, each time the one that the rest crowd most.
///
/// ```
/// use spacefilling::{Points, select::{Greedy, thin}};
///
/// let design = Points::from_rows(&[[0.0], [0.1], [0.5], [1.0]])?;
/// assert_eq!(thin(&design, 1, Greedy::default())?.indices, [0, 2, 3]);
/// # Ok::<(), spacefilling::Error>(())
/// ```
pub fn thin(design: &Points, n_remove: usize, criterion: Greedy) -> Result<Selection> {
    criterion.validate()?;
    let n = design.n();
    let rule = format_args!("be less than the number of rows of the design ({n})");
    ensure(n_remove < n, "n_remove", rule, n_remove)?;
    let mut rest = Rest::new(design, criterion)?;
    let first = |place| rest.log_bounds(place, None);
    let bounds = portion(0.0..0.3, || rest.crowd.map(n, first))?;
    // Of two copies, the later row leaves.
    let entry = |place: usize| (ordered(bounds[place][1]), rest.tree.rows[place], place);
    let mut queue: BinaryHeap<_> = (0..n).map(entry).collect();
    let look = |&bounds| Look { bounds, step: 0, found: (bounds, 0), share: SHARE };
    let mut looks: Vec<_> = bounds.iter().map(look).collect();
    let (mut left_out, mut turns, mut is_lazy) = (Vec::new(), 0u64, true);
    while left_out.len() < n_remove
        && let Some((_, row, place)) = queue.pop()
    {
        if rest.counts[0][place] == 0.0 {
            continue;
        }
        let (look, now) = (&mut looks[place], left_out.len());
        let [low, high] = look.bounds;
        let is_sure = low == high || queue.peek().is_none_or(|next| ordered(low) > next.0);
        if look.step == now && is_sure {
            rest.remove(place);
            left_out.push(row);
        } else {
            if let Some(bounds) =
                (look.step < now).then(|| rest.corrected(place, look.found)).flatten()
            {
                look.bounds = bounds;
            } else {
                look.share = if look.step == now { look.share * SHARE } else { SHARE };
                let [low, top] = rest.log_bounds(place, Some(look.share * libm::exp2(high)));
                look.bounds = [low, if low == top { top } else { top.min(high) }];
                look.found = (look.bounds, now);
            }
            look.step = now;
            queue.push((ordered(look.bounds[1]), row, place));
        }
        turns += 1;
        // A look costs about as much as the terms of two hundred points; ten are usual.
        if is_lazy && turns > 1000 + (now * (16 + n / 200)) as u64 {
            is_lazy = false;
            rest.remove_by_all_sums(n_remove, &mut left_out)?;
        }
        if turns % 16 == 0 {
            report(0.3 + 0.7 * now as f64 / n_remove as f64)?;
        }
    }
    let indices = other_rows(&left_out, n);
    let points = design.select(&indices);
    Ok(Selection { value: criterion.value(&points)?, points, indices, left_out })
}

/// What is known of the logarithm of a point's sum.
struct Look {
    /// Its bounds after `step` removals.
    bounds: [f64; 2],
    step: usize,
    /// The same when they were last found afresh, and how finely.
    found: ([f64; 2], usize),
    share: f64,
}

/// The points that are left, by their places in the tree.
struct Rest {
    tree: KdTree,
    crowd: Crowd,
    /// The removed points in order, after one that only holds the first place.
    gone: Crowd,
    /// How many each node of each level holds.
    counts: Vec<Vec<f64>>,
}

impl Rest {
    fn new(design: &Points, criterion: Greedy) -> Result<Self> {
        let (scale, n) = (safe_scale(design), design.n());
        let tree = KdTree::new(design, scale)?;
        let level = |(level, size)| {
            let span = TILE.pow(level as u32);
            (0..padded(size)).map(|node| n.saturating_sub(node * span).min(span) as f64).collect()
        };
        let counts = tree.level_sizes().enumerate().map(level).collect();
        let gone = Crowd::new(&tree.points.select(&[0]), n, criterion, scale);
        Ok(Self { crowd: Crowd::new(&tree.points, n, criterion, scale), gone, tree, counts })
    }

    fn remove(&mut self, place: usize) {
        self.crowd.remove(place);
        self.gone.push(self.tree.points.row(place));
        for (level, counts) in self.counts.iter_mut().enumerate() {
            counts[place / TILE.pow(level as u32)] -= 1.0;
        }
    }

    /// Keeps every sum up to date, for as long as they are plain. This is quicker where far points
    /// matter, as with a low power, since each removal then outdates every bound.
    fn remove_by_all_sums(&mut self, n_remove: usize, left_out: &mut Vec<usize>) -> Result<()> {
        let n = self.tree.rows.len();
        let sum =
            |rest: &Self, place| rest.crowd.sum(rest.tree.points.row(place), place..place + 1);
        let mut fresh = unreported(|| self.crowd.map(n, |place| sum(self, place)))?;
        fresh.resize(padded(n), 0.0);
        let mut sums = fresh.clone();
        let mut places: Vec<_> = (0..n).filter(|&place| self.counts[0][place] > 0.0).collect();
        places.sort_unstable_by_key(|&place| self.tree.rows[place]);
        while left_out.len() < n_remove {
            report(0.3 + 0.7 * left_out.len() as f64 / n_remove as f64)?;
            let (mut worst, mut most) = (0, 0.0);
            for (index, &place) in places.iter().enumerate() {
                // Added up afresh before its digits cancel.
                if sums[place] < fresh[place] / 16.0 {
                    checkpoint()?;
                    fresh[place] = sum(self, place);
                    sums[place] = fresh[place];
                }
                if sums[place] >= most {
                    (worst, most) = (index, sums[place]);
                }
            }
            if !PLAIN_RANGE.contains(&most) {
                break;
            }
            let place = places.remove(worst);
            self.remove(place);
            left_out.push(self.tree.rows[place]);
            dispatch!(isa => self.subtract(isa, place, &mut sums));
        }
        Ok(())
    }

    #[inline(always)]
    fn subtract<I: Isa>(&self, _: I, place: usize, sums: &mut [f64]) {
        for tile in 0..self.tree.columns.tiles() {
            let term = self.crowd.terms::<I::F64>(self.tree.points.row(place), tile, &(0..0));
            let sum = load_tile::<I::F64>(&sums[tile * TILE..]);
            store_tile(each!(|sum, term| sum - term), &mut sums[tile * TILE..]);
        }
    }

    /// Bounds that were found at `step`, less the terms of the points that have left since, unless
    /// that would cost time or digits.
    fn corrected(&self, place: usize, (bounds, step): ([f64; 2], usize)) -> Option<[f64; 2]> {
        let sums = bounds.map(libm::exp2);
        if self.gone.len() - step > MOST_CORRECTED || !PLAIN_RANGE.contains(&sums[0]) {
            return None;
        }
        let lost = self.gone.sum(self.tree.points.row(place), 0..step + 1);
        (lost < 0.5 * sums[0] && sums[1].is_finite())
            .then(|| sums.map(|sum| libm::log2(sum - lost)))
    }

    /// Bounds on the logarithm of a point's sum, in which no box counts for more than `tolerance`.
    fn log_bounds(&self, place: usize, tolerance: Option<f64>) -> [f64; 2] {
        let (point, n) = (self.tree.points.row(place), self.tree.rows.len());
        // Boxes pay where terms fall faster than the number of points within reach grows.
        let pays = |power: &Power| {
            2.0 * power.exponent() > point.len() as f64 && n.ilog2() as usize >= point.len() + 7
        };
        let power = self.crowd.power().filter(pays);
        match power.map(|power| dispatch!(isa => self.bounds(isa, place, power, tolerance))) {
            Some(bounds) if PLAIN_RANGE.contains(&bounds[1]) => bounds.map(libm::log2),
            _ => [self.crowd.log_sum(point, place..place + 1); 2],
        }
    }

    #[inline(always)]
    fn bounds<I: Isa>(&self, _: I, place: usize, power: Power, tolerance: Option<f64>) -> [f64; 2] {
        let (point, own, zero) =
            (self.tree.points.row(place), place..place + 1, I::F64::splat(0.0));
        let tolerance = match tolerance {
            Some(tolerance) => tolerance,
            None => SHARE * sum_of(self.crowd.terms::<I::F64>(point, place / TILE, &own)).sum(),
        };
        let (mut far, limit) = (zero, I::F64::splat(tolerance));
        let (mut open, mut leaves) = (Vec::with_capacity(2 * TILE), Vec::with_capacity(4 * TILE));
        open.push((self.counts.len() - 1, 0));
        while let Some((level, tile)) = open.pop() {
            let term = inverse_powers(power, self.tree.gaps::<I::F64>(level, tile, point));
            let count = load_tile::<I::F64>(&self.counts[level][tile * TILE..]);
            let most = each!(|term, count| zero.if_less(count, term * count, zero));
            far = far + sum_of(each!(|most| limit.if_less(most, zero, most)));
            for lane in SetBits(lanes_below(each!(|most| zero - most), -tolerance)) {
                if level > 1 {
                    open.push((level - 1, tile * TILE + lane));
                } else {
                    leaves.push(tile * TILE + lane);
                }
            }
        }
        let near = self.crowd.add_terms::<I::F64>(point, leaves.iter().copied(), &own).sum();
        [near, near + far.sum()]
    }
}
