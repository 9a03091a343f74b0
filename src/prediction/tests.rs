//! The gradient against differences of the value, which the Python tests check by quadrature.

use super::variance::Variance;
use super::*;
use crate::generate::lhs::random_lhs;
use crate::rng::Rng;
use crate::simd::same_at_every_level;

/// Column 1 holds the centres of three levels.
fn labelled(n: usize, rng: &mut Rng) -> Points {
    let mut points = random_lhs(n, 4, true, rng).unwrap();
    for row in points.as_mut_slice().chunks_exact_mut(4) {
        row[1] = ((3.0 * row[1]).floor() + 0.5) / 3.0;
    }
    points
}

#[test]
fn the_gradient_agrees_with_differences() {
    let rng = &mut Rng::new(1);
    let kinds = vec![
        Kind::Continuous,
        Kind::Nominal { levels: 3 },
        Kind::Continuous,
        Kind::Ordered { levels: 7 },
    ];
    let sample = Some(labelled(150, rng));
    for inputs in [Inputs::cube(4), Inputs { kinds, axes: vec![1, 2], sample }] {
        let points = labelled(37, rng);
        let variance = Variance::new(&inputs, 37).unwrap();
        let slopes = same_at_every_level(|| {
            let mut slopes = vec![0.0; 37 * 4];
            variance.left(&points, Some(&mut slopes)).unwrap();
            slopes
        });
        let moved = |index: usize, by: f64| {
            let mut points = points.clone();
            points.as_mut_slice()[index] += by;
            variance.left(&points, None).unwrap()
        };
        let largest = slopes.iter().fold(0.0, |largest, x| f64::max(largest, x.abs()));
        for index in (0..37 * 4).step_by(5) {
            let expected = (moved(index, 1e-5) - moved(index, -1e-5)) / 2e-5;
            assert!((slopes[index] - expected).abs() < 1e-4 * largest, "at {index}");
        }
    }
}

#[test]
fn a_seed_gives_one_design_at_every_level() {
    let (inputs, start) = (Inputs::cube(3), random_lhs(12, 3, true, &mut Rng::new(1)).unwrap());
    let search = Search { fixed: 2, ..Search::free(&inputs) };
    let effort = crate::driver::Budget { work: 0.1, time: None };
    let found = same_at_every_level(|| search.run(start.clone(), effort, 1).unwrap().points);
    assert_eq!(found.as_slice()[..6], start.as_slice()[..6]);
    assert!(prediction_error(&found).unwrap() < 0.9 * prediction_error(&start).unwrap());
}
