//! Accuracy curves and forecasts.

use arbdet::{Extended, RouteEnds};
use pyo3::prelude::*;

use crate::convert::{Arrays, Parts, Report, arrays, report};
use crate::explaining::Routes;
use crate::graph::Graph;
use crate::settings::Settings;

#[derive(IntoPyObject)]
pub struct Curve<'py> {
    k: Vec<u64>,
    sum: Arrays<'py>,
    error: Arrays<'py>,
    error_vs_lu: Arrays<'py>,
    bound: Arrays<'py>,
    forecast_k: Arrays<'py>,
    forecast_bound: Arrays<'py>,
    last: Report<'py>,
    reference: Report<'py>,
    lu: Option<Parts>,
    svg: String,
    routes: Option<Routes>,
}

#[pyfunction]
pub fn curve<'py>(
    py: Python<'py>,
    graph: &Graph,
    settings: &Settings,
    forecast: bool,
    name: &str,
    routes: Option<usize>,
) -> PyResult<Curve<'py>> {
    let (curve, svg) = settings.run_with_options(py, false, |options| {
        let curve = graph
            .ensemble()?
            .curve(&options.forecast(forecast).routes(routes.map(RouteEnds::To)))?;
        let svg = arbdet_chart::accuracy_chart(&[(name, &curve)]);
        Ok((curve, svg))
    })?;
    let points = || curve.points.iter();
    Ok(Curve {
        k: points().map(|point| point.k).collect(),
        sum: arrays(py, points().map(|point| point.sum)),
        error: arrays(py, points().map(|point| point.error)),
        error_vs_lu: arrays(py, points().filter_map(|point| point.error_vs_lu)),
        bound: arrays(py, points().map(|point| point.bound)),
        forecast_k: arrays(py, curve.forecast.iter().map(|point| point.k)),
        forecast_bound: arrays(py, curve.forecast.iter().map(|point| point.bound)),
        last: report(py, &curve.sum)?,
        reference: report(py, &curve.reference)?,
        lu: curve.lu.map(Extended::parts),
        svg,
        routes: curve.routes.clone().map(Routes::from),
    })
}

#[derive(IntoPyObject)]
pub struct Forecast {
    k: Parts,
    at_least: Parts,
    total: Parts,
    counted: bool,
    unproven_k: Option<Parts>,
}

#[pyfunction]
pub fn forecast(
    py: Python<'_>,
    graph: &Graph,
    tolerance: f64,
    settings: &Settings,
) -> PyResult<Forecast> {
    let found = settings.run(py, |control| graph.ensemble()?.forecast(tolerance, control))?;
    Ok(Forecast {
        k: found.k.parts(),
        at_least: found.at_least.parts(),
        total: found.total.parts(),
        counted: found.counted,
        unproven_k: found.unproven_k.map(|k| k.parts()),
    })
}
