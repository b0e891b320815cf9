//! Bands that have no negative arc weight once they are transposed, or signs are changed.

use arbdet_core::engine::matrix::Signs;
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
pub fn in_disguise(band: &Band<'_>, control: &Control) -> Result<Option<Extended>> {
    let Some(transposed) = band.transposed() else { return Ok(None) };
    let off_diagonals = || band.lower.iter().chain(&band.upper);
    if off_diagonals().all(|entries| entries.iter().all(|&x| x <= 0.0))
        && band.centre.iter().all(|&x| x >= 0.0)
    {
        return subtraction_free(&transposed, control);
    }
    let bytes = (8 * (band.lower.len() + band.upper.len()) + 13) * band.size();
    if bytes as u64 > control.memory_budget() || !signs_suit(band) {
        return Ok(None);
    }
    let negated: Vec<Vec<f64>> =
        off_diagonals().map(|entries| entries.iter().map(|x| -x.abs()).collect()).collect();
    let negated: Vec<&[f64]> = negated.iter().map(Vec::as_slice).collect();
    let (lower, upper) = negated.split_at(band.lower.len());
    let diagonal: Vec<f64> = band.centre.iter().map(|x| x.abs()).collect();
    let negatives = band.centre.iter().filter(|&&x| x < 0.0).count();
    for (lower, upper) in [(lower, upper), (upper, lower)] {
        let plain = Band::from_diagonals(lower, &diagonal, upper)?;
        if let Some(det) = subtraction_free(&plain, control)? {
            return Ok(Some(if negatives % 2 == 0 { det } else { -det }));
        }
    }
    Ok(None)
}

/// Whether negating some rows and columns leaves no negative entry on the diagonal and no positive
/// one off it. It also gives up once the diagonal is outweighed both in a column and in a row.
fn signs_suit(band: &Band<'_>) -> bool {
    /// The sums here are rounded, and the exact ones decide.
    const DOUBT: f64 = 1.000_001;
    let (mut signs, mut by_columns, mut by_rows) = (Signs::default(), true, true);
    band.centre.iter().enumerate().all(|(j, &diagonal)| {
        let (mut column, mut row) = (0.0, 0.0);
        let mut others =
            (j.saturating_sub(band.half_width())..=j + band.half_width()).filter(|&i| i != j);
        let agree = others.all(|i| {
            let entry = band.entry(i, j);
            (column, row) = (column + entry.abs(), row + band.entry(j, i).abs());
            entry == 0.0 || signs.relate(i, j, (entry < 0.0) == (diagonal < 0.0))
        });
        by_columns &= column <= DOUBT * diagonal.abs();
        by_rows &= row <= DOUBT * diagonal.abs();
        agree && (by_columns || by_rows)
    })
}
