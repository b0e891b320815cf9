//! The arcs of the arborescences that the queue has just listed, kept so as not to solve again.

use super::subproblem::Stage;
use crate::change::Change;

/// The most changes that are kept for ties.
const MOST_CHANGES: usize = 1 << 21;

/// The last arborescence, as one arc of the kernel for each of its vertices. Where the sweep may take
/// over, it also has the earlier ones that tie with it.
#[derive(Debug, Default)]
pub(super) struct Record {
    keeps_ties: bool,
    /// Their cost above the optimum.
    pub(super) cost: i64,
    last: Vec<u32>,
    has_last: bool,
    /// The changes of one tie after another, and where each ends.
    changes: Vec<Change>,
    ends: Vec<u32>,
}

impl Record {
    pub(super) fn new(keeps_ties: bool) -> Self {
        Self { keeps_ties, cost: -1, ..Self::default() }
    }

    /// Moves to an arborescence whose arcs are not known yet.
    #[inline]
    pub(super) fn move_to(&mut self, stage: &Stage, cost: i64) {
        if cost != self.cost {
            self.changes.clear();
            self.ends.clear();
        } else if self.keeps_ties && self.changes.len() <= MOST_CHANGES {
            stage.changes(&self.last, |change| self.changes.push(change));
            self.ends.push(self.changes.len() as u32);
        }
        (self.cost, self.has_last) = (cost, false);
    }

    /// Room for its arcs.
    #[inline]
    pub(super) fn room(&mut self, vertices: usize) -> &mut [u32] {
        self.last.resize(vertices, 0);
        self.has_last = true;
        &mut self.last
    }

    #[inline]
    pub(super) fn last(&self) -> Option<&[u32]> {
        self.has_last.then_some(&self.last)
    }

    /// The changes of each tie before the last, if all were kept.
    pub(super) fn earlier_ties(&self) -> Option<impl Iterator<Item = &[Change]>> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        let tie = |(start, &end): (u32, &u32)| &self.changes[start as usize..end as usize];
        (self.changes.len() <= MOST_CHANGES).then(|| starts.zip(&self.ends).map(tie))
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Change>() * self.changes.capacity()
            + size_of::<u32>() * (self.ends.capacity() + self.last.len())
    }
}
