//! A digraph read back as its matrix.

use dashu_ratio::RBig;

use crate::digraph::span;
use crate::rounding::{LogError, ROUNDOFF};
use crate::{Digraph, Number};

impl Digraph {
    /// The dense matrix of this digraph. An entry too large for a double is infinite.
    pub fn to_matrix(&self) -> faer::Mat<f64> {
        let mut matrix = faer::Mat::zeros(self.vertex_count(), self.vertex_count());
        for j in 0..self.vertex_count() {
            column(self, j, |i, x| matrix[(i, j)] = x);
        }
        matrix
    }

    /// The matrix's non-zero entries as `(row, column, value)`, column by column.
    pub fn to_triplets(&self) -> Vec<(usize, usize, f64)> {
        let mut triplets = Vec::with_capacity(self.arc_count());
        for j in 0..self.vertex_count() {
            column(self, j, |i, x| triplets.push((i, j, x)));
        }
        triplets
    }
}

/// Gives `visit` the non-zero entries `(row, value)` of a column, from the top.
#[inline]
pub fn column(graph: &Digraph, j: usize, mut visit: impl FnMut(usize, f64)) {
    let (sources, weights) =
        (&graph.sources[span(graph, j)], &graph.weights.values[span(graph, j)]);
    let diagonal = match &graph.diagonal {
        Some(diagonal) => diagonal.values[j],
        None => graph.weights.rounded_sum(span(graph, j)),
    };
    let above = sources.partition_point(|&i| (i as usize) < j);
    let inner = sources.partition_point(|&i| (i as usize) < graph.vertex_count());
    for (part, arcs) in [0..above, above..inner].into_iter().enumerate() {
        if part == 1 && diagonal != 0.0 {
            visit(j, diagonal);
        }
        let (rows, own) = (&sources[arcs.clone()], &weights[arcs.clone()]);
        if rows.iter().zip(rows.iter().skip(1)).fold(true, |distinct, (a, b)| distinct & (a != b)) {
            rows.iter().zip(own).for_each(|(&i, weight)| visit(i as usize, -weight));
            continue;
        }
        let mut first = arcs.start;
        for parallel in sources[arcs].chunk_by(|a, b| a == b) {
            let sum = match &weights[first..first + parallel.len()] {
                [weight] => *weight,
                several => {
                    let start = span(graph, j).start + first;
                    graph.weights.rounded_sum(start..start + several.len())
                }
            };
            if sum != 0.0 {
                visit(parallel[0] as usize, -sum);
            }
            first += parallel.len();
        }
    }
}

/// Gives `visit` the diagonal entry of a column and then its other non-zero entries, as they were
/// written. `None` if some entry is outside the range of a double.
pub fn written_column(
    graph: &Digraph,
    j: usize,
    mut visit: impl FnMut(usize, Number),
) -> Option<()> {
    let arcs = span(graph, j);
    match &graph.diagonal {
        Some(diagonal) => visit(j, diagonal.get(j)),
        None => visit(j, graph.weights.sum(arcs.clone())?),
    }
    let mut first = arcs.start;
    for parallel in graph.sources[arcs].chunk_by(|a, b| a == b) {
        let i = parallel[0] as usize;
        if i < graph.vertex_count() {
            let sum = graph.weights.sum(first..first + parallel.len())?;
            if sum.value != 0.0 {
                visit(i, -sum);
            }
        }
        first += parallel.len();
    }
    Some(())
}

/// Whether every weight is an integer, and so the determinant is one.
pub fn has_whole_weights(graph: &Digraph) -> bool {
    let diagonal = graph.diagonal.iter().flat_map(|diagonal| diagonal.iter());
    graph.weights.iter().chain(diagonal).all(|number| number.is_whole())
}

/// Whether some entry is probably the rounded result of a computation, so that its last digits
/// mean nothing.
pub fn has_rounded_entries(graph: &Digraph) -> bool {
    inputs(graph).any(|number| number.looks_rounded())
}

/// Whether some such entry was given in floating point, and not written as a decimal.
pub fn has_rounded_doubles(graph: &Digraph) -> bool {
    inputs(graph).any(|number| number.is_rounded_double())
}

