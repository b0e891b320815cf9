//! Counting the arborescences that all threads have visited, and stopping them.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use arbdet_core::Control;

/// Progress over all threads.
pub(crate) struct Meter<'a> {
    control: &'a Control,
    total: u64,
    done: AtomicU64,
    stopped: AtomicBool,
}

impl<'a> Meter<'a> {
    pub(crate) fn new(control: &'a Control, total: u64) -> Self {
        Self { control, total, done: AtomicU64::new(0), stopped: AtomicBool::new(false) }
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    pub(crate) fn add(&self, count: u64) -> ControlFlow<()> {
        let done = self.done.fetch_add(count, Relaxed) + count;
        if self.stopped.load(Relaxed)
            || self.control.report("enumerating", done, Some(self.total)).is_err()
        {
            self.stopped.store(true, Relaxed);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }
}
