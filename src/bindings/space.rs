//! `_core.space`

use std::sync::Arc;

use numpy::prelude::*;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::call::run;
use super::convert::{Array, Fields, fields, functions, to_points};
use super::optimize::{GoalArgument, to_search};
use crate::error::ensure;
use crate::space::constraint::{Count, Linear, Predicate, Relation};
use crate::space::factor::Domain;
use crate::space::goal::DesignGoal;
use crate::space::plan::Plan;
use crate::space::{Factor, Space};
use crate::{Points, Result};

type Terms = Vec<(usize, f64)>;

/// Python's `Description`, which has been checked but for its correlations.
#[derive(FromPyObject)]
struct Description<'py> {
    domains: Vec<(String, String, Bound<'py, PyAny>)>,
    linear: Vec<(Terms, String, f64)>,
    counts: Vec<(Vec<usize>, usize, usize)>,
    predicates: Vec<Bound<'py, PyAny>>,
    conditions: Vec<Bound<'py, PyAny>>,
    correlation: Vec<(String, String, f64)>,
}

fn to_factor(kind: &str, given: &Bound<'_, PyAny>) -> PyResult<Factor> {
    Ok(match kind {
        "range" => given.extract().map(|(low, high)| Factor::range(low, high))?,
        "log" => given.extract().map(|(low, high)| Factor::log(low, high))?,
        "integer" => given.extract().map(|(low, high)| Factor::integer(low, high))?,
        "levels" => Factor::levels(given.extract::<Vec<f64>>()?),
        "labels" => Factor::labels(vec![String::new(); given.extract()?]),
        _ => {
            let function = given.clone().unbind();
            Factor(Domain::Distribution(Arc::new(move |places| {
                Ok(Python::attach(|py| -> PyResult<_> {
                    let answer = function.bind(py).call1((PyArray1::from_slice(py, places),))?;
                    Ok(answer.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec())
                })?)
            })))
        }
    })
}

fn to_predicate(given: &Bound<'_, PyAny>) -> PyResult<Predicate> {
    let function = given.clone().unbind();
    let judge = move |points: &Points, present: &[bool]| -> Result<Vec<bool>> {
        let answers = Python::attach(|py| -> PyResult<_> {
            let present = PyArray1::from_slice(py, present).reshape([points.n(), points.d()])?;
            let answer = function.bind(py).call1((points.clone(), present))?;
            Ok(answer.extract::<PyReadonlyArray1<bool>>()?.as_array().to_vec())
        })?;
        ensure(answers.len() == points.n(), "constraints", "judge every row", answers.len())?;
        Ok(answers)
    };
    Ok(Predicate { reads: given.getattr("reads")?.extract()?, judge: Arc::new(judge) })
}

impl Description<'_> {
    fn to_space(&self) -> PyResult<Space> {
        let names = self.domains.iter().map(|domain| domain.0.clone()).collect();
        let factors = self.domains.iter().map(|(_, kind, given)| to_factor(kind, given));
        let mut space = Space::trusted(names, factors.collect::<PyResult<_>>()?);
        for (terms, relation, bound) in &self.linear {
            let relation = match relation.as_str() {
                "<=" => Relation::AtMost,
                "<" => Relation::Below,
                _ => Relation::Equal,
            };
            space.linear.push(Linear { terms: terms.clone(), relation, bound: *bound });
        }
        for (columns, least, most) in &self.counts {
            space.counts.push(Count { columns: columns.clone(), allowed: *least..=*most });
        }
        space.predicates = self.predicates.iter().map(to_predicate).collect::<PyResult<_>>()?;
        for given in &self.conditions {
            space.conditions.push((given.getattr("column")?.extract()?, to_predicate(given)?));
        }
        let pairs = self.correlation.iter().map(|(a, b, r)| (a.as_str(), b.as_str(), *r));
        Ok(space.correlation(&Vec::from_iter(pairs))?)
    }
}

fn to_goal(goal: &mut GoalArgument) -> Result<DesignGoal<'_>> {
    match goal {
        GoalArgument::BuiltIn(name) if name == "prediction" => Ok(DesignGoal::Prediction),
        _ => goal.parse().map(DesignGoal::Criterion),
    }
}

/// Python's `Task`.
#[derive(FromPyObject)]
struct Task<'py> {
    old: Array<'py>,
    n: usize,
    goal: GoalArgument,
    seed: u64,
    progress: bool,
}

#[pyfunction]
fn design<'py>(space: Description, task: Bound<'py, PyAny>) -> PyResult<Fields<'py>> {
    let Task { old, n, mut goal, seed, progress } = task.extract()?;
    let (py, space) = (old.py(), &space.to_space()?);
    let old = &Vec::from_iter(old.as_array().iter().copied());
    let plan = Plan { space, old, n, search: &to_search(&task)?, seed };
    let placed = run(py, "Optimising", progress, || plan.place(&mut to_goal(&mut goal)?))?;
    let [rows, initial] =
        [placed.rows, placed.initial].map(|rows| Points::trusted(rows, space.d()));
    fields!(py, placed: value, lattice, lost; rows = rows, initial = initial, trace = placed.history)
}

#[pyfunction]
fn value(
    space: Description,
    points: Array,
    mut goal: GoalArgument,
    progress: bool,
) -> PyResult<f64> {
    let (py, space, points) = (points.py(), space.to_space()?, to_points("points", &points)?);
    run(py, "Measuring", progress, || space.value(&points, &mut to_goal(&mut goal)?))
}

#[pyfunction]
fn sample(py: Python<'_>, space: Description, count: usize, seed: u64) -> PyResult<Points> {
    let space = space.to_space()?;
    run(py, "Sampling", false, || space.sample(count, seed))
}

/// Which runs in real units meet the constraints that were given as text.
#[pyfunction]
fn meets<'py>(
    space: Description,
    numbers: Array<'py>,
    tolerance: f64,
) -> PyResult<Bound<'py, PyArray1<bool>>> {
    let (space, rows) = (space.to_space()?, numbers.as_array());
    let answers = rows.outer_iter().map(|row| space.meets(&row.to_vec(), tolerance));
    Ok(PyArray1::from_iter(numbers.py(), answers))
}

/// Refuses correlations that cannot be met.
#[pyfunction]
fn check(space: Description) -> PyResult<()> {
    Ok(space.to_space()?.ensure_free_to_correlate()?)
}

functions!(design, value, sample, meets, check);
