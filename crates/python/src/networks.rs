//! Rate networks.

use arbdet::Exact;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::convert::{Arrays, arrays};
use crate::graph::{Graph, entries_of};
use crate::run::{guarded, raise};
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

#[pyfunction]
pub fn equilibrium<'py>(
    py: Python<'py>,
    graph: &Graph,
    clusters: Vec<PyRef<'py, Cluster>>,
    settings: &Settings,
) -> PyResult<Arrays<'py>> {
    let clusters: Vec<_> = clusters.iter().map(|cluster| cluster.0.clone()).collect();
    Ok(arrays(
        py,
        settings.run(py, |control| arbdet::equilibrium(graph.network()?, &clusters, control))?,
    ))
}

#[derive(IntoPyObject)]
pub struct Trajectory<'py> {
    times: Vec<f64>,
    probabilities: Arrays<'py>,
}

fn trajectory(py: Python<'_>, found: arbdet::Trajectory) -> Trajectory<'_> {
    Trajectory {
        times: found.times,
        probabilities: arrays(py, found.probabilities.into_iter().flatten()),
    }
}

#[pyclass(frozen, module = "arbdet._native")]
pub struct Schedule(arbdet::Schedule);

#[pymethods]
impl Schedule {
    #[new]
    fn new(dt: f64, steps: usize, growth: f64) -> Self {
        Self(arbdet::Schedule::new(dt, steps).growth(growth))
    }

    fn first_time(&self) -> PyResult<f64> {
        guarded(|| self.0.first_time())
    }
}

#[pyfunction]
pub fn evolve<'py>(
    py: Python<'py>,
    graph: &Graph,
    start: Vec<(usize, f64)>,
    schedule: &Schedule,
    settings: &Settings,
) -> PyResult<Trajectory<'py>> {
    let found = settings
        .run(py, |control| arbdet::evolve(graph.network()?, &start, schedule.0, control))?;
    Ok(trajectory(py, found))
}

/// Python takes each step itself, so that its function of time runs in the caller's thread.
#[pyclass(module = "arbdet._native")]
pub struct Evolution(arbdet::Evolution);

#[pymethods]
impl Evolution {
    #[new]
    fn new(
        py: Python<'_>,
        graph: &Graph,
        start: Vec<(usize, f64)>,
        schedule: &Schedule,
        settings: &Settings,
    ) -> PyResult<Self> {
        settings
            .run(py, |control| {
                arbdet::Evolution::new(graph.network()?, &start, schedule.0, control)
            })
            .map(Self)
    }

    fn next_time(&self) -> Option<f64> {
        self.0.next_time()
    }

    fn step(&mut self, py: Python<'_>, graph: &Graph, settings: &Settings) -> PyResult<()> {
        /// Up to this many states, handing a step to a pool takes longer than the step.
        const BRIEF_STATES: usize = 40;
        let is_brief = graph.digraph().vertex_count() <= BRIEF_STATES;
        settings.run_as(py, is_brief, |control| self.0.step(graph.network()?, control))
    }

    fn trajectory<'py>(&self, py: Python<'py>) -> Trajectory<'py> {
        trajectory(py, self.0.clone().into_trajectory())
    }
}

#[pyclass(frozen, module = "arbdet._native")]
pub struct VaryingRates(arbdet::VaryingRates);

#[pymethods]
impl VaryingRates {
    #[new]
    fn new(
        labels: Vec<String>,
        ends: (PyReadonlyArray1<'_, i64>, PyReadonlyArray1<'_, i64>),
        rates: PyReadonlyArray1<'_, f64>,
        times: PyReadonlyArray1<'_, f64>,
        interpolation: &str,
        undirected: bool,
    ) -> PyResult<Self> {
        let entries =
            entries_of(labels.len(), ends, rates.as_slice()?.iter().copied(), Some(&labels))?;
        let new =
            if undirected { arbdet::VaryingRates::undirected } else { arbdet::VaryingRates::new };
        let (times, interpolation) = (times.as_slice()?, interpolation.parse().map_err(raise)?);
        guarded(|| new(&entries, times, interpolation)).map(Self)
    }

    fn warning(&self) -> Option<String> {
        self.0.warning()
    }

    fn evolve<'py>(
        &self,
        py: Python<'py>,
        start: Vec<(usize, f64)>,
        schedule: &Schedule,
        settings: &Settings,
    ) -> PyResult<Trajectory<'py>> {
        Ok(trajectory(py, settings.run(py, |control| self.0.evolve(&start, schedule.0, control))?))
    }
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
