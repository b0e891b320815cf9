//! The classical three-term recurrence for a tridiagonal determinant.

use std::ops::Range;

use arbdet_core::{Error, Extended, Result};

use crate::Band;
use arbdet_core::engine::rounding::Real;

/// The continuant of a tridiagonal band.
///
/// It subtracts each two-arc cycle from the product of the diagonal, so like LU it loses digits as
/// the root arcs shrink. It is here to be compared with [`subtraction_free`](crate::subtraction_free).
///
/// # Errors
/// If the band is wider, or a number is not finite.
pub fn continuant(band: &Band<'_>) -> Result<Extended> {
    if band.half_width() > 1 {
        return Err(Error::BandTooWide { half_width: band.half_width(), limit: 1 });
    }
    let mut state = [Extended::ZERO, Extended::ONE];
    for first in (0..band.size()).step_by(32) {
        let rows = first..band.size().min(first + 32);
        let shift = state[1].parts().1;
        let scaled = state.map(|value| {
            value.times_power_of_two(-shift).to_f64().filter(|x| x.is_zero_or_moderate())
        });
        let doubles =
            scaled[0].zip(scaled[1]).and_then(|(a, b)| advance(band, rows.clone(), [a, b]));
        state = match doubles {
            Some(state) => state.map(|value| Extended::from_parts(value, shift)),
            None => advance(band, rows, state).ok_or_else(|| band.not_finite())?,
        };
    }
    Ok(state[1])
}

/// `None` if a number is not finite, or not safe in `T`.
#[inline(always)]
fn advance<T: Real>(
    band: &Band<'_>,
    rows: Range<usize>,
    [mut before, mut last]: [T; 2],
) -> Option<[T; 2]> {
    let number = |x: f64| x.is_finite().then(|| T::from_f64(x)).filter(|x| x.is_zero_or_moderate());
    for i in rows {
        let cycle = if i == 0 {
            T::default()
        } else {
            number(band.arc(i - 1, i))? * number(band.arc(i, i - 1))?
        };
        (before, last) = (last, number(band.entry(i, i))? * last - cycle * before);
        if !last.is_zero_or_moderate() {
            return None;
        }
    }
    Some([before, last])
}
