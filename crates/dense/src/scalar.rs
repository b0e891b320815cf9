//! The entries that the kernels take: real or complex doubles.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use arbdet_core::Extended;
use arbdet_core::engine::rounding::{looks_rounded, two_sum};
use faer::{Accum, MatMut, MatRef, Par, c64};
use pulp::Simd;

use crate::Triangular;
use crate::blas::complex_product;

/// An entry of a [`Tableau`](crate::Tableau), with the vector operations on it.
#[allow(missing_docs, reason = "the vector operations are pulp's of the same names")]
pub trait Scalar:
    Copy
    + Default
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
    + PartialEq
    + Parts
    + Mul<Output = Self>
    + Mul<f64, Output = Self>
    + From<f64>
    + AddAssign
{
    /// As many as fill one register.
    type Vector<S: Simd>: Copy;

    /// The absolute value.
    fn magnitude(self) -> f64;
    /// Its square.
    fn squared(self) -> f64;
    /// It must not be zero.
    fn reciprocal(self) -> Self;
    /// The number of magnitude 1 that has its direction.
    fn phase(self) -> Self;
    /// Subtracts `left`·`right` from `sums`, by faer's matrix product.
    fn subtract_product(
        sums: MatMut<'_, Self>,
        left: MatRef<'_, Self>,
        right: MatRef<'_, Self>,
        par: Par,
    );

    fn as_simd<S: Simd>(entries: &[Self]) -> &[Self::Vector<S>];
    fn as_mut_simd<S: Simd>(entries: &mut [Self]) -> &mut [Self::Vector<S>];
    fn splat<S: Simd>(simd: S, x: Self) -> Self::Vector<S>;
    fn partial_load<S: Simd>(simd: S, entries: &[Self]) -> Self::Vector<S>;
    fn simd_sub<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
    fn simd_mul<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>) -> Self::Vector<S>;
    fn simd_mul_add<S: Simd>(simd: S, operands: [Self::Vector<S>; 3]) -> Self::Vector<S>;
}

/// The operations on an entry that go by its real and imaginary parts.
pub trait Parts: Copy {
    /// The sum of the parts' absolute values, which is within √2 of the magnitude and far quicker to find.
    fn size(self) -> f64;
    /// Whether a part has so many digits that it is probably the rounded result of a computation.
    fn looks_rounded(self) -> bool;
    /// The quotient.
    fn over(self, divisor: Self) -> Self;
    /// Adds `a`·`b` to a sum in doubled precision, which is its `high` and its `low` part together.
    fn add_product_to(sum: (Self, Self), a: Self, b: Self) -> (Self, Self);
    /// Overwrites `sides` with the solutions for this `part` of `matrix`.
    fn solve(part: Triangular, matrix: MatRef<'_, Self>, sides: MatMut<'_, Self>, par: Par);
}

impl Parts for f64 {
    #[inline(always)]
    fn size(self) -> f64 {
        self.abs()
    }
    #[inline]
    fn looks_rounded(self) -> bool {
        looks_rounded(self)
    }
    #[inline(always)]
    fn over(self, divisor: Self) -> Self {
        self / divisor
    }
    #[inline(always)]
    fn add_product_to((high, low): (Self, Self), a: Self, b: Self) -> (Self, Self) {
        let product = a * b;
        let (high, rounding) = two_sum(high, product);
        (high, low + (rounding + a.mul_add(b, -product)))
    }
    #[inline]
    fn solve(part: Triangular, matrix: MatRef<'_, Self>, sides: MatMut<'_, Self>, par: Par) {
        part.solve(matrix, sides, par);
    }
}

impl Parts for c64 {
    #[inline(always)]
    fn size(self) -> f64 {
        self.re.abs() + self.im.abs()
    }
    #[inline]
    fn looks_rounded(self) -> bool {
        looks_rounded(self.re) || looks_rounded(self.im)
    }
    #[inline(always)]
    fn over(self, divisor: Self) -> Self {
        self * divisor.reciprocal()
    }
    #[inline(always)]
    fn add_product_to((high, low): (Self, Self), a: Self, b: Self) -> (Self, Self) {
        let add = f64::add_product_to;
        let re = add(add((high.re, low.re), a.re, b.re), -a.im, b.im);
        let im = add(add((high.im, low.im), a.re, b.im), a.im, b.re);
        (c64::new(re.0, im.0), c64::new(re.1, im.1))
    }
    #[inline]
    fn solve(part: Triangular, matrix: MatRef<'_, Self>, sides: MatMut<'_, Self>, par: Par) {
        part.solve_complex(matrix, sides, par);
    }
}

