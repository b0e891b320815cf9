//! The arcs that a vertex can take, and what each adds to the bound.

use arbdet_core::Extended;

/// An arc that a vertex can take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    /// One bit for each of the [`Cycles`] that it enters.
    pub(crate) enters: u128,
    pub(crate) weight: Extended,
    pub(crate) cost: i64,
    pub(crate) reduced: i64,
    pub(crate) source: u32,
    pub(crate) arc: u32,
}

/// What it costs to enter each of Edmonds' cycles again, for the 128 where that is most.
#[derive(Debug)]
pub(crate) struct Cycles(pub(super) Vec<i64>);

impl Cycles {
    /// What a choice adds to the bound, after others that entered these cycles.
    #[inline(always)]
    pub(crate) fn price(&self, choice: &Choice, entered: u128) -> i64 {
        choice.reduced + self.duals(choice.enters & entered)
    }

    /// The sum of these cycles' duals.
    #[inline(always)]
    pub(crate) fn duals(&self, mut cycles: u128) -> i64 {
        let mut sum = 0;
        while cycles != 0 {
            sum += self.0[cycles.trailing_zeros() as usize];
            cycles &= cycles - 1;
        }
        sum
    }
}
