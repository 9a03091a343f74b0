//! The criterion and the swaps, against their definitions written out plainly.

use proptest::prelude::*;

use super::*;
use crate::criteria::tests::{assert_close, seeded, uniform};
use crate::geometry::squared_distance;
use crate::simd::same_at_every_level;

fn distance(metric: Metric, a: &[f64], b: &[f64]) -> f64 {
    match metric {
        Metric::Manhattan => a.iter().zip(b).map(|(x, y)| (x - y).abs()).sum(),
        _ => squared_distance(a, b).sqrt(),
    }
}

fn naive(points: &Points, design: &[usize], metric: Metric, p: f64, q: f64) -> f64 {
    let term = |i: usize| {
        let weights =
            design.iter().map(|&j| distance(metric, points.row(i), points.row(j)).powf(p));
        weights.sum::<f64>().powf(q / p)
    };
    (0..points.n()).filter(|i| !design.contains(i)).map(term).sum::<f64>().powf(1.0 / q)
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn every_swap_is_the_best_and_none_is_left(
        count in prop::sample::select(vec![12, 31, 32, 33, 90]),
        (n, d, neighbors) in (1..7usize, 1..4usize, prop::sample::select(vec![1, 5, 1000])),
        (p, q) in prop::sample::select(vec![
            (-20.0, 20.0), (-5.0, 1.0), (-1.0, 2.0), (-3.3, 7.7), (1.0, 1.0), (2.0, 3.0),
        ]),
        manhattan: bool, seed: u64,
    ) {
        let points = uniform(count, d, seed);
        let metric = if manhattan { Metric::Manhattan } else { Metric::Euclidean };
        let criterion = CoverCriterion::default().p(p).q(q).metric(metric);
        let plan = Cover::new(&points, n).criterion(criterion).neighbors(Some(neighbors));
        let plan = if seed % 2 == 0 { plan.fixed(&[3]) } else { plan }.restarts(1).seed(seed);
        let run = same_at_every_level(|| plan.run().unwrap()).restarts.remove(0);
        let value = |design: &[usize]| naive(&points, design, metric, p, q);
        let best_move = |design: &[usize], slot: usize| {
            let gap = |i: usize| distance(metric, points.row(i), points.row(design[slot]));
            let mut free: Vec<usize> = (0..count).filter(|i| !design.contains(i)).collect();
            free.sort_by(|&a, &b| gap(a).total_cmp(&gap(b)));
            let moved = |&i: &usize| value(&[&design[..slot], &[i], &design[slot + 1..]].concat());
            free.iter().take(neighbors).map(moved).fold(f64::INFINITY, f64::min)
        };

        let mut design = run.initial_indices.clone();
        assert_close(run.initial_value, value(&design), "start");
        for swap in &run.swaps {
            let slot = design.iter().position(|&row| row == swap.removed).unwrap();
            let (before, best) = (value(&design), best_move(&design, slot));
            design[slot] = swap.added;
            assert_close(swap.value, value(&design), swap);
            prop_assert!(swap.value < before && swap.value <= best * (1.0 + 1e-6));
        }
        prop_assert_eq!(&design, &run.indices);
        prop_assert!(run.converged);
        prop_assert!((0..n).all(|slot| best_move(&design, slot) >= run.value * (1.0 - 2e-6)));
    }
}

#[test]
fn a_function_of_the_wrong_length_is_refused() {
    let short = |_: &Points, _: &Points| Ok(vec![1.0]);
    let criterion = CoverCriterion::default().metric(Metric::Function(&short));
    let error = criterion.value(&[0, 1], &uniform(5, 2, 1)).unwrap_err();
    assert_eq!(error.to_string(), "metric must return 5 x 2 distances, got 1");
}
