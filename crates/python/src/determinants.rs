//! Determinants, minors and inverses.

use std::ops::ControlFlow;

use arbdet::{Band, Control, Determinant, Enumeration, Error, Part};
use numpy::{
    PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2, PyReadonlyArray3,
    PyUntypedArrayMethods,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::convert::{Parts, Report, matrix_of, report, texts};
use crate::graph::Graph;
use crate::run::{guarded, raise, run};
use crate::settings::Settings;

/// Up to these sizes, handing the work to a pool takes longer than doing it.
const BRIEF_VERTICES: usize = 16;
const BRIEF_ARCS: usize = 1024;
const BRIEF_ARRAY: usize = 160;
const BRIEF_BAND: usize = 50_000;

#[pyfunction]
pub fn det<'py>(py: Python<'py>, graph: &Graph, settings: &Settings) -> PyResult<Report<'py>> {
    let ensemble = graph.ensemble().map_err(raise)?;
    let graph = graph.digraph();
    let brief = settings.is_whole
        && graph.vertex_count() <= BRIEF_VERTICES
        && graph.arc_count() <= BRIEF_ARCS;
    report(py, &settings.run_with_options(py, brief, |options| ensemble.det(&options))?)
}

fn of_array(array: &PyReadonlyArray2<'_, f64>, settings: &Settings) -> PyResult<Determinant> {
    let (py, matrix) = (array.py(), matrix_of(array)?);
    let n = matrix.nrows().max(matrix.ncols());
    // At these sizes only LU in place is sure to be brief, so that much is tried without a pool.
    if (BRIEF_VERTICES + 1..=BRIEF_ARRAY).contains(&n)
        && let Some(found) = settings
            .run_with_options(py, true, |options| arbdet::det_without_digraph(matrix, &options))?
    {
        return Ok(found);
    }
    let brief = settings.is_whole && n <= BRIEF_VERTICES;
    settings.run_with_options(py, brief, |options| arbdet::det_matrix(matrix, &options))
}

#[pyfunction]
pub fn det_of_array<'py>(
    array: PyReadonlyArray2<'py, f64>,
    settings: &Settings,
) -> PyResult<Report<'py>> {
    report(array.py(), &of_array(&array, settings)?)
}

/// The sign and the logarithm, and the warnings if there are any.
pub type SignedLog = ((f64, f64), Option<Vec<String>>);

pub fn signed_log(Determinant { value, warnings, .. }: &Determinant) -> SignedLog {
    ((value.sign().into(), value.ln_abs()), (!warnings.is_empty()).then(|| texts(warnings)))
}

#[pyfunction]
pub fn slogdet_of_array(
    array: PyReadonlyArray2<'_, f64>,
    settings: &Settings,
) -> PyResult<SignedLog> {
    Ok(signed_log(&of_array(&array, settings)?))
}

#[derive(IntoPyObject)]
pub struct Stack<'py> {
    signs: Bound<'py, PyArray1<f64>>,
    logarithms: Bound<'py, PyArray1<f64>>,
    /// The members that have warnings, each with its own.
    doubtful: Vec<(usize, Vec<String>)>,
}

#[pyfunction]
pub fn slogdet_of_stack<'py>(
    stack: PyReadonlyArray3<'py, f64>,
    settings: &Settings,
) -> PyResult<Stack<'py>> {
    let (py, cells, count, n) = (stack.py(), stack.as_slice()?, stack.shape()[0], stack.shape()[1]);
    let found = settings
        .run_with_options(py, false, |options| arbdet::det_stack(cells, count, n, &options))?;
    Ok(Stack {
        signs: PyArray1::from_iter(py, found.values.iter().map(|value| value.sign().into())),
        logarithms: PyArray1::from_iter(py, found.values.iter().map(|value| value.ln_abs())),
        doubtful: found.doubtful.iter().map(|(index, own)| (*index, texts(own))).collect(),
    })
}

#[pyfunction]
pub fn minor<'py>(
    py: Python<'py>,
    graph: &Graph,
    rows: Vec<usize>,
    columns: Vec<usize>,
    settings: &Settings,
) -> PyResult<Report<'py>> {
    let work = |options| arbdet::minor(graph.digraph(), &rows, &columns, &options);
    report(py, &settings.run_with_options(py, false, work)?)
}

