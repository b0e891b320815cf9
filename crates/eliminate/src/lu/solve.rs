//! Parts of an inverse by LU, with an estimate of their error.

use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Control, Digraph, Extended, Result};
use faer::Mat;
use rayon::prelude::*;

use super::arranged::{Arranged, Coupling};
use super::error::{PROBES, UNDERFLOW, probed_length, probes};
use super::factored::{Checked, Factored, prefers_sparse};
use super::retry::{Estimated, with_second_try};
use super::wide;

/// A solution is rounded in the factorisation, and again in each of two triangular solves.
const ROUNDINGS: f64 = 3.0;
/// The columns that are solved for at a time.
const PANEL: usize = 256;
/// If the columns' scales span more powers of two than this, an unknown that underflows in the
/// scaled system could matter in the true one. Solves are then in extended range.
const PLAIN_SPAN: i64 = 300;

/// Some rows of some columns of an inverse.
#[derive(Clone, Debug)]
pub struct Solution {
    /// Column after column; none if LU met a zero pivot.
    pub entries: Vec<Extended>,
    /// An estimate of their error, relative to the largest of them in the same column.
    pub error: f64,
    /// The estimate of the determinant's relative error. Near 1, the matrix may have no inverse.
    pub det_error: f64,
}

impl Estimated for Solution {
    fn error(&self) -> f64 {
        self.error.max(self.det_error)
    }

    fn singular() -> Self {
        Self { entries: Vec::new(), error: f64::INFINITY, det_error: f64::INFINITY }
    }
}

/// These rows of these columns of the inverse.
///
/// The time is that of [`checked_lu`](crate::checked_lu), and one solve for each column.
///
/// # Errors
/// As [`checked_lu`](crate::checked_lu).
pub fn lu_solve(
    graph: &Digraph,
    rows: &[usize],
    columns: &[usize],
    control: &Control,
) -> Result<Solution> {
    control.check_memory("solving with LU", 32.0 * rows.len() as f64 * columns.len() as f64)?;
    let sparse = prefers_sparse(graph, control)?;
    with_second_try(graph, control, |matching| {
        let matrix = Arranged::new(graph, matching, Coupling::Kept)?;
        let Checked { matrix, factors, det: (det, det_error) } =
            Factored::stable(matrix, sparse, control)?;
        if det.is_zero() {
            return Ok(Solution::singular());
        }
        let solved = LuSolver::new(&matrix, &factors).solve(rows, columns, control)?;
        Ok(solved.map_or(Solution::singular(), |(entries, error)| Solution {
            entries,
            error,
            det_error,
        }))
    })
}

/// Translates between the digraph's indices and the order of the pivots.
struct LuSolver<'a> {
    matrix: &'a Arranged<'a>,
    factors: &'a Factored,
    /// The number of the pivot in each of the digraph's rows, and in each of its columns.
    pivot_in_row: Vec<usize>,
    pivot_in_column: Vec<usize>,
    is_wide: bool,
}

impl<'a> LuSolver<'a> {
    fn new(matrix: &'a Arranged<'a>, factors: &'a Factored) -> Self {
        let mut pivot_at_place = vec![0; matrix.size()];
        let mut pivot_in_column = vec![0; matrix.size()];
        for (k, &place) in factors.pivot_rows().iter().enumerate() {
            pivot_at_place[place as usize] = k;
            pivot_in_column[matrix.columns[factors.pivot_column(k)] as usize] = k;
        }
        let pivot_in_row =
            matrix.row_places.iter().map(|&at| pivot_at_place[at as usize]).collect();
        let scales = || matrix.scaling.columns.iter().copied();
        let is_wide = scales().max().unwrap_or(0) - scales().min().unwrap_or(0) > PLAIN_SPAN;
        Self { matrix, factors, pivot_in_row, pivot_in_column, is_wide }
    }

    /// Unknown `i` of the unscaled system, but for the scaling of its right-hand side.
    fn unscaled(&self, i: usize, x: &[Extended]) -> Extended {
        x[self.pivot_in_column[i]].times_power_of_two(self.matrix.scaling.columns[i])
    }

