//! Arborescences in order, with the weights that an analysis gives them.

use std::task::{Poll, ready};

use arbdet_core::engine::rounding::Subtotal;
use arbdet_core::{Arborescence, Extended, Result};
use arbdet_explain::Weights;
use arbdet_kbest::{RankOptions, Ranking};

use crate::choose::analysis::Analysis;
use crate::dominant::ordered::Terms;
use crate::dominant::proof::{PartialSum, rest_after};

pub(crate) struct Heaviest<'a, 'g> {
    pub(crate) ranking: Ranking<'g>,
    analysis: &'a Analysis<'g>,
    /// How many it has given that have the weight 0 for their masks. Z(0) does not count those.
    masked: u64,
    /// The weights, if they are from scores and so are not the ranking's own.
    scored: Option<&'g Weights<'g>>,
    /// With scores, the last arborescence that was lent.
    reweighed: Option<Arborescence>,
}

impl<'a, 'g> Heaviest<'a, 'g> {
    pub(crate) fn new(analysis: &'a Analysis<'g>, options: RankOptions) -> Result<Self> {
        let options = match analysis.weights {
            Some(weights) => weights.rank_options(options),
            None => options,
        };
        analysis.control.reserving("ranking", options.bytes_to_start(analysis.graph))?;
        Ok(Self {
            ranking: Ranking::with_options(analysis.graph, &options.stopped_by(analysis.control))?,
            analysis,
            masked: 0,
            scored: analysis.weights.filter(|weights| weights.has_scores()),
            reweighed: None,
        })
    }

    /// The arborescence that was last moved to, with the vertices at which it differs from the
    /// first. A weight that no number can hold is given as zero.
    #[inline]
    pub(crate) fn current(&mut self, changed: &mut Vec<usize>) -> Option<&Arborescence> {
        let tree = self.ranking.current_with_changes(changed)?;
        let Some(weights) = self.scored else { return Some(tree) };
        let arcs: Vec<_> = tree.arcs().iter().map(|arc| arc.id).collect();
        Some(self.reweighed.insert(weights.arborescence(&arcs)))
    }

    pub(crate) fn next_weight(&mut self) -> Option<Extended> {
        let weight = self.ranking.next_weight();
        self.own(weight)
    }

    /// The weight of the last arborescence, given the ranking's.
    #[inline(always)]
    fn own(&mut self, weight: Option<Extended>) -> Option<Extended> {
        let Some(weights) = self.scored else { return weight };
        let own = weights.of_tree(self.ranking.current_ref()?);
        self.masked += u64::from(own.is_zero());
        Some(own)
    }
}

impl Terms for Heaviest<'_, '_> {
    #[inline(always)]
    fn poll_weight(&mut self) -> Poll<Option<Extended>> {
        let weight = ready!(self.ranking.poll_weight());
        Poll::Ready(self.own(weight))
    }

    fn memory_usage(&self) -> usize {
        self.ranking.memory_usage()
    }

    fn was_stopped(&self) -> bool {
        self.ranking.was_stopped()
    }

    fn checked_rest(&self, sum: &PartialSum) -> Option<Extended> {
        rest_after(sum.count - self.masked, self.analysis)
    }

    #[inline]
    fn subtotal(&self) -> Option<Subtotal> {
        self.ranking.subtotal().copied()
    }

    #[inline]
    fn pass_subtotal(&mut self) -> Option<Extended> {
        self.ranking.pass_subtotal()
    }
}
