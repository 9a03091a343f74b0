//! A Latin hypercube as whole levels, and a quick scan for its closest pairs.

use crate::simd::{Isa, Real, Vector, dispatch};

const WIDTH: usize = f32::WIDTH;

/// Single precision holds every level, and every squared distance below 2^24, exactly. Beyond
/// that, rounding can only mistake a near tie for a tie.
pub(super) struct Grid {
    n: usize,
    /// Column by column, with one vector to spare. The first column counts the rows.
    levels: Vec<f32>,
    /// Zero for each row, and infinite for the lanes that overhang the last.
    overhang: Vec<f32>,
}

impl Grid {
    pub fn new(n: usize, d: usize) -> Self {
        let overhang = (0..n + WIDTH).map(|row| if row < n { 0.0 } else { f32::INFINITY });
        let mut levels: Vec<f32> = (0..n).map(|row| row as f32).collect();
        levels.resize(n * d + WIDTH, 0.0);
        Self { n, levels, overhang: overhang.collect() }
    }

    pub fn column_mut(&mut self, column: usize) -> &mut [f32] {
        &mut self.levels[column * self.n..][..self.n]
    }

    pub fn column(&self, column: usize) -> &[f32] {
        &self.levels[column * self.n..][..self.n]
    }

    /// The least squared distance and the number of pairs that have it, unless it is under
    /// `floor`: then the scan may stop at any pair that is.
    pub fn closest(&self, floor: f32) -> (f32, u32) {
        dispatch!(isa => self.scan(isa, floor))
    }

    #[inline(always)]
    fn scan<I: Isa>(&self, _: I, floor: f32) -> (f32, u32) {
        let (n, cells) = (self.n, self.levels.len() - WIDTH);
        let (mut least, mut count) = (f32::MAX, 0);
        let mut just_above = I::F32::splat(f32::INFINITY);
        for lag in 1..n {
            // Rows this far apart in order are at least as far apart in space.
            let in_first_column = (lag * lag) as f32;
            if in_first_column > least {
                break;
            }
            for row in (0..n - lag).step_by(WIDTH) {
                let mut squared =
                    I::F32::splat(in_first_column) + I::F32::load(&self.overhang[row + lag..]);
                let mut at = n + row;
                while at < cells {
                    let span = &self.levels[at..at + lag + WIDTH];
                    let gap = I::F32::load(span) - I::F32::load(&span[lag..]);
                    squared = gap.mul_add(gap, squared);
                    at += n;
                }
                if squared.less_bits(just_above) == 0 {
                    continue;
                }
                if squared.less_bits(I::F32::splat(least)) != 0 {
                    (least, count) = (squared.least(), 0);
                    just_above = I::F32::splat(least.next_up());
                }
                count += squared.less_bits(just_above).count_ones();
                if least < floor {
                    return (least, count);
                }
            }
        }
        (least, count)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::criteria::tests::seeded;
    use crate::rng::Rng;
    use crate::simd::same_at_every_level;

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn the_scan_agrees_with_every_pair(n in 2..70usize, d in 1..8usize, seed: u64) {
            let (mut grid, mut rng) = (Grid::new(n, d), Rng::new(seed));
            for column in 1..d {
                let levels = grid.column_mut(column);
                levels.iter_mut().enumerate().for_each(|(row, level)| *level = row as f32);
                rng.shuffle(levels);
            }
            let squared = |(a, b): (usize, usize)| -> f32 {
                (0..d).map(|k| (grid.column(k)[a] - grid.column(k)[b]).powi(2)).sum()
            };
            let pairs = (0..n).flat_map(|a| (0..a).map(move |b| (a, b)));
            let least = pairs.clone().map(squared).fold(f32::MAX, f32::min);
            let expected = (least, pairs.filter(|&pair| squared(pair) == least).count() as u32);
            prop_assert_eq!(same_at_every_level(|| grid.closest(least)), expected);
            prop_assert!(grid.closest(least + 9.0).0 < least + 9.0);
        }
    }
}
