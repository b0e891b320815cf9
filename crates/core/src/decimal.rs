//! Printing an extended-range number in decimal.

use std::fmt;

use crate::Extended;

/// A positive number of about 106 bits, `high + low`: enough to scale by any power of ten and
/// keep 17 digits.
#[derive(Clone, Copy)]
struct Long {
    high: Extended,
    low: Extended,
}

impl Long {
    fn new(high: Extended) -> Self {
        Self { high, low: Extended::ZERO }
    }

    fn times(self, other: Self) -> Self {
        let ((a, a_exponent), (b, b_exponent)) = (self.high.parts(), other.high.parts());
        let product = self.high * other.high;
        let rounding = Extended::from_parts(a.mul_add(b, -(a * b)), a_exponent + b_exponent);
        let rest = rounding + (self.high * other.low + self.low * other.high);
        let high = product + rest;
        Self { high, low: rest - (high - product) }
    }

    fn power_of_ten(exponent: i64) -> Self {
        let tenth =
            Self { high: Extended::new(0.1), low: Extended::new(-5.551_115_123_125_783e-18) };
        let mut base = if exponent < 0 { tenth } else { Self::new(Extended::new(10.0)) };
        let mut power = Self::new(Extended::ONE);
        let mut rest = exponent.unsigned_abs();
        while rest > 0 {
            if rest & 1 == 1 {
                power = power.times(base);
            }
            rest >>= 1;
            if rest > 0 {
                base = base.times(base);
            }
        }
        power
    }

    fn round(self) -> i128 {
        let high = self.high.to_f64_lossy();
        high.floor() as i128 + (high.fract() + self.low.to_f64_lossy()).round() as i128
    }
}

/// The first `decimals + 1` digits of a positive number, and the first one's power of ten.
fn digits(value: Extended, decimals: usize) -> (i128, i64) {
    // The logarithm may be rounded up across a power of ten, so start one lower.
    let mut exponent = value.log10_abs().floor() as i64 - 1;
    loop {
        let digits = Long::new(value).times(Long::power_of_ten(decimals as i64 - exponent)).round();
        if digits < 10_i128.pow(decimals as u32 + 1) {
            return (digits, exponent);
        }
        exponent += 1;
    }
}

impl fmt::Display for Extended {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = f.precision().unwrap_or(16).min(20);
        let text = match self.abs().to_f64() {
            Some(value) if f.width().is_none() && !f.sign_plus() => {
                return write!(f, "{:.decimals$e}", if self.sign() < 0 { -value } else { value });
            }
            Some(value) => format!("{value:.decimals$e}"),
            None => {
                let (digits, exponent) = digits(self.abs(), decimals);
                let digits = digits.to_string();
                let point = if decimals == 0 { "" } else { "." };
                format!("{}{point}{}e{exponent}", &digits[..1], &digits[1..])
            }
        };
        f.pad_integral(self.sign() >= 0, "", &text)
    }
}

impl fmt::Debug for Extended {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
