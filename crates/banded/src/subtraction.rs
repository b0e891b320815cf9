//! The two ways in which band LU subtracts: as usual while watching for cancellation, or with added
//! noise, to see how much such a cancellation matters.

use arbdet_core::engine::rounding::ROUNDOFF;

use arbdet_core::engine::rounding::Real;
use arbdet_core::engine::split_mix;

/// A difference below this share of its terms keeps under 17 of their 53 bits.
pub(crate) const NEARLY_CANCELLED: f64 = 1.0 / (1_u64 << 36) as f64;

pub(crate) trait Subtraction {
    /// A step that is run again must round as it did before.
    fn begin_step(&mut self, step: usize);
    fn minus<T: Real>(&mut self, a: T, b: T) -> T;
}

/// Ordinary subtraction, which notes whether any difference nearly cancelled.
#[derive(Default)]
pub(crate) struct Watched(bool);

impl Watched {
    pub(crate) fn has_cancelled(&self) -> bool {
        self.0
    }
}

impl Subtraction for Watched {
    #[inline(always)]
    fn begin_step(&mut self, _: usize) {}

    #[inline(always)]
    fn minus<T: Real>(&mut self, a: T, b: T) -> T {
        let difference = a - b;
        self.0 |= difference.magnitude() < b.magnitude() * T::from_f64(NEARLY_CANCELLED);
        difference
    }
}

/// Subtraction with an added error of between a half and one unit of roundoff, of either sign.
#[derive(Default)]
pub(crate) struct Perturbed(u64);

impl Subtraction for Perturbed {
    #[inline(always)]
    fn begin_step(&mut self, step: usize) {
        self.0 = (step as u64) << 32;
    }

    #[inline(always)]
    fn minus<T: Real>(&mut self, a: T, b: T) -> T {
        self.0 += 1;
        let fraction = split_mix(self.0) as i64 as f64 / u64::MAX as f64;
        (a - b) + b * T::from_f64((fraction + 0.5_f64.copysign(fraction)) * ROUNDOFF)
    }
}
