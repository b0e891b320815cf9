//! The symbolic analysis of a sparse matrix: the first of three steps, before factoring and queries.
//!
//! It looks only at which entries are not zero, so one analysis serves any values on that pattern.
//!
//! - A [`Plan`] is an order of elimination that keeps the fill low. A vertex's *place* is its
//!   position in that order.
//! - A [`Front`] is a run of places that are eliminated together, in one dense array.
//! - Each front hands its Schur complement to a later one, its *parent*. [`up_the_tree`] runs a
//!   numeric factorisation over that assembly tree, on many threads.
//!
//! Source: Liu (1992), *The multifrontal method for sparse matrix solution: theory and practice*.

mod aside;
mod dissection;
mod fill;
mod minimum_degree;
mod pattern;
mod plan;
mod schedule;

pub use aside::{aside, failed};
pub use fill::fill_reducing_order;
pub use minimum_degree::PlainOrder;
pub use plan::{Front, Plan};
pub use schedule::{FrontWorker, Grouped, add_runs, front_of_places, runs, up_the_tree};
