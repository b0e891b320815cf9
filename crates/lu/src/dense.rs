//! Dense LU with partial pivoting, and the error of its determinant.

use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Result};
use arbdet_dense::{
    Elimination, LANES, LargeEnough, Polar, RandomRow, Scalar, Tableau, Triangular,
};
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::reborrow::ReborrowMut;
use faer::{Accum, Mat, MatMut};
use rayon::prelude::*;

use crate::arranged::Arranged;
use crate::correction::{Correction, Found};
use crate::error::{ColumnError, FEW_TERMS, Residuals, row_lengths, units_by_lengths};
use crate::poor_error;
use crate::quick_error::QuickError;
use arbdet_dense::parallelism;

/// Up to this size the whole inverse costs no more than probing it.
const ALWAYS_INVERTED: usize = 16;
/// The columns of the inverse that are held at a time.
const PANEL: usize = 256;
/// A panel's roundings are measured, the weightiest column first, until this many are as usual.
const USUAL_COLUMNS: usize = 4;

#[derive(Default)]
pub(crate) struct DenseLu<T = f64> {
    /// U, and below it L without its unit diagonal.
    pub(crate) factors: Tableau<T>,
    elimination: Elimination,
    /// The place of the row that gave each pivot.
    pivot_rows: Vec<u32>,
}

impl<T: Scalar> DenseLu<T> {
    /// Overwrites the matrix in `factors` with them.
    pub(crate) fn factor(&mut self, control: &Control) -> Result<()> {
        let n = self.factors.rows();
        self.elimination.run(&mut self.factors, n, &LargeEnough::LARGEST, control)
    }

    /// Whether every column gave a pivot.
    pub(crate) fn is_regular(&self) -> bool {
        self.elimination.pivots() == self.factors.rows()
    }

    pub(crate) fn find_pivot_rows(&mut self) {
        self.pivot_rows = (0..self.factors.rows() as u32).collect();
        self.elimination.row_exchanges().for_each(|(a, b)| self.pivot_rows.swap(a, b));
    }

    /// The determinant, if the factors are regular and finite.
    pub(crate) fn polar_det(&self) -> Polar<T> {
        self.elimination.det(&self.factors)
    }

    /// Overwrites `b`, whose rows are in the order of the pivots, with (LU)⁻¹·b.
    pub(crate) fn solve(&self, mut b: MatMut<'_, T>) {
        let par = parallelism(b.nrows().saturating_pow(2).saturating_mul(b.ncols()));
        T::solve(Triangular::UnitLower, self.factors.view(), b.rb_mut(), par);
        T::solve(Triangular::Upper, self.factors.view(), b, par);
    }

    fn solve_rows(&self, rows: &mut [RandomRow<T>]) {
        let n = rows.len();
        self.solve(MatMut::from_row_major_slice_mut(rows.as_flattened_mut(), n, LANES));
    }

