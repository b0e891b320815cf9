//! Undirected graphs.
//!
//! Each edge becomes an arc in both directions, and one vertex is joined to the root. A spanning tree can be
//! directed away from that vertex in just one way, so it is exactly one arborescence.

use std::sync::OnceLock;

use crate::positions::{Listed, NO_POSITION, Positions};
use crate::{ArcId, Digraph, Entries, Error, Result};

/// An edge of an [undirected](Digraph::is_undirected) graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// Its place in the caller's list, which is the [position](Digraph::position) of both of its arcs.
    pub position: usize,
    /// Its ends, in the order in which they were given.
    pub ends: [usize; 2],
    /// One of its arcs, for its weight or its score.
    pub arc: ArcId,
}

/// The ends of each of the `entries`, and whether it makes an edge. A zero does not, unless they `are_scores`.
pub fn edge_lines(entries: &Entries, are_scores: bool) -> Vec<([u32; 2], bool)> {
    entries.iter().map(|(i, j, x)| ([i as u32, j as u32], are_scores || x != 0.0)).collect()
}

/// Marks `graph` as undirected. It must have been made of these `lines` and then of their mirror images, with
/// the vertex `joined` to the root.
pub fn with_edges(graph: Digraph, joined: Option<usize>, lines: &[([u32; 2], bool)]) -> Digraph {
    let list = [0, 1].into_iter().flat_map(|from| {
        lines.iter().zip(0..).map(move |(&(ends, is_present), position)| Listed {
            position,
            ends: (Some(ends[from] as usize), ends[1 - from] as usize),
            is_present,
        })
    });
    let mut positions = Positions::new(&graph, lines.len(), list, |v| Some(v) == joined);
    positions.edge_ends = Some(lines.iter().map(|&(ends, _)| ends).collect());
    Digraph { positions: OnceLock::from(std::sync::Arc::new(positions)), ..graph }
}

impl Digraph {
    /// The digraph whose arborescences are the spanning trees of the undirected graph on `n` vertices with
    /// these edges. Repeats are parallel, and loops count for nothing. Each tree is directed away from vertex 0,
    /// which is joined to the root with weight 1.
    ///
    /// ```
    /// let triangle = arbdet_core::Digraph::from_edges(3, [(0, 1, 1.0), (2, 1, 2.0), (2, 0, 3.0)])?;
    /// let ends = Vec::from_iter(triangle.edges().iter().map(|edge| edge.ends));
    /// assert_eq!(ends, [[0, 1], [2, 1], [2, 0]]);
    /// # Ok::<(), arbdet_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no vertex, an index is out of range or a weight is not finite.
    pub fn from_edges(
        n: usize,
        edges: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        if n == 0 {
            return Err(Error::Invalid("a graph needs a vertex".into()));
        }
        let mut entries = Entries::new(n);
        edges.into_iter().try_for_each(|(u, v, weight)| entries.push(u, v, weight))?;
        let lines = edge_lines(&entries, false);
        entries.mirror();
        Ok(with_edges(entries.into_arcs(None)?.rooted_at(0)?, Some(0), &lines))
    }

    /// Whether it stands for an undirected graph, as after [`Self::from_edges`]. No digraph that is derived
    /// from it does.
    pub fn is_undirected(&self) -> bool {
        self.positions.get().is_some_and(|own| own.edge_ends.is_some())
    }

    /// The edge of an arc, if the graph is undirected and this is not its root arc.
    pub fn edge(&self, arc: ArcId) -> Option<Edge> {
        let Positions { of_arcs, edge_ends, .. } = &**self.positions.get()?;
        let position = *of_arcs.get(arc.index()).filter(|&&own| own != NO_POSITION)? as usize;
        Some(Edge { position, ends: edge_ends.as_ref()?[position].map(|end| end as usize), arc })
    }

    /// The edges of an undirected graph in the caller's order, without loops and zeros.
    pub fn edges(&self) -> Vec<Edge> {
        let mut edges = Vec::from_iter(self.arcs().filter_map(|arc| self.edge(arc.id)));
        edges.sort_by_key(|edge| edge.position);
        edges.dedup_by_key(|edge| edge.position);
        edges
    }
}
