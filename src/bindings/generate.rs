//! `_core.generate`

use pyo3::prelude::*;

use super::call::run;
use super::convert::{Fields, fields, functions};
use crate::generate::{self, Dmax, Faure, Generator, Strauss};
use crate::{Lhs, Points};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(super) struct StraussSettings {
    radius: Option<f64>,
    alpha: f64,
    repulsion: f64,
    sweeps: usize,
    marginal_repulsion: Option<f64>,
}

impl StraussSettings {
    fn plan(&self, n: usize, d: usize) -> Strauss {
        let plan = Strauss::new(n, d).alpha(self.alpha).repulsion(self.repulsion);
        let plan = self.radius.into_iter().fold(plan.sweeps(self.sweeps), Strauss::radius);
        self.marginal_repulsion.into_iter().fold(plan, Strauss::marginal_repulsion)
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(super) struct DmaxSettings {
    correlation_range: Option<f64>,
    iterations: Option<usize>,
}

impl DmaxSettings {
    fn plan(&self, n: usize, d: usize) -> Dmax {
        let plan = self.iterations.into_iter().fold(Dmax::new(n, d), Dmax::iterations);
        self.correlation_range.into_iter().fold(plan, Dmax::correlation_range)
    }
}

/// The `settings` of a Python design, which tell its generator.
#[derive(FromPyObject)]
pub(super) enum Settings {
    Strauss(StraussSettings),
    Dmax(DmaxSettings),
    Lhs {
        #[pyo3(item)]
        centered: bool,
    },
}

impl Settings {
    pub fn generator(&self, n: usize, d: usize) -> Box<dyn Generator + Send> {
        match self {
            Self::Strauss(settings) => Box::new(settings.plan(n, d)),
            Self::Dmax(settings) => Box::new(settings.plan(n, d)),
            Self::Lhs { centered } => Box::new(Lhs::new(n, d).centered(*centered)),
        }
    }
}

#[pyfunction]
fn lhs(py: Python<'_>, n: usize, d: usize, centered: bool, seed: u64) -> PyResult<Points> {
    run(py, "Sampling", false, || Lhs::new(n, d).centered(centered).draw(seed))
}

#[pyfunction]
fn faure(py: Python<'_>, n: usize, d: usize, start: u64) -> PyResult<Points> {
    run(py, "Faure", false, || Faure::new(n, d).start(start).run())
}

#[pyfunction]
fn factorial(py: Python<'_>, levels: Vec<usize>) -> PyResult<Points> {
    run(py, "Factorial", false, || generate::factorial(&levels))
}

#[pyfunction]
fn sobol(py: Python<'_>, at_least: usize, d: usize, seed: u64) -> PyResult<Points> {
    run(py, "Sampling", false, || generate::sobol(at_least, d, seed))
}

#[pyfunction]
fn strauss(
    py: Python<'_>,
    shape: (usize, usize),
    settings: StraussSettings,
    seed: u64,
    progress: bool,
) -> PyResult<Fields<'_>> {
    let found = run(py, "Strauss", progress, || settings.plan(shape.0, shape.1).seed(seed).run())?;
    fields!(py, found: points, initial, history, radius, value, acceptance_rate)
}

#[pyfunction]
fn dmax(
    py: Python<'_>,
    shape: (usize, usize),
    settings: DmaxSettings,
    seed: u64,
    progress: bool,
) -> PyResult<Fields<'_>> {
    let found = run(py, "Dmax", progress, || settings.plan(shape.0, shape.1).seed(seed).run())?;
    fields!(py, found: points, initial, history, correlation_range, iterations, value, initial_value)
}

functions!(lhs, faure, factorial, sobol, strauss, dmax);
