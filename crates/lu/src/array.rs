//! LU of an array as it is given, with no digraph.

use arbdet_core::engine::attempt::{Estimate, OUT_OF_RANGE, Reason, Tried};
use arbdet_core::engine::rounding::{ROUNDOFF, power_of_two};
use arbdet_core::{Control, Extended, Result};
use arbdet_dense::{LANES, Scalar, Tableau};
use faer::MatRef;
use pulp::{Arch, Simd, WithSimd};

use crate::correction::{self, Found};
use crate::definite;
use crate::dense::DenseLu;

/// Up to this size, a bound on the inverse that ignores signs is still close.
pub const MOST_ON_LANES: usize = 16;

/// One entry of each of eight matrices.
type Lanes = [f64; LANES];

/// The space for factoring arrays, one after another.
#[derive(Default)]
pub struct ArrayLu {
    lu: DenseLu,
    lanes: Vec<Lanes>,
}

impl ArrayLu {
    /// The determinant of a square matrix, and an upper estimate for its relative error. It declines if a
    /// pivot is zero, or any number is outside the range of a double.
    ///
    /// # Errors
    /// If `control` cancels or its memory budget is too small.
    pub fn det(&mut self, matrix: MatRef<'_, f64>, control: &Control) -> Tried<Found<f64>> {
        let n = matrix.nrows();
        control.check_memory("LU", DenseLu::bytes(n))?;
        copy(matrix, &mut self.lu.factors);
        let shift = scale_unlike_rows(&mut self.lu.factors);
        self.lu.factor(control)?;
        if !self.lu.is_regular() {
            return Err(Reason::NoPivot.into());
        }
        let units =
            Some(self.lu.quick_error()).filter(|units| units.is_finite()).ok_or(OUT_OF_RANGE)?;
        Ok(Found::new(self.lu.polar_det(), units, n).times(correction::power_of_two(shift)))
    }

    /// What [`Self::det`] has just `found` for this matrix, with its error taken off in doubled precision.
    ///
    /// # Errors
    /// As [`Self::det`].
    pub fn corrected(
        &mut self,
        found: Found<f64>,
        matrix: MatRef<'_, f64>,
        control: &Control,
    ) -> Result<Found<f64>> {
        control.check_memory("LU", 3.0 * DenseLu::bytes(matrix.nrows()))?;
        let mut scaled = Tableau::default();
        copy(matrix, &mut scaled);
        scale_unlike_rows(&mut scaled);
        self.lu.find_pivot_rows();
        self.lu.corrected(found, &scaled, control)
    }

    /// As [`Self::det`] in half the time, if the matrix is symmetric and positive definite. It is `None` at once
    /// for most that are not symmetric.
    pub fn definite_det(
        &mut self,
        matrix: MatRef<'_, f64>,
        control: &Control,
    ) -> Option<Tried<Found<f64>>> {
        definite::may_be(matrix).then(|| definite::det(matrix, &mut self.lu.factors, control))
    }

    /// As [`Self::det`] for up to eight matrices of `n` rows, one after another, each on a vector lane. `n`
    /// is from 1 to [`MOST_ON_LANES`].
    pub fn dets(&mut self, matrices: &[f64], n: usize) -> [Option<Estimate>; LANES] {
        // Each row carries one more entry, for the bound.
        self.lanes.clear();
        self.lanes.resize(n * (n + 1), [1.0; LANES]);
        for (lane, matrix) in matrices.chunks_exact(n * n).enumerate() {
            for (row, own) in self.lanes.chunks_exact_mut(n + 1).zip(matrix.chunks_exact(n)) {
                row.iter_mut().zip(own).for_each(|(entry, &x)| entry[lane] = x);
            }
        }
        let (signs, units) = Arch::new().dispatch(EightMatrices { rows: &mut self.lanes, n });
        std::array::from_fn(|lane| {
            let pivots = self.lanes.iter().step_by(n + 2).map(|pivot| Extended::new(pivot[lane]));
            let error = units[lane] * ROUNDOFF;
            error
                .is_finite()
                .then(|| Estimate { value: pivots.product::<Extended>() * signs[lane], error })
        })
    }
}

/// Copies a square matrix or its transpose, which has the same determinant.
pub(crate) fn copy<T: Scalar>(matrix: MatRef<'_, T>, tableau: &mut Tableau<T>) {
    let (n, by_columns) =
        (matrix.nrows(), if matrix.col_stride() == 1 { matrix.transpose() } else { matrix });
    tableau.reset(n, n);
    for j in 0..n {
        match by_columns.col(j).try_as_col_major() {
            Some(column) => tableau.column_mut(j).copy_from_slice(column.as_slice()),
            None => tableau
                .column_mut(j)
                .iter_mut()
                .zip(by_columns.col(j).iter())
                .for_each(|(x, own)| *x = *own),
        }
    }
}

