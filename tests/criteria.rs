//! The criteria against the R packages, and the crate's contract on bad input.

use std::ops::ControlFlow;

use serde_json::Value;
use spacefilling::criteria::{self, Discrepancy, Measure};
use spacefilling::generate::BestOf;
use spacefilling::{Criterion, Error, Lhs, OptimalLhs, Points, supervise};

#[test]
fn every_criterion_matches_r() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("reference/criteria.json")).unwrap();
    for case in cases {
        let rows: Vec<Vec<f64>> = serde_json::from_value(case["points"].clone()).unwrap();
        for (measure, value) in criteria::assess(&Points::from_rows(&rows).unwrap()).unwrap() {
            let expected = match measure {
                Measure::Discrepancy(kind) => &case["discrepancy"][kind.name()],
                Measure::PhiP(_) => &case["phi_50"],
                Measure::ReciprocalDistance => &case["mean_reciprocal_distance"],
                Measure::MaxCorrelation | Measure::Stripes => continue,
                _ => &case[measure.name()],
            };
            assert!((value / expected.as_f64().unwrap() - 1.0).abs() < 1e-9, "{measure}");
        }
    }
}

#[test]
fn bad_input_names_its_cause() {
    let message = |error: Error| error.to_string();
    let nan = Points::new(vec![0.0, 0.5, f64::NAN, 1.0], 2).map_err(message);
    assert_eq!(nan.unwrap_err(), "points must be finite, got NaN at row 1, column 0");
    assert!(Points::from_rows(&[vec![0.0, 1.0], vec![0.5]]).is_err());
    assert!(Points::new(vec![0.0; 3], 2).is_err());
    assert!(Points::new(vec![], 0).is_err());
    let outside = Points::from_rows(&[[2.0]]).unwrap();
    assert!(
        criteria::discrepancy(&outside, Discrepancy::Star)
            .map_err(message)
            .unwrap_err()
            .contains("unit cube")
    );
    assert_eq!(
        OptimalLhs::new(0, 2).run().map_err(message).unwrap_err(),
        "n must be at least 1, got 0"
    );
    assert!(matches!(Lhs::new(usize::MAX, usize::MAX).run(), Err(Error::TooLarge { .. })));
    assert!(OptimalLhs::new(5, 2).criterion(Criterion::PhiP(f64::NAN)).run().is_err());
    assert!(
        "nearest"
            .parse::<Criterion>()
            .map_err(message)
            .unwrap_err()
            .contains("maximin, maxpro, phi_50 or another power, centered")
    );
}

#[test]
fn a_monitor_sees_progress_and_cancels() {
    let mut last = 0.0;
    let monitor = move |done: f64| {
        assert!((last..=1.0).contains(&done));
        last = done;
        if done > 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let result = supervise(monitor, || OptimalLhs::new(200, 10).effort(1e4).run());
    assert!(matches!(result, Err(Error::Cancelled)));
    assert!(OptimalLhs::new(5, 2).run().is_ok(), "the stop ends with its call");
}

#[test]
fn best_of_keeps_what_a_plain_loop_would() {
    let plan = BestOf::new(Lhs::new(9, 2), 300).criterion(Measure::Mindist).seed(4);
    let all = plan.clone().keep(300).run().unwrap();
    assert!(all.iter().all(|draw| draw.value == criteria::mindist(&draw.points).unwrap()));
    assert!(all.is_sorted_by(|a, b| a.value > b.value));
    assert_eq!(plan.keep(5).run().unwrap(), all[..5]);
}
