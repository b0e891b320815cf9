//! Detecting root arcs that rounding has swallowed: column or row sums no larger than the last digits of
//! the entries, on which the determinant depends.

use crate::Digraph;
use crate::derive::with_entries_changed;
use crate::digraph::span;
use crate::matrix::{column, has_rounded_entries};
use crate::rounding::ROUNDOFF;

/// The largest sum of `terms` entries, relative to the diagonal one, that rounding can account for:
/// two units in the last place, and the usual growth of the error of a sum.
fn noise(terms: usize) -> f64 {
    (2.0 + (terms as f64).sqrt()) * 2.0 * ROUNDOFF
}

/// A vertex that the root reaches only through root arcs no larger than the rounding of their
/// matrix columns.
pub fn swallowed_root_arc(graph: &Digraph) -> Option<usize> {
    let diagonal = &graph.diagonal.as_ref()?.values;
    let is_real =
        |v: usize, weight: f64| weight.abs() > noise(span(graph, v).len()) * diagonal[v].abs();
    graph.unreachable_through(is_real).filter(|_| graph.unreachable_vertex().is_none())
}

/// The same for the transposed matrix, such as a generator that is stored by rows.
pub fn swallowed_row_sum(graph: &Digraph) -> Option<usize> {
    let diagonal = &graph.diagonal.as_ref()?.values;
    // A matrix whose columns suit it is judged by them.
    if graph.weights.values.iter().all(|&weight| weight > 0.0) {
        return None;
    }
    let mut sums = vec![(0.0, 0); diagonal.len()];
    for j in 0..diagonal.len() {
        column(graph, j, |i, x| sums[i] = (sums[i].0 + x, sums[i].1 + 1));
    }
    // These sums are themselves rounded, so only a row that is clearly beyond noise is ruled out.
    let may_be_noise = |(&(sum, terms), own): (&(f64, usize), &f64)| {
        sum.abs() <= (noise(terms) + 2.0 * terms as f64 * ROUNDOFF) * own.abs()
    };
    if !sums.iter().zip(diagonal).any(may_be_noise) || !has_rounded_entries(graph) {
        return None;
    }
    swallowed_root_arc(&with_entries_changed(graph, |i, j, x| (j, i, x))?)
}
