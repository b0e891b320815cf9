//! The types that every part of arbdet shares.
//!
//! A square matrix is a [`Digraph`] with one extra root vertex: an off-diagonal entry `a[i][j]` is
//! an arc i → j of weight `-a[i][j]`, and the sum of column j is an arc from the root to j. The
//! determinant is the sum of the weights of the digraph's [`Arborescence`]s.
//!
//! - [`Entries`] collects `(i, j, x)` triples, each [`Number`] exactly as it was written, and
//!   becomes a digraph or a rate [`Network`].
//! - [`Extended`] is a double with a 64-bit exponent, in which all results come.
//! - An [`Attempt`] is one [`Step`] towards a result, which answered or declined.
//! - [`Control`] carries a memory budget and a progress and cancel hook into long calls.
//!
//! ```
//! use arbdet_core::Digraph;
//!
//! let graph = Digraph::from_rows(&[[4.0, -1.0], [-3.0, 5.0]])?;
//! let arcs: Vec<_> = graph.arcs().map(|arc| (arc.source, arc.target, arc.weight)).collect();
//! assert_eq!(arcs, [(Some(1), 0, 3.0), (None, 0, 1.0), (Some(0), 1, 1.0), (None, 1, 4.0)]);
//! # Ok::<(), arbdet_core::Error>(())
//! ```

mod arborescence;
mod attempt;
mod components;
mod construct;
mod control;
mod convert;
mod decimal;
mod derive;
mod digraph;
mod edges;
mod entries;
mod error;
mod extended;
mod group;
mod hash;
mod labels;
mod m_matrix;
mod matrix;
mod nearest;
mod network;
mod number;
mod parallel;
mod parse;
mod permutation;
mod positions;
mod prefetch;
mod real;
mod rounding;
mod shared;
mod sum;
mod swallowed;
mod traced;
mod workers;
mod written;

pub use arborescence::Arborescence;
pub use attempt::{Attempt, Outcome, Reason, Step};
pub use control::{Control, Progress};
pub use digraph::{Arc, ArcId, Digraph};
pub use edges::Edge;
pub use entries::Entries;
pub use error::{Error, Result};
pub use extended::Extended;
pub use network::Network;
pub use number::Number;
pub use parse::ParseNumberError;

#[doc(hidden)]
pub mod engine;
