//! The current design of a search, and the way back to the best that it has met.

use super::objective::{Objective, Swap};
use super::problem::Problem;
use super::rules::guard::Guard;
use crate::control::checkpoint;
use crate::error::Result;
use crate::geometry::{SquaredDistance, Tiles, least_of, squared_distance, to_lanes};
use crate::points::Points;
use crate::simd::{Isa, Vector, dispatch};

pub(super) struct Walk {
    pub points: Points,
    /// What is being minimised: a criterion, or an energy up to a constant.
    pub value: f64,
    /// The rows before this one stay as they are.
    pub first_free: usize,
    guard: Guard,
    judge: Judge,
    /// The swaps since the best design; copying it at each improvement would cost `O(n d)`.
    journal: Vec<Swap>,
    /// The best design, once the journal has outgrown it.
    best: Option<Points>,
}

/// What "best" means.
enum Judge {
    /// The current design is taken for the best.
    Latest,
    LeastValue(f64),
    LargestDistance(ClosePairs),
}

impl Walk {
    pub fn new(problem: &Problem, points: Points, value: f64) -> Result<Self> {
        Ok(Self {
            guard: problem.rules.guard(&points, &problem.measured)?,
            points,
            value,
            first_free: problem.fixed,
            judge: Judge::Latest,
            journal: Vec::new(),
            best: None,
        })
    }

    /// From here on, remembers the design with the least value or the largest minimum distance.
    pub fn remember_best(&mut self, by_distance: bool) -> Result<()> {
        // The way to a rule that is still missed counts for more than the value.
        self.judge = if self.guard.miss() > 0.0 {
            Judge::Latest
        } else if by_distance {
            Judge::LargestDistance(ClosePairs::new(&self.points, self.first_free)?)
        } else {
            Judge::LeastValue(self.value)
        };
        Ok(())
    }

    /// The value after `swap`, which is not made.
    pub fn propose(&mut self, objective: &mut dyn Objective, swap: Swap) -> Result<f64> {
        swap.apply(&mut self.points);
        let value = objective.propose(&self.points, swap);
        swap.apply(&mut self.points);
        value
    }

    /// Makes the swap that was last proposed.
    pub fn accept(&mut self, objective: &mut dyn Objective, swap: Swap, value: f64) -> Result<()> {
        self.guard.make(&mut self.points, swap);
        let value = objective.accept(&self.points, swap, value)?;
        self.note(swap, value)
    }

    /// Makes a swap that is known to change the value by `change`.
    #[inline]
    pub fn make(&mut self, swap: Swap, change: f64) -> Result<()> {
        self.guard.make(&mut self.points, swap);
        self.note(swap, self.value + change)
    }

    #[inline]
    fn note(&mut self, swap: Swap, value: f64) -> Result<()> {
        self.value = value;
        let is_best = match &mut self.judge {
            Judge::Latest => return Ok(()),
            Judge::LeastValue(least) => {
                let improved = value < *least;
                *least = least.min(value);
                improved
            }
            Judge::LargestDistance(pairs) => pairs.all_parted(&self.points, swap)?,
        };
        if is_best {
            self.journal.clear();
            self.best = None;
        } else if self.best.is_none() {
            self.journal.push(swap);
            if self.journal.len() > self.points.as_slice().len() {
                self.best = Some(self.best());
            }
        }
        Ok(())
    }

    pub fn best(&self) -> Points {
        self.best.clone().unwrap_or_else(|| {
            let mut points = self.points.clone();
            self.journal.iter().rev().for_each(|swap| swap.apply(&mut points));
            points
        })
    }

    /// Whether the problem's rules allow the swap.
    #[inline(always)]
    pub fn allows(&self, swap: Swap) -> bool {
        self.guard.is_empty() || self.guard.allows(&self.points, swap)
    }

    /// Whether swapping would change anything.
    #[inline]
    pub fn differs(&self, Swap { column, rows: [a, b] }: Swap) -> bool {
        self.points[(a, column)] != self.points[(b, column)]
    }
}

/// Evidence that the current design is no better than the best: pairs that are at least as close
/// as the closest of that design. While one stands, a swap costs next to nothing to check.
struct ClosePairs {
    record: f64,
    pairs: Vec<[usize; 2]>,
    next_tile: usize,
    /// Two rows before this can never be parted, so their distance is left out.
    first_free: usize,
}

impl ClosePairs {
    const ENOUGH: usize = 32;
    /// Equal distances on a grid differ in their last bits.
    const ROUNDING: f64 = 1.0 + 1e-12;

    fn new(points: &Points, first_free: usize) -> Result<Self> {
        let mut new = Self { record: -1.0, pairs: Vec::new(), next_tile: 0, first_free };
        new.search(points)?;
        Ok(new)
    }

    /// Whether the design is a new best.
    #[inline]
    fn all_parted(&mut self, points: &Points, swap: Swap) -> Result<bool> {
        if self.pairs.last().is_some_and(|pair| !pair.iter().any(|row| swap.rows.contains(row))) {
            return Ok(false);
        }
        while let Some(&[i, j]) = self.pairs.last() {
            if squared_distance(points.row(i), points.row(j)) < self.record {
                return Ok(false);
            }
            self.pairs.pop();
        }
        self.search(points)
    }

    /// Looks for new evidence; if there is none, the design sets the record.
    fn search(&mut self, points: &Points) -> Result<bool> {
        let tiles = Tiles::new(&SquaredDistance(1.0), points);
        let mut closest = (f64::INFINITY, [0, 0]);
        for _ in 0..tiles.count() {
            if points.n() > 1000 {
                checkpoint()?;
            }
            self.next_tile = (self.next_tile + 1) % tiles.count();
            dispatch!(isa => self.search_tile(isa, &tiles, &mut closest));
            if self.pairs.len() >= Self::ENOUGH {
                break;
            }
        }
        let is_record = self.pairs.is_empty();
        if is_record {
            self.record = closest.0 * Self::ROUNDING + f64::MIN_POSITIVE;
            self.pairs.push(closest.1);
        }
        Ok(is_record)
    }

    #[inline(always)]
    fn search_tile<I: Isa>(
        &mut self,
        _: I,
        tiles: &Tiles<SquaredDistance>,
        closest: &mut (f64, [usize; 2]),
    ) {
        let rows = tiles.later_rows(self.next_tile);
        for row in rows.start.max(self.first_free)..rows.end {
            let squared = tiles.meet_earlier::<I::F64>(row, self.next_tile, f64::INFINITY);
            if least_of(squared).less_bits(Vector::splat(f64::max(self.record, closest.0))) == 0 {
                continue;
            }
            for (other, squared) in tiles.members(self.next_tile).zip(to_lanes(squared)) {
                if squared < self.record && self.pairs.len() < Self::ENOUGH {
                    self.pairs.push([row, other]);
                }
                if squared < closest.0 {
                    *closest = (squared, [row, other]);
                }
            }
        }
    }
}
