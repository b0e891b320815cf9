//! Proven bounds on rounding. `docs/proofs.md` derives them.

use std::ops::{Add, Mul};

use crate::Extended;

/// The unit roundoff of a double, u = 2^-53: the largest relative error of one operation.
pub const ROUNDOFF: f64 = f64::EPSILON / 2.0;

/// One rounding has |ln(1 + δ)| ≤ u / (1 − u). The rest of this hundredth covers the rounding of
/// the arithmetic on the bounds themselves (lemma 1).
const MARGIN: f64 = 1.01;

/// A proven bound on |ln(computed / true)| for a number that is formed without subtraction.
///
/// Such bounds add under products and quotients, and a sum of terms of one sign keeps the largest
/// of theirs. It holds the sum of the relative errors that went in.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct LogError(f64);

impl LogError {
    /// No error.
    pub const ZERO: Self = Self(0.0);

    /// That of `count` roundings, one after another.
    pub fn roundings(count: f64) -> Self {
        Self(count * ROUNDOFF)
    }

    /// The ε for which both |computed − true| ≤ ε·|true| and |computed − true| ≤ ε·|computed|.
    pub fn relative(self) -> Extended {
        match self.to_f64() {
            f64::INFINITY => Extended::from_ln(MARGIN * self.0),
            relative => Extended::new(relative),
        }
    }

    /// A factor that takes the computed number to at least the true one, even after its own
    /// rounding and that of the product. There must be at least two roundings in the bound.
    pub fn ceiling(self) -> Extended {
        Extended::ONE + self.relative() * 2.0
    }

    /// [`Self::relative`] as a double, which may be infinite.
    pub fn to_f64(self) -> f64 {
        (MARGIN * self.0).exp_m1()
    }
}

impl Add for LogError {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Mul<f64> for LogError {
    type Output = Self;

    fn mul(self, times: f64) -> Self {
        Self(self.0 * times)
    }
}
