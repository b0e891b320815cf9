//! Doubles and extended-range numbers behind one face, so that a method can try the fast kind
//! and fall back on the other.

use std::array::from_fn;
use std::ops::{Add, Div, Mul, Sub};

use arbdet_core::Extended;

pub(crate) trait Scalar:
    Copy
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// `value` must be finite.
    fn from_f64(value: f64) -> Self;
    fn to_extended(self) -> Extended;
    fn magnitude(self) -> Self;
    /// Whether a number that ought not to be zero is so far inside the range that it, and its
    /// product with two more such, lose nothing.
    fn is_moderate(self) -> bool;

    #[inline(always)]
    fn is_zero_or_moderate(self) -> bool {
        (self == Self::default()) | self.is_moderate()
    }
}

impl Scalar for f64 {
    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn to_extended(self) -> Extended {
        Extended::new(self)
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn is_moderate(self) -> bool {
        (self.abs() >= 1e-100) & (self.abs() < 1e100)
    }
}

impl Scalar for Extended {
    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        Self::new(value)
    }

    #[inline(always)]
    fn to_extended(self) -> Extended {
        self
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn is_moderate(self) -> bool {
        true
    }
}

/// Why a pass stopped early.
pub(crate) enum PassFailure {
    /// A double is too narrow.
    NeedsWide,
    Negative,
    Failed(arbdet_core::Error),
}

impl From<arbdet_core::Error> for PassFailure {
    fn from(error: arbdet_core::Error) -> Self {
        Self::Failed(error)
    }
}

/// The outcome in doubles, or else in extended range; `None` for a negative weight.
pub(crate) fn plain_or_wide<T>(
    plain: Result<T, PassFailure>,
    wide: impl FnOnce() -> Result<T, PassFailure>,
) -> arbdet_core::Result<Option<T>> {
    match if matches!(plain, Err(PassFailure::NeedsWide)) { wide() } else { plain } {
        Ok(value) => Ok(Some(value)),
        Err(PassFailure::Failed(error)) => Err(error),
        Err(PassFailure::Negative | PassFailure::NeedsWide) => Ok(None),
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
