//! The ranker that sweeps up through the costs, one range at a time. See `docs/ranking.md`.
//!
//! For each range there are four stages.
//!
//! 1. The kernel's arborescences become the paths of a decision [`diagram`].
//! 2. Those are cut in the middle, into [`halves`].
//! 3. The halves that meet make a [`table`] of sorted rows. It stands for all their pairs, in far less
//!    time and memory than the pairs would take.
//! 4. The [`reader`] takes the pairs in *rounds*, by a bucket sort: threads [`scatter`] them by cost, and
//!    then each sorts a [`bucket`] in its cache. That takes about ten nanoseconds an arborescence.
//!
//! A [`tie_class`] that no one table can hold is listed in parts.

mod allowance;
mod bucket;
mod chains;
mod diagram;
mod frontier;
mod halves;
mod layer;
mod level;
mod merged;
mod order;
mod pacing;
mod parallel_level;
mod ranges;
mod ranker;
mod reader;
mod repeats;
mod scatter;
mod scope;
mod shares;
mod table;
mod tasks;
mod tie_class;
mod ties;
mod whole;

pub use allowance::SweepCounts;
pub(crate) use ranker::SweepRanker;
pub(crate) use repeats::Repeats;
pub(crate) use whole::{Choice, WholeDiagram};
