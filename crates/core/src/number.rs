//! Input numbers, kept exactly as they were written.

use std::io::Write;
use std::str::FromStr;
use std::sync::Arc;

use dashu_base::{BitTest, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::{RBig, Relaxed};

use crate::Extended;
use crate::sum::exact_sum;

/// The longest number that is read, in characters.
const MAX_LENGTH: usize = 1100;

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
    Decimal { digits: u64, exponent: i32 },
    Ratio(Arc<Relaxed>),
}

/// Why a text is not a [`Number`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseNumberError {
    /// It is no decimal or fraction.
    #[error("is not a number")]
    Malformed,
    /// It is NaN, an infinity or a fraction over zero.
    #[error("is not a finite number")]
    NotFinite,
    /// It would overflow a double, or underflow to zero.
    #[error("is outside the range of a double")]
    OutOfRange,
    /// It has more than 1,100 characters.
    #[error("is over the limit of {MAX_LENGTH} characters for a number")]
    TooLong,
}

impl Number {
    /// The nearest double.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        self.value
    }

    pub(crate) fn exact(&self) -> RBig {
        let magnitude = match &self.form {
            Form::Double => RBig::try_from(self.value.abs()).expect("stored numbers are finite"),
            Form::Decimal { digits, exponent } => {
                decimal((*digits).into(), *exponent).canonicalize()
            }
            Form::Ratio(ratio) => Relaxed::clone(ratio).canonicalize(),
        };
        if self.value < 0.0 { -magnitude } else { magnitude }
    }

    /// `None` if the ratio is outside the range of a double.
    fn from_ratio(ratio: Relaxed) -> Option<Self> {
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

    /// The exact sum, or `None` if it is outside the range of a double. A sum of plain doubles is
    /// rounded to one unless `keep_exact`.
    pub(crate) fn sum<'a>(
        terms: impl Iterator<Item = &'a Self> + Clone,
        keep_exact: bool,
    ) -> Option<Self> {
        let terms = terms.filter(|term| term.value != 0.0);
        if !keep_exact && terms.clone().all(|term| matches!(term.form, Form::Double)) {
            let sum = exact_sum(terms.map(|term| term.value));
            return sum.is_finite().then(|| sum.into());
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

    /// The product of two non-zero numbers, or `None` if a double cannot hold all its digits.
    /// The product of two plain doubles is rounded to one.
    pub(crate) fn times(&self, other: &Self) -> Option<Self> {
        let value = self.value * other.value;
        let form = match (&self.form, &other.form) {
            (_, Form::Decimal { digits: 1, exponent: 0 }) => self.form.clone(),
            _ if !value.is_normal() => return None,
            (Form::Double, Form::Double) => Form::Double,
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

    fn parse_fraction(numerator: &str, denominator: &str) -> Result<Self, ParseNumberError> {
        let (numerator, denominator): (Self, Self) =
            (numerator.trim().parse()?, denominator.trim().parse()?);
        if denominator.value == 0.0 {
            return Err(ParseNumberError::NotFinite);
        }
        Self::from_ratio((numerator.exact() / denominator.exact()).relax())
            .ok_or(ParseNumberError::OutOfRange)
    }

    /// Parses a decimal of any length.
    fn parse_long(text: &str) -> Result<Self, ParseNumberError> {
        let value: f64 = fast_float2::parse(text).map_err(|_| ParseNumberError::Malformed)?;
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let digits: String = mantissa.chars().filter(char::is_ascii_digit).collect();
        let digits: UBig = digits.parse().map_err(|_| ParseNumberError::NotFinite)?;
        if digits.is_zero() {
            return Ok(0.0.into());
        }
        let exponent = exponent.parse::<i32>().ok().filter(|_| in_range(value));
        let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let exponent = exponent.ok_or(ParseNumberError::OutOfRange)? - decimals as i32;
        Ok(Self { value, form: Form::Ratio(Arc::new(decimal(digits.into(), exponent))) })
    }
}

/// The sum of numbers as they were written, rounded once; `None` if no double holds it.
pub fn sum_as_written(terms: &[Number]) -> Option<f64> {
    Number::sum(terms.iter(), false).map(|sum| sum.value)
}

fn in_range(value: f64) -> bool {
    value.is_finite() && value != 0.0
}

const INTEGER_POWERS: [u64; 20] = {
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
fn short_decimal(digits: u64, exponent: i32) -> Option<f64> {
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

fn decimal(digits: IBig, exponent: i32) -> Relaxed {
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

/// Reads a run of digits on to `digits`, wrapping on overflow, and returns where it ends.
#[inline(always)]
pub fn read_digits(text: &[u8], mut at: usize, digits: &mut u64) -> usize {
    while let Some(eight) = text.get(at..).and_then(<[u8]>::first_chunk::<8>) {
        let word = u64::from_le_bytes(*eight) ^ 0x3030_3030_3030_3030;
        if (word.wrapping_add(0x7676_7676_7676_7676) | word) & 0x8080_8080_8080_8080 != 0 {
            break;
        }
        // Neighbouring digits, pairs and fours are joined in turn.
        let pairs = (word * 10 + (word >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
        *digits = digits
            .wrapping_mul(100_000_000)
            .wrapping_add((fours & 0xffff) * 10_000 + (fours >> 32));
        at += 8;
    }
    while let Some(digit @ 0..=9) = text.get(at).map(|byte| byte.wrapping_sub(b'0')) {
        *digits = digits.wrapping_mul(10).wrapping_add(digit.into());
        at += 1;
    }
    at
}

/// Reads a plain decimal of up to 19 digits from the start of `text`, with its length.
/// Anything else is `None`, and is left to [`Number::from_str`].
#[inline(always)]
pub fn parse_prefix(text: &[u8]) -> Option<(Number, usize)> {
    let start = usize::from(matches!(text.first()?, b'-' | b'+'));
    let mut digits = 0;
    let mut at = read_digits(text, start, &mut digits);
    let (mut count, mut exponent) = (at - start, 0);
    if text.get(at) == Some(&b'.') {
        let decimals = read_digits(text, at + 1, &mut digits) - at - 1;
        (count, exponent, at) =
            (count + decimals, -(decimals.min(MAX_LENGTH) as i32), at + 1 + decimals);
    }
    if count.wrapping_sub(1) >= 19 {
        let leading = text[start..at].iter().take_while(|byte| matches!(byte, b'0' | b'.'));
        if count == 0
            || count > MAX_LENGTH
            || count - leading.filter(|&&byte| byte == b'0').count() > 19
        {
            return None;
        }
    }
    if matches!(text.get(at), Some(b'e' | b'E')) {
        let (sign, mut power) = (*text.get(at + 1)?, 0);
        let first = at + 1 + usize::from(matches!(sign, b'-' | b'+'));
        at = Some(read_digits(text, first, &mut power))
            .filter(|end| (1..=4).contains(&(end - first)))?;
        exponent += if sign == b'-' { -(power as i32) } else { power as i32 };
    }
    // Lengths are alike within a file, so this branch is foreseen, where one on the value is not.
    let short = if count < 16 { short_decimal(digits, exponent) } else { None };
    let size = short.or_else(|| fast_float2::parse(&text[start..at]).ok())?;
    let value = f64::from_bits(size.to_bits() | u64::from(text[0] == b'-') << 63);
    (in_range(size) || digits == 0)
        .then_some((Number { value, form: Form::Decimal { digits, exponent } }, at))
}

/// Reads decimals (`-1.5e3`, Fortran's `1.5D+03`) and fractions (`1/3`), with any Unicode minus.
impl FromStr for Number {
    type Err = ParseNumberError;

    fn from_str(text: &str) -> Result<Self, ParseNumberError> {
        let plain = |text: &str| parse_prefix(text.as_bytes()).filter(|read| read.1 == text.len());
        if let Some((number, _)) = plain(text) {
            return Ok(number);
        }
        if text.len() > MAX_LENGTH {
            return Err(ParseNumberError::TooLong);
        }
        match text.split_once(['/', '⁄']) {
            Some((_, rest)) if rest.contains(['/', '⁄']) => {
                return Err(ParseNumberError::Malformed);
            }
            Some((numerator, denominator)) => return Self::parse_fraction(numerator, denominator),
            None => {}
        }
        let ascii = |c| match c {
            '−' | '–' | '‐' | '‑' | '‒' | '﹣' | '－' => '-',
            'D' | 'd' | 'E' => 'e',
            other => other,
        };
        let text: String = text.chars().map(ascii).collect();
        plain(&text).map_or_else(|| Self::parse_long(&text), |(number, _)| Ok(number))
    }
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
