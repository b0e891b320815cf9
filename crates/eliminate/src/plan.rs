//! The order of elimination, and its division into dense fronts.

use std::ops::Range;
use std::sync::Arc;

use arbdet_core::engine::{ROUNDOFF, compounded, sources, span, weight_error, weights};
use arbdet_core::{Control, Digraph, Error, Extended, Result};
use faer::Side;
use faer::sparse::SymbolicSparseColMat;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};

use crate::Factors;
use crate::frontal::{Keep, eliminate};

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

    pub(crate) fn vertices(&self) -> impl Iterator<Item = usize> + '_ {
        self.pivots.clone().chain(self.boundary.iter().map(|&place| place as usize))
    }
}

/// A fill-reducing order for subtraction-free elimination, good for any weights on one digraph.
///
/// To remove a vertex, the pivot is the sum of the arcs into it from the root and the vertices
/// that remain, and each path through it adds to a direct arc. Nothing is subtracted, so every
/// result has a small relative error at any condition number, and no pivot is searched for.
/// Products that a double cannot hold are detected, and their front is redone in extended range.
///
/// A dense digraph is one front and takes 2n³/3 operations in 8n² bytes. A sparse one is ordered
/// by approximate minimum degree, and its fronts grow as the remainder fills in.
#[derive(Clone, Debug)]
pub struct Plan<'g> {
    pub(crate) graph: &'g Digraph,
    /// Each vertex's place in the order.
    pub(crate) places: Arc<[u32]>,
    pub(crate) fronts: Arc<[Front]>,
}

impl<'g> Plan<'g> {
    /// Orders the vertices of `graph`.
    ///
    /// # Errors
    /// If the factors would have more entries than can be indexed.
    pub fn new(graph: &'g Digraph) -> Result<Self> {
        let n = graph.vertex_count();
        if n <= 40 || graph.arc_count() >= n * n / 8 {
            let fronts = [Front { pivots: 0..n, boundary: Vec::new() }].into();
            return Ok(Self { graph, places: (0..n as u32).collect(), fronts });
        }
        let params = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let pattern = upper_pattern(graph);
        let symbolic = factorize_symbolic_cholesky(
            pattern.as_ref(),
            Side::Upper,
            SymmetricOrdering::Amd,
            params,
        )
        .map_err(|error| Error::Invalid(format!("the digraph is too large to order: {error}")))?;
        let (SymbolicCholeskyRaw::Supernodal(tree), Some(order)) =
            (symbolic.raw(), symbolic.perm())
        else {
            unreachable!("an ordered supernodal analysis was asked for");
        };
        let fronts = (0..tree.n_supernodes()).map(|s| {
            let mut boundary: Vec<u32> =
                tree.supernode(s).pattern().iter().map(|&v| v as u32).collect();
            boundary.sort_unstable();
            Front { pivots: tree.supernode_begin()[s]..tree.supernode_end()[s], boundary }
        });
        let places = order.arrays().1.iter().map(|&place| place as u32).collect();
        Ok(Self { graph, places, fronts: fronts.collect() })
    }

    /// The sum of |weight| over all arborescences: the determinant, if no weight is negative.
    ///
    /// # Errors
    /// If `control` cancels, or its memory budget is too small.
    pub fn total_weight(&self, control: &Control) -> Result<Extended> {
        Ok(eliminate(self, weights(self.graph), Keep::Nothing, control)?.det())
    }

    /// The sum over all arborescences with these weights, one for each arc, in place of the
    /// digraph's. Signs are ignored and weights may be zero.
    ///
    /// # Errors
    /// As [`Self::total_weight`].
    pub fn total_with(&self, weights: &[Extended], control: &Control) -> Result<Extended> {
        Ok(eliminate(self, weights, Keep::Nothing, control)?.det())
    }

    /// The number of arborescences, to within [`Self::error_bound`].
    ///
    /// # Errors
    /// As [`Self::total_weight`].
    pub fn count(&self, control: &Control) -> Result<Extended> {
        Ok(eliminate(self, &vec![1.0; self.graph.arc_count()], Keep::Nothing, control)?.det())
    }

    /// Factors the matrix of the digraph's |weights|.
    ///
    /// # Errors
    /// As [`Self::total_weight`].
    pub fn factor(&self, control: &Control) -> Result<Factors> {
        eliminate(self, weights(self.graph), Keep::All, control)
    }

    /// For a strongly connected digraph with no root arc, a positive x with A·x = 0.
    ///
    /// # Errors
    /// As [`Self::total_weight`].
    pub fn null_vector(&self, control: &Control) -> Result<Vec<Extended>> {
        let mut x = vec![Extended::ZERO; self.places.len()];
        eliminate(self, weights(self.graph), Keep::Upper, control)?.solve_with(&mut x, false);
        Ok(x)
    }

    /// Factors the matrix of these |weights|, one for each arc.
    ///
    /// # Errors
    /// As [`Self::total_weight`].
    pub fn factor_with(&self, weights: &[Extended], control: &Control) -> Result<Factors> {
        eliminate(self, weights, Keep::All, control)
    }

    /// A proven bound on the relative error of [`Self::total_weight`], from the input as written.
    ///
    /// An arborescence has one arc in each column, so changing the arcs of c columns by a relative
    /// ε changes the total by at most cε. Each pivot changes the columns that remain in its front
    /// by the rounding of its own sum and of the sums that made its row. Real errors are far
    /// smaller: about √n units of roundoff.
    pub fn error_bound(&self) -> f64 {
        let mut terms = vec![0; self.places.len()];
        let mut units = self.graph.arc_count() as f64;
        for front in self.fronts.iter() {
            let size = front.size();
            for (k, v) in front.pivots.clone().enumerate() {
                units += (size - k) as f64 * (terms[v] + size + 5) as f64;
            }
            front.boundary.iter().for_each(|&v| terms[v as usize] += front.pivots.len() + 1);
        }
        compounded(units * ROUNDOFF + weight_error(self.graph))
    }

    /// The multiplications of one elimination.
    pub fn work(&self) -> f64 {
        let cube = |size: usize| (size as f64).powi(3) / 3.0;
        self.fronts.iter().map(|front| cube(front.size()) - cube(front.boundary.len())).sum()
    }

    /// The entries of the factors.
    pub(crate) fn fill(&self) -> f64 {
        let entries = |front: &Front| front.pivots.len() * (front.size() + front.boundary.len());
        self.fronts.iter().map(|front| entries(front) as f64).sum()
    }
}

/// The upper triangle of the pattern of A + Aᵀ, with the diagonal.
fn upper_pattern(graph: &Digraph) -> SymbolicSparseColMat<usize> {
    let n = graph.vertex_count();
    let pairs = || {
        let into = move |v| sources(graph)[span(graph, v)].iter().map(move |&u| (u as usize, v));
        let arcs = (0..n).flat_map(into).filter(|&(u, _)| u < n);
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
