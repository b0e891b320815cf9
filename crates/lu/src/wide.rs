//! Solving with LU's factors in extended range, where the unknowns may span more than a double does.

use arbdet_core::Extended;
use arbdet_core::engine::rounding::ROUNDOFF;

use crate::error::{UNDERFLOW, VECTORS, random_vectors};
use crate::factored::Factors;

/// Overwrites `x` with (LU)⁻¹·x.
pub(crate) fn solve(factors: &Factors, x: &mut [Extended]) {
    for k in 0..x.len() {
        let known = x[k];
        if !known.is_zero() {
            factors.lower_column(k, |i, entry| x[i] = x[i] - known * entry);
        }
    }
    for k in (0..x.len()).rev() {
        let known = x[k] / Extended::new(factors.pivot(k));
        x[k] = known;
        factors.upper_column(k, |i, entry| x[i] = x[i] - known * entry);
    }
}

/// About the length of each row of X·diag(u·|L||U|·sizes), where any stored entry of the factors
/// may have lost a tiny amount to underflow.
pub(crate) fn errors(factors: &Factors, sizes: &[Extended]) -> Vec<Extended> {
    let n = sizes.len();
    let mut residuals = Vec::from_iter((0..n).map(|k| sizes[k] * factors.pivot(k).abs()));
    for k in 0..n {
        factors.upper_column(k, |i, entry| residuals[i] += sizes[k] * (entry.abs() + UNDERFLOW));
    }
    for k in (0..n).rev() {
        let size = residuals[k];
        factors.lower_column(k, |i, entry| {
            residuals[i] += size * entry.abs() + (size + sizes[k]) * UNDERFLOW;
        });
    }
    let signs = random_vectors(&vec![ROUNDOFF; n], VECTORS);
    let mut lengths = vec![Extended::ZERO; n];
    for vector in signs.col_iter() {
        let mut x = Vec::from_iter((0..n).map(|k| residuals[k] * vector[k]));
        solve(factors, &mut x);
        lengths
            .iter_mut()
            .zip(x)
            .for_each(|(length, x)| *length += x.abs() * (VECTORS as f64).recip());
    }
    lengths
}
