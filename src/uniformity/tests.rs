use super::sort::{LANES, Row, sort_lanes};
use super::*;
use crate::points::Points;
use crate::rng::Rng;
use crate::simd::{Isa, dispatch, same_at_every_level};

#[inline(always)]
fn sort<I: Isa>(_: I, rows: &mut [Row], count: usize) {
    sort_lanes::<I::F64>(rows, count).unwrap();
}

#[test]
fn the_network_sorts_every_length() {
    let mut rng = Rng::new(1);
    for count in (1..300usize).chain([1023, 1025, 16_384, 16_385]) {
        let draw = |_| Row([(); LANES].map(|()| rng.below(2 * count) as f64));
        let mut rows: Vec<Row> = (0..sort::room_for(count)).map(draw).collect();
        let lane = |rows: &[Row], at: usize| rows[..count].iter().map(|row| row.0[at]).collect();
        let mut wanted: Vec<Vec<f64>> = (0..LANES).map(|at| lane(&rows, at)).collect();
        wanted.iter_mut().for_each(|sample| sample.sort_by(f64::total_cmp));
        dispatch!(isa => sort(isa, &mut rows, count));
        assert!((0..LANES).all(|at| wanted[at] == lane(&rows, at)), "{count}");
    }
}

/// The distribution function of a sum of uniforms, by inclusion and exclusion of corners.
fn naive_distribution(point: &[f64], direction: &[f64]) -> f64 {
    let widths: Vec<f64> = direction.iter().map(|a| 2.0 * a.abs()).filter(|&w| w > 1e-9).collect();
    let projection: f64 = point.iter().zip(direction).map(|(x, a)| (2.0 * x - 1.0) * a).sum();
    let depth = projection + widths.iter().sum::<f64>() / 2.0;
    let corner = |bits: u32| {
        let chosen = widths.iter().enumerate().filter(|(k, _)| bits >> k & 1 == 1);
        let height = (depth - chosen.map(|(_, width)| width).sum::<f64>()).max(0.0);
        height.powi(widths.len() as i32) * if bits.count_ones() % 2 == 1 { -1.0 } else { 1.0 }
    };
    let volume: f64 = widths.iter().zip(1..).map(|(width, k)| width * f64::from(k)).product();
    ((0..1 << widths.len()).map(corner).sum::<f64>() / volume).clamp(0.0, 1.0)
}

