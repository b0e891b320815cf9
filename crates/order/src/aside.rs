//! faer's orderings take no callback and can run for seconds. So a long one runs on its own thread, while
//! the caller goes on reporting to the hook and can be cancelled.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use arbdet_core::{Control, Error, Result};

/// An ordering of fewer entries takes under a tenth of a second, unless they are very unlucky.
const LEAST_ENTRIES: usize = 1 << 16;
const BETWEEN_REPORTS: Duration = Duration::from_millis(50);

/// The result of `work` on a pattern of so many `entries`. Long work is done on a thread of its own
/// while this one waits, so no more cores are used. If the hook stops the wait, that thread runs to its
/// end, and its result is dropped.
///
/// # Errors
/// Those of `work`, or if `control` cancels.
pub fn aside<T: Send + 'static>(
    entries: usize,
    control: &Control,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    if entries < LEAST_ENTRIES || !control.has_hook() {
        return work();
    }
    let (sender, receiver) = channel();
    let thread = std::thread::Builder::new().spawn(move || drop(sender.send(work())));
    let thread = thread.map_err(failed)?;
    loop {
        control.report("ordering", 0, None)?;
        match receiver.recv_timeout(BETWEEN_REPORTS) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                std::panic::resume_unwind(thread.join().expect_err("it sent no result"))
            }
        }
    }
}

/// The error for an ordering that faer could not find.
pub fn failed(why: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("the digraph could not be ordered: {why}"))
}
