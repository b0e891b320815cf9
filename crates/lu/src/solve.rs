//! Solving with the factors, with an estimate of the error.

use arbdet_core::engine::attempt::{Answer, Estimate};
use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Control, Error, Extended, Result};
use arbdet_order::Grouped;
use faer::Mat;
use rayon::prelude::*;

use crate::arranged::Arranged;
use crate::error::{UNDERFLOW, VECTORS, estimated_length, random_vectors};
use crate::factored::{Factors, Kept, Lu};
use crate::wide;

/// A solution is rounded in the factorisation, and again in each of two triangular solves.
const ROUNDINGS: f64 = 3.0;
/// The columns that are solved for at a time.
const PANEL: usize = 256;

/// Some rows of the solutions for some right-hand sides.
#[derive(Clone, Debug)]
pub struct Solution {
    /// One solution after another; none if LU met a zero pivot.
    pub entries: Vec<Extended>,
    /// An estimate of their error, relative to the largest of them in the same solution.
    pub error: f64,
    /// The determinant. If its error is near 1, the matrix may be singular.
    pub det: Estimate,
}

impl Answer for Solution {
    fn error(&self) -> f64 {
        if self.det == Estimate::SINGULAR { 0.0 } else { self.error.max(self.det.error) }
    }
}

/// A right-hand side, as `(row, value)` for its entries that are not zero.
pub type Side = Vec<(usize, f64)>;

impl Lu<'_> {
    /// These `rows` of the solution of A·x = b, for each b of `sides`. A side has `(row, value)` for its
    /// entries, which must be finite, in different rows, and not all zero.
    ///
    /// # Errors
    /// If the factors were not kept, or if `control` cancels or its memory budget is too small.
    pub fn solve(&self, sides: &[Side], rows: &[usize], control: &Control) -> Result<Solution> {
        control.check_memory("solving with LU", 32.0 * rows.len() as f64 * sides.len() as f64)?;
        let solved = self.solver()?.map(|solver| solver.solve(rows, sides, control)).transpose()?;
        let (entries, error) = solved.flatten().unwrap_or((Vec::new(), f64::INFINITY));
        Ok(Solution { entries, error, det: self.det })
    }

    /// The entries of the inverse in the `wanted` rows and columns. Those on the transposed pattern of the matrix
    /// are the derivatives of ln|det|, and take about twice the work of factoring. So does the diagonal, unless the
    /// pivots came from elsewhere. Any other takes a solve for its column.
    ///
    /// The error is relative to the largest entries once the matrix is scaled, which that of the determinant covers.
    /// There are no entries if a pivot is zero, or if the scaled inverse overflows.
    ///
    /// # Errors
    /// As [`Self::solve`].
    pub fn selected_inverse(
        &self,
        wanted: &[(usize, usize)],
        control: &Control,
    ) -> Result<Solution> {
        let failed = Solution { entries: Vec::new(), error: f64::INFINITY, det: self.det };
        let Some(solver) = self.solver()? else { return Ok(failed) };
        control.check_memory("the selected inverse", 48.0 * wanted.len() as f64)?;
        let pivots = |&(i, j): &(usize, usize)| {
            (solver.pivot_in_column[i] as u32, solver.pivot_in_row[j] as u32)
        };
        let scaled = solver.selected(&Vec::from_iter(wanted.iter().map(pivots)), control)?;
        if !scaled.iter().all(|x| x.is_finite()) {
            return Ok(failed);
        }
        let scaling = &solver.matrix.scaling;
        let unscaled = |(&(i, j), x)| Extended::from_parts(x, scaling.columns[i] + scaling.rows[j]);
        Ok(Solution {
            entries: wanted.iter().zip(scaled).map(unscaled).collect(),
            error: self.det.error,
            ..failed
        })
    }

    /// `None` if a pivot is zero.
    fn solver(&self) -> Result<Option<LuSolver<'_>>> {
        match &self.kept {
            _ if self.det.value.is_zero() => Ok(None),
            Some((matrix, factors)) => Ok(Some(LuSolver::new(matrix, factors))),
            None => Err(Error::Invalid("the factors were not kept".into())),
        }
    }
}

