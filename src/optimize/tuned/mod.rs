//! The default search: annealing along the levels of one column at a time, from a random start
//! and from lattices or nets, with a tabu search to finish small designs.
//!
//! The work is dealt to lanes by its amount alone, never by the number of threads, so that a
//! seed fixes the result.
//!
//! Constants that give no reason are empirical. They were tuned on the records and the peers'
//! designs in `tests/reference`, so other sizes are the fair test of them.
//! `benches/records.py` and `benches/peers.py` show what a change to one does.

mod anneal;
mod generators;
mod grid;
mod lane;
mod mover;
mod nets;
mod periodic;
mod sweep;
mod tabu;
mod weights;
mod window;

use std::time::Instant;

use self::anneal::{Schedule, anneal};
use self::lane::Lane;
use self::mover::OneAtATime;
use super::objective::Objective;
use super::outcome::Outcome;
use super::problem::{Kind, Problem};
use crate::control::portion;
use crate::criteria::Criterion;
use crate::driver::Budget;
use crate::error::Result;
use crate::rng::Rng;
use crate::threads;

/// At effort one, each cell is visited this often, unless that takes longer than the cap.
const ROUNDS: f64 = 1000.0;
const CAP_NANOSECONDS: f64 = 4e9;
/// Shorter searches do better undivided.
const ROUNDS_FOR_TWO_LANES: f64 = 300.0;
const NANOSECONDS_FOR_TWO_LANES: f64 = 5e8;
/// A user's criterion may be a thousand times slower than ours, so it gets fewer visits.
const OWN_ROUNDS: f64 = 200.0;
const MOST_OWN_VISITS: f64 = 50_000.0;

pub(super) fn run(
    problem: &Problem,
    criterion: Criterion,
    effort: Budget,
    seed: u64,
) -> Result<Outcome> {
    let started = Instant::now();
    let mut start = Outcome::at(problem.start.clone());
    start.settle(problem.score(criterion, &problem.start)?);
    let lane = Lane::new(problem, criterion);
    // Slices settle sooner, since each row has fewer places. Stages pull against each other.
    let by_rules = match problem.rules.argument() {
        Some("slices") => 0.5,
        Some("nested") => 2.0,
        _ => 1.0,
    };
    let rounds = ROUNDS * variety(problem) * by_rules;
    let usual = f64::min(rounds * lane.cells(), CAP_NANOSECONDS / lane.visit_nanoseconds());
    // The last design takes as long to value as the first did.
    let time = effort.time.map(|limit| limit.saturating_sub(2 * started.elapsed()));
    let budget = Budget { work: effort.work * usual, time };
    let visits = budget.visits(lane.visit_nanoseconds());
    let is_thorough = visits >= ROUNDS_FOR_TWO_LANES * lane.cells();
    let divides = is_thorough || visits * lane.visit_nanoseconds() >= NANOSECONDS_FOR_TWO_LANES;
    let at_once = if effort.time.is_some() { threads::available() } else { 1 };
    let lanes = at_once.max(1 + usize::from(divides));
    let each = budget.share(at_once as f64 / lanes as f64);
    let in_turn = if threads::available() == 1 { lanes as f64 } else { 1.0 };
    let outcomes = threads::map(lanes, true, |index| {
        let (rng, turn) = (&mut Rng::for_task(seed, index as u64), index as f64 % in_turn);
        portion(turn / in_turn..(turn + 1.0) / in_turn, || match lane.moduli(is_thorough, index) {
            None if lane.suits_nets(each) => lane.anneal_net(&start, each, rng),
            None => lane.anneal_start(&start, each, is_thorough, index, rng),
            Some(moduli) => lane.anneal_lattice(&start, moduli, each, is_thorough, rng),
        })
    })?;
    Ok(outcomes.into_iter().reduce(Outcome::or_better).expect("a lane"))
}

/// One for a Latin hypercube. Columns of few levels have fewer arrangements, and settle sooner.
fn variety(problem: &Problem) -> f64 {
    let share = |kind: &Kind| match *kind {
        Kind::Continuous => 1.0,
        Kind::Ordered { levels } | Kind::Nominal { levels } => {
            (levels as f64 / problem.start.n() as f64).min(1.0)
        }
    };
    (problem.measured.iter().map(share).sum::<f64>() / problem.measured.len() as f64).sqrt()
}

/// The outcome is not yet valued.
pub(super) fn run_with(
    problem: &Problem,
    objective: &mut dyn Objective,
    effort: Budget,
    mut rng: Rng,
) -> Result<Outcome> {
    let cells = (problem.free_rows() * problem.start.d()) as f64;
    let budget = effort.times_work(f64::min(OWN_ROUNDS * cells, MOST_OWN_VISITS));
    let mut start = Outcome::at(problem.start.clone());
    let value = objective.value(&problem.start)?;
    start.settle((value, [0.0, value]));
    let schedule = Schedule { remember_from: 0.0, ..Schedule::hot(problem, budget.work / cells) };
    anneal(problem, None, &mut OneAtATime(objective), start, schedule, budget, &mut rng)
}
