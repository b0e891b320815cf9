//! One function for each call of the library.

use std::ops::ControlFlow;

use arbdet::{
    Band, Cluster, Control, Determinant, Enumeration, Extended, Method, Options, Part, Ranker,
    Schedule, Warning,
};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::convert::{Arrays, Parts, Report, Tree, arrays, report, texts, tree};
use crate::graph::Graph;
use crate::run::{raise, run};

pub fn ranker(name: Option<&str>) -> PyResult<Ranker> {
    let name = name.unwrap_or(Ranker::default().name());
    let known = Ranker::ALL.iter().copied().find(|ranker| ranker.name() == name);
    known.ok_or_else(|| {
        PyValueError::new_err(format!(
            "there is no ranker {name:?}; the choices are camerini, sorensen-janssens"
        ))
    })
}

/// The method, k, the tolerance, the ranker, the limit on arborescences and the memory budget.
#[derive(FromPyObject)]
pub struct Settings(String, Option<u64>, Option<f64>, Option<String>, Option<u64>, Option<u64>);

impl Settings {
    fn run<T: Send>(
        &self,
        py: Python<'_>,
        small: bool,
        work: impl FnOnce(Options) -> arbdet::Result<T> + Send,
    ) -> PyResult<T> {
        let Self(method, k, tolerance, algorithm, limit, memory) = self;
        let method: Method = method.parse().map_err(raise)?;
        let options = Options::new().method(method).count(*k).tolerance(*tolerance);
        let options = options.ranker(ranker(algorithm.as_deref())?);
        let options = options.limit(limit.unwrap_or(Enumeration::DEFAULT_LIMIT));
        let whole = k.is_none()
            && tolerance.is_none()
            && !matches!(method, Method::KBest | Method::Threshold | Method::Enumerate);
        run(py, small && whole, *memory, |control| work(options.control(control)))
    }
}

#[pyfunction]
pub fn det<'py>(py: Python<'py>, graph: &Graph, settings: Settings) -> PyResult<Report<'py>> {
    let graph = graph.0.digraph();
    report(
        py,
        &settings.run(py, graph.vertex_count() <= 16 && graph.arc_count() <= 1024, |options| {
            arbdet::det_with(graph, &options)
        })?,
    )
}

#[pyfunction]
pub fn minor<'py>(
    py: Python<'py>,
    graph: &Graph,
    rows: Vec<usize>,
    columns: Vec<usize>,
    settings: Settings,
) -> PyResult<Report<'py>> {
    report(
        py,
        &settings.run(py, false, |options| {
            arbdet::minor(graph.0.digraph(), &rows, &columns, &options)
        })?,
    )
}

/// The diagonals are given from the lowest to the highest.
#[pyfunction]
pub fn band<'py>(
    py: Python<'py>,
    diagonals: Vec<PyReadonlyArray1<'py, f64>>,
) -> PyResult<Report<'py>> {
    let slices: Vec<&[f64]> =
        diagonals.iter().map(|diagonal| diagonal.as_slice()).collect::<Result<_, _>>()?;
    let band = match slices[..] {
        [lower, main, upper] => Band::tridiagonal(lower, main, upper),
        [lowest, lower, main, upper, highest] => {
            Band::pentadiagonal(lowest, lower, main, upper, highest)
        }
        _ => return Err(PyValueError::new_err("expected three or five diagonals")),
    };
    let band = band.map_err(raise)?;
    // Handing a short band to the pool takes longer than its recursion. So it is tried here, and
    // given up at the first sign of long work.
    let impatient = Control::new().hook(|_| ControlFlow::Break(()));
    let brief = (band.size() <= 50_000).then(|| py.detach(|| arbdet::det_band(&band, &impatient)));
    match brief {
        Some(Ok(result)) => report(py, &result),
        _ => report(py, &run(py, false, None, |control| arbdet::det_band(&band, &control))?),
    }
}

type Shared = (Tree, Option<Parts>);

#[pyfunction]
pub fn top<'py>(
    py: Python<'py>,
    graph: &Graph,
    settings: Settings,
) -> PyResult<(Vec<Shared>, Report<'py>)> {
    let mut found = Vec::new();
    let mut sum = settings.run(py, false, |options| {
        arbdet::top_each(graph.0.digraph(), &options, |ranked| {
            found.push((tree(&ranked.arborescence), ranked.share.map(Extended::parts)));
            ControlFlow::Continue(())
        })
    })?;
    // The caller gets the terms, whose digits no cancellation in their sum touches.
    sum.warnings.retain(|warning| !matches!(warning, Warning::FewDigits(_)));
    Ok((found, report(py, &sum)?))
}

