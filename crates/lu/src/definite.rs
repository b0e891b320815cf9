//! The determinant of a symmetric positive definite array, by Cholesky's factorisation.
//!
//! Each entry of |L||Lᵀ| is at most √(a[i][i]·a[j][j]), so those roots stand for the lengths of the rows and the
//! columns in the [quick estimate](crate::quick_error).

use arbdet_core::engine::attempt::{OUT_OF_RANGE, Reason, Tried};
use arbdet_core::{Control, Extended};
use arbdet_dense::{CHOLESKY_BLOCK, LANES, Polar, Tableau, Triangular, cholesky};
use faer::reborrow::ReborrowMut;
use faer::{MatMut, MatRef, Par};

use crate::correction::Found;
use crate::dense::DenseLu;
use crate::error::{row_lengths, units_by_lengths};

/// Under this size LU is as quick.
const LEAST_SIZE: usize = 64;
/// With a diagonal in this range, no product that matters leaves that of a double.
const DIAGONAL: std::ops::Range<f64> = 1e-140..1e140;

/// Whether the diagonal is positive, and the first row is the first column.
pub(crate) fn may_be(matrix: MatRef<'_, f64>) -> bool {
    let n = matrix.nrows();
    n >= LEAST_SIZE
        && (0..n).all(|k| matrix[(k, 0)] == matrix[(0, k)] && DIAGONAL.contains(&matrix[(k, k)]))
}

/// Copies the lower triangle, and says whether the upper one is its mirror image.
fn copy_if_symmetric(matrix: MatRef<'_, f64>, lower: &mut Tableau) -> bool {
    /// So many columns are compared at a time, which reads whole cache lines of their rows.
    const STRIP: usize = 16;
    let matrix = if matrix.col_stride() == 1 { matrix.transpose() } else { matrix };
    let (n, Some(matrix)) = (matrix.nrows(), matrix.try_as_col_major()) else { return false };
    lower.reset(n, n);
    (0..n).step_by(STRIP).all(|first| {
        let columns = first..n.min(first + STRIP);
        columns.clone().for_each(|j| {
            lower.column_mut(j)[first..].copy_from_slice(&matrix.col(j).as_slice()[first..])
        });
        let (copied, stride) = lower.padded();
        let strip = &copied[first * stride..];
        (first..n).all(|i| {
            let pairs = matrix.col(i).as_slice()[columns.clone()]
                .iter()
                .zip(strip[i..].iter().step_by(stride));
            pairs.fold(true, |are_equal, (upper, lower)| are_equal & (upper == lower))
        })
    })
}

pub(crate) fn det(
    matrix: MatRef<'_, f64>,
    lower: &mut Tableau,
    control: &Control,
) -> Tried<Found<f64>> {
    let n = matrix.nrows();
    control.check_memory("LU", DenseLu::bytes(n))?;
    if !(copy_if_symmetric(matrix, lower) && cholesky(lower.view_mut(), control)?) {
        return Err(Reason::NotDefinite.into());
    }
    let roots = Vec::from_iter((0..n).map(|k| matrix[(k, k)].sqrt()));
    let lengths = row_lengths(&roots, |rows| {
        let mut sides = MatMut::from_row_major_slice_mut(rows.as_flattened_mut(), n, LANES);
        Triangular::Lower.solve(lower.view(), sides.rb_mut(), Par::Seq);
        Triangular::Upper.solve(lower.view().transpose(), sides, Par::Seq);
    });
    let roundings =
        |j: usize| [(j as f64).sqrt(), (j.min(CHOLESKY_BLOCK) + j / CHOLESKY_BLOCK) as f64];
    let units = units_by_lengths((0..n).map(|j| ([roots[j], lengths[j]], roundings(j))));
    if !units.is_finite() {
        return Err(OUT_OF_RANGE);
    }
    let root: Extended = (0..n).map(|k| Extended::new(lower.column(k)[k])).product();
    // A rounding of the root counts twice.
    Ok(Found::new(Polar { magnitude: root * root, phase: 1.0 }, units, 4 * n))
}
