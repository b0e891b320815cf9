//! Rate networks at equilibrium, and the coefficients of a step.

use arbdet::faer::MatRef;
use arbdet::io::rules::engine::check_dense;
use arbdet::{Exact, Extended, Flux, RateStack};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::convert::{Arrays, arrays};
use crate::graph::{Graph, entries_of};
use crate::settings::Settings;

#[pyclass(frozen, module = "arbdet._native")]
pub struct Cluster(arbdet::Cluster);

#[pymethods]
impl Cluster {
    #[new]
    fn new(states: Vec<usize>, share: f64) -> Self {
        Self(arbdet::Cluster::new(states, share))
    }
}

fn unwrapped(clusters: &[PyRef<'_, Cluster>]) -> Vec<arbdet::Cluster> {
    clusters.iter().map(|cluster| cluster.0.clone()).collect()
}

#[pyfunction]
pub fn equilibrium<'py>(
    py: Python<'py>,
    graph: &Graph,
    clusters: Vec<PyRef<'py, Cluster>>,
    settings: &Settings,
) -> PyResult<Arrays<'py>> {
    let clusters = unwrapped(&clusters);
    Ok(arrays(
        py,
        settings.run(py, |control| arbdet::equilibrium(graph.network()?, &clusters, control))?,
    ))
}

/// `cells` has the shape (count, n, n).
#[pyfunction]
pub fn equilibria<'py>(
    py: Python<'py>,
    cells: PyReadonlyArray3<'_, f64>,
    are_logs: bool,
    clusters: Vec<PyRef<'py, Cluster>>,
    settings: &Settings,
) -> PyResult<Arrays<'py>> {
    let (n, cells, clusters) = (cells.shape()[2], cells.as_slice()?, unwrapped(&clusters));
    let found = settings.run(py, |control| {
        arbdet::equilibria(RateStack::new(cells, n)?.logarithms(are_logs), &clusters, control)
    })?;
    Ok(arrays(py, found))
}

/// The member of such a stack that the rules for a table of rates refuse, or else the first that they remark on.
#[pyfunction]
pub fn doubtful_table(
    cells: PyReadonlyArray3<'_, f64>,
    settings: &Settings,
) -> PyResult<Option<usize>> {
    let (py, n, cells) = (cells.py(), cells.shape()[2].max(1), cells.as_slice()?);
    let doubt = |(member, table): (usize, &[f64])| match check_dense(MatRef::from_row_major_slice(
        table, n, n,
    )) {
        Ok(None) => None,
        found => Some((found.is_ok(), member)),
    };
    let first = || cells.par_chunks_exact(n * n).enumerate().filter_map(doubt).min();
    settings.run(py, |_| Ok(first().map(|(_, member)| member)))
}

#[pyfunction]
pub fn equilibrium_of_logs<'py>(
    size: usize,
    ends: (PyReadonlyArray1<'_, i64>, PyReadonlyArray1<'_, i64>),
    logarithms: PyReadonlyArray1<'py, f64>,
    labels: Option<Vec<String>>,
    undirected: bool,
    clusters: Vec<PyRef<'py, Cluster>>,
    settings: &Settings,
) -> PyResult<Arrays<'py>> {
    let mut entries =
        entries_of(size, ends, logarithms.as_slice()?.iter().copied(), labels.as_deref())?;
    if undirected {
        entries.mirror();
    }
    let (py, clusters) = (logarithms.py(), unwrapped(&clusters));
    Ok(arrays(
        py,
        settings.run(py, |control| arbdet::equilibrium_of_logs(&entries, &clusters, control))?,
    ))
}

#[derive(IntoPyObject)]
pub struct Fluxes<'py> {
    sources: Bound<'py, PyArray1<i64>>,
    targets: Bound<'py, PyArray1<i64>>,
    net: Arrays<'py>,
    forward: Arrays<'py>,
    backward: Arrays<'py>,
    error: Arrays<'py>,
    warning: Option<String>,
    svg: Option<String>,
}

#[pyfunction]
pub fn fluxes<'py>(
    py: Python<'py>,
    graph: &Graph,
    draw: bool,
    settings: &Settings,
) -> PyResult<Fluxes<'py>> {
    let (found, svg) = settings.run(py, |control| {
        let (network, found) = (graph.network()?, arbdet::fluxes(graph.network()?, control)?);
        let svg = draw.then(|| arbdet_chart::fluxes_picture(network, &found));
        Ok((found, svg))
    })?;
    let states = |end: fn(&Flux) -> usize| {
        PyArray1::from_iter(py, found.pairs.iter().map(|flux| end(flux) as i64))
    };
    let numbers = |number: fn(&Flux) -> Extended| arrays(py, found.pairs.iter().map(number));
    Ok(Fluxes {
        sources: states(|flux| flux.from),
        targets: states(|flux| flux.to),
        net: numbers(|flux| flux.net),
        forward: numbers(|flux| flux.forward),
        backward: numbers(|flux| flux.backward),
        error: numbers(|flux| flux.error),
        warning: found.warning(),
        svg,
    })
}

/// Numerators and denominators, as text.
#[pyfunction]
pub fn coefficients(
    py: Python<'_>,
    graph: &Graph,
    entry: Option<(usize, usize)>,
    settings: &Settings,
) -> PyResult<Vec<(String, String)>> {
    settings.run(py, |control| {
        let found = arbdet::coefficients(graph.network()?, entry, control)?;
        let texts = |b: &Exact| (b.numerator(), b.denominator());
        Ok(found.entry.unwrap_or(found.all).iter().map(texts).collect())
    })
}
