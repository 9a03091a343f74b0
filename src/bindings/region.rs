//! `_core.region`

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::call::run;
use super::convert::{Matrix, from_history, from_points, to_points};
use super::optimize::to_search;
use crate::error::ensure;
use crate::optimize::problem::{Axis, Kind, Problem, Quota, Region};
use crate::optimize::{Goal, Objective, OptimizedDesign};
use crate::{Points, Result};

/// For each column, its number of levels (0 if it is continuous) and whether they have an order.
type Kinds = Vec<(usize, bool)>;
type Found<'py> = (Matrix<'py>, Bound<'py, PyDict>);

fn to_gaps(kinds: Kinds) -> Vec<Kind> {
    let gap = |kind| match kind {
        (0, _) => Kind::Continuous,
        (levels, true) => Kind::Ordered { levels },
        (levels, false) => Kind::Nominal { levels },
    };
    kinds.into_iter().map(gap).collect()
}

/// A Python function of the whole design.
#[derive(FromPyObject)]
struct Function(Py<PyAny>);

impl Objective for Function {
    fn value(&mut self, points: &Points) -> Result<f64> {
        Ok(Python::attach(|py| {
            let answer = self.0.bind(py).call1((from_points(py, points.clone())?,))?;
            let refusal = || format!("criterion must return a number, got {answer:?}");
            answer.extract().map_err(|_: PyErr| PyTypeError::new_err(refusal()))
        })?)
    }
}

#[derive(FromPyObject)]
enum GoalArgument {
    BuiltIn(String),
    Own(Function),
}

impl GoalArgument {
    fn parse(&mut self) -> Result<Goal<'_>> {
        Ok(match self {
            Self::BuiltIn(criterion) => Goal::BuiltIn(criterion.parse()?),
            Self::Own(function) => Goal::Own(function),
        })
    }
}

/// Python's `Task`: what both searches need.
#[derive(FromPyObject)]
struct Task<'py> {
    fixed: usize,
    kinds: Kinds,
    goal: GoalArgument,
    search: Bound<'py, PyAny>,
    seed: u64,
    progress: bool,
}

fn to_found(py: Python<'_>, outcome: OptimizedDesign) -> PyResult<Found<'_>> {
    Ok((from_points(py, outcome.points)?, from_history(py, &outcome.history)?))
}

#[pyfunction]
fn arrange<'py>(task: Task<'py>, start: PyReadonlyArray2<f64>) -> PyResult<Found<'py>> {
    let Task { fixed, kinds, mut goal, search, seed, progress } = task;
    let (py, search) = (search.py(), to_search(&search)?);
    let problem = Problem::mixed(to_points("start", &start)?, fixed, &to_gaps(kinds));
    let work = || search.solve(&problem, goal.parse()?, seed);
    to_found(py, run(py, "Optimising", progress, work)?)
}

pub(super) fn ask_region(admit: &Py<PyAny>, places: &mut Points) -> Result<Vec<bool>> {
    Python::attach(|py| {
        let answer = admit.bind(py).call1((from_points(py, places.clone())?,))?;
        let (completed, feasible): (PyReadonlyArray2<f64>, PyReadonlyArray1<bool>) =
            answer.extract()?;
        *places = to_points("places", &completed)?;
        let feasible = feasible.as_array().to_vec();
        ensure(feasible.len() == places.n(), "region", "judge every row", feasible.len())?;
        Ok(feasible)
    })
}

#[pyfunction]
fn spread<'py>(
    task: Task<'py>,
    start: PyReadonlyArray2<f64>,
    pool: PyReadonlyArray2<f64>,
    axes: Vec<(usize, [f64; 2])>,
    quotas: Vec<(usize, Vec<[i64; 2]>)>,
    admit: Py<PyAny>,
) -> PyResult<Found<'py>> {
    let Task { fixed, kinds, mut goal, search, seed, progress } = task;
    let (py, search) = (search.py(), to_search(&search)?);
    let (start, pool) = (to_points("start", &start)?, to_points("pool", &pool)?);
    let work = || {
        let region = Region {
            axes: axes.into_iter().map(|(column, limits)| Axis { column, limits }).collect(),
            quotas: quotas.into_iter().map(|(column, counts)| Quota { column, counts }).collect(),
            pool,
            admit: &|places| ask_region(&admit, places),
        };
        let problem = Problem::mixed(start, fixed, &to_gaps(kinds));
        search.solve(&Problem { region: Some(&region), ..problem }, goal.parse()?, seed)
    };
    to_found(py, run(py, "Optimising", progress, work)?)
}

/// The criterion, with MaxPro in its form for mixed factors.
#[pyfunction]
fn value(
    py: Python<'_>,
    points: PyReadonlyArray2<f64>,
    kinds: Kinds,
    mut goal: GoalArgument,
) -> PyResult<f64> {
    let problem = Problem::mixed(to_points("points", &points)?, 0, &to_gaps(kinds));
    run(py, "Measuring", false, || match goal.parse()? {
        Goal::BuiltIn(criterion) => problem.value(criterion, &problem.start),
        Goal::Own(objective) => objective.value(&problem.start),
    })
}

/// Refuses a size or a search before any work is done.
#[pyfunction]
fn check(n: usize, d: usize, search: &Bound<'_, PyAny>) -> PyResult<()> {
    Ok(to_search(search)?.check(n, d)?)
}

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(arrange, module)?)?;
    module.add_function(wrap_pyfunction!(spread, module)?)?;
    module.add_function(wrap_pyfunction!(value, module)?)?;
    module.add_function(wrap_pyfunction!(check, module)?)
}