/// Translates between the digraph's indices and the order of the pivots.
struct LuSolver<'a> {
    matrix: &'a Arranged<'a>,
    factors: &'a Kept,
    /// The number of the pivot in each of the digraph's rows, and in each of its columns.
    pivot_in_row: Vec<usize>,
    pivot_in_column: Vec<usize>,
    /// The factors, if solves are in extended range.
    wide: Option<&'a Factors>,
}

impl<'a> LuSolver<'a> {
    fn new(matrix: &'a Arranged<'a>, factors: &'a Kept) -> Self {
        let mut pivot_at_place = vec![0; matrix.size()];
        let mut pivot_in_column = vec![0; matrix.size()];
        for (k, &place) in factors.pivot_rows().iter().enumerate() {
            pivot_at_place[place as usize] = k;
            pivot_in_column[matrix.columns[factors.pivot_column(k)] as usize] = k;
        }
        let pivot_in_row =
            matrix.row_places.iter().map(|&at| pivot_at_place[at as usize]).collect();
        let wide = match factors {
            Kept::Entries(factors) if matrix.scaling.is_wide() => Some(factors),
            _ => None,
        };
        Self { matrix, factors, pivot_in_row, pivot_in_column, wide }
    }

    /// Entries of the inverse of LU.
    fn selected(&self, wanted: &[(u32, u32)], control: &Control) -> Result<Vec<f64>> {
        let n = self.matrix.size();
        let mut found = match self.factors {
            Kept::Fronts(fronts) => fronts.selected_inverse(wanted, control)?,
            Kept::Entries(Factors::Dense(_)) => vec![None; wanted.len()],
            Kept::Entries(Factors::Sparse(lu)) => {
                let in_row =
                    Grouped::new(n, wanted.iter().map(|&(row, _)| row as usize).zip(0_u32..));
                let (mut found, mut filled_in) = (vec![None; wanted.len()], vec![usize::MAX; n]);
                lu.differentiate(control, |k, derivatives| {
                    let filled = lu.lower.column(k).chain(lu.upper.column(k)).map(|(i, _)| i);
                    filled.chain([k]).for_each(|i| filled_in[i] = k);
                    for &at in in_row.of(k) {
                        let i = wanted[at as usize].1 as usize;
                        found[at as usize] = (filled_in[i] == k).then_some(derivatives[i].0);
                    }
                })?;
                found
            }
        };
        let lacking = (0..wanted.len()).filter(|&at| found[at].is_none());
        let lacking = Grouped::new(n, lacking.map(|at| (wanted[at].1 as usize, at)));
        let columns = Vec::from_iter((0..n).filter(|&k| !lacking.of(k).is_empty()));
        for (panel, done) in columns.chunks(PANEL).zip((0..).step_by(PANEL)) {
            control.report("solving", done, Some(columns.len() as u64))?;
            control.check_memory("solving with LU", 8.0 * (n * panel.len()) as f64)?;
            let mut x = Mat::from_fn(n, panel.len(), |i, c| f64::from(i == panel[c]));
            self.factors.solve(x.as_mut());
            for (c, &k) in panel.iter().enumerate() {
                lacking
                    .of(k)
                    .iter()
                    .for_each(|&at| found[at] = Some(x[(wanted[at].0 as usize, c)]));
            }
        }
        Ok(found.into_iter().flatten().collect())
    }

    /// Unknown `i` of the unscaled system, but for the scaling of its right-hand side.
    fn unscaled(&self, i: usize, x: &[Extended]) -> Extended {
        x[self.pivot_in_column[i]].times_power_of_two(self.matrix.scaling.columns[i])
    }

