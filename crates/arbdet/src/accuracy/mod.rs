//! How the error of a truncated sum falls with the number of its terms: measured, and forecast.

pub(crate) mod curves;
pub(crate) mod forecasts;
pub(crate) mod needs;
mod saddle;

pub use curves::{Curve, Point, Prediction, curve};
pub use forecasts::{Forecast, forecast};
