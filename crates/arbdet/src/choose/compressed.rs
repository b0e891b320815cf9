//! The steps that a sparse matrix can take before it becomes a digraph.

use arbdet_banded::OwnedBand;
use arbdet_core::engine::attempt::{Estimate, NoAnswer, Record, Tried};
use arbdet_core::engine::matrix::MMatrixTest;
use arbdet_core::engine::rounding::exact_sum;
use arbdet_core::{Control, Reason, Result, Step};
use arbdet_lu::{Demand, SparseMatrix};

use super::{limits, methods};
use crate::{Determinant, Method, Options};

/// LU serves an M-matrix only to this error, which is about what elimination would prove, and only up to so many
/// entries. Beyond them elimination is as quick.
const M_MATRIX_ERROR: f64 = 1e-11;
const MOST_IN_M_MATRIX: usize = 20_000;

/// The determinant for a caller of doubles, if LU gives it well enough.
pub(crate) fn det(
    matrix: &SparseMatrix,
    options: &Options,
    record: &Record,
) -> Result<Option<Determinant>> {
    let (n, control) = (matrix.size(), &options.control);
    if !options.is_automatic() || options.exact_integers || n <= limits::ALWAYS_EXACT {
        return Ok(None);
    }
    let is_m_matrix = is_m_matrix(matrix);
    if is_m_matrix && matrix.entry_count() > MOST_IN_M_MATRIX {
        return record.note(Step::CompressedLu, Err(Reason::MayHaveStructure.into()));
    }
    let most_error =
        if is_m_matrix { M_MATRIX_ERROR } else { limits::most_array_error(n, options) };
    if let Some(tried) = (!is_m_matrix).then(|| along_band(matrix, control)).flatten()
        && let Some(found) = record.note(Step::BandLu, tried.map_err(NoAnswer::optional))?
        && found.error <= most_error
    {
        return Ok(Some(Determinant::of_estimate(n, Method::BandLu, found).with_attempts(record)));
    }
    let found = match matrix.det(Demand { most_error, is_last_resort: false }, control, record) {
        Err(arbdet_core::Error::OverMemoryBudget { .. }) => None,
        found => found?,
    };
    // The digraph says more of a zero, and of an M-matrix whose last bits matter.
    let stands = |found: &arbdet_lu::Found<f64>| {
        found.error <= most_error
            && !found.det.magnitude.is_zero()
            && !(is_m_matrix && found.last_bits > 1e-9)
    };
    Ok(found
        .filter(stands)
        .map(|found| Determinant::of_found(n, Method::Lu, found).with_attempts(record)))
}

/// Whether transposing or changing signs leaves no negative arc, so that elimination would keep every digit.
fn is_m_matrix(matrix: &SparseMatrix) -> bool {
    let (n, mut test) = (matrix.size(), MMatrixTest::default());
    let (mut row_sums, mut diagonal) = (vec![0.0; n], Vec::with_capacity(n));
    let mut by_columns = true;
    for j in 0..n {
        let others = matrix.column(j).filter(|&(i, _)| i != j);
        let Some((_, own)) = matrix.column(j).find(|&(i, _)| i == j) else { return false };
        if !test.admits(j, own, others.clone(), row_sums[j]) {
            return false;
        }
        others.clone().for_each(|(i, x)| row_sums[i] += x.abs());
        by_columns =
            by_columns && exact_sum(others.map(|(_, x)| -x.abs()).chain([own.abs()])) >= 0.0;
        diagonal.push(own.abs());
    }
    let by_rows = || {
        let by_row = arbdet_order::Grouped::new(
            n,
            matrix.triplets().map(|(i, j, x)| (i, if i == j { x.abs() } else { -x.abs() })),
        );
        (0..n).all(|i| exact_sum(by_row.of(i).iter().copied()) >= 0.0)
    };
    by_columns
        || (row_sums.iter().zip(diagonal).all(|(sum, own)| *sum <= 1.000_001 * own) && by_rows())
}

/// Band LU, if the matrix is a band. A periodic band is one of twice the width in the order 1, n, 2, n − 1, ….
fn along_band(matrix: &SparseMatrix, control: &Control) -> Option<Tried<Estimate>> {
    let n = matrix.size();
    let interleaved = |i: usize| if 2 * i < n { 2 * i } else { 2 * (n - i) - 1 };
    let as_band = |place: &dyn Fn(usize) -> usize| {
        let mut half_width = 0;
        for j in 0..n {
            half_width = matrix
                .column(j)
                .fold(half_width, |most, (i, _)| place(i).abs_diff(place(j)).max(most));
            limits::suits_band(n, half_width, matrix.entry_count()).then_some(())?;
        }
        let triplets = matrix.triplets().map(|(i, j, x)| (place(i), place(j), x));
        let band = OwnedBand::of_triplets((n, half_width), triplets, control);
        Some(band.and_then(|band| methods::factor_band(&band.band(), control)).map_err(|error| {
            match error {
                arbdet_core::Error::Invalid(_) => Reason::OutOfRange.into(),
                error => error.into(),
            }
        }))
    };
    as_band(&|i| i).or_else(|| as_band(&interleaved))
}
