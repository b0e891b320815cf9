//! Digraphs from the types of other crates. All but faer's are behind a feature of that crate's name.

use arbdet_core::{Digraph, Error, Result};
use faer::sparse::SparseColMatRef;

fn square((rows, columns): (usize, usize)) -> Result<usize> {
    if rows == columns { Ok(rows) } else { Err(Error::NotSquare { rows, columns }) }
}

/// The digraph of a faer sparse matrix. One that is stored by rows has a `to_col_major`.
///
/// # Errors
/// As [`Digraph::from_triplets`], or if it is not square.
pub fn from_faer_sparse<I: faer::Index>(matrix: SparseColMatRef<'_, I, f64>) -> Result<Digraph> {
    let entries = matrix.triplet_iter().map(|entry| (entry.row, entry.col, *entry.val));
    Digraph::from_triplets(square(matrix.shape())?, entries)
}

/// The digraph of an ndarray matrix or view, with any strides.
///
/// # Errors
/// As [`Digraph::from_matrix`].
#[cfg(feature = "ndarray")]
pub fn from_ndarray(matrix: &ndarray::ArrayRef2<f64>) -> Result<Digraph> {
    let n = square(matrix.dim())?;
    Digraph::from_row_major(n, matrix.as_standard_layout().as_slice().expect("it is by rows"))
}

/// The digraph of an nalgebra matrix or view, of any dimensions and strides.
///
/// # Errors
/// As [`Digraph::from_matrix`].
#[cfg(feature = "nalgebra")]
pub fn from_nalgebra<R: nalgebra::Dim, C: nalgebra::Dim, S: nalgebra::RawStorage<f64, R, C>>(
    matrix: &nalgebra::Matrix<f64, R, C, S>,
) -> Result<Digraph> {
    let n = square(matrix.shape())?;
    Digraph::from_matrix(faer::Mat::from_fn(n, n, |i, j| matrix[(i, j)]))
}

/// The digraph of a sprs matrix, by rows or by columns.
///
/// # Errors
/// As [`from_faer_sparse`].
#[cfg(feature = "sprs")]
pub fn from_sprs<I: sprs::SpIndex, P: sprs::SpIndex>(
    matrix: sprs::CsMatViewI<'_, f64, I, P>,
) -> Result<Digraph> {
    let entries = matrix.iter().map(|(&x, (i, j))| (i.index(), j.index(), x));
    Digraph::from_triplets(square(matrix.shape())?, entries)
}

#[cfg(feature = "petgraph")]
pub use graphs::{FromPetgraph, from_petgraph};

#[cfg(feature = "petgraph")]
mod graphs {
    use arbdet_core::engine::arcs::{Listed, listed_as};
    use arbdet_core::{ArcId, Digraph, Error, Result};
    use petgraph::visit::{
        EdgeRef, GraphProp, IntoEdgeReferences, IntoNodeIdentifiers, NodeIndexable,
    };

    /// A digraph, with the graph's own ids for its parts.
    #[derive(Clone, Debug)]
    #[non_exhaustive]
    pub struct FromPetgraph<N, E> {
        /// The digraph.
        pub digraph: Digraph,
        /// The node of each vertex. The root is not among them.
        pub nodes: Vec<N>,
        /// The edge at each [position](Digraph::position).
        pub edges: Vec<E>,
    }

    impl<N, E: Copy> FromPetgraph<N, E> {
        /// The edge that an arc came from.
        pub fn edge(&self, arc: ArcId) -> Option<E> {
            self.edges.get(self.digraph.position(arc)?).copied()
        }
    }

    /// The digraph whose arborescences are those of a petgraph graph under `root`. An undirected edge is an
    /// arc in each direction, so they are then its spanning trees, each once.
    ///
    /// # Errors
    /// If the root is no node of the graph, or a weight is not finite.
    pub fn from_petgraph<G>(
        graph: G,
        root: G::NodeId,
        mut weight: impl FnMut(G::EdgeRef) -> f64,
    ) -> Result<FromPetgraph<G::NodeId, G::EdgeId>>
    where
        G: IntoEdgeReferences + IntoNodeIdentifiers + NodeIndexable + GraphProp,
    {
        if !graph.node_identifiers().any(|node| node == root) {
            return Err(Error::Invalid("the root is no node of the graph".into()));
        }
        let nodes = Vec::from_iter(graph.node_identifiers().filter(|&node| node != root));
        let mut vertices = vec![None; graph.node_bound()];
        nodes.iter().enumerate().for_each(|(v, &node)| vertices[graph.to_index(node)] = Some(v));
        let (mut edges, mut lines) = (Vec::new(), Vec::new());
        for (edge, position) in graph.edge_references().zip(0..) {
            let [from, to] =
                [edge.source(), edge.target()].map(|node| vertices[graph.to_index(node)]);
            let (weight, ways) = (weight(edge), if graph.is_directed() { 1 } else { 2 });
            for &(source, target) in &[(from, to), (to, from)][..ways] {
                let line =
                    |target| Listed { position, ends: (source, target), is_present: weight != 0.0 };
                lines.extend(target.map(|target| (line(target), weight)));
            }
            edges.push(edge.id());
        }
        let arcs = lines.iter().map(|&(Listed { ends, .. }, weight)| (ends.0, ends.1, weight));
        let digraph = Digraph::from_arcs(nodes.len(), arcs)?;
        let digraph =
            listed_as(digraph, edges.len(), lines.into_iter().map(|own| own.0), |_| false);
        Ok(FromPetgraph { digraph, nodes, edges })
    }
}