    /// The power of two that brings a scaled right-hand side's largest entry near 1.
    fn octaves(&self, side: &Side) -> i64 {
        let own = |&(i, x): &(usize, f64)| Extended::new(x).parts().1 + self.matrix.scaling.rows[i];
        side.iter().map(own).max().unwrap_or(0)
    }

    /// The solutions of the scaled system, one after another; `None` if they overflow.
    fn scaled_solutions(&self, sides: &[Side]) -> Option<Vec<Extended>> {
        let n = self.matrix.size();
        let scaled = Vec::from_iter(sides.iter().enumerate().flat_map(|(c, side)| {
            let octaves = self.octaves(side);
            let entry =
                move |i: usize, x| Extended::from_parts(x, self.matrix.scaling.rows[i] - octaves);
            side.iter().map(move |&(i, x)| (self.pivot_in_row[i], c, entry(i, x)))
        }));
        if let Some(factors) = self.wide {
            let mut entries = vec![Extended::ZERO; n * sides.len()];
            scaled.into_iter().for_each(|(k, c, x)| entries[c * n + k] = x);
            entries.par_chunks_mut(n).for_each(|column| wide::solve(factors, column));
            return Some(entries);
        }
        let mut x = Mat::zeros(n, sides.len());
        scaled.into_iter().for_each(|(k, c, entry)| x[(k, c)] = entry.to_f64_lossy());
        self.factors.solve(x.as_mut());
        let entries = x.col_iter().flat_map(|column| column.iter()).map(|&x| Extended::new(x));
        x.is_all_finite().then(|| entries.collect())
    }

    /// The entries and their error; `None` if they overflow.
    fn solve(
        &self,
        rows: &[usize],
        sides: &[Side],
        control: &Control,
    ) -> Result<Option<(Vec<Extended>, f64)>> {
        let n = self.matrix.size();
        let mut entries = Vec::with_capacity(rows.len() * sides.len());
        // For each unknown, the largest that it is in any column, over that column's size.
        let mut envelope = vec![Extended::ZERO; n];
        for (panel, done) in sides.chunks(PANEL).zip((0..).step_by(PANEL)) {
            control.report("solving", done, Some(sides.len() as u64))?;
            let Some(solutions) = self.scaled_solutions(panel) else { return Ok(None) };
            for (x, octaves) in solutions.chunks(n).zip(panel.iter().map(|side| self.octaves(side)))
            {
                let picked = || rows.iter().map(|&i| self.unscaled(i, x));
                entries.extend(picked().map(|x| x.times_power_of_two(octaves)));
                let size = picked().map(Extended::abs).max().unwrap_or_default();
                if size.is_zero() {
                    // A zero that came of cancellation has no relative accuracy.
                    entries.resize(rows.len() * sides.len(), Extended::ZERO);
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
        let errors_for = |sizes: &[Extended]| match self.wide {
            Some(factors) => Some(wide::errors(factors, sizes)),
            None => self.errors_in_doubles(sizes),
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
    fn errors_in_doubles(&self, sizes: &[Extended]) -> Option<Vec<Extended>> {
        let largest = sizes.iter().copied().max().filter(|x| !x.is_zero()).unwrap_or(Extended::ONE);
        let sizes = Vec::from_iter(sizes.iter().map(|&x| (x / largest).to_f64_lossy() + UNDERFLOW));
        let mut residuals = self.factors.magnitudes_times(&sizes);
        residuals.iter_mut().for_each(|residual| *residual += UNDERFLOW);
        let mut solutions = random_vectors(&residuals, VECTORS);
        self.factors.solve(solutions.as_mut());
        let error = |k| {
            let length = estimated_length(solutions.as_ref(), k) + UNDERFLOW;
            length.is_finite().then(|| largest * length * ROUNDOFF)
        };
        (0..sizes.len()).map(error).collect()
    }
}
