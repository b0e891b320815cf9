//! Ranking by scores, each pair of arborescences to the precision of their own scores.
//!
//! [`Tiers`] keep large negative scores from blurring the arborescences before them. A large
//! positive score does the opposite: the best arborescences have it, and it blurs those that come
//! after. So once one comes that is too small for the scale, a second ranking starts without the
//! large arcs. That *finer* ranking takes over all arborescences of its kind, and the two are merged.

use arbdet_core::{ArcId, Digraph, Extended};

use crate::Ranker;
use crate::owned::OwnedSearch;
use crate::tiers::Tiers;

/// An arborescence with its scores.
#[derive(Clone, Debug)]
pub(crate) struct Tree {
    pub(crate) arcs: Vec<ArcId>,
    pub(crate) weight: Extended,
    total: Extended,
    /// The sum of its scores' magnitudes.
    size: Extended,
    /// Its highest score.
    peak: f64,
}

pub(crate) struct Scored {
    tiers: Tiers,
    ranker: Ranker,
    /// That of the current tier; `None` after the last.
    search: Option<OwnedSearch>,
    /// The next from the tiers, if it has been looked at.
    ahead: Option<Tree>,
    /// No arborescence that has been given out has a lower peak.
    lowest_peak: f64,
    /// The ranking of all with a lower peak, and its next.
    finer: Option<Box<(Scored, Option<Tree>)>>,
}

impl Scored {
    pub(crate) fn new(graph: &Digraph, mut tiers: Tiers, ranker: Ranker) -> Self {
        let search = tiers.next(graph).map(|costs| OwnedSearch::start(graph, costs, ranker));
        Self { lowest_peak: tiers.highest_score(), tiers, ranker, search, ahead: None, finer: None }
    }

    pub(crate) fn next(&mut self, graph: &Digraph) -> Option<Tree> {
        loop {
            let own = self.ahead.take().or_else(|| self.next_in_tiers(graph));
            let Some(finer) = &mut self.finer else {
                let own = own?;
                if own.peak >= self.lowest_peak || self.tiers.resolves(own.size) {
                    self.lowest_peak = self.lowest_peak.min(own.peak);
                    return Some(own);
                }
                let mut finer = Self::new(graph, self.tiers.under(self.lowest_peak), self.ranker);
                let first = finer.next(graph);
                self.finer = Some(Box::new((finer, first)));
                self.ahead = Some(own);
                continue;
            };
            let (ranking, next) = &mut **finer;
            // Near ties go to the finer ranking, or this one would be searched through all of them.
            let goes_first = |own: &Tree| {
                next.as_ref().is_none_or(|next| own.total > next.total + self.tiers.resolution())
            };
            match own {
                Some(own) if goes_first(&own) && own.peak < self.lowest_peak => {}
                Some(own) if goes_first(&own) => return Some(own),
                own => {
                    self.ahead = own;
                    return std::mem::replace(next, ranking.next(graph));
                }
            }
        }
    }

    fn next_in_tiers(&mut self, graph: &Digraph) -> Option<Tree> {
        loop {
            let search = self.search.as_mut()?;
            let Some(weight) = search.next(graph) else {
                let costs = self.tiers.next(graph);
                self.search = costs.map(|costs| OwnedSearch::start(graph, costs, self.ranker));
                continue;
            };
            let arcs = search.current()?;
            if !self.tiers.is_repeat(&arcs) {
                let scores = || arcs.iter().map(|&arc| self.tiers.score(arc));
                let total = scores().map(Extended::new).sum();
                let size = scores().map(|score| Extended::new(score.abs())).sum();
                let peak = scores().fold(f64::MIN, f64::max);
                return Some(Tree { arcs, weight, total, size, peak });
            }
        }
    }

    pub(crate) fn memory_usage(&self) -> usize {
        self.tiers.memory_usage()
            + self.search.as_ref().map_or(0, OwnedSearch::memory_usage)
            + self.finer.as_ref().map_or(0, |finer| finer.0.memory_usage())
    }
}
