//! Whether work stays within the range of a double, and what is done if it does not.

use std::array::from_fn;

use arbdet_core::Result;
use arbdet_core::engine::attempt::{NoAnswer, Reason, Tried};
use arbdet_core::engine::rounding::Real;

/// The outcome in doubles, or else in extended range; `None` if it declined for another reason.
pub(crate) fn or_in_extended_range<T>(
    in_doubles: Tried<T>,
    extended: impl FnOnce() -> Tried<T>,
) -> Result<Option<T>> {
    let is_out_of_range = matches!(in_doubles, Err(NoAnswer::Declined(Reason::OutOfRange)));
    match if is_out_of_range { extended() } else { in_doubles } {
        Ok(value) => Ok(Some(value)),
        Err(NoAnswer::Declined(_)) => Ok(None),
        Err(NoAnswer::Failed(error)) => Err(error),
    }
}

/// The least magnitude but zero and the greatest, on each of four vector lanes. NaN is passed over.
pub(crate) struct Extremes {
    /// One step under the least. Zero steps to NaN, which no comparison takes.
    under_least: [f64; 4],
    greatest: [f64; 4],
}

impl Default for Extremes {
    #[inline(always)]
    fn default() -> Self {
        Self { under_least: [1.0; 4], greatest: [1.0; 4] }
    }
}

impl Extremes {
    /// Their number must be a multiple of four.
    #[inline(always)]
    pub(crate) fn see(&mut self, numbers: &[f64]) {
        for four in numbers.as_chunks::<4>().0 {
            let sizes = four.map(f64::abs);
            let under = sizes.map(|size| f64::from_bits(size.to_bits().wrapping_sub(1)));
            let Self { under_least: least, greatest } = *self;
            self.under_least = from_fn(|k| if under[k] < least[k] { under[k] } else { least[k] });
            self.greatest =
                from_fn(|k| if sizes[k] > greatest[k] { sizes[k] } else { greatest[k] });
        }
    }

    #[inline(always)]
    pub(crate) fn are_moderate(&self) -> bool {
        self.under_least.iter().chain(&self.greatest).all(|size| size.is_moderate())
    }
}
