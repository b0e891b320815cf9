//! The one policy by which determinants, minors and inverses choose a method.
//!
//! `docs/choosing.md` has it as a table. Times are estimated from a matrix's size and digits, and
//! never measured, so the choice is the same on every machine.

use std::cell::Cell;

use arbdet_banded::MAX_HALF_WIDTH;
use arbdet_core::engine::matrix::{half_widths, has_whole_weights};
use arbdet_core::{Digraph, Extended, Result};
use arbdet_eliminate::least_exact_seconds;
use arbdet_eliminate::policy::poor_error;

use crate::analysis::Analysis;
use crate::disguise::Disguise;
use crate::warning::FEW_DIGITS;

/// A signed matrix of up to this size is always exact.
const ALWAYS_EXACT: usize = 10;
/// So is one whose determinant takes up to this long.
const CHEAP_SECONDS: f64 = 0.01;
/// The time for all the cofactors of such a matrix, or for a determinant that is an integer.
const WORTHWHILE_SECONDS: f64 = 0.05;
/// The time for exact arithmetic in place of poor results of LU, in one call.
const RESCUE_SECONDS: f64 = 3.0;
/// The time for it where a proof is asked for, and there is no other.
const PROOF_SECONDS: f64 = 60.0;
/// No dense matrix with more rows than these is exact for being cheap, or for being of integers.
pub(crate) const MOST_DENSE_CHEAP: usize = 128;
const MOST_DENSE_WORTHWHILE: usize = 400;

/// Whether a dense matrix may be exact even if LU serves it well.
pub(crate) fn dense_may_be_exact(n: usize, has_integers: impl Fn() -> bool) -> bool {
    n <= MOST_DENSE_CHEAP || (n <= MOST_DENSE_WORTHWHILE && has_integers())
}

/// The way to a result.
pub(crate) enum Approach {
    /// Every arborescence has this sign, so nothing need be subtracted.
    SubtractionFree(Extended),
    Exact,
    /// Nothing need be subtracted, once the matrix is transposed or signs are changed.
    Disguised(Box<Disguise>),
    /// LU, and then a [`Rescue`] if it is poor.
    Lu,
}

/// The approach for a result that would take `determinants` exact determinants.
pub(crate) fn choose(analysis: &Analysis<'_>, determinants: usize) -> Result<Approach> {
    if analysis.sign().is_err() && exact_is_cheap(analysis, determinants)? {
        return Ok(Approach::Exact);
    }
    Ok(choose_in_doubles(analysis))
}

/// The best approach that is not [`Approach::Exact`].
pub(crate) fn choose_in_doubles(analysis: &Analysis<'_>) -> Approach {
    match analysis.sign() {
        Ok(sign) => Approach::SubtractionFree(sign),
        Err(_) => Disguise::find(analysis.graph, analysis.control)
            .map_or(Approach::Lu, |disguise| Approach::Disguised(Box::new(disguise))),
    }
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
pub(crate) struct Rescue(Cell<f64>);

impl Rescue {
    pub(crate) fn new() -> Self {
        Self(Cell::new(RESCUE_SECONDS))
    }

    /// Whether a result with this estimated error is to be replaced by that many exact
    /// determinants. If so, their time is taken.
    pub(crate) fn takes(
        &self,
        analysis: &Analysis<'_>,
        error: f64,
        determinants: usize,
    ) -> Result<bool> {
        let each = self.0.get() / determinants as f64;
        let takes = error > poor_error(analysis.size()) && exact_fits(analysis, each, 0.0)?;
        if takes {
            self.0.set(self.0.get() - analysis.exact_seconds()? * determinants as f64);
        }
        Ok(takes)
    }

    /// The same for a determinant with this proven error, which is infinite if there is no proof.
    pub(crate) fn takes_for_proof(&self, analysis: &Analysis<'_>, error: f64) -> Result<bool> {
        match error.is_finite() {
            true => Ok(error > FEW_DIGITS && self.takes(analysis, error, 1)?),
            false => exact_fits(analysis, PROOF_SECONDS, 0.0),
        }
    }
}

/// Whether band storage holds the matrix with little waste.
pub(crate) fn is_banded(graph: &Digraph) -> bool {
    let n = graph.vertex_count();
    let (below, above) = half_widths(graph);
    let half_width = below.max(above);
    let is_narrow = half_width <= 2 && n > 2 * half_width;
    let is_full =
        half_width <= MAX_HALF_WIDTH && n >= 8 * half_width && graph.arc_count() >= n * half_width;
    is_narrow || is_full
}
