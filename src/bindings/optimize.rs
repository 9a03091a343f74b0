//! `_core.optimize`

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use super::call::run;
use super::convert::{Array, Fields, fields, functions, to_optional, to_points};
use crate::driver::{self, Driver, checked_time_limit};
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

/// From the fields `search`, `rules` and `lattices` of Python's `Job` or `Task`.
pub(super) fn to_search(job: &Bound<'_, PyAny>) -> PyResult<Search> {
    let (settings, rules) = (job.getattr("search")?, job.getattr("rules")?);
    let methods: Vec<Bound<'_, PyAny>> = settings.getattr("methods")?.extract()?;
    let seconds: Option<f64> = settings.getattr("time_limit")?.extract()?;
    Ok(Search {
        driver: Driver {
            effort: settings.getattr("effort")?.extract()?,
            time_limit: seconds.map(checked_time_limit).transpose()?,
            restarts: settings.getattr("restarts")?.extract()?,
        },
        methods: methods.iter().map(to_method).collect::<PyResult<_>>()?,
        rules: Rules {
            slices: rules.getattr("slices")?.extract()?,
            nested: rules.getattr("nested")?.extract()?,
            max_correlation: rules.getattr("max_correlation")?.extract()?,
            ..Rules::default()
        },
        lattices: job.getattr("lattices")?.extract()?,
    })
}

/// Python's `Adapter`, which has the three methods of the trait.
#[derive(FromPyObject)]
pub(super) struct PythonObjective(Py<PyAny>);

impl PythonObjective {
    fn ask(&self, method: &str, points: &Points, swap: Option<Swap>) -> Result<f64> {
        Ok(Python::attach(|py| -> PyResult<f64> {
            let points = points.clone();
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
            Self::Own(objective) => Goal::own(objective),
        })
    }
}

/// Python's `Job`.
#[derive(FromPyObject)]
struct Job<'py> {
    n: usize,
    factors: Factors,
    start: Option<Array<'py>>,
    jitter: bool,
}

/// The fields of Python's `OptimizedDesign`, with the history as arrays, and the rank.
#[pyfunction]
fn optimize<'py>(
    job: Bound<'py, PyAny>,
    mut goal: GoalArgument,
    seed: u64,
    progress: bool,
) -> PyResult<Fields<'py>> {
    let (py, search, job) = (job.py(), to_search(&job)?, job.extract::<Job>()?);
    let mut plan = match job.factors {
        Factors::Count(d) => OptimalLhs::new(job.n, d),
        Factors::Levels(levels) => OptimalLhs::discrete(job.n, &levels),
    };
    plan.search = search;
    let plan = to_optional("start", job.start)?.iter().fold(plan, OptimalLhs::start);
    let plan = plan.jitter(job.jitter).seed(seed);
    let (found, rank) = run(py, "Optimising", progress, || plan.solve(goal.parse()?))?;
    fields!(py, found: points, value, initial, history, swaps_tried, lattice; rank = rank)
}

#[pyfunction]
fn missed_correlation(points: Array, limit: f64) -> PyResult<Option<f64>> {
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
    MOST_RESTARTS = driver::MOST_RESTARTS,
    ANNEALING_ITERATIONS = Annealing::new().iterations,
    ANNEALING_PLATEAU = Annealing::new().plateau,
    ESE_ITERATIONS = Ese::new().iterations,
    ESE_INNER_ITERATIONS = Ese::new().inner_iterations,
    ESE_PROPOSALS = Ese::new().proposals,
    EXCHANGE_PASSES = Exchange::new().passes,
    EXCHANGE_ITERATIONS = Exchange::new().iterations,
);
