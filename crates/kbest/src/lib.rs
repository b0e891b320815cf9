//! Arborescences in order of falling |weight|.
//!
//! [`Ranking`] is a lazy iterator. [`RankOptions`] chooses the [`Ranker`], requires or forbids
//! arcs, and can rank by additive scores in place of weights.
//!
//! ```
//! use arbdet_core::Digraph;
//! use arbdet_kbest::Ranking;
//!
//! let graph = Digraph::from_rows(&[[4.0, -1.0, -1.0], [-1.0, 4.0, -3.0], [-1.0, -2.0, 5.0]])?;
//! let weights: Vec<f64> = Ranking::new(&graph).map(|tree| tree.weight().to_f64_lossy()).collect();
//! assert_eq!(weights[..4], [6.0, 6.0, 4.0, 4.0]);
//! assert_eq!(weights.iter().sum::<f64>(), 42.0);
//! # Ok::<(), arbdet_core::Error>(())
//! ```
//!
//! # How it works
//!
//! `docs/ranking.md` takes an example through all of it. These are its nouns.
//!
//! - An arc's *cost* is minus the logarithm of its weight, as an integer, so later arithmetic is exact.
//! - One run of Edmonds' algorithm gives the cheapest arborescence, and each arc's *reduced cost*: the
//!   least that it adds to that. A *slack* is a total cost above the cheapest.
//! - The *kernel* for a slack has the arcs that can matter within it. Vertices with no choice are
//!   contracted away.
//! - An arborescence is told by its *changes*: the arcs that the cheapest does not have.
//! - A *ranker* lists a kernel's arborescences. The `queue` solves one subproblem for each, `paths`
//!   searches one narrow diagram of them all, and the `sweep` lists a whole range of costs and sorts it.
//!   The *lister* lets them take turns.
//! - Scores of very different sizes are ranked in *tiers*, each on its own fixed-point scale.

mod change;
mod contraction;
mod costs;
mod dense;
mod dominators;
mod duals;
mod kernel;
mod lister;
mod masks;
mod options;
mod pairing;
mod paths;
mod queue;
mod ranking;
mod required_edges;
mod scored;
mod shown;
mod sweep;
mod tiers;
mod turns;

pub use dense::{Rooting, only_best_tree};
pub use options::{RankOptions, Ranker};
pub use ranking::Ranking;

/// What the other arbdet crates need of this one. It is no public API and may change at any time.
#[doc(hidden)]
pub mod engine {
    pub use crate::contraction::Contraction;
    pub use crate::costs::{CostArc, CostGraph, losses};
    pub use crate::dense::{DenseContraction, Rooting, Standing};
    pub use crate::dominators::Dominators;
    pub use crate::duals::{Duals, Reentries};
    pub use crate::kernel::{Kernel, Relaxation};
    pub use crate::masks::ClosedGaps;
    pub use crate::paths::MOST_BYTES_FOR_A_PATH;
    pub use crate::queue::LEAST_BYTES_EACH;
    pub use crate::sweep::SweepCounts;
}

/// What a control's hook is told while a large digraph is prepared.
const SETTING_UP: &str = "preparing the ranking";

/// The result of work that only a hook can make fail, for a caller that has none.
fn unstopped<T>(work: impl FnOnce(&arbdet_core::Control) -> arbdet_core::Result<T>) -> T {
    work(&arbdet_core::Control::new()).expect("there is no hook to stop it")
}

/// No arc, vertex or node.
const NONE: u32 = u32::MAX;

/// A vector of `length` copies of `value`, with unused room after it, so that one thread's scratch
/// space shares no cache line with another's.
fn scratch<T: Clone>(value: T, length: usize) -> Vec<T> {
    let mut items = Vec::with_capacity(length + 128 / size_of::<T>());
    items.resize(length, value);
    items
}
