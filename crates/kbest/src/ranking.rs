//! The iterator over ranked arborescences.

use std::fmt;

use arbdet_core::engine::arcs::arborescence;
use arbdet_core::{Arborescence, Digraph, Extended, Result};

use crate::RankOptions;
use crate::costs::CostGraph;
use crate::kernel::Relaxation;
use crate::owned::OwnedSearch;
use crate::scored::{Scored, Tree};
use crate::tiers::Tiers;

enum Order {
    /// `None` if there is no arborescence at all.
    ByWeight(Option<OwnedSearch>),
    /// With the arborescence that was last moved to.
    ByScore(Box<Scored>, Option<Tree>),
}

/// A digraph's arborescences by falling |weight|, each exactly once.
///
/// Ties come in a fixed order, the same for any number of threads. Logarithms are compared in
/// fixed point, so two weights that agree to about 15 digits may come in either order, or to fewer
/// where thousands of vertices have arcs that lie hundreds of decades apart. Scores come in order
/// to the precision of those in the arborescences compared, whatever other scores the digraph has.
///
/// Starting takes O(m log m) time for m arcs. Each arborescence then takes about the time to scan
/// the vertices in which those ranked so far differ, and keeps under 100 bytes. The iterator also
/// builds each one's n arcs; where only weights are wanted, [`Self::next_weight`] allocates
/// nothing. Later arborescences are solved in batches in the caller's rayon pool.
pub struct Ranking<'g> {
    graph: &'g Digraph,
    order: Order,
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
        let order = match &options.scores {
            Some(scores) => {
                let tiers = Tiers::new(graph, scores, options)?;
                Order::ByScore(Box::new(Scored::new(graph, tiers, options.ranker)), None)
            }
            None => {
                let costs = Relaxation::new(CostGraph::new(graph, options)?);
                Order::ByWeight(costs.map(|costs| OwnedSearch::start(graph, costs, options.ranker)))
            }
        };
        Ok(Self { graph, order, weight: None })
    }

    /// Moves to the next arborescence, and gives only its signed weight.
    pub fn next_weight(&mut self) -> Option<Extended> {
        self.weight = match &mut self.order {
            Order::ByWeight(search) => search.as_mut()?.next(self.graph),
            Order::ByScore(scored, current) => {
                *current = scored.next(self.graph);
                current.as_ref().map(|tree| tree.weight)
            }
        };
        self.weight
    }

    /// The arborescence that was last moved to.
    pub fn current(&mut self) -> Option<Arborescence> {
        let weight = self.weight?;
        Some(match &mut self.order {
            Order::ByWeight(search) => {
                arborescence(self.graph, &search.as_mut()?.current()?, weight)
            }
            Order::ByScore(_, current) => arborescence(self.graph, &current.as_ref()?.arcs, weight),
        })
    }

    /// The bytes that the ranking needs now, with the room that its queue takes to grow.
    pub fn memory_usage(&self) -> usize {
        match &self.order {
            Order::ByWeight(search) => search.as_ref().map_or(0, OwnedSearch::memory_usage),
            Order::ByScore(scored, _) => scored.memory_usage(),
        }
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
