//! The iterator over ranked arborescences.

use std::fmt;
use std::task::Poll;

use arbdet_core::engine::rounding::Subtotal;
use arbdet_core::{Arborescence, Digraph, Extended, Result};

use crate::RankOptions;
use crate::costs::CostGraph;
use crate::kernel::Cheapest;
use crate::lister::Lister;
use crate::required_edges::{Constrained, Contracted, constrain};
use crate::scored::Scored;
use crate::shown::Shown;
use crate::sweep::SweepCounts;

enum Order {
    ByWeight(Box<Lister>),
    ByScore(Box<Scored>),
    /// The required edges of an undirected graph are contracted.
    Contracted(Box<Contracted>),
    /// There is no arborescence at all.
    Empty,
    /// A hook has stopped a ranking by scores.
    Stopped,
}

/// A digraph's arborescences by falling |weight|, each exactly once.
///
/// Ties come in a fixed order, the same for any number of threads. Logarithms are compared in
/// fixed point, so two weights that agree to about 15 digits may come in either order. On a large
/// digraph it is fewer: a logarithm is resolved to 2^-58 of the sum, over the vertices, of the range
/// of those of their arcs, or to 2^-55 with a single root arc. Scores come in order to the precision
/// of those in the arborescences compared, apart from masks that both have.
///
/// The first takes O(m log m) time for m arcs. In a long ranking, each later one takes some tens of
/// nanoseconds of the caller's rayon pool, and a few bytes. There are three ways to take them:
///
/// | | gives | costs beyond that |
/// | --- | --- | --- |
/// | [`Self::next_weight`] | the weight | nothing |
/// | [`Self::next_ref`] | a borrowed arborescence | the arcs in which it differs from the first |
/// | [`Iterator::next`] | an owned one | a copy of its n arcs |
pub struct Ranking<'g> {
    graph: &'g Digraph,
    order: Order,
    weight: Option<Extended>,
    /// The arborescence that was last looked at.
    shown: Option<Shown>,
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
    /// If an arc or an edge is not this digraph's, or the scores are not one finite number for each arc.
    pub fn with_options(graph: &'g Digraph, options: &RankOptions) -> Result<Self> {
        let has_edges = !(options.required_edges.is_empty() && options.forbidden_edges.is_empty());
        let order = match &options.scores {
            _ if has_edges => match constrain(graph, options)? {
                Constrained::Impossible => Order::Empty,
                Constrained::Arcs(options) => return Self::with_options(graph, &options),
                Constrained::Contracted(contracted) => Order::Contracted(contracted),
            },
            Some(scores) => Order::ByScore(Box::new(Scored::new(graph, scores, options)?)),
            None => Cheapest::wanted(CostGraph::new(graph, options)?)
                .map_or(Order::Empty, |solved| {
                    Order::ByWeight(Box::new(Lister::new(solved, options)))
                }),
        };
        Ok(Self { graph, order, weight: None, shown: None })
    }

    /// Moves to the next arborescence, and gives only its signed weight.
    #[inline]
    pub fn next_weight(&mut self) -> Option<Extended> {
        loop {
            if let Poll::Ready(weight) = self.poll_weight() {
                return weight;
            }
        }
    }

    /// Moves to the next arborescence, and lends it.
    ///
    /// ```
    /// # let graph = arbdet_core::Digraph::from_rows(&[[4.0, -1.0, -1.0], [-1.0, 4.0, -3.0], [-1.0, -2.0, 5.0]])?;
    /// let (mut ranking, mut rooted_at_first) = (arbdet_kbest::Ranking::new(&graph), 0);
    /// while let Some(tree) = ranking.next_ref() {
    ///     rooted_at_first += usize::from(tree.arcs()[0].source.is_none());
    /// }
    /// assert_eq!(rooted_at_first, 8);
    /// # Ok::<(), arbdet_core::Error>(())
    /// ```
    #[inline]
    pub fn next_ref(&mut self) -> Option<&Arborescence> {
        self.next_weight()?;
        self.current_ref()
    }

    /// The arborescence that was last moved to.
    pub fn current(&mut self) -> Option<Arborescence> {
        self.current_ref().cloned()
    }

    /// The same, borrowed.
    #[inline]
    pub fn current_ref(&mut self) -> Option<&Arborescence> {
        let (graph, weight) = (self.graph, self.weight?);
        match &mut self.order {
            Order::ByWeight(lister) => {
                let shown = self.shown.get_or_insert_with(|| Shown::new(graph, lister.cheapest()));
                shown.restore();
                lister.changes(
                    #[inline(always)]
                    |change| shown.change(graph, change),
                );
            }
            Order::ByScore(scored) => {
                let shown = self.shown.get_or_insert_with(|| Shown::new(graph, scored.cheapest()));
                match scored.changes() {
                    Some(changes) => {
                        shown.restore();
                        changes.iter().for_each(|&change| shown.change(graph, change));
                    }
                    None => shown.replace(graph, scored.current()),
                }
            }
            Order::Contracted(contracted) => {
                let arcs = contracted.current()?;
                self.shown.get_or_insert_with(|| Shown::new(graph, arcs)).replace(graph, arcs);
            }
            Order::Empty | Order::Stopped => return None,
        }
        Some(self.shown.as_mut()?.finish(weight))
    }

    /// As [`Self::current_ref`], and fills `changed` with the vertices, in no order, whose arcs are
    /// not those of the first arborescence that was looked at.
    #[doc(hidden)]
    pub fn current_with_changes(&mut self, changed: &mut Vec<usize>) -> Option<&Arborescence> {
        self.current_ref()?;
        Some(self.shown.as_ref()?.with_changes(changed))
    }

    /// The bytes that the ranking needs now, with the room that its queue takes to grow.
    pub fn memory_usage(&self) -> usize {
        match &self.order {
            Order::ByWeight(lister) => lister.memory_usage(),
            Order::ByScore(scored) => scored.memory_usage(),
            Order::Contracted(contracted) => contracted.memory_usage(),
            Order::Empty | Order::Stopped => 0,
        }
    }

    /// As [`Self::next_weight`], but pending after each long piece of work that gave nothing, so
    /// that the caller can look at its budget and its hook.
    #[doc(hidden)]
    #[inline]
    pub fn poll_weight(&mut self) -> Poll<Option<Extended>> {
        self.weight = None;
        self.weight = match &mut self.order {
            Order::ByWeight(lister) => std::task::ready!(lister.poll(self.graph)),
            Order::ByScore(scored) => scored.next(self.graph).unwrap_or_else(|_| {
                self.order = Order::Stopped;
                None
            }),
            Order::Contracted(contracted) => std::task::ready!(contracted.poll_weight()),
            Order::Empty | Order::Stopped => None,
        };
        Poll::Ready(self.weight)
    }

    /// The sums of the next few hundred weights, where a thread has already added them.
    #[doc(hidden)]
    #[inline]
    pub fn subtotal(&self) -> Option<&Subtotal> {
        let Order::ByWeight(lister) = &self.order else { return None };
        lister.subtotal()
    }

    /// Moves to the last of those, and gives its weight.
    #[doc(hidden)]
    #[inline]
    pub fn pass_subtotal(&mut self) -> Option<Extended> {
        let Order::ByWeight(lister) = &mut self.order else { return None };
        self.weight = lister.pass_subtotal();
        self.weight
    }

    /// Whether it has ended because a [hook](RankOptions::stopped_by) stopped it.
    #[doc(hidden)]
    pub fn was_stopped(&self) -> bool {
        match &self.order {
            Order::ByWeight(lister) => lister.was_stopped(),
            Order::Contracted(contracted) => contracted.ranking().was_stopped(),
            order => matches!(order, Order::Stopped),
        }
    }

    /// Whether the last arborescence came from the sweep.
    #[doc(hidden)]
    pub fn is_sweeping(&self) -> bool {
        matches!(&self.order, Order::ByWeight(lister) if lister.is_sweeping())
    }

    /// Whether a search of paths stands in for the queue.
    #[doc(hidden)]
    pub fn has_paths(&self) -> bool {
        matches!(&self.order, Order::ByWeight(lister) if lister.has_paths())
    }

    /// What the sweep has done so far in a ranking by weight.
    #[doc(hidden)]
    pub fn sweep_counts(&self) -> SweepCounts {
        let Order::ByWeight(lister) = &self.order else { return SweepCounts::default() };
        lister.sweep_counts()
    }
}

impl Iterator for Ranking<'_> {
    type Item = Arborescence;

    fn next(&mut self) -> Option<Arborescence> {
        self.next_ref().cloned()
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