/// The diagonals are given from the lowest to the highest.
fn band_of<'a>(diagonals: &'a [PyReadonlyArray1<'_, f64>]) -> PyResult<Band<'a>> {
    let slices: Vec<&[f64]> =
        diagonals.iter().map(|diagonal| diagonal.as_slice()).collect::<Result<_, _>>()?;
    match slices[..] {
        [lower, main, upper] => Band::tridiagonal(lower, main, upper),
        [lowest, lower, main, upper, highest] => {
            Band::pentadiagonal(lowest, lower, main, upper, highest)
        }
        _ if slices.len() % 2 == 1 => {
            let (lower, rest) = slices.split_at(slices.len() / 2);
            Band::from_diagonals(&Vec::from_iter(lower.iter().rev().copied()), rest[0], &rest[1..])
        }
        _ => return Err(PyValueError::new_err("expected as many diagonals on either side")),
    }
    .map_err(raise)
}

/// Refuses diagonals whose lengths make no band.
#[pyfunction]
pub fn check_band(diagonals: Vec<PyReadonlyArray1<'_, f64>>) -> PyResult<()> {
    band_of(&diagonals).map(drop)
}

/// `None` unless every diagonal is a plain array of doubles that can be read in place.
#[pyfunction]
pub fn band<'py>(
    py: Python<'py>,
    diagonals: &Bound<'py, PyTuple>,
) -> PyResult<Option<Report<'py>>> {
    let in_place = |diagonal: Bound<'py, PyAny>| {
        let array = diagonal.cast_exact::<PyArray1<f64>>().ok()?.try_readonly().ok()?;
        array.as_slice().is_ok().then_some(array)
    };
    let Some(diagonals) = diagonals.iter().map(in_place).collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    let band = band_of(&diagonals)?;
    // A short band is tried here, and given up at the first sign of long work.
    let try_here =
        || match arbdet::det_band(&band, &Control::new().hook(|_| ControlFlow::Break(()))) {
            Err(Error::Cancelled) => Ok(None),
            outcome => outcome.map(Some),
        };
    let tried = if band.size() * band.half_width().div_ceil(2).pow(2) <= BRIEF_BAND {
        py.detach(|| guarded(try_here))?
    } else {
        None
    };
    let in_a_pool = || run(py, false, Control::new(), |control| arbdet::det_band(&band, &control));
    report(py, &tried.map_or_else(in_a_pool, Ok)?).map(Some)
}

#[derive(IntoPyObject)]
pub struct Inverse<'py> {
    /// Row by row, and how many of them are outside the range of a double.
    entries: Bound<'py, PyArray1<f64>>,
    misfits: usize,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn inverse<'py>(py: Python<'py>, graph: &Graph, settings: &Settings) -> PyResult<Inverse<'py>> {
    let found = settings.run(py, |control| arbdet::inverse(graph.digraph(), control))?;
    // numpy asks for large pages, which are quicker to fill.
    let (entries, mut misfits) = (PyArray1::zeros(py, found.rows.len().pow(2), false), 0);
    let mut cells = entries.readwrite();
    for (cells, row) in cells.as_slice_mut()?.chunks_mut(found.rows.len().max(1)).zip(found.rows) {
        for (cell, entry) in cells.iter_mut().zip(row) {
            *cell = entry.to_f64().unwrap_or_else(|| {
                misfits += 1;
                entry.to_f64_lossy()
            });
        }
    }
    drop(cells);
    Ok(Inverse { entries, misfits, warnings: texts(&found.warnings) })
}

#[derive(IntoPyObject)]
pub struct InverseEntry {
    value: Parts,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn inverse_entry(
    py: Python<'_>,
    graph: &Graph,
    i: usize,
    j: usize,
    settings: &Settings,
) -> PyResult<InverseEntry> {
    settings.run(py, |control| {
        let found = arbdet::inverse_entry(graph.digraph(), i, j, control)?;
        Ok(InverseEntry {
            value: found.value.parts(),
            warnings: texts(&found.warnings(graph.digraph())),
        })
    })
}

#[pyfunction]
pub fn part(
    py: Python<'_>,
    graph: &Graph,
    index: usize,
    shards: usize,
    settings: &Settings,
) -> PyResult<String> {
    settings.run(py, |control| {
        let all = Enumeration::with_limit(graph.digraph(), settings.limit, control)?;
        Ok(all.part(index, shards)?.to_json())
    })
}

#[pyfunction]
pub fn merge(py: Python<'_>, parts: Vec<String>) -> PyResult<Report<'_>> {
    let total = guarded(|| {
        let parts: Vec<Part> =
            parts.iter().map(|text| Part::from_json(text)).collect::<Result<_, _>>()?;
        arbdet::merge(&parts).map(Determinant::from)
    })?;
    report(py, &total)
}
