//! The types that every part of arbdet shares.
//!
//! A square matrix is a [`Digraph`] with one extra root vertex: an off-diagonal entry `a[i][j]` is
//! an arc i → j of weight `-a[i][j]`, and the sum of column j is an arc from the root to j. The
//! determinant is the sum of the weights of the digraph's [`Arborescence`]s.
//!
//! - [`Entries`] collects `(i, j, x)` triples, each [`Number`] exactly as it was written, and
//!   becomes a digraph or a rate [`Network`].
//! - [`Extended`] is a double with a 64-bit exponent, in which all results come.
//! - [`Control`] carries a memory budget and a progress and cancel hook into long calls.
//!
//! ```
//! use arbdet_core::Digraph;
//!
//! let graph = Digraph::from_rows(&[[4.0, -1.0], [-3.0, 5.0]])?;
//! let arcs: Vec<_> = graph.arcs().map(|arc| (arc.source, arc.target, arc.weight)).collect();
//! assert_eq!(arcs, [(Some(1), 0, 3.0), (None, 0, 1.0), (Some(0), 1, 1.0), (None, 1, 4.0)]);
//! # Ok::<(), arbdet_core::Error>(())
//! ```

mod arborescence;
mod components;
mod construct;
mod control;
mod convert;
mod decimal;
mod derive;
mod digraph;
mod entries;
mod error;
mod extended;
mod group;
mod labels;
mod matrix;
mod network;
mod number;
mod parse;
mod permutation;
mod rounding;
mod signs;
mod sum;
mod swallowed;
mod written;

pub use arborescence::Arborescence;
pub use control::{Control, Progress};
pub use digraph::{Arc, ArcId, Digraph};
pub use entries::Entries;
pub use error::{Error, Result};
pub use extended::Extended;
pub use network::Network;
pub use number::Number;
pub use parse::ParseNumberError;

/// What the other arbdet crates need of this one. It is no public API and may change at any time.
#[doc(hidden)]
pub mod engine {
    pub use crate::arborescence::{arborescence, weight_of};
    pub use crate::components::{Components, has_path, longest_two_way_path};
    pub use crate::construct::{matrix_of_dense, network_of_dense};
    pub use crate::convert::{matrix_of_entries, network_of_entries};
    pub use crate::derive::{principal_part, reduced, restricted, with_entries_changed};
    pub use crate::digraph::{arc_id, sources, span, weights};
    pub use crate::entries::MAX_SIZE;
    pub use crate::error::{by_name, describe_count, describe_excess, describe_size};
    pub use crate::extended::{extend, multiply_add, power_of_two};
    pub use crate::matrix::{
        column, common_sign, exact_column, half_widths, has_rounded_entries, has_whole_weights,
        subnormal_error, weight_error,
    };
    pub use crate::number::{round_ratio, sum_as_written};
    pub use crate::parse::{parse_prefix, read_digits};
    pub use crate::permutation::permutation_sign;
    pub use crate::rounding::{LogError, ROUNDOFF};
    pub use crate::signs::Signs;
    pub use crate::sum::{Sum, exact_sum, two_sum};
    pub use crate::swallowed::{swallowed_root_arc, swallowed_row_sum};

    /// Runs `work` compiled for an instruction set. It and all that it calls in its hot loops must be
    /// `#[inline(always)]`. The `FnOnce` bound matters: without it the closure is called through a
    /// shim, which is compiled for the baseline processor.
    #[inline(always)]
    pub fn vectorized<R>(arch: pulp::Arch, work: impl FnOnce() -> R) -> R {
        arch.dispatch(work)
    }

    /// Every vector instruction set that this processor has, the portable one first.
    pub fn instruction_sets() -> Vec<pulp::Arch> {
        let mut sets = vec![pulp::Arch::Scalar];
        #[cfg(target_arch = "x86_64")]
        sets.extend(pulp::x86::V3::try_new().map(pulp::Arch::V3));
        sets.push(pulp::Arch::new());
        sets.dedup_by_key(|set| std::mem::discriminant(set));
        sets
    }
}
