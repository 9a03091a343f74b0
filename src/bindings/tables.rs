//! `_core.tables`

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use super::convert::{Vector, functions};

#[pyfunction]
fn transpose(lines: Vec<PyBackedStr>, delimiter: char, width: usize) -> Vec<String> {
    crate::text::transpose(&lines, delimiter, width)
}

#[pyfunction]
fn parse_floats<'py>(py: Python<'py>, text: &str) -> Option<Vector<'py>> {
    crate::text::parse_floats(text).map(|values| PyArray1::from_vec(py, values))
}

#[pyfunction]
fn spell_floats(values: PyReadonlyArray1<f64>) -> Vec<String> {
    values.as_array().iter().map(crate::text::spell_float).collect()
}

functions!(transpose, parse_floats, spell_floats);
