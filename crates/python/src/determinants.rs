//! Determinants, minors and inverses.

use std::ops::ControlFlow;

use arbdet::{Band, Control, Determinant, Enumeration, Error, Part};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::{Arrays, Parts, Report, arrays, report, texts};
use crate::graph::Graph;
use crate::run::{guarded, raise, run};
use crate::settings::Settings;

/// Up to these sizes, handing the work to a pool takes longer than doing it.
const BRIEF_VERTICES: usize = 16;
const BRIEF_ARCS: usize = 1024;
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
        _ => return Err(PyValueError::new_err("expected three or five diagonals")),
    }
    .map_err(raise)
}

/// Refuses diagonals whose lengths make no band.
#[pyfunction]
pub fn check_band(diagonals: Vec<PyReadonlyArray1<'_, f64>>) -> PyResult<()> {
    band_of(&diagonals).map(drop)
}

#[pyfunction]
pub fn band<'py>(
    py: Python<'py>,
    diagonals: Vec<PyReadonlyArray1<'py, f64>>,
) -> PyResult<Report<'py>> {
    let band = band_of(&diagonals)?;
    // A short band is tried here, and given up at the first sign of long work.
    let try_here =
        || match arbdet::det_band(&band, &Control::new().hook(|_| ControlFlow::Break(()))) {
            Err(Error::Cancelled) => Ok(None),
            outcome => outcome.map(Some),
        };
    let tried = if band.size() <= BRIEF_BAND { py.detach(|| guarded(try_here))? } else { None };
    match tried {
        Some(result) => report(py, &result),
        None => report(py, &run(py, false, None, |control| arbdet::det_band(&band, &control))?),
    }
}

#[derive(IntoPyObject)]
pub struct Inverse<'py> {
    entries: Arrays<'py>,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn inverse<'py>(py: Python<'py>, graph: &Graph, settings: &Settings) -> PyResult<Inverse<'py>> {
    let found = settings.run(py, |control| arbdet::inverse(graph.digraph(), control))?;
    Ok(Inverse {
        warnings: texts(&found.warnings),
        entries: arrays(py, found.rows.into_iter().flatten()),
    })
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
