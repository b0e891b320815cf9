//! A determinant in doubles or complex doubles, and the correction of its error in doubled precision.
//!
//! The factors are exactly those of A + E, so det A = det(LU)·det(I − X·E) for the inverse X of LU. With E formed in
//! doubled precision, the factor 1 − trace(X·E) takes off the error of first order. What is left is made of
//! products of two or more eigenvalues of X·E. That is estimated by the square of the trace with each column's part
//! taken in magnitude, and by n times the [squared radius](crate::radius), which covers parts that cancel.

use arbdet_core::Extended;
use arbdet_core::engine::attempt::{Answer, Estimate};
use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_dense::{Polar, Scalar};

use crate::radius::squared_radius;

/// A determinant with an estimate of its relative error.
#[derive(Clone, Copy, Debug)]
pub struct Found<T> {
    /// Its magnitude and its phase.
    pub det: Polar<T>,
    /// Infinite if no digit is known.
    pub error: f64,
    /// After a correction, how far the last bits of the entries that look rounded could move it. The estimate of
    /// an uncorrected one covers that.
    pub last_bits: f64,
}

impl<T> Answer for Found<T> {
    fn error(&self) -> f64 {
        self.error
    }
}

impl<T: Scalar> Found<T> {
    /// From an error in `units` of roundoff, and one more for each of `n` pivots that were multiplied.
    pub(crate) fn new(det: Polar<T>, units: f64, n: usize) -> Self {
        let error = if units.is_nan() { f64::INFINITY } else { (units + n as f64) * ROUNDOFF };
        Self { det, error, last_bits: 0.0 }
    }

    /// Zero, with this error: none for a matrix that is singular by its pattern, and else infinite.
    pub fn zero(error: f64) -> Self {
        Self {
            det: Polar { magnitude: Extended::ZERO, phase: T::default() },
            error,
            last_bits: 0.0,
        }
    }

    pub(crate) fn times(self, factor: Polar<T>) -> Self {
        Self { det: self.det * factor, ..self }
    }
}

impl From<Found<f64>> for Estimate {
    fn from(found: Found<f64>) -> Self {
        Self { value: found.det.value(), error: found.error }
    }
}

/// 2^`shift`, as a factor.
pub(crate) fn power_of_two<T: Scalar>(shift: i64) -> Polar<T> {
    Polar { magnitude: Extended::ONE.times_power_of_two(shift), phase: 1.0.into() }
}

/// The sums over the columns that make a correction, in units of roundoff.
#[derive(Clone, Copy, Default)]
pub(crate) struct Correction<T> {
    trace: T,
    /// The sum of the magnitudes of its parts.
    spread: f64,
    /// The estimate for the columns that mattered too little to be measured.
    pub(crate) unmeasured: f64,
    /// Σ|a[i][j]·X[j][i]| over the entries that look rounded.
    last_bits: f64,
}

impl<T: Scalar> Correction<T> {
    pub(crate) fn add_column(&mut self, part: T) {
        self.trace += part;
        self.spread += part.size();
    }

    /// Adds an entry of the matrix, with the derivative of ln det by it.
    #[inline]
    pub(crate) fn add_entry(&mut self, entry: T, derivative: T) {
        if entry.looks_rounded() {
            self.last_bits += (entry * derivative).size();
        }
    }

    pub(crate) fn joined(self, other: Self) -> Self {
        Self {
            trace: self.trace + other.trace,
            spread: self.spread + other.spread,
            unmeasured: self.unmeasured + other.unmeasured,
            last_bits: self.last_bits + other.last_bits,
        }
    }

    /// What was `found` for `n` rows, corrected if that is any better. `times` gives about |X|·|L||U|·v.
    pub(crate) fn applied(
        self,
        found: Found<T>,
        n: usize,
        times: impl Fn(&[f64]) -> Vec<f64>,
    ) -> Found<T> {
        /// The radius is refined no further once it adds no more than this.
        const NEGLIGIBLE: f64 = 1e-10;
        let (rows, first_order) = (n as f64, (self.unmeasured + n as f64) * ROUNDOFF);
        // The uncorrected estimate is over the sum of all the eigenvalues' magnitudes.
        let mut higher = found.error.powi(2);
        if higher > first_order.max(NEGLIGIBLE) {
            let radius = squared_radius(n, times, first_order.max(NEGLIGIBLE) / rows);
            higher = radius.map_or(higher, |radius| higher.min(rows * radius));
        }
        let error = first_order + ((self.spread + self.unmeasured) * ROUNDOFF).powi(2) + higher;
        match error < found.error.min(0.5) {
            true => {
                let factor = Polar::new(T::from(1.0) - self.trace * ROUNDOFF);
                Found { det: found.det * factor, error, last_bits: self.last_bits * ROUNDOFF }
            }
            false => found,
        }
    }
}
