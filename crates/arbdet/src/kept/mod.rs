//! Choose the dominant arborescences once, and use them at any weights.
//!
//! A [`Scan`] is a digraph's pattern, analysed once. A [`Dominant`] is a scan with some of its arborescences.
//! Each takes *sets of weights* in the caller's own order, with one at each
//! [position](crate::Digraph::position), and gives an [`Evaluation`] with a fresh proof. An [`Evaluator`] holds
//! the scratch space for a loop.

mod batch;
mod cover;
mod dominant;
mod evaluator;
mod formula;
mod lanes;
mod scan;
mod stored;
mod wide;

pub use dominant::{Dominant, dominant};
pub use evaluator::{Evaluating, Evaluation, Evaluator};
pub use formula::Factored;
pub use scan::Scan;
pub use stored::StoredDominant;
