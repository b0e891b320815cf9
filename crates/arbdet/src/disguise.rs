//! Matrices that have no negative arc weight once they are transposed, or signs are changed.

use arbdet_core::engine::arcs::weights;
use arbdet_core::engine::matrix::{Signs, column, comparison_matrix};
use arbdet_core::{Control, Digraph, Extended};

/// Rounding can make a dominant diagonal entry seem smaller than the others' sum, by this share.
const DOUBT: f64 = 1e-6;
/// The bytes for each entry while the plain digraph is built.
const BYTES_PER_ENTRY: u64 = 36;

/// A matrix A = R·M·C, where R and C are diagonal matrices of signs, and M or its transpose has
/// no negative arc weight. M has the magnitudes of A's entries, negated off the diagonal.
pub(crate) struct Disguise {
    /// The digraph of M, or of its transpose.
    pub(crate) plain: Digraph,
    pub(crate) transposed: bool,
    row_signs: Vec<f64>,
    column_signs: Vec<f64>,
}

impl Disguise {
    /// Takes O(m) time for m arcs, and mostly far less for a matrix that has no disguise.
    pub(crate) fn find(graph: &Digraph, control: &Control) -> Option<Self> {
        let n = graph.vertex_count();
        let mut signs = Signs::default();
        let mut entries = Vec::new();
        let mut diagonal = Vec::new();
        let mut row_sums = vec![0.0; n];
        let mut by_columns = true;
        let dominates = |diagonal: f64, others: f64| diagonal.abs() * (1.0 + DOUBT) >= others;
        for j in 0..n {
            entries.clear();
            column(graph, j, |i, x| entries.push((i, x)));
            let own = entries.swap_remove(entries.iter().position(|&(i, _)| i == j)?).1;
            for &(i, x) in &entries {
                // With C = R·sign(diagonal), M's entry is negative if R[i]·R[j]·own·x is.
                signs.relate(i, j, (x < 0.0) == (own < 0.0)).then_some(())?;
                row_sums[i] += x.abs();
            }
            by_columns &= dominates(own, entries.iter().map(|(_, x)| x.abs()).sum());
            diagonal.push(own);
        }
        let by_rows = diagonal.iter().zip(row_sums).all(|(&own, others)| dominates(own, others));
        let fits = BYTES_PER_ENTRY * (graph.arc_count() + n) as u64 <= control.memory_budget();
        let (plain, transposed) = [(by_columns, false), (by_rows, true)]
            .into_iter()
            .filter(|&(dominant, _)| dominant && fits)
            .find_map(|(_, transposed)| Some((plain_digraph(graph, transposed)?, transposed)))?;
        let row_signs: Vec<f64> = (0..n).map(|v| signs.sign(v)).collect();
        let column_signs =
            row_signs.iter().zip(diagonal).map(|(r, own)| r * own.signum()).collect();
        Some(Self { plain, transposed, row_signs, column_signs })
    }

    /// det A / det M.
    pub(crate) fn det_sign(&self) -> Extended {
        Extended::new(self.row_signs.iter().chain(&self.column_signs).product())
    }

    /// The ratio of entry (i, j) of A⁻¹ to that of M⁻¹.
    pub(crate) fn inverse_sign(&self, i: usize, j: usize) -> f64 {
        self.column_signs[i] * self.row_signs[j]
    }
}

/// The digraph of M or of its transpose, if its exact column sums leave no weight negative.
fn plain_digraph(graph: &Digraph, transposed: bool) -> Option<Digraph> {
    let plain = comparison_matrix(graph, transposed)?;
    weights(&plain).iter().all(|&weight| weight > 0.0).then_some(plain)
}
