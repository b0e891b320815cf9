//! A floating-point number that neither overflows nor underflows.

use std::cmp::Ordering;
use std::f64::consts::{LN_2, LOG10_2};
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub};

const EXPONENT_BITS: u64 = 0x7ff << 52;

/// Below every real exponent, so that zero needs no branch in a sum, yet safe to add to itself.
const ZERO_EXPONENT: i64 = i64::MIN / 4;

/// A finite number with a double's 53 bits of precision and a 64-bit exponent.
///
/// Arithmetic rounds as a double's does. It prints in scientific notation, with 17 digits unless
/// the format gives a precision. Dividing by zero panics, as it does for integers.
///
/// ```
/// use arbdet_core::Extended;
///
/// let tiny = Extended::new(1e-300) * Extended::new(2.5e-300);
/// assert_eq!(format!("{tiny:.3}"), "2.500e-600");
/// assert_eq!(tiny.to_f64(), None);
/// ```
#[derive(Clone, Copy, PartialEq)]
pub struct Extended {
    /// Zero, or of magnitude in [1, 2).
    mantissa: f64,
    exponent: i64,
}

/// 2^`exponent`, for an exponent from -1022 to 1023.
#[inline(always)]
pub fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// [`Extended::new`] without a branch, for a double that is known to be zero or normal.
#[inline(always)]
pub fn extend(value: f64) -> Extended {
    Extended::normalised(value, 0)
}

/// e^(`high` + `low`), with the sum taken exactly. It has at most four roundings while that is under
/// 1e14 in size.
pub fn exp_of_sum(high: f64, low: f64) -> Extended {
    let (logarithm, remainder) = crate::sum::two_sum(high, low);
    Extended::from_long_ln(logarithm, remainder)
}

/// `a·b + c`, normalised once and free of branches, so that loops over it use vector lanes.
#[inline(always)]
pub fn multiply_add(a: Extended, b: Extended, c: Extended) -> Extended {
    Extended { mantissa: a.mantissa * b.mantissa, exponent: a.exponent + b.exponent } + c
}

