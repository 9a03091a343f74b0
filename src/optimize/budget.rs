//! An amount of work or of time.

use std::time::{Duration, Instant};

use crate::control::portion;

/// What the user grants one restart: a multiple of the strategy's own work, or a time.
#[derive(Clone, Copy, Debug)]
pub(super) enum Effort {
    Scale(f64),
    Time(Duration),
}

impl Effort {
    /// For a strategy that makes this many visits at effort one.
    pub fn budget(self, visits: f64) -> Budget {
        match self {
            Self::Scale(scale) => Budget::Visits(scale * visits),
            Self::Time(time) => Budget::Time(time),
        }
    }

    /// For a stage that does this share of its usual work, or takes this share of the time.
    pub fn share(self, of_work: f64, of_time: f64) -> Self {
        match self {
            Self::Scale(scale) => Self::Scale(scale * of_work),
            Self::Time(time) => Self::Time(time.mul_f64(of_time)),
        }
    }

    pub fn time(self) -> Option<Duration> {
        if let Self::Time(time) = self { Some(time) } else { None }
    }
}

/// Work is counted in visits: one value tried against its neighbours, or one row at a new place.
#[derive(Clone, Copy, Debug)]
pub(super) enum Budget {
    Visits(f64),
    Time(Duration),
}

impl Budget {
    pub fn share(self, share: f64) -> Self {
        match self {
            Self::Visits(visits) => Self::Visits(visits * share),
            Self::Time(time) => Self::Time(time.mul_f64(share)),
        }
    }

    /// The visits that it pays for, if each takes this long.
    pub fn visits(self, nanoseconds_each: f64) -> f64 {
        match self {
            Self::Visits(visits) => visits,
            Self::Time(time) => time.as_secs_f64() * 1e9 / nanoseconds_each,
        }
    }

    pub fn start(self) -> Meter {
        Meter { budget: self, started: Instant::now(), spent: 0.0 }
    }
}

/// A budget that is being spent.
pub(super) struct Meter {
    budget: Budget,
    started: Instant,
    spent: f64,
}

impl Meter {
    pub fn spend(&mut self, visits: f64) {
        self.spent += visits;
    }

    pub fn spent(&self) -> f64 {
        self.spent
    }

    /// The share that is spent; one or more when all is.
    pub fn progress(&self) -> f64 {
        match self.budget {
            Budget::Visits(visits) => (self.spent + f64::MIN_POSITIVE) / visits,
            Budget::Time(time) => {
                (self.started.elapsed().as_secs_f64() + 1e-12) / time.as_secs_f64()
            }
        }
    }

    pub fn left(&self) -> Budget {
        self.budget.share((1.0 - self.progress()).max(0.0))
    }

    /// The most visits that a next step should make.
    pub fn visits_left(&self) -> usize {
        match self.budget {
            Budget::Visits(visits) => (visits - self.spent).ceil() as usize,
            Budget::Time(_) => usize::MAX,
        }
    }
}

/// A budget that is dealt out to stages in turn. Time that one stage leaves goes to the next.
pub(super) struct Stages {
    budget: Budget,
    started: Instant,
    done: f64,
}

impl Stages {
    pub fn new(budget: Budget) -> Self {
        Self { budget, started: Instant::now(), done: 0.0 }
    }

    /// Runs a stage on this share of what is left.
    pub fn next<T>(&mut self, share: f64, stage: impl FnOnce(Budget) -> T) -> T {
        let left = match self.budget {
            Budget::Visits(_) => self.budget.share(1.0 - self.done),
            Budget::Time(time) => Budget::Time(time.saturating_sub(self.started.elapsed())),
        };
        let span = self.done..f64::min(self.done + share * (1.0 - self.done), 1.0);
        self.done = span.end;
        portion(span, || stage(left.share(share)))
    }
}
