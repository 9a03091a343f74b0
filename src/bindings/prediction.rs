//! `_core.prediction`

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::call::run;
use super::convert::{Matrix, from_history, from_points, to_points};
use super::optimize::to_search;
use super::region::ask_region;
use crate::prediction::{self, Admit, Improve, Inputs, Kind};
use crate::rng::task_seed;
use crate::{Points, Result};

/// For each column its levels and whether they have an order; the axes; their sample.
type Described<'py> = (Vec<(usize, bool)>, Vec<usize>, Option<PyReadonlyArray2<'py, f64>>);

fn to_inputs((kinds, axes, sample): Described) -> Result<Inputs> {
    let kind = |kind| match kind {
        (0, _) => Kind::Continuous,
        (levels, true) => Kind::Ordered(levels),
        (levels, false) => Kind::Labels(levels),
    };
    let sample = sample.map(|rows| to_points("sample", &rows)).transpose()?;
    Ok(Inputs { kinds: kinds.into_iter().map(kind).collect(), axes, sample })
}

#[pyfunction]
fn error(x: PyReadonlyArray2<f64>, inputs: Described, progress: bool) -> PyResult<f64> {
    let (points, inputs) = (to_points("x", &x)?, to_inputs(inputs)?);
    run(x.py(), "Measuring", progress, || prediction::error(&points, &inputs))
}

#[pyfunction]
fn improve<'py>(
    task: &Bound<'py, PyAny>,
    start: PyReadonlyArray2<f64>,
    inputs: Described,
    admit: Option<Py<PyAny>>,
) -> PyResult<(Matrix<'py>, Bound<'py, PyDict>)> {
    let (py, start, inputs) = (task.py(), to_points("start", &start)?, to_inputs(inputs)?);
    let search = to_search(&task.getattr("search")?)?;
    let (fixed, seed) = (task.getattr("fixed")?.extract()?, task.getattr("seed")?.extract()?);
    let found = run(py, "Optimising", task.getattr("progress")?.extract()?, || {
        let ask = admit.as_ref().map(|admit| |places: &mut Points| ask_region(admit, places));
        let admit = ask.as_ref().map(|ask| ask as Admit);
        let (effort, share) = (search.effort, 1.0 / search.restarts as f64);
        let time_limit = search.time_limit.map(|limit| limit.mul_f64(share));
        let improve = Improve { inputs: &inputs, fixed, admit, effort, time_limit };
        let mut best = improve.run(start.clone(), task_seed(seed, 0))?;
        for restart in 1..search.restarts as u64 {
            let found = improve.run(start.clone(), task_seed(seed, restart))?;
            best = if found.value < best.value { found } else { best };
        }
        Ok(best)
    })?;
    Ok((from_points(py, found.points)?, from_history(py, &found.history)?))
}

#[pyfunction]
fn check(runs: usize) -> PyResult<()> {
    Ok(prediction::ensure_size(runs)?)
}

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(error, module)?)?;
    module.add_function(wrap_pyfunction!(improve, module)?)?;
    module.add_function(wrap_pyfunction!(check, module)?)
}
