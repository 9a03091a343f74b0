//! `_core.optimize`

use std::time::Duration;

use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::call::run;
use super::convert::{from_history, from_points, functions, to_points};
use crate::optimize::rules::{Rules, correlation};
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

/// From Python's `Rules`.
pub(super) fn to_rules(rules: &Bound<'_, PyAny>) -> PyResult<Rules> {
    Ok(Rules {
        slices: rules.getattr("slices")?.extract()?,
        nested: rules.getattr("nested")?.extract()?,
        max_correlation: rules.getattr("max_correlation")?.extract()?,
        ..Rules::default()
    })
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

/// Python's `Job`.
#[derive(FromPyObject)]
struct Job<'py> {
    n: usize,
    factors: Factors,
    search: Bound<'py, PyAny>,
    rules: Bound<'py, PyAny>,
    start: Option<PyReadonlyArray2<'py, f64>>,
    jitter: bool,
    lattices: bool,
}

/// The fields of Python's `OptimizedDesign`, with the history as arrays, and the rank.
#[pyfunction]
fn optimize<'py>(
    job: Job<'py>,
    mut goal: GoalArgument,
    seed: u64,
    progress: bool,
) -> PyResult<Bound<'py, PyDict>> {
    let py = job.search.py();
    let mut plan = match job.factors {
        Factors::Count(d) => OptimalLhs::new(job.n, d),
        Factors::Levels(levels) => OptimalLhs::discrete(job.n, &levels),
    };
    plan = plan.settings(to_search(&job.search)?, to_rules(&job.rules)?);
    plan = plan.jitter(job.jitter).lattices(job.lattices).seed(seed);
    if let Some(start) = job.start {
        plan = plan.start(&to_points("start", &start)?);
    }
    let found = run(py, "Optimising", progress, || plan.solve(goal.parse()?))?;
    let fields = PyDict::new(py);
    fields.set_item("points", from_points(py, found.points)?)?;
    fields.set_item("value", found.value)?;
    fields.set_item("initial", from_points(py, found.initial)?)?;
    fields.set_item("history", from_history(py, &found.history)?)?;
    fields.set_item("swaps_tried", found.swaps_tried)?;
    fields.set_item("lattice", found.lattice)?;
    fields.set_item("rank", found.rank)?;
    Ok(fields)
}

#[pyfunction]
fn missed_correlation(points: PyReadonlyArray2<f64>, limit: f64) -> PyResult<Option<f64>> {
    let (py, points) = (points.py(), to_points("points", &points)?);
    run(py, "", false, || correlation::missed_correlation(&points, limit))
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

functions!(optimize, missed_correlation, check_method, criterion_name, restart_seed;
    CRITERIA = Vec::from_iter(Criterion::all().map(|each| each.to_string())),
    MOST_RESTARTS = search::MOST_RESTARTS,
    ANNEALING_ITERATIONS = Annealing::new().iterations,
    ANNEALING_PLATEAU = Annealing::new().plateau,
    ESE_ITERATIONS = Ese::new().iterations,
    ESE_INNER_ITERATIONS = Ese::new().inner_iterations,
    ESE_PROPOSALS = Ese::new().proposals,
    EXCHANGE_PASSES = Exchange::new().passes,
    EXCHANGE_ITERATIONS = Exchange::new().iterations,
);
