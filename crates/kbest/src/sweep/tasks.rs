//! Dividing work among threads. No result of the sweep depends on how it is divided.

use arbdet_core::engine::parallel::{section, task, threads};
use rayon::prelude::*;

/// A task has at least this many items, which take about as long as waking a thread does.
const LEAST_ITEMS: usize = 4096;
const TASKS_TO_A_THREAD: usize = 4;

/// How many tasks to make of this many items.
pub(super) fn task_count(items: usize) -> usize {
    if items < 2 * LEAST_ITEMS {
        return 1;
    }
    match threads() {
        1 => 1,
        threads => (items / LEAST_ITEMS).min(TASKS_TO_A_THREAD * threads),
    }
}

/// Does `work` on each task: here if there is only one, and otherwise in the pool.
pub(super) fn each<T: Send>(mut tasks: impl Iterator<Item = T>, work: impl Fn(T) + Sync + Send) {
    let Some(first) = tasks.next() else { return };
    match tasks.next() {
        None => work(first),
        Some(second) => {
            let tasks: Vec<T> = [first, second].into_iter().chain(tasks).collect();
            section(|| tasks.into_par_iter().with_max_len(1).for_each(|own| task(|| work(own))));
        }
    }
}
