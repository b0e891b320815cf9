//! Running the engines without the GIL, while Ctrl-C is watched for.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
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
    run_asking(py, brief, control, |_, ()| Ok(()), |control, _| work(control))
}

/// What the work in a pool sends to the thread that waits for it.
enum Message<T, Q, A> {
    Done(PyResult<T>),
    Question(Q, Sender<A>),
}

/// The same, for work that asks questions. `answer` runs in the caller's thread, and its exception ends the work.
pub fn run_asking<T: Send, Q: Send, A: Send>(
    py: Python<'_>,
    brief: bool,
    control: Control,
    answer: impl Fn(Python<'_>, Q) -> PyResult<A> + Sync,
    work: impl FnOnce(Control, &mut dyn FnMut(Q) -> arbdet::Result<A>) -> arbdet::Result<T> + Send,
) -> PyResult<T> {
    if brief {
        let mut raised = None;
        let mut ask = |question| {
            answer(py, question).map_err(|exception| {
                raised = Some(exception);
                Error::Cancelled
            })
        };
        let result = guarded(|| work(control, &mut ask));
        return raised.map_or(result, Err);
    }
    let lease = Lease::take()?;
    let stop = Arc::new(AtomicBool::new(false));
    let stopped = Arc::clone(&stop);
    let control = control.hook(move |_| {
        if stopped.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    py.detach(|| {
        lease.pool().in_place_scope(|scope| {
            // The receiver goes with an exception, and the work's next question then fails.
            let (sender, receiver) = channel();
            scope.spawn(move |_| {
                let mut ask = |question| {
                    let (reply, replied) = channel();
                    drop(sender.send(Message::Question(question, reply)));
                    replied.recv().map_err(|_| Error::Cancelled)
                };
                drop(sender.send(Message::Done(guarded(|| work(control, &mut ask)))));
            });
            loop {
                let served = match receiver.recv_timeout(SIGNAL_INTERVAL) {
                    Ok(Message::Done(result)) => return result,
                    Ok(Message::Question(question, reply)) => {
                        Python::attach(|py| answer(py, question))
                            .map(|found| drop(reply.send(found)))
                    }
                    Err(RecvTimeoutError::Disconnected) => {
                        Err(PyRuntimeError::new_err("the engine stopped"))
                    }
                    Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals()),
                };
                served.inspect_err(|_| stop.store(true, Relaxed))?;
            }
        })
    })
}
