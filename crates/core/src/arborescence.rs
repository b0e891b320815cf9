//! One term of a determinant.

use crate::sum::exact_sum;
use crate::{Arc, ArcId, Digraph, Extended};

/// A spanning tree directed away from the root: one arc into each vertex, and no cycle.
#[derive(Clone, Debug, PartialEq)]
pub struct Arborescence {
    weight: Extended,
    arcs: Vec<Arc>,
}

/// The arborescence of these arcs, which are in the order of their targets.
pub fn arborescence(graph: &Digraph, arcs: &[ArcId], weight: Extended) -> Arborescence {
    let arc = |(target, id): (usize, &ArcId)| graph.arc_at(id.index(), target);
    Arborescence { weight, arcs: arcs.iter().enumerate().map(arc).collect() }
}

/// Gives a vertex another arc.
#[inline]
pub fn set_arc(tree: &mut Arborescence, graph: &Digraph, vertex: usize, arc: ArcId) {
    tree.arcs[vertex] = graph.arc_at(arc.index(), vertex);
}

/// Gives a vertex the arc that it has in `other`.
#[inline]
pub fn copy_arc(tree: &mut Arborescence, other: &Arborescence, vertex: usize) {
    tree.arcs[vertex] = other.arcs[vertex];
}

/// Gives an arborescence the weight that goes with its new arcs.
#[inline]
pub fn set_weight(tree: &mut Arborescence, weight: Extended) {
    tree.weight = weight;
}

/// The product of the weights of the arcs at these indices.
pub fn weight_of(graph: &Digraph, arcs: impl IntoIterator<Item = u32>) -> Extended {
    arcs.into_iter().map(|arc| Extended::new(graph.weights.values[arc as usize])).product()
}

impl Arborescence {
    /// Its term in the sum: the product of its arc weights, with its sign.
    #[inline]
    pub fn weight(&self) -> Extended {
        self.weight
    }

    /// The arc into each vertex, in the order of the vertices.
    #[inline]
    pub fn arcs(&self) -> &[Arc] {
        &self.arcs
    }

    /// The sum of its arcs' scores, given one for each arc of the digraph at [`ArcId::index`]. It is
    /// rounded once, and is infinite if it overflows.
    ///
    /// # Panics
    /// If there are too few scores.
    pub fn score(&self, scores: &[f64]) -> f64 {
        let own = self.arcs.iter().map(|arc| scores[arc.id.index()]);
        Some(exact_sum(own.clone())).filter(|sum| sum.is_finite()).unwrap_or_else(|| own.sum())
    }

    /// The vertices on the way to `vertex`, from the one that the root enters.
    ///
    /// # Panics
    /// If there is no such vertex.
    pub fn path_to(&self, vertex: usize) -> Vec<usize> {
        let mut path: Vec<usize> =
            std::iter::successors(Some(vertex), |&v| self.arcs[v].source).collect();
        path.reverse();
        path
    }
}
