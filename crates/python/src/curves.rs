//! Accuracy curves and forecasts.

use arbdet::{Extended, RouteEnds, Warning};
use arbdet_chart::Traces;
use pyo3::prelude::*;

use crate::convert::{Arrays, Parts, Report, arrays, report, texts};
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
    /// NaN where it is not known.
    forecast_error: Vec<f64>,
    joins: Vec<bool>,
    lu_error: Option<f64>,
    /// The count, the seconds and the error of each sum that was timed.
    times: Vec<(u64, f64, f64)>,
    lu_seconds: Option<f64>,
    warnings: Vec<String>,
    traces: String,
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
    timed: bool,
    name: &str,
    routes: Option<usize>,
) -> PyResult<Curve<'py>> {
    let (curve, svg) = settings.run_with_options(py, false, |options| {
        let curve = graph
            .ensemble()?
            .curve(&options.forecast(forecast).timed(timed).routes(routes.map(RouteEnds::To)))?;
        let svg = arbdet_chart::accuracy_chart(&[(name, &curve)]);
        Ok((curve, svg))
    })?;
    let points = || curve.points.iter();
    let timed = curve.timings.iter().flat_map(|timings| &timings.sums);
    Ok(Curve {
        k: points().map(|point| point.k).collect(),
        sum: arrays(py, points().map(|point| point.sum)),
        error: arrays(py, points().map(|point| point.error)),
        error_vs_lu: arrays(py, points().filter_map(|point| point.error_vs_lu)),
        bound: arrays(py, points().map(|point| point.bound)),
        forecast_k: arrays(py, curve.forecast.iter().map(|point| point.k)),
        forecast_bound: arrays(py, curve.forecast.iter().map(|point| point.bound)),
        forecast_error: (curve.forecast.iter())
            .map(|point| point.error.map_or(f64::NAN, Extended::to_f64_lossy))
            .collect(),
        joins: points().map(|point| point.error_joins).collect(),
        lu_error: curve.lu_error.map(Extended::to_f64_lossy),
        times: timed.map(|own| (own.k, own.seconds, own.error.to_f64_lossy())).collect(),
        lu_seconds: curve.timings.as_ref().and_then(|timings| timings.lu),
        warnings: texts(&curve.warnings),
        traces: serde_json::to_string(&Traces::new(name, &curve)).expect("traces are plain data"),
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
    warnings: Vec<String>,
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
        warnings: texts(found.is_rough.then_some(Warning::RoughForecast).as_slice()),
    })
}
