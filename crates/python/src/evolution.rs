//! Rate networks in time.

use arbdet::{Control, Extended, Network};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::convert::{Arrays, arrays};
use crate::graph::{Graph, entries_of};
use crate::run::{guarded, raise, run_asking};
use crate::settings::Settings;

/// Up to this many states, handing a step to a pool takes longer than the step.
const BRIEF_STATES: usize = 40;

#[derive(IntoPyObject)]
pub struct Trajectory<'py> {
    times: Vec<f64>,
    probabilities: Arrays<'py>,
    promise: Option<(&'static str, f64)>,
    warning: Option<String>,
}

fn trajectory(py: Python<'_>, found: arbdet::Trajectory) -> Trajectory<'_> {
    Trajectory {
        promise: found.promise.map(arbdet::Promise::parts),
        warning: found.warning(),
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

#[pyclass(frozen, module = "arbdet._native")]
pub struct Times(arbdet::Times);

#[pymethods]
impl Times {
    #[new]
    fn new(times: Vec<f64>, tolerance: Option<f64>) -> Self {
        Self(tolerance.into_iter().fold(arbdet::Times::new(times), arbdet::Times::tolerance))
    }
}

/// Does `work` with a Python function of time, which gives a `Graph` and runs in the caller's thread.
fn with_function<T: Send>(
    rates: &Bound<'_, PyAny>,
    states: usize,
    settings: &Settings,
    work: impl FnOnce(&mut dyn FnMut(f64) -> arbdet::Result<Network>, &Control) -> arbdet::Result<T>
    + Send,
) -> PyResult<T> {
    let function = rates.clone().unbind();
    let answer = |py: Python<'_>, time: f64| {
        py.check_signals()?;
        let graph = function.bind(py).call1((time,))?;
        graph.cast::<Graph>()?.get().network().cloned().map_err(raise)
    };
    let control = settings.control().clone();
    run_asking(rates.py(), states <= BRIEF_STATES, control, answer, |control, ask| {
        work(ask, &control)
    })
}

/// `rates` is a `Graph`, `VaryingRates`, or a function of time on this many `states`.
#[pyfunction]
pub fn course<'py>(
    rates: &Bound<'py, PyAny>,
    states: usize,
    start: Vec<(usize, f64)>,
    times: &Times,
    settings: &Settings,
) -> PyResult<Trajectory<'py>> {
    let (py, times) = (rates.py(), &times.0);
    let found = if let Ok(graph) = rates.cast::<Graph>().map(Bound::get) {
        settings.run(py, |control| arbdet::course(graph.network()?, &start, times, control))
    } else if let Ok(varying) = rates.cast::<VaryingRates>().map(Bound::get) {
        settings.run(py, |control| varying.0.course(&start, times, control))
    } else {
        with_function(rates, states, settings, |rates, control| {
            arbdet::course_with(rates, &start, times, control)
        })
    };
    Ok(trajectory(py, found?))
}

/// For the steps that such `rates` gave: their times, and the mantissas and exponents of their probabilities.
#[pyfunction]
pub fn step_error(
    rates: &Bound<'_, PyAny>,
    states: usize,
    times: Vec<f64>,
    values: (PyReadonlyArray1<'_, f64>, PyReadonlyArray1<'_, i64>),
    settings: &Settings,
) -> PyResult<f64> {
    let row = |(mantissas, exponents): (&[f64], &[i64])| {
        Vec::from_iter(
            mantissas
                .iter()
                .zip(exponents)
                .map(|(&mantissa, &exponent)| Extended::from_parts(mantissa, exponent)),
        )
    };
    let rows =
        values.0.as_slice()?.chunks(states).zip(values.1.as_slice()?.chunks(states)).map(row);
    let (py, steps) = (rates.py(), arbdet::Trajectory::of_steps(times, rows.collect()));
    if let Ok(graph) = rates.cast::<Graph>().map(Bound::get) {
        settings.run(py, |control| steps.step_error(graph.network()?, control))
    } else if let Ok(varying) = rates.cast::<VaryingRates>().map(Bound::get) {
        settings.run(py, |control| varying.0.step_error(&steps, control))
    } else {
        with_function(rates, states, settings, |rates, control| {
            steps.step_error_with(rates, control)
        })
    }
}
