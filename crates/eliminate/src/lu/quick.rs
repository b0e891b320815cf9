//! The tries of a sparse matrix in [fronts](super::fronts): as it is, and with a matching on its diagonal.

use arbdet_core::engine::matrix::{column, permutation_sign, with_entries_changed};
use arbdet_core::engine::rounding::entry_error;
use arbdet_core::{Control, Digraph, Extended, Result};

use super::fronts;
use super::matching::{self, Matched, Matching};
use crate::Plan;
use crate::policy::poor_error;

/// A matching and a second plan take about as long as this many multiplications for each entry.
const MATCHING_WORK: f64 = 5000.0;

type Found = Option<(Extended, f64)>;

/// The determinant and a high figure for its relative error, from the better try.
pub(super) fn sparse_det(plan: &Plan<'_>, control: &Control) -> Result<Found> {
    let (graph, n) = (plan.graph, plan.places.len());
    let is_good = |found: &Found| found.is_some_and(|(_, error)| error <= poor_error(n));
    // Rows in another order than the columns leave the diagonal empty, and fill in far more.
    let may_be_shuffled =
        plan.work() > MATCHING_WORK * graph.arc_count() as f64 && 10 * empty_diagonal(graph) > n;
    let first = if may_be_shuffled {
        matched(graph, plan.work(), control)?
    } else {
        fronts::det(plan, control)?
    };
    if is_good(&first) {
        return Ok(first);
    }
    let second = if may_be_shuffled {
        fronts::det(plan, control)?
    } else {
        matched(graph, 3.0 * plan.work(), control)?
    };
    Ok(first.into_iter().chain(second).min_by(|a, b| a.1.total_cmp(&b.1)))
}

fn empty_diagonal(graph: &Digraph) -> usize {
    let mut entries = 0;
    (0..graph.vertex_count()).for_each(|j| column(graph, j, |i, _| entries += usize::from(i == j)));
    graph.vertex_count() - entries
}

/// The try with a matching's order and scaling, unless that takes over `most_work` multiplications.
fn matched(graph: &Digraph, most_work: f64, control: &Control) -> Result<Found> {
    /// For the matching and the new digraph.
    const BYTES_PER_ENTRY: u64 = 80;
    let fits = BYTES_PER_ENTRY * (graph.arc_count() + graph.vertex_count()) as u64
        <= control.memory_budget();
    if !fits || entry_error(graph) > 0.0 {
        return Ok(None);
    }
    let Matched::Found(Matching { row_of, scaling }) = matching::find(graph, control)? else {
        return Ok(None);
    };
    // The new digraph would have no arc for a lost entry, and no estimate could allow for it.
    if scaling.loses_entries(graph) {
        return Ok(None);
    }
    let mut place = vec![0; row_of.len()];
    row_of.iter().enumerate().for_each(|(j, &i)| place[i as usize] = j);
    let moved = with_entries_changed(graph, |i, j, x| {
        (place[i], j, scaling.apply(i, j, x.to_f64()).into())
    });
    let plan = moved.as_ref().map(|moved| Plan::within(moved, control));
    let plan = plan.transpose()?.filter(|plan| plan.work() <= most_work);
    let found = plan.map(|plan| fronts::det(&plan, control)).transpose()?.flatten();
    Ok(found.map(|(value, error)| (scaling.undo(value) * permutation_sign(place), error)))
}
