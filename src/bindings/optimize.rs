//! `_core.optimize`

use std::time::Duration;

use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::call::run;
use super::convert::{Matrix, from_history, from_points, to_points};
use crate::optimize::search::{self, Search};
use crate::optimize::{
    Annealing, Criterion, Ese, Exchange, Goal, Method, Objective, OptimalLhs, Swap,
};
use crate::{Points, Result};

fn to_method(method: &Bound<'_, PyAny>) -> PyResult<Method> {
    macro_rules! field {
        ($name:literal) => {
            method.getattr($name)?.extract()?
        };
    }
    let kind: String = field!("_kind");
    Ok(match kind.as_str() {
        "annealing" => Method::Annealing(Annealing {
            temperature: field!("temperature"),
            decay: field!("decay"),
            iterations: field!("iterations"),
            profile: method.getattr("profile")?.extract::<String>()?.parse()?,
            plateau: field!("plateau"),
            patience: field!("patience"),
        }),
        "ese" => Method::Ese(Ese {
            temperature: field!("temperature"),
            iterations: field!("iterations"),
            inner_iterations: field!("inner_iterations"),
            proposals: field!("proposals"),
        }),
        _ => Method::Exchange(Exchange {
            passes: field!("passes"),
            iterations: field!("iterations"),
        }),
    })
}

/// From Python's `SearchSettings`.
pub(super) fn to_search(settings: &Bound<'_, PyAny>) -> PyResult<Search> {
    let methods: Vec<Bound<'_, PyAny>> = settings.getattr("methods")?.extract()?;
    let seconds: Option<f64> = settings.getattr("time_limit")?.extract()?;
    seconds.map(search::ensure_time_limit).transpose()?;
    let search = Search {
        methods: methods.iter().map(to_method).collect::<PyResult<_>>()?,
        effort: settings.getattr("effort")?.extract()?,
        time_limit: seconds.map(Duration::from_secs_f64),
        restarts: settings.getattr("restarts")?.extract()?,
    };
    search.validate()?;
    Ok(search)
}

/// Python's `Adapter`, which has the three methods of the trait.
#[derive(FromPyObject)]
pub(super) struct PythonObjective(Py<PyAny>);

impl PythonObjective {
    fn ask(&self, method: &str, points: &Points, swap: Option<Swap>) -> Result<f64> {
        Ok(Python::attach(|py| -> PyResult<f64> {
            let points = from_points(py, points.clone())?;
            let answer = match swap {
                Some(Swap { column, rows: [a, b] }) => {
                    self.0.call_method1(py, method, (points, column, a, b))
                }
                None => self.0.call_method1(py, method, (points,)),
            }?;
            answer.extract(py).map_err(|_: PyErr| {
                PyTypeError::new_err(format!(
                    "criterion must return a number, got {:?}",
                    answer.bind(py)
                ))
            })
        })?)
    }
}

impl Objective for PythonObjective {
    fn value(&mut self, points: &Points) -> Result<f64> {
        self.ask("value", points, None)
    }

    fn propose(&mut self, swapped: &Points, swap: Swap) -> Result<f64> {
        self.ask("propose", swapped, Some(swap))
    }

    fn accept(&mut self, _: &Points, _: Swap, proposed: f64) -> Result<f64> {
        Python::attach(|py| self.0.call_method0(py, "accept"))?;
        Ok(proposed)
    }
}

/// The number of factors of a Latin hypercube, or the levels of each discrete factor.
#[derive(FromPyObject)]
enum Factors {
    Count(usize),
    Levels(Vec<usize>),
}

/// The name of a criterion, or the adapter of a user's own.
#[derive(FromPyObject)]
pub(super) enum GoalArgument {
    BuiltIn(String),
    Own(PythonObjective),
}

impl GoalArgument {
    pub(super) fn parse(&mut self) -> Result<Goal<'_>> {
        Ok(match self {
            Self::BuiltIn(criterion) => Goal::BuiltIn(criterion.parse()?),
            Self::Own(objective) => Goal::Own(objective),
        })
    }
}

type Found<'py> = (Matrix<'py>, f64, Matrix<'py>, Bound<'py, PyDict>, u64, [f64; 2]);

#[pyfunction]
#[expect(clippy::too_many_arguments, reason = "Python's own signature gives them names")]
fn optimize<'py>(
    n: usize,
    factors: Factors,
    mut goal: GoalArgument,
    settings: &Bound<'py, PyAny>,
    start: Option<PyReadonlyArray2<f64>>,
    jitter: bool,
    seed: u64,
    progress: bool,
) -> PyResult<Found<'py>> {
    let py = settings.py();
    let mut plan = match factors {
        Factors::Count(d) => OptimalLhs::new(n, d),
        Factors::Levels(levels) => OptimalLhs::discrete(n, &levels),
    };
    plan = plan.search(to_search(settings)?).jitter(jitter).seed(seed);
    if let Some(start) = start {
        plan = plan.start(&to_points("start", &start)?);
    }
    let found = run(py, "Optimising", progress, || plan.solve(goal.parse()?))?;
    let (points, initial) = (from_points(py, found.points)?, from_points(py, found.initial)?);
    Ok((
        points,
        found.value,
        initial,
        from_history(py, &found.history)?,
        found.swaps_tried,
        found.rank,
    ))
}

#[pyfunction]
fn check_method(method: &Bound<'_, PyAny>) -> PyResult<()> {
    Ok(to_method(method)?.validate()?)
}

/// The name that a criterion goes by, whichever of its codes was given.
#[pyfunction]
fn criterion_name(criterion: &str) -> PyResult<String> {
    Ok(criterion.parse::<Criterion>()?.to_string())
}

#[pyfunction]
fn restart_seed(seed: u64, restart: usize) -> u64 {
    search::restart_seed(seed, restart)
}

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let (annealing, ese, exchange) = (Annealing::new(), Ese::new(), Exchange::new());
    module.add("CRITERIA", Vec::from_iter(Criterion::all().map(|each| each.to_string())))?;
    module.add("ANNEALING_ITERATIONS", annealing.iterations)?;
    module.add("ANNEALING_PLATEAU", annealing.plateau)?;
    module.add("ESE_ITERATIONS", ese.iterations)?;
    module.add("ESE_INNER_ITERATIONS", ese.inner_iterations)?;
    module.add("ESE_PROPOSALS", ese.proposals)?;
    module.add("EXCHANGE_PASSES", exchange.passes)?;
    module.add("EXCHANGE_ITERATIONS", exchange.iterations)?;
    module.add_function(wrap_pyfunction!(optimize, module)?)?;
    module.add_function(wrap_pyfunction!(check_method, module)?)?;
    module.add_function(wrap_pyfunction!(criterion_name, module)?)?;
    module.add_function(wrap_pyfunction!(restart_seed, module)?)
}
