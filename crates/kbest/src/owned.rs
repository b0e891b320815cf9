//! A search together with the arena that its links live in.

use arbdet_core::{ArcId, Digraph, Extended};
use bumpalo::Bump;

use crate::Ranker;
use crate::kernel::Relaxation;
use crate::search::Search;

self_cell::self_cell!(
    pub(crate) struct OwnedSearch {
        owner: Bump,
        #[covariant]
        dependent: Search,
    }
);

impl OwnedSearch {
    pub(crate) fn start(graph: &Digraph, relaxation: Relaxation, ranker: Ranker) -> Self {
        Self::new(Bump::new(), |_| Search::new(graph, relaxation, ranker))
    }

    /// Moves to the next arborescence, and gives its weight.
    pub(crate) fn next(&mut self, graph: &Digraph) -> Option<Extended> {
        self.with_dependent_mut(|arena, search| search.next(graph, arena))
    }

    /// The arcs of the last arborescence, by target.
    pub(crate) fn current(&mut self) -> Option<Vec<ArcId>> {
        self.with_dependent_mut(|_, search| search.current())
    }

    pub(crate) fn memory_usage(&self) -> usize {
        self.borrow_dependent().memory_usage()
    }
}
