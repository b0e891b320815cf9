//! Which way the lines of a picture point.

use arbdet::{Arborescence, Arc, Digraph};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pointing {
    /// Along the arcs, from the root.
    FromRoot,
    /// Along the arcs, from the vertex that the root enters.
    FromHead,
    /// With the flow of probability, which is against the arcs.
    WithFlow,
    /// Neither way, in an undirected graph.
    Nowhere,
}

pub(crate) fn lowest_first([u, v]: [usize; 2]) -> (usize, usize) {
    (u.min(v), u.max(v))
}

impl Pointing {
    pub(crate) fn new(graph: &Digraph, flow: bool) -> Self {
        match (graph.is_undirected(), flow) {
            (true, _) => Self::Nowhere,
            (false, true) => Self::WithFlow,
            (false, false) => Self::FromRoot,
        }
    }

    pub(crate) fn shows_root(self) -> bool {
        self == Self::FromRoot
    }

    /// Whether a vertex with a root arc has a double ring in place of it.
    pub(crate) fn marks_head(self) -> bool {
        matches!(self, Self::FromHead | Self::WithFlow)
    }

    pub(crate) fn has_heads(self) -> bool {
        self != Self::Nowhere
    }

    /// The ends of an arc in the direction that it is drawn, with the root as number n; `None` if it is not drawn.
    pub(crate) fn ends(self, arc: &Arc, n: usize) -> Option<(usize, usize)> {
        Some(match self {
            Self::FromRoot => (arc.source.unwrap_or(n), arc.target),
            Self::FromHead => (arc.source?, arc.target),
            Self::WithFlow => (arc.target, arc.source?),
            Self::Nowhere => lowest_first([arc.source?, arc.target]),
        })
    }

    /// Whether a tree has this arc, or among edges its opposite.
    pub(crate) fn has(self, graph: &Digraph, tree: &Arborescence, arc: &Arc) -> bool {
        let is_opposite =
            |end: usize| graph.position(tree.arcs()[end].id) == graph.position(arc.id);
        tree.arcs()[arc.target].id == arc.id
            || (self == Self::Nowhere && arc.source.is_some_and(is_opposite))
    }
}
