//! The memory budget, progress reports and cancelling of a long computation.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::{Error, Result};

/// How far a long computation has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, such as `"ranking"`. One call may go through several tasks.
    pub task: &'static str,
    /// The work done, in the task's own unit.
    pub done: u64,
    /// The whole work, if it is known.
    pub total: Option<u64>,
}

type Hook = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

/// A memory budget, and a hook that sees progress and can cancel.
///
/// Threads are not set here: every engine runs in the caller's rayon pool.
#[derive(Clone)]
pub struct Control {
    memory: u64,
    /// The part of the budget that the call has in use already.
    held: u64,
    /// Whether the caller has set the budget.
    is_set: bool,
    hook: Option<Arc<Hook>>,
}

impl Default for Control {
    fn default() -> Self {
        Self::new()
    }
}

impl Control {
    /// A budget of 2 GiB and no hook.
    pub const fn new() -> Self {
        Self { memory: 2 << 30, held: 0, is_set: false, hook: None }
    }

    /// Sets the bytes that a whole call may use on all its threads, apart from the caller's own input.
    ///
    /// The default budget limits only what can outgrow the input: factors, queues and results. One that
    /// is set here also covers copies of the input and tables of its size.
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Self {
        (self.memory, self.held, self.is_set) = (bytes, 0, true);
        self
    }

    /// Sets a hook, which is called often and from any thread of the pool.
    ///
    /// When it returns `Break`, a call with a partial result returns that, marked as partial, and
    /// any other returns [`Error::Cancelled`].
    #[must_use]
    pub fn hook(
        mut self,
        hook: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.hook = Some(Arc::new(hook));
        self
    }

    /// The same control for work that is done while `bytes` more of its budget are in use, such as by
    /// an input that was converted for the call.
    #[must_use]
    pub fn holding(&self, bytes: f64) -> Self {
        Self { held: self.held.saturating_add(bytes as u64), ..self.clone() }
    }

    /// The control for the rest of the work, once `task` has taken `bytes` in proportion to the input.
    /// They count only against a budget that was [set](Self::memory), and only over 4 MiB, so that
    /// even a tiny budget gives a partial result.
    ///
    /// # Errors
    /// [`Error::OverMemoryBudget`] if they count, and do not fit.
    pub fn reserving(&self, task: &'static str, bytes: f64) -> Result<Self> {
        const ALWAYS_GRANTED: f64 = (4 << 20) as f64;
        if !self.is_set || bytes <= ALWAYS_GRANTED {
            return Ok(self.clone());
        }
        self.check_memory(task, bytes).map(|()| self.holding(bytes))
    }

    /// The memory budget in bytes, less what is [held](Self::holding).
    pub fn memory_budget(&self) -> u64 {
        self.memory.saturating_sub(self.held)
    }

    /// Whether anyone hears of progress, and so might cancel.
    #[doc(hidden)]
    pub fn has_hook(&self) -> bool {
        self.hook.is_some()
    }

    /// Tells the hook of progress.
    ///
    /// # Errors
    /// [`Error::Cancelled`] if the hook asks to stop.
    pub fn report(&self, task: &'static str, done: u64, total: Option<u64>) -> Result<()> {
        match &self.hook {
            Some(hook) if hook(Progress { task, done, total }).is_break() => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }

    /// [Reports](Self::report) at every 65,536th item of a loop, for items that take nanoseconds.
    ///
    /// # Errors
    /// As [`Self::report`].
    #[doc(hidden)]
    #[inline]
    pub fn heed(&self, task: &'static str, item: usize) -> Result<()> {
        if item as u16 == u16::MAX { self.report(task, item as u64, None) } else { Ok(()) }
    }

    /// Checks a need against the budget, before allocating.
    ///
    /// # Errors
    /// [`Error::OverMemoryBudget`] if `bytes` is more.
    pub fn check_memory(&self, task: &'static str, bytes: f64) -> Result<()> {
        if bytes > self.memory_budget() as f64 {
            return Err(Error::OverMemoryBudget {
                task,
                needed: (bytes.ceil() as u64).saturating_add(self.held),
                budget: self.memory,
            });
        }
        Ok(())
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Control").field("memory", &self.memory).finish_non_exhaustive()
    }
}
