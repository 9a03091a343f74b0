//! The extension module `spacefilling._core`.
//!
//! A binding converts arguments, releases the GIL and maps errors. Anything that a Rust user
//! could want belongs in the crate proper; names, units and defaults belong in Python.

mod call;
mod clustering;
mod convert;
mod criteria;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod exit;
mod generate;
mod models;
mod optimize;
mod refine;
mod screening;
mod select;
mod space;
mod tables;
mod uniformity;

use pyo3::prelude::*;

type Register = fn(&Bound<'_, PyModule>) -> PyResult<()>;

const SUBMODULES: &[(&str, Register)] = &[
    ("clustering", clustering::register),
    ("criteria", criteria::register),
    ("generate", generate::register),
    ("models", models::register),
    ("optimize", optimize::register),
    ("refine", refine::register),
    ("screening", screening::register),
    ("select", select::register),
    ("space", space::register),
    ("tables", tables::register),
    ("uniformity", uniformity::register),
];

/// Return the instruction set in use: `"avx512"`, `"avx2"` or `"portable"`.
///
/// The environment variable `SPACEFILLING_SIMD`, set to one of these names, caps it. Results are
/// the same at every level.
#[pyfunction]
fn vector_level() -> &'static str {
    crate::vector_level()
}

#[pymodule]
fn _core(core: &Bound<'_, PyModule>) -> PyResult<()> {
    let py = core.py();
    core.add("__version__", env!("CARGO_PKG_VERSION"))?;
    core.add_function(wrap_pyfunction!(vector_level, core)?)?;
    let imported = py.import("sys")?.getattr("modules")?;
    for (name, register) in SUBMODULES {
        let full_name = format!("spacefilling._core.{name}");
        let module = PyModule::new(py, &full_name)?;
        register(&module)?;
        // Nothing imports `*` from here, and the stubs would have to repeat every name.
        module.delattr("__all__")?;
        core.add(name, &module)?;
        imported.set_item(full_name, module)?;
    }
    core.delattr("__all__")
}
