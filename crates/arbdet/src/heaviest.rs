//! Arborescences in order, with the weights that an analysis gives them.

use arbdet_core::{Arborescence, ArcId, Extended, Result};
use arbdet_explain::Weights;
use arbdet_kbest::{RankOptions, Ranking};

use crate::analysis::Analysis;
use crate::ordered::Terms;

pub(crate) struct Heaviest<'a> {
    ranking: Ranking<'a>,
    /// The weights, if they are from scores and so are not the ranking's own.
    scored: Option<&'a Weights<'a>>,
    current: Option<Arborescence>,
}

impl<'a> Heaviest<'a> {
    pub(crate) fn new(analysis: &Analysis<'a>, options: RankOptions) -> Result<Self> {
        let options = match analysis.weights {
            Some(weights) => weights.rank_options(options),
            None => options,
        };
        let ranking = Ranking::with_options(analysis.graph, &options)?;
        Ok(Self {
            ranking,
            scored: analysis.weights.filter(|weights| weights.has_scores()),
            current: None,
        })
    }

    /// The arborescence that was last moved to. A weight that no number can hold is given as zero.
    pub(crate) fn current(&mut self) -> Option<Arborescence> {
        let Some(weights) = self.scored else { return self.ranking.current() };
        let tree = self.current.as_ref()?;
        let arcs: Vec<ArcId> = tree.arcs().iter().map(|arc| arc.id).collect();
        Some(weights.arborescence(&arcs))
    }
}

impl Terms for Heaviest<'_> {
    #[inline]
    fn next_weight(&mut self) -> Option<Extended> {
        let Some(weights) = self.scored else { return self.ranking.next_weight() };
        self.current = self.ranking.next();
        self.current.as_ref().map(|tree| weights.of_tree(tree))
    }

    fn memory_usage(&self) -> usize {
        self.ranking.memory_usage()
    }
}
