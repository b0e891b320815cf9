//! Sparse and complex matrices as numpy and scipy have them, solves, and selected entries of an inverse.

use arbdet::faer::{MatRef, c64};
use arbdet::{ComplexDeterminant, Error, SparseMatrix};
use numpy::{
    IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3,
    PyUntypedArrayMethods,
};
use pyo3::prelude::*;

use crate::convert::{Arrays, Parts, arrays, matrix_of, texts};
use crate::determinants::{SignedLog, signed_log};
use crate::graph::Graph;
use crate::settings::Settings;

/// Up to these sizes, handing the work to a pool takes longer than doing it.
const BRIEF_ENTRIES: usize = 3000;
const BRIEF_ROWS: usize = 48;

/// The starts and the rows of compressed columns, or else the rows and the columns of triplets.
#[derive(FromPyObject)]
pub enum Indices<'py> {
    Narrow(PyReadonlyArray1<'py, i32>, PyReadonlyArray1<'py, i32>),
    Wide(PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, i64>),
}

/// A square sparse matrix as Python gives it. It is compressed unless it has a `size`.
type Given<'py, T> = (Indices<'py>, PyReadonlyArray1<'py, T>, Option<usize>);

/// Builds a [`SparseMatrix`] from a [`Given`] with this type of entries.
macro_rules! sparse_matrix {
    ($given:expr) => {{
        let (indices, values, size) = $given;
        let values = values.as_slice()?;
        macro_rules! of {
            ($first:expr, $second:expr) => {{
                let (first, second) = ($first.as_slice()?, $second.as_slice()?);
                let triplets = first
                    .iter()
                    .zip(second)
                    .zip(values)
                    .map(|((&i, &j), &x)| (i as usize, j as usize, x));
                match *size {
                    Some(n) => SparseMatrix::from_triplets(n, triplets),
                    None => SparseMatrix::from_columns(first, second, values),
                }
            }};
        }
        match indices {
            Indices::Narrow(first, second) => of!(first, second),
            Indices::Wide(first, second) => of!(first, second),
        }
    }};
}

/// `None` if the digraph is needed. That also names any fault in the input, and adds repeats with no rounding.
#[pyfunction]
pub fn slogdet_of_sparse(
    py: Python<'_>,
    given: Given<'_, f64>,
    settings: &Settings,
) -> PyResult<Option<SignedLog>> {
    let stored = given.1.as_slice()?.iter().filter(|&&x| x != 0.0).count();
    let Some(matrix) = sparse_matrix!(&given).ok().filter(|matrix| matrix.entry_count() == stored)
    else {
        return Ok(None);
    };
    let is_brief = stored <= BRIEF_ENTRIES;
    let found = settings.run_with_options(py, is_brief, |options| {
        arbdet::det_sparse_without_digraph(&matrix, &options)
    })?;
    Ok(found.as_ref().map(signed_log))
}

#[derive(IntoPyObject)]
pub struct Complex {
    n: usize,
    magnitude: Parts,
    phase: (f64, f64),
    estimated_error: f64,
    warnings: Vec<String>,
}

impl From<ComplexDeterminant> for Complex {
    fn from(found: ComplexDeterminant) -> Self {
        let ComplexDeterminant { n, magnitude, phase, estimated_error, warnings, .. } = found;
        Self {
            n,
            magnitude: magnitude.parts(),
            phase: (phase.re, phase.im),
            estimated_error,
            warnings: texts(&warnings),
        }
    }
}

#[pyfunction]
pub fn complex_det(array: PyReadonlyArray2<'_, c64>, settings: &Settings) -> PyResult<Complex> {
    let matrix = matrix_of(&array)?;
    settings.run_as(array.py(), matrix.nrows() <= BRIEF_ROWS, |control| {
        arbdet::det_complex(matrix, control).map(Complex::from)
    })
}

/// `is_transposed` says that the compressed columns are the caller's rows.
#[pyfunction]
pub fn complex_sparse_det(
    py: Python<'_>,
    given: Given<'_, c64>,
    is_transposed: bool,
    settings: &Settings,
) -> PyResult<Complex> {
    let matrix = sparse_matrix!(&given).map_err(|error| match error {
        Error::NotFinite { row, column, value } if is_transposed => {
            Error::NotFinite { row: column, column: row, value }
        }
        error => error,
    });
    let matrix = matrix.map_err(crate::run::raise)?;
    let is_brief = matrix.entry_count() <= BRIEF_ENTRIES;
    settings.run_as(py, is_brief, |control| {
        arbdet::det_complex_sparse(&matrix, control).map(Complex::from)
    })
}

#[derive(IntoPyObject)]
pub struct ComplexStack<'py> {
    signs: Bound<'py, PyArray1<c64>>,
    logarithms: Bound<'py, PyArray1<f64>>,
    /// The members that have warnings, each with its own.
    doubtful: Vec<(usize, Vec<String>)>,
}

#[pyfunction]
pub fn complex_stack<'py>(
    stack: PyReadonlyArray3<'py, c64>,
    settings: &Settings,
) -> PyResult<ComplexStack<'py>> {
    let (py, cells, count, n) = (stack.py(), stack.as_slice()?, stack.shape()[0], stack.shape()[1]);
    let found = settings.run(py, |control| arbdet::det_complex_stack(cells, count, n, control))?;
    let doubtful = found.iter().enumerate().filter(|(_, own)| !own.warnings.is_empty());
    Ok(ComplexStack {
        signs: PyArray1::from_iter(py, found.iter().map(|own| own.phase)),
        logarithms: PyArray1::from_iter(py, found.iter().map(|own| own.magnitude.ln_abs())),
        doubtful: doubtful.map(|(index, own)| (index, texts(&own.warnings))).collect(),
    })
}

#[derive(IntoPyObject)]
pub struct Solved<'py> {
    /// One solution after another, or the selected entries.
    values: Arrays<'py>,
    /// Those of the selected entries.
    rows: Bound<'py, PyArray1<i64>>,
    columns: Bound<'py, PyArray1<i64>>,
    estimated_error: Option<f64>,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn solve<'py>(
    graph: &Graph,
    sides: PyReadonlyArray2<'py, f64>,
    settings: &Settings,
) -> PyResult<Solved<'py>> {
    let (py, sides): (_, MatRef<'_, f64>) = (sides.py(), matrix_of(&sides)?);
    let found = settings.run(py, |control| arbdet::solve(graph.digraph(), sides, control))?;
    Ok(Solved {
        values: arrays(py, found.columns.into_iter().flatten()),
        rows: PyArray1::zeros(py, 0, false),
        columns: PyArray1::zeros(py, 0, false),
        estimated_error: found.estimated_error,
        warnings: texts(&found.warnings),
    })
}

#[pyfunction]
pub fn selected_inverse<'py>(
    py: Python<'py>,
    graph: &Graph,
    select: &str,
    settings: &Settings,
) -> PyResult<Solved<'py>> {
    let found = settings
        .run(py, |control| arbdet::selected_inverse(graph.digraph(), select.parse()?, control))?;
    let (rows, columns): (Vec<i64>, Vec<i64>) =
        found.places.iter().map(|&(i, j)| (i as i64, j as i64)).unzip();
    Ok(Solved {
        values: arrays(py, found.values),
        rows: rows.into_pyarray(py),
        columns: columns.into_pyarray(py),
        estimated_error: found.estimated_error,
        warnings: texts(&found.warnings),
    })
}
