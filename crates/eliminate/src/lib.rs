//! Whole determinants: subtraction-free elimination, LU, and exact arithmetic.
//!
//! - [`Plan`] orders a digraph's vertices once, and then eliminates them for any non-negative
//!   weights on its arcs. [`Factors`] solve linear systems, also without subtraction.
//! - [`lu`] multiplies faer's pivots in extended range; [`checked_lu`] is ours, with an estimate of
//!   its error, and [`proven_lu`] has a proof.
//! - [`exact`] gives the integer or fraction for the numbers as they were written.
//!
//! ```
//! use arbdet_core::{Control, Digraph};
//!
//! // Root arcs far below the rounding of the diagonal: LU sees a singular matrix.
//! let arcs = [(None, 0, 1e-30), (Some(0), 1, 1.0), (Some(1), 0, 1.0)];
//! let graph = Digraph::from_arcs(2, arcs)?;
//! let control = Control::new();
//! assert_eq!(arbdet_eliminate::Plan::new(&graph)?.total_weight(&control)?.to_f64(), Some(1e-30));
//! assert!(arbdet_eliminate::lu(&graph, &control)?.is_zero());
//! # Ok::<(), arbdet_core::Error>(())
//! ```

mod assembly;
mod blocked;
mod escape;
mod exact;
mod frontal;
mod inverse;
mod lu;
mod order;
mod plan;
pub mod policy;
mod reduction;
mod schedule;
mod sensitivity;
mod shadowed;
mod solve;
mod storage;
mod weight;
mod wide;

pub use exact::{Exact, exact, exact_seconds, least_exact_seconds};
pub use lu::{
    DirectLu, Estimated, MOST_ON_LANES, Matching, Scaling, Solution, checked_lu, checked_lu_by, lu,
    lu_solve, proven_lu, with_second_try,
};
pub use plan::Plan;
pub use solve::Factors;

/// What the other arbdet crates need of this one. It is no public API and may change at any time.
#[doc(hidden)]
pub mod engine {
    pub use arbdet_dense::probes;

    pub use crate::escape::{
        LANES, Lanes, arc_escapes, front_escapes, lane_escapes, lane_log_totals,
    };
    pub use crate::exact::StepPolynomials;
    pub use crate::plan::DetachedPlan;
    pub use crate::reduction::{MOST_KEPT, Reducer, Reduction, first_of_two_ends};
}
