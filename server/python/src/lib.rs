//! The native part of the Python package. `python/simlens` is the interface that users see, and
//! `python/simlens/_native.pyi` describes this module to it.
//!
//! No model runs on a thread of the interpreter. Each piece of work gets a thread with a stack that
//! is deep enough, and the caller waits for it without the interpreter's lock, looking out for Ctrl-C.

mod errors;
mod frame;
mod model;
mod recording;
mod simulation;
mod worker;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<frame::Frame>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<recording::Run>()?;
    module.add_class::<recording::Settings>()?;
    module.add_class::<simulation::Simulation>()
}