/// The counts, the columns of numbers, the sum and the reference, LU, and the chart.
type CurveData<'py> = (Vec<u64>, Vec<Arrays<'py>>, [Report<'py>; 2], Option<Parts>, String);

#[pyfunction]
pub fn curve<'py>(
    py: Python<'py>,
    graph: &Graph,
    settings: Settings,
    forecast: bool,
    name: &str,
) -> PyResult<CurveData<'py>> {
    let curve = settings
        .run(py, false, |options| arbdet::curve(graph.0.digraph(), &options.forecast(forecast)))?;
    let (points, forecast) = (|| curve.points.iter(), || curve.forecast.iter());
    let columns = vec![
        arrays(py, points().map(|point| point.sum)),
        arrays(py, points().map(|point| point.error)),
        arrays(py, points().filter_map(|point| point.error_vs_lu)),
        arrays(py, points().map(|point| point.bound)),
        arrays(py, forecast().map(|point| point.k)),
        arrays(py, forecast().map(|point| point.bound)),
    ];
    let reports = [report(py, &curve.sum)?, report(py, &curve.reference)?];
    Ok((
        points().map(|point| point.k).collect(),
        columns,
        reports,
        curve.lu.map(Extended::parts),
        arbdet_chart::accuracy_chart(&[(name, &curve)]),
    ))
}

#[pyfunction]
#[pyo3(signature = (graph, tolerance, memory))]
pub fn forecast(
    py: Python<'_>,
    graph: &Graph,
    tolerance: f64,
    memory: Option<u64>,
) -> PyResult<(Parts, Parts, Parts, bool)> {
    let found =
        run(py, false, memory, |control| arbdet::forecast(graph.0.digraph(), tolerance, &control))?;
    Ok((found.k.parts(), found.at_least.parts(), found.total.parts(), found.counted))
}

#[pyfunction]
#[pyo3(signature = (graph, memory))]
pub fn inverse<'py>(
    py: Python<'py>,
    graph: &Graph,
    memory: Option<u64>,
) -> PyResult<(Arrays<'py>, Vec<String>)> {
    let graph = graph.0.digraph();
    let found = run(py, false, memory, |control| arbdet::inverse(graph, &control))?;
    Ok((arrays(py, found.rows.into_iter().flatten()), texts(&found.warnings)))
}

#[pyfunction]
#[pyo3(signature = (graph, i, j, memory))]
pub fn inverse_entry(
    py: Python<'_>,
    graph: &Graph,
    i: usize,
    j: usize,
    memory: Option<u64>,
) -> PyResult<(Parts, Vec<String>)> {
    let graph = graph.0.digraph();
    let found = run(py, false, memory, |control| arbdet::inverse_entry(graph, i, j, &control))?;
    Ok((found.value.parts(), texts(&found.warnings(graph))))
}

#[pyfunction]
#[pyo3(signature = (graph, clusters, memory))]
pub fn equilibrium<'py>(
    py: Python<'py>,
    graph: &Graph,
    clusters: Vec<(Vec<usize>, f64)>,
    memory: Option<u64>,
) -> PyResult<Arrays<'py>> {
    let clusters: Vec<Cluster> =
        clusters.into_iter().map(|(states, share)| Cluster::new(states, share)).collect();
    Ok(arrays(
        py,
        run(py, false, memory, |control| {
            arbdet::equilibrium(graph.0.network()?, &clusters, &control)
        })?,
    ))
}

#[pyfunction]
#[pyo3(signature = (graph, start, schedule, memory))]
pub fn evolve<'py>(
    py: Python<'py>,
    graph: &Graph,
    start: Vec<(usize, f64)>,
    schedule: (f64, usize, f64),
    memory: Option<u64>,
) -> PyResult<(Vec<f64>, Arrays<'py>)> {
    let schedule = Schedule::new(schedule.0, schedule.1).growth(schedule.2);
    let found = run(py, false, memory, |control| {
        arbdet::evolve(graph.0.network()?, &start, schedule, &control)
    })?;
    Ok((found.times, arrays(py, found.probabilities.into_iter().flatten())))
}

#[pyfunction]
pub fn part(
    py: Python<'_>,
    graph: &Graph,
    index: usize,
    shards: usize,
    settings: Settings,
) -> PyResult<String> {
    let Settings(.., limit, memory) = settings;
    run(py, false, memory, |control| {
        let all = Enumeration::with_limit(
            graph.0.digraph(),
            limit.unwrap_or(Enumeration::DEFAULT_LIMIT),
            &control,
        )?;
        Ok(all.part(index, shards)?.to_json())
    })
}

#[pyfunction]
pub fn merge(py: Python<'_>, parts: Vec<String>) -> PyResult<Report<'_>> {
    let parts: Vec<Part> =
        parts.iter().map(|text| Part::from_json(text)).collect::<Result<_, _>>().map_err(raise)?;
    report(py, &Determinant::from(arbdet::merge(&parts).map_err(raise)?))
}
