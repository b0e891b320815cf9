//! A fill-reducing order of the vertices, divided into dense fronts.

use std::ops::Range;

use arbdet_core::engine::arcs::{Components, sources, span};
use arbdet_core::{Digraph, Error, Result};
use faer::Side;
use faer::sparse::SymbolicSparseColMat;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};

/// Vertices that are eliminated together, in one dense block.
///
/// The block has a column for each pivot and then each boundary vertex, the same rows, and a last
/// row for the root. Vertices are named by their place in the order of elimination.
#[derive(Clone, Debug)]
pub(crate) struct Front {
    pub(crate) pivots: Range<usize>,
    /// The later vertices that the pivots touch, ascending.
    pub(crate) boundary: Vec<u32>,
}

impl Front {
    pub(crate) fn size(&self) -> usize {
        self.pivots.len() + self.boundary.len()
    }

    /// The multiplications that eliminating its pivots takes.
    pub(crate) fn work(&self) -> f64 {
        let cube = |size: usize| (size as f64).powi(3) / 3.0;
        cube(self.size()) - cube(self.boundary.len())
    }

    pub(crate) fn vertices(&self) -> impl Iterator<Item = usize> + '_ {
        self.pivots.clone().chain(self.boundary.iter().map(|&place| place as usize))
    }
}

/// Each vertex's place in the order, and the fronts. The fronts of one component are adjacent, and
/// only its last has no boundary.
///
/// Source: Amestoy, Davis and Duff (1996), *An approximate minimum degree ordering algorithm*.
pub(crate) fn fill_reducing_order(
    graph: &Digraph,
    components: Option<&Components>,
) -> Result<(Vec<u32>, Vec<Front>)> {
    // faer finds supernodes if the flops for each entry are strictly over the threshold. Its own
    // FORCE_SUPERNODAL is 0, which a diagonal pattern does not pass.
    let params = CholeskySymbolicParams {
        supernodal_flop_ratio_threshold: SupernodalThreshold(-1.0),
        ..Default::default()
    };
    let failed = |why: &dyn std::fmt::Display| {
        Error::Invalid(format!("the digraph could not be ordered: {why}"))
    };
    let pattern = upper_pattern(graph, components);
    let symbolic =
        factorize_symbolic_cholesky(pattern.as_ref(), Side::Upper, SymmetricOrdering::Amd, params)
            .map_err(|error| failed(&error))?;
    let (SymbolicCholeskyRaw::Supernodal(tree), Some(order)) = (symbolic.raw(), symbolic.perm())
    else {
        return Err(failed(&"faer gave no supernodes"));
    };
    let (vertex_at, place_of) = order.arrays();
    let pivots = |node: usize| tree.supernode_begin()[node]..tree.supernode_end()[node];
    let mut nodes: Vec<usize> = (0..tree.n_supernodes()).collect();
    if let Some(components) = components {
        nodes.sort_by_key(|&node| components.containing(vertex_at[pivots(node).start]));
    }
    let mut moved = vec![0; place_of.len()];
    nodes.iter().flat_map(|&node| pivots(node)).zip(0..).for_each(|(old, new)| moved[old] = new);
    let front = |&node: &usize| {
        let mut boundary: Vec<u32> =
            tree.supernode(node).pattern().iter().map(|&place| moved[place]).collect();
        boundary.sort_unstable();
        let first = moved[pivots(node).start] as usize;
        Front { pivots: first..first + pivots(node).len(), boundary }
    };
    Ok((place_of.iter().map(|&place| moved[place]).collect(), nodes.iter().map(front).collect()))
}

/// The upper triangle of the pattern of A + Aᵀ, with the diagonal, within the components.
fn upper_pattern(graph: &Digraph, components: Option<&Components>) -> SymbolicSparseColMat<usize> {
    let n = graph.vertex_count();
    let pairs = || {
        let into = move |v| sources(graph)[span(graph, v)].iter().map(move |&u| (u as usize, v));
        let arcs = (0..n)
            .flat_map(into)
            .filter(|&(u, v)| components.map_or(u < n, |components| components.together(u, v)));
        arcs.map(|(u, v)| (u.min(v), u.max(v))).chain((0..n).map(|v| (v, v)))
    };
    let mut starts = vec![0; n + 1];
    pairs().for_each(|(_, column)| starts[column + 1] += 1);
    (0..n).for_each(|column| starts[column + 1] += starts[column]);
    let (mut rows, mut next) = (vec![0; starts[n]], starts.clone());
    pairs().for_each(|(row, column)| {
        rows[next[column]] = row;
        next[column] += 1;
    });
    let (mut unique, mut unique_starts) = (Vec::with_capacity(rows.len()), vec![0]);
    for column in starts.windows(2) {
        let rows = &mut rows[column[0]..column[1]];
        rows.sort_unstable();
        unique.extend(rows.chunk_by(|a, b| a == b).map(|same| same[0]));
        unique_starts.push(unique.len());
    }
    SymbolicSparseColMat::new_checked(n, n, unique_starts, None, unique)
}
