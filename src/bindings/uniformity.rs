//! `_core.uniformity`

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use super::call::run;
use super::convert::{Array, Fields, fields, functions, to_points};
use crate::Result;
use crate::uniformity::{self, Rss, Test};

#[derive(FromPyObject)]
enum Angles {
    Even(usize),
    Given(Vec<f64>, Vec<f64>),
}

/// The size of a subspace, the test, the transform and the angles.
#[derive(FromPyObject)]
struct Settings(usize, String, Option<String>, Angles);

impl Settings {
    fn plan(self) -> Result<Rss> {
        let Self(dimensions, test, transform, angles) = self;
        let mut plan = if dimensions == 2 { Rss::pairs() } else { Rss::triplets() };
        if let Some(transform) = transform {
            plan = plan.transform(transform.parse()?);
        }
        let plan = match angles {
            Angles::Even(count) => plan.angles(count),
            Angles::Given(theta, phi) => plan.at_angles(&theta, &phi),
        };
        Ok(plan.test(test.parse()?))
    }
}

#[pyfunction]
fn test_name(test: &str) -> PyResult<&'static str> {
    Ok(test.parse::<Test>()?.name())
}

#[pyfunction]
fn statistic(sample: PyReadonlyArray1<f64>, test: &str, transform: Option<&str>) -> PyResult<f64> {
    let (test, transform) = (test.parse()?, transform.map(str::parse).transpose()?);
    let values = sample.as_array().to_vec();
    let work = || uniformity::uniformity_statistic(&values, test, transform);
    run(sample.py(), "Testing", false, work)
}

#[pyfunction]
fn quantile(test: &str, n: usize, alpha: f64) -> PyResult<f64> {
    Ok(uniformity::uniformity_quantile(test.parse()?, n, alpha)?)
}

/// The fields of Python's `Scan` that the core computes.
#[pyfunction]
fn scan<'py>(
    x: Array<'py>,
    settings: Settings,
    threshold: Option<f64>,
    progress: bool,
) -> PyResult<Fields<'py>> {
    let (py, points) = (x.py(), to_points("x", &x)?);
    let plan = threshold.into_iter().fold(settings.plan()?, Rss::threshold);
    let scan = run(py, "Scanning", progress, || plan.run(&points))?;
    let (subspaces, maxima): (Vec<_>, Vec<_>) = scan.global_statistic.into_iter().unzip();
    let subspaces = (subspaces.concat(), scan.worst_axes.len());
    fields! {
        py, scan: worst_axes, worst_statistic, worst_direction, threshold, statistic, theta, phi;
        subspaces = subspaces, maxima = maxima,
    }
}

#[pyfunction]
fn p_value(
    x: Array,
    settings: Settings,
    simulations: usize,
    seed: u64,
    progress: bool,
) -> PyResult<f64> {
    let (points, plan) = (to_points("x", &x)?, settings.plan()?);
    run(x.py(), "Simulating", progress, || plan.p_value(&points, simulations, seed))
}

functions!(test_name, statistic, quantile, scan, p_value);