/// The parts are scaled first, since their squares could overflow.
#[inline(always)]
fn complex_reciprocal(z: c64) -> c64 {
    let scale = z.size().recip();
    let scaled = z * scale;
    scaled.conj() * (scale / scaled.norm_sqr())
}

/// Implements the trait by some closures, and pulp's names for the type.
macro_rules! scalar {
    ($type:ty, $vector:ident, [$magnitude:expr, $squared:expr, $reciprocal:expr, $phase:expr], $product:expr,
     [$as:ident, $as_mut:ident, $splat:ident, $load:ident, $sub:ident, $mul:ident, $mul_add:ident]) => {
        impl Scalar for $type {
            type Vector<S: Simd> = S::$vector;

            #[inline(always)]
            fn magnitude(self) -> f64 {
                $magnitude(self)
            }
            #[inline(always)]
            fn squared(self) -> f64 {
                $squared(self)
            }
            #[inline(always)]
            fn reciprocal(self) -> Self {
                $reciprocal(self)
            }
            #[inline(always)]
            fn phase(self) -> Self {
                $phase(self)
            }
            #[inline]
            fn subtract_product(
                sums: MatMut<'_, Self>,
                left: MatRef<'_, Self>,
                right: MatRef<'_, Self>,
                par: Par,
            ) {
                $product(sums, Accum::Add, left, right, Self::from(-1.0), par)
            }
            #[inline(always)]
            fn as_simd<S: Simd>(entries: &[Self]) -> &[S::$vector] {
                S::$as(entries).0
            }
            #[inline(always)]
            fn as_mut_simd<S: Simd>(entries: &mut [Self]) -> &mut [S::$vector] {
                S::$as_mut(entries).0
            }
            #[inline(always)]
            fn splat<S: Simd>(simd: S, x: Self) -> S::$vector {
                simd.$splat(x)
            }
            #[inline(always)]
            fn partial_load<S: Simd>(simd: S, entries: &[Self]) -> S::$vector {
                simd.$load(entries)
            }
            #[inline(always)]
            fn simd_sub<S: Simd>(simd: S, a: S::$vector, b: S::$vector) -> S::$vector {
                simd.$sub(a, b)
            }
            #[inline(always)]
            fn simd_mul<S: Simd>(simd: S, a: S::$vector, b: S::$vector) -> S::$vector {
                simd.$mul(a, b)
            }
            #[inline(always)]
            fn simd_mul_add<S: Simd>(simd: S, [a, b, c]: [S::$vector; 3]) -> S::$vector {
                simd.$mul_add(a, b, c)
            }
        }
    };
}

scalar! {
    f64, f64s, [f64::abs, |x: f64| x * x, f64::recip, f64::signum], crate::product,
    [as_simd_f64s, as_mut_simd_f64s, splat_f64s, partial_load_f64s, sub_f64s, mul_f64s, mul_add_e_f64s]
}

scalar! {
    c64, c64s, [c64::norm, |z: c64| z.norm_sqr(), complex_reciprocal, |z: c64| z / z.norm()], complex_product,
    [as_simd_c64s, as_mut_simd_c64s, splat_c64s, partial_load_c64s, sub_c64s, mul_e_c64s, mul_add_e_c64s]
}

/// A product of pivots, as a magnitude in extended range and a phase: for real ones, the sign.
#[derive(Clone, Copy, Debug)]
pub struct Polar<T> {
    /// It is never negative.
    pub magnitude: Extended,
    /// It has the magnitude 1.
    pub phase: T,
}

impl<T: Scalar> Polar<T> {
    /// `x` must be finite, and not zero.
    #[inline(always)]
    pub fn new(x: T) -> Self {
        Self { magnitude: Extended::new(x.magnitude()), phase: x.phase() }
    }
}

impl<T: Scalar> Mul for Polar<T> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self { magnitude: self.magnitude * other.magnitude, phase: self.phase * other.phase }
    }
}

impl Polar<f64> {
    /// As one number.
    #[inline(always)]
    pub fn value(self) -> Extended {
        if self.phase < 0.0 { -self.magnitude } else { self.magnitude }
    }
}
