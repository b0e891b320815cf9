//! Formatting the arborescences of a long listing on every thread.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, TryRecvError, sync_channel};

use arbdet_chart::Tree;
use rayon::Yield;

use crate::json::Destination;

/// About as many arcs as make a batch, whose text then stays in cache.
const ARCS_IN_A_BATCH: usize = 8192;
/// A tree's other keys take about as long as this many arcs.
const ARCS_FOR_KEYS: usize = 32;
const BATCHES_FOR_A_THREAD: usize = 3;

/// How arborescences become text.
pub trait Wording: Sync {
    type Text: Send;

    /// Sees the first arborescence before any is formatted.
    fn begin(&self, _first: &Tree) {}
    fn text(&self, tree: &Tree) -> Self::Text;
}

/// Gives `write` the text of each tree that `produce` gives to its sink, in order. Other threads
/// format batches while this one goes on producing. Batches start with one tree and grow.
pub fn format<F: Wording, R>(
    format: F,
    produce: impl FnOnce(Destination<'_, Tree>) -> R,
    write: Destination<'_, F::Text>,
) -> R {
    let (format, threads) = (&format, rayon::current_num_threads());
    let (mut batch, mut count) = (Vec::new(), 0);
    let mut under_way: VecDeque<Receiver<Vec<F::Text>>> = VecDeque::new();
    rayon::in_place_scope_fifo(|scope| {
        let result = produce(&mut |tree| {
            if count == 0 {
                format.begin(&tree);
            }
            count += 1;
            if threads == 1 {
                return write(format.text(&tree));
            }
            let most = ARCS_IN_A_BATCH / (tree.arborescence.arcs().len() + ARCS_FOR_KEYS);
            batch.push(tree);
            if batch.len() < most.min(count / 64) {
                return ControlFlow::Continue(());
            }
            let (trees, (sender, receiver)) = (std::mem::take(&mut batch), sync_channel(1));
            // Nobody waits for a text once the output has failed.
            scope.spawn_fifo(move |_| {
                drop(sender.send(trees.iter().map(|tree| format.text(tree)).collect()));
            });
            under_way.push_back(receiver);
            let due = under_way.len().saturating_sub(BATCHES_FOR_A_THREAD * threads);
            under_way.drain(..due).flat_map(wait_for).try_for_each(&mut *write)
        });
        let last = batch.iter().map(|tree| format.text(tree));
        // `write` breaks only when the output has failed, which its owner knows.
        let _ = under_way.drain(..).flat_map(wait_for).chain(last).try_for_each(write);
        result
    })
}

/// Takes on the pool's work until the texts come. If their task has panicked, its scope says so.
fn wait_for<T>(texts: Receiver<Vec<T>>) -> Vec<T> {
    loop {
        match texts.try_recv() {
            Err(TryRecvError::Empty) if rayon::yield_now() == Some(Yield::Executed) => {}
            Err(_) => return texts.recv().unwrap_or_default(),
            Ok(texts) => return texts,
        }
    }
}
