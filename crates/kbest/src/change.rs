//! An arborescence as its differences from the cheapest one.

use arbdet_core::ArcId;
use arbdet_core::engine::arcs::arc_id;
use arbdet_core::engine::split_mix;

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
        split_mix(self.arc.index() as u64 + 1)
    }
}
