//! Formatting the arborescences of a long listing on every thread.

use std::ops::ControlFlow;

use arbdet_chart::Tree;
use rayon::prelude::*;

use crate::json::Destination;

/// About as many arcs as make a task, whose text then stays in cache.
const ARCS_IN_A_TASK: usize = 4096;
const TASKS_FOR_A_THREAD: usize = 4;

/// How arborescences become text.
pub trait Format: Sync {
    type Text: Send;

    /// Sees each arborescence in turn, before it is formatted.
    fn prepare(&mut self, tree: &Tree);
    fn text(&self, tree: &Tree) -> Self::Text;
}

/// Gives `write` the text of each tree that `produce` gives to its sink, in order. Batches start
/// with one tree and grow, so that a slow listing is not held back for long.
pub fn format<F: Format, R>(
    mut format: F,
    produce: impl FnOnce(Destination<'_, Tree>) -> R,
    write: Destination<'_, F::Text>,
) -> R {
    let in_a_task = |tree: &Tree| ARCS_IN_A_TASK.div_ceil(tree.arborescence.arcs().len() + 8);
    let mut flush = |batch: &mut Vec<Tree>, format: &F| {
        let least = batch.first().map_or(1, in_a_task);
        let texts: Vec<_> = match rayon::current_num_threads() {
            1 => batch.drain(..).map(|tree| format.text(&tree)).collect(),
            _ => batch.par_drain(..).with_min_len(least).map(|tree| format.text(&tree)).collect(),
        };
        texts.into_iter().try_for_each(&mut *write)
    };
    let (mut batch, mut size) = (Vec::new(), 1);
    let result = produce(&mut |tree| {
        let most = in_a_task(&tree) * TASKS_FOR_A_THREAD * rayon::current_num_threads();
        format.prepare(&tree);
        batch.push(tree);
        if batch.len() < size {
            return ControlFlow::Continue(());
        }
        size = most.min(size + size.div_ceil(8));
        flush(&mut batch, &format)
    });
    // `write` breaks only when the output has failed, which its owner knows.
    let _ = flush(&mut batch, &format);
    result
}
