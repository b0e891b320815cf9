//! A list of arborescences in little memory.

use arbdet_core::Digraph;
use arbdet_core::engine::arcs::span;

/// Arborescences, each as the indices of the arcs that the first lacks.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trees {
    /// The first one's arc into each vertex.
    pub first: Vec<u32>,
    /// One tree's other arcs after another's, each ascending.
    pub changes: Vec<u32>,
    /// Where each tree's changes end.
    pub ends: Vec<usize>,
}

impl Trees {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// Adds the tree that has these arcs, in the order of the vertices.
    pub fn push(&mut self, arcs: impl IntoIterator<Item = u32>) {
        if self.is_empty() {
            self.first.extend(arcs);
        } else {
            let others = arcs.into_iter().zip(&self.first).filter(|(arc, first)| arc != *first);
            self.changes.extend(others.map(|(arc, _)| arc));
        }
        self.ends.push(self.changes.len());
    }

    /// Adds a later tree by the arcs that the first lacks, in any order.
    pub fn push_changes(&mut self, arcs: impl IntoIterator<Item = u32>) {
        let start = self.changes.len();
        self.changes.extend(arcs);
        self.changes[start..].sort_unstable();
        self.ends.push(self.changes.len());
    }

    /// The arcs of one that the first lacks.
    pub fn changes_of(&self, tree: usize) -> &[u32] {
        &self.changes[tree.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[tree]]
    }

    /// The arc of one into each vertex of `graph`.
    pub fn arcs_of<'a>(
        &'a self,
        tree: usize,
        graph: &'a Digraph,
    ) -> impl Iterator<Item = u32> + 'a {
        let mut changes = self.changes_of(tree).iter().peekable();
        self.first.iter().enumerate().map(move |(v, first)| {
            *changes.next_if(|&&arc| (arc as usize) < span(graph, v).end).unwrap_or(first)
        })
    }

    /// Keeps only the first of any that are alike.
    pub fn dedup(&mut self) {
        let (mut seen, mut kept) = (rustc_hash::FxHashSet::default(), Self::default());
        let all = (0..self.len()).map(|tree| self.changes_of(tree));
        all.filter(|&own| seen.insert(own)).for_each(|own| kept.push_changes(own.iter().copied()));
        (self.changes, self.ends) = (kept.changes, kept.ends);
    }

    /// The bytes that it holds.
    pub fn bytes(&self) -> usize {
        4 * (self.first.capacity() + self.changes.capacity()) + 8 * self.ends.capacity()
    }
}
