//! What dominates a sum of arborescences, when no single arborescence does.
//!
//! Arborescences are grouped by the part that is asked about, and each group is weighed exactly.
//!
//! - [`Weights`] gives each arc a positive weight: its magnitude, or the exponential of a score.
//! - [`Marginals`] groups by one arc, and [`Routes`] by the path to one vertex.
//! - A [`Sampler`] draws whole arborescences in proportion to their weight.
//! - A [`ScoreBatch`] does this for many small dense digraphs at once, as a parser needs.
//!
//! All rest on one picture: the *walk* that goes backwards from a vertex, taking each in-arc in
//! proportion to its weight, until it meets the root. Users reach them through the `arbdet` crate.

mod batch;
mod draws;
mod marginals;
mod reach;
mod routes;
mod weights;

pub use batch::{Best, ScoreBatch};
pub use draws::Sampler;
pub use marginals::{Accuracy, Marginals, marginals};
pub use routes::{Route, RouteEnds, Routes};
pub use weights::Weights;
