//! Reading a number from text, without rounding away what was written.

use std::str::FromStr;
use std::sync::Arc;

use dashu_int::UBig;

use crate::nearest::nearest;
use crate::number::{Form, INTEGER_POWERS, Number, decimal, in_range};

/// The longest number that is read, in characters.
const MAX_LENGTH: usize = 1100;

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

/// The number whose digits are these bytes, the lowest byte first. Neighbouring digits, pairs and fours
/// are joined in turn.
#[inline(always)]
fn eight_digits(word: u64) -> u64 {
    let pairs = (word.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// The number that starts the eight bytes from `at`, and how many digits it has there. `None` if the text
/// is shorter.
#[inline(always)]
pub fn digits_in_a_word(text: &[u8], at: usize) -> Option<(u64, usize)> {
    let word = u64::from_le_bytes(*text.get(at..)?.first_chunk()?) ^ 0x3030_3030_3030_3030;
    let others = (word.wrapping_add(0x7676_7676_7676_7676) | word) & 0x8080_8080_8080_8080;
    if others == 0 {
        return Some((eight_digits(word), 8));
    }
    // The digits are moved up behind zeros, so that no branch depends on their number.
    let count = others.trailing_zeros() as usize / 8 % 8;
    Some((eight_digits(word << 8 << (56 - 8 * count)), count))
}

/// Reads a run of digits on to `digits`, wrapping on overflow, and returns where it ends.
#[inline(always)]
pub fn read_digits(text: &[u8], mut at: usize, digits: &mut u64) -> usize {
    while let Some((value, count)) = digits_in_a_word(text, at) {
        if count < 8 {
            *digits = digits.wrapping_mul(INTEGER_POWERS[count]).wrapping_add(value);
            return at + count;
        }
        *digits = digits.wrapping_mul(100_000_000).wrapping_add(value);
        at += 8;
    }
    read_few_digits(text, at, digits)
}

/// The same, a byte at a time, which is the faster for two or three.
#[inline(always)]
fn read_few_digits(text: &[u8], mut at: usize, digits: &mut u64) -> usize {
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
    let mut at = match text[start..] {
        [digit @ b'0'..=b'9', b'.', ..] => {
            digits = u64::from(digit - b'0');
            start + 1
        }
        _ => read_digits(text, start, &mut digits),
    };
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
        at = Some(read_few_digits(text, first, &mut power))
            .filter(|end| (1..=4).contains(&(end - first)))?;
        exponent += if sign == b'-' { -(power as i32) } else { power as i32 };
    }
    let size = nearest(digits, exponent).or_else(|| by_the_library(&text[start..at]))?;
    let value = f64::from_bits(size.to_bits() | u64::from(text[0] == b'-') << 63);
    (in_range(size) || digits == 0)
        .then_some((Number { value, form: Form::Decimal { digits, exponent } }, at))
}

#[cold]
fn by_the_library(text: &[u8]) -> Option<f64> {
    fast_float2::parse(text).ok()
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
            '０'..='９' | '．' | '＋' => char::from((u32::from(c) - 0xfee0) as u8),
            other => other,
        };
        let text: String = text.chars().map(ascii).collect();
        plain(&text).map_or_else(|| Self::parse_long(&text), |(number, _)| Ok(number))
    }
}
