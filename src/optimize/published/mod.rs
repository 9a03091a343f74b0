//! The searches of the literature, as published. Temperatures are in the criterion's own units.

mod annealing;
mod ese;
mod exchange;
mod run;

pub use annealing::{Annealing, Profile};
pub use ese::Ese;
pub use exchange::Exchange;

use self::run::Run;
use super::objective::Objective;
use super::outcome::Outcome;
use super::problem::Problem;
use super::walk::Walk;
use crate::control::portion;
use crate::driver::Clock;
use crate::error::Result;
use crate::rng::Rng;

/// A published search, for those who need that very method. The default search does better.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Method {
    /// Simulated annealing.
    Annealing(Annealing),
    /// The enhanced stochastic evolutionary algorithm.
    Ese(Ese),
    /// The deterministic exchange.
    Exchange(Exchange),
}

macro_rules! into_method {
    ($($name:ident),*) => {$(
        impl From<$name> for Method {
            fn from(method: $name) -> Self {
                Self::$name(method)
            }
        }
    )*};
}
into_method!(Annealing, Ese, Exchange);

impl Method {
    pub(crate) fn validate(&self) -> Result<()> {
        match self {
            Self::Annealing(method) => method.validate(),
            Self::Ese(method) => method.validate(),
            Self::Exchange(method) => method.validate(),
        }
    }
}

/// Runs `methods` in turn, each from the best design so far, which `by_distance` judges as maximin.
pub(super) fn run(
    methods: &[Method],
    problem: &Problem,
    objective: &mut dyn Objective,
    by_distance: bool,
    clock: Clock,
    mut rng: Rng,
) -> Result<Outcome> {
    let mut outcome = Outcome::at(problem.start.clone());
    for (index, method) in methods.iter().enumerate() {
        let value = objective.value(&outcome.points)?;
        let mut walk = Walk::new(problem, outcome.points.clone(), value)?;
        walk.remember_best(by_distance)?;
        let (history, swaps) = (&mut outcome.history, &mut outcome.swaps);
        let mut run =
            Run { walk, objective, rng: &mut rng, history, swaps, clock, out_of_time: false };
        let share = 1.0 / methods.len() as f64;
        portion(index as f64 * share..(index + 1) as f64 * share, || match method {
            Method::Annealing(method) => method.search(&mut run),
            Method::Ese(method) => method.search(&mut run),
            Method::Exchange(method) => method.search(&mut run),
        })?;
        outcome.points = run.walk.best();
    }
    Ok(outcome)
}
