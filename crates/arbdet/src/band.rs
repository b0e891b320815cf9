//! Determinants of banded matrices.

use arbdet_banded::{Band, has_whole_numbers, in_disguise, log_error, subtraction_free};
use arbdet_core::{Control, Error, Result};
use arbdet_eliminate::policy::poor_error;

use crate::analysis::Analysis;
use crate::{Determinant, Method, Options, methods, policy, whole};

/// The bytes that each entry of a band takes while its digraph is built.
const BYTES_PER_ENTRY: u64 = 36;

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
    let result = in_doubles(band, control)?;
    if let Some(integer) = result.only_integer().filter(|_| has_whole_numbers(band)) {
        return Ok(Determinant {
            estimated_error: result.estimated_error,
            ..result.known_to_be(integer)
        });
    }
    let n = band.size();
    let entries = n * (2 * band.half_width() + 1);
    let is_poor = result.enclosure.is_none() && result.estimated_error > Some(poor_error(n));
    let is_small_integer =
        policy::could_be_worthwhile(n, entries, result.value) && has_whole_numbers(band);
    if !(is_poor || is_small_integer) || BYTES_PER_ENTRY * entries as u64 > control.memory_budget()
    {
        return Ok(result);
    }
    // Every number is finite, but a column's sum may not be.
    let Ok(graph) = band.to_digraph() else { return Ok(result) };
    let analysis = Analysis::new(&graph, control);
    let better = match is_poor {
        true => whole::best(&analysis),
        false => whole::kept_whole(result.clone(), &analysis, &Options::new()),
    };
    match better {
        Err(Error::OverMemoryBudget { .. }) => Ok(result),
        better => better,
    }
}

fn in_doubles(band: &Band<'_>, control: &Control) -> Result<Determinant> {
    let value = match subtraction_free(band, control)? {
        None => in_disguise(band, control)?,
        plain => plain,
    };
    let Some(value) = value else {
        let (value, error) = methods::factor_band(band, control)?;
        return Ok(Determinant::new(band.size(), Method::BandLu, value).estimated(error));
    };
    let error = log_error(band);
    let result = Determinant::new(band.size(), Method::Banded, value).within(error);
    Ok(Determinant { estimated_error: Some(error.to_f64()), ..result })
}
