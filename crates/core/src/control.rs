//! The caller's hold on a long computation.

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
        Self { memory: 2 << 30, hook: None }
    }

    /// Sets the bytes that a method may use, apart from its input.
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Self {
        self.memory = bytes;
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

    /// The memory budget in bytes.
    pub fn memory_budget(&self) -> u64 {
        self.memory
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

    /// Checks a need against the budget, before allocating.
    ///
    /// # Errors
    /// [`Error::OverMemoryBudget`] if `bytes` is more.
    pub fn check_memory(&self, task: &'static str, bytes: f64) -> Result<()> {
        if bytes > self.memory as f64 {
            return Err(Error::OverMemoryBudget {
                task,
                needed: bytes.ceil() as u64,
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
