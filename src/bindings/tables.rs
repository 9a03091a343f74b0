//! The loops over the cells of a large table. What a cell means is decided in Python.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use super::convert::functions;

/// Each column as one string, a stripped cell to a line. Every line must have `width` cells.
#[pyfunction]
fn transpose(lines: Vec<PyBackedStr>, delimiter: char, width: usize) -> Vec<String> {
    // As Python's `str.strip` has it.
    let is_blank = |char: char| char.is_whitespace() || ('\x1c'..='\x1f').contains(&char);
    let mut columns = vec![String::new(); width];
    for (row, line) in lines.iter().enumerate() {
        for (column, cell) in columns.iter_mut().zip(line.split(delimiter)) {
            if row > 0 {
                column.push('\n');
            }
            column.push_str(cell.trim_matches(is_blank));
        }
    }
    columns
}

/// The number on each line, or NaN for an empty one. None if any line is something else.
#[pyfunction]
fn parse_floats<'py>(py: Python<'py>, text: &str) -> Option<Bound<'py, PyArray1<f64>>> {
    let parse = |cell: &str| if cell.is_empty() { Some(f64::NAN) } else { cell.parse().ok() };
    Some(PyArray1::from_vec(py, text.split('\n').map(parse).collect::<Option<_>>()?))
}

/// The shortest spelling that reads back exactly, laid out as Python's `repr`; empty for NaN.
#[pyfunction]
fn spell_floats(values: PyReadonlyArray1<f64>) -> Vec<String> {
    let spell = |value: &f64| {
        let text = if value.is_nan() { String::new() } else { format!("{value:?}") };
        match text.split_once('e').map(|(digits, power)| (digits, power.parse::<i32>())) {
            Some((digits, Ok(power))) => format!("{digits}e{power:+03}"),
            _ => text,
        }
    };
    values.as_array().iter().map(spell).collect()
}

functions!(transpose, parse_floats, spell_floats);
