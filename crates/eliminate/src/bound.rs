//! The proven bound on the rounding of an elimination.

use arbdet_core::Digraph;
use arbdet_core::engine::rounding::{LogError, weight_error};
use arbdet_order::Plan;

/// A bound on the logarithm of the error of [`total_weight`](crate::total_weight), from the input as
/// written (lemma 4). Real errors are far smaller: about √n units of roundoff.
///
/// An arborescence has one arc in each column, so changing the arcs of c columns by r roundings
/// changes the total by at most c·r. A pivot changes each column that remains in its front by
///
/// r ≤ (additions in earlier fronts) + (additions in this one) + `OTHER_ROUNDINGS`.
pub fn log_error(plan: &Plan, graph: &Digraph) -> LogError {
    // Adding the vertex's own arcs, the pivot's reciprocal, the multiplier, its product with an
    // arc, and the product of the pivots.
    const OTHER_ROUNDINGS: usize = 5;
    let mut earlier_additions = vec![0; plan.places.len()];
    // Each arc may be added to a parallel one.
    let mut roundings = graph.arc_count() as f64;
    for front in plan.fronts.iter() {
        for (k, place) in front.pivots.clone().enumerate() {
            let each = earlier_additions[place] + front.size() + OTHER_ROUNDINGS;
            roundings += (front.size() - k) as f64 * each as f64;
        }
        for &place in &front.boundary {
            earlier_additions[place as usize] += front.pivots.len() + 1;
        }
    }
    LogError::roundings(roundings) + weight_error(graph)
}
