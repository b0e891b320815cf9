//! What the other arbdet crates need of this one. It is no public API and may change at any time.

/// A digraph's arcs as flat arrays, and its components.
pub mod arcs {
    pub use crate::arborescence::{arborescence, copy_arc, set_arc, set_weight, weight_of};
    pub use crate::components::{Components, longest_two_way_path};
    pub use crate::digraph::{arc_id, sources, span, weights};
    pub use crate::edges::{edge_lines, with_edges};
    pub use crate::entries::MAX_SIZE;
    pub use crate::positions::{Listed, NO_POSITION, Positions, check_count, listed_as, positions};
    pub use crate::traced::{NO_ENTRY, Traced, traced};
}

/// Attempts that answer or decline.
pub mod attempt {
    pub use crate::attempt::{
        Answer, Estimate, NoAnswer, OUT_OF_RANGE, Reason, Record, Step, Tried,
    };
}

pub use crate::hash::split_mix;

/// A digraph as its matrix: reading it, building it, and deriving others from it.
pub mod matrix {
    pub use crate::construct::{matrix_of_dense, network_of_dense};
    pub use crate::convert::{matrix_of_entries, network_of_entries};
    pub use crate::derive::{
        comparison_matrix, labelled_as, principal_part, reduced, restricted, rooted_outside,
        with_entries_changed, with_last_bits_moved,
    };
    pub use crate::m_matrix::MMatrixTest;
    pub use crate::matrix::{
        column, exact_column, half_widths, has_rounded_doubles, has_rounded_entries,
        has_whole_weights,
    };
    pub use crate::permutation::permutation_sign;
    pub use crate::swallowed::{swallowed_root_arc, swallowed_row_sum};
}

/// Marking the work that threads share, and sharing a budget among them.
pub mod parallel {
    pub use crate::parallel::{Profile, chained, divided, profile, section, task, threads};
    pub use crate::shared::{both, each_column, each_target, mapped};
    pub use crate::workers::each_within_budget;
}

/// Arithmetic that loses little, and bounds on what it loses.
pub mod rounding {
    pub use crate::extended::{exp_of_sum, extend, multiply_add, power_of_two};
    pub use crate::matrix::{entry_error, subnormal_error, weight_error};
    pub use crate::number::{looks_rounded, round_ratio, sum_as_written};
    pub use crate::real::Real;
    pub use crate::rounding::{LogError, ROUNDOFF};
    pub use crate::sum::{Subtotal, Sum, exact_sum, two_sum};
}

/// Reading numbers and names, and writing quantities in messages.
pub mod text {
    pub use crate::error::{by_name, describe_count, describe_excess};
    pub use crate::parse::{digits_in_a_word, parse_prefix, read_digits};
}

/// Choosing vector instructions at run time.
pub mod vector {
    pub use crate::prefetch::Prefetcher;
    /// Runs `work` compiled for an instruction set. It and all that it calls in its hot loops must
    /// be `#[inline(always)]`. The `FnOnce` bound matters: without it the closure is called through
    /// a shim, which is compiled for the baseline processor.
    #[inline(always)]
    pub fn vectorized<R>(arch: pulp::Arch, work: impl FnOnce() -> R) -> R {
        arch.dispatch(work)
    }

    /// The absolute value of each lane. pulp's own is not always inlined, and then costs several calls.
    #[inline(always)]
    pub fn magnitudes<S: pulp::Simd>(simd: S, x: S::f64s) -> S::f64s {
        simd.and_f64s(simd.splat_f64s(f64::from_bits(u64::MAX >> 1)), x)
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
