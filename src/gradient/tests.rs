//! Every gradient, at every vector level, against central differences of its criterion.

use proptest::prelude::*;

use super::*;
use crate::criteria::tests::seeded;
use crate::criteria::{self, Discrepancy};
use crate::error::{Error, Result};
use crate::generate::lhs::random_lhs;
use crate::points::Points;
use crate::rng::Rng;
use crate::simd::same_at_every_level;

/// No two coordinates are close, nor is one near a half, so no difference spans a kink.
fn spread(n: usize, d: usize, seed: u64) -> Points {
    let mut rng = Rng::new(seed);
    let mut points = random_lhs(n, d, true, &mut rng).unwrap();
    points.as_mut_slice().iter_mut().for_each(|x| *x += (0.05 + 0.3 * rng.uniform()) / n as f64);
    points
}

#[track_caller]
fn check(
    points: &Points,
    gradient: impl Fn(&Points) -> Result<Gradient>,
    criterion: impl Fn(&Points) -> Result<f64>,
) {
    let found = same_at_every_level(|| gradient(points).unwrap());
    assert_eq!(found.value, criterion(points).unwrap());
    let largest = found.slopes.iter().fold(0.0, |largest, x| f64::max(largest, x.abs()));
    let (count, step) = (found.slopes.len(), 1e-6 * points.bounds().1[0]);
    for index in (0..count).rev().step_by(1 + count / 40) {
        let moved = |by: f64| {
            let mut points = points.clone();
            points.as_mut_slice()[index] += by;
            criterion(&points).unwrap()
        };
        let (slope, expected) = (found.slopes[index], (moved(step) - moved(-step)) / (2.0 * step));
        let rounding = 1e-14 * found.value / step;
        assert!((slope - expected).abs() <= 1e-5 * largest + rounding, "{slope} != {expected}");
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn agree_with_finite_differences(
        n in prop::sample::select(vec![2, 7, 31, 32, 33, 70]),
        d in 1..7usize,
        p in prop::sample::select(vec![0.7, 2.0, 15.0, 200.0]),
        delta in prop::sample::select(vec![0.0, 1e-5]),
        seed: u64,
    ) {
        let points = spread(n, d, seed);
        for &kind in Discrepancy::ALL {
            check(&points, |x| discrepancy(x, kind), |x| criteria::discrepancy(x, kind));
        }
        for points in [points.scaled(1000.0), points] {
            check(&points, |x| phi_p(x, p), |x| criteria::phi_p(x, p));
            check(&points, |x| maxpro(x, delta), |x| criteria::maxpro(x, delta));
            let value = |x: &Points| criteria::reciprocal_distance(x, None);
            check(&points, |x| reciprocal_distance(x, None), value);
        }
    }
}

#[test]
fn nothing_overflows_in_many_dimensions() {
    let points = spread(9, 400, 1);
    check(&points, |x| maxpro(x, 0.0), |x| criteria::maxpro(x, 0.0));
    check(&points, |x| phi_p(x, 800.0), |x| criteria::phi_p(x, 800.0));
}

#[test]
fn faces_and_shared_coordinates() {
    let points = Points::from_rows(&[[0.0, 1.0], [1.0, 1.0], [0.3, 0.6]]).unwrap();
    for &kind in Discrepancy::ALL {
        assert!(discrepancy(&points, kind).unwrap().slopes.iter().any(|&slope| slope != 0.0));
    }
    check(&points, |x| maxpro(x, 0.01), |x| criteria::maxpro(x, 0.01));
    assert!(matches!(maxpro(&points, 0.0), Err(Error::Unsolvable(_))));
    assert!(matches!(phi_p(&points.select(&[0, 1, 0]), 5.0), Err(Error::Unsolvable(_))));
}
