//! An amount of work or of time, and how much of it is spent.

use std::time::{Duration, Instant};

use crate::control::{portion, report};
use crate::error::Result;

/// A strategy is given its work as an effort, and multiplies that by its usual amount. It counts
/// in visits: one value tried against its neighbours, one row at a new place, or one step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    pub work: f64,
    /// If there is one, the work does not count.
    pub time: Option<Duration>,
}

impl Budget {
    pub fn times_work(self, factor: f64) -> Self {
        Self { work: self.work * factor, ..self }
    }

    pub fn times_time(self, factor: f64) -> Self {
        Self { time: self.time.map(|time| time.mul_f64(factor)), ..self }
    }

    pub fn share(self, share: f64) -> Self {
        self.times_work(share).times_time(share)
    }

    /// The visits that it pays for, if each takes this long.
    pub fn visits(self, nanoseconds_each: f64) -> f64 {
        self.time.map_or(self.work, |time| time.as_secs_f64() * 1e9 / nanoseconds_each)
    }

    pub fn start(self) -> Meter {
        Meter { budget: self, clock: Clock::start(self.time), spent: 0.0 }
    }
}

/// A time limit that is running, or none.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    began: Instant,
    limit: Option<Duration>,
}

impl Clock {
    pub fn start(limit: Option<Duration>) -> Self {
        Self { began: Instant::now(), limit }
    }

    /// A clock that is up when this share of the limit is spent.
    pub fn until(self, share: f64) -> Self {
        Self { limit: self.limit.map(|limit| limit.mul_f64(share)), ..self }
    }

    pub fn left(self) -> Option<Duration> {
        self.limit.map(|limit| limit.saturating_sub(self.began.elapsed()))
    }

    /// The share of the limit that is spent; one or more when all is.
    pub fn progress(self) -> Option<f64> {
        self.limit.map(|limit| (self.began.elapsed().as_secs_f64() + 1e-12) / limit.as_secs_f64())
    }

    pub fn is_up(self) -> bool {
        self.progress().is_some_and(|progress| progress >= 1.0)
    }

    /// Reports progress, which is `done` unless there is a limit, and says if the time is up.
    pub fn report(self, done: f64) -> Result<bool> {
        let progress = self.progress();
        report(progress.unwrap_or(done).min(1.0))?;
        Ok(progress.is_some_and(|progress| progress >= 1.0))
    }
}

/// A budget that is being spent.
pub(crate) struct Meter {
    budget: Budget,
    clock: Clock,
    pub spent: f64,
}

impl Meter {
    /// The share that is spent; one or more when all is.
    pub fn progress(&self) -> f64 {
        self.clock.progress().unwrap_or((self.spent + f64::MIN_POSITIVE) / self.budget.work)
    }

    pub fn left(&self) -> Budget {
        self.budget.share((1.0 - self.progress()).max(0.0))
    }

    /// The most visits that a next step should make.
    pub fn visits_left(&self) -> usize {
        let left = (self.budget.work - self.spent).ceil() as usize;
        if self.budget.time.is_some() { usize::MAX } else { left }
    }
}

/// A budget that is dealt out to stages in turn. Time that one stage leaves goes to the next.
pub(crate) struct Stages {
    work: f64,
    clock: Clock,
    done: f64,
}

impl Stages {
    pub fn new(budget: Budget) -> Self {
        Self { work: budget.work, clock: Clock::start(budget.time), done: 0.0 }
    }

    /// Runs a stage on this share of what is left.
    pub fn next<T>(&mut self, share: f64, stage: impl FnOnce(Budget) -> T) -> T {
        let left = Budget { work: self.work * (1.0 - self.done), time: self.clock.left() };
        let span = self.done..f64::min(self.done + share * (1.0 - self.done), 1.0);
        self.done = span.end;
        portion(span, || stage(left.share(share)))
    }
}
