//! The inverse of a matrix, whole or one entry.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use arbdet_core::engine::arcs::{sources, span};
use arbdet_core::engine::attempt::{Answer, Estimate};
use arbdet_core::engine::matrix::{has_rounded_entries, reduced};
use arbdet_core::engine::parallel::{section, task};
use arbdet_core::{Control, Digraph, Error, Extended, Result};
use arbdet_exact::exact;
use arbdet_lu::Keep;
use arbdet_order::Plan;
use rayon::prelude::*;

use crate::Warning;
use crate::choose::analysis::Analysis;
use crate::choose::limits::{self, Rescue};
use crate::choose::m_matrix::MMatrixForm;
use crate::determinants::warning::FEW_DIGITS;

/// With this estimated error in its determinant, a matrix may well have no inverse.
const MAYBE_SINGULAR: f64 = 0.01;

/// The inverse of a matrix.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inverse {
    /// Its rows.
    pub rows: Vec<Vec<Extended>>,
    /// `None` if every entry has a small relative error. Otherwise LU was used, and this estimates
    /// the error relative to the largest entry of a column.
    pub estimated_error: Option<f64>,
    /// What a person should be told about this result.
    pub warnings: Vec<Warning>,
}

/// One entry of the inverse of a matrix.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct InverseEntry {
    /// The entry.
    pub value: Extended,
    /// `None` if it has a small relative error. Otherwise LU was used, and this estimates it.
    pub estimated_error: Option<f64>,
    last_digits_matter: bool,
}

impl InverseEntry {
    /// What a person should be told about this entry of the inverse of `graph`'s matrix.
    pub fn warnings(&self, graph: &Digraph) -> Vec<Warning> {
        warnings(graph, self.estimated_error, self.last_digits_matter)
    }
}

fn warnings(graph: &Digraph, error: Option<f64>, last_digits_matter: bool) -> Vec<Warning> {
    let mut warnings = Warning::for_result(graph, error);
    if warnings.is_empty() && last_digits_matter {
        warnings.push(Warning::IllConditioned);
    }
    warnings
}

/// The whole inverse.
///
/// It chooses as [`det`](crate::det) does. Where nothing is subtracted, every entry has a small
/// relative error however tiny it is. Small signed matrices are inverted exactly, and the rest by
/// LU. The time is that of one factorisation and n solves.
///
/// ```
/// let graph = arbdet::Digraph::from_rows(&[[2.0, 1.0], [0.0, 4.0]])?;
/// let inverse = arbdet::inverse(&graph, &arbdet::Control::new())?;
/// assert_eq!(inverse.rows[0][1].to_f64(), Some(-0.125));
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// [`Error::Singular`], or if `control` cancels or its memory budget is too small.
pub fn inverse(graph: &Digraph, control: &Control) -> Result<Inverse> {
    let n = graph.vertex_count();
    control.check_memory("the whole inverse", 32.0 * (n as f64).powi(2))?;
    let all: Vec<usize> = (0..n).collect();
    let found = Selection { rows: &all, columns: &all }.invert(&Analysis::new(graph, control))?;
    Ok(Inverse {
        rows: found.rows,
        estimated_error: found.estimated_error,
        warnings: warnings(graph, found.estimated_error, found.last_digits_matter),
    })
}

/// Entry (`i`, `j`) of the inverse, as accurate as in [`inverse`], in the time of a determinant.
///
/// ```
/// let graph = arbdet::Digraph::from_arcs(2, [(None, 0, 1.0), (None, 1, 1.0), (Some(0), 1, 1e-300)])?;
/// let entry = arbdet::inverse_entry(&graph, 0, 1, &arbdet::Control::new())?;
/// assert_eq!(entry.value.to_f64(), Some(1e-300));
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// As [`inverse`], or if an index is out of range.
pub fn inverse_entry(
    graph: &Digraph,
    i: usize,
    j: usize,
    control: &Control,
) -> Result<InverseEntry> {
    let n = graph.vertex_count();
    if i.max(j) >= n {
        return Err(Error::Invalid(format!("index ({i}, {j}) is out of range for {n} vertices")));
    }
    let found = Selection { rows: &[i], columns: &[j] }.invert(&Analysis::new(graph, control))?;
    Ok(InverseEntry {
        value: found.rows[0][0],
        estimated_error: found.estimated_error,
        last_digits_matter: found.last_digits_matter,
    })
}

/// Some rows of some columns of an inverse.
#[derive(Clone, Copy)]
struct Selection<'a> {
    rows: &'a [usize],
    columns: &'a [usize],
}

/// The entries of a [`Selection`], row by row.
struct Found {
    rows: Vec<Vec<Extended>>,
    estimated_error: Option<f64>,
    /// Whether they are exact for entries whose last digits, which are only rounding, decide them.
    last_digits_matter: bool,
}

impl Found {
    fn accurate(rows: Vec<Vec<Extended>>) -> Self {
        Self { rows, estimated_error: None, last_digits_matter: false }
    }
}

