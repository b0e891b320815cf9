//! Dividing work among threads. No result of the sweep depends on how it is divided.

use arbdet_core::engine::parallel::{divided, section, task, threads};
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

/// Adds blank items. Many are added in parallel, since the first touch of new memory is slow.
pub(super) fn extend_blank<T: Clone + Default + Send>(items: &mut Vec<T>, more: usize) {
    if items.capacity() < items.len() + more {
        items.reserve_exact(more.max(items.len() / 4));
    }
    match task_count(more) {
        1 => items.resize(items.len() + more, T::default()),
        tasks => divided(tasks, || items.par_extend(rayon::iter::repeat_n(T::default(), more))),
    }
}

/// The lists end to end, with no room to spare.
pub(super) fn joined<T: Copy + Default + Send + Sync>(mut lists: Vec<Vec<T>>) -> Vec<T> {
    if let [only] = &mut lists[..] {
        only.shrink_to_fit();
        return std::mem::take(only);
    }
    let mut all = Vec::new();
    extend_blank(&mut all, lists.iter().map(Vec::len).sum());
    let mut rest = &mut all[..];
    let places = lists.into_iter().map(|list| (rest.split_off_mut(..list.len()), list));
    each(places, |(place, list)| place.unwrap_or_default().copy_from_slice(&list));
    all
}
