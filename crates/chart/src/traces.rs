//! The parts of a curve that a chart shows.

use arbdet::{Curve, Extended, Status, Warning};
use serde::{Deserialize, Serialize};

use crate::canvas::Point;
use crate::text::{clipped, significant};

/// Errors under a double's precision, exact zeros among them, are drawn at this power of ten.
const FLOOR: f64 = -17.0;

/// The place of an error on its axis.
pub(crate) fn height(error: Extended) -> f64 {
    error.log10_abs().max(FLOOR)
}

/// A curve that is ready to be charted. It can be sent to another process of the same version.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Traces {
    pub(crate) name: String,
    pub(crate) n: usize,
    pub(crate) errors: Vec<(Point, bool)>,
    pub(crate) bounds: Vec<(Point, bool)>,
    pub(crate) forecast_errors: Vec<(Point, bool)>,
    /// Empty if the terms have one sign, so that the bound is the error.
    pub(crate) forecast_bounds: Vec<(Point, bool)>,
    pub(crate) routes: Vec<(Point, bool)>,
    pub(crate) lu_error: Option<f64>,
    /// Errors against seconds, and the seconds of LU.
    pub(crate) timed: Option<(Vec<Point>, Option<f64>)>,
    pub(crate) caveats: Vec<String>,
}

impl Traces {
    /// `name` stands for the curve in the legend and the notes.
    pub fn new(name: &str, curve: &Curve) -> Self {
        let across = |k: u64| (k as f64).log10();
        let (points, forecast) = (|| curve.points.iter(), || curve.forecast.iter());
        // A gap in the forecast of the error, where that is not known, breaks its line.
        let follows = std::iter::once(false).chain(forecast().map(|own| own.error.is_some()));
        let forecast_errors = forecast()
            .zip(follows)
            .filter_map(|(own, joins)| Some(((own.k.log10_abs(), height(own.error?)), joins)));
        let is_apart = |own: &arbdet::Prediction| {
            height(own.bound) > -9.0 && own.error.is_none_or(|error| error * 1.05 < own.bound)
        };
        let forecast_bounds = forecast().map(|own| ((own.k.log10_abs(), height(own.bound)), true));
        let routes = curve.routes.iter().flat_map(|found| &found.routes);
        let timed = curve.timings.as_ref().map(|timings| {
            let place = |seconds: f64| seconds.max(1e-9).log10();
            let sums = timings.sums.iter().map(|own| (place(own.seconds), height(own.error)));
            (sums.collect(), timings.lu.map(place))
        });
        let estimate = curve.lu.and(curve.reference.estimated_error);
        Self {
            name: clipped(name, 36),
            n: curve.sum.n,
            errors: points()
                .map(|own| ((across(own.k), height(own.error)), own.error_joins))
                .collect(),
            bounds: points()
                .map(|own| ((across(own.k), height(own.bound)), own.bound_joins))
                .collect(),
            forecast_errors: forecast_errors.collect(),
            forecast_bounds: if forecast().any(is_apart) {
                forecast_bounds.collect()
            } else {
                Vec::new()
            },
            routes: routes.map(|own| ((across(own.rank), height(own.uncaptured)), true)).collect(),
            lu_error: curve
                .lu_error
                .or(estimate.map(|own| Extended::new(own.min(1.0))))
                .map(height),
            timed,
            caveats: caveats(curve),
        }
    }
}

/// What a reader must know to read this curve.
fn caveats(curve: &Curve) -> Vec<String> {
    let is_wrong = curve.lu_error.filter(|_| curve.lu_is_wrong()).map(|error| {
        let (error, method) = (significant(error, 2), curve.reference.method);
        format!("LU is wrong, with a relative error of {error}. The reference is \"{method}\".")
    });
    let is_zero = curve.reference.value.is_zero();
    let applies = [
        (curve.points.is_empty(), "there is no arborescence, so the determinant is 0."),
        (
            is_zero && !curve.points.is_empty(),
            "the determinant is 0, so errors are relative to the total |weight|.",
        ),
        (
            curve.lu.is_some() && curve.lu_error.is_none(),
            "the reference is LU itself, whose error is an estimate.",
        ),
        (
            curve.reference.estimated_error.is_some_and(|error| error > 1e-6),
            "the reference keeps few digits.",
        ),
        (
            matches!(curve.sum.status, Status::Interrupted | Status::OutOfMemory),
            "the run ended early, and the curve is partial.",
        ),
        (curve.warnings.contains(&Warning::RoughForecast), "the forecast is rough."),
        (
            curve.warnings.contains(&Warning::RoughErrorForecast),
            "the forecast of the error is rough or missing; that of the bound holds.",
        ),
    ];
    is_wrong
        .into_iter()
        .chain(applies.into_iter().filter(|own| own.0).map(|own| own.1.into()))
        .collect()
}