    /// These columns of the scaled inverse, one after another; `None` if they overflow.
    fn scaled_columns(&self, columns: &[usize]) -> Option<Vec<Extended>> {
        let n = self.matrix.size();
        let mut x =
            Mat::from_fn(n, columns.len(), |k, c| f64::from(k == self.pivot_in_row[columns[c]]));
        if !self.is_wide {
            self.factors.solve(x.as_mut());
        }
        let entries = x.col_iter().flat_map(|column| column.iter()).map(|&x| Extended::new(x));
        let mut entries: Vec<Extended> = x.is_all_finite().then(|| entries.collect())?;
        if self.is_wide {
            entries.par_chunks_mut(n).for_each(|column| wide::solve(self.factors, column));
        }
        Some(entries)
    }

    /// The entries and their error; `None` if they overflow.
    fn solve(
        &self,
        rows: &[usize],
        columns: &[usize],
        control: &Control,
    ) -> Result<Option<(Vec<Extended>, f64)>> {
        let n = self.matrix.size();
        let mut entries = Vec::with_capacity(rows.len() * columns.len());
        // For each unknown, the largest that it is in any column, over that column's size.
        let mut envelope = vec![Extended::ZERO; n];
        for (panel, done) in columns.chunks(PANEL).zip((0..).step_by(PANEL)) {
            control.report("solving", done, Some(columns.len() as u64))?;
            let Some(solutions) = self.scaled_columns(panel) else { return Ok(None) };
            for (x, &j) in solutions.chunks(n).zip(panel) {
                let picked = || rows.iter().map(|&i| self.unscaled(i, x));
                entries.extend(picked().map(|x| x.times_power_of_two(self.matrix.scaling.rows[j])));
                let size = picked().map(Extended::abs).max().unwrap_or_default();
                if size.is_zero() {
                    // A zero that came of cancellation has no relative accuracy.
                    entries.resize(rows.len() * columns.len(), Extended::ZERO);
                    return Ok(Some((entries, f64::INFINITY)));
                }
                let shares = x.iter().map(|x| x.abs() / size);
                envelope.iter_mut().zip(shares).for_each(|(most, share)| *most = share.max(*most));
            }
        }
        Ok(Some((entries, self.error(rows, envelope).unwrap_or(f64::INFINITY))))
    }

    /// To first order a solution x has the error X·E·x, where |E| is about u·|L||U|. So solving for
    /// u·|L||U|·|x| with random signs gives errors of the right size, for all columns at once.
    /// `None` if they overflow.
    fn error(&self, rows: &[usize], mut sizes: Vec<Extended>) -> Option<f64> {
        let errors_for = |sizes: &[Extended]| match self.is_wide {
            true => Some(wide::errors(self.factors, sizes)),
            false => self.plain_errors(sizes),
        };
        // An unknown that cancelled to zero may be as large as its error, hence a second round.
        let first_errors = errors_for(&sizes)?;
        sizes.iter_mut().zip(first_errors).for_each(|(size, error)| *size += error);
        let errors = errors_for(&sizes)?;
        let error = |&i: &usize| (self.unscaled(i, &errors) * ROUNDINGS).to_f64_lossy();
        Some(rows.iter().map(error).fold(ROUNDOFF, f64::max))
    }

    /// [`wide::errors`] in doubles. Whatever underflows adds an error that is tiny beside the
    /// largest size, but not beside itself.
    fn plain_errors(&self, sizes: &[Extended]) -> Option<Vec<Extended>> {
        let largest = sizes.iter().copied().max().filter(|x| !x.is_zero()).unwrap_or(Extended::ONE);
        let sizes = Vec::from_iter(sizes.iter().map(|&x| (x / largest).to_f64_lossy() + UNDERFLOW));
        let mut residuals = self.factors.magnitudes_times(&sizes);
        residuals.iter_mut().for_each(|residual| *residual += UNDERFLOW);
        let mut solutions = probes(&residuals, PROBES);
        self.factors.solve(solutions.as_mut());
        let error = |k| {
            let length = probed_length(solutions.as_ref(), k) + UNDERFLOW;
            length.is_finite().then(|| largest * length * ROUNDOFF)
        };
        (0..sizes.len()).map(error).collect()
    }
}
