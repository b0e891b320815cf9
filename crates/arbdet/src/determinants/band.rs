//! Determinants of banded matrices.

use arbdet_banded::Band;
use arbdet_core::{Control, Result};

use crate::Determinant;
use crate::choose::shortcuts;

/// The determinant of a tridiagonal matrix, from its diagonals in LAPACK's order.
/// It takes linear time, and is as accurate as [`det_band`].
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
/// It takes linear time, and is as accurate as [`det_band`].
///
/// ```
/// let (far, near) = ([-1.0], [-1.0, -1.0]);
/// let det = arbdet::det_pentadiagonal(&far, &near, &[3.0, 3.0, 3.0], &near, &far)?;
/// assert_eq!(det.value.to_f64(), Some(16.0));
/// # Ok::<(), arbdet::Error>(())
/// ```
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

/// The determinant of any band, in O(n·b²) time for half-width b.
///
/// If no arc weight is negative (no positive entry off the diagonal, and no negative column sum),
/// nothing is copied or subtracted, and the result has a proven enclosure at any condition number.
/// So has a band that takes that form once it is transposed or signs are changed. Any other gets
/// band LU with an estimate of its error. Where that is poor, or the result is an integer that is
/// quick to find, the band goes to [`det`](crate::det).
///
/// ```
/// let (off, diagonal) = (vec![1.0; 999_999], vec![-2.0; 1_000_000]);
/// let band = arbdet::Band::tridiagonal(&off, &diagonal, &off)?;
/// assert_eq!(arbdet::det_band(&band, &arbdet::Control::new())?.value.to_f64(), Some(1_000_001.0));
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// If a number is not finite, or `control` cancels.
pub fn det_band(band: &Band<'_>, control: &Control) -> Result<Determinant> {
    shortcuts::band(band, control)
}