/// The numbers that were given.
fn inputs(graph: &Digraph) -> impl Iterator<Item = Number> + '_ {
    // A matrix's root arcs are sums that were formed here, and no input.
    let is_input = move |arc: usize| {
        graph.diagonal.is_none() || graph.sources[arc] as usize != graph.vertex_count()
    };
    let weights = (0..graph.arc_count()).filter(move |&arc| is_input(arc));
    let diagonal = graph.diagonal.iter().flat_map(|diagonal| diagonal.iter());
    weights.map(|arc| graph.weights.get(arc)).chain(diagonal)
}

/// The non-zero entries `(row, value)` of a column, exactly as they were written.
pub fn exact_column(graph: &Digraph, j: usize) -> Vec<(usize, RBig)> {
    let mut entries: Vec<(usize, RBig)> = Vec::with_capacity(span(graph, j).len() + 1);
    let mut diagonal =
        graph.diagonal.as_ref().map_or(RBig::ZERO, |diagonal| diagonal.get(j).exact());
    for arc in span(graph, j) {
        let (i, weight) = (graph.sources[arc] as usize, graph.weights.get(arc).exact());
        if graph.diagonal.is_none() {
            diagonal += &weight;
        }
        match entries.last_mut() {
            Some((last, entry)) if *last == i => *entry -= weight,
            _ if i < graph.vertex_count() => entries.push((i, -weight)),
            _ => {}
        }
    }
    entries.push((j, diagonal));
    entries.retain(|(_, entry)| !entry.is_zero());
    entries
}

/// How far the matrix's entries lie below and above the diagonal.
pub fn half_widths(graph: &Digraph) -> (usize, usize) {
    let n = graph.vertex_count();
    (0..n).fold((0, 0), |(below, above), j| {
        let sources = graph.sources[span(graph, j)].iter().map(|&i| i as usize);
        let mut rows = sources.filter(|&i| i < n);
        let first = rows.next().unwrap_or(j);
        let last = rows.next_back().unwrap_or(first);
        (below.max(last.saturating_sub(j)), above.max(j.saturating_sub(first)))
    })
}

/// A bound on the change in any arborescence's weight from storing its arcs as doubles (lemma 2).
pub fn weight_error(graph: &Digraph) -> LogError {
    // A weight is a rounded number, a sum to within one unit in its last place (two roundings), or
    // the rounded product of two rounded numbers (three).
    const ROUNDINGS_PER_WEIGHT: f64 = 3.0;
    let normal = ROUNDINGS_PER_WEIGHT * graph.vertex_count() as f64;
    LogError::roundings(normal + subnormal_error(graph) / ROUNDOFF)
}

/// The sum of the relative errors of the numbers that are too small for a double to hold all of
/// their leading 53 bits. Each is counted as a whole last place, which is twice its rounding.
pub fn subnormal_error(graph: &Digraph) -> f64 {
    let all = std::iter::once(&graph.weights).chain(&graph.diagonal);
    let is_written = all.clone().any(|numbers| !numbers.tags.is_empty());
    let values = all.filter(|_| is_written).flat_map(|numbers| &numbers.values);
    values.copied().map(lost_to_underflow).sum()
}

fn lost_to_underflow(x: f64) -> f64 {
    if x.is_subnormal() { f64::from_bits(1) / x.abs() } else { 0.0 }
}

/// [`subnormal_error`] for the entries of the matrix. Where arcs of both signs were written, their
/// sum on the diagonal, or that of parallel ones, can be subnormal though none of them is.
pub fn entry_error(graph: &Digraph) -> f64 {
    let mut error = subnormal_error(graph);
    if graph.diagonal.is_none() && !graph.weights.tags.is_empty() {
        let has_both_signs = |&j: &usize| {
            let weights = &graph.weights.values[span(graph, j)];
            weights.iter().any(|&x| x < 0.0) && weights.iter().any(|&x| x > 0.0)
        };
        for j in (0..graph.vertex_count()).filter(has_both_signs) {
            column(graph, j, |_, x| error += lost_to_underflow(x));
        }
    }
    error
}
