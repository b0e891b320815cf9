//! Printing an extended-range number in decimal.

use std::fmt;

use crate::Extended;

/// A positive number `mantissa`·2^`exponent`, whose mantissa has all of its 128 bits.
///
/// A product loses under 2^-125 of itself, and squaring doubles what was lost before. So 10^e is off by
/// about e·2^-124, which leaves 18 digits at the largest exponents that a number can have.
#[derive(Clone, Copy)]
struct Long {
    mantissa: u128,
    exponent: i128,
}

impl Long {
    const ONE: Self = Self { mantissa: 1 << 127, exponent: -127 };
    const TEN: Self = Self { mantissa: 10 << 124, exponent: -124 };
    const TENTH: Self = Self { mantissa: u128::MAX / 5 * 4 + 1, exponent: -131 };

    fn new(value: Extended) -> Self {
        let (mantissa, exponent) = value.parts();
        let bits = u128::from(mantissa.to_bits() << 11 | 1 << 63);
        Self { mantissa: bits << 64, exponent: i128::from(exponent) - 127 }
    }

    fn times(self, other: Self) -> Self {
        let [(a, b), (c, d)] = [self, other].map(|x| (x.mantissa >> 64, x.mantissa << 64 >> 64));
        let high = a * c + ((a * d) >> 64) + ((b * c) >> 64);
        let zeros = high.leading_zeros();
        let exponent = self.exponent + other.exponent + 128 - i128::from(zeros);
        Self { mantissa: high << zeros, exponent }
    }

    fn power_of_ten(exponent: i64) -> Self {
        let base = if exponent < 0 { Self::TENTH } else { Self::TEN };
        let count = exponent.unsigned_abs();
        (0..u64::BITS - count.leading_zeros()).rev().fold(Self::ONE, |power, bit| {
            let square = power.times(power);
            if count >> bit & 1 == 1 { square.times(base) } else { square }
        })
    }

    /// The nearest integer, for a number from 1/2 to 2^126.
    fn round(self) -> u128 {
        (self.mantissa >> (-self.exponent - 1)).div_ceil(2)
    }
}

/// The first `decimals + 1` digits of a positive number, and the first one's power of ten.
fn digits(value: Extended, decimals: usize) -> (u128, i64) {
    // log₁₀ 2 in units of 2^-64, from below. A double would put a large exponent off by several decades.
    const LOG10_2: i128 = 0x4d10_4d42_7de7_fbcc;
    let octaves = i128::from(value.parts().1);
    let mut exponent = ((octaves * (LOG10_2 + i128::from(octaves < 0))) >> 64) as i64;
    loop {
        let digits = Long::new(value).times(Long::power_of_ten(decimals as i64 - exponent)).round();
        if digits < 10_u128.pow(decimals as u32 + 1) {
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
