//! Input numbers, kept exactly as they were written.

use std::io::Write;
use std::sync::Arc;

use dashu_base::{BitTest, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::{RBig, Relaxed};

use crate::Extended;
use crate::sum::exact_sum;

/// An input number: a double, and the exact decimal or fraction that it stands for.
///
/// Column sums and exact arithmetic use the exact value, so that `0.1`, `0.2` and `-0.3` sum to
/// zero. A number made from an `f64` is exactly that double.
///
/// ```
/// use arbdet_core::Number;
///
/// assert_eq!("1.5D+03".parse::<Number>()?.to_f64(), 1500.0);
/// assert_eq!("−1/4".parse::<Number>()?.to_f64(), -0.25);
/// # Ok::<(), arbdet_core::ParseNumberError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Number {
    pub(crate) value: f64,
    pub(crate) form: Form,
}

/// The exact magnitude of a number. Its sign is that of the double.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    Double,
    /// The double's magnitude plus this small correction: a sum or a product of doubles.
    Corrected(f64),
    Decimal {
        digits: u64,
        exponent: i32,
    },
    Ratio(Arc<Relaxed>),
}

impl Number {
    /// The nearest double.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        self.value
    }

    pub(crate) fn exact(&self) -> RBig {
        let exactly = |x: f64| RBig::try_from(x).expect("stored numbers are finite");
        let magnitude = match &self.form {
            Form::Double => exactly(self.value.abs()),
            Form::Corrected(correction) => exactly(self.value.abs()) + exactly(*correction),
            Form::Decimal { digits, exponent } => {
                decimal((*digits).into(), *exponent).canonicalize()
            }
            Form::Ratio(ratio) => Relaxed::clone(ratio).canonicalize(),
        };
        if self.value < 0.0 { -magnitude } else { magnitude }
    }

    /// What the number has beyond its double, to within four roundings of itself.
    pub(crate) fn remainder(&self) -> f64 {
        let size = self.value.abs();
        let of_size = match self.form {
            Form::Double => 0.0,
            Form::Corrected(correction) => correction,
            // The usual decimal needs no big integer: its power of ten is a double, the product's
            // rounding is another, and the first difference is exact.
            Form::Decimal { digits, exponent: exponent @ -19..=0 } => {
                let (power, high) = (INTEGER_POWERS[-exponent as usize] as f64, digits as f64);
                let (low, product) = ((i128::from(digits) - high as i128) as f64, size * power);
                ((high - product) + low - size.mul_add(power, -product)) / power
            }
            _ => {
                let rest = self.exact() - Self::from(self.value).exact();
                return Self::from_ratio(rest.relax()).map_or(0.0, |rest| rest.value);
            }
        };
        of_size * self.value.signum()
    }

    /// The number `value + rest`, where `rest` is no more than `value`'s last digit.
    fn corrected(value: f64, rest: f64) -> Self {
        let form = if rest == 0.0 { Form::Double } else { Form::Corrected(rest * value.signum()) };
        Self { value, form }
    }

    /// Two doubles whose sum is this number, if it was made from doubles.
    fn as_doubles(&self) -> Option<[f64; 2]> {
        match self.form {
            Form::Double => Some([self.value, 0.0]),
            Form::Corrected(correction) => Some([self.value, correction * self.value.signum()]),
            Form::Decimal { .. } | Form::Ratio(_) => None,
        }
    }

    /// Whether it is an integer.
    pub(crate) fn is_whole(&self) -> bool {
        self.value.fract() == 0.0
            && match self.form {
                Form::Double | Form::Decimal { exponent: 0.., .. } => true,
                _ => self.exact().is_int(),
            }
    }

    /// Whether it has so many digits that it is probably the rounded result of a computation, and
    /// not meant exactly as integers, fractions and short decimals are.
    pub(crate) fn looks_rounded(&self) -> bool {
        const MANY_BITS: u32 = 40;
        const MANY_DIGITS: u64 = 1_000_000_000_000;
        const CONSECUTIVE: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
        match self.form {
            Form::Double | Form::Corrected(_) => {
                let is_integer = self.value.abs() <= CONSECUTIVE && self.is_whole();
                !is_integer
                    && self.value.to_bits().trailing_zeros() < f64::MANTISSA_DIGITS - MANY_BITS
            }
            Form::Decimal { digits, .. } => digits > MANY_DIGITS && !self.is_whole(),
            Form::Ratio(_) => false,
        }
    }

    /// Whether it looks rounded, and was given in floating point and not as a decimal.
    pub(crate) fn is_rounded_double(&self) -> bool {
        self.as_doubles().is_some() && self.looks_rounded()
    }

    /// A [rounded double](Self::is_rounded_double), moved by a share from −1 to 1 of its roundoff.
    pub(crate) fn moved(self, share: f64) -> Self {
        let octaves = Extended::new(self.value).parts().1 - i64::from(f64::MANTISSA_DIGITS);
        match self.is_rounded_double() {
            true => {
                Self::corrected(self.value, Extended::from_parts(share, octaves).to_f64_lossy())
            }
            false => self,
        }
    }

    /// `None` if the ratio is outside the range of a double.
    pub(crate) fn from_ratio(ratio: Relaxed) -> Option<Self> {
        let (numerator, denominator) = ratio.into_parts();
        if numerator.is_zero() {
            return Some(0.0.into());
        }
        let value = round_ratio(&numerator, &denominator).to_f64_lossy();
        let magnitude = Relaxed::from_parts(numerator.unsigned_abs().into(), denominator);
        in_range(value).then(|| Self { value, form: Form::Ratio(Arc::new(magnitude)) })
    }

    fn from_decimal(digits: i128, exponent: i32) -> Option<Self> {
        let Ok(magnitude) = u64::try_from(digits.unsigned_abs()) else {
            return Self::from_ratio(decimal(digits.into(), exponent));
        };
        let size = short_decimal(magnitude, exponent).or_else(|| {
            let mut text = std::io::Cursor::new([0; 40]);
            write!(text, "{magnitude}e{exponent}").ok()?;
            fast_float2::parse(&text.get_ref()[..text.position() as usize]).ok()
        })?;
        let value = if digits < 0 { -size } else { size };
        (digits == 0 || in_range(value))
            .then_some(Self { value, form: Form::Decimal { digits: magnitude, exponent } })
    }

    /// The sum, or `None` if it is outside the range of a double. Unless `keep_exact`, only its
    /// double is wanted, which for terms that are doubles saves work.
    pub(crate) fn sum<'a>(
        terms: impl Iterator<Item = &'a Self> + Clone,
        keep_exact: bool,
    ) -> Option<Self> {
        let terms = terms.filter(|term| term.value != 0.0);
        if terms.clone().all(|term| term.as_doubles().is_some()) {
            let doubles = terms.clone().filter_map(Self::as_doubles).flatten();
            let sum = Some(exact_sum(doubles.clone())).filter(|sum| sum.is_finite())?;
            if !keep_exact {
                return Some(sum.into());
            }
            let rest = exact_sum(doubles.clone().chain([-sum]));
            if exact_sum(doubles.chain([-sum, -rest])) == 0.0 {
                return Some(Self::corrected(sum, rest));
            }
        }
        let lowest = terms.clone().try_fold(i32::MAX, |lowest, term| match term.form {
            Form::Decimal { exponent, .. } => Some(lowest.min(exponent)),
            _ => None,
        });
        let Some(lowest) = lowest else {
            return Self::from_ratio(
                terms.fold(RBig::ZERO, |sum, term| sum + term.exact()).relax(),
            );
        };
        let aligned = terms.filter_map(|term| match term.form {
            Form::Decimal { digits, exponent } => {
                let sign = if term.value < 0.0 { -1 } else { 1 };
                Some((sign * i128::from(digits), (exponent - lowest) as usize))
            }
            _ => None,
        });
        let short = aligned.clone().try_fold(0_i128, |sum, (digits, shift)| {
            sum.checked_add(digits.checked_mul(i128::from(*INTEGER_POWERS.get(shift)?))?)
        });
        match short {
            Some(0) => Some(0.0.into()),
            Some(sum) => Self::from_decimal(sum, lowest),
            None => {
                let sum = aligned.map(|(digits, shift)| IBig::from(digits) * ten_to(shift)).sum();
                Self::from_ratio(decimal(sum, lowest))
            }
        }
    }

    /// The exact product of two non-zero numbers, or `None` if it is outside the normal range of a
    /// double.
    pub(crate) fn times(&self, other: &Self) -> Option<Self> {
        let value = self.value * other.value;
        let form = match (&self.form, &other.form) {
            (_, Form::Decimal { digits: 1, exponent: 0 }) => self.form.clone(),
            _ if !value.is_normal() => return None,
            // The double of a subnormal factor has too few digits to round the product from.
            _ if self.value.is_subnormal() || other.value.is_subnormal() => {
                return Self::from_ratio((self.exact() * other.exact()).relax());
            }
            // A product's rounding error is itself a double, unless it underflows.
            (Form::Double, Form::Double) if value.abs() > 1e-290 => {
                return Some(Self::corrected(value, self.value.mul_add(other.value, -value)));
            }
            (
                &Form::Decimal { digits: a, exponent: a_exponent },
                &Form::Decimal { digits: b, exponent: b_exponent },
            ) => {
                let exponent = a_exponent + b_exponent;
                match a.checked_mul(b) {
                    Some(digits) => Form::Decimal { digits, exponent },
                    None => Form::Ratio(Arc::new(decimal(IBig::from(a) * b, exponent))),
                }
            }
            _ => return Self::from_ratio((self.exact() * other.exact()).relax()),
        };
        Some(Self { value, form })
    }
}

