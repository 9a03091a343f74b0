//! Every public item of release 0.1.0, used as a program of that time could use it.
//!
//! Most of the test is that this file compiles. Add to it at a release; change nothing in it.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::ControlFlow;
use std::str::FromStr;
use std::time::Duration;

use spacefilling::criteria::{self, Discrepancy, Measure, SpanningTree};
use spacefilling::generate::{
    self, BestOf, ClusterDesign, Clustering, Dmax, DmaxDesign, Draw, Faure, Generator, Sample,
    Strauss, StraussDesign,
};
use spacefilling::gradient::{self, Gradient};
use spacefilling::optimize::{
    self, Annealing, Ese, Exchange, Method, Objective, OptimizedDesign, Profile, Swap,
};
use spacefilling::select::{
    self, Cover, CoverCriterion, CoverDesign, CoverRun, CoverSwap, Greedy, Metric, Rows, Scale,
    Selection, Wsp, WspDesign,
};
use spacefilling::uniformity::{self, Rss, Scan, Test, Transform};
use spacefilling::{Criterion, Error, History, Lhs, OptimalLhs, Points, Result, Step};

macro_rules! implement {
    ($($($type:ty),+ => [$($bound:tt)+];)+) => {$({
        fn check<T: Send + Sync + Unpin + $($bound)+>() {}
        $(check::<$type>();)+
    })+};
}

macro_rules! fields {
    ($value:expr, $name:ident { $($field:ident: $type:ty),+ $(,)? }) => {
        let $name { $($field,)+ .. } = &$value;
        $(let _: &$type = $field;)+
    };
}

fn sample(n: usize) -> Points {
    Lhs::new(n, 3).seed(1).run().unwrap().points
}

