//! Every criterion, at every vector level, against its formula written out plainly.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::geometry::squared_distance;
use crate::points::Points;
use crate::rng::Rng;
use crate::simd::same_at_every_level;

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub(crate) fn uniform(n: usize, d: usize, seed: u64) -> Points {
    Points::uniform(n, d, &mut Rng::new(seed)).unwrap()
}

#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, what: impl std::fmt::Debug) {
    let close = found == expected || (found - expected).abs() <= 1e-9 * expected.abs().max(1e-300);
    assert!(close && found.is_finite() == expected.is_finite(), "{what:?}: {found} != {expected}");
}

fn naive_discrepancy(points: &Points, kind: Discrepancy) -> f64 {
    type Formula = (f64, fn(f64) -> f64, fn(f64, f64) -> f64);
    fn z(x: f64) -> f64 {
        (x - 0.5).abs()
    }
    let (constant, single, pair): Formula = match kind {
        Discrepancy::Centered => (
            13. / 12.,
            |x| 1. + z(x) / 2. - z(x).powi(2) / 2.,
            |x, y| 1. + z(x) / 2. + z(y) / 2. - (x - y).abs() / 2.,
        ),
        Discrepancy::WrapAround => {
            (4. / 3., |_| 4. / 3., |x, y| 1.5 - (x - y).abs() * (1. - (x - y).abs()))
        }
        Discrepancy::Mixture => (
            19. / 12.,
            |x| 5. / 3. - z(x) / 4. - z(x).powi(2) / 4.,
            |x, y| 15. / 8. - z(x) / 4. - z(y) / 4. - 0.75 * (x - y).abs() + (x - y).powi(2) / 2.,
        ),
        Discrepancy::Star => (1. / 3., |x| (1. - x * x) / 2., |x, y| 1. - x.max(y)),
        Discrepancy::Extreme => (1. / 12., |x| x * (1. - x) / 2., |x, y| x.min(y) - x * y),
        Discrepancy::Modified => (4. / 3., |x| (3. - x * x) / 2., |x, y| 2. - x.max(y)),
        Discrepancy::Symmetric => {
            (4. / 3., |x| 1. + 2. * x - 2. * x * x, |x, y| 2. - 2. * (x - y).abs())
        }
    };
    let n = points.n() as f64;
    let singles: f64 = points.rows().map(|a| a.iter().map(|&x| single(x)).product::<f64>()).sum();
    let product =
        |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(&x, &y)| pair(x, y)).product::<f64>();
    let pairs: f64 = points.rows().map(|a| points.rows().map(|b| product(a, b)).sum::<f64>()).sum();
    (constant.powi(points.d() as i32) - 2. * singles / n + pairs / (n * n)).sqrt()
}

fn over_pairs(points: &Points, value: impl Fn(&[f64], &[f64]) -> f64) -> Vec<f64> {
    let pairs = (0..points.n()).flat_map(|i| (0..i).map(move |j| (i, j)));
    pairs.map(|(i, j)| value(points.row(i), points.row(j))).collect()
}

fn naive_nearest(points: &Points) -> Vec<f64> {
    let distance = |i, j| squared_distance(points.row(i), points.row(j)).sqrt();
    let others = |i| (0..points.n()).filter(move |&j| j != i);
    (0..points.n()).map(|i| others(i).map(|j| distance(i, j)).fold(f64::MAX, f64::min)).collect()
}

