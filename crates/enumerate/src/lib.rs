//! Visiting arborescences in no particular order: in parallel, and in constant memory.
//!
//! - [`Enumeration`] visits all of them: to sum their weights, to [`fold`](Enumeration::fold)
//!   them into any statistic, or to compute one [`Part`] of the sum for [`merge`].
//! - [`Threshold`] visits those above a weight, by branch and bound, and sums the heaviest k.
//!
//! An enumeration is divided into *pieces*, each the arborescences that begin with given arcs. A *shard* is
//! the pieces for one machine, and a *part* is their stored sums. A threshold search goes depth first through
//! the *head* of the vertices, and takes the last few, the *tail*, from a table.
//!
//! Every result is the same to the bit for any number of threads.
//!
//! ```
//! use arbdet_core::{Control, Digraph};
//! use arbdet_enumerate::Enumeration;
//!
//! let graph = Digraph::from_rows(&[[4.0, -1.0, -1.0], [-1.0, 4.0, -3.0], [-1.0, -2.0, 5.0]])?;
//! let total = Enumeration::new(&graph, &Control::new())?.sum();
//! assert_eq!((total.count, total.sum.to_f64()), (16, Some(42.0)));
//! # Ok::<(), arbdet_core::Error>(())
//! ```

mod exhaustive;
mod threshold;
mod visit;

pub use exhaustive::{Enumeration, Part, Total, merge};
pub use threshold::{Goal, Level, Levels, Spread, Threshold};
pub use visit::Visit;
