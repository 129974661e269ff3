//! Runs work on another thread, while the calling one lets other Python threads and Ctrl-C through.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use simlens_model::limits::STACK_BYTES;
use simlens_sim::{Budget, Interrupt};

use crate::errors::RunError;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Does `work` on a new thread. Ctrl-C interrupts `budget`, and is raised once the work has ended.
pub fn in_background<T: Send>(
    py: Python<'_>,
    budget: &Budget,
    work: impl FnOnce() -> T + Send,
) -> PyResult<T> {
    py.detach(|| {
        thread::scope(|scope| {
            let (sender, result) = mpsc::channel();
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            let thread = builder.spawn_scoped(scope, move || _ = sender.send(work()))?;
            let result = wait(budget, &result);
            // A panic has been reported as a lost result, and must not go on into the interpreter.
            _ = thread.join();
            result
        })
    })
}

/// Waits for another thread's result. The caller does not hold the interpreter's lock.
pub fn wait<T>(budget: &Budget, result: &Receiver<T>) -> PyResult<T> {
    loop {
        match result.recv_timeout(SIGNAL_INTERVAL) {
            Ok(value) => return Ok(value),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(RunError::new_err(
                    "the work was ended by a fault in simlens itself",
                ));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        // A daemon thread can be here while the interpreter shuts down.
        if let Some(Err(signal)) = Python::try_attach(|py| py.check_signals()) {
            budget.interrupt(Interrupt::Stopped);
            _ = result.recv();
            return Err(signal);
        }
    }
}
