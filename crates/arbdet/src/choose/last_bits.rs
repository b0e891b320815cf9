//! Exact values that say more about the rounding of the input than about what it stands for.
//!
//! If each entry is known only to its last bit, the determinant is known to about
//! u·Σ|a[i][j]·inverse[j][i]|, however exactly it is computed. That concerns only floating-point input:
//! integers, fractions and decimals are taken to be meant as they are written.

use arbdet_core::engine::matrix::{has_rounded_doubles, with_last_bits_moved};
use arbdet_core::engine::split_mix;
use arbdet_core::{Error, Extended, Result};
use arbdet_exact::exact;
use arbdet_lu::{Keep, Problem};
use arbdet_order::Plan;

use crate::choose::analysis::Analysis;
use crate::determinants::determinant::ratio;
use crate::determinants::warning::FEW_DIGITS;

/// Whether the last bits of floating-point entries decide the digits of this exact determinant.
///
/// LU rounds every entry, so its estimate settles most cases. In the rest the cause may lie in entries
/// that are exact, so the others alone are moved within their last bits, and the value is found again.
pub(crate) fn decide(analysis: &Analysis<'_>, value: Extended) -> Result<bool> {
    let Analysis { graph, control, .. } = *analysis;
    if !has_rounded_doubles(graph) {
        return Ok(false);
    }
    // This LU is only a check, so it stays out of the record.
    match Problem::new(graph, control, &Default::default()).factor(analysis.plan()?, Keep::Nothing)
    {
        Ok(lu) if lu.det().error <= FEW_DIGITS => return Ok(false),
        Err(Error::Cancelled) => return Err(Error::Cancelled),
        _ => {}
    }
    // From a half to all of the roundoff, in either direction.
    let share = |i: usize, j: usize| {
        let random = f64::from(split_mix((i * graph.vertex_count() + j + 1) as u64) as i16);
        random / 65_536.0 + 0.5_f64.copysign(random)
    };
    let Some(moved) = with_last_bits_moved(graph, share) else { return Ok(true) };
    match exact(&Plan::new(&moved, control)?, &moved, control) {
        Ok(other) => Ok(ratio((other.to_extended() - value).abs(), value.abs()) > FEW_DIGITS),
        Err(Error::OverMemoryBudget { .. }) => Ok(true),
        Err(error) => Err(error),
    }
}
