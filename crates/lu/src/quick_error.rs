//! An upper estimate for the error of a determinant by dense LU, from eight solves.
//!
//! By Cauchy and Schwarz, entry (i, j) of |L||U| is at most r(i)·c(j), for the lengths r of L's rows
//! and c of U's columns. So column j's part of the error is at most c(j) times the length of row j of
//! X·diag(r), which the solves measure.

use std::ops::Range;

use arbdet_dense::{Elimination, ErrorSum, LANES, RandomRow, Tableau, mean_square, random_row};
use pulp::{Simd, WithSimd};

use crate::error::ColumnError;

/// The columns of a triangle that are applied to the random vectors in one pass.
const AT_ONCE: usize = 4;

/// Gives the figure in units of roundoff. It is not finite if anything leaves the range of a double.
pub(crate) struct QuickError<'a> {
    pub(crate) factors: &'a Tableau,
    /// How many roundings the entries of a column pass through.
    pub(crate) terms: fn(usize) -> f64,
}

impl WithSimd for QuickError<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let mut solutions = self.through_lower(simd);
        let mut sum = ErrorSum::default();
        for end in (1..=solutions.len()).rev().step_by(AT_ONCE) {
            let start = end.saturating_sub(AT_ONCE);
            for j in (start..end).rev() {
                let column = &self.factors.column(j)[..=j];
                let inverse = column[j].recip();
                solutions[j] = solutions[j].map(|x| x * inverse);
                self.substitute::<S, 1>(simd, &mut solutions, j, start..j);
                let mut error = ColumnError::default();
                let length = sum_of_squares(simd, column).sqrt();
                let sensitivity = mean_square(&solutions[j]).sqrt();
                error.add(sensitivity, length, (self.terms)(j));
                let updates = (Elimination::updates_in_turn(j)
                    + j.min(Elimination::UPDATES_IN_A_PANEL)) as f64;
                sum += ErrorSum::term(error.units(), sensitivity * length, updates);
            }
            self.substitute::<S, AT_ONCE>(simd, &mut solutions, start, 0..start);
        }
        sum.units()
    }
}

impl QuickError<'_> {
    /// L⁻¹·diag(r) times the random vectors.
    #[inline(always)]
    fn through_lower<S: Simd>(&self, simd: S) -> Vec<RandomRow> {
        let n = self.factors.rows();
        let (mut solutions, mut squares) = (vec![[0.0; LANES]; n], vec![1.0; n + LANES]);
        let (numbers, stride) = self.factors.padded();
        for start in (0..n).step_by(AT_ONCE) {
            let end = n.min(start + AT_ONCE);
            for k in start..end {
                let (own, length) = (random_row(k as u64), f64::sqrt(squares[k]));
                solutions[k] = std::array::from_fn(|lane| solutions[k][lane] + length * own[lane]);
                self.substitute::<S, 1>(simd, &mut solutions, k, k + 1..end);
                let below = &numbers[k * stride + k + 1..][..(n - k - 1).next_multiple_of(LANES)];
                let sums = S::as_mut_simd_f64s(&mut squares[k + 1..]).0;
                for (sum, &l) in sums.iter_mut().zip(S::as_simd_f64s(below).0) {
                    *sum = simd.mul_add_e_f64s(l, l, *sum);
                }
            }
            self.substitute::<S, AT_ONCE>(simd, &mut solutions, start, end..n);
        }
        solutions
    }

    /// Subtracts from some `rows` of the solutions what the `K` known ones from `first` on give them.
    #[inline(always)]
    fn substitute<S: Simd, const K: usize>(
        &self,
        simd: S,
        solutions: &mut [RandomRow],
        first: usize,
        rows: Range<usize>,
    ) {
        if rows.is_empty() {
            return;
        }
        let known: [RandomRow; K] = std::array::from_fn(|k| solutions[first + k].map(|x| -x));
        let mut columns = [&[][..]; K];
        (0..K).for_each(|k| columns[k] = &self.factors.column(first + k)[rows.clone()]);
        for (i, row) in solutions[rows].iter_mut().enumerate() {
            for (part, sum) in S::as_mut_simd_f64s(row).0.iter_mut().enumerate() {
                for k in 0..K {
                    let known = S::as_simd_f64s(&known[k]).0[part];
                    *sum = simd.mul_add_e_f64s(simd.splat_f64s(columns[k][i]), known, *sum);
                }
            }
        }
    }
}

#[inline(always)]
fn sum_of_squares<S: Simd>(simd: S, entries: &[f64]) -> f64 {
    let (whole, tail) = S::as_simd_f64s(entries);
    let tail = simd.partial_load_f64s(tail);
    let mut sum = simd.mul_f64s(tail, tail);
    for &x in whole {
        sum = simd.mul_add_e_f64s(x, x, sum);
    }
    simd.reduce_sum_f64s(sum)
}
