//! The double nearest to a decimal, from one integer product.
//!
//! The reader has already turned the digits into an integer, to keep the number as written. fast-float2
//! takes only text, and parsing that a second time makes `arbdet det` on a large file 1.2 times as slow.
//!
//! Source: Lemire (2021), *Number parsing at a gigabyte per second*. This version has 64-bit powers, and
//! leaves the few cases that those cannot settle to its caller.

/// Within this power of ten either way, 19 digits stay inside the range of normal doubles.
const MOST_POWER: usize = 288;

/// Each power of ten from the lowest, as m·2^e with the top bit of m set.
///
/// They are formed in 124 bits, and each step loses under 2^-119 of its value. So the true power lies
/// between m and m + 1.001, in units of 2^e.
static POWERS: [(u64, i32); 2 * MOST_POWER + 1] = {
    let mut powers = [(1 << 63, -63); 2 * MOST_POWER + 1];
    let mut side = 0;
    while side < 2 {
        let (mut wide, mut exponent, mut step) = (1_u128 << 123, -123, 1);
        while step <= MOST_POWER {
            wide = if side == 0 { wide / 10 } else { wide * 10 };
            let zeros = wide.leading_zeros();
            (wide, exponent) = (wide << zeros >> 4, exponent + 4 - zeros as i32);
            let place = if side == 0 { MOST_POWER - step } else { MOST_POWER + step };
            powers[place] = ((wide >> 60) as u64, exponent + 60);
            step += 1;
        }
        side += 1;
    }
    powers
};

/// `digits`·10^`exponent`, correctly rounded. `None` for zero, near the ends of the range, and for the
/// one number in 500 that is too near the middle of two doubles.
#[inline(always)]
pub(crate) fn nearest(digits: u64, exponent: i32) -> Option<f64> {
    let &(power, scale) = POWERS.get((exponent + MOST_POWER as i32) as usize)?;
    let zeros = digits.leading_zeros();
    // The true product lies between `high` and `high` + 2.001: under 1 is cut off here, and the
    // power's error is multiplied by less than 1.
    let high = ((u128::from(digits.checked_shl(zeros)?) * u128::from(power)) >> 64) as u64;
    let dropped = 10 + (high >> 63) as u32;
    let (rest, half) = (high & ((1 << dropped) - 1), 1 << (dropped - 1));
    if u64::wrapping_sub(half, rest) <= 2 {
        return None;
    }
    // The mantissa's leading bit adds one to the exponent's field, and so does a carry out of it.
    let mantissa = (high >> dropped) + u64::from(rest > half);
    let field = 1074 + scale + 64 + dropped as i32 - zeros as i32;
    Some(f64::from_bits(((field as u64) << 52) + mantissa))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn by_the_library(digits: u64, exponent: i32) -> f64 {
        format!("{digits}e{exponent}").parse().unwrap()
    }

    #[test]
    fn it_agrees_with_the_standard_library_and_seldom_declines() {
        let (mut state, mut declined) = (1_u64, 0);
        for round in 0..400_000 {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let (digits, exponent) = ((state >> (round % 61)).max(1), round % 577 - 288);
            match nearest(digits, exponent) {
                Some(found) => assert_eq!(found, by_the_library(digits, exponent)),
                None => declined += 1,
            }
        }
        assert!(declined < 2000, "{declined}");
    }

    #[test]
    fn ties_carries_and_ends_are_right_or_declined() {
        let near = |middle: u64| middle - 1100..=middle.saturating_add(1100);
        let middles = [1 << 53, 1 << 54, 1 << 63, u64::MAX, 10 << 53, 1000 << 53];
        for digits in middles.into_iter().flat_map(near) {
            for exponent in [-288, -3, -1, 0, 1, 288] {
                let expected = by_the_library(digits, exponent);
                assert!(nearest(digits, exponent).is_none_or(|found| found == expected));
            }
        }
        assert_eq!([(0, 0), (1, 289), (1, -289)].map(|(d, e)| nearest(d, e)), [None; 3]);
    }
}
