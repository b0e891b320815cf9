//! Matrices that have no negative arc weight once they are transposed, or signs are changed.

use arbdet_core::engine::arcs::weights;
use arbdet_core::engine::attempt::Tried;
use arbdet_core::engine::matrix::{MMatrixTest, column, comparison_matrix};
use arbdet_core::{Control, Digraph, Extended, Reason};

use super::analysis::Analysis;
use super::methods;
use crate::{Determinant, Method};

/// The bytes for each entry while the new digraph is built.
const BYTES_PER_ENTRY: u64 = 36;

/// Runs a subtraction-free `method` on the matrix's [`MMatrixForm`], if it has one.
pub(super) fn det(
    analysis: &Analysis<'_>,
    method: fn(&Analysis<'_>) -> Tried<Determinant>,
) -> Tried<Determinant> {
    let form = MMatrixForm::find(analysis.graph, analysis.control).ok_or(Reason::NotAnMMatrix)?;
    if form.graph.unreachable_vertex().is_some() {
        return Ok(methods::zero(analysis.size(), Method::Auto));
    }
    method(&analysis.of(&form.graph).with_sign(form.det_sign()))
}

/// A matrix as R·M·C, where R and C are diagonal matrices of signs, and M or its transpose is an
/// M-matrix with no negative column sum. M has the magnitudes of the entries, negated off the diagonal.
pub(crate) struct MMatrixForm {
    /// The digraph of M, or of its transpose.
    pub(crate) graph: Digraph,
    pub(crate) transposed: bool,
    pub(crate) row_signs: Vec<f64>,
    pub(crate) column_signs: Vec<f64>,
}

impl MMatrixForm {
    /// Takes O(m) time for m arcs, and mostly far less for a matrix that has no such form.
    pub(crate) fn find(graph: &Digraph, control: &Control) -> Option<Self> {
        let (n, mut test) = (graph.vertex_count(), MMatrixTest::default());
        let (mut entries, mut diagonal, mut row_sums) = (Vec::new(), Vec::new(), vec![0.0; n]);
        for j in 0..n {
            entries.clear();
            column(graph, j, |i, x| entries.push((i, x)));
            let own = entries.swap_remove(entries.iter().position(|&(i, _)| i == j)?).1;
            test.admits(j, own, entries.iter().copied(), row_sums[j]).then_some(())?;
            entries.iter().for_each(|&(i, x)| row_sums[i] += x.abs());
            diagonal.push(own);
        }
        diagonal.iter().zip(row_sums).for_each(|(&own, others)| test.weigh_row(own, others));
        (BYTES_PER_ENTRY * (graph.arc_count() + n) as u64 <= control.memory_budget())
            .then_some(())?;
        // The exact column sums decide.
        let exactly = |transposed| {
            let changed = comparison_matrix(graph, transposed)?;
            weights(&changed).iter().all(|&weight| weight > 0.0).then_some((changed, transposed))
        };
        let (graph, transposed) = test.transpositions().find_map(exactly)?;
        let row_signs: Vec<f64> = (0..n).map(|v| test.row_sign(v)).collect();
        let column_signs =
            row_signs.iter().zip(diagonal).map(|(r, own)| r * own.signum()).collect();
        Some(Self { graph, transposed, row_signs, column_signs })
    }

    /// det A / det M.
    pub(crate) fn det_sign(&self) -> Extended {
        Extended::new(self.row_signs.iter().chain(&self.column_signs).product())
    }

    /// How many rows and how many columns have their signs changed.
    pub(crate) fn negated(&self) -> (usize, usize) {
        let count = |signs: &[f64]| signs.iter().filter(|&&sign| sign < 0.0).count();
        (count(&self.row_signs), count(&self.column_signs))
    }

    /// The ratio of entry (i, j) of A⁻¹ to that of M⁻¹.
    pub(crate) fn inverse_sign(&self, i: usize, j: usize) -> f64 {
        self.column_signs[i] * self.row_signs[j]
    }
}
