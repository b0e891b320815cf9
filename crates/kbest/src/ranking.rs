//! The iterator over ranked arborescences.

use std::fmt;

use arbdet_core::engine::arborescence;
use arbdet_core::{Arborescence, Digraph, Extended, Result};
use bumpalo::Bump;

use crate::RankOptions;
use crate::costs::CostGraph;
use crate::kernel::Relaxation;
use crate::search::Search;

self_cell::self_cell!(
    struct Arena {
        owner: Bump,
        #[covariant]
        dependent: Search,
    }
);

/// A digraph's arborescences by falling |weight|, each exactly once.
///
/// Ties come in a fixed order, the same for any number of threads. Logarithms are compared, so
/// two weights that agree to about 15 digits may come in either order.
///
/// Starting takes O(m log m) time for m arcs. Each arborescence then takes about the time to scan
/// the vertices in which those ranked so far differ, and keeps under 100 bytes. The iterator also
/// builds each one's n arcs; where only weights are wanted, [`Self::next_weight`] allocates
/// nothing. Later arborescences are solved in batches in the caller's rayon pool.
pub struct Ranking<'g> {
    graph: &'g Digraph,
    /// `None` if there is no arborescence at all.
    search: Option<Arena>,
    weight: Option<Extended>,
}

impl<'g> Ranking<'g> {
    /// Ranks all arborescences with the default ranker.
    pub fn new(graph: &'g Digraph) -> Self {
        Self::with_options(graph, &RankOptions::new()).expect("the default options are valid")
    }

    /// Ranks the arborescences that `options` allows. Constraints that contradict each other give
    /// an empty ranking.
    ///
    /// # Errors
    /// If an arc is not this digraph's, or the scores are not one finite number for each arc.
    pub fn with_options(graph: &'g Digraph, options: &RankOptions) -> Result<Self> {
        let search = Relaxation::new(CostGraph::new(graph, options)?).map(|relaxation| {
            Arena::new(Bump::new(), |_| Search::new(graph, relaxation, options.ranker))
        });
        Ok(Self { graph, search, weight: None })
    }

    /// Moves to the next arborescence, and gives only its signed weight.
    pub fn next_weight(&mut self) -> Option<Extended> {
        self.weight = self
            .search
            .as_mut()?
            .with_dependent_mut(|arena, search| search.next(self.graph, arena));
        self.weight
    }

    /// The arborescence that was last moved to.
    pub fn current(&mut self) -> Option<Arborescence> {
        let arcs = self.search.as_mut()?.with_dependent_mut(|_, search| search.current())?;
        Some(arborescence(self.graph, &arcs, self.weight?))
    }

    /// The bytes that the ranking needs now, with the room that its queue takes to grow.
    pub fn memory_usage(&self) -> usize {
        self.search.as_ref().map_or(0, |arena| arena.borrow_dependent().memory_usage())
    }
}

impl Iterator for Ranking<'_> {
    type Item = Arborescence;

    fn next(&mut self) -> Option<Arborescence> {
        self.next_weight()?;
        self.current()
    }

    fn nth(&mut self, skipped: usize) -> Option<Arborescence> {
        (0..skipped).try_for_each(|_| self.next_weight().map(drop))?;
        self.next()
    }
}

impl std::iter::FusedIterator for Ranking<'_> {}

impl fmt::Debug for Ranking<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ranking").field("weight", &self.weight).finish_non_exhaustive()
    }
}
