use super::*;
use crate::Criterion;
use crate::simd::same_at_every_level;

fn unit_ranges(names: &[&str]) -> Space {
    Space::new(names.iter().map(|&name| (name, Factor::range(0.0, 1.0)))).unwrap()
}

fn quick(space: &Space, n: usize) -> SpaceDesign {
    Design::new(space, n).effort(0.05).seed(1).run().unwrap()
}

#[test]
fn every_kind_of_factor_maps_there_and_back() {
    let space = Space::new([
        ("range", Factor::range(-3.0, 7.0)),
        ("constant", Factor::range(9.81, 9.81)),
        ("log", Factor::log(1.0, 1e4)),
        ("integer", Factor::integer(-2, 5)),
        ("levels", Factor::levels([40.0, 10.0, 20.0])),
        ("labels", Factor::labels(["u", "v"])),
        ("exponential", Factor::distribution(|p| -(1.0 - p).ln())),
    ])
    .unwrap();
    let design = quick(&space, 2);
    let run = design.runs.iter().find(|run| run[2] == 10.0).unwrap();
    assert!(run[1] == 9.81 && (run[0] == -0.5 || run[0] == 4.5));
    let back = space.to_unit(&design.runs).unwrap();
    assert!(
        back.as_slice().iter().zip(design.points.as_slice()).all(|(a, b)| (a - b).abs() < 1e-12)
    );
    for column in 0..space.d() {
        let mut outside = run.clone();
        outside[column] = (-9.0).into();
        let error = space.to_unit(&[outside]).unwrap_err().to_string();
        assert!(error.contains(&space.names()[column]), "{error}");
    }
}

#[test]
fn bad_descriptions_are_errors() {
    let factors = [
        Factor::range(2.0, 1.0),
        Factor::range(0.0, f64::NAN),
        Factor::log(0.0, 1.0),
        Factor::integer(i64::MIN, i64::MAX),
        Factor::levels([]),
        Factor::levels([1.0, 1.0]),
        Factor::labels(["u", "u"]),
        Factor::distribution(|_| f64::NAN),
    ];
    for factor in factors {
        assert!(Space::new([("depth", factor)]).unwrap_err().to_string().contains("depth"));
    }
    let space = || unit_ranges(&["a", "b"]);
    assert!(space().at_most(&[("c", 1.0)], 1.0).is_err());
    assert!(space().at_most(&[("a", 0.0)], 1.0).is_err());
    assert!(space().equal(&[("a", 1.0), ("a", 1.0)], 1.0).is_err());
    assert!(space().only_if("a", &["a"], |_| true).is_err());
    assert!(space().correlation(&[("a", "b", 1.5)]).is_err());
    assert!(Design::new(&space(), 0).run().is_err());
    assert!(Design::new(&space(), usize::MAX).run().is_err());
    assert!(Design::new(&space().at_least(&[("a", 1.0)], 2.0).unwrap(), 3).run().is_err());
}

#[test]
fn a_mixture_under_a_predicate_is_the_same_at_every_vector_level() {
    let space = unit_ranges(&["a", "b", "c"])
        .equal(&[("a", 1.0), ("b", 1.0), ("c", 1.0)], 1.0)
        .and_then(|space| space.require(&["b", "a"], |x| x[0].number() <= x[1].number().powi(2)))
        .unwrap();
    let design = same_at_every_level(|| quick(&space, 9));
    for run in design.points.rows() {
        assert!((run.iter().sum::<f64>() - 1.0).abs() < 1e-14 && run[1] <= run[0] * run[0]);
    }
}

#[test]
fn slices_and_a_limit_on_correlation_are_passed_on() {
    let design = Design::new(&unit_ranges(&["a", "b", "c"]), 12).effort(0.1).seed(1);
    let points = design.clone().slices(3).run().unwrap().points;
    let mut strata = Vec::from_iter(points.column(1).skip(8).map(|x| (4.0 * x) as usize));
    strata.sort_unstable();
    assert_eq!(strata, [0, 1, 2, 3]);
    let points = design.max_correlation(0.02).run().unwrap().points;
    assert!(points.rows().map(|x| (x[0] - 0.5) * (x[2] - 0.5)).sum::<f64>().abs() <= 0.02);
}

#[test]
fn a_conditional_factor_is_missing_or_latin() {
    let factors = [("x", Factor::range(0.0, 1.0)), ("solver", Factor::labels(["cg", "gmres"]))];
    let space = Space::new(factors.into_iter().chain([("restart", Factor::range(0.0, 8.0))]))
        .and_then(|space| space.only_if("restart", &["solver"], |x| x[0] == "gmres"))
        .unwrap();
    let design = Design::new(&space, 8).criterion(Criterion::Maximin).seed(1).run().unwrap();
    assert!(design.runs.iter().all(|run| (run[1] == "cg") == (run[2] == Value::Missing)));
    let mut values = Vec::from_iter(design.runs.iter().map(|run| run[2].number()));
    values.sort_unstable_by(f64::total_cmp);
    assert_eq!(values[..4], [1.0, 3.0, 5.0, 7.0]);
    assert_eq!(space.to_unit(&design.runs).unwrap().column(2).filter(|&x| x == 0.5).count(), 4);
}
