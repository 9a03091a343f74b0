//! `_core.refine`

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use super::call::run;
use super::convert::{Array, Fields, fields, functions, to_optional, to_points};
use crate::driver::checked_time_limit;
use crate::minimax::{self, Minimax};
use crate::refine::{Differentiable, Refine, Target, differences};
use crate::{Criterion, Points, Result};

/// Python's `Function`.
#[derive(FromPyObject)]
struct Function(Py<PyAny>);

impl Differentiable for Function {
    fn value(&mut self, points: &Points) -> Result<f64> {
        Ok(Python::attach(|py| self.0.call_method1(py, "value", (points.clone(),))?.extract(py))?)
    }

    fn gradient(&mut self, points: &Points) -> Result<(f64, Vec<f64>)> {
        let given = Python::attach(|py| -> PyResult<_> {
            let answer = self.0.bind(py).call_method1("gradient", (points.clone(),))?;
            let answer: Option<(f64, PyReadonlyArray1<f64>)> = answer.extract()?;
            Ok(answer.map(|(value, slopes)| (value, slopes.as_array().to_vec())))
        })?;
        given.map_or_else(|| differences(|points| self.value(points), points), Ok)
    }
}

#[derive(FromPyObject)]
enum Goal {
    BuiltIn(String),
    Own(Function),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    power: Option<f64>,
    delta: f64,
    iterations: usize,
    factorial_starts: bool,
    anneal: bool,
    anneal_moves: usize,
    time_limit: Option<f64>,
}

#[pyfunction]
fn refine<'py>(
    design: Array<'py>,
    mut goal: Goal,
    mut judge: Option<Function>,
    settings: Settings,
    seed: u64,
    progress: bool,
) -> PyResult<Fields<'py>> {
    let (py, start) = (design.py(), to_points("design", &design)?);
    let plan = Refine::new(&start)
        .delta(settings.delta)
        .iterations(settings.iterations)
        .factorial_starts(settings.factorial_starts)
        .anneal_moves(if settings.anneal { settings.anneal_moves } else { 0 })
        .seed(seed);
    let plan = settings.power.into_iter().fold(plan, Refine::power);
    let limit = settings.time_limit.map(checked_time_limit).transpose()?;
    let plan = limit.into_iter().fold(plan, Refine::time_limit);
    let plan = match &goal {
        Goal::BuiltIn(name) if name == "prediction" => plan.for_prediction(),
        Goal::BuiltIn(name) => plan.criterion(name.parse::<Criterion>()?),
        Goal::Own(_) => plan,
    };
    let found = run(py, "Refining", progress, || {
        let own =
            if let Goal::Own(function) = &mut goal { Some(Target::Own(function)) } else { None };
        plan.run_judged(own, judge.as_mut().map(|function| Target::Own(function)))
    })?;
    let starts: Vec<f64> = found.starts.iter().flat_map(Points::as_slice).copied().collect();
    fields!(py, found: points, value, initial_value, restart_values, history; starts = starts, power = plan.powers()[0])
}

/// The value that `refine` gives a design, for a criterion of the swap searches.
#[pyfunction]
fn value(x: Array, criterion: &str, delta: f64) -> PyResult<f64> {
    let (points, criterion) = (to_points("design", &x)?, criterion.parse()?);
    run(x.py(), "Measuring", false, || Target::BuiltIn { criterion, delta }.value(&points))
}

#[pyfunction]
fn fill_distance(x: Array, candidates: Option<Array>, progress: bool) -> PyResult<f64> {
    let points = to_points("x", &x)?;
    let candidates = to_optional("candidates", candidates)?;
    run(x.py(), "Measuring", progress, || minimax::fill_distance(&points, candidates.as_ref()))
}

#[pyfunction]
fn least_fill(
    py: Python<'_>,
    shape: (usize, usize),
    candidates: Option<Array>,
    effort: f64,
    time_limit: Option<f64>,
    seed: u64,
    progress: bool,
) -> PyResult<(Points, f64)> {
    let (n, d) = shape;
    let candidates = to_optional("candidates", candidates)?;
    let plan = candidates.as_ref().map_or(Minimax::new(n, d), |rows| Minimax::among(rows, n));
    let limit = time_limit.map(checked_time_limit).transpose()?;
    let plan = limit.into_iter().fold(plan, Minimax::time_limit);
    let found = run(py, "Minimax", progress, || plan.effort(effort).seed(seed).run())?;
    Ok((found.points, found.value))
}

functions!(refine, value, fill_distance, least_fill; DEFAULT_ITERATIONS = Refine::DEFAULT_ITERATIONS);