#[test]
fn scans_agree_with_the_definition_at_every_level() {
    let mut rng = Rng::new(2);
    for n in [1, 2, 7, 8, 9, 16, 41] {
        let points = Points::uniform(n, 4, &mut rng).unwrap();
        for (&test, transform) in Test::ALL.iter().flat_map(|t| [(t, None), (t, Some(()))]) {
            for plan in [Rss::pairs().angles(18), Rss::triplets().angles(6)] {
                let transform = transform.map(|()| Transform::Spacings);
                let plan = transform.into_iter().fold(plan.test(test), Rss::transform);
                let scan = same_at_every_level(|| plan.run(&points).unwrap());
                for (axes, most) in &scan.global_statistic {
                    let naive = |theta: f64, phi: f64| {
                        let line = [theta.cos() * phi.cos(), theta.sin() * phi.cos(), phi.sin()];
                        let on_axes =
                            |row: &[f64]| axes.iter().map(|&k| row[k]).collect::<Vec<_>>();
                        let value = |row| naive_distribution(&on_axes(row), &line[..axes.len()]);
                        let sample: Vec<f64> = points.rows().map(value).collect();
                        uniformity_statistic(&sample, test, transform).unwrap()
                    };
                    let angles =
                        scan.theta.iter().flat_map(|t| scan.phi.iter().map(move |p| (t, p)));
                    let curve: Vec<f64> = angles.map(|(&theta, &phi)| naive(theta, phi)).collect();
                    assert!((curve.iter().copied().fold(0.0, f64::max) - most).abs() < 1e-11);
                    if *axes == scan.worst_axes {
                        assert_eq!(curve.len(), scan.statistic.len());
                        assert!(
                            curve.iter().zip(&scan.statistic).all(|(a, b)| (a - b).abs() < 1e-11)
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn directions_next_to_an_axis_keep_their_digits() {
    let points = Points::uniform(30, 3, &mut Rng::new(3)).unwrap();
    let tiny = [0.0, 1e-300, 1e-17, 1e-14, 1e-12];
    let scan = Rss::triplets().at_angles(&tiny, &tiny).run(&points).unwrap();
    let margin: Vec<f64> = points.column(0).collect();
    let exact = uniformity_statistic(&margin, Test::Greenwood, None).unwrap();
    assert!(scan.statistic.iter().all(|value| (value - exact).abs() < 1e-11));
}

#[test]
fn the_coarse_pass_misses_no_statistic_and_invents_none() {
    let mut rng = Rng::new(5);
    for n in [1, 2, 9, 64, 203, 2048] {
        let points = Points::uniform(n, 3, &mut rng).unwrap();
        for case in 0..40 {
            // Some directions lie on an axis or in a plane of two, or very nearly.
            let mut draw = || (rng.uniform() - 0.5) * [1.0, 1.0, 1e-3, 1e-7, 0.0][rng.below(5)];
            let axes = &[0, 1, 2][..2 + case % 2];
            let line = [draw(), 0.5 * draw() + 1e-9, if axes.len() == 3 { draw() } else { 0.0 }];
            let line = line.map(|x| x / line.iter().map(|x| x * x).sum::<f64>().sqrt());
            let sweep = sweep::Sweep::new(Test::ALL[case % 5], None, &[line], n).unwrap();
            let (mut exact, scratch) = (0.0, || sweep::Scratch::new(n));
            let keep = |values: &[f64]| {
                exact = values[0];
                std::ops::ControlFlow::Continue(())
            };
            assert!(sweep.run(&points, axes, 0..1, &mut scratch(), keep).unwrap().is_continue());
            let reaches = |level| sweep.reaches(&points, axes, level, &mut scratch()).unwrap();
            let found = same_at_every_level(|| [exact, exact.next_up()].map(reaches));
            assert_eq!(found, [true, false], "n = {n}, case {case}");
        }
    }
}

#[test]
fn probes_miss_few_statistics() {
    let (mut rng, angles) = (Rng::new(6), (0..360).map(|step| f64::from(step).to_radians() / 2.0));
    let lines: Vec<_> = angles.map(|angle| [angle.cos(), angle.sin(), 0.0]).collect();
    // The largest sizes at which every fourth and every second direction is probed.
    for (&test, n) in Test::ALL.iter().flat_map(|test| [(test, 200), (test, 400)]) {
        let sweep = sweep::Sweep::new(test, None, &lines, n).unwrap();
        let (mut scratch, mut found) = (sweep::Scratch::new(n), 0);
        for _ in 0..300 {
            // Only the very worst direction reaches this level, which is the hardest case.
            let (points, mut worst) = (Points::uniform(n, 2, &mut rng).unwrap(), 0.0);
            let keep = |values: &[f64]| {
                worst = values.iter().copied().fold(worst, f64::max);
                std::ops::ControlFlow::Continue(())
            };
            let all = 0..sweep.groups();
            assert!(sweep.run(&points, &[0, 1], all, &mut scratch, keep).unwrap().is_continue());
            found += usize::from(sweep.reaches(&points, &[0, 1], worst, &mut scratch).unwrap());
        }
        assert!(found >= 294, "{test:?} at n = {n}: {found} of 300");
    }
}

#[test]
fn threads_do_not_change_a_scan_or_its_p_value() {
    let points = Points::uniform(200, 4, &mut Rng::new(4)).unwrap();
    let results = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            (Rss::triplets().run(&points).unwrap(), Rss::pairs().p_value(&points, 40, 1).unwrap())
        })
    });
    assert_eq!(results[0], results[1]);
}

#[test]
fn quantiles_fall_as_alpha_grows_and_stay_finite() {
    for &test in Test::ALL {
        for n in (1..25).chain([499, 500, 501, 1000, 1001, 1_000_000, usize::MAX]) {
            let alphas = (-150..=2800).rev().map(|k| 1.0 / (1.0 + (f64::from(k) / 4.01).exp()));
            let alphas = alphas.map(|alpha| alpha.min(1.0 - f64::EPSILON));
            let quantiles: Vec<f64> =
                alphas.map(|alpha| uniformity_quantile(test, n, alpha).unwrap()).collect();
            assert!(quantiles.iter().all(|quantile| quantile.is_finite() && *quantile > 0.0));
            assert!(quantiles.is_sorted_by(|a, b| a >= b), "{test:?} {n}");
        }
    }
}

#[test]
fn rust_callers_get_errors_for_what_python_would_have_caught() {
    let outside = Points::from_rows(&[[0.5, 1.5]]).unwrap();
    let inside = Points::from_rows(&[[0.5, 0.5]]).unwrap();
    let message = |plan: Rss, points| plan.run(points).unwrap_err().to_string();
    assert!(message(Rss::pairs(), &outside).contains("unit cube, got 1.5 at row 0, column 1"));
    assert!(message(Rss::pairs().angles(0), &inside).contains("angles must be at least 1"));
    assert!(message(Rss::pairs().at_angles(&[0.0], &[0.1]), &inside).contains("phi must be"));
    assert!(Rss::pairs().p_value(&inside, 0, 1).is_err());
}
