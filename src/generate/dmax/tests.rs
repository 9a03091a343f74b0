use super::*;
use crate::geometry::squared_distance;
use crate::simd::same_at_every_level;

/// By Gaussian elimination of the matrix as the manual defines it.
fn naive_log_determinant(points: &Points, range: f64) -> f64 {
    let correlation = |a, b| {
        let ratio = (squared_distance(a, b).sqrt() / range).min(1.0);
        1.0 - 1.5 * ratio + 0.5 * ratio.powi(3)
    };
    let mut rows: Vec<Vec<f64>> =
        points.rows().map(|a| points.rows().map(|b| correlation(a, b)).collect()).collect();
    let mut sum = 0.0;
    while let Some(last) = rows.pop() {
        let pivot = rows.len();
        sum += last[pivot].ln();
        for row in &mut rows {
            let factor = row[pivot] / last[pivot];
            row.iter_mut().zip(&last).for_each(|(value, other)| *value -= factor * other);
        }
    }
    sum
}

#[test]
fn updates_agree_with_the_definition_around_each_block_edge() {
    for n in [2, 7, 8, 9, 31, 32, 33, 65] {
        for (d, range) in [(1, 0.1), (1, 50.0), (2, 0.3), (3, 2.0), (12, 1.5)] {
            let plan = Dmax::new(n, d).correlation_range(range).iterations(200).seed(n as u64);
            let design = same_at_every_level(|| plan.run().unwrap());
            let exact = naive_log_determinant(&design.points, range);
            let close = |found: f64, exact: f64| (found - exact).abs() < 1e-7 * (1.0 - exact);
            assert!(close(design.value, exact));
            assert!(close(design.history.steps()[200].value, exact), "{n} x {d}, range {range}");
            let initial = naive_log_determinant(&design.initial, range);
            assert!(close(design.initial_value, initial));
            assert!(exact >= initial && design.points.in_unit_cube());
        }
    }
}

#[test]
fn the_best_exchange_is_that_of_a_full_search() {
    let mut rng = Rng::new(1);
    let points = Points::uniform(13, 3, &mut rng).unwrap();
    let mut search = Search::new(points.clone(), 0.8);
    let before = search.factor().unwrap();
    search.inverse.invert().unwrap();
    for candidate in Points::uniform(20, 3, &mut rng).unwrap().rows() {
        let (row, gain) = search.best_exchange(candidate);
        let after = |row: usize| {
            let mut changed = points.clone();
            changed.as_mut_slice()[row * 3..][..3].copy_from_slice(candidate);
            naive_log_determinant(&changed, 0.8)
        };
        assert!((before + gain.ln() - after(row)).abs() < 1e-10);
        assert!((0..13).all(|other| after(other) <= after(row) + 1e-10));
    }
}

#[test]
fn an_indefinite_matrix_is_refused_though_its_determinant_is_positive() {
    // Two blocks with the eigenvalues 2.8 and -0.8.
    let fill = |i: usize, row: &mut [f64]| {
        row.fill(0.0);
        (row[i], row[i ^ 1]) = (1.0, 1.8);
    };
    assert_eq!(Inverse::new(4).factor(fill).unwrap(), None);
}

#[test]
fn a_candidate_that_would_lose_definiteness_never_gains() {
    let mut inverse = Inverse::new(4);
    let identity = |i: usize, row: &mut [f64]| {
        row.fill(0.0);
        row[i] = 1.0;
    };
    inverse.factor(identity).unwrap();
    inverse.invert().unwrap();
    assert!(inverse.best_exchange(&[0.9; 4], None).1 < 0.0);
}