/// The sum of numbers as they were written, rounded once; `None` if no double holds it.
pub fn sum_as_written(terms: &[Number]) -> Option<f64> {
    Number::sum(terms.iter(), false).map(|sum| sum.value)
}

/// Whether a double has so many digits that it is probably the rounded result of a computation.
#[inline]
pub fn looks_rounded(x: f64) -> bool {
    Number::from(x).looks_rounded()
}

pub(crate) fn in_range(value: f64) -> bool {
    value.is_finite() && value != 0.0
}

pub(crate) const INTEGER_POWERS: [u64; 20] = {
    let mut powers = [1; 20];
    let mut i = 1;
    while i < 20 {
        powers[i] = powers[i - 1] * 10;
        i += 1;
    }
    powers
};

/// `digits · 10^exponent`, where both factors are exact doubles and so one rounding gives it.
#[inline]
pub(crate) fn short_decimal(digits: u64, exponent: i32) -> Option<f64> {
    if digits > 1 << 53 {
        return None;
    }
    let (size, power) =
        (digits as i64 as f64, *INTEGER_POWERS.get(exponent.unsigned_abs() as usize)? as f64);
    Some(if exponent < 0 { size / power } else { size * power })
}

fn ten_to(exponent: usize) -> UBig {
    UBig::from(10_u8).pow(exponent)
}

