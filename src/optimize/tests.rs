//! Deltas against recomputation, and searches against brute force.

use proptest::prelude::*;

use super::pair_objective::objective_of;
use super::problem::Problem;
use super::search::Search;
use super::*;
use crate::criteria::tests::{assert_close, seeded, uniform};
use crate::criteria::{self, Discrepancy};
use crate::generate::lhs::random_lhs;
use crate::points::Points;
use crate::rng::Rng;
use crate::simd::same_at_every_level;

fn all_criteria() -> Vec<Criterion> {
    let own = [Criterion::Maximin, Criterion::PhiP(7.3), Criterion::PhiP(20.0), Criterion::MaxPro];
    own.into_iter().chain(Discrepancy::ALL.iter().map(|&kind| kind.into())).collect()
}

fn all_searches() -> Vec<Vec<Method>> {
    let annealing = |profile| Annealing::new().iterations(3000).profile(profile).into();
    vec![
        vec![],
        vec![annealing(Profile::Geometric)],
        vec![annealing(Profile::Linear)],
        vec![annealing(Profile::Morris)],
        vec![Ese::new().iterations(5).into()],
        vec![annealing(Profile::Geometric), Exchange::new().into()],
    ]
}

fn with_methods(plan: OptimalLhs, methods: &[Method]) -> OptimalLhs {
    methods.iter().cloned().fold(plan, OptimalLhs::method)
}

/// Snapped to a grid that includes both faces of the cube, so values and even points repeat.
fn on_grid(mut points: Points, levels: f64) -> Points {
    points.as_mut_slice().iter_mut().for_each(|x| *x = (*x * levels).round() / levels);
    points
}

fn sorted_columns(points: &Points) -> Vec<Vec<f64>> {
    (0..points.d()).map(|k| points.sorted_column(k)).collect()
}

/// The values along a random walk, each checked against the criterion computed afresh.
fn checked_walk(start: &Points, criterion: Criterion, steps: usize, seed: u64) -> Vec<f64> {
    let problem = Problem::new(start.clone());
    let followed = if criterion == Criterion::Maximin { Criterion::PhiP(50.0) } else { criterion };
    let (mut objective, mut points, mut rng) =
        (objective_of(&problem, criterion), start.clone(), Rng::new(seed));
    let mut values = vec![objective.value(&points).unwrap()];
    let mut current = values[0];
    for _ in 0..steps {
        let swap =
            Swap { column: rng.below(points.d()), rows: rng.distinct_pair(points.n()).into() };
        swap.apply(&mut points);
        let (proposed, exact) =
            (objective.propose(&points, swap).unwrap(), problem.value(followed, &points).unwrap());
        // Where one swap removes nearly the whole sum, only its direction can be known.
        let power = if let Criterion::PhiP(p) = followed { p } else { points.d() as f64 };
        if exact.is_finite() && (exact / current).powf(power) > 1e-3 {
            assert_close(proposed, exact, (criterion, "proposed"));
        } else {
            assert_eq!(
                proposed < current * (1.0 - 1e-9),
                exact < current * (1.0 - 1e-9),
                "{criterion}"
            );
        }
        if exact.is_finite() && rng.below(2) == 0 {
            current = objective.accept(&points, swap, proposed).unwrap();
            assert_close(current, exact, (criterion, "accepted"));
        } else {
            swap.apply(&mut points);
        }
        values.push(proposed);
    }
    values
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn each_delta_agrees_with_recomputation(n in 2..42usize, d in 2..7usize, seed: u64) {
        let start = random_lhs(n, d, false, &mut Rng::new(seed)).unwrap();
        for criterion in all_criteria() {
            same_at_every_level(|| checked_walk(&start, criterion, 40, seed));
        }
    }

    #[test]
    fn deltas_hold_with_ties_and_on_the_faces(n in 6..30usize, d in 2..5usize, seed: u64) {
        let start = on_grid(uniform(n, d, seed), 4.0);
        checked_walk(&start, Criterion::MaxPro, 40, seed);
        for &kind in Discrepancy::ALL {
            checked_walk(&start, kind.into(), 40, seed);
        }
    }

    #[test]
    fn a_start_keeps_its_values_and_never_gets_worse(
        n in 1..24usize,
        d in 1..5usize,
        levels in prop_oneof![Just(1.0), Just(3.0), Just(1e9)],
        which in (0..11usize, 0..6usize),
        seed: u64,
    ) {
        let (start, criterion) = (on_grid(uniform(n, d, seed), levels), all_criteria()[which.0]);
        let plan = OptimalLhs::new(n, d).criterion(criterion).start(&start).seed(seed);
        let found = with_methods(plan, &all_searches()[which.1]).run().unwrap();
        assert_eq!(sorted_columns(&found.points), sorted_columns(&start));
        assert_eq!(found.value, criterion.value(&found.points).unwrap());
        let before = criterion.value(&start).unwrap();
        let sign = if criterion == Criterion::Maximin { -1.0 } else { 1.0 };
        assert!(found.value == before || sign * (found.value - before) <= 1e-9 * before);
    }
}

