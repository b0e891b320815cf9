//! Arborescences in order, with the weights that an analysis gives them.

use std::task::{Poll, ready};

use arbdet_core::engine::rounding::Subtotal;
use arbdet_core::{Arborescence, Extended, Result};
use arbdet_explain::Weights;
use arbdet_kbest::{RankOptions, Ranking};

use crate::analysis::Analysis;
use crate::ordered::Terms;

pub(crate) struct Heaviest<'a> {
    pub(crate) ranking: Ranking<'a>,
    /// The weights, if they are from scores and so are not the ranking's own.
    scored: Option<&'a Weights<'a>>,
    /// With scores, the last arborescence that was lent.
    reweighed: Option<Arborescence>,
}

impl<'a> Heaviest<'a> {
    pub(crate) fn new(analysis: &Analysis<'a>, options: RankOptions) -> Result<Self> {
        let options = match analysis.weights {
            Some(weights) => weights.rank_options(options),
            None => options,
        };
        Ok(Self {
            ranking: Ranking::with_options(analysis.graph, &options)?,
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
        self.ranking.current_ref().map(|tree| weights.of_tree(tree))
    }
}

impl Terms for Heaviest<'_> {
    #[inline(always)]
    fn poll_weight(&mut self) -> Poll<Option<Extended>> {
        let weight = ready!(self.ranking.poll_weight());
        Poll::Ready(self.own(weight))
    }

    fn memory_usage(&self) -> usize {
        self.ranking.memory_usage()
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