pub(crate) fn decimal(digits: IBig, exponent: i32) -> Relaxed {
    let power = ten_to(exponent.unsigned_abs() as usize);
    if exponent < 0 { Relaxed::from_parts(digits, power) } else { (digits * power).into() }
}

/// `numerator / denominator`, correctly rounded.
pub fn round_ratio(numerator: &IBig, denominator: &UBig) -> Extended {
    let magnitude = numerator.clone().unsigned_abs();
    let shift = 66 + denominator.bit_len() as i64 - magnitude.bit_len() as i64;
    let (dividend, divisor) =
        (magnitude << shift.max(0) as usize, denominator << (-shift).max(0) as usize);
    let quotient = &dividend / &divisor;
    // The last bit records a remainder, so that rounding to 53 bits sees no false tie.
    let inexact = &quotient * divisor != dividend;
    let quotient = u128::try_from(quotient).expect("the quotient has at most 67 bits");
    let size = Extended::from_parts((quotient | u128::from(inexact)) as f64, -shift);
    if numerator.sign() == Sign::Negative { -size } else { size }
}

impl From<f64> for Number {
    #[inline]
    fn from(value: f64) -> Self {
        Self { value, form: Form::Double }
    }
}

impl From<u64> for Number {
    #[inline]
    fn from(digits: u64) -> Self {
        Self { value: digits as f64, form: Form::Decimal { digits, exponent: 0 } }
    }
}

impl From<i64> for Number {
    #[inline]
    fn from(integer: i64) -> Self {
        Self { value: integer as f64, ..integer.unsigned_abs().into() }
    }
}

impl From<i32> for Number {
    #[inline]
    fn from(integer: i32) -> Self {
        i64::from(integer).into()
    }
}

impl std::ops::Neg for Number {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { value: -self.value, ..self }
    }
}
