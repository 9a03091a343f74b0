//! The one driver: what a search may spend, and how its restarts share that.

mod budget;

use std::time::Duration;

pub(crate) use budget::{Budget, Clock, Meter, Stages};

use crate::control::{checkpoint, portion};
use crate::error::{Result, ensure, ensure_at_least};
use crate::memory::ensure_fits;
use crate::threads;

/// So many take a quarter of an hour at a millisecond each, and one long search does better.
pub(crate) const MOST_RESTARTS: usize = 1_000_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Driver {
    /// For each restart.
    pub effort: f64,
    /// For all restarts together.
    pub time_limit: Option<Duration>,
    pub restarts: usize,
}

impl Default for Driver {
    fn default() -> Self {
        Self { effort: 1.0, time_limit: None, restarts: 1 }
    }
}

pub(crate) fn checked_time_limit(seconds: f64) -> Result<Duration> {
    let rule = "be above 0 and at most 1e9 seconds";
    ensure(seconds > 0.0 && seconds <= 1e9, "time_limit", rule, seconds)?;
    Ok(Duration::from_secs_f64(seconds).max(Duration::from_nanos(1)))
}

impl Driver {
    pub fn validate(&self) -> Result<()> {
        let effort = self.effort;
        ensure((1e-4..=1e4).contains(&effort), "effort", "be from 1e-4 to 1e4", effort)?;
        let rule = "be left at 1 with a time_limit, which sets the work instead";
        ensure(effort == 1.0 || self.time_limit.is_none(), "effort", rule, effort)?;
        self.time_limit.map(|limit| checked_time_limit(limit.as_secs_f64())).transpose()?;
        ensure_at_least("restarts", self.restarts, 1)?;
        let rule = format_args!("be at most {MOST_RESTARTS}");
        ensure(self.restarts <= MOST_RESTARTS, "restarts", rule, self.restarts)
    }

    /// For a search that ends by itself, and whose result holds these bytes for every restart.
    pub fn keeping_all(restarts: usize, bytes_each: f64) -> Result<Self> {
        ensure_at_least("restarts", restarts, 1)?;
        let job = format_args!("a record of restarts = {restarts}");
        ensure_fits(job, restarts as f64 * bytes_each)?;
        Ok(Self { restarts, ..Self::default() })
    }

    /// For a stage that gets this share of the time, if there is a limit.
    pub fn times_time(self, share: f64) -> Self {
        Self { time_limit: self.time_limit.map(|limit| limit.mul_f64(share)), ..self }
    }

    /// Calls `once` with the index and the budget of each restart, on this thread.
    pub fn in_turn(&self, mut once: impl FnMut(usize, Budget) -> Result<()>) -> Result<()> {
        let clock = Clock::start(self.time_limit);
        (0..self.restarts).try_for_each(|index| self.restart(index, 1, clock, &mut once).map(drop))
    }

    /// The same on all threads, if `parallel`, with the results in order.
    pub fn side_by_side<T: Send>(
        &self,
        parallel: bool,
        once: impl Fn(usize, Budget) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let clock = Clock::start(self.time_limit);
        let at_once = if parallel && self.restarts > 1 { threads::available() } else { 1 };
        let restart = |index| self.restart(index, at_once, clock, &once);
        // One that is left over runs outside a task, where it has all threads for its own work.
        let shared = self.restarts - usize::from(self.restarts % at_once == 1);
        let mut found = threads::map(shared, parallel, restart)?;
        found.extend((shared..self.restarts).map(restart).next().transpose()?);
        Ok(found.into_iter().flatten().collect())
    }

    /// None if the time is up, though the first restart always runs.
    fn restart<T>(
        &self,
        index: usize,
        at_once: usize,
        clock: Clock,
        once: impl FnOnce(usize, Budget) -> Result<T>,
    ) -> Result<Option<T>> {
        checkpoint()?;
        if index > 0 && clock.is_up() {
            return Ok(None);
        }
        let (turn, share) =
            ((index / at_once) as f64, 1.0 / self.restarts.div_ceil(at_once) as f64);
        let budget = Budget { work: self.effort, time: self.times_time(share).time_limit };
        portion(turn * share..(turn + 1.0) * share, || once(index, budget).map(Some))
    }
}

#[cfg(test)]
#[test]
fn every_restart_runs_once_unless_the_time_is_up() {
    for (threads, restarts) in [(1, 3), (2, 1), (2, 5), (3, 2), (3, 6)] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let run = |driver: Driver| pool.install(|| driver.side_by_side(true, |index, _| Ok(index)));
        let driver = Driver { restarts, ..Driver::default() };
        assert_eq!(run(driver).unwrap(), Vec::from_iter(0..restarts));
        assert_eq!(run(Driver { time_limit: Some(Duration::ZERO), ..driver }).unwrap(), [0]);
    }
}
