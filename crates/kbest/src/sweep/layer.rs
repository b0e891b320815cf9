//! The edges of a decision diagram, one layer for each vertex.

/// One choice of arc at a node.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Edge {
    pub(super) from: u32,
    pub(super) to: u32,
    /// The kernel's arc.
    pub(super) arc: u32,
    /// What it adds to the cheapest completion of `from`. Along a path, these sum to the cost above
    /// the optimum.
    pub(super) excess: i64,
}

/// The edges that give one vertex its arc.
#[derive(Debug)]
pub(super) struct Layer {
    /// In the order of `from`.
    pub(super) edges: Vec<Edge>,
    /// For each node before them, the least excess of a path to it.
    pub(super) reach: Vec<i64>,
    /// The number of nodes after them. The edges cannot tell it: once the slack has been lowered, a
    /// merge may have no edge to some of those nodes, which the next layer still starts from.
    pub(super) ends: usize,
}

impl Layer {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.edges[..]) + size_of_val(&self.reach[..])
    }
}
