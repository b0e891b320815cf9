//! The sizes and times at which the choice of method turns.
//!
//! Times are estimated from a matrix's size and digits, and never measured, so the choice is the same
//! on every machine.

use std::cell::Cell;

use arbdet_banded::MAX_HALF_WIDTH;
use arbdet_core::engine::matrix::{MMatrixTest, half_widths, has_whole_weights};
use arbdet_core::{Digraph, Extended, Result};
use arbdet_exact::least_exact_seconds;
use arbdet_lu::poor_error;
use faer::MatRef;

use super::analysis::Analysis;
use crate::Options;
use crate::determinants::warning::FEW_DIGITS;

/// A signed matrix of up to this size is always exact.
pub(super) const ALWAYS_EXACT: usize = 10;
/// So is one whose determinant takes up to this long.
const CHEAP_SECONDS: f64 = 0.01;
/// The time for all the cofactors of such a matrix, or for a determinant that is an integer.
const WORTHWHILE_SECONDS: f64 = 0.05;
/// The time for exact arithmetic in place of poor results of LU, in one call.
const RESCUE_SECONDS: f64 = 3.0;
/// A caller of doubles spends on it only this long, and this long for each multiplication of LU: about thirty times
/// what LU takes.
const RESCUE_IN_DOUBLES: (f64, f64) = (0.03, 2e-9);
/// The time for it where a proof is asked for, and there is no other.
const PROOF_SECONDS: f64 = 60.0;
/// No dense matrix with more rows than these is exact for being cheap, or for being of integers.
const MOST_DENSE_CHEAP: usize = 128;
const MOST_DENSE_WORTHWHILE: usize = 400;
/// Up to this size, LU of an array takes less time than looking for its zeros.
const MOST_UNEXAMINED: usize = 64;
/// With this error or less, a member of a stack would gain nothing from a subtraction-free method.
pub(super) const FINE_ERROR: f64 = 1e-13;

/// Whether the digraph of this square matrix is sure to end in dense LU.
pub(super) fn array_suits_lu(matrix: MatRef<'_, f64>, options: &Options) -> bool {
    /// A few columns mostly tell that a matrix is no M-matrix.
    const SAMPLE: usize = 32;
    let n = matrix.nrows();
    let has_integers = || matrix.col_iter().all(|column| column.iter().all(|x| x.fract() == 0.0));
    let may_be_exact = || n <= MOST_DENSE_CHEAP || (n <= MOST_DENSE_WORTHWHILE && has_integers());
    let mut test = MMatrixTest::default();
    let admits = |j: usize| {
        let others = (0..n).filter(|&i| i != j);
        let row_sum = others.clone().map(|i| matrix[(j, i)].abs()).sum();
        test.admits(j, matrix[(j, j)], others.map(|i| (i, matrix[(i, j)])), row_sum)
    };
    // A triangular or banded matrix has a short first row or column.
    let is_full = |matrix: MatRef<'_, f64>| {
        let is_long = |j: usize| 8 * matrix.col(j).iter().filter(|x| **x != 0.0).count() > n;
        (0..n).step_by(n / 6).chain([n - 1]).all(is_long)
    };
    options.is_automatic()
        && !(options.exact_integers && may_be_exact())
        && !(0..n.min(SAMPLE)).all(admits)
        && (n <= MOST_UNEXAMINED || (is_full(matrix) && is_full(matrix.transpose())))
}

/// The estimated error up to which LU of an array is accepted. For a large matrix that figure is far too
/// high. A closer one takes three times as long, and a caller of doubles never sees it.
pub(crate) fn most_array_error(n: usize, options: &Options) -> f64 {
    if !options.exact_integers && n > MOST_DENSE_CHEAP { FEW_DIGITS } else { poor_error(n) }
}

/// Whether that many exact determinants take too little time to be worth saving.
pub(crate) fn exact_is_cheap(analysis: &Analysis<'_>, determinants: usize) -> Result<bool> {
    if determinants == 1 && analysis.size() <= ALWAYS_EXACT {
        return Ok(true);
    }
    exact_fits(analysis, CHEAP_SECONDS.min(WORTHWHILE_SECONDS / determinants as f64), 0.0)
}

/// Whether a determinant of about `value` is an integer that is worth finding exactly.
pub(crate) fn integer_is_worthwhile(analysis: &Analysis<'_>, value: Extended) -> Result<bool> {
    let bits = value.parts().1.max(0) as f64;
    Ok(could_be_worthwhile(analysis.size(), analysis.graph.arc_count(), value)
        && has_whole_weights(analysis.graph)
        && exact_fits(analysis, WORTHWHILE_SECONDS, bits)?)
}

/// Whether [`integer_is_worthwhile`] could hold for a digraph of this size.
pub(crate) fn could_be_worthwhile(n: usize, arcs: usize, value: Extended) -> bool {
    least_exact_seconds(n, arcs, value.parts().1.max(0) as f64) <= WORTHWHILE_SECONDS
}

/// The first test spares a large digraph the ordering that the second needs.
fn exact_fits(analysis: &Analysis<'_>, seconds: f64, least_bits: f64) -> Result<bool> {
    Ok(least_exact_seconds(analysis.size(), analysis.graph.arc_count(), least_bits) <= seconds
        && analysis.exact_seconds()? <= seconds)
}

/// The time that one call has left for exact arithmetic in place of poor results of LU.
pub(crate) struct Rescue {
    left: Cell<f64>,
    is_in_doubles: bool,
}

impl Rescue {
    pub(crate) fn new() -> Self {
        Self { left: Cell::new(RESCUE_SECONDS), is_in_doubles: false }
    }

    /// For a call with these options.
    pub(crate) fn within(options: &Options) -> Self {
        Self { is_in_doubles: !options.exact_integers && !options.prove, ..Self::new() }
    }

    /// Whether a result with this estimated error is to be replaced by that many exact
    /// determinants. If so, their time is taken.
    pub(crate) fn takes(
        &self,
        analysis: &Analysis<'_>,
        error: f64,
        determinants: usize,
    ) -> Result<bool> {
        if error <= poor_error(analysis.size()) {
            return Ok(false);
        }
        let mut seconds = self.left.get();
        if self.is_in_doubles {
            seconds =
                seconds.min(RESCUE_IN_DOUBLES.0 + RESCUE_IN_DOUBLES.1 * analysis.plan()?.work());
        }
        let takes = exact_fits(analysis, seconds / determinants as f64, 0.0)?;
        if takes {
            self.left.set(self.left.get() - analysis.exact_seconds()? * determinants as f64);
        }
        Ok(takes)
    }

    /// The same for a determinant with this proven error, which is infinite if there is no proof.
    pub(crate) fn takes_for_proof(&self, analysis: &Analysis<'_>, error: f64) -> Result<bool> {
        match error.is_finite() {
            true => self.takes(analysis, error, 1),
            false => exact_fits(analysis, PROOF_SECONDS, 0.0),
        }
    }
}

/// Whether band storage holds the matrix with little waste.
pub(crate) fn is_banded(graph: &Digraph) -> bool {
    let (below, above) = half_widths(graph);
    suits_band(graph.vertex_count(), below.max(above), graph.arc_count())
}

/// The same for a matrix of `n` rows with so many `entries`.
pub(super) fn suits_band(n: usize, half_width: usize, entries: usize) -> bool {
    let is_narrow = half_width <= 2 && n > 2 * half_width;
    let is_full = half_width <= MAX_HALF_WIDTH && n >= 8 * half_width && entries >= n * half_width;
    is_narrow || is_full
}