    /// |L||U|·y.
    pub(crate) fn magnitudes_times(&self, y: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; y.len()];
        let add = |sums: &mut [f64], column: &[T], factor: f64| {
            sums.iter_mut().zip(column).for_each(|(sum, x)| *sum += x.size() * factor);
        };
        for (k, &factor) in y.iter().enumerate() {
            add(&mut sums[..=k], self.factors.column(k), factor);
        }
        for k in (0..y.len()).rev() {
            let factor = sums[k];
            add(&mut sums[k + 1..], &self.factors.column(k)[k + 1..], factor);
        }
        sums
    }

    /// How many roundings the entries of column `j` pass through one after another. The matrix
    /// product sums in blocks, so this grows far more slowly than their number.
    fn terms(j: usize) -> f64 {
        (j as f64).sqrt()
    }

    /// The figure of a [`QuickError`], by faer's triangular solves.
    pub(crate) fn error_by_solves(&self) -> f64 {
        let n = self.factors.rows();
        let (mut rows, mut columns) = (vec![1.0; n], Vec::with_capacity(n));
        for j in 0..n {
            let (upper, lower) = self.factors.column(j).split_at(j + 1);
            columns.push(upper.iter().map(|x| x.squared()).sum::<f64>().sqrt());
            rows[j + 1..].iter_mut().zip(lower).for_each(|(sum, x)| *sum += x.squared());
        }
        rows.iter_mut().for_each(|sum: &mut f64| *sum = sum.sqrt());
        let lengths = row_lengths(&rows, |rows| self.solve_rows(rows));
        let updates = |j: usize| {
            (Elimination::updates_in_turn(j) + j.min(Elimination::UPDATES_IN_A_PANEL)) as f64
        };
        units_by_lengths((0..n).map(|j| ([columns[j], lengths[j]], [Self::terms(j), updates(j)])))
    }

    /// Column k of the result is row `first` + k of the inverse of LU.
    fn inverse_rows(&self, first: usize, count: usize) -> Tableau<T> {
        let n = self.factors.rows();
        let (mut rows, par) = (Tableau::zeros(n, count), parallelism(n * n * count));
        (0..count).for_each(|k| rows.column_mut(k)[first + k] = T::from(1.0));
        let transposed = self.factors.view().transpose();
        T::solve(
            Triangular::Lower,
            transposed.get(first.., first..),
            rows.view_mut().get_mut(first.., ..),
            par,
        );
        T::solve(Triangular::UnitUpper, transposed, rows.view_mut(), par);
        rows
    }

    /// The first-order error that the roundings in column `j`, which had these `entries`, really made. It is in
    /// units of roundoff.
    fn measured(&self, entries: &[T], j: usize, sensitivities: &[T]) -> T {
        let mut residuals =
            Residuals::of(self.pivot_rows.iter().map(|&place| entries[place as usize]));
        vectorized(
            self.elimination.arch,
            #[inline(always)]
            || {
                for (k, &u) in self.factors.column(j)[..=j].iter().enumerate() {
                    if u != T::default() {
                        residuals.add_products(k, &[T::from(1.0)], u);
                        residuals.add_products(k + 1, &self.factors.column(k)[k + 1..], u);
                    }
                }
            },
        );
        residuals.units().zip(sensitivities).fold(T::default(), |sum, (e, &x)| sum + e * x)
    }

    /// What was `found` for the `matrix` of these factors, [corrected](crate::correction). That takes about eight
    /// times as long as the factorisation.
    pub(crate) fn corrected(
        &self,
        found: Found<T>,
        matrix: &Tableau<T>,
        control: &Control,
    ) -> Result<Found<T>> {
        let (n, mut correction) = (self.factors.rows(), Correction::default());
        for first in (0..n).step_by(PANEL) {
            let sensitivities = self.inverse_rows(first, PANEL.min(n - first));
            let of_column = |k: usize| {
                control.report("correcting", (first + k) as u64, Some(n as u64))?;
                let (mut own, entries) = (Correction::default(), matrix.column(first + k));
                own.add_column(self.measured(entries, first + k, sensitivities.column(k)));
                let pairs = self.pivot_rows.iter().zip(sensitivities.column(k));
                pairs.for_each(|(&place, &x)| own.add_entry(entries[place as usize], x));
                Ok(own)
            };
            let columns = 0..sensitivities.columns();
            let parts: Result<Vec<_>> = match parallelism(n * n * columns.len()) {
                faer::Par::Seq => columns.map(of_column).collect(),
                _ => columns.into_par_iter().map(of_column).collect(),
            };
            correction = parts?.into_iter().fold(correction, Correction::joined);
        }
        let times =
            |v: &[f64]| row_lengths(&self.magnitudes_times(v), |rows| self.solve_rows(rows));
        Ok(correction.applied(found, n, times))
    }
}

impl DenseLu {
    pub(crate) fn bytes(n: usize) -> f64 {
        8.0 * (n as f64).powi(2)
    }

