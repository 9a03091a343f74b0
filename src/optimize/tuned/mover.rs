//! What tries the swaps along a column, and what it reports.

use crate::error::Result;
use crate::optimize::objective::{Objective, Swap, rise};
use crate::optimize::walk::Walk;
use crate::points::Points;
use crate::rng::Rng;

/// How many ranks back in the sweep [`OneAtATime`] looks for a partner.
const LOOK_BACK: usize = 3;

/// A stretch of one column to work along.
pub(super) struct Segment<'a> {
    pub column: usize,
    /// The ranks to visit, each once, with those that should trade places close together.
    pub ranks: &'a [usize],
    /// The row that holds each rank of the column.
    pub by_rank: &'a mut [usize],
    pub temperature: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub tried: u64,
    pub taken: u64,
    sampled: u64,
    /// The sum of the sampled changes' bits, which are linear in their logarithms to within 6%.
    bits: u64,
}

impl Tally {
    #[inline(always)]
    pub fn sample(&mut self, change: f64) {
        let counts = u64::from(change.is_normal());
        self.sampled += counts;
        self.bits += counts * (change.abs().to_bits() >> 32);
    }

    pub fn add(&mut self, other: Self) {
        self.tried += other.tried;
        self.taken += other.taken;
        self.sampled += other.sampled;
        self.bits += other.bits;
    }

    /// About the geometric mean of the sizes of the sampled changes.
    pub fn typical_change(&self) -> Option<f64> {
        self.bits.checked_div(self.sampled).map(|bits| f64::from_bits(bits << 32))
    }
}

pub(super) trait Mover {
    /// The share of visits that take a swap, against the window's at the same temperature.
    fn relative_acceptance(&self) -> f64 {
        1.0
    }

    fn visit(&mut self, walk: &mut Walk, segment: Segment, rng: &mut Rng) -> Result<Tally>;
    fn retune(&mut self, _points: &Points, _progress: f64) {}
}

/// The mover for any objective: one swap for each rank of the sweep.
pub(super) struct OneAtATime<'a>(pub &'a mut dyn Objective);

impl Mover for OneAtATime<'_> {
    fn relative_acceptance(&self) -> f64 {
        0.5
    }

    fn visit(&mut self, walk: &mut Walk, segment: Segment, rng: &mut Rng) -> Result<Tally> {
        let mut tally = Tally::default();
        for at in 1..segment.ranks.len() {
            let back = 1 + rng.below(at.min(LOOK_BACK));
            let ranks = [segment.ranks[at], segment.ranks[at - back]];
            let swap =
                Swap { column: segment.column, rows: ranks.map(|rank| segment.by_rank[rank]) };
            if !walk.differs(swap) || !walk.allows(swap) {
                continue;
            }
            let value = walk.propose(self.0, swap)?;
            let change = rise(walk.value, value);
            tally.tried += 1;
            tally.sample(change);
            if change <= 0.0 || change < segment.temperature * rng.exponential() {
                walk.accept(self.0, swap, value)?;
                segment.by_rank.swap(ranks[0], ranks[1]);
                tally.taken += 1;
            }
        }
        Ok(tally)
    }
}
