//! Differentiating sparse LU in reverse, for the selected inverse and the error of the determinant.
//!
//! The derivative of ln|det| by entry (i, j) is entry (j, i) of the inverse. So one backward pass gives
//! the inverse wherever the factors have an entry, for about the work of factoring.

use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Result};
use pulp::Arch;

use crate::arranged::Arranged;
use crate::error::{ColumnError, FEW_TERMS, Residual};
use crate::sparse::SparseLu;

impl SparseLu {
    /// Gives `visit` each pivot's number, the last first, and its column. That has, in each row that the
    /// factors fill, the derivative and the entry of |L||U|. No pivot may be zero.
    pub(crate) fn differentiate(
        &self,
        control: &Control,
        mut visit: impl FnMut(usize, &[(f64, f64)]),
    ) -> Result<()> {
        let n = self.pivots.len();
        let (mut by_lower, mut column) = (vec![0.0; self.lower.rows.len()], vec![(0.0, 0.0); n]);
        for (j, &pivot) in self.pivots.iter().enumerate().rev() {
            if j % 64 == 0 {
                control.report("differentiating", (n - j) as u64, Some(n as u64))?;
            }
            let mut by_pivot = 1.0;
            for ((i, l), by_l) in self.lower.column(j).zip(&by_lower[self.lower.span(j)]) {
                column[i] = (by_l / pivot, (l * pivot).abs());
                by_pivot -= by_l * l;
            }
            column[j] = (by_pivot / pivot, pivot.abs());
            for (k, u) in self.upper.column(j).rev() {
                let mut by_u = 0.0;
                for ((i, l), by_l) in self.lower.column(k).zip(&mut by_lower[self.lower.span(k)]) {
                    let (by_entry, size) = &mut column[i];
                    by_u -= *by_entry * l;
                    *by_l -= *by_entry * u;
                    *size += (l * u).abs();
                }
                column[k] = (by_u, u.abs());
            }
            visit(j, &column);
        }
        Ok(())
    }

    /// The determinant's first-order error in units of roundoff. No pivot may be zero.
    pub(crate) fn det_error(&self, matrix: &Arranged<'_>, control: &Control) -> Result<f64> {
        let n = self.pivots.len();
        let (mut row_terms, mut pivot_at) = (vec![0_u32; n], vec![0; n]);
        self.lower.rows.iter().for_each(|&i| row_terms[i as usize] += 1);
        self.pivot_rows.iter().zip(0..).for_each(|(&place, k)| pivot_at[place as usize] = k);
        let (mut units, mut residuals) = (0.0, vec![Residual::default(); n]);
        self.differentiate(control, |j, column| {
            let mut error = ColumnError::default();
            let column_terms = self.upper.span(j).len() as u32;
            let rows = || self.lower.column(j).chain(self.upper.column(j)).chain([(j, 0.0)]);
            for (i, _) in rows() {
                error.add(column[i].0, column[i].1, row_terms[i].min(column_terms).into());
            }
            let mut measured: f64 = 0.0;
            if column_terms as usize > FEW_TERMS {
                rows().for_each(|(i, _)| residuals[i] = Residual::default());
                matrix.column(self.pivot_column(j), |place, x| {
                    residuals[pivot_at[place]] = Residual::of(x);
                });
                self.add_products(j, &mut residuals);
                measured = rows().map(|(i, _)| column[i].0 * residuals[i].units()).sum();
            }
            units += if measured.abs() > error.units() { measured.abs() } else { error.units() };
        })?;
        Ok(units)
    }

    /// Adds column `j` of L·U to the residuals of its rows.
    fn add_products(&self, j: usize, residuals: &mut [Residual]) {
        vectorized(
            Arch::new(),
            #[inline(always)]
            || {
                for (k, u) in self.upper.column(j).chain([(j, self.pivots[j])]) {
                    residuals[k].add_product(1.0, u);
                    for (i, l) in self.lower.column(k) {
                        residuals[i].add_product(l, u);
                    }
                }
            },
        );
    }
}
