//! `_core.select`

use numpy::prelude::*;
use pyo3::prelude::*;

use super::call::run;
use super::convert::{Array, Fields, fields, functions, to_points};
use crate::select::{self, Cover, CoverCriterion, Greedy, Metric, Rows, Scale, Wsp};
use crate::{Points, Result};

#[derive(FromPyObject)]
enum RowsArgument<'py> {
    Coordinates(Array<'py>),
    Indices(Vec<usize>),
}

enum OwnedRows {
    Coordinates(Points),
    Indices(Vec<usize>),
}

impl RowsArgument<'_> {
    fn own(self, argument: &'static str) -> Result<OwnedRows> {
        Ok(match self {
            Self::Coordinates(array) => OwnedRows::Coordinates(to_points(argument, &array)?),
            Self::Indices(indices) => OwnedRows::Indices(indices),
        })
    }
}

impl<'a> From<&'a OwnedRows> for Rows<'a> {
    fn from(rows: &'a OwnedRows) -> Self {
        match rows {
            OwnedRows::Coordinates(points) => points.into(),
            OwnedRows::Indices(indices) => indices.into(),
        }
    }
}

#[derive(FromPyObject)]
enum MetricArgument<'py> {
    Name(String),
    Matrix(Array<'py>),
    Function(Py<PyAny>),
}

#[derive(FromPyObject)]
enum ScaleArgument {
    Name(String),
    Custom(Vec<f64>, Vec<f64>),
}

#[derive(FromPyObject)]
struct CoverageArgument<'py>(f64, f64, MetricArgument<'py>, ScaleArgument);

impl CoverageArgument<'_> {
    /// Lends the criterion, which borrows its matrix or function from this call.
    fn lend<T>(self, work: impl FnOnce(CoverCriterion) -> PyResult<T>) -> PyResult<T> {
        let Self(p, q, metric, scale) = self;
        let coverage = CoverCriterion::default().p(p).q(q).scale(match scale {
            ScaleArgument::Name(name) => name.parse()?,
            ScaleArgument::Custom(center, spread) => Scale::Custom { center, spread },
        });
        match metric {
            MetricArgument::Name(name) => work(coverage.metric(name.parse()?)),
            MetricArgument::Matrix(array) => {
                work(coverage.metric(Metric::Matrix(&to_points("metric", &array)?)))
            }
            MetricArgument::Function(function) => {
                let call = |from: &Points, to: &Points| Ok(call_metric(&function, from, to)?);
                work(coverage.metric(Metric::Function(&call)))
            }
        }
    }
}

fn call_metric(function: &Py<PyAny>, from: &Points, to: &Points) -> PyResult<Vec<f64>> {
    Python::attach(|py| {
        Ok(function.bind(py).call1((from.clone(), to.clone()))?.extract::<Array>()?.to_vec()?)
    })
}

#[pyfunction]
fn cover_criterion(
    x: RowsArgument,
    candidates: Array,
    criterion: CoverageArgument,
    progress: bool,
) -> PyResult<f64> {
    let (py, design) = (candidates.py(), x.own("x")?);
    let candidates = to_points("candidates", &candidates)?;
    criterion
        .lend(|coverage| run(py, "Measuring", progress, || coverage.value(&design, &candidates)))
}

#[pyfunction]
#[allow(clippy::too_many_arguments)]
fn cover<'py>(
    candidates: Array<'py>,
    n: usize,
    criterion: CoverageArgument,
    fixed: RowsArgument,
    start: Option<RowsArgument>,
    neighbors: Option<usize>,
    restarts: usize,
    passes: usize,
    seed: u64,
    progress: bool,
) -> PyResult<Fields<'py>> {
    let (py, candidates) = (candidates.py(), to_points("candidates", &candidates)?);
    let (fixed, start) = (fixed.own("fixed")?, start.map(|rows| rows.own("start")).transpose()?);
    let mut found = criterion.lend(|coverage| {
        let plan = Cover::new(&candidates, n).criterion(coverage).fixed(&fixed).seed(seed);
        let plan = plan.neighbors(neighbors).restarts(restarts).passes(passes);
        run(py, "Covering", progress, || start.iter().fold(plan, Cover::start).run())
    })?;
    let designs: Vec<usize> = found.restarts.iter().flat_map(|run| run.indices.clone()).collect();
    let values: Vec<f64> = found.restarts.iter().map(|run| run.value).collect();
    let best = found.restarts.swap_remove(0);
    let moves = best.swaps.iter().flat_map(|swap| [swap.pass, swap.removed, swap.added]);
    fields! {
        py, best: indices, value, minimax, initial_indices, initial_value, history, passes, converged;
        swaps = (moves.collect::<Vec<_>>(), 3),
        swap_values = best.swaps.iter().map(|swap| swap.value).collect::<Vec<_>>(),
        restart_indices = (designs, best.indices.len()),
        restart_values = values,
        center = found.center,
        spread = found.spread,
    }
}

#[pyfunction]
fn is_sampled(candidates: usize, n: usize) -> bool {
    select::cover::sample::is_sampled(candidates, n)
}

#[pyfunction]
fn wsp(
    candidates: Array<'_>,
    min_distance: f64,
    n: Option<usize>,
    start: Option<usize>,
    progress: bool,
) -> PyResult<Fields<'_>> {
    let (py, candidates) = (candidates.py(), to_points("candidates", &candidates)?);
    let plan = match n {
        Some(n) => Wsp::with_size(&candidates, n),
        None => Wsp::with_min_distance(&candidates, min_distance),
    };
    let found = run(py, "Thinning", progress, || start.into_iter().fold(plan, Wsp::start).run())?;
    fields!(py, found: indices, left_out, min_distance, start)
}

/// The name of a greedy criterion, its power and its delta.
type Rule = (String, Option<f64>, f64);

#[pyfunction]
fn augment<'py>(
    design: Array<'py>,
    n_new: usize,
    candidates: Array,
    rule: Rule,
    progress: bool,
) -> PyResult<Fields<'py>> {
    let (py, design) = (design.py(), to_points("design", &design)?);
    let pool = to_points("candidates", &candidates)?;
    let criterion = Greedy::named(&rule.0, rule.1, rule.2)?;
    let found = run(py, "Adding", progress, || select::augment(&design, n_new, &pool, criterion))?;
    fields!(py, found: indices, left_out, value)
}

#[pyfunction]
fn thin(design: Array<'_>, n_remove: usize, rule: Rule, progress: bool) -> PyResult<Fields<'_>> {
    let (py, design) = (design.py(), to_points("design", &design)?);
    let criterion = Greedy::named(&rule.0, rule.1, rule.2)?;
    let found = run(py, "Thinning", progress, || select::thin(&design, n_remove, criterion))?;
    fields!(py, found: indices, left_out, value)
}

#[pyfunction]
fn default_candidates(py: Python<'_>, n: usize, d: usize, seed: u64) -> PyResult<Points> {
    run(py, "Sampling", false, || select::default_candidates(n, d, seed))
}

functions! {
    cover, cover_criterion, is_sampled, wsp, augment, thin, default_candidates;
    DEFAULT_P = CoverCriterion::DEFAULT_P,
    DEFAULT_Q = CoverCriterion::DEFAULT_Q,
    DEFAULT_NEIGHBORS = Cover::DEFAULT_NEIGHBORS,
    DEFAULT_PASSES = Cover::DEFAULT_PASSES,
}
