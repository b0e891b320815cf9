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
/// one off it. It also gives up at an entry that no dominant diagonal could stand beside.
fn signs_suit(band: &Band<'_>) -> bool {
    let mut signs = Signs::default();
    band.centre.iter().enumerate().all(|(j, &diagonal)| {
        band.rows(j).filter(|&i| i != j).all(|i| {
            let entry = band.entry(i, j);
            let is_dominated = entry.abs() <= diagonal.abs().max(band.centre[i].abs());
            entry == 0.0 || (is_dominated && signs.relate(i, j, (entry < 0.0) == (diagonal < 0.0)))
        })
    })
}
