//! The walk whose loop-erased paths are the routes, with two ends: its goal, and failure.

use arbdet_core::engine::arcs::{sources, span};
use arbdet_core::{Digraph, Extended, Result};
use arbdet_kbest::engine::{CostGraph, Relaxation};

use crate::Weights;
use crate::reach::OutArcs;

/// The digraph with parallel arcs merged, and one more vertex that stands for the old root.
///
/// Meeting the new root is failure. Each vertex has an arc from it, as its last, whose weight is zero
/// until the vertex is [blocked](Self::block).
#[derive(Debug)]
pub(super) struct Chain {
    pub(super) graph: Digraph,
    pub(super) weights: Vec<Extended>,
    /// The vertex at which routes begin, which the walk must reach.
    pub(super) goal: usize,
    /// Whether the walk from each vertex can reach the goal.
    pub(super) can_arrive: Vec<bool>,
}

impl Chain {
    /// `None` if, with `source` joined to the root, there is no arborescence.
    pub(super) fn new(weights: &Weights<'_>, source: Option<usize>) -> Result<Option<Self>> {
        let old = weights.digraph();
        let n = old.vertex_count();
        let goal = source.unwrap_or(n);
        // The source has the one root arc that is allowed.
        let drops_root_arcs = source.is_some() && weights.is_single_root();
        let mut arcs = Vec::with_capacity(old.arc_count() + n + 1);
        let mut values = Vec::with_capacity(arcs.capacity());
        for v in 0..=n {
            for arc in if v == n || v == goal { 0..0 } else { span(old, v) } {
                let (u, weight) = (sources(old)[arc] as usize, weights.values()[arc]);
                match values.last_mut().filter(|_| arcs.last() == Some(&(Some(u), v, 1.0))) {
                    _ if weight.is_zero() || (u == n && drops_root_arcs) => {}
                    Some(parallel) => *parallel += weight,
                    None => {
                        arcs.push((Some(u), v, 1.0));
                        values.push(weight);
                    }
                }
            }
            arcs.push((None, v, 1.0));
            values.push(if v == n || v == goal { Extended::ONE } else { Extended::ZERO });
        }
        let graph = Digraph::from_arcs(n + 1, arcs)?;
        let out = OutArcs::new(&graph, |arc| !values[arc].is_zero());
        let mut can_arrive = vec![false; n + 2];
        out.mark(goal, &mut can_arrive);
        let mut is_reached = can_arrive.clone();
        out.mark(n, &mut is_reached);
        let has_tree = is_reached[..n].iter().all(|&is_reached| is_reached);
        let counts = has_tree && (source.is_some() || weights.has_tree());
        Ok(counts.then_some(Self { graph, weights: values, goal, can_arrive }))
    }

    /// Makes the walk fail at `vertex`.
    pub(super) fn block(&self, vertex: usize, weights: &mut [Extended]) {
        let arcs = span(&self.graph, vertex);
        weights[arcs.clone()].fill(Extended::ZERO);
        weights[arcs.end - 1] = Extended::ONE;
    }

    /// The next steps from `vertex` that can lead to the goal, with their weights.
    pub(super) fn steps(&self, vertex: usize) -> impl Iterator<Item = (usize, Extended)> + '_ {
        let step = |arc: usize| (sources(&self.graph)[arc] as usize, self.weights[arc]);
        span(&self.graph, vertex).map(step).filter(|&(source, _)| self.can_arrive[source])
    }

    /// Each vertex's parent in a heavy arborescence: a guess at where routes will go.
    pub(super) fn likely_steps(&self) -> Vec<u32> {
        // Finer distinctions among very light arcs would not improve the guess.
        const MOST_LOSS: f64 = 1e4;
        let mut losses = Vec::with_capacity(self.weights.len());
        for own in (0..self.graph.vertex_count()).map(|v| &self.weights[span(&self.graph, v)]) {
            let best = own.iter().copied().max().unwrap_or(Extended::ONE);
            let loss = |&weight: &Extended| match weight.is_zero() {
                true => f64::INFINITY,
                false => (best / weight).ln_abs().min(MOST_LOSS),
            };
            losses.extend(own.iter().map(loss));
        }
        let parents = |Relaxation { graph, best, .. }| {
            Vec::from_iter(best.iter().map(|&arc: &u32| graph.arcs[arc as usize].source))
        };
        Relaxation::new(CostGraph::of_losses(&self.graph, &losses)).map_or(Vec::new(), parents)
    }
}
