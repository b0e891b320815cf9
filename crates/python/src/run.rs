//! Running the engines without the GIL, while Ctrl-C is watched for.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use arbdet::io::rules::Spelling;
use arbdet::{Control, Error};
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::pools::{Lease, work_in_place};

pyo3::import_exception!(numpy.linalg, LinAlgError);

/// How often a call that is waiting for the engines looks for Ctrl-C.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(40);

/// The exception for an error, with the keyword that would help.
pub fn raise(error: Error) -> PyErr {
    raise_as(&error, error.to_string())
}

/// The same, with the message given.
pub fn raise_as(error: &Error, message: String) -> PyErr {
    match error {
        Error::OverMemoryBudget { .. } => {
            PyMemoryError::new_err(message + "; raise it with memory=")
        }
        Error::TooManyArborescences { .. } => {
            PyValueError::new_err(message + "; raise it with max_arborescences=")
        }
        Error::NegativeWeight(_) | Error::BandTooWide { .. } | Error::TooSlow { .. } => {
            PyValueError::new_err(message + "; use method=\"auto\"")
        }
        Error::ToleranceTooCostly { .. } | Error::ToleranceTooTight(_) => PyValueError::new_err(
            message + "; leave out tol= for the whole determinant, or give k= as a budget",
        ),
        Error::ClosedClasses(_) => PyValueError::new_err(
            message
                + "; fates() tells in which of them each state ends, or give each its share with clusters=",
        ),
        Error::Singular(_) => LinAlgError::new_err(message),
        _ => PyValueError::new_err(message + &Spelling::KEYWORDS.advice(error)),
    }
}

/// Does `work` here, and turns a panic into a `RuntimeError`. PyO3's own `PanicException` is no
/// `Exception`, so it passes through the handlers of Dask and its like and leaves them waiting.
pub fn guarded<T>(work: impl FnOnce() -> arbdet::Result<T>) -> PyResult<T> {
    work_in_place();
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(outcome) => outcome.map_err(raise),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Err(PyRuntimeError::new_err(format!("a fault in arbdet, not in the input: {text}")))
        }
    }
}

/// Panics as an engine might, for the tests of [`guarded`].
#[pyfunction]
pub fn panic_in_engine(py: Python<'_>, brief: bool) -> PyResult<()> {
    run(py, brief, Control::new(), |_| panic!("asked to panic"))
}

/// Does `work` in a pool. Work that is `brief` takes microseconds on one thread, and is done here.
pub fn run<T: Send>(
    py: Python<'_>,
    brief: bool,
    control: Control,
    work: impl FnOnce(Control) -> arbdet::Result<T> + Send,
) -> PyResult<T> {
    if brief {
        return guarded(|| work(control));
    }
    let lease = Lease::take()?;
    let stop = Arc::new(AtomicBool::new(false));
    let stopped = Arc::clone(&stop);
    let control = control.hook(move |_| {
        if stopped.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    py.detach(|| {
        let (sender, receiver) = channel();
        lease.pool().in_place_scope(|scope| {
            // Nobody waits for the result after an interrupt.
            scope.spawn(move |_| drop(sender.send(guarded(|| work(control)))));
            loop {
                match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(result) => return result,
                    Err(RecvTimeoutError::Disconnected) => {
                        return Err(PyRuntimeError::new_err("the engine stopped"));
                    }
                    Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())
                        .inspect_err(|_| stop.store(true, Relaxed))?,
                }
            }
        })
    })
}
