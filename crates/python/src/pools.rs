//! A pool of threads for each call that is running.
//!
//! In a shared pool, a small call could wait for every piece of another thread's long one.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The most pools that are kept for later calls.
const MOST_IDLE: usize = 4;

struct Pools {
    /// The number of threads that was asked for; 0 is one for each core.
    threads: usize,
    /// The process that made the pools. A forked child has none of its parent's threads.
    process: u32,
    idle: Vec<ThreadPool>,
}

/// Only a holder of the GIL takes this lock, so no fork can find it taken.
fn pools() -> MutexGuard<'static, Pools> {
    static POOLS: Mutex<Pools> = Mutex::new(Pools { threads: 0, process: 0, idle: Vec::new() });
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if pools.process != std::process::id() {
        pools.process = std::process::id();
        // A parent's pools cannot be shut down from here.
        std::mem::forget(std::mem::take(&mut pools.idle));
    }
    pools
}

#[pyfunction]
pub fn set_threads(count: usize) {
    let mut pools = pools();
    pools.threads = count;
    pools.idle.clear();
}

/// Makes rayon's global pool unusable in this module, which has its own copy of rayon. A forked child
/// would inherit that pool without its threads, and wait for them for ever.
pub fn forbid_the_global_pool() {
    let refuse = |_| Err(std::io::ErrorKind::Unsupported.into());
    // Failing is its purpose: rayon tries to start that pool only once.
    let _ = ThreadPoolBuilder::new().num_threads(1).spawn_handler(refuse).build_global();
}

/// Makes the calling thread a pool by itself, so that parallel work which reaches it is done in place.
/// That takes a few kilobytes for each of Python's threads, which rayon never gives back.
pub fn work_in_place() {
    if rayon::current_thread_index().is_none() {
        std::mem::forget(ThreadPoolBuilder::new().num_threads(1).use_current_thread().build());
    }
}

/// The sole use of a pool, which goes back among the idle ones afterwards.
pub struct Lease {
    pool: Option<ThreadPool>,
    threads: usize,
}

impl Lease {
    pub fn take() -> PyResult<Self> {
        let mut pools = pools();
        let threads = pools.threads;
        let pool = pools
            .idle
            .pop()
            .map_or_else(|| ThreadPoolBuilder::new().num_threads(threads).build(), Ok);
        Ok(Self {
            pool: Some(pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))?),
            threads,
        })
    }

    pub fn pool(&self) -> &ThreadPool {
        self.pool.as_ref().expect("the pool is held until the lease is dropped")
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let mut pools = pools();
        if pools.threads == self.threads && pools.idle.len() < MOST_IDLE {
            pools.idle.extend(self.pool.take());
        }
    }
}
