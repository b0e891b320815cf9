//! Sums of doubles that lose little or nothing to rounding.

use crate::Extended;
use crate::extended::power_of_two;
use crate::rounding::ROUNDOFF;

/// The rounded sum of two doubles, and exactly what the rounding lost.
#[inline(always)]
pub fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

/// The sum to within one unit in its last place, however much cancels; zero only if it is exactly
/// zero. It is not finite if a term is not, or if a partial sum overflows.
pub fn exact_sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let (mut high, mut low, mut lost) = (0.0, 0.0, 0.0);
    for term in terms.clone() {
        let (rounding, second_rounding);
        (high, rounding) = two_sum(high, term);
        (low, second_rounding) = two_sum(low, rounding);
        lost += second_rounding.abs();
    }
    let sum = high + low;
    if !sum.is_finite() || lost <= sum.abs() * power_of_two(-60) {
        return sum;
    }
    // Carry the sum as doubles that do not overlap, the smallest first.
    let mut parts: Vec<f64> = Vec::new();
    for mut carry in terms {
        parts.retain_mut(|part| {
            (carry, *part) = two_sum(carry, *part);
            *part != 0.0
        });
        parts.push(carry);
    }
    parts.iter().rev().sum()
}

/// A compensated running sum in extended range.
///
/// Source: Ogita, Rump and Oishi (2005), *Accurate sum and dot product*.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sum {
    high: f64,
    low: f64,
    exponent: i64,
}

impl Sum {
    /// A bound on the error of a sum of `terms` terms, relative to the computed sum of their
    /// magnitudes (lemma 3): (2 + k²u)·u.
    #[inline]
    pub fn relative_error(terms: f64) -> f64 {
        // One is the last addition. The other covers the error of the sum of magnitudes.
        const FIRST_ORDER_ROUNDINGS: f64 = 2.0;
        (FIRST_ORDER_ROUNDINGS + terms * terms * ROUNDOFF) * ROUNDOFF
    }

    /// Adds one term.
    #[inline]
    pub fn add(&mut self, term: Extended) {
        let (mantissa, exponent) = term.parts();
        if mantissa == 0.0 {
            return;
        }
        if exponent > self.exponent + 64 || (self.high == 0.0 && self.low == 0.0) {
            let shift = power_of_two((self.exponent - exponent).clamp(-900, 0));
            *self = Self { high: self.high * shift, low: self.low * shift, exponent };
        }
        let aligned = mantissa * power_of_two((exponent - self.exponent).max(-900));
        let (high, rounding) = two_sum(self.high, aligned);
        self.high = high;
        self.low += rounding;
    }

    /// The sum so far.
    #[inline]
    pub fn value(&self) -> Extended {
        Extended::from_parts(self.high + self.low, self.exponent)
    }
}

/// The compensated sums of some terms and of their magnitudes. Each has the error of a [`Sum`].
#[derive(Clone, Copy, Debug)]
pub struct Subtotal {
    /// How many terms there are.
    pub count: u64,
    /// Their sum.
    pub sum: Extended,
    /// The sum of their magnitudes.
    pub magnitude: Extended,
}

impl Subtotal {
    /// Adds the terms of at most `MOST` items, on several lanes at once. None is zero, or over 2^64
    /// times the first in magnitude.
    #[inline]
    pub fn of_falling<T, const MOST: usize>(items: &[T], term: impl Fn(&T) -> Extended) -> Self {
        let exponent = items.first().map_or(0, |first| term(first).parts().1);
        let (aligned, mut bits) = (&mut [0.0; MOST][..items.len()], 0);
        for (aligned, item) in aligned.iter_mut().zip(items) {
            *aligned = term(item).under_exponent(exponent);
            bits |= aligned.to_bits();
        }
        let sum = Extended::from_parts(sum_on_lanes(aligned), exponent);
        let mut magnitude = sum;
        if f64::from_bits(bits).is_sign_negative() {
            aligned.iter_mut().for_each(|term| *term = term.abs());
            magnitude = Extended::from_parts(sum_on_lanes(aligned), exponent);
        }
        Self { count: items.len() as u64, sum, magnitude }
    }
}

#[inline(always)]
fn sum_on_lanes(terms: &[f64]) -> f64 {
    const LANES: usize = 8;
    let add = |high: &mut f64, low: &mut f64, term: f64| {
        let rounding;
        (*high, rounding) = two_sum(*high, term);
        *low += rounding;
    };
    let (mut highs, mut lows) = ([0.0; LANES], [0.0; LANES]);
    let (groups, rest) = terms.as_chunks::<LANES>();
    for group in groups {
        (0..LANES).for_each(|k| add(&mut highs[k], &mut lows[k], group[k]));
    }
    let (mut high, mut low) = (0.0, lows.iter().sum());
    highs.iter().chain(rest).for_each(|&term| add(&mut high, &mut low, term));
    high + low
}
