//! Numbers in extended range with a copy in doubles, for fast sums of products.

use std::ops::Range;

use arbdet_core::Extended;
use arbdet_core::engine::rounding::power_of_two;

use crate::storage::Storage;

/// The copy holds numbers within this many octaves of the first that is not zero.
const REACH: i64 = 300;
/// Each product that underflows loses under 2^−1074, which is nothing beside a sum this large.
const LEAST_SUM: f64 = 1e-280;
const LANES: usize = 8;

/// Non-negative numbers, and while they all fit, the same as multiples of one power of two.
#[derive(Default)]
pub(crate) struct Shadowed {
    wide: Vec<Extended>,
    doubles: Vec<f64>,
    exponent: Option<i64>,
    is_spread: bool,
}

impl Shadowed {
    pub(crate) fn clear(&mut self) {
        self.wide.clear();
        self.doubles.clear();
        (self.exponent, self.is_spread) = (None, false);
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, value: Extended) {
        let double = self.scaled(value);
        self.wide.push(value);
        self.doubles.push(double);
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, at: usize, value: Extended) {
        (self.wide[at], self.doubles[at]) = (value, self.scaled(value));
    }

    #[inline(always)]
    fn scaled(&mut self, value: Extended) -> f64 {
        if value.is_zero() {
            return 0.0;
        }
        let (mantissa, exponent) = value.parts();
        let octaves = exponent - *self.exponent.get_or_insert(exponent);
        self.is_spread |= octaves.abs() > REACH;
        mantissa * power_of_two(octaves.clamp(-REACH, REACH))
    }

    /// As [`Storage::dot`], with these of the numbers.
    #[inline(always)]
    pub(crate) fn dot(&self, stored: &Storage, first: usize, these: Range<usize>) -> Extended {
        if let (Storage::Doubles(entries), false) = (stored, self.is_spread) {
            let (entries, more_entries) = entries[first..][..these.len()].as_chunks::<LANES>();
            let (values, more_values) = self.doubles[these.clone()].as_chunks::<LANES>();
            let mut sums = [0.0; LANES];
            for (entries, values) in entries.iter().zip(values) {
                (0..LANES).for_each(|lane| sums[lane] += entries[lane].abs() * values[lane]);
            }
            let rest =
                more_entries.iter().zip(more_values).map(|(entry, value)| entry.abs() * value);
            let sum = sums.iter().sum::<f64>() + rest.sum::<f64>();
            if (LEAST_SUM..f64::MAX).contains(&sum) {
                return Extended::from_parts(sum, self.exponent.unwrap_or(0));
            }
        }
        stored.dot(first, &self.wide[these])
    }
}
