//! Products and quotients that keep their rounding errors.

use arbdet_core::Extended;

/// The number `rounded`·e^`lost`.
///
/// A fused product gives each step's relative error δ, which is ln(1 + δ) to within u². A path's weight takes at
/// most 2^21 steps, so `lost` is under 2^-32. Summing it, and taking 1 + `lost` for its exponential, are then off
/// by under 2^-63 together. So the [value](Self::value) has little more than one rounding.
#[derive(Clone, Copy, Debug)]
pub(super) struct Product {
    rounded: Extended,
    lost: f64,
}

impl Product {
    pub(super) fn new(factor: Extended) -> Self {
        Self { rounded: factor, lost: 0.0 }
    }

    #[inline]
    pub(super) fn times(self, other: Self) -> Self {
        let ((a, a_power), (b, b_power)) = (self.rounded.parts(), other.rounded.parts());
        let product = a * b;
        Self {
            rounded: Extended::from_parts(product, a_power + b_power),
            lost: self.lost + other.lost + a.mul_add(b, -product) / product,
        }
    }

    pub(super) fn over(self, other: Self) -> Self {
        let ((a, a_power), (b, b_power)) = (self.rounded.parts(), other.rounded.parts());
        let quotient = a / b;
        Self {
            rounded: Extended::from_parts(quotient, a_power - b_power),
            lost: self.lost - other.lost + quotient.mul_add(-b, a) / a,
        }
    }

    #[inline]
    pub(super) fn value(self) -> Extended {
        let (mantissa, power) = self.rounded.parts();
        Extended::from_parts(mantissa + mantissa * self.lost, power)
    }
}

#[cfg(test)]
mod tests {
    use arbdet_oracle::Random;

    use super::*;

    #[test]
    fn dividing_out_a_long_product_leaves_the_first_factor_exactly() {
        let mut random = Random::new(1);
        let factors =
            Vec::from_iter((0..5000).map(|_| Product::new(Extended::new(-random.spread(9.0)))));
        let all = factors.iter().copied().reduce(Product::times).unwrap();
        let left = factors[1..].iter().copied().fold(all, Product::over);
        assert_eq!(left.value(), factors[0].rounded);
        assert_ne!(left.rounded, factors[0].rounded);
    }
}