    pub(crate) fn new(matrix: &Arranged<'_>, control: &Control) -> Result<Self> {
        control.check_memory("LU", Self::bytes(matrix.size()))?;
        let mut lu = Self { factors: matrix.to_tableau(), ..Self::default() };
        lu.factor(control)?;
        lu.find_pivot_rows();
        Ok(lu)
    }

    pub(crate) fn pivots(&self) -> impl Iterator<Item = f64> + '_ {
        (0..self.factors.rows()).map(|k| self.factors.column(k)[k])
    }

    /// The sign of the exchanges, or 0 if some column gave no pivot.
    pub(crate) fn sign(&self) -> f64 {
        if self.is_regular() { self.elimination.sign() } else { 0.0 }
    }

    pub(crate) fn pivot_rows(&self) -> &[u32] {
        &self.pivot_rows
    }

    /// An upper estimate for the determinant's error in units of roundoff, from a few solves in O(n²)
    /// time. It covers every order of the rounding. No pivot may be zero.
    ///
    /// `None` if the figure is too high to accept, and there is room to do better.
    pub(crate) fn quick_det_error(&self, control: &Control) -> Option<f64> {
        let n = self.factors.rows();
        if n <= ALWAYS_INVERTED {
            return None;
        }
        let quick = self.quick_error();
        let bytes = 2.0 * Self::bytes(n) + 24.0 * (n * PANEL.min(n)) as f64;
        (quick * ROUNDOFF <= poor_error(n) || bytes > control.memory_budget() as f64)
            .then_some(quick)
    }

    /// The same figure whatever its size, from a [`QuickError`].
    pub(crate) fn quick_error(&self) -> f64 {
        self.elimination.arch.dispatch(QuickError { factors: &self.factors, terms: Self::terms })
    }

    /// The determinant's first-order error in units of roundoff. It forms the inverse, which takes
    /// about three times as long as the factorisation did. No pivot may be zero.
    pub(crate) fn det_error(&self, matrix: &Arranged<'_>, control: &Control) -> Result<f64> {
        let n = self.factors.rows();
        let magnitudes = Mat::from_fn(n, n, |i, j| self.factors.column(j)[i].abs());
        let mut units = 0.0;
        for first in (0..n).step_by(PANEL) {
            control.report("estimating the error", first as u64, Some(n as u64))?;
            let width = PANEL.min(n - first);
            let par = parallelism(n * n * width);
            let sensitivities = self.inverse_rows(first, width);
            let in_upper = |i, k| if i <= first + k { magnitudes[(i, first + k)] } else { 0.0 };
            let mut sizes = Mat::zeros(n, width);
            triangular::matmul(
                sizes.as_mut(),
                BlockStructure::Rectangular,
                Accum::Replace,
                magnitudes.as_ref(),
                BlockStructure::UnitTriangularLower,
                Mat::from_fn(n, width, in_upper),
                BlockStructure::Rectangular,
                1.0,
                par,
            );
            let usual = |k: usize| {
                let mut error = ColumnError::default();
                let terms = Self::terms(first + k);
                let entries = sensitivities.column(k).iter().zip(sizes.col_as_slice(k));
                entries.for_each(|(&sensitivity, &size)| error.add(sensitivity, size, terms));
                (error.units(), k)
            };
            let mut columns = Vec::from_iter((0..width).map(usual));
            columns.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
            let mut as_usual = 0;
            for (usual, k) in columns {
                let mut own = usual;
                if as_usual < USUAL_COLUMNS && first + k > FEW_TERMS {
                    control.report("estimating the error", first as u64, Some(n as u64))?;
                    let mut entries = vec![0.0; n];
                    matrix.column(first + k, |place, x| entries[place] = x);
                    let measured =
                        self.measured(&entries, first + k, sensitivities.column(k)).abs();
                    if measured > usual { own = measured } else { as_usual += 1 }
                }
                units += own;
            }
        }
        Ok(units)
    }

    /// The entries of U.
    pub(crate) fn upper_entries(&self) -> impl Iterator<Item = f64> + '_ {
        (0..self.factors.rows()).flat_map(|k| &self.factors.column(k)[..=k]).copied()
    }
}