#[test]
fn types_keep_their_traits() {
    implement! {
        Error => [std::error::Error + 'static];
        Points, SpanningTree, Sample, Draw, StraussDesign, DmaxDesign, ClusterDesign, Gradient,
        OptimizedDesign, Method, CoverDesign, CoverRun, Selection, WspDesign, Scan
            => [Clone + Debug + PartialEq];
        History, Annealing, Ese, Exchange, Scale => [Clone + Debug + Default + PartialEq];
        Step, CoverSwap, Measure, Greedy, Criterion => [Copy + Debug + PartialEq];
        Swap, Profile => [Copy + Debug + Eq];
        Discrepancy, Test, Transform => [Copy + Debug + Eq + Hash];
        Lhs, Faure, Strauss, Dmax, BestOf<Lhs>, Clustering, OptimalLhs, Cover, CoverCriterion, Wsp,
        Rss => [Clone + Debug];
        Metric, Rows => [Copy + Debug];
        Discrepancy, Criterion, Profile, Test, Greedy, Metric, CoverCriterion => [Default];
        Discrepancy, Measure, Criterion => [Display];
        Discrepancy, Measure, Criterion, Profile, Test, Transform, Metric, Scale
            => [FromStr<Err = Error>];
        Measure => [From<Discrepancy> + From<Criterion>];
        Criterion => [From<Discrepancy>];
        Method => [From<Annealing> + From<Ese> + From<Exchange>];
        Rows<'static> => [From<&'static [usize]> + From<&'static [usize; 2]>];
        Rows<'static> => [From<&'static Vec<usize>> + From<&'static Points>];
        Lhs, Strauss, Dmax, fn(u64) -> Result<Points> => [Generator];
        fn(&Points) -> f64 => [Objective];
    }
    let _: (Option<&dyn Generator>, Option<&mut dyn Objective>) = (None, None);
    let _: fn(usize, usize) -> generate::Lhs = Lhs::new;
    let _: fn(usize, usize) -> optimize::OptimalLhs = OptimalLhs::new;
    let _: optimize::Criterion = Criterion::MaxPro;
    let _: Result<(), std::fmt::Error> = Ok(());
}

#[test]
fn points_errors_and_control() -> Result<()> {
    let points = Points::new(vec![1.0, 4.0, 3.0, 8.0], 2)?;
    assert_eq!(points, Points::from_rows(&[[1.0, 4.0], [3.0, 8.0]])?);
    assert_eq!((points.n(), points.d(), points[(1, 0)]), (2, 2, 3.0));
    assert_eq!(points.rows().clone().next(), Some(points.row(0)));
    assert_eq!((points.rows().len(), points.column(1).clone().len()), (2, 2));
    let (lower, upper): (Vec<f64>, Vec<f64>) = points.bounds();
    assert_eq!(points.to_unit_cube(&lower, &upper)?, points.rescaled()?);
    assert!(!points.in_unit_cube());
    assert_eq!(points.as_slice(), points.clone().into_vec());

    let invalid = Points::new(Vec::new(), 0).unwrap_err();
    let Error::Invalid { argument, rule, value, .. } = invalid else { panic!("{invalid}") };
    let _: (&'static str, String, String) = (argument, rule, value);
    let large = Lhs::new(1 << 30, 1 << 30).run().unwrap_err();
    let Error::TooLarge { job, bytes, .. } = large else { panic!("{large}") };
    let _: (String, f64) = (job, bytes);
    let _ = [Error::Unsolvable(String::new()), Error::Cancelled, Error::Callback("own".into())];

    assert_eq!(spacefilling::supervise(|_: f64| ControlFlow::Continue(()), || 7), 7);
    let _: (&'static str, usize) = (spacefilling::vector_level(), History::MAX_STEPS);
    Ok(())
}

#[test]
fn criteria_and_gradients() -> Result<()> {
    use Discrepancy::{Centered, Extreme, Mixture, Modified, Star, Symmetric, WrapAround};
    let points = sample(6);
    for kind in [Centered, WrapAround, Mixture, Star, Extreme, Modified, Symmetric] {
        assert!(Discrepancy::ALL.contains(&kind));
        assert_eq!(kind.name().parse::<Discrepancy>()?, kind);
    }
    let (power, p): (Option<f64>, f64) = (None, criteria::DEFAULT_P);
    let tree = criteria::mst(&points)?;
    fields!(tree, SpanningTree { edges: Vec<[usize; 2]>, lengths: Vec<f64>, mean: f64, sd: f64 });
    let assessed: Vec<(Measure, f64)> = criteria::assess(&points)?;
    for (measure, value) in [
        (Measure::Discrepancy(Star), criteria::discrepancy(&points, Star)?),
        (Measure::Mindist, criteria::mindist(&points)?),
        (Measure::Coverage, criteria::coverage(&points)?),
        (Measure::MeshRatio, criteria::mesh_ratio(&points)?),
        (Measure::PhiP(p), criteria::phi_p(&points, p)?),
        (Measure::ReciprocalDistance, criteria::reciprocal_distance(&points, power)?),
        (Measure::MaxPro, criteria::maxpro(&points, 0.0)?),
        (Measure::MstMean, tree.mean),
        (Measure::MstSd, tree.sd),
    ] {
        assert!(Measure::all().contains(&measure) && assessed.contains(&(measure, value)));
        assert_eq!(criteria::measure(&points, &[measure])?, [value]);
        assert_eq!(criteria::screen(std::slice::from_ref(&points), &[measure])?, [[value]]);
        let _: (&'static str, bool) = (measure.name(), measure.higher_is_better());
    }
    assert_eq!(criteria::cluster_error(&points, &points, 2.0)?, 0.0);
    for found in [
        gradient::discrepancy(&points, Star)?,
        gradient::maxpro(&points, 0.0)?,
        gradient::phi_p(&points, p)?,
        gradient::reciprocal_distance(&points, power)?,
    ] {
        fields!(found, Gradient { value: f64, slopes: Vec<f64> });
    }
    Ok(())
}

#[test]
fn generators() -> Result<()> {
    let lhs = Lhs::new(4, 2).centered(true);
    let drawn = lhs.clone().seed(1).run()?;
    fields!(drawn, Sample { points: Points, seed: u64 });
    assert_eq!(lhs.draw(1)?, drawn.points);
    assert_eq!(Faure::new(6, 2).start(2u64).run()?.n(), generate::factorial(&[2, 3])?.n());

    let plan = Strauss::new(5, 2).radius(0.2).alpha(0.5).repulsion(0.1).marginal_repulsion(0.5);
    let chain = plan.sweeps(2usize).seed(1).run()?;
    fields!(
        chain,
        StraussDesign {
            points: Points,
            initial: Points,
            radius: f64,
            value: f64,
            acceptance_rate: f64,
            history: History,
            seed: u64,
        }
    );
    let steps: &[Step] = chain.history.steps();
    fields!(steps[0], Step { iteration: u64, value: f64, temperature: f64, acceptance: f64 });

    let entropy = Dmax::new(5, 2).correlation_range(0.5).iterations(3usize).seed(1).run()?;
    fields!(
        entropy,
        DmaxDesign {
            points: Points,
            initial: Points,
            correlation_range: f64,
            value: f64,
            initial_value: f64,
            history: History,
            seed: u64,
        }
    );

    let plan = BestOf::new(lhs, 4).criterion(Discrepancy::Star).criterion(Measure::Mindist);
    let best: Vec<Draw> = plan.keep(2).seed(1).run()?;
    fields!(best[1], Draw { points: Points, value: f64, draw_seed: u64, seed: u64 });

    let (candidates, start) = (sample(12), sample(2));
    let clusters = Clustering::new(&candidates, 2)
        .power(Clustering::DEFAULT_POWER)
        .start(&start)
        .restarts(2)
        .iterations(Clustering::DEFAULT_ITERATIONS)
        .tolerance(Clustering::DEFAULT_TOLERANCE)
        .center_iterations(Clustering::DEFAULT_CENTER_ITERATIONS)
        .center_tolerance(Clustering::DEFAULT_CENTER_TOLERANCE)
        .seed(1)
        .run()?;
    fields!(clusters, ClusterDesign {
        points: Points, value: f64, assignments: Vec<usize>, initial: Points, history: History,
        converged: bool, restart_values: Vec<f64>, seed: u64,
    });
    Ok(())
}

struct FirstValue;

impl Objective for FirstValue {
    fn value(&mut self, points: &Points) -> Result<f64> {
        Ok(points[(0, 0)])
    }

    fn propose(&mut self, swapped: &Points, swap: Swap) -> Result<f64> {
        let Swap { column, rows: [a, b] } = swap;
        assert_eq!(swap, Swap { column, rows: [a, b] });
        self.value(swapped)
    }

    fn accept(&mut self, _: &Points, _: Swap, proposed: f64) -> Result<f64> {
        Ok(proposed)
    }
}

#[test]
fn searches() -> Result<()> {
    let quick = OptimalLhs::new(5, 3).effort(1e-3).restarts(2).seed(1);
    let star = Criterion::Discrepancy(Discrepancy::Star);
    for criterion in [Criterion::Maximin, Criterion::PhiP(9.0), Criterion::MaxPro, star] {
        let found = quick.clone().criterion(criterion).start(&sample(5)).run()?;
        assert!((criterion.value(&found.points)? / found.value - 1.0).abs() < 1e-9);
        fields!(
            found,
            OptimizedDesign {
                points: Points,
                value: f64,
                initial: Points,
                history: History,
                swaps_tried: u64,
                seed: u64,
            }
        );
    }
    assert!(quick.clone().jitter(true).run_with(&mut FirstValue)?.value < 1.0);
    assert!(quick.run_with(&mut |points: &Points| points[(0, 0)])?.value < 1.0);

    let _ = [Profile::Geometric, Profile::Linear];
    let annealing = Annealing::new().temperature(1.0).decay(0.9).iterations(9usize);
    let annealing = annealing.profile(Profile::Morris).plateau(2usize).patience(5usize);
    let ese = Ese::new().temperature(0.1).iterations(1).inner_iterations(2).proposals(2);
    let exchange = Exchange::new().passes(1).iterations(9usize);
    let plan = OptimalLhs::discrete(6, &[2, 3]).method(Exchange::new());
    for method in [Method::Annealing(annealing), Method::Ese(ese), Method::Exchange(exchange)] {
        let found = plan.clone().method(method).time_limit(Duration::from_secs(60)).run()?;
        assert_eq!(found.points.n(), 6);
    }
    Ok(())
}

#[test]
fn selections() -> Result<()> {
    let candidates = sample(12);
    let function = |_: &Points, _: &Points| -> Result<Vec<f64>> { Ok(Vec::new()) };
    let _ = [Metric::GreatCircle, Metric::Matrix(&candidates), Metric::Function(&function)];
    assert_eq!(Metric::Euclidean.name(), "euclidean");
    let _ = [Scale::Unscaled, Scale::Sd, Scale::Custom { center: vec![0.0], spread: vec![1.0] }];
    let criterion = CoverCriterion::default()
        .p(CoverCriterion::DEFAULT_P)
        .q(CoverCriterion::DEFAULT_Q)
        .metric(Metric::Manhattan)
        .scale(Scale::Range);
    let cover = Cover::new(&candidates, 2)
        .criterion(criterion.clone())
        .fixed(&[0])
        .start(Rows::Indices(&[1, 2]))
        .neighbors(Some(Cover::DEFAULT_NEIGHBORS))
        .restarts(2)
        .passes(Cover::DEFAULT_PASSES)
        .seed(1)
        .run()?;
    let value = criterion.value(Rows::Coordinates(&cover.points), &candidates)?;
    assert!((value / cover.best().value - 1.0).abs() < 1e-9);
    fields!(cover, CoverDesign {
        points: Points, restarts: Vec<CoverRun>, center: Vec<f64>, spread: Vec<f64>, seed: u64,
    });
    fields!(*cover.best(), CoverRun {
        indices: Vec<usize>, value: f64, minimax: f64, initial_indices: Vec<usize>,
        initial_value: f64, swaps: Vec<CoverSwap>, history: History, passes: usize, converged: bool,
    });
    for swap in &cover.best().swaps {
        fields!(*swap, CoverSwap { pass: usize, removed: usize, added: usize, value: f64 });
    }

    let added = select::augment(&sample(2), 3, &candidates, Greedy::Maximin { power: Some(4.0) })?;
    let kept = select::thin(&added.points, 1, Greedy::MaxPro { delta: 0.0 })?;
    assert_eq!(kept.points.n(), 4);
    fields!(kept, Selection {
        points: Points, indices: Vec<usize>, left_out: Vec<usize>, value: Option<f64>,
    });
    for plan in [Wsp::with_min_distance(&candidates, 0.3), Wsp::with_size(&candidates, 4)] {
        let spaced = plan.start(0).run()?;
        fields!(spaced, WspDesign {
            points: Points, indices: Vec<usize>, left_out: Vec<usize>, min_distance: f64,
            start: usize,
        });
    }
    Ok(())
}

#[test]
fn tests_of_uniformity() -> Result<()> {
    for test in [Test::Greenwood, Test::Qm, Test::Ks, Test::Kuiper, Test::Cvm] {
        assert!(Test::ALL.contains(&test) && test.name().parse::<Test>()? == test);
        assert!(uniformity::uniformity_statistic(&[0.2], test, Some(Transform::Spacings))? > 0.0);
        assert!(uniformity::uniformity_quantile(test, 9, 0.05)? > 0.0);
    }
    let points = sample(6);
    let plan = Rss::triplets().test(Test::Ks).transform(Transform::Spacings).threshold(0.5);
    let scan = plan.angles(2).run(&points)?;
    fields!(scan, Scan {
        global_statistic: Vec<(Vec<usize>, f64)>, worst_statistic: f64, worst_axes: Vec<usize>,
        worst_direction: Vec<f64>, statistic: Vec<f64>, theta: Vec<f64>, phi: Vec<f64>,
        threshold: f64,
    });
    assert!(Rss::pairs().at_angles(&[0.1], &[0.0]).p_value(&points, 3, 1u64)? >= 0.25);
    Ok(())
}
