//! The result of an exhaustive sum.

use arbdet_core::Extended;

/// The sum of a digraph's arborescences.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Total {
    /// The dimension of the matrix.
    pub n: usize,
    /// How many arborescences were summed.
    pub count: u64,
    /// The sum of their weights.
    pub sum: Extended,
    /// At least the sum of |weight| over all arborescences.
    pub total_weight: Extended,
    /// A proven bound on the rounding error of `sum`.
    pub rounding: Extended,
    /// False if the hook stopped the enumeration, and `sum` has only some of the terms.
    pub complete: bool,
}
