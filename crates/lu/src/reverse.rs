//! Differentiating sparse LU in reverse, for the selected inverse and the error of the determinant.
//!
//! The derivative of ln|det| by entry (i, j) is entry (j, i) of the inverse. So one backward pass gives
//! the inverse wherever the factors have an entry, for about the work of factoring.

use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Result};
use arbdet_dense::Scalar;
use pulp::Arch;

use crate::columns::ByColumns;
use crate::correction::{Correction, Found};
use crate::error::{
    ColumnError, FEW_TERMS, Residual, TERMS_PER_UNIT, row_lengths, units_by_lengths,
};
use crate::sparse::SparseLu;

impl<T: Scalar> SparseLu<T> {
    /// Gives `visit` each pivot's number, the last first, and its column. That has, in each row that the
    /// factors fill, the derivative and the entry of |L||U|. No pivot may be zero.
    pub(crate) fn differentiate(
        &self,
        control: &Control,
        mut visit: impl FnMut(usize, &[(T, f64)]),
    ) -> Result<()> {
        let n = self.pivots.len();
        let (mut by_lower, mut column) =
            (vec![T::default(); self.lower.rows.len()], vec![(T::default(), 0.0); n]);
        for (j, &pivot) in self.pivots.iter().enumerate().rev() {
            if j % 64 == 0 {
                control.report("differentiating", (n - j) as u64, Some(n as u64))?;
            }
            let mut by_pivot = T::from(1.0);
            for ((i, l), &by_l) in self.lower.column(j).zip(&by_lower[self.lower.span(j)]) {
                column[i] = (by_l.over(pivot), (l * pivot).size());
                by_pivot = by_pivot - by_l * l;
            }
            column[j] = (by_pivot.over(pivot), pivot.size());
            for (k, u) in self.upper.column(j).rev() {
                let mut by_u = T::default();
                for ((i, l), by_l) in self.lower.column(k).zip(&mut by_lower[self.lower.span(k)]) {
                    let (by_entry, size) = &mut column[i];
                    by_u = by_u - *by_entry * l;
                    *by_l = *by_l - *by_entry * u;
                    *size += (l * u).size();
                }
                column[k] = (by_u, u.size());
            }
            visit(j, &column);
        }
        Ok(())
    }

    /// The determinant's first-order error in units of roundoff. No pivot may be zero.
    pub(crate) fn det_error(&self, matrix: &impl ByColumns<T>, control: &Control) -> Result<f64> {
        let (mut gauge, mut units) = (Gauge::new(self), 0.0);
        self.differentiate(control, |j, column| {
            let usual = gauge.usual(j, column);
            let is_long = self.upper.span(j).len() > FEW_TERMS;
            let measured = if is_long { gauge.measured(matrix, j, column).size() } else { 0.0 };
            units += if measured > usual { measured } else { usual };
        })?;
        Ok(units)
    }

    /// What was `found` from these factors, [corrected](crate::correction). Columns are left unmeasured if even
    /// at their worst they could not add up to the error `negligible`.
    pub(crate) fn corrected(
        &self,
        found: Found<T>,
        matrix: &impl ByColumns<T>,
        negligible: f64,
        control: &Control,
    ) -> Result<Found<T>> {
        let (n, mut gauge, mut correction) =
            (self.pivots.len(), Gauge::new(self), Correction::default());
        self.differentiate(control, |j, column| {
            let worst = gauge.usual(j, column)
                * (1.0 + self.upper.span(j).len() as f64).min(TERMS_PER_UNIT);
            match worst * ROUNDOFF * n as f64 <= negligible {
                true => correction.unmeasured += worst,
                false => correction.add_column(gauge.measured(matrix, j, column)),
            }
            matrix.visit_column(self.pivot_column(j), |place, x| {
                correction.add_entry(x, column[gauge.pivot_at[place] as usize].0)
            });
        })?;
        let times =
            |v: &[f64]| row_lengths(&self.magnitudes_times(v), |rows| self.solve_rows(rows));
        Ok(correction.applied(found, n, times))
    }

    /// An upper estimate for the determinant's error in units of roundoff, from one solve: see
    /// [`quick_error`](crate::quick_error). An entry's updates round it one after another.
    pub(crate) fn quick_error(&self) -> f64 {
        let mut rows = vec![1.0; self.pivots.len()];
        self.lower
            .rows
            .iter()
            .zip(&self.lower.values)
            .for_each(|(&i, l)| rows[i as usize] += l.squared());
        rows.iter_mut().for_each(|sum: &mut f64| *sum = sum.sqrt());
        let lengths = row_lengths(&rows, |rows| self.solve_rows(rows));
        units_by_lengths(self.pivots().zip(lengths).enumerate().map(|(j, (pivot, sensitivity))| {
            let squares =
                self.upper.column(j).fold(pivot.squared(), |sum, (_, u)| sum + u.squared());
            let terms = 1.0 + self.upper.span(j).len() as f64;
            ([squares.sqrt(), sensitivity], [terms, 2.0 * terms])
        }))
    }
}

/// The parts of the columns in the determinant's first-order error, in units of roundoff. Each takes its column as
/// [`SparseLu::differentiate`] gives it.
struct Gauge<'a, T> {
    lu: &'a SparseLu<T>,
    /// The entries in each row of L.
    row_terms: Vec<u32>,
    /// The pivot in the row at each place.
    pivot_at: Vec<u32>,
    residuals: Vec<Residual<T>>,
}

impl<'a, T: Scalar> Gauge<'a, T> {
    fn new(lu: &'a SparseLu<T>) -> Self {
        let n = lu.pivots.len();
        let (mut row_terms, mut pivot_at) = (vec![0; n], vec![0; n]);
        lu.lower.rows.iter().for_each(|&i| row_terms[i as usize] += 1);
        lu.pivot_rows.iter().zip(0..).for_each(|(&place, k)| pivot_at[place as usize] = k);
        Self { lu, row_terms, pivot_at, residuals: vec![Residual::default(); n] }
    }

    /// The rows that the factors fill in column `j`.
    fn rows(&self, j: usize) -> impl Iterator<Item = usize> + use<'a, T> {
        self.lu.lower.column(j).chain(self.lu.upper.column(j)).map(|(i, _)| i).chain([j])
    }

    /// If its roundings are independent.
    fn usual(&self, j: usize, column: &[(T, f64)]) -> f64 {
        let (mut error, terms) = (ColumnError::default(), self.lu.upper.span(j).len() as u32);
        self.rows(j).for_each(|i| {
            error.add(column[i].0.size(), column[i].1, self.row_terms[i].min(terms).into())
        });
        error.units()
    }

    /// As they really fell.
    fn measured(&mut self, matrix: &impl ByColumns<T>, j: usize, column: &[(T, f64)]) -> T {
        let lu = self.lu;
        self.rows(j).for_each(|i| self.residuals[i] = Residual::default());
        let residuals = &mut self.residuals[..];
        matrix.visit_column(lu.pivot_column(j), |place, x| {
            residuals[self.pivot_at[place] as usize] = Residual::of(x)
        });
        vectorized(
            Arch::new(),
            #[inline(always)]
            || {
                for (k, u) in lu.upper.column(j).chain([(j, lu.pivots[j])]) {
                    residuals[k].add_product(T::from(1.0), u);
                    for (i, l) in lu.lower.column(k) {
                        residuals[i].add_product(l, u);
                    }
                }
            },
        );
        self.rows(j).fold(T::default(), |sum, i| sum + column[i].0 * self.residuals[i].units())
    }
}
