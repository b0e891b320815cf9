//! The steps that an array, a band or a minor can take before it becomes a digraph.

use arbdet_banded::{Band, as_m_matrix, has_whole_numbers, log_error, subtraction_free};
use arbdet_core::engine::attempt::{Estimate, NoAnswer, Record, Tried};
use arbdet_core::engine::matrix::has_whole_weights;
use arbdet_core::{Control, Digraph, Error, Extended, Reason, Result, Step};
use arbdet_forest::Minor;
use arbdet_lu::{ArrayLu, Found, poor_error};
use faer::MatRef;

use super::analysis::{Analysis, common_sign};
use super::m_matrix::MMatrixForm;
use super::{exactness, limits, methods};
use crate::{Determinant, Method, Options};

/// The bytes that each entry of a band takes while its digraph is built.
const BYTES_PER_ENTRY: u64 = 36;

/// Cholesky or LU in place, if the array's digraph would only come to LU, and if that is accurate enough. For a
/// caller of doubles, a correction in doubled precision takes the place of exact arithmetic.
pub(crate) fn array(
    matrix: MatRef<'_, f64>,
    options: &Options,
    lu: &mut ArrayLu,
    record: &Record,
) -> Result<Option<Determinant>> {
    let (n, control) = (matrix.nrows(), &options.control);
    if matrix.ncols() != n || !limits::array_suits_lu(matrix, options) {
        return record.note(Step::ArrayLu, Err(Reason::MayHaveStructure.into()));
    }
    let suffices = |found: &Found<f64>| found.error <= limits::most_array_error(n, options);
    let answer =
        |found: Found<f64>| Determinant::of_found(n, Method::Lu, found).with_attempts(record);
    if let Some(tried) = lu.definite_det(matrix, control)
        && let Some(found) =
            record.note(Step::Cholesky, tried.map_err(NoAnswer::optional))?.filter(suffices)
    {
        return Ok(Some(answer(found)));
    }
    let mut found =
        record.note(Step::ArrayLu, lu.det(matrix, control).map_err(NoAnswer::optional))?;
    if let Some(poor) = found
        .filter(|found| !suffices(found) && !options.exact_integers && n > limits::ALWAYS_EXACT)
    {
        let tried =
            lu.corrected(poor, matrix, control).map_err(|error| NoAnswer::from(error).optional());
        found = record.note(Step::Correction, tried)?;
    }
    Ok(found.filter(suffices).map(answer))
}

/// Whether what a vector lane `found` for a member of a stack is as good as [`array`] would give.
pub(crate) fn lane_suffices(found: &Estimate, matrix: MatRef<'_, f64>, options: &Options) -> bool {
    (found.error <= limits::FINE_ERROR && options.is_automatic())
        || (found.error <= poor_error(matrix.nrows()) && limits::array_suits_lu(matrix, options))
}

/// In band storage. Only a poor result, or an integer that is quick to find, goes on to the digraph.
pub(crate) fn band(band: &Band<'_>, control: &Control) -> Result<Determinant> {
    let (n, record) = (band.size(), &Record::default());
    let proven = |value: Option<Extended>, why_not: Reason| -> Tried<Determinant> {
        let (value, error) = (value.ok_or(why_not)?, log_error(band));
        let found = Determinant::new(n, Method::Banded, value).within(error);
        Ok(Determinant { estimated_error: Some(error.to_f64()), ..found })
    };
    let found = if let Some(found) = record
        .note(Step::SubtractionFree, proven(subtraction_free(band, control)?, Reason::BothSigns))?
    {
        found
    } else if let Some(found) =
        record.note(Step::MMatrix, proven(as_m_matrix(band, control)?, Reason::NotAnMMatrix))?
    {
        found
    } else {
        let found = methods::factor_band(band, control)?;
        record.note(Step::BandLu, Ok(found))?;
        Determinant::of_estimate(n, Method::BandLu, found)
    };
    if let Some(integer) = found.only_integer().filter(|_| has_whole_numbers(band)) {
        let estimated_error = found.estimated_error;
        return Ok(
            Determinant { estimated_error, ..found.known_to_be(integer) }.with_attempts(record)
        );
    }
    let entries = n * (2 * band.half_width() + 1);
    let is_poor = found.enclosure.is_none() && found.estimated_error > Some(poor_error(n));
    let is_small_integer =
        limits::could_be_worthwhile(n, entries, found.value) && has_whole_numbers(band);
    let goes_on = (is_poor || is_small_integer)
        && BYTES_PER_ENTRY * entries as u64 <= control.memory_budget();
    // Every number is finite, but a column's sum may not be.
    let Some(Ok(graph)) = goes_on.then(|| band.to_digraph()) else {
        return Ok(found.with_attempts(record));
    };
    let analysis = Analysis::noted_in(record, &graph, control);
    let better = match is_poor {
        true => super::best(&analysis),
        false => exactness::kept_whole(found.clone(), &analysis, &Options::new()),
    };
    match better {
        Err(Error::OverMemoryBudget { .. }) => Ok(found.with_attempts(record)),
        better => Ok(better?.with_attempts(record)),
    }
}

