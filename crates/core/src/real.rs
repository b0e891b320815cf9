//! One trait for doubles and extended-range numbers, so that a method is written once, runs in the
//! fast kind, and falls back on the other.

use std::ops::{Add, Div, Mul, Sub};

use crate::Extended;

/// A double or an extended-range number.
pub trait Real:
    Copy
    + Default
    + Sync
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// `value` must be finite.
    fn from_f64(value: f64) -> Self;
    /// `None` if this kind cannot hold it.
    fn from_extended(value: Extended) -> Option<Self>;
    /// It must be finite.
    fn to_extended(self) -> Extended;
    /// `None` if it has overflowed.
    fn finite(self) -> Option<Extended>;
    /// The absolute value.
    fn magnitude(self) -> Self;
    /// Whether a number that ought not to be zero is so far inside the range that it, and its
    /// product with two more such, lose nothing.
    fn is_moderate(self) -> bool;

    /// The same for a number that may be zero.
    #[inline(always)]
    fn is_zero_or_moderate(self) -> bool {
        (self == Self::default()) | self.is_moderate()
    }
}

impl Real for f64 {
    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn from_extended(value: Extended) -> Option<Self> {
        value.to_f64()
    }

    fn finite(self) -> Option<Extended> {
        self.is_finite().then(|| Extended::new(self))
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

impl Real for Extended {
    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        Self::new(value)
    }

    #[inline(always)]
    fn from_extended(value: Extended) -> Option<Self> {
        Some(value)
    }

    fn finite(self) -> Option<Extended> {
        Some(self)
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
