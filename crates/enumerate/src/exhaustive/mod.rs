//! Every arborescence of a digraph.
//!
//! The work is divided into *pieces* by the arcs of the first vertices. Within a piece, a *walk*
//! chooses arcs depth first, and the *inner* loops finish the last vertices on vector lanes. The sums
//! of some pieces make a *part*, which can be stored and merged. Long *chains* of vertices are halved
//! before any walk.

mod chains;
mod enumeration;
mod inner;
mod meter;
mod part;
mod pieces;
mod total;
mod walk;

pub use enumeration::Enumeration;
pub use part::{Part, merge};
pub use total::Total;
