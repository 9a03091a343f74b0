use proptest::prelude::*;

use super::*;
use crate::geometry::squared_distance;
use crate::rng::Rng;
use crate::simd::same_at_every_level;

/// The energies of `row` at `position`, in the whole space and on each margin, by definition.
fn naive_energies(plan: &Strauss, rows: &[Vec<f64>], row: usize, position: &[f64]) -> Vec<f64> {
    let radius = plan.radius.unwrap();
    let others = || rows.iter().enumerate().filter(|&(other, _)| other != row).map(|(_, x)| x);
    let distances = others().map(|other| squared_distance(other, position).sqrt());
    let shares = distances.filter(|&h| h < radius).map(|h| (1.0 - h / radius).powf(plan.alpha));
    let mut energies = vec![-plan.repulsion.ln() * shares.sum::<f64>()];
    if let Some(repulsion) = plan.marginal_repulsion {
        for (k, x) in position.iter().enumerate() {
            let close = others().filter(|other| (other[k] - x).abs() < 0.75 / plan.n as f64);
            energies.push(-repulsion.ln() * close.count() as f64);
        }
    }
    energies
}

/// The same random numbers, with no cells, cached energies or early exits.
fn naive_chain(plan: &Strauss) -> (Points, f64, usize) {
    let mut rng = Rng::new(plan.seed.unwrap());
    let mut allowances = chain::Allowances::new();
    let draw = |rng: &mut Rng| (0..plan.d).map(|_| rng.uniform()).collect::<Vec<_>>();
    let mut rows: Vec<_> = (0..plan.n).map(|_| draw(&mut rng)).collect();
    let mut taken = 0;
    for _ in 0..plan.n * plan.sweeps {
        let (row, mut proposal) = (rng.below(plan.n), draw(&mut rng));
        if plan.marginal_repulsion.is_some() && rng.below(chain::ONE_AXIS_EVERY) == 0 {
            let axis = rng.below(plan.d);
            (0..plan.d).filter(|&k| k != axis).for_each(|k| proposal[k] = rows[row][k]);
        }
        let old = naive_energies(plan, &rows, row, &rows[row]);
        let new = naive_energies(plan, &rows, row, &proposal);
        let rise = new.iter().sum::<f64>() - old.iter().sum::<f64>();
        if rise <= allowances.next::<f64>(&mut rng) {
            rows[row] = proposal;
            taken += 1;
        }
    }
    let twice: f64 = (0..plan.n).flat_map(|row| naive_energies(plan, &rows, row, &rows[row])).sum();
    (Points::from_rows(&rows).unwrap(), twice / 2.0, taken)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 80,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn follows_the_naive_chain(
        n in prop::sample::select(vec![1, 2, 7, 8, 9, 63, 64, 65, 170, 260]),
        d in 1..7usize,
        radius in prop::sample::select(vec![0.004, 0.05, 0.125, 0.16, 0.5, 3.0]),
        alpha in prop::sample::select(vec![0.0, 0.2, 0.5, 1.0, 2.0]),
        marginal in prop::option::of(0.01..1.0),
        seed in any::<u64>(),
    ) {
        let mut plan = Strauss::new(n, d).radius(radius).alpha(alpha).sweeps(3).seed(seed);
        plan.marginal_repulsion = marginal;
        let design = same_at_every_level(|| plan.run().unwrap());
        let (points, energy, taken) = naive_chain(&plan);
        prop_assert_eq!(design.points, points);
        prop_assert!((design.value - energy).abs() <= 1e-8 * (1.0 + energy));
        prop_assert_eq!(design.acceptance_rate, taken as f64 / (3 * n) as f64);
    }
}

#[test]
fn a_radius_holds_the_neighbors_asked_for() {
    let mut rng = Rng::new(1);
    for (n, d) in [(2, 1), (3, 4), (20, 2), (300, 1), (300, 3), (100, 10), (200, 60)] {
        let radius = radius::holding(3.0, n, d);
        let pairs = Points::uniform(200_000, 2 * d, &mut rng).unwrap();
        let is_close = |pair: &&[f64]| squared_distance(&pair[..d], &pair[d..]).sqrt() < radius;
        let share = pairs.rows().filter(is_close).count() as f64 / 200_000.0;
        let wanted = 1.0 - (-3.0 / (n - 1) as f64).exp();
        assert!((share / wanted - 1.0).abs() < 0.12, "{n} x {d}: {share} for {wanted}");
    }
}
