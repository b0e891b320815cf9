//! The ranker that lists the paths of one narrow decision diagram. See `docs/ranking.md`.
//!
//! From each node there is a *usual* way to the end, which is a cheapest one. Any other edge is a *sidetrack*, and
//! a path is told by the sidetracks that it takes. Each path leads to at most four that cost no less, so the next
//! takes O(log k), however many tie and however deep the cycles nest.
//!
//! Source: Eppstein (1998), *Finding the k shortest paths*.

mod product;
mod ranker;
mod search;
mod sidetracks;
mod width;

pub(crate) use ranker::PathRanker;

/// The most bytes that a search of a narrow diagram takes for each arborescence.
pub const MOST_BYTES_FOR_A_PATH: u64 = 128;
