//! The determinant of a dense complex array.

use arbdet_core::engine::attempt::{Record, Step};
use arbdet_core::{Control, Error, Result};
use arbdet_dense::{Parts, Tableau};
use faer::{MatRef, c64};

use crate::array::copy;
use crate::correction::{Found, power_of_two};
use crate::dense::DenseLu;
use crate::scaling::{octaves, scaled};

/// A complex product has twice the roundings of a real one.
const COMPLEX_ROUNDING: f64 = 2.0;

/// The space for factoring complex arrays, one after another.
#[derive(Default)]
pub struct ComplexLu(DenseLu<c64>);

/// Copies the matrix with the largest entry of each row, and then of each column, scaled to about 1. It gives the
/// power of two that undoes this in the determinant, or `None` if a row or a column is zero.
fn copy_scaled(matrix: MatRef<'_, c64>, tableau: &mut Tableau<c64>) -> Option<i64> {
    copy(matrix, tableau);
    let greater = |a: f64, b: f64| if a > b { a } else { b };
    let mut largest = vec![0.0; tableau.rows()];
    for j in 0..tableau.columns() {
        largest
            .iter_mut()
            .zip(tableau.column(j))
            .for_each(|(most, x)| *most = greater(x.size(), *most));
    }
    let rows: Vec<i64> = largest
        .into_iter()
        .map(|size| (size > 0.0).then(|| octaves(size)))
        .collect::<Option<_>>()?;
    let mut total = rows.iter().sum();
    for j in 0..tableau.columns() {
        let column = tableau.column_mut(j);
        let own = |(x, row): (&c64, &i64)| {
            if x.size() > 0.0 { octaves(x.size()) - row } else { i64::MIN }
        };
        let shift = column.iter().zip(&rows).map(own).max().filter(|&shift| shift > i64::MIN)?;
        column.iter_mut().zip(&rows).for_each(|(x, row)| *x = scaled(*x, -row - shift));
        total += shift;
    }
    Some(total)
}

impl ComplexLu {
    /// The determinant by partial pivoting, corrected if its estimated error is over `most_error`.
    ///
    /// # Errors
    /// If the matrix is not square or not finite, or if `control` cancels or its memory budget is too small.
    pub fn det(
        &mut self,
        matrix: MatRef<'_, c64>,
        most_error: f64,
        control: &Control,
        record: &Record,
    ) -> Result<Found<c64>> {
        let (lu, (n, columns)) = (&mut self.0, matrix.shape());
        if n != columns {
            return Err(Error::NotSquare { rows: n, columns });
        }
        let by_columns = if matrix.col_stride() == 1 { matrix.transpose() } else { matrix };
        if !by_columns
            .col_iter()
            .all(|column| column.iter().fold(true, |all, x| all & x.is_finite()))
        {
            let mut places = (0..n).flat_map(|i| (0..n).map(move |j| (i, j)));
            let (row, column) =
                places.find(|&place| !matrix[place].is_finite()).unwrap_or_default();
            return Err(Error::NotFinite { row, column, value: matrix[(row, column)].size() });
        }
        control.check_memory("LU", 2.0 * DenseLu::bytes(n))?;
        let Some(shift) = copy_scaled(matrix, &mut lu.factors) else { return Ok(Found::zero(0.0)) };
        lu.factor(control)?;
        let is_usable = lu.is_regular() && (0..n).all(|k| lu.factors.column(k)[k].is_finite());
        let mut found = match is_usable {
            true => Found::new(lu.polar_det(), COMPLEX_ROUNDING * lu.error_by_solves(), 4 * n)
                .times(power_of_two(shift)),
            false => Found::zero(f64::INFINITY),
        };
        record.note(Step::ArrayLu, Ok(found))?;
        if is_usable
            && found.error > most_error
            && control.check_memory("LU", 6.0 * DenseLu::bytes(n)).is_ok()
        {
            let mut original = Tableau::default();
            copy_scaled(matrix, &mut original);
            lu.find_pivot_rows();
            found = lu.corrected(found, &original, control)?;
            record.note(Step::Correction, Ok(found))?;
        }
        Ok(found)
    }
}
