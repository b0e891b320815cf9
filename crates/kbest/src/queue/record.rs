//! The arcs of the arborescences that the queue has just listed, kept so as not to solve again.

/// The most arcs that are kept for ties.
const MOST_ARCS: usize = 1 << 20;

/// The last arborescence, as one arc of the kernel for each of its vertices. Where the sweep may take
/// over, it comes after those that tie with it.
#[derive(Debug, Default)]
pub(super) struct Record {
    pub(super) keeps_ties: bool,
    /// Their cost above the optimum.
    pub(super) cost: i64,
    arcs: Vec<u32>,
    count: usize,
    has_all_ties: bool,
}

impl Record {
    pub(super) fn new(keeps_ties: bool) -> Self {
        Self { keeps_ties, cost: -1, ..Self::default() }
    }

    /// Moves to an arborescence whose arcs are not known yet.
    #[inline]
    pub(super) fn move_to(&mut self, cost: i64) {
        if cost != self.cost || !self.keeps_ties || self.arcs.len() > MOST_ARCS {
            self.has_all_ties = cost != self.cost;
            self.arcs.clear();
            (self.cost, self.count) = (cost, 0);
        }
    }

    /// Room for its arcs.
    #[inline]
    pub(super) fn add(&mut self, vertices: usize) -> &mut [u32] {
        let start = self.arcs.len();
        self.arcs.resize(start + vertices, 0);
        self.count += 1;
        &mut self.arcs[start..]
    }

    #[inline]
    pub(super) fn last(&self, vertices: usize) -> Option<&[u32]> {
        (self.count > 0).then(|| &self.arcs[self.arcs.len() - vertices..])
    }

    pub(super) fn ties(&self, vertices: usize) -> Option<impl Iterator<Item = &[u32]>> {
        let tree = move |index: usize| &self.arcs[index * vertices..][..vertices];
        self.has_all_ties.then(|| (0..self.count).map(tree))
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<u32>() * self.arcs.capacity()
    }
}
