//! Parts of an inverse by LU, with an estimate of their error.

use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Control, Digraph, Extended, Result};
use faer::Mat;

use super::arranged::{Arranged, Coupling};
use super::error::{PROBES, UNDERFLOW, probed_length, probes};
use super::factored::{Factored, prefers_sparse};
use super::retry::{Estimated, with_second_try};

/// A solution is rounded in the factorisation, and again in each of two triangular solves.
const ROUNDINGS: f64 = 3.0;
/// The columns that are solved for at a time.
const PANEL: usize = 256;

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
        let factors = Factored::new(&matrix, sparse, control)?;
        let (det, det_error) = factors.det(&matrix, control)?;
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
        Self { matrix, factors, pivot_in_row, pivot_in_column }
    }

    /// Unknown `i` of the unscaled system, but for the scaling of its right-hand side.
    fn unscaled(&self, i: usize, x: f64) -> Extended {
        Extended::from_parts(x, self.matrix.scaling.columns[i])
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
        // The same for the 1 on a right-hand side.
        let mut one = Extended::ZERO;
        for (panel, done) in columns.chunks(PANEL).zip((0..).step_by(PANEL)) {
            control.report("solving", done, Some(columns.len() as u64))?;
            let mut x =
                Mat::from_fn(n, panel.len(), |k, c| f64::from(k == self.pivot_in_row[panel[c]]));
            self.factors.solve(x.as_mut());
            if !x.is_all_finite() {
                return Ok(None);
            }
            for (c, &j) in panel.iter().enumerate() {
                let x = x.col_as_slice(c);
                let picked = || rows.iter().map(|&i| self.unscaled(i, x[self.pivot_in_column[i]]));
                entries.extend(picked().map(|x| x.times_power_of_two(self.matrix.scaling.rows[j])));
                let size = picked().map(Extended::abs).max().unwrap_or_default();
                if size.is_zero() {
                    // A zero that came of cancellation has no relative accuracy.
                    entries.resize(rows.len() * columns.len(), Extended::ZERO);
                    return Ok(Some((entries, f64::INFINITY)));
                }
                one = one.max(Extended::ONE / size);
                let shares = x.iter().map(|x| Extended::new(x.abs()) / size);
                envelope.iter_mut().zip(shares).for_each(|(most, share)| *most = share.max(*most));
            }
        }
        Ok(Some((entries, self.error(rows, &envelope, one))))
    }

    /// To first order a solution x has the error X·E·x, where |E| is about u·|L||U|. So solving for
    /// u·|L||U|·|x| with random signs gives errors of the right size, for all columns at once.
    /// Whatever underflows adds an error that is tiny beside `one`, but not beside itself.
    fn error(&self, rows: &[usize], envelope: &[Extended], one: Extended) -> f64 {
        // The largest size is brought to this power of two, which leaves room on both sides.
        const LARGEST: i64 = 400;
        let unit = envelope.iter().copied().fold(one, Extended::max).times_power_of_two(-LARGEST);
        if unit.is_zero() {
            return 0.0;
        }
        let lost = (one / unit * f64::MIN_POSITIVE).to_f64_lossy() + UNDERFLOW;
        let mut sizes = Vec::from_iter(envelope.iter().map(|&x| (x / unit).to_f64_lossy() + lost));
        // An unknown that cancelled to zero may be as large as its error, hence the second round.
        let first_errors = self.errors_of_unknowns(&sizes, lost);
        sizes.iter_mut().zip(first_errors).for_each(|(size, error)| *size += error);
        let errors = self.errors_of_unknowns(&sizes, lost);
        let error = |&i: &usize| match errors[self.pivot_in_column[i]] {
            f64::INFINITY => f64::INFINITY,
            error => (self.unscaled(i, error) * unit).to_f64_lossy(),
        };
        rows.iter().map(error).fold(ROUNDOFF, f64::max)
    }

    /// The error of each unknown, where they have these sizes and each sum may lose `lost` more.
    fn errors_of_unknowns(&self, sizes: &[f64], lost: f64) -> Vec<f64> {
        let mut residuals = self.factors.magnitudes_times(sizes);
        residuals.iter_mut().for_each(|residual| *residual += lost);
        let mut solutions = probes(&residuals, PROBES);
        self.factors.solve(solutions.as_mut());
        let error = |k| (probed_length(solutions.as_ref(), k) + lost) * (ROUNDINGS * ROUNDOFF);
        (0..sizes.len()).map(error).collect()
    }
}