/// A minor of `graph` as a sum over forests if nothing need be subtracted, and otherwise as the
/// determinant of its reduced matrix.
pub(crate) fn minor(
    graph: &Digraph,
    minor: &Minor<'_>,
    (rows, columns): (&[usize], &[usize]),
    options: &Options,
) -> Result<Determinant> {
    let (record, control) = (&Record::default(), &options.control);
    let total = |minor: &Minor<'_>, sign: Extended| -> Tried<Determinant> {
        let (total, error) = minor.total_weight_and_log_error(control)?;
        Ok(Determinant::new(graph.vertex_count(), Method::Eliminate, total * sign).within(error))
    };
    let tried = match (options.method, term_sign(minor)) {
        (Method::Auto | Method::Eliminate, Ok(sign)) => Some(total(minor, sign)),
        (Method::Eliminate, Err(error)) => return Err(error),
        (Method::Auto, Err(_)) => Some(Err(Reason::BothSigns.into())),
        _ => None,
    };
    let mut found =
        tried.map(|tried| record.note(Step::SubtractionFree, tried)).transpose()?.flatten();
    if let Some(found) = found.take_if(|_| !has_whole_weights(minor.rooted_digraph())) {
        return Ok(found.with_attempts(record));
    }
    let reduced = minor.reduced_digraph();
    let analysis = Analysis::noted_in(record, &reduced, control);
    // Replacing a column can spoil an M-matrix, so that form is looked for in the matrix as it was.
    let as_m_matrix = || {
        let form = MMatrixForm::find(graph, control).ok_or(Reason::NotAnMMatrix)?;
        let changed = match form.transposed {
            true => Minor::new(&form.graph, columns, rows)?,
            false => Minor::new(&form.graph, rows, columns)?,
        };
        // The signs of the replaced columns, and of the rows that hold their 1s, drop out.
        let replaced: f64 =
            rows.iter().zip(columns).map(|(&p, &q)| form.inverse_sign(q, p)).product();
        total(&changed, term_sign(&changed)? * form.det_sign() * replaced)
    };
    if found.is_none()
        && options.method == Method::Auto
        && minor.common_sign().is_some()
        && common_sign(graph).is_err()
        && !limits::exact_is_cheap(&analysis, 1)?
    {
        found = record.note(Step::MMatrix, as_m_matrix())?;
    }
    match found {
        Some(found) => Ok(exactness::kept_whole(found, &analysis, options)?.with_attempts(record)),
        None => super::determinant(&analysis, options),
    }
}

/// The sign of every term, or the error that says why they differ.
fn term_sign(minor: &Minor<'_>) -> Result<Extended> {
    let of_weights = common_sign(minor.rooted_digraph())?;
    let why = "with two or more rows that are not also columns, the terms have both signs";
    let of_places = minor.common_sign().ok_or_else(|| Error::NegativeWeight(why.into()))?;
    Ok(of_weights * f64::from(of_places))
}
