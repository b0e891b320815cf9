//! Arc weights, scaled by column into the top of a double's range.
//!
//! Elimination never makes an entry larger than its column's sum, only smaller. Starting each
//! column near 2^960 leaves 1,980 octaves below it before a product underflows.

use arbdet_core::Extended;
use arbdet_core::engine::rounding::{Real, power_of_two};

/// A column's largest entry is scaled to this power of two, so that 2^31 of them can still be added.
pub(crate) const TOP: i64 = 960;

/// A double or an extended-range number, used by its magnitude.
pub(crate) trait Weight: Real {
    /// The smallest non-zero and the largest magnitude.
    fn range(weights: &[Self]) -> Option<(Extended, Extended)>;
    /// The magnitude times 2^`shift`, which must be zero or a normal double.
    fn scaled(self, shift: i64) -> f64;
}

impl Weight for f64 {
    #[inline(always)]
    fn range(weights: &[Self]) -> Option<(Extended, Extended)> {
        // Magnitudes order as their high words do, and integers reduce on vector lanes.
        let words = weights.iter().map(|weight| (weight.abs().to_bits() >> 32) as u32);
        let (low, high) = words.fold((u32::MAX, 0), |(low, high), x| (low.min(x), high.max(x)));
        let number = |word: u32| Extended::new(f64::from_bits(u64::from(word) << 32 | 1));
        (!weights.is_empty()).then(|| (number(low), number(high)))
    }

    #[inline(always)]
    fn scaled(self, shift: i64) -> f64 {
        self.abs() * power_of_two(shift / 2) * power_of_two(shift - shift / 2)
    }
}

impl Weight for Extended {
    fn range(weights: &[Self]) -> Option<(Extended, Extended)> {
        let sizes = || weights.iter().copied().filter(|weight| !weight.is_zero());
        let exponent = |weight: &Extended| weight.parts().1;
        sizes().min_by_key(exponent).zip(sizes().max_by_key(exponent))
    }

    #[inline(always)]
    fn scaled(self, shift: i64) -> f64 {
        self.abs().times_power_of_two(shift).to_f64_lossy()
    }
}

/// The power of two that scales a column, and whether all of it then fits in doubles.
#[inline(always)]
pub(crate) fn column_shift<W: Weight>(weights: &[W]) -> (i64, bool) {
    W::range(weights).map_or((0, true), |(low, high)| {
        let shift = TOP - high.parts().1;
        (shift, low.parts().1 + shift > -1000)
    })
}
