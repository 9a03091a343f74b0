//! `_core.clustering`

use pyo3::prelude::*;

use super::call::run;
use super::convert::{Array, Fields, fields, functions, to_optional, to_points};
use crate::generate::Clustering;
use crate::{Points, criteria};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    power: f64,
    restarts: usize,
    iterations: usize,
    tolerance: f64,
    center_iterations: usize,
    center_tolerance: f64,
}

#[pyfunction]
fn cluster_error(x: Array, candidates: Array, power: f64, progress: bool) -> PyResult<f64> {
    let (design, candidates) = (to_points("x", &x)?, to_points("candidates", &candidates)?);
    run(x.py(), "Measuring", progress, || criteria::cluster_error(&design, &candidates, power))
}

#[pyfunction]
fn clustering<'py>(
    candidates: Array<'py>,
    n: usize,
    start: Option<Array>,
    settings: Settings,
    seed: u64,
    progress: bool,
) -> PyResult<Fields<'py>> {
    let (py, candidates) = (candidates.py(), to_points("candidates", &candidates)?);
    let start = to_optional("start", start)?;
    let plan = Clustering::new(&candidates, n)
        .power(settings.power)
        .restarts(settings.restarts)
        .iterations(settings.iterations)
        .tolerance(settings.tolerance)
        .center_iterations(settings.center_iterations)
        .center_tolerance(settings.center_tolerance)
        .seed(seed);
    let plan = start.iter().fold(plan, Clustering::start);
    let found = run(py, "Clustering", progress, || plan.run())?;
    fields!(py, found: points, value, assignments, initial, history, converged, restart_values)
}

#[pyfunction]
fn default_candidates(py: Python<'_>, n: usize, d: usize) -> PyResult<Points> {
    run(py, "Sampling", false, || Clustering::default_candidates(n, d))
}

functions! {
    cluster_error, clustering, default_candidates;
    DEFAULT_POWER = Clustering::DEFAULT_POWER,
    DEFAULT_ITERATIONS = Clustering::DEFAULT_ITERATIONS,
    DEFAULT_TOLERANCE = Clustering::DEFAULT_TOLERANCE,
    DEFAULT_CENTER_ITERATIONS = Clustering::DEFAULT_CENTER_ITERATIONS,
    DEFAULT_CENTER_TOLERANCE = Clustering::DEFAULT_CENTER_TOLERANCE,
}
