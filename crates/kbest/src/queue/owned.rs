//! A search together with the arena that its links live in.

use std::sync::Arc;

use arbdet_core::{Control, Digraph, Extended, Result};
use bumpalo::Bump;

use super::search::Search;
use crate::Ranker;
use crate::change::Change;
use crate::kernel::Relaxation;

self_cell::self_cell!(
    pub(crate) struct OwnedSearch {
        owner: Bump,
        #[covariant]
        dependent: Search,
    }
);

impl OwnedSearch {
    pub(crate) fn start(graph: &Digraph, relaxation: Arc<Relaxation>, ranker: Ranker) -> Self {
        Self::new(Bump::new(), |_| Search::new(graph, relaxation, ranker))
    }

    /// Moves to the next arborescence, and gives its cost above the optimum and its weight.
    pub(crate) fn next(
        &mut self,
        graph: &Digraph,
        control: &Control,
    ) -> Result<Option<(i64, Extended)>> {
        self.with_dependent_mut(|arena, search| search.next(graph, arena, control))
    }

    /// Gives `visit` each change of the last arborescence.
    pub(crate) fn changes(&mut self, visit: impl FnMut(Change)) {
        self.with_dependent_mut(|_, search| search.changes(visit));
    }

    /// Gives `visit` the changes of each arborescence so far that ties with the last, and returns
    /// their cost; `None` if they were too many to keep.
    pub(crate) fn ties(&self, visit: impl FnMut(Vec<Change>)) -> Option<i64> {
        self.borrow_dependent().ties(visit)
    }

    /// A low estimate of the nanoseconds that it has taken, by a count that is the same on every run.
    pub(crate) fn work(&self) -> u64 {
        self.borrow_dependent().work
    }

    pub(crate) fn memory_usage(&self) -> usize {
        self.borrow_dependent().memory_usage()
    }
}
