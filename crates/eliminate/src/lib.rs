//! Subtraction-free elimination, for digraphs with no negative arc weight.
//!
//! To remove a vertex, the *pivot* is the sum of the arcs into it from the root and the vertices that
//! remain, and each path through it adds to a direct arc. Nothing is subtracted, so every result has a
//! small relative error at any condition number, and no pivot is searched for.
//!
//! Each function takes a [`Plan`](arbdet_order::Plan), which serves any weights on the same arcs.
//! [`total_weight`] keeps only the pivots. [`factor`] keeps the [`Factors`], which solve linear systems.
//!
//! A front is eliminated *in doubles* unless some product would underflow, and is then redone *wide*:
//! in extended range. An *escape* probability is the chance that a random walk against the arcs
//! reaches the root before a given vertex, and a *reduction* is what is left of a digraph when all but a
//! few vertices are eliminated.
//!
//! ```
//! use arbdet_core::{Control, Digraph};
//!
//! // Root arcs far below the rounding of the diagonal: LU would see a singular matrix.
//! let arcs = [(None, 0, 1e-30), (Some(0), 1, 1.0), (Some(1), 0, 1.0)];
//! let (graph, control) = (Digraph::from_arcs(2, arcs)?, Control::new());
//! let plan = arbdet_order::Plan::new(&graph, &control)?;
//! assert_eq!(arbdet_eliminate::total_weight(&plan, &graph, &control)?.to_f64(), Some(1e-30));
//! # Ok::<(), arbdet_core::Error>(())
//! ```
//!
//! Source: Grassmann, Taksar and Heyman (1985), *Regenerative analysis and steady state
//! distributions for Markov chains*.

mod assembly;
mod bound;
mod complex;
mod doubles;
mod escape;
mod flat;
mod frontal;
mod inverse;
mod reduction;
mod repeated;
mod sensitivity;
mod shadowed;
mod solve;
mod storage;
mod weight;
mod wide;

pub use bound::log_error;
pub use complex::{ComplexTotals, PHASES, Turned};
pub use escape::{LANES, Lanes, arc_escapes, front_escapes, lane_escapes, lane_log_totals};
pub use flat::FlatFactors;
pub use frontal::{
    count, factor, factor_with, null_vector, null_vector_with, total_weight, total_with,
};
pub use reduction::{MOST_KEPT, Reducer, Reduction, first_of_two_ends};
pub use repeated::Repeated;
pub use sensitivity::shares_in_reverse;
pub use solve::Factors;
pub use wide::{add_wide_product as add_product, sum_of_products};
