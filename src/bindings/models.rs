//! `_core.models`

use numpy::prelude::*;
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::call::run;
use super::convert::{Array, Matrix, Vector, functions, to_points};
use crate::models::anova::Anova;
use crate::models::correlation::{Kernel, Sites};
use crate::models::mars::{self, Factor, Settings};

#[pyfunction]
fn correlations<'py>(
    kernel: &str,
    x: Array<'py>,
    sites: Array,
    powers: Vec<f64>,
) -> PyResult<Matrix<'py>> {
    let (py, x, points) = (x.py(), to_points("X", &x)?, to_points("sites", &sites)?);
    let sites = Sites::new(Kernel::named(kernel)?, &points, &powers)?;
    let values = run(py, "Kriging", false, || sites.correlations(&x))?;
    PyArray1::from_vec(py, values).reshape([x.n(), points.n()])
}

#[pyfunction]
fn correlation_triangle<'py>(
    kernel: &str,
    sites: Array<'py>,
    powers: Vec<f64>,
) -> PyResult<Matrix<'py>> {
    let (py, points) = (sites.py(), to_points("sites", &sites)?);
    let sites = Sites::new(Kernel::named(kernel)?, &points, &powers)?;
    let values = run(py, "Kriging", false, || sites.triangle())?;
    PyArray1::from_vec(py, values).reshape([points.n(); 2])
}

/// The matrices are borrowed, not copied: they are temporaries that only the caller can reach.
#[pyfunction]
fn likelihood_gradient<'py>(
    kernel: &str,
    sites: Array<'py>,
    powers: Vec<f64>,
    correlations: Array,
    inverse: Array,
    weights: PyReadonlyArray1<f64>,
) -> PyResult<(Vector<'py>, Vector<'py>)> {
    let (py, points) = (sites.py(), to_points("sites", &sites)?);
    let sites = Sites::new(Kernel::named(kernel)?, &points, &powers)?;
    let slices = (correlations.as_slice()?, inverse.as_slice()?, weights.as_slice()?);
    let sums = run(py, "Kriging", false, || sites.gradient(slices.0, slices.1, slices.2))?;
    Ok((PyArray1::from_vec(py, sums.0), PyArray1::from_vec(py, sums.1)))
}

#[pyfunction]
#[pyo3(signature = (shape, weights, sites, others=None))]
fn anova_correlations<'py>(
    shape: &str,
    weights: PyReadonlyArray1<f64>,
    sites: Array<'py>,
    others: Option<Array>,
) -> PyResult<Matrix<'py>> {
    let kernel = Anova::new(shape, weights.as_slice()?, sites.as_slice()?)?;
    let rows = others.as_ref().map_or(sites.shape()[1], |others| others.shape()[1]);
    let others = others.as_ref().map(|others| others.as_slice()).transpose()?;
    let values = run(sites.py(), "Auto", false, || kernel.correlations(others))?;
    PyArray1::from_vec(sites.py(), values).reshape([rows, sites.shape()[1]])
}

#[pyfunction]
fn anova_derivatives<'py>(
    shape: &str,
    weights: PyReadonlyArray1<f64>,
    sites: Array<'py>,
    covariance: Array,
    multipliers: Array,
    alpha: PyReadonlyArray1<f64>,
    tangents: Array,
) -> PyResult<(Vector<'py>, Vector<'py>)> {
    let kernel = Anova::new(shape, weights.as_slice()?, sites.as_slice()?)?;
    let (covariance, multipliers) = (covariance.as_slice()?, multipliers.as_slice()?);
    let (py, alpha, tangents) = (sites.py(), alpha.as_slice()?, tangents.as_slice()?);
    let sums =
        run(py, "Auto", false, || kernel.derivatives(covariance, multipliers, alpha, tangents))?;
    Ok((PyArray1::from_vec(py, sums.traces), PyArray1::from_vec(py, sums.products)))
}

#[pyfunction]
#[pyo3(signature = (x, y, *, degree, max_terms, threshold, min_span, end_span))]
fn grow_mars(
    x: Array,
    y: PyReadonlyArray1<f64>,
    degree: usize,
    max_terms: usize,
    threshold: f64,
    min_span: Option<usize>,
    end_span: Option<usize>,
) -> PyResult<Vec<Vec<(usize, usize, i8)>>> {
    let (points, y) = (to_points("X", &x)?, y.as_array().to_vec());
    let settings = Settings { degree, max_terms, threshold, min_span, end_span };
    let terms = run(x.py(), "MARS", false, || mars::grow(&points, &y, settings))?;
    let plain = |factor: &Factor| (factor.input, factor.row, factor.side);
    Ok(terms.iter().map(|factors| factors.iter().map(plain).collect()).collect())
}

functions! {
    correlations, correlation_triangle, likelihood_gradient, anova_correlations, anova_derivatives,
    grow_mars
}
