//! An arborescence as its differences from the cheapest one.

use arbdet_core::ArcId;
use arbdet_core::engine::arcs::arc_id;

/// A vertex whose arc is not the one that it has in the cheapest arborescence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Change {
    pub(crate) vertex: u32,
    pub(crate) arc: ArcId,
}

impl Change {
    /// `None` if `cheapest` has this arc, given by its index in the digraph.
    #[inline]
    pub(crate) fn of(cheapest: &[ArcId], vertex: u32, arc: u32) -> Option<Self> {
        let arc = arc_id(arc as usize);
        (cheapest[vertex as usize] != arc).then_some(Self { vertex, arc })
    }

    /// Bits whose exclusive or over an arborescence's changes is a hash of it.
    pub(crate) fn hash(self) -> u64 {
        scramble(self.arc.index() as u64)
    }
}

/// Well mixed bits that depend on `seed` alone, by the constants of SplitMix64.
pub fn scramble(seed: u64) -> u64 {
    let stir = |bits: u64, factor: u64| (bits ^ bits >> 30).wrapping_mul(factor);
    let bits = stir(seed.wrapping_add(0x9e37_79b9_7f4a_7c15), 0xbf58_476d_1ce4_e5b9);
    let bits = stir(bits, 0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}
