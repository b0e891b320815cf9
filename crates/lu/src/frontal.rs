//! A digraph's matrix through the [multifrontal kernel](crate::fronts), as it is or with a matching.

use arbdet_core::engine::attempt::{Estimate, OUT_OF_RANGE, Reason, Tried};
use arbdet_core::engine::matrix::{column, permutation_sign, with_entries_changed};
use arbdet_core::engine::rounding::{ROUNDOFF, entry_error};
use arbdet_core::{Control, Digraph};
use arbdet_order::Plan;

use crate::arranged::Arranged;
use crate::factored::Kept;
use crate::fronts::{self, PlacedEntry};
use crate::kept_fronts::KeptFronts;
use crate::{Keep, Lu, Matching, Scaling};

/// The bytes for an entry of the factors, with room for the inverse on a few fronts.
const BYTES_PER_KEPT_ENTRY: f64 = 16.0;

pub(crate) fn as_given<'g>(
    graph: &'g Digraph,
    plan: &Plan,
    keep: Keep,
    control: &Control,
) -> Tried<Lu<'g>> {
    let n = graph.vertex_count();
    if keep == Keep::Factors && plan.components.is_some() {
        // Those fronts leave out the entries between components, which a solve needs.
        return as_given(graph, &Plan::undivided(graph, control)?, keep, control);
    }
    let kept_bytes = if keep == Keep::Factors { BYTES_PER_KEPT_ENTRY * plan.fill() } else { 0.0 };
    let entry_bytes = (2 * size_of::<PlacedEntry<f64>>() * (graph.arc_count() + n)) as f64;
    let control = &control.holding(entry_bytes + kept_bytes);
    fronts::check_memory::<f64>(&plan.fronts, control)?;
    let scaling = Scaling::equilibrating(graph)?;
    let mut entries = Vec::with_capacity(graph.arc_count() + n);
    for j in 0..n {
        column(graph, j, |i, x| {
            if plan.is_inner(i, j) {
                entries.push((plan.places[i], plan.places[j], scaling.apply(i, j, x)));
            }
        });
    }
    let found = fronts::factor(plan, entries, keep, control)?;
    let error = found.error * (ROUNDOFF + entry_error(graph));
    let det = Estimate { value: scaling.undo(found.det.value()), error };
    let kept = (keep == Keep::Factors).then(|| {
        (
            Arranged::at_places(graph, scaling, &plan.places),
            Kept::Fronts(Box::new(KeptFronts::new(found.kept, plan))),
        )
    });
    Ok(Lu { det, kept })
}

/// With each matched entry moved to the diagonal, unless that takes over `most_work` multiplications.
pub(crate) fn matched<'g>(
    graph: &'g Digraph,
    Matching { row_of, scaling }: &Matching,
    most_work: f64,
    keep: Keep,
    control: &Control,
) -> Tried<Lu<'g>> {
    /// For the matching and the new digraph.
    const BYTES_PER_ENTRY: usize = 80;
    control.check_memory(
        "LU",
        (BYTES_PER_ENTRY * (graph.arc_count() + graph.vertex_count())) as f64,
    )?;
    // The new digraph would have no trace of what underflows, so no estimate could allow for it.
    if entry_error(graph) > 0.0 || scaling.loses_entries(graph) {
        return Err(OUT_OF_RANGE);
    }
    let mut new_row = vec![0; row_of.len()];
    row_of.iter().enumerate().for_each(|(j, &i)| new_row[i as usize] = j);
    let move_entry = |i: usize, j, x: arbdet_core::Number| {
        (new_row[i], j, scaling.apply(i, j, x.to_f64()).into())
    };
    let moved = with_entries_changed(graph, move_entry).ok_or(OUT_OF_RANGE)?;
    let plan = Plan::new(&moved, control)?;
    if plan.work() > most_work {
        return Err(Reason::TooSlow.into());
    }
    let Lu { det, kept } = as_given(&moved, &plan, keep, control)?;
    let kept = kept.map(|(matrix, factors)| (matrix.before(graph, &new_row, scaling), factors));
    let value = scaling.undo(det.value) * permutation_sign(new_row);
    Ok(Lu { det: Estimate { value, ..det }, kept })
}
