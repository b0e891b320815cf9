//! How the error of a truncated sum falls with the number of its terms: measured, and forecast.

pub(crate) mod curves;
pub(crate) mod forecasts;
mod groups;
pub(crate) mod joins;
pub(crate) mod needs;
mod predictions;
pub(crate) mod spectrum;
mod studies;
mod timings;

pub use curves::{Curve, Point, curve};
pub use forecasts::{Forecast, forecast};
pub use groups::{Quantiles, StudyGroup};
pub use predictions::Prediction;
pub use studies::{Study, StudyMember, Trial};
pub use timings::{Timing, Timings};
