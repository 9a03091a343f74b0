//! The best of many random designs, in memory that does not grow with their number.

use std::ops::Range;

use super::{Dmax, Lhs, Strauss};
use crate::control::{checkpoint, portion, unreported};
use crate::criteria::Measure;
use crate::criteria::screen::screen_each;
use crate::error::{Result, ensure, ensure_at_least};
use crate::memory::ensure_fits;
use crate::points::Points;
use crate::rng::{seed_or_fresh, task_seed};
use crate::setters::setters;

/// The designs that are scored before the worse ones are forgotten.
const BATCH: usize = 1 << 16;

/// Anything that makes a design from a seed, closures included.
pub trait Generator: Sync {
    /// The design of this seed.
    fn draw(&self, seed: u64) -> Result<Points>;
}

impl<F: Fn(u64) -> Result<Points> + Sync> Generator for F {
    fn draw(&self, seed: u64) -> Result<Points> {
        self(seed)
    }
}

macro_rules! generators {
    ($($builder:ty),*) => {$(
        impl Generator for $builder {
            fn draw(&self, seed: u64) -> Result<Points> {
                Ok(self.clone().seed(seed).run()?.points)
            }
        }
    )*};
}
generators!(Lhs, Strauss, Dmax);

/// Draws many designs in parallel, and keeps the best.
///
/// ```
/// use spacefilling::criteria::Measure;
/// use spacefilling::generate::{BestOf, Lhs};
///
/// let best = BestOf::new(Lhs::new(20, 2), 1000).criterion(Measure::Mindist).keep(3).seed(1).run()?;
/// assert!(best[0].value >= best[2].value);
/// assert_eq!(best[0].points, Lhs::new(20, 2).seed(best[0].draw_seed).run()?.points);
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct BestOf<G> {
    generator: G,
    count: usize,
    criterion: Measure,
    keep: usize,
    seed: Option<u64>,
}

/// One of the designs that [`BestOf`] kept.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Draw {
    /// The design.
    pub points: Points,
    /// Its criterion.
    pub value: f64,
    /// The seed that makes the generator give this design alone.
    pub draw_seed: u64,
    /// The seed of the whole run.
    pub seed: u64,
}

impl<G: Generator> BestOf<G> {
    /// The best one of `count` designs, by MaxPro. The generator's own seed is not used.
    pub fn new(generator: G, count: usize) -> Self {
        Self { generator, count, criterion: Measure::MaxPro, keep: 1, seed: None }
    }

    setters! {
        /// What to judge by.
        criterion(criterion: impl Into<Measure>) => criterion = criterion.into();
        /// How many designs to keep.
        keep(keep: usize);
        /// Fixes the designs, on any number of threads. Without a seed, each run draws a fresh one.
        seed(seed: u64) => seed = Some(seed);
    }

    /// The designs that were kept, best first; of equals, the one drawn first.
    pub fn run(&self) -> Result<Vec<Draw>> {
        let seed = seed_or_fresh(self.seed);
        // Drawing the winners again costs less than holding every contender.
        let redraw = |(draw_seed, value)| {
            checkpoint()?;
            let points = unreported(|| self.generator.draw(draw_seed))?;
            Ok(Draw { points, value, draw_seed, seed })
        };
        self.rank(seed, 0..self.count)?.into_iter().map(redraw).collect()
    }

    /// The best of these draws, as seeds and values.
    pub(crate) fn rank(&self, seed: u64, draws: Range<usize>) -> Result<Vec<(u64, f64)>> {
        ensure_at_least("count", self.count, 1)?;
        let rule = format_args!("be from 1 to count = {}", self.count);
        ensure((1..=self.count).contains(&self.keep), "keep", rule, self.keep)?;
        let draw = |index: usize| self.generator.draw(task_seed(seed, index as u64));
        let timer = std::time::Instant::now();
        let first = unreported(|| draw(draws.start))?;
        let kept_bytes = self.keep as f64 * (16.0 * first.as_slice().len() as f64 + 64.0);
        ensure_fits(format_args!("keeping {} designs", self.keep), kept_bytes)?;
        // A slow generator gets a task for each design. This changes no result.
        let size = [first.n(), first.d() * (1 + timer.elapsed().as_micros() as usize / 20)];
        let sign = if self.criterion.higher_is_better() { -1.0 } else { 1.0 };
        let mut best: Vec<(usize, f64)> = Vec::new();
        for start in draws.clone().step_by(BATCH) {
            let batch = start..draws.end.min(start + BATCH);
            let done = |index: usize| (index - draws.start) as f64 / draws.len() as f64;
            let score = || screen_each(batch.clone(), size, &[self.criterion], draw);
            let values = portion(done(batch.start)..done(batch.end), score)?.swap_remove(0);
            let to_beat = best.get(self.keep - 1).map(|&(_, value)| sign * value);
            best.extend(
                batch
                    .zip(values)
                    .filter(|&(_, value)| to_beat.is_none_or(|bar| sign * value < bar)),
            );
            best.sort_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1)));
            best.truncate(self.keep);
        }
        Ok(best.into_iter().map(|(index, value)| (task_seed(seed, index as u64), value)).collect())
    }
}
