//! Dividing work among threads. No result of the sweep depends on how it is divided.

use arbdet_core::engine::parallel::{divided, section, task, threads};
use rayon::prelude::*;

/// Fewer items than this are not worth waking a thread for.
const LEAST_SHARED: usize = 8192;
/// A task has at least this many.
const LEAST_ITEMS: usize = 1024;
const TASKS_TO_A_THREAD: usize = 4;

/// How many tasks to make of this many items.
pub(super) fn task_count(items: usize) -> usize {
    if items < LEAST_SHARED {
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

/// Divides items into runs of about equal `size`, for this many tasks.
pub(super) fn even_groups<T>(
    items: &mut [T],
    tasks: usize,
    size: impl Fn(&T) -> usize,
) -> impl Iterator<Item = &mut [T]> {
    let (share, mut so_far) = (items.iter().map(&size).sum::<usize>() / tasks, 0);
    items.split_inclusive_mut(move |item| {
        so_far += size(item);
        so_far > share && std::mem::take(&mut so_far) > 0
    })
}

/// What `work` makes of each task, in their order.
pub(super) fn mapped<T: Send, R: Send>(
    tasks: impl Iterator<Item = T>,
    work: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    let tasks: Vec<T> = tasks.collect();
    let mut results = Vec::from_iter(tasks.iter().map(|_| None));
    each(tasks.into_iter().zip(&mut results), |(own, result)| *result = Some(work(own)));
    results.into_iter().flatten().collect()
}

/// Adds blank items. Many are added in parallel, since the first touch of new memory is slow.
pub(super) fn extend_blank<T: Copy + Default + Send + Sync>(items: &mut Vec<T>, more: usize) {
    if items.capacity() < items.len() + more {
        let room = more.max(items.len() / 4);
        match task_count(items.len()) {
            1 => items.reserve_exact(room),
            tasks => {
                let old = std::mem::replace(items, Vec::with_capacity(items.len() + room));
                divided(tasks, || items.par_extend(old.par_iter().copied()));
            }
        }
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
