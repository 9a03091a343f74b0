//! The steps of a refinement: descents, annealing, and hops to other optima.

use super::descent::{Smooth, descend};
use super::packing;
use super::starts::{kicked, nudged, shaken};
use super::target::Target;
use crate::control::{portion, unreported};
use crate::criteria::Criterion;
use crate::criteria::gradient::Gradient;
use crate::driver::Clock;
use crate::error::{Result, ensure};
use crate::history::{History, Step};
use crate::points::Points;
use crate::rng::Rng;

/// Moves that are tried, and not taken, to learn the size of an uphill step.
const PROBES: usize = 50;
/// The first and the last temperature, as shares of that size. A hot spell looks for another
/// basin; a cool one, from the best design so far, suits criteria that only the worst pair sets.
const SPELLS: [[f64; 2]; 2] = [[30.0, 0.1], [0.1, 1e-4]];

pub(super) struct Search<'a> {
    pub target: Target<'a>,
    /// What gives the values, if it is not the target.
    pub judge: Option<Target<'a>>,
    /// The powers of `phi_p` that stand in for maximin, one after the other.
    pub powers: Vec<f64>,
    pub iterations: usize,
    pub clock: Clock,
    pub rng: Rng,
}

/// The best design on a way, and the values along it.
pub(super) struct Track {
    pub best: Points,
    pub value: f64,
    pub history: History,
    moves: u64,
}

impl Track {
    fn record(&mut self, value: f64, temperature: f64, acceptance: f64) {
        self.history.record(Step { iteration: self.moves, value, temperature, acceptance });
        self.moves += 1;
    }
}

impl<'a> Search<'a> {
    pub fn judge(&mut self) -> &mut Target<'a> {
        self.judge.as_mut().unwrap_or(&mut self.target)
    }

    pub fn track(&mut self, start: &Points) -> Result<Track> {
        let value = self.judge().value(start)?;
        let mut track = Track { best: start.clone(), value, history: History::default(), moves: 0 };
        track.record(value, 0.0, 1.0);
        Ok(track)
    }

    pub fn is_better(&mut self, value: f64, than: f64) -> bool {
        self.judge().cost(value) < self.judge().cost(than)
    }

    /// Records a design, and keeps it if it is the best.
    fn offer(&mut self, track: &mut Track, points: &Points) -> Result<()> {
        let value = self.judge().value(points)?;
        track.record(value, 0.0, 1.0);
        if self.is_better(value, track.value) {
            (track.best, track.value) = (points.clone(), value);
        }
        Ok(())
    }

    /// Descends from `start`, or from close by if there is no way down from it: where two points
    /// share a coordinate, a gradient is missing or cannot part them.
    pub fn descend_from(&mut self, start: &Points, is_given: bool) -> Result<Track> {
        let (mut track, mut points) = (self.track(start)?, start.clone());
        let is_own = matches!(self.target, Target::Own(_));
        if self.iterations > 0
            && if is_own { self.target.smooth(start)?.is_none() } else { start.has_ties() }
        {
            points = shaken(start, &mut self.rng);
            let can_start = !(is_own && is_given) || self.target.smooth(&points)?.is_some();
            let rule = "be finite at the design or close to it, with its gradient";
            ensure(can_start, "criterion", rule, "nan or infinity")?;
        }
        self.descend(points, &mut track)?;
        Ok(track)
    }

    pub fn descend(&mut self, mut points: Points, track: &mut Track) -> Result<()> {
        let (stages, relative) = (self.powers.len().max(1), matches!(self.target, Target::Own(_)));
        for stage in 0..stages {
            if self.iterations == 0 || self.clock.report(stage as f64 / stages as f64)? {
                break;
            }
            let stand_in = self.powers.get(stage).map(|&p| Criterion::PhiP(p));
            let mut smooth = Stage { search: self, track, stand_in, stage, taken: 0 };
            points = descend(&mut smooth, points, relative)?;
        }
        Ok(())
    }

    /// Moves one point at a time by Metropolis' rule, on the criterion itself.
    pub fn anneal(&mut self, track: &mut Track, moves: usize) -> Result<()> {
        let mut logs = Vec::new();
        for _ in 0..PROBES {
            let (probe, judge) = (nudged(&track.best, &mut self.rng), self.judge());
            let value = judge.value(&probe)?;
            logs.push(libm::log(judge.cost(value) - judge.cost(track.value)));
        }
        logs.retain(|log| log.is_finite());
        let mean = logs.iter().sum::<f64>() / logs.len() as f64;
        let typical = if logs.is_empty() { 0.0 } else { libm::exp(mean) };
        for ([hot, cold], spell) in SPELLS.into_iter().zip([0..moves / 2, moves / 2..moves]) {
            let (mut current, mut value) = (track.best.clone(), track.value);
            for step in spell.clone() {
                if self.clock.report(step as f64 / moves as f64)? {
                    return Ok(());
                }
                let done = (step - spell.start) as f64 / spell.len() as f64;
                let temperature = typical * hot * libm::pow(cold / hot, done);
                let (trial, judge) = (nudged(&current, &mut self.rng), self.judge());
                let trial_value = judge.value(&trial)?;
                let chance = match judge.cost(trial_value) - judge.cost(value) {
                    ..=0.0 => 1.0,
                    rise if rise.is_finite() => libm::exp(-rise / temperature),
                    _ => 0.0,
                };
                if self.rng.uniform() < chance {
                    (current, value) = (trial, trial_value);
                    if self.is_better(value, track.value) {
                        (track.best, track.value) = (current.clone(), value);
                    }
                }
                track.record(value, temperature, chance);
            }
        }
        Ok(())
    }

    /// Whether [`Search::hop`] is the search of [`packing`].
    pub fn packs(&self) -> bool {
        !self.powers.is_empty() && self.judge.is_none()
    }

    /// Looks for other optima until the time is up.
    pub fn hop(&mut self, track: &mut Track) -> Result<()> {
        let clock = self.clock;
        if self.packs() {
            let found = packing::search(&track.best, self.rng.bits(), clock)?;
            return self.offer(track, &found);
        }
        while !clock.report(0.0)? {
            let start = kicked(&track.best, &mut self.rng);
            let found = unreported(|| self.descend_from(&start, false))?;
            if self.is_better(found.value, track.value) {
                self.offer(track, &found.best)?;
            }
        }
        Ok(())
    }

    /// Runs step `index` of `count`, which share the progress unless the clock gives it.
    pub fn step<T>(&mut self, index: usize, count: usize, step: impl FnOnce(&mut Self) -> T) -> T {
        let share = index as f64 / count as f64..(index + 1) as f64 / count as f64;
        portion(if self.clock.left().is_some() { 0.0..1.0 } else { share }, || step(self))
    }
}

/// One descent of the target, or of what stands in for it.
struct Stage<'s, 'a> {
    search: &'s mut Search<'a>,
    track: &'s mut Track,
    stand_in: Option<Criterion>,
    stage: usize,
    taken: usize,
}

impl Smooth for Stage<'_, '_> {
    fn evaluate(&mut self, points: &Points) -> Result<Option<Gradient>> {
        match self.stand_in {
            Some(criterion) => Target::BuiltIn { criterion, delta: 0.0 }.smooth(points),
            None => self.search.target.smooth(points),
        }
    }

    fn proceed(&mut self, points: &Points) -> Result<bool> {
        self.search.offer(self.track, points)?;
        self.taken += 1;
        let stages = self.search.powers.len().max(1);
        let done = self.taken as f64 / self.search.iterations as f64;
        Ok(!self.search.clock.report((self.stage as f64 + done) / stages as f64)? && done < 1.0)
    }
}
