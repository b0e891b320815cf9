//! The buffer behind `Ranking::next_ref`. It holds one arborescence, and turns into the next by changing
//! only the few arcs in which they differ.

use arbdet_core::engine::arcs::{arborescence, copy_arc, set_arc, set_weight};
use arbdet_core::{Arborescence, ArcId, Digraph, Extended};

use crate::change::Change;

pub(crate) struct Shown {
    tree: Arborescence,
    /// What changes are made to.
    base: Arborescence,
    /// The vertices at which the tree is not the base.
    changed: Vec<u32>,
    /// The changes of the first tree that was finished.
    first: Option<Vec<Change>>,
}

impl Shown {
    pub(crate) fn new(graph: &Digraph, arcs: &[ArcId]) -> Self {
        let base = arborescence(graph, arcs, Extended::ONE);
        Self { tree: base.clone(), base, changed: Vec::new(), first: None }
    }

    /// Goes back to the base.
    #[inline]
    pub(crate) fn restore(&mut self) {
        self.changed.iter().for_each(|&v| copy_arc(&mut self.tree, &self.base, v as usize));
        self.changed.clear();
    }

    #[inline(always)]
    pub(crate) fn change(&mut self, graph: &Digraph, Change { vertex, arc }: Change) {
        set_arc(&mut self.tree, graph, vertex as usize, arc);
        self.changed.push(vertex);
    }

    /// Becomes the arborescence with this arc into each vertex.
    pub(crate) fn replace(&mut self, graph: &Digraph, arcs: &[ArcId]) {
        self.restore();
        for (&arc, vertex) in arcs.iter().zip(0..) {
            if self.base.arcs()[vertex as usize].id != arc {
                self.change(graph, Change { vertex, arc });
            }
        }
    }

    #[inline]
    pub(crate) fn finish(&mut self, weight: Extended) -> &Arborescence {
        set_weight(&mut self.tree, weight);
        let change = |&vertex: &u32| Change { vertex, arc: self.tree.arcs()[vertex as usize].id };
        self.first.get_or_insert_with(|| self.changed.iter().map(change).collect());
        &self.tree
    }

    /// Fills `changed` with the vertices at which the tree is not the first that was finished.
    #[inline]
    pub(crate) fn with_changes(&self, changed: &mut Vec<usize>) -> &Arborescence {
        changed.clear();
        changed.extend(self.changed.iter().map(|&vertex| vertex as usize));
        // Only among ties can the first differ from the base.
        if let Some(first) = self.first.as_ref().filter(|first| !first.is_empty()) {
            let mut as_in_first: Vec<usize> = Vec::new();
            for &Change { vertex, arc } in first {
                let (vertex, now) = (vertex as usize, self.tree.arcs()[vertex as usize].id);
                if now == arc {
                    as_in_first.push(vertex);
                } else if now == self.base.arcs()[vertex].id {
                    changed.push(vertex);
                }
            }
            as_in_first.sort_unstable();
            changed.retain(|vertex| as_in_first.binary_search(vertex).is_err());
        }
        &self.tree
    }
}