fn naive_tree_lengths(points: &Points) -> Vec<f64> {
    let mut outside: Vec<(f64, usize)> = (1..points.n()).map(|row| (f64::MAX, row)).collect();
    let (mut newest, mut lengths) = (0, Vec::new());
    while !outside.is_empty() {
        for (known, row) in &mut outside {
            *known = known.min(squared_distance(points.row(newest), points.row(*row)));
        }
        let next = (0..outside.len()).min_by(|&a, &b| outside[a].0.total_cmp(&outside[b].0));
        let (squared, row) = outside.swap_remove(next.unwrap());
        lengths.push(squared.sqrt());
        newest = row;
    }
    lengths.sort_by(f64::total_cmp);
    lengths
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn variance(values: &[f64], divisor: usize) -> f64 {
    let centre = mean(values);
    values.iter().map(|x| (x - centre).powi(2)).sum::<f64>() / divisor.max(1) as f64
}

fn naive(points: &Points, measure: Measure) -> f64 {
    let (n, d) = (points.n(), points.d() as f64);
    let inverse = |p: f64| over_pairs(points, |a, b| squared_distance(a, b).powf(-p / 2.));
    let nearest = || naive_nearest(points).into_iter();
    match measure {
        Measure::Discrepancy(kind) => naive_discrepancy(points, kind),
        Measure::Mindist => nearest().fold(f64::MAX, f64::min),
        Measure::Coverage => {
            variance(&naive_nearest(points), n).sqrt() / mean(&naive_nearest(points))
        }
        Measure::MeshRatio => nearest().fold(0., f64::max) / nearest().fold(f64::MAX, f64::min),
        Measure::PhiP(p) => inverse(p).iter().sum::<f64>().powf(1. / p),
        Measure::ReciprocalDistance => mean(&inverse(2. * d)).powf(0.5 / d),
        Measure::MaxPro => naive_maxpro(points, 0.0),
        Measure::MstMean => mean(&naive_tree_lengths(points)),
        Measure::MstSd => variance(&naive_tree_lengths(points), n - 2).sqrt(),
        _ => unreachable!("{measure} is compared with NumPy"),
    }
}

/// In logarithms, so that it also serves for many dimensions.
fn naive_maxpro(points: &Points, delta: f64) -> f64 {
    let logs = over_pairs(points, |a, b| {
        let product: f64 = a.iter().zip(b).map(|(x, y)| 2. * (x - y).abs().ln()).sum();
        let (low, high) = (product.min(delta.ln()), product.max(delta.ln()));
        -high - (low - high).exp().ln_1p()
    });
    let top = logs.iter().copied().fold(f64::MIN, f64::max);
    let terms: Vec<f64> = logs.iter().map(|log| (log - top).exp()).collect();
    ((top + mean(&terms).ln()) / points.d() as f64).exp()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn every_level_matches_the_formula(
        n in prop_oneof![3..100usize, Just(32), Just(33), Just(64), Just(65)],
        d in 1..13usize,
        p in prop_oneof![0.1..40.0, Just(1.0), Just(5.0), Just(16.0)],
        seed: u64,
    ) {
        let points = uniform(n, d, seed);
        let mut measures = Measure::all();
        measures.push(Measure::PhiP(p));
        let together = same_at_every_level(|| measure(&points, &measures).unwrap());
        for (&each, found) in measures.iter().zip(together) {
            if !matches!(each, Measure::MaxCorrelation | Measure::Stripes) {
                assert_close(found, naive(&points, each), each);
            }
            assert_eq!(found, measure(&points, &[each]).unwrap()[0], "{each} alone");
        }
    }

    #[test]
    fn maxpro_is_exact_in_any_dimension(
        n in 2..40usize,
        d in prop_oneof![Just(10usize), Just(100), Just(121), Just(700)],
        delta in prop_oneof![Just(0.0), Just(1e-200), Just(1e-9), Just(2.0)],
        shrink in prop_oneof![Just(1.0), Just(1e-9)],
        seed: u64,
    ) {
        let mut points = uniform(n, d, seed);
        let second = points.row(1).to_vec();
        for (x, y) in points.as_mut_slice().iter_mut().zip(second) {
            *x = y + (*x - y) * shrink;
        }
        let found = same_at_every_level(|| maxpro(&points, delta).unwrap());
        assert_close(found, naive_maxpro(&points, delta), (n, d, delta));
    }
}

#[test]
fn the_spatial_index_matches_brute_force_even_with_ties_and_repeats() {
    for (n, d, levels) in [(2200, 1, 1e9), (3001, 2, 1e9), (3001, 2, 40.0), (4100, 3, 30.0)] {
        let mut points = uniform(n, d, 7);
        points.as_mut_slice().iter_mut().for_each(|x| *x = (*x * levels).floor() / levels);
        let nearest = naive_nearest(&points);
        let found = same_at_every_level(|| distance::nearest_distances(&points).unwrap());
        found.iter().zip(&nearest).for_each(|(&a, &b)| assert_close(a, b, (n, d)));
        assert_close(mindist(&points).unwrap(), distance::least(&nearest), (n, d));
        let tree = same_at_every_level(|| mst(&points).unwrap());
        assert_eq!(tree.edges.len(), n - 1);
        for ((&[a, b], &length), exact) in
            tree.edges.iter().zip(&tree.lengths).zip(naive_tree_lengths(&points))
        {
            assert_close(length, exact, (n, d));
            assert_close(length, squared_distance(points.row(a), points.row(b)).sqrt(), (a, b));
        }
    }
}

#[test]
fn distances_survive_extreme_units() {
    let unit = uniform(40, 3, 2);
    for scale in [1e-200, 1e-5, 1e7, 1e200] {
        let points = Points::new(unit.as_slice().iter().map(|x| x * scale).collect(), 3).unwrap();
        assert_close(mindist(&points).unwrap() / scale, mindist(&unit).unwrap(), scale);
        assert_close(phi_p(&points, 50.).unwrap() * scale, phi_p(&unit, 50.).unwrap(), scale);
        assert_close(mst(&points).unwrap().sd / scale, mst(&unit).unwrap().sd, scale);
        assert_close(coverage(&points).unwrap(), coverage(&unit).unwrap(), scale);
    }
}
