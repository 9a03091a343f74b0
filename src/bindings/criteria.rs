//! `_core.criteria`

use numpy::prelude::*;
use numpy::{PyArray1, PyArray2};
use pyo3::prelude::*;

use super::call::run;
use super::convert::{Array, from_indices, functions, to_points};
use crate::criteria::{self, Measure};
use crate::points::in_unit_interval;
use crate::{Points, Result};

/// So small a design takes microseconds, and letting go of the GIL would add a third to that.
const MOST_VALUES_WITH_THE_GIL: usize = 128;

fn judge<T: Send>(
    x: &Array,
    progress: bool,
    criterion: impl FnOnce(&Points) -> Result<T> + Send,
) -> PyResult<T> {
    let points = to_points("x", x)?;
    if points.as_slice().len() <= MOST_VALUES_WITH_THE_GIL {
        return Ok(criterion(&points)?);
    }
    run(x.py(), "Measuring", progress, || criterion(&points))
}

#[pyfunction]
fn in_unit_cube(x: Array) -> PyResult<bool> {
    Ok(!x.is_empty() && in_unit_interval(x.as_slice()?))
}

#[pyfunction]
fn to_unit_cube(x: Array, lower: Vec<f64>, upper: Vec<f64>) -> PyResult<Points> {
    Ok(to_points("x", &x)?.to_unit_cube(&lower, &upper)?)
}

#[pyfunction]
fn rescaled(x: Array) -> PyResult<Points> {
    Ok(to_points("x", &x)?.rescaled()?)
}

#[pyfunction]
fn discrepancy(x: Array, kind: &str, progress: bool) -> PyResult<f64> {
    let kind = kind.parse()?;
    judge(&x, progress, |points| criteria::discrepancy(points, kind))
}

#[pyfunction]
fn mindist(x: Array, progress: bool) -> PyResult<f64> {
    judge(&x, progress, criteria::mindist)
}

#[pyfunction]
fn coverage(x: Array, progress: bool) -> PyResult<f64> {
    judge(&x, progress, criteria::coverage)
}

#[pyfunction]
fn mesh_ratio(x: Array, progress: bool) -> PyResult<f64> {
    judge(&x, progress, criteria::mesh_ratio)
}

#[pyfunction]
fn phi_p(x: Array, p: f64, progress: bool) -> PyResult<f64> {
    judge(&x, progress, |points| criteria::phi_p(points, p))
}

#[pyfunction]
fn reciprocal_distance(x: Array, power: Option<f64>, progress: bool) -> PyResult<f64> {
    judge(&x, progress, |points| criteria::reciprocal_distance(points, power))
}

#[pyfunction]
fn maxpro(x: Array, delta: f64, progress: bool) -> PyResult<f64> {
    judge(&x, progress, |points| criteria::maxpro(points, delta))
}

type Tree<'py> = (Bound<'py, PyArray2<isize>>, Bound<'py, PyArray1<f64>>, f64, f64);

#[pyfunction]
fn mst(x: Array<'_>, progress: bool) -> PyResult<Tree<'_>> {
    let tree = judge(&x, progress, criteria::mst)?;
    let edges = from_indices(x.py(), tree.edges.as_flattened()).reshape([tree.edges.len(), 2])?;
    Ok((edges, PyArray1::from_vec(x.py(), tree.lengths), tree.mean, tree.sd))
}

#[pyfunction]
fn assess(x: Array, progress: bool) -> PyResult<Vec<(&'static str, f64)>> {
    let values = judge(&x, progress, criteria::assess)?;
    Ok(values.into_iter().map(|(measure, value)| (measure.name(), value)).collect())
}

#[pyfunction]
fn higher_is_better(name: &str) -> PyResult<bool> {
    Ok(name.parse::<Measure>()?.higher_is_better())
}

functions! {
    in_unit_cube, to_unit_cube, rescaled, discrepancy, mindist, coverage, mesh_ratio, phi_p,
    reciprocal_distance, maxpro, mst, assess, higher_is_better;
    DEFAULT_P = criteria::DEFAULT_P,
}
