//! Running the engines without the GIL, while Ctrl-C is watched for.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use arbdet::{Control, Error};
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

pyo3::import_exception!(numpy.linalg, LinAlgError);

/// The number of threads that was asked for, and the pool with the process that made it: a forked
/// child has none of its parent's threads, and makes its own.
type Threads = (usize, Option<(u32, Arc<ThreadPool>)>);
static THREADS: Mutex<Threads> = Mutex::new((0, None));

#[pyfunction]
pub fn set_threads(count: usize) {
    let mut threads = THREADS.lock().unwrap_or_else(PoisonError::into_inner);
    threads.0 = count;
    threads.1.take_if(|(process, _)| *process == std::process::id());
}

fn pool() -> PyResult<Arc<ThreadPool>> {
    let mut threads = THREADS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) =
        threads.1.as_ref().filter(|(process, _)| *process == std::process::id())
    {
        return Ok(Arc::clone(pool));
    }
    let pool = ThreadPoolBuilder::new().num_threads(threads.0).build();
    let pool = Arc::new(pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?);
    // A parent's pool cannot be shut down from here.
    std::mem::forget(threads.1.replace((std::process::id(), Arc::clone(&pool))));
    Ok(pool)
}

pub fn raise(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::OverMemoryBudget { .. } => {
            PyMemoryError::new_err(message + "; raise it with memory=")
        }
        Error::TooManyArborescences { .. } => {
            PyValueError::new_err(message + "; raise it with max_arborescences=")
        }
        Error::Singular(_) => LinAlgError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// Does `work` in the pool. Work that is `brief` takes microseconds on one thread, and is done here.
pub fn run<T: Send>(
    py: Python<'_>,
    brief: bool,
    memory: Option<u64>,
    work: impl FnOnce(Control) -> arbdet::Result<T> + Send,
) -> PyResult<T> {
    let control = memory.map_or(Control::new(), |bytes| Control::new().memory(bytes));
    if brief {
        return work(control).map_err(raise);
    }
    let (pool, stop) = (pool()?, Arc::new(AtomicBool::new(false)));
    let stopped = Arc::clone(&stop);
    let control = control.hook(move |_| {
        if stopped.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    py.detach(|| {
        let (sender, receiver) = channel();
        pool.in_place_scope(|scope| {
            // Nobody waits for the result after an interrupt.
            scope.spawn(move |_| drop(sender.send(work(control))));
            loop {
                match receiver.recv_timeout(Duration::from_millis(40)) {
                    Ok(result) => return result.map_err(raise),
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
