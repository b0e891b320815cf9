//! The two rankers that keep a priority queue of subproblems.
//!
//! A *subproblem* is the arborescences that have some arcs and lack others. Solving it gives its
//! cheapest, and the *splits* on which to divide the rest. The *search* runs in *stages*, each on a
//! larger kernel, so the time for one arborescence hardly depends on the size of the digraph.

mod ancestry;
mod contract;
mod ranker;
mod record;
mod search;
mod segments;
mod small;
mod solver;
mod split;
mod subproblem;

pub(crate) use ranker::QueueRanker;
pub use search::LEAST_BYTES_EACH;