/// Scales each row's largest entry to about 1, if the first few columns show that rows differ much in
/// size. Returns the power of two that undoes this in the determinant.
fn scale_unlike_rows(tableau: &mut Tableau) -> i64 {
    const SAMPLE: usize = 8;
    const UNLIKE: f64 = 256.0;
    let largest_in = |tableau: &Tableau, columns: usize| {
        let mut largest = vec![0.0; tableau.rows()];
        for j in 0..columns {
            let pairs = largest.iter_mut().zip(tableau.column(j));
            pairs.for_each(|(most, x)| *most = if x.abs() > *most { x.abs() } else { *most });
        }
        largest
    };
    if tableau.rows() <= MOST_ON_LANES {
        return 0;
    }
    let sample = largest_in(tableau, SAMPLE).into_iter().filter(|&size| size > 0.0);
    let (least, most) =
        sample.fold((f64::MAX, 0.0), |(least, most), x| (x.min(least), x.max(most)));
    if most <= UNLIKE * least {
        return 0;
    }
    let octaves =
        |size: f64| if size.is_normal() { Extended::new(size).parts().1.min(1022) } else { 0 };
    let shifts: Vec<i64> =
        largest_in(tableau, tableau.columns()).into_iter().map(octaves).collect();
    let factors: Vec<f64> = shifts.iter().map(|&shift| power_of_two(-shift)).collect();
    for j in 0..tableau.columns() {
        tableau.column_mut(j).iter_mut().zip(&factors).for_each(|(x, factor)| *x *= factor);
    }
    shifts.iter().sum()
}

/// Eight matrices of `n` rows. They give the signs of their exchanges, and their errors in roundoffs.
struct EightMatrices<'a> {
    rows: &'a mut [Lanes],
    n: usize,
}

impl WithSimd for EightMatrices<'_> {
    type Output = (Lanes, Lanes);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        (eliminate(simd, self.rows, self.n), bound(self.rows, self.n))
    }
}

/// Exchanges two rows, and turns the sign, on the lanes where the second starts with the larger entry.
#[inline(always)]
fn put_larger_first<S: Simd>(
    simd: S,
    first: &mut [Lanes],
    second: &mut [Lanes],
    signs: &mut Lanes,
) {
    for (part, sign) in S::as_mut_simd_f64s(signs).0.iter_mut().enumerate() {
        let size = |row: &[Lanes]| simd.abs_f64s(S::as_simd_f64s(&row[0]).0[part]);
        let is_larger = simd.greater_than_f64s(size(second), size(first));
        *sign = simd.select_f64s(is_larger, simd.neg_f64s(*sign), *sign);
        for (a, b) in first.iter_mut().zip(&mut *second) {
            let (a, b) = (&mut S::as_mut_simd_f64s(a).0[part], &mut S::as_mut_simd_f64s(b).0[part]);
            (*a, *b) = (simd.select_f64s(is_larger, *b, *a), simd.select_f64s(is_larger, *a, *b));
        }
    }
}

#[inline(always)]
fn lanes(each: impl FnMut(usize) -> f64) -> Lanes {
    std::array::from_fn(each)
}

/// Partial pivoting, which leaves U and returns the sign of the exchanges. The last column becomes a
/// bound on the sums of the rows of |L⁻¹|.
#[inline(always)]
fn eliminate<S: Simd>(simd: S, rows: &mut [Lanes], n: usize) -> Lanes {
    let mut signs = [1.0; LANES];
    for k in 0..n {
        let (pivot_row, others) = rows[k * (n + 1)..].split_at_mut(n + 1);
        let pivot_row = &mut pivot_row[k..];
        for row in others.chunks_exact_mut(n + 1) {
            put_larger_first(simd, pivot_row, &mut row[k..], &mut signs);
        }
        let inverse = pivot_row[0].map(f64::recip);
        for row in others.chunks_exact_mut(n + 1) {
            let multiplier = lanes(|l| row[k][l] * inverse[l]);
            for (x, upper) in row[k + 1..n].iter_mut().zip(&pivot_row[1..]) {
                *x = lanes(|l| x[l] - multiplier[l] * upper[l]);
            }
            row[n] = lanes(|l| row[n][l] + multiplier[l].abs() * pivot_row[n - k][l]);
        }
    }
    signs
}

/// No multiplier is over 1, so the rounding in column j is at most about u times the sum c(j) of that
/// column of |U|. The error is then at most Σ c(j)·y(j) units, for any y over the sums of the rows of
/// the |inverse|. Substituting with magnitudes gives one.
#[inline(always)]
fn bound(rows: &mut [Lanes], n: usize) -> Lanes {
    // An update rounds a product and a difference.
    const ROUNDINGS: f64 = 2.0;
    let (mut solutions, mut units) = ([[0.0; LANES]; MOST_ON_LANES], [n as f64; LANES]);
    for (k, row) in rows.chunks_exact(n + 1).enumerate().rev() {
        let known = row[k + 1..n].iter().zip(&solutions[k + 1..]);
        let later = known.fold([0.0; LANES], |sum, (u, y)| lanes(|l| sum[l] + u[l].abs() * y[l]));
        solutions[k] = lanes(|l| (row[n][l] + later[l]) / row[k][l].abs());
        units = lanes(|l| units[l] + ROUNDINGS * (later[l] + row[k][l].abs() * solutions[k][l]));
    }
    units
}
