//! Band LU with partial pivoting, through a window of rows that slides along.

use arbdet_core::engine::{estimate_error, jitter};
use arbdet_core::{Control, Extended, Result};

use crate::Band;
use crate::scalar::{Scalar, Stop, either};

/// The determinant of any band, and an estimate of its relative error.
///
/// The estimate comes from a twin factorisation, beside the first, of entries that are changed in
/// their last few bits. It is infinite for a determinant of zero. The time is O(n·b²), and the
/// extra memory O(b²).
///
/// # Errors
/// If a number is not finite, or `control` cancels.
pub fn pivoted_lu(band: &Band<'_>, control: &Control) -> Result<(Extended, f64)> {
    let most = band.size().saturating_sub(1);
    let widths = (band.lower.len().min(most), band.upper.len().min(most));
    let entries = (widths.0 + 1) * (widths.0 + widths.1 + 1);
    control.check_memory("band LU", 48.0 * entries as f64)?;
    // Constant widths let the narrow windows live in registers.
    let plain = match widths {
        (1, 1) => pass::<f64>(band, (1, 1), &mut [[0.0; 2]; 6], control),
        (2, 2) => pass::<f64>(band, (2, 2), &mut [[0.0; 2]; 15], control),
        _ => pass::<f64>(band, widths, &mut vec![[0.0; 2]; entries], control),
    };
    let wide = || pass(band, widths, &mut vec![[Extended::ZERO; 2]; entries], control);
    let [det, twin] = either(plain, wide)?.unwrap_or_default();
    Ok((det, estimate_error(det, twin, band.size())))
}

/// `window` has a row for each candidate pivot, from the current column on.
#[inline(always)]
fn pass<T: Scalar>(
    band: &Band<'_>,
    (below, above): (usize, usize),
    window: &mut [[T; 2]],
    control: &Control,
) -> Result<[Extended; 2], Stop> {
    let (n, width) = (band.size(), below + above + 1);
    for row in 0..below {
        load(band, row, 0, &mut window[(row + 1) * width..][..width])?;
    }
    let mut det = [Extended::ONE; 2];
    for k in 0..n - below {
        if k % 65_536 == 65_535 {
            control.report("factoring", k as u64, Some(n as u64))?;
        }
        // The newest row takes the free first place, which passes it over all the others.
        load(band, k + below, k, &mut window[..width])?;
        eliminate(window, width, below % 2 == 1, &mut det)?;
    }
    for gone in 1..=below {
        eliminate(&mut window[gone * width..], width, false, &mut det)?;
    }
    Ok(det)
}

/// Brings the pivot row to the first place, and moves the other rows on by one column.
#[inline(always)]
fn eliminate<T: Scalar>(
    window: &mut [[T; 2]],
    width: usize,
    mut negate: bool,
    det: &mut [Extended; 2],
) -> Result<(), Stop> {
    let (pivot_row, others) = window.split_at_mut(width);
    for row in others.chunks_exact_mut(width) {
        if row[0][0].magnitude() > pivot_row[0][0].magnitude() {
            negate = !negate;
            pivot_row.swap_with_slice(row);
        }
    }
    let mut pivot = pivot_row[0];
    for twin in 0..2 {
        // A zero in doubles may be an underflow, so only extended range may find one.
        if !pivot[twin].is_moderate() {
            return Err(Stop::Range);
        }
        det[twin] *= if negate { -pivot[twin].to_extended() } else { pivot[twin].to_extended() };
        if pivot[twin] == T::default() {
            pivot[twin] = T::from_f64(1.0);
        }
    }
    for row in others.chunks_exact_mut(width) {
        let factor = [row[0][0] / pivot[0], row[0][1] / pivot[1]];
        for j in 1..width {
            row[j - 1] =
                [row[j][0] - factor[0] * pivot_row[j][0], row[j][1] - factor[1] * pivot_row[j][1]];
        }
        row[width - 1] = [T::default(); 2];
    }
    Ok(())
}

#[inline(always)]
fn load<T: Scalar>(
    band: &Band<'_>,
    i: usize,
    first: usize,
    row: &mut [[T; 2]],
) -> Result<(), Stop> {
    for (entry, j) in row.iter_mut().zip(first..) {
        let value = band.entry(i, j);
        if !value.is_finite() {
            return Err(band.not_finite().into());
        }
        let value = T::from_f64(value);
        if !value.is_zero_or_moderate() {
            return Err(Stop::Range);
        }
        *entry = [value, value * T::from_f64(jitter(i, j, 1.0))];
    }
    Ok(())
}
