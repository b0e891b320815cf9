//! Rate networks.

use arbdet::Schedule;
use pyo3::prelude::*;

use crate::convert::{Arrays, arrays};
use crate::graph::Graph;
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

#[pyfunction]
#[pyo3(signature = (graph, start, *, dt, steps, growth, settings))]
pub fn evolve<'py>(
    py: Python<'py>,
    graph: &Graph,
    start: Vec<(usize, f64)>,
    dt: f64,
    steps: usize,
    growth: f64,
    settings: &Settings,
) -> PyResult<Trajectory<'py>> {
    let schedule = Schedule::new(dt, steps).growth(growth);
    let found =
        settings.run(py, |control| arbdet::evolve(graph.network()?, &start, schedule, control))?;
    Ok(Trajectory {
        times: found.times,
        probabilities: arrays(py, found.probabilities.into_iter().flatten()),
    })
}
