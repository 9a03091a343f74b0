//! The greedy choices, against their definitions written out plainly.

use proptest::prelude::*;

use super::*;
use crate::criteria::tests::{seeded, uniform};
use crate::geometry::squared_distance;
use crate::simd::same_at_every_level;

fn term(criterion: Greedy, a: &[f64], b: &[f64]) -> f64 {
    match criterion {
        Greedy::Maximin { power } => squared_distance(a, b).powf(-power.unwrap() / 2.0),
        Greedy::MaxPro { delta } => {
            1.0 / (a.iter().zip(b).map(|(x, y)| (x - y).powi(2)).product::<f64>() + delta)
        }
    }
}

fn criteria() -> impl Strategy<Value = Greedy> {
    prop_oneof![
        (0.5..12.0).prop_map(|power| Greedy::Maximin { power: Some(power) }),
        prop::sample::select(vec![0.0, 1e-6]).prop_map(|delta| Greedy::MaxPro { delta }),
    ]
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn each_added_point_is_the_least_crowded(
        old in 1..40usize, d in 1..13usize, criterion in criteria(), seed: u64,
    ) {
        let (design, pool) = (uniform(old, d, seed), uniform(90, d, !seed));
        let found = same_at_every_level(|| augment(&design, 35, &pool, criterion).unwrap());
        for (step, &row) in found.indices.iter().enumerate() {
            let members = found.points.rows().take(old + step);
            let sum = |i| members.clone().map(|x| term(criterion, x, pool.row(i))).sum::<f64>();
            let mut free = (0..90).filter(|i| !found.indices[..step].contains(i));
            prop_assert!(free.all(|i| sum(i) >= sum(row) * (1.0 - 1e-11)));
        }
    }

    #[test]
    fn each_removed_point_is_the_most_crowded(
        n in 2..70usize, d in 1..13usize, criterion in criteria(), seed: u64,
    ) {
        let design = uniform(n, d, seed);
        let found = same_at_every_level(|| thin(&design, n - 1, criterion).unwrap());
        let mut kept: Vec<usize> = (0..n).collect();
        for &row in &found.left_out {
            let sum = |i: usize| -> f64 {
                let others = kept.iter().filter(|&&j| j != i);
                others.map(|&j| term(criterion, design.row(i), design.row(j))).sum()
            };
            prop_assert!(kept.iter().all(|&i| sum(i) <= sum(row) * (1.0 + 1e-11)));
            kept.retain(|&i| i != row);
        }
        prop_assert_eq!(kept, found.indices);
    }
}
