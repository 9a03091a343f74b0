use super::cost::cost_of;
use super::*;
use crate::criteria::{self, Discrepancy};
use crate::driver::Driver;
use crate::optimize::problem::Quota;
use crate::optimize::search::Search;
use crate::points::Points;
use crate::simd::same_at_every_level;

fn in_triangle(n: usize, seed: u64) -> Points {
    let rng = &mut Rng::new(seed);
    let pairs = std::iter::repeat_with(|| [rng.uniform(), rng.uniform()]);
    Points::trusted(pairs.filter(|[x, y]| x + y <= 1.0).take(n).flatten().collect(), 2)
}

fn spread_in_triangle(start: Points, fixed: usize, criterion: Criterion) -> Points {
    let region = Region {
        axes: (0..2).map(|column| Axis { column, limits: [0.0, 1.0] }).collect(),
        quotas: Vec::new(),
        pool: in_triangle(500, 2),
        admit: &|places| Ok(places.rows().map(|x| x[0] + x[1] <= 1.0).collect()),
    };
    let problem = Problem { fixed, region: Some(&region), ..Problem::new(start) };
    let search =
        Search { driver: Driver { effort: 0.3, ..Driver::default() }, ..Search::default() };
    search.solve(&problem, Goal::BuiltIn(criterion), 1).unwrap().points
}

#[test]
fn three_rows_reach_the_corners_of_a_triangle() {
    let points = spread_in_triangle(in_triangle(3, 1), 0, Criterion::Maximin);
    assert!(criteria::mindist(&points).unwrap() > 0.99);
}

#[test]
fn fixed_rows_stay_and_every_vector_level_agrees() {
    for criterion in [Criterion::Maximin, Criterion::MaxPro] {
        let start = in_triangle(17, 1);
        let points = same_at_every_level(|| spread_in_triangle(start.clone(), 5, criterion));
        assert_eq!(points.as_slice()[..10], start.as_slice()[..10]);
        assert!(points.rows().all(|x| x[0] + x[1] <= 1.0));
    }
}

#[test]
fn the_cost_of_all_rows_is_the_criterion() {
    for n in [7, 8, 9, 17] {
        let (points, rows) = (in_triangle(n, 3), Vec::from_iter(0..n));
        let total = |criterion| {
            let mut cost = cost_of(criterion, &points, &[Kind::Continuous; 2], &[1.0; 2], &points);
            cost.of(&points, &rows).unwrap()
        };
        let close = |found: f64, right: f64| (found / right - 1.0).abs() < 1e-12;
        let phi = criteria::phi_p(&points, 4.0).unwrap();
        assert!(close(total(Criterion::PhiP(4.0)).powf(0.25), phi));
        let maxpro = 16.0 * (total(Criterion::MaxPro) / (n * (n - 1) / 2) as f64).sqrt();
        assert!(close(maxpro, Criterion::MaxPro.value(&points).unwrap()));
    }
}

#[test]
fn a_design_is_least_uneven_against_itself() {
    let (sample, other, rows) = (in_triangle(9, 1), in_triangle(9, 2), Vec::from_iter(0..9));
    for &kind in Discrepancy::ALL.iter() {
        let total = |points: &Points| {
            let mut cost = cost_of(kind.into(), points, &[Kind::Continuous; 2], &[1.0; 2], &sample);
            cost.of(points, &rows).unwrap()
        };
        assert!(total(&sample) < total(&other), "{kind}");
    }
}

#[test]
fn quotas_are_met_without_repeating_a_row() {
    let cell = |index: usize| [index / 4, index % 4].map(|level| (level as f64 + 0.5) / 4.0);
    let cells = |count| Points::trusted((0..count).flat_map(cell).collect(), 2);
    let kinds = [Kind::Ordered { levels: 4 }, Kind::Nominal { levels: 4 }];
    let region = Region {
        axes: (0..2).map(|column| Axis { column, limits: [0.0, 1.0] }).collect(),
        quotas: (0..2)
            .map(|column| Quota { columns: vec![(column, 4)], counts: vec![[3, 3]; 4] })
            .collect(),
        pool: cells(16),
        admit: &|places| Ok(vec![true; places.n()]),
    };
    let problem = Problem { region: Some(&region), ..Problem::mixed(cells(12), 0, &kinds) };
    let found = Search::default().solve(&problem, Goal::BuiltIn(Criterion::MaxPro), 1).unwrap();
    assert!(criteria::mindist(&found.points).unwrap() > 0.0);
    for (column, level) in (0..2).flat_map(|column| (0..4).map(move |level| (column, level))) {
        assert_eq!(found.points.column(column).filter(|&x| x == cell(level)[1]).count(), 3);
    }
}

#[test]
fn arranging_keeps_fixed_rows_and_the_values_of_each_column() {
    let problem = Problem::mixed(in_triangle(12, 1), 4, &[Kind::Continuous; 2]);
    let search =
        Search { driver: Driver { restarts: 2, ..Driver::default() }, ..Search::default() };
    let mut first_product = |points: &Points| points[(4, 0)] * points[(4, 1)];
    for goal in [Goal::BuiltIn(Criterion::MaxPro), Goal::own(&mut first_product)] {
        let found = search.solve(&problem, goal, 1).unwrap().points;
        assert_eq!(found.as_slice()[..8], problem.start.as_slice()[..8]);
        assert_ne!(found, problem.start);
        assert!(found.column(1).all(|x| problem.start.column(1).any(|y| x == y)));
    }
}
