//! Simple ways to share work among threads, each with its [marks](crate::parallel). Small work stays on the caller's
//! thread, and no result depends on the number of threads.

use rayon::prelude::*;

use crate::digraph::{Digraph, span};
use crate::parallel::{divided, section, task, threads};

/// A pass over memory gives each task about this many items.
const ITEMS_OF_A_TASK: usize = 1 << 14;

fn is_shared(items: usize) -> bool {
    items >= 4 * ITEMS_OF_A_TASK && threads() > 1
}

/// Does two large things side by side.
pub fn both<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    match threads() > 1 {
        true => section(|| rayon::join(|| task(first), || task(second))),
        false => (first(), second()),
    }
}

/// The `item` for each index under `count`. Each reads about `length` numbers.
pub fn mapped<T: Send>(
    count: usize,
    length: usize,
    item: impl Fn(usize) -> T + Sync + Send,
) -> Vec<T> {
    if !is_shared(count * length) {
        return (0..count).map(item).collect();
    }
    let least = ITEMS_OF_A_TASK.div_ceil(length);
    divided(count / least, || (0..count).into_par_iter().with_min_len(least).map(item).collect())
}

/// Gives `work` each column of `length` items, with its index.
pub fn each_column<T: Send>(items: &mut [T], length: usize, work: impl Fn(usize, &mut [T]) + Sync) {
    if !is_shared(items.len()) {
        return items.chunks_mut(length).enumerate().for_each(|(j, column)| work(j, column));
    }
    let least = ITEMS_OF_A_TASK.div_ceil(length);
    divided(items.len() / (least * length), || {
        let columns = items.par_chunks_mut(length).with_min_len(least).enumerate();
        columns.for_each(|(j, column)| work(j, column));
    });
}

/// Gives `work` each vertex, with the `items` of the arcs into it.
pub fn each_target<T: Send>(
    graph: &Digraph,
    items: &mut [T],
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    let (n, arcs) = (graph.vertex_count(), items.len());
    if !is_shared(arcs) {
        return (0..n).for_each(|v| work(v, &mut items[span(graph, v)]));
    }
    let mut rest = items;
    let split = |v| rest.split_off_mut(..span(graph, v).len()).expect("an item for each arc");
    let (parts, least) = (Vec::from_iter((0..n).map(split)), (n * ITEMS_OF_A_TASK).div_ceil(arcs));
    divided(n / least, || {
        parts.into_par_iter().with_min_len(least).enumerate().for_each(|(v, own)| work(v, own));
    });
}