impl Selection<'_> {
    fn places(self) -> impl Iterator<Item = (usize, usize)> {
        self.columns.iter().flat_map(move |&j| self.rows.iter().map(move |&i| (i, j)))
    }

    /// The rows, from entries that are given column after column.
    fn by_rows(self, entries: &[Extended]) -> Vec<Vec<Extended>> {
        let row = |i| entries.iter().skip(i).step_by(self.rows.len()).copied().collect();
        (0..self.rows.len()).map(row).collect()
    }

    /// One for each entry's cofactor, and the matrix's own.
    fn determinants(self) -> usize {
        1 + self.rows.len() * self.columns.len()
    }

    fn invert(self, analysis: &Analysis<'_>) -> Result<Found> {
        let graph = analysis.graph;
        if let Some(vertex) = graph.unreachable_vertex() {
            let label = graph.label(vertex);
            return Err(Error::Singular(format!("the root cannot reach vertex {label}")));
        }
        if analysis.sign().is_ok() {
            self.subtraction_free(analysis).map(Found::accurate)
        } else if limits::exact_is_cheap(analysis, self.determinants())? {
            self.exactly(analysis)
        } else if let Some(form) = MMatrixForm::find(graph, analysis.control) {
            self.as_m_matrix(&form, analysis.control)
        } else {
            self.by_lu(analysis)
        }
    }

    fn subtraction_free(self, analysis: &Analysis<'_>) -> Result<Vec<Vec<Extended>>> {
        let Analysis { graph, control, .. } = *analysis;
        let factors = arbdet_eliminate::factor(analysis.plan()?, graph, control)?;
        // A column whose weights are all negative turns the sign of that row of the inverse.
        let sign = |&i: &usize| graph.arcs_into(i).next().map_or(1.0, |arc| arc.weight.signum());
        let signs: Vec<f64> = self.rows.iter().map(sign).collect();
        if self.columns.len() == graph.vertex_count()
            && let Some(rows) = factors.dense_inverse(&signs, control)?
        {
            return Ok(rows);
        }
        let done = AtomicU64::new(0);
        let solve = |(entries, &j): (&mut [Extended], &usize)| {
            let mut x = vec![Extended::ZERO; graph.vertex_count()];
            x[j] = Extended::ONE;
            factors.solve(&mut x);
            for (entry, (&i, &sign)) in entries.iter_mut().zip(self.rows.iter().zip(&signs)) {
                *entry = x[i] * sign;
            }
            control.report("solving", done.fetch_add(1, Relaxed), Some(self.columns.len() as u64))
        };
        let mut entries = vec![Extended::ZERO; self.rows.len() * self.columns.len()];
        let columns = entries.par_chunks_mut(self.rows.len().max(1)).zip(self.columns);
        section(|| columns.try_for_each(|column| task(|| solve(column))))?;
        Ok(self.by_rows(&entries))
    }

    fn as_m_matrix(self, form: &MMatrixForm, control: &Control) -> Result<Found> {
        if form.graph.unreachable_vertex().is_some() {
            return Err(exactly_singular());
        }
        let changed = Analysis::new(&form.graph, control);
        let mut rows = match form.transposed {
            false => self.subtraction_free(&changed)?,
            true => {
                let columns =
                    Self { rows: self.columns, columns: self.rows }.subtraction_free(&changed)?;
                (0..self.rows.len())
                    .map(|i| columns.iter().map(|column| column[i]).collect())
                    .collect()
            }
        };
        for (row, &i) in rows.iter_mut().zip(self.rows) {
            row.iter_mut().zip(self.columns).for_each(|(x, &j)| *x = *x * form.inverse_sign(i, j));
        }
        Ok(Found::accurate(rows))
    }

    /// By Cramer's rule.
    fn exactly(self, analysis: &Analysis<'_>) -> Result<Found> {
        let Analysis { graph, control, .. } = *analysis;
        let det = exact(analysis.plan()?, graph, control)?.to_extended();
        if det.is_zero() {
            return Err(exactly_singular());
        }
        let entry = |(i, j)| {
            let reduced = reduced(graph, &[j], &[i])?;
            let cofactor = exact(&Plan::new(&reduced, control)?, &reduced, control)?;
            Ok(cofactor.to_extended() / det)
        };
        // LU's estimate is what a change in the last digit of each entry would do.
        let plan = analysis.plan()?;
        let is_sensitive =
            || analysis.lu.factor(plan, Keep::Nothing).is_ok_and(|lu| lu.det().error > FEW_DIGITS);
        Ok(Found {
            last_digits_matter: has_rounded_entries(graph) && is_sensitive(),
            ..Found::accurate(self.by_rows(&self.places().map(entry).collect::<Result<Vec<_>>>()?))
        })
    }

    fn by_lu(self, analysis: &Analysis<'_>) -> Result<Found> {
        let solution = analysis
            .lu
            .inverse(analysis.plan()?, self.rows, self.columns)
            .map_err(|error| analysis.labelled(error))?;
        if solution.det == Estimate::SINGULAR {
            return Err(exactly_singular());
        }
        let is_regular = solution.det.error < MAYBE_SINGULAR && !solution.entries.is_empty();
        if let ([i], [j]) = (self.rows, self.columns)
            && is_regular
            && !has_path(analysis.graph, *i, *j)
        {
            return Ok(Found::accurate(vec![vec![Extended::ZERO]]));
        }
        if Rescue::new().takes(analysis, solution.error(), self.determinants())? {
            return self.exactly(analysis);
        }
        let is_whole = self.rows.len() == analysis.size();
        if !is_regular || (is_whole && solution.error >= MAYBE_SINGULAR) {
            return Err(Error::Singular(
                "to the precision of a double; no digit of an inverse by LU could be trusted"
                    .into(),
            ));
        }
        Ok(Found {
            estimated_error: Some(solution.error),
            ..Found::accurate(self.by_rows(&solution.entries))
        })
    }
}

fn exactly_singular() -> Error {
    Error::Singular("its exact determinant is 0".into())
}

/// Whether arcs lead from one vertex to another, or the two are the same.
fn has_path(graph: &Digraph, from: usize, to: usize) -> bool {
    let mut seen = vec![false; graph.vertex_count() + 1];
    seen[graph.vertex_count()] = true;
    let mut stack = vec![to];
    while let Some(v) = stack.pop() {
        if !std::mem::replace(&mut seen[v], true) {
            stack.extend(sources(graph)[span(graph, v)].iter().map(|&u| u as usize));
        }
    }
    seen[from]
}
