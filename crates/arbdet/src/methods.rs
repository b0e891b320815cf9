//! Each whole method on one digraph, with its proof or its estimate.

use arbdet_banded::{Band, OwnedBand, log_error, pivoted_lu, quick_lu, recursion};
use arbdet_core::engine::arcs::{Components, weights};
use arbdet_core::engine::rounding::{LogError, ROUNDOFF, entry_error, weight_error};
use arbdet_core::{Control, Error, Extended, Result};
use arbdet_eliminate::policy::poor_error;
use arbdet_eliminate::{checked_lu_by, proven_lu, with_second_try};
use arbdet_enumerate::Enumeration;

use crate::analysis::Analysis;
use crate::determinant::ratio;
use crate::policy::is_banded;
use crate::warning::FEW_DIGITS;
use crate::{Determinant, Method};

/// Parallel arcs are summed in doubles for a band, which weights over this could overflow.
const BAND_WEIGHT_LIMIT: f64 = 1e290;

pub(crate) fn enumerate(analysis: &Analysis<'_>, limit: u64) -> Result<Determinant> {
    let total = Enumeration::with_limit(analysis.graph, limit, analysis.control)?.sum();
    Ok(Determinant::enumerated(total, analysis.sign().ok().map(Extended::sign)))
}

pub(crate) fn exact(analysis: &Analysis<'_>) -> Result<Determinant> {
    let exact = arbdet_eliminate::exact(analysis.plan()?, analysis.control)?;
    Ok(Determinant::exactly(analysis.size(), Method::Exact, exact))
}

/// Along the band if there is one, and otherwise by elimination. Every arborescence has `sign`.
pub(crate) fn subtraction_free(analysis: &Analysis<'_>, sign: Extended) -> Result<Determinant> {
    let in_range = || weights(analysis.graph).iter().all(|weight| weight.abs() < BAND_WEIGHT_LIMIT);
    match is_banded(analysis.graph) && in_range() {
        true => along_band(analysis, sign),
        false => eliminate(analysis, sign),
    }
}

pub(crate) fn eliminate(analysis: &Analysis<'_>, sign: Extended) -> Result<Determinant> {
    let value = analysis.total_weight()? * sign;
    Ok(proven(analysis, Method::Eliminate, value, analysis.plan()?.log_error()))
}

/// The sum over an ensemble that is not plain, which only elimination can give.
pub(crate) fn weighed(analysis: &Analysis<'_>, method: Method) -> Result<Determinant> {
    if !matches!(method, Method::Auto | Method::Eliminate) {
        return Err(needs_plain_weights(method));
    }
    let sign = analysis.sign().map_err(|error| {
        Error::Invalid(format!("a whole sum under a single root has no other method: {error}"))
    })?;
    let error = analysis.plan()?.log_error() + analysis.weight_error();
    Ok(proven(analysis, Method::Eliminate, analysis.total_weight()? * sign, error))
}

pub(crate) fn needs_plain_weights(method: Method) -> Error {
    Error::Invalid(format!(
        "the method {method} takes neither scores nor a single root; auto, eliminate and kbest do"
    ))
}

pub(crate) fn along_band(analysis: &Analysis<'_>, sign: Extended) -> Result<Determinant> {
    let Analysis { graph, control, .. } = *analysis;
    let arcs = OwnedBand::of_magnitudes(graph, control)?;
    let total = arbdet_banded::subtraction_free(&arcs.band(), control)?;
    // Lemma 5, with one rounding for each arc that was added to a parallel one.
    let parallel_arcs = LogError::roundings(graph.arc_count() as f64);
    let error = log_error(&arcs.band()) + weight_error(graph) + parallel_arcs;
    Ok(proven(analysis, Method::Banded, total.expect("no magnitude is negative") * sign, error))
}

/// A proof allows for the worst rounding at every step, which for a large matrix is far more than
/// occurs. So only digits that the input itself has lost draw a warning.
fn proven(
    analysis: &Analysis<'_>,
    method: Method,
    value: Extended,
    error: LogError,
) -> Determinant {
    let result = Determinant::new(analysis.size(), method, value).within(error);
    if analysis.weight_error().to_f64() > FEW_DIGITS { result.checked() } else { result }
}

pub(crate) fn lu(analysis: &Analysis<'_>) -> Result<Determinant> {
    let (value, error) = checked_lu_by(analysis.plan()?, analysis.control)
        .map_err(|error| analysis.labelled(error))?;
    Ok(Determinant::new(analysis.size(), Method::Lu, value).estimated(error))
}

/// LU with a proof; `None` if the matrix is too ill-conditioned for one.
pub(crate) fn lu_with_proof(analysis: &Analysis<'_>) -> Result<Option<Determinant>> {
    let found =
        proven_lu(analysis.graph, analysis.control).map_err(|error| analysis.labelled(error))?;
    let result = found
        .map(|(value, error)| Determinant::new(analysis.size(), Method::Lu, value).within(error));
    Ok(result.filter(|result| result.proven_error < Some(1.0)))
}

/// A band's determinant and its estimated error: by the quick pass, unless that leaves doubt.
pub(crate) fn factor_band(band: &Band<'_>, control: &Control) -> Result<(Extended, f64)> {
    quick_lu(band, poor_error(band.size()), control)?.map_or_else(|| pivoted_lu(band, control), Ok)
}

pub(crate) fn band_lu(analysis: &Analysis<'_>) -> Result<Determinant> {
    let Analysis { graph, control, .. } = *analysis;
    let components = Components::of(graph);
    let (value, error) = with_second_try(graph, control, |matching| {
        let scaling = matching.map(|matching| &matching.scaling);
        // Band LU's estimate is relative to each entry, so it cannot see one that was lost.
        if scaling.is_some_and(|scaling| scaling.loses_entries(graph)) {
            return Ok((Extended::ZERO, f64::INFINITY));
        }
        let entry = |i, j, x| match components.together(i, j) {
            true => scaling.map_or(x, |scaling| scaling.apply(i, j, x)),
            false => 0.0,
        };
        let entries = OwnedBand::of_scaled_entries(graph, entry, control)?;
        let (value, error) = factor_band(&entries.band(), control)?;
        Ok((scaling.map_or(value, |scaling| scaling.undo(value)), error))
    })?;
    let error = error * (1.0 + entry_error(graph) / ROUNDOFF);
    Ok(Determinant::new(analysis.size(), Method::BandLu, value).estimated(error))
}

/// The paper's recursion on weights of both signs. Band LU measures what it has lost, and takes its
/// place where the band is too wide for it.
pub(crate) fn signed_recursion(analysis: &Analysis<'_>) -> Result<Determinant> {
    let arcs = OwnedBand::of_arcs(analysis.graph, analysis.control)?;
    let check = band_lu(analysis)?;
    if arcs.band().half_width() > 2 {
        return Ok(check);
    }
    let value = recursion(&arcs.band())?;
    let distance = ratio((value - check.value).abs(), check.value.abs());
    let error = distance + check.estimated_error.unwrap_or(0.0);
    Ok(Determinant::new(analysis.size(), Method::Banded, value).estimated(error))
}
