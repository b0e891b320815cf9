//! Bands that have no negative arc weight once they are transposed, or signs are changed.

use arbdet_core::engine::matrix::MMatrixTest;
use arbdet_core::{Control, Extended, Result};

use crate::{Band, subtraction_free};

/// The determinant of a band of entries with a negative arc weight, if transposing it or negating
/// some rows and columns leaves none. It is as accurate as [`subtraction_free`].
///
/// A band that no signs suit is usually known by its first rows. Changing signs takes a copy of the
/// band, and is not tried if that is over the memory budget.
///
/// # Errors
/// If a number is not finite, or `control` cancels.
pub fn as_m_matrix(band: &Band<'_>, control: &Control) -> Result<Option<Extended>> {
    let Some(transposed) = band.transposed() else { return Ok(None) };
    let off_diagonals = || band.lower.iter().chain(&band.upper);
    if off_diagonals().all(|entries| entries.iter().all(|&x| x <= 0.0))
        && band.centre.iter().all(|&x| x >= 0.0)
    {
        return subtraction_free(&transposed, control);
    }
    let bytes = (8 * (band.lower.len() + band.upper.len()) + 13) * band.size();
    if bytes as u64 > control.memory_budget() || !may_be_m_matrix(band) {
        return Ok(None);
    }
    let negated: Vec<Vec<f64>> =
        off_diagonals().map(|entries| entries.iter().map(|x| -x.abs()).collect()).collect();
    let negated: Vec<&[f64]> = negated.iter().map(Vec::as_slice).collect();
    let (lower, upper) = negated.split_at(band.lower.len());
    let diagonal: Vec<f64> = band.centre.iter().map(|x| x.abs()).collect();
    let negatives = band.centre.iter().filter(|&&x| x < 0.0).count();
    for (lower, upper) in [(lower, upper), (upper, lower)] {
        let changed = Band::from_diagonals(lower, &diagonal, upper)?;
        if let Some(det) = subtraction_free(&changed, control)? {
            return Ok(Some(if negatives % 2 == 0 { det } else { -det }));
        }
    }
    Ok(None)
}

fn may_be_m_matrix(band: &Band<'_>) -> bool {
    let (mut test, width) = (MMatrixTest::default(), band.half_width());
    band.centre.iter().enumerate().all(|(j, &diagonal)| {
        let others = (j.saturating_sub(width)..=j + width).filter(|&i| i != j);
        let row_sum = others.clone().map(|i| band.entry(j, i).abs()).sum();
        test.admits(j, diagonal, others.map(|i| (i, band.entry(i, j))), row_sum)
    })
}