impl Extended {
    /// The number 0.
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: ZERO_EXPONENT };
    /// The number 1.
    pub const ONE: Self = Self { mantissa: 1.0, exponent: 0 };

    /// The same number as `value`.
    ///
    /// # Panics
    /// If `value` is NaN or infinite.
    #[inline]
    pub fn new(value: f64) -> Self {
        Self::from_parts(value, 0)
    }

    /// The number `value` · 2^`exponent`.
    ///
    /// # Panics
    /// If `value` is NaN or infinite.
    #[inline]
    pub fn from_parts(value: f64, exponent: i64) -> Self {
        if value.is_normal() {
            return Self::normalised(value, exponent);
        }
        assert!(value.is_finite(), "an extended-range number must be finite");
        Self::normalised(value * power_of_two(64), exponent - 64)
    }

    /// The mantissa, of magnitude in [1, 2), and the power of two. Zero is `(0.0, 0)`.
    #[inline]
    pub fn parts(self) -> (f64, i64) {
        (self.mantissa, if self.is_zero() { 0 } else { self.exponent })
    }

    /// `value` must be zero or a normal double.
    #[inline(always)]
    fn normalised(value: f64, exponent: i64) -> Self {
        let bits = value.to_bits();
        let mantissa = f64::from_bits(bits & !EXPONENT_BITS | 1023 << 52);
        let exponent = exponent + ((bits & EXPONENT_BITS) >> 52) as i64 - 1023;
        let zero = value == 0.0;
        Self {
            mantissa: if zero { 0.0 } else { mantissa },
            exponent: if zero { ZERO_EXPONENT } else { exponent },
        }
    }

    /// The mantissa under an exponent that is not lower. A term 200 octaves down cannot change a
    /// rounded sum, so the shift may stop there.
    #[inline(always)]
    fn aligned(self, exponent: i64) -> f64 {
        self.mantissa * power_of_two((self.exponent - exponent).max(-200))
    }

    /// The number over 2^`exponent`, whose own exponent is held between −900 and 64.
    #[inline(always)]
    pub(crate) fn under_exponent(self, exponent: i64) -> f64 {
        self.mantissa * power_of_two((self.exponent - exponent).clamp(-900, 64))
    }

    /// e^`logarithm`. Minus infinity gives zero.
    ///
    /// # Panics
    /// If `logarithm` is NaN or above 1e17.
    pub fn from_ln(logarithm: f64) -> Self {
        Self::from_long_ln(logarithm, 0.0)
    }

    /// e^(`logarithm` + `remainder`), for a remainder under the last digit of the logarithm.
    pub(crate) fn from_long_ln(logarithm: f64, remainder: f64) -> Self {
        assert!(logarithm <= 1e17, "an extended-range number must be finite");
        if logarithm < -1e17 {
            return Self::ZERO;
        }
        const LN_2_REMAINDER: f64 = 2.319_046_813_846_299_6e-17;
        let octaves = (logarithm / LN_2).round();
        let rest = (-octaves).mul_add(LN_2, logarithm) + (remainder - octaves * LN_2_REMAINDER);
        Self::from_parts(rest.exp(), octaves as i64)
    }

    /// The number as a double, or `None` if a double would overflow or lose digits to underflow.
    #[inline]
    pub fn to_f64(self) -> Option<f64> {
        (self.is_zero() || (-1022..=1023).contains(&self.exponent)).then(|| self.to_f64_lossy())
    }

    /// The nearest double, which may be infinite or zero.
    #[inline]
    pub fn to_f64_lossy(self) -> f64 {
        let exponent = self.exponent.clamp(-2000, 2000);
        self.mantissa * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2)
    }

    /// Whether this is 0.
    #[inline]
    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    /// -1, 0 or 1.
    #[inline]
    pub fn sign(self) -> i8 {
        i8::from(self.mantissa > 0.0) - i8::from(self.mantissa < 0.0)
    }

    /// The magnitude.
    #[inline]
    pub fn abs(self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..self }
    }

    /// The natural logarithm of the magnitude: minus infinity for zero.
    pub fn ln_abs(self) -> f64 {
        match self.to_f64() {
            Some(value) => value.abs().ln(),
            None => self.mantissa.abs().ln() + self.exponent as f64 * LN_2,
        }
    }

    /// The decimal logarithm of the magnitude: minus infinity for zero.
    pub fn log10_abs(self) -> f64 {
        match self.to_f64() {
            Some(value) => value.abs().log10(),
            None => self.mantissa.abs().log10() + self.exponent as f64 * LOG10_2,
        }
    }

    /// The number times 2^`exponent`, exactly.
    #[inline]
    pub fn times_power_of_two(self, exponent: i64) -> Self {
        Self { exponent: self.exponent + if self.is_zero() { 0 } else { exponent }, ..self }
    }

    /// `|self - reference| / |reference|`; `None` if the reference is zero and this is not.
    pub fn relative_error(self, reference: Self) -> Option<Self> {
        if reference.is_zero() {
            return self.is_zero().then_some(Self::ZERO);
        }
        Some(((self - reference) / reference).abs())
    }
}

impl Default for Extended {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Add for Extended {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let exponent = self.exponent.max(other.exponent);
        Self::normalised(self.aligned(exponent) + other.aligned(exponent), exponent)
    }
}

impl Sub for Extended {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Extended {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { mantissa: 0.0 - self.mantissa, ..self }
    }
}

impl Mul for Extended {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::normalised(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Mul<f64> for Extended {
    type Output = Self;

    #[inline]
    fn mul(self, other: f64) -> Self {
        self * Self::new(other)
    }
}

impl Div for Extended {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        assert!(!other.is_zero(), "attempt to divide by zero");
        Self::normalised(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl AddAssign for Extended {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl MulAssign for Extended {
    #[inline]
    fn mul_assign(&mut self, other: Self) {
        *self = *self * other;
    }
}

/// Sums with compensation.
impl Sum for Extended {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        let mut sum = crate::sum::Sum::default();
        terms.for_each(|term| sum.add(term));
        sum.value()
    }
}

impl Product for Extended {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Self::ONE, Mul::mul)
    }
}

impl Eq for Extended {}

impl Ord for Extended {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |number: &Self| {
            let (mantissa, exponent) = number.parts();
            (number.sign(), i64::from(number.sign()) * exponent, mantissa)
        };
        key(self).partial_cmp(&key(other)).unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for Extended {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
