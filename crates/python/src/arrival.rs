//! Passage times, fates and effective rates.

use numpy::PyArray1;
use pyo3::prelude::*;

use crate::convert::{Arrays, arrays};
use crate::explaining::Routes;
use crate::graph::Graph;
use crate::run::guarded;
use crate::settings::Settings;

/// The times, with zeros for the states that may never arrive, and those states.
#[pyfunction]
pub fn passage_times<'py>(
    py: Python<'py>,
    graph: &Graph,
    targets: Vec<usize>,
    settings: &Settings,
) -> PyResult<(Arrays<'py>, Vec<usize>)> {
    let times =
        settings.run(py, |control| arbdet::passage_times(graph.network()?, &targets, control))?;
    let never = (0..times.len()).filter(|&state| times[state].is_none()).collect();
    Ok((arrays(py, times.into_iter().map(Option::unwrap_or_default)), never))
}

/// The probabilities, row after row.
#[pyfunction]
pub fn fates<'py>(
    py: Python<'py>,
    graph: &Graph,
    targets: Vec<Vec<usize>>,
    settings: &Settings,
) -> PyResult<Arrays<'py>> {
    let found = settings.run(py, |control| arbdet::fates(graph.network()?, &targets, control))?;
    Ok(arrays(py, found.probabilities.into_iter().flatten()))
}

#[pyfunction]
pub fn closed_classes(graph: &Graph) -> PyResult<Vec<Vec<usize>>> {
    guarded(|| Ok(arbdet::closed_classes(graph.network()?)))
}

#[derive(IntoPyObject)]
pub struct EffectiveRates<'py> {
    sources: Bound<'py, PyArray1<i64>>,
    targets: Bound<'py, PyArray1<i64>>,
    rates: Arrays<'py>,
    /// The states from which some walks never come back.
    leaking: Vec<usize>,
}

#[pyfunction]
pub fn effective_rates<'py>(
    py: Python<'py>,
    graph: &Graph,
    keep: Vec<usize>,
    settings: &Settings,
) -> PyResult<EffectiveRates<'py>> {
    let found =
        settings.run(py, |control| arbdet::effective_rates(graph.network()?, &keep, control))?;
    let state = |place: usize| found.states[place] as i64;
    let sources = PyArray1::from_iter(py, found.rates.iter().map(|rate| state(rate.0)));
    let targets = PyArray1::from_iter(py, found.rates.iter().map(|rate| state(rate.1)));
    let leaking = found.states.iter().zip(&found.lost).filter(|(_, lost)| !lost.is_zero());
    Ok(EffectiveRates {
        sources,
        targets,
        rates: arrays(py, found.rates.iter().map(|&(.., rate)| rate)),
        leaking: leaking.map(|(&state, _)| state).collect(),
    })
}

#[pyfunction]
pub fn arrival_routes(
    py: Python<'_>,
    graph: &Graph,
    start: usize,
    targets: Vec<usize>,
    avoided: Vec<usize>,
    steps: Option<u64>,
    settings: &Settings,
) -> PyResult<Routes> {
    settings.run_with_options(py, false, |options| {
        arbdet::arrival_routes(graph.network()?, start, &targets, &avoided, &options.steps(steps))
            .map(Routes::from)
    })
}
