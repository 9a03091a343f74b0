//! Runs Rust work for Python: without the GIL, open to Ctrl-C, and with a progress bar.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;

use pyo3::exceptions::{PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;

use crate::{Error, Result, supervise};

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Cancelled => PyKeyboardInterrupt::new_err(()),
            Error::Callback(cause) => match cause.downcast::<PyErr>() {
                Ok(raised) => *raised,
                Err(other) => PyValueError::new_err(other.to_string()),
            },
            other => PyValueError::new_err(other.to_string()),
        }
    }
}

/// Carries an exception from a user's function through Rust, to come out unchanged.
impl From<PyErr> for Error {
    fn from(raised: PyErr) -> Self {
        Self::Callback(Box::new(raised))
    }
}

#[derive(Default)]
struct Watch {
    bar: Option<Py<PyAny>>,
    raised: Option<PyErr>,
}

impl Watch {
    fn poll(&mut self, py: Python<'_>, label: Option<&str>, done: f64) -> PyResult<()> {
        py.check_signals()?;
        let Some(label) = label else { return Ok(()) };
        let bar = match &self.bar {
            Some(bar) => bar,
            None => {
                let module = py.import("spacefilling._common.progress")?;
                self.bar.insert(module.call_method1("ProgressBar", (label,))?.unbind())
            }
        };
        bar.call_method1(py, "update", (done,)).map(drop)
    }
}

/// Runs `work` on this thread. If it takes long and `progress` is set, a bar shows `label`.
pub(super) fn run<T: Send>(
    py: Python<'_>,
    label: &'static str,
    progress: bool,
    work: impl FnOnce() -> Result<T> + Send,
) -> PyResult<T> {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    let _guard = super::exit::ExitGuard::new();
    let (result, watch) = py.detach(|| {
        let watch = Rc::new(RefCell::new(Watch::default()));
        let shared = watch.clone();
        let monitor = move |done| {
            let mut watch = shared.borrow_mut();
            watch.raised =
                Python::attach(|py| watch.poll(py, progress.then_some(label), done)).err();
            if watch.raised.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        (supervise(monitor, work), watch.take())
    });
    if let Some(bar) = watch.bar {
        bar.call_method0(py, "close")?;
    }
    watch.raised.map_or_else(|| Ok(result?), Err)
}