#[test]
fn deltas_hold_without_the_cache() {
    let start = random_lhs(4001, 2, false, &mut Rng::new(1)).unwrap();
    for criterion in [Criterion::PhiP(3.0), Criterion::MaxPro] {
        checked_walk(&start, criterion, 4, 1);
    }
}

fn permutations(n: usize) -> Vec<Vec<usize>> {
    let inserted = |shorter: Vec<usize>| {
        (0..n).map(move |at| [&shorter[..at], &[n - 1], &shorter[at..]].concat())
    };
    if n == 0 { vec![vec![]] } else { permutations(n - 1).into_iter().flat_map(inserted).collect() }
}

#[test]
fn every_search_finds_the_brute_force_optimum() {
    let n = 6;
    let centre = |level: usize| (level as f64 + 0.5) / n as f64;
    let design = |order: Vec<usize>| {
        Points::from_rows(&(0..n).map(|i| [centre(i), centre(order[i])]).collect::<Vec<_>>())
            .unwrap()
    };
    let designs: Vec<Points> = permutations(n).into_iter().map(design).collect();
    for criterion in all_criteria() {
        let values = designs.iter().map(|points| criterion.value(points).unwrap());
        let best = values.reduce(if criterion == Criterion::Maximin { f64::max } else { f64::min });
        for methods in all_searches() {
            let found = with_methods(OptimalLhs::new(n, 2).criterion(criterion).seed(3), &methods)
                .run()
                .unwrap();
            assert_close(found.value, best.unwrap(), (criterion, &methods));
        }
    }
}

#[test]
fn a_seed_gives_one_design_at_every_level_and_on_any_threads() {
    let pools = [1, 2, 5]
        .map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for criterion in all_criteria() {
        // Two lanes; grouped columns; double precision; a published method.
        let plans = [
            OptimalLhs::new(17, 3).effort(0.3),
            OptimalLhs::new(33, 9).effort(0.01).restarts(3),
            OptimalLhs::new(15, 26).effort(0.005).jitter(true),
            OptimalLhs::new(19, 4).method(Ese::new().iterations(1).proposals(9)).restarts(2),
        ];
        for plan in plans.map(|plan| plan.criterion(criterion).seed(5)) {
            let found = same_at_every_level(|| plan.run().unwrap());
            assert_eq!(sorted_columns(&found.points), sorted_columns(&found.initial));
            for pool in &pools {
                assert_eq!(pool.install(|| plan.run().unwrap()), found, "{criterion}");
            }
        }
    }
}

