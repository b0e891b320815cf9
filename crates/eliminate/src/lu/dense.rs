//! faer's dense LU with partial pivoting, and the error of its determinant.

use arbdet_core::engine::matrix::permutation_sign;
use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Result};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_unit_lower_triangular_in_place,
    solve_unit_upper_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::reborrow::ReborrowMut;
use faer::{Accum, Mat, MatMut};
use pulp::Arch;

use super::arranged::Arranged;
use super::error::{ColumnError, PROBES, probed_length, probes};
use crate::parallelism;
use crate::policy::poor_error;

/// Up to this size the whole inverse costs no more than probing it.
const ALWAYS_INVERTED: usize = 16;
/// The columns of the inverse that are held at a time.
const PANEL: usize = 256;

pub(super) struct DenseLu {
    /// U, and below it L without its unit diagonal.
    pub(super) factors: Mat<f64>,
    /// The place of the row that gave each pivot.
    pivot_rows: Vec<u32>,
}

impl DenseLu {
    pub(super) fn bytes(n: usize) -> f64 {
        8.0 * (n as f64).powi(2)
    }

    pub(super) fn new(matrix: &Arranged<'_>, control: &Control) -> Result<Self> {
        let n = matrix.size();
        control.check_memory("LU", Self::bytes(n))?;
        let mut factors = Mat::zeros(n, n);
        for place in 0..n {
            let entries = factors.col_as_slice_mut(place);
            matrix.column(place, |row, x| entries[row] = x);
        }
        let mut pivot_rows = vec![0_u32; n];
        let par = parallelism(n.saturating_pow(3) / 12);
        let scratch = factor::lu_in_place_scratch::<u32, f64>(n, n, par, Default::default());
        factor::lu_in_place(
            factors.as_mut(),
            &mut pivot_rows,
            &mut vec![0; n],
            par,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        );
        Ok(Self { factors, pivot_rows })
    }

    pub(super) fn pivots(&self) -> impl Iterator<Item = f64> + '_ {
        (0..self.factors.nrows()).map(|k| self.factors[(k, k)])
    }

    pub(super) fn sign(&self) -> f64 {
        permutation_sign(self.pivot_rows.iter().map(|&row| row as usize))
    }

    pub(super) fn pivot_rows(&self) -> &[u32] {
        &self.pivot_rows
    }

    /// Overwrites `b`, whose rows are in the order of the pivots, with (LU)⁻¹·b.
    pub(super) fn solve(&self, mut b: MatMut<'_, f64>) {
        let par = parallelism(b.nrows().saturating_pow(2).saturating_mul(b.ncols()));
        solve_unit_lower_triangular_in_place(self.factors.as_ref(), b.rb_mut(), par);
        solve_upper_triangular_in_place(self.factors.as_ref(), b, par);
    }

    /// |L||U|·y.
    pub(super) fn magnitudes_times(&self, y: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; y.len()];
        let add = |sums: &mut [f64], column: &[f64], factor: f64| {
            sums.iter_mut().zip(column).for_each(|(sum, x)| *sum += x.abs() * factor);
        };
        for (k, &factor) in y.iter().enumerate() {
            add(&mut sums[..=k], self.factors.col_as_slice(k), factor);
        }
        for k in (0..y.len()).rev() {
            let factor = sums[k];
            add(&mut sums[k + 1..], &self.factors.col_as_slice(k)[k + 1..], factor);
        }
        sums
    }

    /// A high figure for the determinant's error in units of roundoff, from a few solves in O(n²)
    /// time. It covers every order of the rounding. No pivot may be zero.
    ///
    /// `None` if the figure is too high to accept, and there is room to do better.
    pub(super) fn quick_det_error(&self, control: &Control) -> Option<f64> {
        let n = self.factors.nrows();
        if n <= ALWAYS_INVERTED {
            return None;
        }
        let probed = self.error_from_probes();
        let bytes = 2.0 * Self::bytes(n) + 24.0 * (n * PANEL.min(n)) as f64;
        (probed * ROUNDOFF <= poor_error(n) || bytes > control.memory_budget() as f64)
            .then_some(probed)
    }

    /// By Cauchy and Schwarz, G[i][j] ≤ r[i]·c[j] for the lengths r of L's rows and c of U's
    /// columns. So column j's part is at most c[j] times the length of row j of X·diag(r).
    fn error_from_probes(&self) -> f64 {
        let n = self.factors.nrows();
        let mut lower_lengths = vec![1.0; n];
        vectorized(
            Arch::new(),
            #[inline(always)]
            || {
                for k in 0..n {
                    let below = &self.factors.col_as_slice(k)[k + 1..];
                    lower_lengths[k + 1..].iter_mut().zip(below).for_each(|(sum, x)| *sum += x * x);
                }
            },
        );
        lower_lengths.iter_mut().for_each(|square| *square = square.sqrt());
        let mut solutions = probes(&lower_lengths, PROBES);
        self.solve(solutions.as_mut());
        let part = |j: usize| {
            let mut error = ColumnError::default();
            let upper_length = self.factors.col(j).subrows(0, j + 1).norm_l2();
            error.add(probed_length(solutions.as_ref(), j), upper_length, Self::terms(j));
            error.units()
        };
        (0..n).map(part).sum()
    }

    /// How many roundings the entries of column `j` pass through one after another. The matrix
    /// product sums in blocks, so this grows far more slowly than their number.
    fn terms(j: usize) -> f64 {
        (j as f64).sqrt()
    }

    /// The determinant's first-order error in units of roundoff. It forms the inverse, which takes
    /// about three times as long as the factorisation did. No pivot may be zero.
    pub(super) fn det_error(&self, control: &Control) -> Result<f64> {
        let n = self.factors.nrows();
        let magnitudes = Mat::from_fn(n, n, |i, j| self.factors[(i, j)].abs());
        let mut units = 0.0;
        for first in (0..n).step_by(PANEL) {
            control.report("estimating the error", first as u64, Some(n as u64))?;
            let width = PANEL.min(n - first);
            let par = parallelism(n * n * width);
            // Column k of this is row first + k of the inverse.
            let mut sensitivities = Mat::from_fn(n, width, |i, k| f64::from(i == first + k));
            let transposed = self.factors.transpose();
            let lower_rows = sensitivities.get_mut(first.., ..);
            solve_lower_triangular_in_place(transposed.get(first.., first..), lower_rows, par);
            solve_unit_upper_triangular_in_place(transposed, sensitivities.as_mut(), par);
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
            for k in 0..width {
                let mut error = ColumnError::default();
                let terms = Self::terms(first + k);
                let entries = sensitivities.col_as_slice(k).iter().zip(sizes.col_as_slice(k));
                entries.for_each(|(&sensitivity, &size)| error.add(sensitivity, size, terms));
                units += error.units();
            }
        }
        Ok(units)
    }
}
