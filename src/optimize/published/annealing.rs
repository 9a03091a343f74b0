//! Simulated annealing (Morris and Mitchell 1995; Damblin, Couplet and Iooss 2013).

use std::str::FromStr;

use super::run::{Run, improves};
use crate::error::{Error, Result, ensure, ensure_at_least, ensure_not_negative};
use crate::optimize::objective::{Swap, rise};
use crate::setters::setters;

/// The chance of a step of one level at the automatic temperature, as in the R package SFDesign.
const FIRST_ACCEPTANCE: f64 = 0.99;
/// How far a geometric run cools when no decay is given.
const TOTAL_COOLING: f64 = 1e-5;
const MORRIS_DECAY: f64 = 0.95;

/// How the temperature falls. Parses from its name in lower case, or DiceDesign's code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Profile {
    /// By the factor `decay` at every iteration. Code `GEOM`.
    #[default]
    Geometric,
    /// In equal steps, to zero after the last iteration. Code `LINEAR`.
    Linear,
    /// By the factor `decay` whenever `plateau` iterations bring no new best. The run ends at the
    /// first temperature at which no swap was taken. Code `GEOM_MORRIS`.
    Morris,
}

impl FromStr for Profile {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "geometric" | "GEOM" => Ok(Self::Geometric),
            "linear" | "LINEAR" => Ok(Self::Linear),
            "morris" | "GEOM_MORRIS" => Ok(Self::Morris),
            _ => Err(Error::unknown("profile", text, ["geometric", "linear", "morris"])),
        }
    }
}

/// Random swaps, taken with probability `exp(-rise / temperature)`.
///
/// ```
/// use spacefilling::OptimalLhs;
/// use spacefilling::optimize::Annealing;
///
/// let method = Annealing::new().temperature(10.0).decay(0.99).iterations(2000);
/// let design = OptimalLhs::new(10, 2).method(method).seed(1).run()?;
/// assert_eq!(design.swaps_tried, 2000);
/// # Ok::<(), spacefilling::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Annealing {
    pub(crate) temperature: Option<f64>,
    pub(crate) decay: Option<f64>,
    pub(crate) iterations: usize,
    pub(crate) profile: Profile,
    pub(crate) plateau: usize,
    pub(crate) patience: Option<usize>,
}

impl Default for Annealing {
    fn default() -> Self {
        let profile = Profile::default();
        Self {
            temperature: None,
            decay: None,
            iterations: 100_000,
            profile,
            plateau: 100,
            patience: None,
        }
    }
}

impl Annealing {
    /// A geometric run of 100,000 iterations that finds its own temperature and decay.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        /// The first temperature. By default, that at which a step of one level is taken 99% of the
        /// time.
        temperature(temperature: f64) => temperature = Some(temperature);
        /// The cooling factor. By default 0.95 for the Morris profile; for the geometric, the one
        /// that cools by 100,000 over the run. The linear profile has none.
        decay(decay: f64) => decay = Some(decay);
        /// The most swaps to try.
        iterations(iterations: usize);
        /// How the temperature falls.
        profile(profile: Profile);
        /// For the Morris profile, the iterations without a new best after which it cools; 100 by
        /// default.
        plateau(plateau: usize);
        /// Stops after this many iterations in a row without a new best. One that goes uphill
        /// starts the count again, so that a run does not stop while it is still hot.
        patience(patience: usize) => patience = Some(patience);
    }

    pub(super) fn validate(&self) -> Result<()> {
        ensure_not_negative("temperature", self.temperature.unwrap_or(0.0))?;
        let decay = self.decay.unwrap_or(1.0);
        ensure(decay > 0.0 && decay <= 1.0, "decay", "be above 0 and at most 1", decay)?;
        ensure_at_least("iterations", self.iterations, 1)?;
        ensure_at_least("plateau", self.plateau, 1)?;
        ensure_at_least("patience", self.patience.unwrap_or(1), 1)
    }

    pub(super) fn search(&self, run: &mut Run) -> Result<()> {
        let first = match self.temperature {
            Some(temperature) => temperature,
            None => -one_level_step(run)? / libm::log(FIRST_ACCEPTANCE),
        };
        let decay = self.decay.unwrap_or(match self.profile {
            Profile::Morris => MORRIS_DECAY,
            _ => libm::pow(TOTAL_COOLING, (self.iterations as f64).recip()),
        });
        run.begin(first);
        let (mut temperature, mut best) = (first, run.walk.value);
        let (mut idle, mut on_plateau, mut moved) = (0, 0, false);
        for iteration in 1..=self.iterations {
            let done = iteration as f64 / self.iterations as f64;
            let column = run.rng.below(run.walk.points.d());
            let swap = run.random_swap(column);
            let value = run.try_swap(swap, done)?;
            let rise = rise(run.walk.value, value);
            let chance = if rise <= 0.0 { 1.0 } else { libm::exp(-rise / temperature) };
            let mut went_up = false;
            if run.rng.uniform() < chance {
                went_up = improves(run.walk.value, value);
                moved |= went_up || improves(value, run.walk.value);
                run.accept(swap, value)?;
            }
            run.record(temperature, chance);
            (idle, on_plateau) = (if went_up { 0 } else { idle + 1 }, on_plateau + 1);
            if improves(run.walk.value, best) {
                (best, idle, on_plateau) = (run.walk.value, 0, 0);
            }
            if run.out_of_time || self.patience == Some(idle) {
                break;
            }
            match self.profile {
                Profile::Geometric => temperature *= decay,
                Profile::Linear => temperature = first * (1.0 - done),
                Profile::Morris if on_plateau < self.plateau => {}
                Profile::Morris if moved => {
                    (temperature, on_plateau, moved) = (temperature * decay, 0, false)
                }
                Profile::Morris => break,
            }
            if temperature < f64::MIN_POSITIVE {
                temperature = 0.0;
            }
        }
        Ok(())
    }
}

/// The mean change of the criterion when a row trades with the next level in a column.
fn one_level_step(run: &mut Run) -> Result<f64> {
    const SAMPLES: usize = 200;
    let (mut total, mut counted) = (0.0, 0.0);
    for _ in 0..SAMPLES {
        let points = &run.walk.points;
        let (column, row) =
            (run.rng.below(points.d()), run.walk.first_free + run.rng.below(run.free_rows()));
        let gap = |other: &usize| (points[(*other, column)] - points[(row, column)]).abs();
        let others = (run.walk.first_free..points.n()).filter(|other| gap(other) > 0.0);
        let Some(next) = others.min_by(|a, b| gap(a).total_cmp(&gap(b))) else { continue };
        let value = run.walk.propose(run.objective, Swap { column, rows: [row, next] })?;
        let step = (value - run.walk.value).abs();
        if step.is_finite() {
            (total, counted) = (total + step, counted + 1.0);
        }
    }
    Ok(total / f64::max(counted, 1.0))
}