#[test]
fn the_best_design_met_is_the_one_returned() {
    // So hot that the walk ends nowhere near its best.
    let method = Annealing::new().temperature(1e6).decay(1.0).iterations(2000);
    for criterion in [Criterion::MaxPro, Discrepancy::Centered.into()] {
        let found = OptimalLhs::new(12, 3)
            .criterion(criterion)
            .method(method.clone())
            .seed(1)
            .run()
            .unwrap();
        let values = found.history.steps().iter().map(|step| step.value);
        assert_close(found.value, values.clone().fold(f64::MAX, f64::min), criterion);
        assert!(values.clone().next_back().unwrap() > found.value * 1.01);
    }
    // At that heat every swap is taken, so the same seed walks the same way for any criterion.
    let plan = OptimalLhs::new(12, 3).method(method.temperature(1e300)).seed(1);
    let mut minus_mindist = |points: &Points| -criteria::mindist(points).unwrap();
    let by_recomputation = plan.run_with(&mut minus_mindist).unwrap();
    assert_close(
        plan.criterion(Criterion::Maximin).run().unwrap().value,
        -by_recomputation.value,
        "maximin",
    );
}

#[test]
fn the_exchange_ends_where_no_swap_improves() {
    for criterion in all_criteria().into_iter().skip(1) {
        let plan = OptimalLhs::new(9, 3).criterion(criterion).method(Exchange::new().passes(100));
        let OptimizedDesign { mut points, value, .. } = plan.seed(2).run().unwrap();
        for (column, a, b) in
            (0..3).flat_map(|k| (0..9).flat_map(move |a| (0..a).map(move |b| (k, a, b))))
        {
            let swap = Swap { column, rows: [a, b] };
            swap.apply(&mut points);
            assert!(criterion.value(&points).unwrap() > value * (1.0 - 1e-9), "{criterion}");
            swap.apply(&mut points);
        }
    }
}

#[test]
fn fixed_rows_stay_while_the_others_improve() {
    let mut start = random_lhs(20, 2, true, &mut Rng::new(1)).unwrap();
    for row in start.as_mut_slice().chunks_mut(2) {
        row[1] = 1.0 - row[0];
    }
    let problem = Problem { fixed: 5, ..Problem::new(start.clone()) };
    for methods in all_searches() {
        let found = Search { methods, ..Search::default() }
            .solve(&problem, Goal::BuiltIn(Criterion::MaxPro), 1)
            .unwrap();
        assert_eq!(found.points.as_slice()[..10], start.as_slice()[..10]);

        assert!(found.value < criteria::maxpro(&start, 0.0).unwrap());
    }
}

#[test]
fn two_close_fixed_rows_do_not_hide_the_progress_of_the_others() {
    let mut rows = vec![[0.0, 0.0], [0.0, 0.001]];
    rows.extend((0..4).map(|level| [0.625 + 0.1 * f64::from(level); 2]));
    let problem = Problem { fixed: 2, ..Problem::new(Points::from_rows(&rows).unwrap()) };
    let hot = Annealing::new().temperature(1e9).decay(1.0).iterations(500);
    let search = Search { methods: vec![hot.into()], ..Search::default() };
    let found = search.solve(&problem, Goal::BuiltIn(Criterion::Maximin), 1).unwrap();
    assert_close(
        criteria::mindist(&found.points.select(&[2, 3, 4, 5])).unwrap(),
        0.05f64.sqrt(),
        "free",
    );
}

#[test]
fn rules_and_nets_give_one_design_at_every_level() {
    for criterion in [Criterion::MaxPro, Criterion::Maximin, Discrepancy::Centered.into()] {
        let plans = [
            OptimalLhs::new(18, 3).slices(3).max_correlation(0.05).effort(0.02),
            OptimalLhs::new(24, 7).nested(&[6, 12]).effort(0.01),
            OptimalLhs::new(70, 3).lattices(false).effort(0.003),
        ];
        for plan in plans.map(|plan| plan.criterion(criterion).seed(5)) {
            let found = same_at_every_level(|| plan.run().unwrap());
            assert_eq!(sorted_columns(&found.points), sorted_columns(&found.initial));
        }
    }
}

#[test]
fn a_limit_out_of_reach_says_what_was_reached() {
    let plan = OptimalLhs::new(6, 2).max_correlation(0.0).effort(0.01).seed(1);
    // One in 35: the least that six centred ranks allow.
    assert!(plan.run().unwrap_err().to_string().contains("2.857e-2"));
}
