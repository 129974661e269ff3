//! Turns the library's failures into Python's exceptions.

use pyo3::exceptions::{PyKeyboardInterrupt, PyTimeoutError, PyValueError};
use pyo3::prelude::*;
use simlens_model::{CheckError, Failure};
use simlens_sim::Setting;

pyo3::import_exception!(simlens._errors, RunError);

pub fn exception(failure: impl Into<Failure>) -> PyErr {
    let failure = failure.into();
    let message = failure.to_string().trim_end().to_owned();
    match failure {
        Failure::Model(_) | Failure::ClosedPipe => RunError::new_err(message),
        Failure::Usage(_) | Failure::Call(_) => PyValueError::new_err(message),
        Failure::Setting(error) => PyValueError::new_err(error.describe(match error.setting() {
            Setting::Steps => "steps",
            Setting::Strategy => "strategy",
            _ => "set",
        })),
        Failure::TimedOut => PyTimeoutError::new_err(message),
        Failure::Interrupted => PyKeyboardInterrupt::new_err(()),
    }
}

pub fn check_exception(py: Python<'_>, error: &CheckError) -> PyErr {
    let findings = serde_json::to_string(error.findings()).expect("findings are plain data");
    let made = py.import("simlens._errors").and_then(|errors| {
        errors.call_method1("check_error", (error.to_string().trim_end(), findings))
    });
    made.map_or_else(|other| other, PyErr::from_value)
}
