//! `_core.screening`

use numpy::ndarray::Dimension;
use numpy::prelude::*;
use numpy::{PyArray2, PyReadonlyArray2, PyReadonlyArray3};
use pyo3::prelude::*;

use super::call::run;
use super::convert::{Shared, functions};
use super::generate::Settings;
use crate::criteria::Measure;
use crate::criteria::screen::screen_rescaled;
use crate::generate::BestOf;
use crate::{Points, Result};

#[derive(FromPyObject)]
enum Designs<'py> {
    Stacked(PyReadonlyArray3<'py, f64>),
    Listed(Vec<PyReadonlyArray2<'py, f64>>),
}

impl Designs<'_> {
    /// The values of each design, and its number of columns.
    fn each(&self) -> PyResult<Vec<(Shared<'_>, usize)>> {
        match self {
            Self::Stacked(array) => {
                let ((count, n, d), values) = (array.dims().into_pattern(), Shared::new(array)?);
                Ok((0..count).map(|index| (values.part(index * n * d, n * d), d)).collect())
            }
            Self::Listed(arrays) => {
                arrays.iter().map(|array| Ok((Shared::new(array)?, array.shape()[1]))).collect()
            }
        }
    }
}

/// The values by criterion, and whether any design was rescaled. Errors count from `first`.
#[pyfunction]
fn screen<'py>(
    py: Python<'py>,
    designs: Designs<'py>,
    first: usize,
    criteria: Vec<String>,
    bounds: Option<(Vec<f64>, Vec<f64>)>,
    rescale: bool,
) -> PyResult<(Bound<'py, PyArray2<f64>>, bool)> {
    let measures = criteria.iter().map(|name| name.parse()).collect::<Result<Vec<Measure>>>()?;
    let designs = designs.each()?;
    let fetch = |index: usize| {
        let (values, d) = designs[index - first];
        Points::named("designs", values.to_vec(), d)
    };
    let indices = first..first + designs.len();
    let work = || screen_rescaled(indices, &measures, bounds.as_ref(), rescale, fetch);
    let (values, rescaled) = run(py, "", false, work)?;
    Ok((PyArray2::from_vec2(py, &values)?, rescaled))
}

/// The seeds and values of the best among `draws` of `count` designs.
#[pyfunction]
fn rank_draws(
    py: Python<'_>,
    like: (Settings, usize, usize),
    criterion: &str,
    sizes: (usize, usize),
    draws: (usize, usize),
    seed: u64,
    progress: bool,
) -> PyResult<Vec<(u64, f64)>> {
    let ((settings, n, d), (count, keep)) = (like, sizes);
    let (generator, criterion) = (settings.generator(n, d), criterion.parse::<Measure>()?);
    let plan = BestOf::new(|seed| generator.draw(seed), count).criterion(criterion).keep(keep);
    run(py, "Screening", progress, || plan.rank(seed, draws.0..draws.1))
}

functions!(screen, rank_draws);
