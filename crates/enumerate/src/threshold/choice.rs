//! The arcs that a vertex can take, and what each adds to the bound.

use arbdet_core::Extended;
use arbdet_kbest::engine::Reentries;

/// An arc that a vertex can take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    /// The cycles that it enters, as [`Reentries`] numbers them.
    pub(crate) enters: u128,
    pub(crate) weight: Extended,
    pub(crate) cost: i64,
    pub(crate) reduced: i64,
    pub(crate) source: u32,
    pub(crate) arc: u32,
}

impl Choice {
    /// What it adds to the bound, after others that entered these cycles.
    #[inline(always)]
    pub(crate) fn price(&self, cycles: &Reentries, entered: u128) -> i64 {
        self.reduced + cycles.cost(self.enters & entered)
    }
}
