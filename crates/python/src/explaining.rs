//! Marginals, routes and draws.

use arbdet::{RouteEnds, RouteList, Warning};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::convert::{Arrays, Parts, arrays, texts};
use crate::graph::Graph;
use crate::settings::Settings;
use crate::trees::Trees;

#[derive(IntoPyObject)]
pub struct Marginals<'py> {
    shares: Arrays<'py>,
    /// The root is the number of vertices.
    sources: Bound<'py, PyArray1<i32>>,
    targets: Bound<'py, PyArray1<i32>>,
    entropy: f64,
    effective_count: Parts,
    log_total: f64,
    accuracy: &'static str,
    warnings: Vec<String>,
    svg: Option<String>,
}

#[pyfunction]
#[pyo3(signature = (graph, settings, *, flow, draw))]
pub fn marginals<'py>(
    py: Python<'py>,
    graph: &Graph,
    settings: &Settings,
    flow: bool,
    draw: bool,
) -> PyResult<Marginals<'py>> {
    let digraph = graph.digraph();
    let (found, svg) = settings.run(py, |control| {
        let found = graph.ensemble()?.marginals(control)?;
        let svg = draw.then(|| arbdet_chart::marginals_picture(digraph, &found, flow));
        Ok((found, svg))
    })?;
    let (n, count) = (digraph.vertex_count(), digraph.arc_count());
    let (mut sources, mut targets) = (Vec::with_capacity(count), Vec::with_capacity(count));
    let shares = if digraph.is_undirected() {
        let edges = found.of_edges(digraph);
        (sources, targets) =
            edges.iter().map(|(edge, _)| (edge.ends[0] as i32, edge.ends[1] as i32)).unzip();
        arrays(py, edges.iter().map(|&(_, share)| share))
    } else {
        for v in 0..n {
            sources.extend(digraph.arcs_into(v).map(|arc| arc.source.unwrap_or(n) as i32));
            targets.resize(sources.len(), v as i32);
        }
        arrays(py, found.shares.iter().copied())
    };
    Ok(Marginals {
        shares,
        sources: sources.into_pyarray(py),
        targets: targets.into_pyarray(py),
        entropy: found.entropy,
        effective_count: found.effective_count().parts(),
        log_total: found.log_total,
        accuracy: found.accuracy.name(),
        warnings: texts(&Warning::for_result(digraph, None)),
        svg,
    })
}

#[derive(IntoPyObject)]
struct Route {
    path: Vec<usize>,
    share: Parts,
    captured: Parts,
    uncaptured: Parts,
    is_proven: bool,
}

#[derive(IntoPyObject)]
pub struct Routes {
    routes: Vec<Route>,
    captured: Parts,
    uncaptured: Parts,
    largest_left: Parts,
    status: &'static str,
    warnings: Vec<String>,
    svg: Option<String>,
}

impl From<RouteList> for Routes {
    fn from(found: RouteList) -> Self {
        let route = |route: arbdet::Route| Route {
            path: route.path,
            share: route.share.parts(),
            captured: route.captured.parts(),
            uncaptured: route.uncaptured.parts(),
            is_proven: route.is_proven,
        };
        Self {
            routes: found.routes.into_iter().map(route).collect(),
            captured: found.captured.parts(),
            uncaptured: found.uncaptured.parts(),
            largest_left: found.largest_left.parts(),
            status: found.status.name(),
            warnings: Vec::new(),
            svg: None,
        }
    }
}

#[pyfunction]
#[pyo3(signature = (graph, settings, *, source, target, flow, steps, draw))]
#[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
pub fn routes(
    py: Python<'_>,
    graph: &Graph,
    settings: &Settings,
    source: Option<usize>,
    target: usize,
    flow: bool,
    steps: Option<u64>,
    draw: bool,
) -> PyResult<Routes> {
    settings.run_with_options(py, false, |options| {
        let ends = RouteEnds::new(source, target, flow)?;
        let found = graph.ensemble()?.top_routes(ends, &options.steps(steps))?;
        let svg = draw.then(|| arbdet_chart::routes_picture(graph.digraph(), &found.routes, !flow));
        Ok(Routes {
            svg,
            warnings: texts(&Warning::for_result(graph.digraph(), None)),
            ..found.into()
        })
    })
}

#[pyfunction]
#[pyo3(signature = (graph, settings, *, k, seed, bytes_kept_each))]
pub fn sample(
    py: Python<'_>,
    graph: &Graph,
    settings: &Settings,
    k: u64,
    seed: u64,
    bytes_kept_each: u64,
) -> PyResult<Trees> {
    const ARCS_AT_A_TIME: usize = 1 << 16;
    let mut found = Trees::default();
    settings.run(py, |control| {
        control.check_memory("the list of draws", k as f64 * bytes_kept_each as f64)?;
        // Python works a share out when it is read, from the tree's weight. Scores may leave it none.
        let all = graph.ensemble()?;
        let sampler =
            if graph.scores.is_some() { all.sampler(control)? } else { all.lazy_sampler(control)? };
        let at_a_time = (ARCS_AT_A_TIME / (graph.digraph().vertex_count() + 1))
            .max(rayon::current_num_threads());
        for first in (0..k).step_by(at_a_time) {
            control.report("drawing", first, Some(k))?;
            let trees = sampler.draws(seed, first..k.min(first + at_a_time as u64));
            trees.iter().for_each(|tree| {
                found.push_compared(tree, sampler.has_total().then(|| sampler.share(tree)))
            });
        }
        Ok(())
    })?;
    Ok(found)
}

/// The total |weight| that the shares of draws are of.
#[pyfunction]
pub fn total_weight(py: Python<'_>, graph: &Graph, settings: &Settings) -> PyResult<Parts> {
    settings.run(py, |control| Ok(graph.ensemble()?.lazy_sampler(control)?.total(control)?.parts()))
}
