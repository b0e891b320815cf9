//! Each whole method on one digraph, with its proof or its estimate.

use arbdet_banded::{Band, OwnedBand, log_error, pivoted_lu, quick_lu, recursion};
use arbdet_core::engine::arcs::weights;
use arbdet_core::engine::attempt::{Estimate, NoAnswer, OUT_OF_RANGE, Tried};
use arbdet_core::engine::matrix::half_widths;
use arbdet_core::engine::rounding::{LogError, ROUNDOFF, entry_error, weight_error};
use arbdet_core::{Control, Error, Extended, Reason, Result, Step};
use arbdet_enumerate::Enumeration;
use arbdet_lu::{Keep, Matched, Scaling, poor_error};

use super::analysis::Analysis;
use super::limits::is_banded;
use crate::determinants::determinant::ratio;
use crate::determinants::warning::FEW_DIGITS;
use crate::{Determinant, Exact, Method};

/// Parallel arcs are summed in doubles for a band, which weights over this could overflow.
const BAND_WEIGHT_LIMIT: f64 = 1e290;

/// The determinant of a digraph that has no arborescence.
pub(crate) fn zero(n: usize, method: Method) -> Determinant {
    match method {
        Method::Auto | Method::Exact => Determinant::exactly(n, Method::Exact, Exact::default()),
        _ => Determinant {
            arborescences: (method == Method::Enumerate).then_some(0),
            ..Determinant::new(n, method, Extended::ZERO).within(LogError::ZERO)
        },
    }
}

pub(crate) fn enumerate(analysis: &Analysis<'_>, limit: u64) -> Result<Determinant> {
    let total = Enumeration::with_limit(analysis.graph, limit, analysis.control)?.sum();
    Ok(Determinant::enumerated(total, analysis.sign().ok().map(Extended::sign)))
}

pub(crate) fn exact(analysis: &Analysis<'_>) -> Result<Determinant> {
    let exact = arbdet_exact::exact(analysis.plan()?, analysis.graph, analysis.control)?;
    Ok(Determinant::exactly(analysis.size(), Method::Exact, exact))
}

/// Along the band if there is one, and otherwise by elimination.
pub(crate) fn subtraction_free(analysis: &Analysis<'_>) -> Tried<Determinant> {
    let sign = analysis.sign().map_err(|_| Reason::BothSigns)?;
    let in_range = || weights(analysis.graph).iter().all(|weight| weight.abs() < BAND_WEIGHT_LIMIT);
    match is_banded(analysis.graph) && in_range() {
        true => along_band(analysis),
        false => Ok(eliminate(analysis, sign)?),
    }
}

pub(crate) fn eliminate(analysis: &Analysis<'_>, sign: Extended) -> Result<Determinant> {
    let value = analysis.total_weight()? * sign;
    Ok(proven(analysis, Method::Eliminate, value, analysis.log_error()?))
}

/// The sum over an ensemble that is not plain, which only elimination can give.
pub(crate) fn weighed(analysis: &Analysis<'_>, method: Method) -> Result<Determinant> {
    if !matches!(method, Method::Auto | Method::Eliminate) {
        return Err(needs_plain_weights(method));
    }
    let sign = analysis.sign().map_err(|error| {
        Error::Invalid(format!("a whole sum under a single root has no other method: {error}"))
    })?;
    let error = analysis.log_error()? + analysis.weight_error();
    Ok(proven(analysis, Method::Eliminate, analysis.total_weight()? * sign, error))
}

pub(crate) fn needs_plain_weights(method: Method) -> Error {
    Error::Invalid(format!(
        "the method {method} takes neither scores nor a single root; auto, eliminate and kbest do"
    ))
}

pub(crate) fn along_band(analysis: &Analysis<'_>) -> Tried<Determinant> {
    let sign = analysis.sign().map_err(|_| Reason::BothSigns)?;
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
    let lu = analysis
        .lu
        .factor(analysis.plan()?, Keep::Nothing)
        .map_err(|error| analysis.labelled(error))?;
    Ok(Determinant::of_estimate(analysis.size(), Method::Lu, lu.det()))
}

pub(crate) fn lu_with_proof(analysis: &Analysis<'_>) -> Tried<Determinant> {
    let found = analysis.lu.proven().map_err(|error| analysis.labelled(error))?;
    let found = found
        .map(|(value, error)| Determinant::new(analysis.size(), Method::Lu, value).within(error));
    Ok(found.filter(|found| found.proven_error < Some(1.0)).ok_or(Reason::IllConditioned)?)
}

/// By the quick pass, unless that leaves doubt.
pub(crate) fn factor_band(band: &Band<'_>, control: &Control) -> Result<Estimate> {
    quick_lu(band, poor_error(band.size()), control)?.map_or_else(|| pivoted_lu(band, control), Ok)
}

/// As the matrix stands, and if that is poor, scaled by a matching too.
pub(crate) fn band_lu(analysis: &Analysis<'_>) -> Result<Determinant> {
    let Analysis { graph, control, .. } = *analysis;
    let components = analysis.components();
    let factor = |scaling: Option<&Scaling>| {
        let entry = |i, j, x| match components.together(i, j) {
            true => scaling.map_or(x, |scaling| scaling.apply(i, j, x)),
            false => 0.0,
        };
        let entries = OwnedBand::of_scaled_entries(graph, entry, control)?;
        let found = factor_band(&entries.band(), control)?;
        Ok(Estimate {
            value: scaling.map_or(found.value, |scaling| scaling.undo(found.value)),
            ..found
        })
    };
    let mut found = analysis.answer(Step::BandLu, factor(None))?;
    if found.error > poor_error(analysis.size()) {
        let tried = match analysis.lu.matching()? {
            // Band LU's estimate is relative to each entry, so it cannot see one that was lost.
            Matched::Found(matching) if matching.scaling.loses_entries(graph) => Err(OUT_OF_RANGE),
            Matched::Found(matching) => factor(Some(&matching.scaling)).map_err(NoAnswer::from),
            Matched::Singular => Ok(Estimate::SINGULAR),
            Matched::TooCostly => Err(Reason::TooSlow.into()),
        };
        let second = analysis.attempt(Step::MatchedBandLu, tried.map_err(NoAnswer::optional))?;
        found = second.filter(|second| second.error < found.error).unwrap_or(found);
    }
    found.error *= 1.0 + entry_error(graph) / ROUNDOFF;
    Ok(Determinant::of_estimate(analysis.size(), Method::BandLu, found))
}

/// Entries can double with each diagonal of a band. Only general LU sees that, and pivots more strongly.
pub(crate) fn band_lu_unless_grown(analysis: &Analysis<'_>) -> Result<Determinant> {
    const LEAST_GROWING: usize = 16;
    let (found, (below, above)) = (band_lu(analysis)?, half_widths(analysis.graph));
    if below + above < LEAST_GROWING || found.warnings.is_empty() {
        return Ok(found);
    }
    match lu(analysis) {
        Ok(other) if other.estimated_error < found.estimated_error => Ok(other),
        Ok(_) | Err(Error::OverMemoryBudget { .. }) => Ok(found),
        Err(error) => Err(error),
    }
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
    analysis.answer(
        Step::Recursion,
        Ok(Determinant::new(analysis.size(), Method::Banded, value).estimated(error)),
    )
}
