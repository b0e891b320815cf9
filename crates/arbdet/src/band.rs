//! Determinants of banded matrices.

use arbdet_banded::{Band, OwnedBand, error_bound, pivoted_lu, recursion, subtraction_free};
use arbdet_core::engine::{ROUNDOFF, weight_error, weights};
use arbdet_core::{Control, Digraph, Result};

use crate::determinant::ratio;
use crate::whole::{POOR, rescued};
use crate::{Determinant, Method};

/// The determinant of a tridiagonal matrix, from its diagonals in LAPACK's order.
///
/// ```
/// let det = arbdet::det_tridiagonal(&[-1.0, -1.0], &[2.0, 2.0, 2.0], &[-1.0, -1.0])?;
/// assert_eq!(det.value.to_f64(), Some(4.0));
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// If a slice has the wrong length, or a number is not finite.
pub fn det_tridiagonal(lower: &[f64], diagonal: &[f64], upper: &[f64]) -> Result<Determinant> {
    det_band(&Band::tridiagonal(lower, diagonal, upper)?, &Control::new())
}

/// The determinant of a pentadiagonal matrix, from its diagonals from the lowest to the highest.
///
/// # Errors
/// If a slice has the wrong length, or a number is not finite.
pub fn det_pentadiagonal(
    second_lower: &[f64],
    lower: &[f64],
    diagonal: &[f64],
    upper: &[f64],
    second_upper: &[f64],
) -> Result<Determinant> {
    det_band(
        &Band::pentadiagonal(second_lower, lower, diagonal, upper, second_upper)?,
        &Control::new(),
    )
}

/// The determinant of any band, in linear time and with no copy.
///
/// If no arc weight is negative (no positive entry off the diagonal, and no negative column sum),
/// nothing is subtracted and the relative error is small at any condition number. Otherwise this
/// is pivoted band LU with an estimate of its error, or exact arithmetic where LU is poor and the
/// matrix is small.
///
/// # Errors
/// If a number is not finite, or `control` cancels.
pub fn det_band(band: &Band<'_>, control: &Control) -> Result<Determinant> {
    if let Some(value) = subtraction_free(band, control)? {
        let estimated_error = Some(error_bound(band));
        return Ok(Determinant {
            estimated_error,
            ..Determinant::new(band.size(), Method::Banded, value)
        });
    }
    let result = lu(band, control)?;
    if result.estimated_error > Some(POOR) && band.size() * band.half_width() <= 100_000 {
        return rescued(result, &band.to_digraph()?, control);
    }
    Ok(result)
}

pub(crate) fn lu(band: &Band<'_>, control: &Control) -> Result<Determinant> {
    let (value, error) = pivoted_lu(band, control)?;
    Ok(Determinant::new(band.size(), Method::BandLu, value).estimated(error))
}

/// [`Method::Banded`]. With negative weights, band LU measures what the recursion has lost.
pub(crate) fn of_digraph(graph: &Digraph, control: &Control) -> Result<Determinant> {
    let (n, arcs) = (graph.vertex_count(), OwnedBand::of_arcs(graph, control)?);
    let band = arcs.band();
    let signed = weights(graph).iter().any(|&weight| weight < 0.0);
    if let Some(value) = if signed { None } else { subtraction_free(&band, control)? } {
        let input = weight_error(graph) + graph.arc_count() as f64 * ROUNDOFF;
        return Ok(
            Determinant::new(n, Method::Banded, value).within(error_bound(&band) + 1.01 * input)
        );
    }
    let check = lu(&OwnedBand::of_entries(graph, control)?.band(), control)?;
    if band.half_width() > 2 {
        return Ok(check);
    }
    let value = recursion(&band)?;
    let error = ratio((value - check.value).abs(), check.value.abs())
        + check.estimated_error.unwrap_or(0.0);
    Ok(Determinant::new(n, Method::Banded, value).estimated(error))
}
