//! A diagram's paths in order of cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use arbdet_core::Extended;

use super::product::Product;
use super::sidetracks::{Sidetrack, Sidetracks};
use crate::NONE;
use crate::change::Change;
use crate::sweep::WholeDiagram;

/// A path that was found, as an earlier one with one more sidetrack. The first has neither.
struct Path {
    parent: u32,
    sidetrack: u32,
    weight: Product,
}

/// A path to come: its cost, its parent, and the entry of its last sidetrack.
type Waiting = Reverse<(i64, u32, u32)>;

pub(super) struct Search {
    sidetracks: Sidetracks,
    found: Vec<Path>,
    waiting: BinaryHeap<Waiting>,
    /// No path that is wanted costs more.
    widest: i64,
    /// The cost of the last one found, and the number of the first that had it.
    pub(super) cost: i64,
    first_tie: usize,
}

impl Search {
    pub(super) fn new(diagram: &WholeDiagram, widest: i64) -> Self {
        let sidetracks = Sidetracks::new(diagram);
        Self {
            sidetracks,
            found: Vec::new(),
            waiting: BinaryHeap::new(),
            widest,
            cost: 0,
            first_tie: 0,
        }
    }

    /// Moves to the next path, and gives its weight.
    #[inline]
    pub(super) fn next(&mut self) -> Option<Extended> {
        let (path, node) = if self.found.is_empty() {
            (Path { parent: NONE, sidetrack: NONE, weight: self.sidetracks.usual.0 }, 0)
        } else {
            let Reverse((cost, parent, entry)) = self.waiting.pop()?;
            if cost > self.cost {
                (self.cost, self.first_tie) = (cost, self.found.len());
            }
            let entry = self.sidetracks.entries[entry as usize];
            for other in entry.below {
                self.offer(cost - entry.excess, parent, other);
            }
            let Sidetrack { ratio, to, .. } = self.sidetracks.all[entry.sidetrack as usize];
            let weight = self.found[parent as usize].weight.times(ratio);
            (Path { parent, sidetrack: entry.sidetrack, weight }, to)
        };
        self.offer(self.cost, self.found.len() as u32, self.sidetracks.heap(node));
        let weight = path.weight.value();
        self.found.push(path);
        Some(weight)
    }

    #[inline]
    fn offer(&mut self, parent_cost: i64, parent: u32, entry: u32) {
        let cost =
            self.sidetracks.entries.get(entry as usize).map(|entry| parent_cost + entry.excess);
        if let Some(cost) = cost.filter(|&cost| cost <= self.widest) {
            self.waiting.push(Reverse((cost, parent, entry)));
        }
    }

    /// How many were found. They are numbered from 0.
    pub(super) fn count(&self) -> usize {
        self.found.len()
    }

    /// The numbers of those that cost as much as the last.
    pub(super) fn ties(&self) -> std::ops::Range<usize> {
        self.first_tie..self.count()
    }

    /// A path's sidetracks, from the last to the first.
    fn taken(&self, path: usize) -> impl Iterator<Item = &Sidetrack> {
        std::iter::successors(self.found.get(path), |path| self.found.get(path.parent as usize))
            .map_while(|path| self.sidetracks.all.get(path.sidetrack as usize))
    }

    pub(super) fn hash(&self, path: usize) -> u64 {
        self.taken(path).fold(self.sidetracks.usual.1, |hash, sidetrack| hash ^ sidetrack.hash)
    }

    /// Gives `visit` each change of a path.
    #[inline]
    pub(super) fn changes(&self, path: usize, mut visit: impl FnMut(Change)) {
        let mut until = NONE;
        for sidetrack in self.taken(path) {
            self.sidetracks.usual_changes(sidetrack.to, until, &mut visit);
            sidetrack.change.into_iter().for_each(&mut visit);
            until = sidetrack.from;
        }
        self.sidetracks.usual_changes(0, until, &mut visit);
    }

    pub(super) fn change_list(&self, path: usize) -> Vec<Change> {
        let mut changes = Vec::new();
        self.changes(path, |change| changes.push(change));
        changes
    }

    /// A list that grows is held twice for a moment, but only one does so at a time.
    pub(super) fn bytes(&self) -> usize {
        let (found, waiting) =
            (size_of_val(&self.found[..]), size_of::<Waiting>() * self.waiting.len());
        self.sidetracks.bytes() + found + waiting + found.max(waiting)
    }
}
