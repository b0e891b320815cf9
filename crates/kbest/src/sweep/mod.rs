//! The ranker that sweeps up through the costs, one range at a time.
//!
//! For a range, the kernel's arborescences become the paths of a *diagram*. The *halves* of those
//! paths, from each end to the middle, make a *table* of all their pairs. That takes far less time
//! and memory than the pairs would. Threads then sort *stripes* of the table as they are asked for,
//! at about ten nanoseconds an arborescence. A *plateau* is a mass of ties that no one table can hold.

mod allowance;
mod chains;
mod deal;
mod diagram;
mod founders;
mod frontier;
mod halves;
mod leap;
mod level;
mod order;
mod plateau;
mod ranges;
mod reader;
mod repeats;
mod scope;
mod stripe;
mod table;
mod tasks;
mod ties;

pub(crate) use allowance::Allowance;
pub use allowance::SweepCounts;
pub(crate) use ranges::{Advance, Sweep, Task};
pub(crate) use repeats::Repeats;
