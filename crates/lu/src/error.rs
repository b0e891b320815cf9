//! The model of rounding behind LU's error estimates. `docs/method.md` explains it.
//!
//! The computed factors are exactly those of A + E, where |E[i][j]| is about u·G[i][j] for the unit
//! roundoff u and G = |L||U|. To first order the determinant then has the relative error
//! Σ X[j][i]·E[i][j], where X is the inverse. Each product |X[j][i]|·G[i][j] is unchanged by scaling
//! rows or columns, and is about 1/u or more where a pivot is nothing but rounding.
//!
//! Roundings in one entry are usually independent. Where they all fall the same way they add up in full,
//! so for columns with long sums E is also formed, in doubled precision, and the larger figure counts.
//!
//! Source: Higham (2002), *Accuracy and Stability of Numerical Algorithms*, chapter 9.

use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::engine::split_mix;
use arbdet_dense::{ErrorSum, RandomRow, Scalar, mean_square, random_row};
use faer::{Mat, MatRef};

/// The estimated relative error above which a result for `n` rows is worth more work: a closer
/// estimate, a better scaling or exact arithmetic.
///
/// Nine digits are enough. The estimate adds up its n columns in full, so for a large matrix it
/// passes 1e-9 at an ordinary condition number, and there the level rises to stay ahead of it.
pub fn poor_error(n: usize) -> f64 {
    (1e-9 * (n as f64 / 256.0).powi(2)).clamp(1e-9, 1e-6)
}

/// The size, in the scaled matrix, below which rounding is no longer relative.
pub(crate) const UNDERFLOW: f64 = 1e-290;
/// Rounding errors in a long sum can share a sign, as they do among equal entries. Each run of
/// this many terms is counted as one more unit of roundoff.
pub(crate) const TERMS_PER_UNIT: f64 = 32.0;
/// With no more terms than this in an entry, the usual figure covers any roundings.
pub(crate) const FEW_TERMS: usize = 4;
/// The random vectors that measure the rows of an inverse. With eight, the chance that a row comes
/// out at under a tenth of its length is about 1e-7.
pub(crate) const VECTORS: usize = 8;

/// One column's part in the determinant's error, in units of roundoff.
///
/// Errors within a column are taken to be independent, so they add as squares. Columns add up in
/// full, because a matrix with repeating structure can round the same way in each.
#[derive(Default)]
pub(crate) struct ColumnError(f64);

impl ColumnError {
    /// Adds an entry that is a sum of `terms` products, of total magnitude `size`. `sensitivity`
    /// is the derivative of ln|det| by that entry.
    #[inline(always)]
    pub(crate) fn add(&mut self, sensitivity: f64, size: f64, terms: f64) {
        self.0 += (sensitivity * (size + UNDERFLOW) * (1.0 + terms / TERMS_PER_UNIT)).powi(2);
    }

    pub(crate) fn units(&self) -> f64 {
        self.0.sqrt()
    }
}

/// An entry of E = L·U − A, as it is summed in doubled precision.
#[derive(Clone, Copy, Default)]
pub(crate) struct Residual<T = f64> {
    high: T,
    low: T,
}

impl<T: Scalar> Residual<T> {
    /// Starts from this entry of A.
    pub(crate) fn of(entry: T) -> Self {
        Self { high: -entry, low: T::default() }
    }

    #[inline(always)]
    pub(crate) fn add_product(&mut self, l: T, u: T) {
        (self.high, self.low) = T::add_product_to((self.high, self.low), l, u);
    }

    /// In units of roundoff.
    #[inline(always)]
    pub(crate) fn units(self) -> T {
        (self.high + self.low) * ROUNDOFF.recip()
    }
}

/// A dense column of them. With the high and low parts apart, vector lanes need no shuffles.
pub(crate) struct Residuals<T> {
    highs: Vec<T>,
    lows: Vec<T>,
}

impl<T: Scalar> Residuals<T> {
    /// Starts from these entries of A.
    pub(crate) fn of(entries: impl Iterator<Item = T>) -> Self {
        let highs = Vec::from_iter(entries.map(|entry| -entry));
        Self { lows: vec![T::default(); highs.len()], highs }
    }

    /// Adds `u` times each of the `factors`, from row `first` down.
    #[inline(always)]
    pub(crate) fn add_products(&mut self, first: usize, factors: &[T], u: T) {
        let rows = self.highs[first..].iter_mut().zip(&mut self.lows[first..]);
        for ((high, low), &l) in rows.zip(factors) {
            (*high, *low) = T::add_product_to((*high, *low), l, u);
        }
    }

    /// In units of roundoff.
    pub(crate) fn units(&self) -> impl Iterator<Item = T> {
        self.highs.iter().zip(&self.lows).map(|(&high, &low)| Residual { high, low }.units())
    }
}

/// The estimate from the lengths of each pivot's column of U, and of its row of X·diag(lengths of L's rows): see
/// `quick_error.rs`. Each also has how many independent roundings its entries pass through, and how many at most.
pub(crate) fn units_by_lengths(pivots: impl Iterator<Item = ([f64; 2], [f64; 2])>) -> f64 {
    let mut sum = ErrorSum::default();
    for ([length, sensitivity], [terms, updates]) in pivots {
        let mut error = ColumnError::default();
        error.add(sensitivity, length, terms);
        sum += ErrorSum::term(error.units(), sensitivity * length, updates);
    }
    sum.units()
}

/// About the length of each row of X·diag(`sizes`), where `solve` multiplies by X.
pub(crate) fn row_lengths<T: Scalar>(
    sizes: &[f64],
    solve: impl FnOnce(&mut [RandomRow<T>]),
) -> Vec<f64> {
    let start = |(&size, row): (&f64, u64)| random_row(row).map(|x| T::from(size * x));
    let mut solutions = Vec::from_iter(sizes.iter().zip(0..).map(start));
    solve(&mut solutions);
    solutions.iter().map(|row| mean_square(row).sqrt()).collect()
}

/// `count` right-hand sides whose row i is `sizes[i]` times numbers of mean 0 and variance 1. They are
/// pseudorandom, and the same in every run.
pub(crate) fn random_vectors(sizes: &[f64], count: usize) -> Mat<f64> {
    Mat::from_fn(sizes.len(), count, |i, k| {
        let bits = split_mix((i * VECTORS + k + 1) as u64);
        sizes[i] * (bits as i64 as f64 / i64::MAX as f64) * 3_f64.sqrt()
    })
}

/// From the solutions for [`random_vectors`], about the length of row `i` of X·diag(sizes). It is infinite
/// if they overflowed.
pub(crate) fn estimated_length(solutions: MatRef<'_, f64>, i: usize) -> f64 {
    let row = solutions.row(i);
    if !row.is_all_finite() {
        return f64::INFINITY;
    }
    // The squares themselves could leave the range of a double.
    row.iter().fold(0.0, |length, x| x.hypot(length)) / (row.ncols() as f64).sqrt()
}
