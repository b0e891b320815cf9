//! A diagram's usual ways, and for each node a heap of the sidetracks that leave its usual way.

use arbdet_core::Extended;

use super::product::Product;
use crate::NONE;
use crate::change::Change;
use crate::sweep::{Choice, WholeDiagram};

/// An edge that is not the usual one of its node.
pub(super) struct Sidetrack {
    pub(super) from: u32,
    pub(super) to: u32,
    pub(super) change: Option<Change>,
    /// What taking it does to a path's weight, and to the hash of its changes.
    pub(super) ratio: Product,
    pub(super) hash: u64,
}

/// An entry of a leftist heap. Heaps share all the entries that they can.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) excess: i64,
    pub(super) sidetrack: u32,
    /// The left and the right subheap, and the next dearer sidetrack of the same node. Any may be [`NONE`].
    pub(super) below: [u32; 3],
    /// The length of the way down to the right.
    spine: u32,
}

#[derive(Clone, Copy)]
struct Node {
    /// Where its usual edge leads, and what that changes.
    next: u32,
    change: Option<Change>,
    /// The first node of its usual way, from itself on, whose usual edge is a change.
    first_change: u32,
    heap: u32,
}

pub(super) struct Sidetracks {
    pub(super) all: Vec<Sidetrack>,
    pub(super) entries: Vec<Entry>,
    nodes: Vec<Node>,
    /// The weight and the hash of the path that takes none.
    pub(super) usual: (Product, u64),
}

impl Sidetracks {
    pub(super) fn new(diagram: &WholeDiagram) -> Self {
        let (count, nothing) = (diagram.end as usize + 1, (Product::new(Extended::ONE), 0));
        let nodes = vec![Node { next: NONE, change: None, first_change: NONE, heap: NONE }; count];
        let mut found = Self { all: Vec::new(), entries: Vec::new(), nodes, usual: nothing };
        // The weight and the hash of each node's usual way.
        let mut ways = vec![nothing; count];
        for choices in diagram.choices.chunk_by(|a, b| a.from == b.from).rev() {
            let way = |choice: &Choice| {
                let (weight, hash) = ways[choice.to as usize];
                (
                    weight.times(Product::new(choice.weight)),
                    hash ^ choice.change.map_or(0, Change::hash),
                )
            };
            let (usual, mut cheapest) = (way(&choices[0]), None);
            for choice in choices[1..].iter().rev() {
                let (Choice { from, to, change, excess, .. }, (weight, hash)) =
                    (*choice, way(choice));
                let below = [NONE, NONE, cheapest.map_or(NONE, |dearer| found.store(dearer))];
                cheapest =
                    Some(Entry { excess, sidetrack: found.all.len() as u32, below, spine: 1 });
                found.all.push(Sidetrack {
                    from,
                    to,
                    change,
                    ratio: weight.over(usual.0),
                    hash: hash ^ usual.1,
                });
            }
            let Choice { from, to, change, .. } = choices[0];
            let later = found.nodes[to as usize];
            let heap = cheapest.map_or(later.heap, |entry| found.with(later.heap, entry));
            let first_change = if change.is_some() { from } else { later.first_change };
            found.nodes[from as usize] = Node { next: to, change, first_change, heap };
            ways[from as usize] = usual;
        }
        found.usual = (ways[0].0.times(Product::new(diagram.shared)), ways[0].1);
        found
    }

    /// The entry of the cheapest sidetrack from a node's usual way, or [`NONE`].
    #[inline]
    pub(super) fn heap(&self, node: u32) -> u32 {
        self.nodes[node as usize].heap
    }

    /// Gives `visit` each change on the usual way from one node until another.
    #[inline]
    pub(super) fn usual_changes(&self, from: u32, until: u32, visit: &mut impl FnMut(Change)) {
        let mut at = self.nodes[from as usize].first_change;
        while at < until {
            let Node { next, change, .. } = self.nodes[at as usize];
            change.into_iter().for_each(&mut *visit);
            at = self.nodes[next as usize].first_change;
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.all[..]) + size_of_val(&self.entries[..]) + size_of_val(&self.nodes[..])
    }

    fn store(&mut self, entry: Entry) -> u32 {
        self.entries.push(entry);
        self.entries.len() as u32 - 1
    }

    /// A heap with one entry more. The old one stays as it is.
    fn with(&mut self, heap: u32, mut new: Entry) -> u32 {
        let Some(mut top) =
            self.entries.get(heap as usize).copied().filter(|top| top.excess < new.excess)
        else {
            new.below[0] = heap;
            return self.store(new);
        };
        top.below[1] = self.with(top.below[1], new);
        let [left, right, _] =
            top.below.map(|at| self.entries.get(at as usize).map_or(0, |entry| entry.spine));
        if left < right {
            top.below.swap(0, 1);
        }
        top.spine = 1 + left.min(right);
        self.store(top)
    }
}
