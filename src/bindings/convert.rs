//! Between NumPy arrays and the crate's types.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use numpy::ndarray::Dimension;
use numpy::prelude::*;
use numpy::{PyArray1, PyArray2, PyReadonlyArray, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::{History, Points, Result, Step};

pub(super) type Array<'py> = PyReadonlyArray2<'py, f64>;
pub(super) type Matrix<'py> = Bound<'py, PyArray2<f64>>;
pub(super) type Vector<'py> = Bound<'py, PyArray1<f64>>;
/// Keyword arguments for one of Python's results.
pub(super) type Fields<'py> = Bound<'py, PyDict>;

/// Copies, so that another Python thread cannot change the values once the GIL is released.
pub(super) fn to_points(argument: &'static str, array: &PyReadonlyArray2<f64>) -> Result<Points> {
    let view = array.as_array();
    let values = view.as_slice().map_or_else(|| view.iter().copied().collect(), <[f64]>::to_vec);
    Points::named(argument, values, view.ncols())
}

pub(super) fn to_optional(argument: &'static str, array: Option<Array>) -> Result<Option<Points>> {
    array.map(|array| to_points(argument, &array)).transpose()
}

/// An array that is too large to copy whole, and that another thread may write to meanwhile.
///
/// Each value is read once, atomically, so what is checked is what is used.
#[derive(Clone, Copy)]
pub(super) struct Shared<'a>(&'a [AtomicU64]);

impl<'a> Shared<'a> {
    #[expect(unsafe_code)]
    pub fn new<D: Dimension>(array: &'a PyReadonlyArray<f64, D>) -> PyResult<Self> {
        let start = array.data().cast::<AtomicU64>();
        let is_whole = array.is_c_contiguous() && start.is_aligned() && !start.is_null();
        crate::error::ensure(is_whole, "designs", "be aligned and in C order", "another layout")?;
        // SAFETY: the layout was just checked, and the borrow keeps the array alive. Relaxed loads
        // of a word are allowed on read-only memory too.
        Ok(Self(unsafe { std::slice::from_raw_parts(start, array.len()) }))
    }

    pub fn part(self, start: usize, len: usize) -> Self {
        Self(&self.0[start..][..len])
    }

    pub fn to_vec(self) -> Vec<f64> {
        self.0.iter().map(|bits| f64::from_bits(bits.load(Relaxed))).collect()
    }
}

impl<'py> IntoPyObject<'py> for Points {
    type Target = PyArray2<f64>;
    type Output = Matrix<'py>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Matrix<'py>> {
        from_points(py, self)
    }
}

pub(super) fn from_points(py: Python<'_>, points: Points) -> PyResult<Matrix<'_>> {
    let shape = [points.n(), points.d()];
    PyArray1::from_vec(py, points.into_vec()).reshape(shape)
}

/// Row numbers as NumPy's index type.
pub(super) fn from_indices<'py>(py: Python<'py>, indices: &[usize]) -> Bound<'py, PyArray1<isize>> {
    PyArray1::from_iter(py, indices.iter().map(|&index| index as isize))
}

/// The array arguments of Python's `History`.
fn from_history<'py>(py: Python<'py>, history: &History) -> PyResult<Fields<'py>> {
    let steps = || history.steps().iter();
    let floats = |field: fn(&Step) -> f64| PyArray1::from_iter(py, steps().map(field));
    let arrays = PyDict::new(py);
    arrays.set_item("iteration", PyArray1::from_iter(py, steps().map(|s| s.iteration as i64)))?;
    arrays.set_item("value", floats(|step| step.value))?;
    arrays.set_item("temperature", floats(|step| step.temperature))?;
    arrays.set_item("acceptance", floats(|step| step.acceptance))?;
    Ok(arrays)
}

/// What a field of a result is in Python: a list of numbers is an array.
pub(super) trait Field {
    fn put(self, name: &str, fields: &Fields) -> PyResult<()>;
}

macro_rules! field {
    ($($($kind:ty),+ => |$py:pat_param, $value:ident| $converted:expr;)*) => {$($(
        impl Field for $kind {
            fn put(self, name: &str, fields: &Fields) -> PyResult<()> {
                let ($py, $value) = (fields.py(), self);
                fields.set_item(name, $converted)
            }
        }
    )+)*};
}

field! {
    bool, usize, u64, f64, Option<f64>, [f64; 2], Vec<(usize, usize)>, Points => |_, value| value;
    Vec<f64> => |py, values| PyArray1::from_vec(py, values);
    Vec<usize> => |py, rows| from_indices(py, &rows);
    (Vec<usize>, usize) => |py, table| {
        from_indices(py, &table.0).reshape([table.0.len() / table.1, table.1])?
    };
    History => |py, history| from_history(py, &history)?;
    Option<History> => |py, history| history.map(|steps| from_history(py, &steps)).transpose()?;
}

/// `fields!(py, result: a, b; c = value)` is the dict of `result.a`, `result.b` and `c`.
macro_rules! fields {
    ($py:expr, $result:ident: $($field:ident),* $(; $($name:ident = $value:expr),* $(,)?)?) => {
        {
            use $crate::bindings::convert::Field;
            let fields = pyo3::types::PyDict::new($py);
            $($($value.put(stringify!($name), &fields)?;)*)?
            $($result.$field.put(stringify!($field), &fields)?;)*
            Ok(fields)
        }
    };
}
pub(super) use fields;

/// Defines `register`, which adds these functions to a module, and any `NAME = constant`.
macro_rules! functions {
    ($($function:ident),* $(; $($name:ident = $constant:expr),* $(,)?)?) => {
        pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
            $($(module.add(stringify!($name), $constant)?;)*)?
            $(module.add_function(wrap_pyfunction!($function, module)?)?;)*
            Ok(())
        }
    };
}
pub(super) use functions;
