//! Ranking by scores, each pair of arborescences to the precision of their own scores.
//!
//! [`Tiers`] keep large negative scores from blurring the arborescences before them. A large
//! positive score does the opposite: the best arborescences have it, and it blurs those that come
//! after. So once one comes that is too small for the scale, a second ranking starts without the
//! large arcs. That *finer* ranking takes over all arborescences of its kind, and the two are merged.

use arbdet_core::{ArcId, Digraph, Extended, Result};

use crate::RankOptions;
use crate::lister::Lister;
use crate::tiers::Tiers;

/// An arborescence with its scores.
#[derive(Clone, Debug)]
struct Tree {
    arcs: Vec<ArcId>,
    weight: Extended,
    /// Its highest score.
    peak: f64,
}

pub(crate) struct Scored {
    tiers: Tiers,
    /// The ranker and its memory.
    options: RankOptions,
    /// That of the current tier; `None` after the last.
    lister: Option<Lister>,
    /// The next from the tiers, if it has been looked at.
    ahead: Option<Tree>,
    /// No arborescence that has been given out has a lower peak.
    lowest_peak: f64,
    /// The ranking of all with a lower peak, and its next.
    finer: Option<Box<(Scored, Option<Tree>)>>,
    /// The arcs of the last that was given out. The next one takes over their memory.
    current: Vec<ArcId>,
}

impl Scored {
    pub(crate) fn new(graph: &Digraph, scores: &[f64], options: &RankOptions) -> Result<Self> {
        let own = RankOptions::new()
            .ranker(options.ranker)
            .memory(options.memory)
            .expecting(options.expected)
            .at_most(options.most)
            .stopped_by(&options.control);
        Self::over(graph, Tiers::new(graph, scores, options)?, own)
    }

    fn over(graph: &Digraph, mut tiers: Tiers, options: RankOptions) -> Result<Self> {
        Ok(Self {
            lister: tiers
                .next(graph, &options.control)?
                .map(|solved| Lister::new(solved, &options)),
            lowest_peak: tiers.highest_score(),
            tiers,
            options,
            ahead: None,
            finer: None,
            current: Vec::new(),
        })
    }

    /// Moves to the next arborescence, and gives its weight.
    pub(crate) fn next(&mut self, graph: &Digraph) -> Result<Option<Extended>> {
        let Some(Tree { arcs, weight, .. }) = self.next_tree(graph)? else { return Ok(None) };
        self.current = arcs;
        Ok(Some(weight))
    }

    /// Its arc into each vertex.
    pub(crate) fn current(&self) -> &[ArcId] {
        &self.current
    }

    fn next_tree(&mut self, graph: &Digraph) -> Result<Option<Tree>> {
        loop {
            let own =
                self.ahead.take().map_or_else(|| self.next_in_tiers(graph), |own| Ok(Some(own)))?;
            let tiers = &self.tiers;
            let sum = |tree: &Tree, change: fn(f64) -> f64| -> Extended {
                tree.arcs.iter().map(|&arc| Extended::new(change(tiers.score(arc)))).sum()
            };
            let Some(finer) = &mut self.finer else {
                let Some(own) = own else { return Ok(None) };
                if own.peak >= self.lowest_peak || tiers.resolves(sum(&own, f64::abs)) {
                    self.lowest_peak = self.lowest_peak.min(own.peak);
                    return Ok(Some(own));
                }
                let mut finer =
                    Self::over(graph, tiers.under(self.lowest_peak), self.options.clone())?;
                let first = finer.next_tree(graph)?;
                self.finer = Some(Box::new((finer, first)));
                self.ahead = Some(own);
                continue;
            };
            let (ranking, next) = &mut **finer;
            // Near ties go to the finer ranking, or this one would be searched through all of them.
            let total = |tree: &Tree| sum(tree, |score| score);
            let goes_first = |own: &Tree| {
                next.as_ref().is_none_or(|next| total(own) > total(next) + tiers.resolution())
            };
            match own {
                Some(own) if goes_first(&own) => {
                    if own.peak >= self.lowest_peak {
                        return Ok(Some(own));
                    }
                }
                own => {
                    self.ahead = own;
                    return Ok(std::mem::replace(next, ranking.next_tree(graph)?));
                }
            }
        }
    }

    fn next_in_tiers(&mut self, graph: &Digraph) -> Result<Option<Tree>> {
        let mut arcs = std::mem::take(&mut self.current);
        loop {
            let Some(lister) = &mut self.lister else { return Ok(None) };
            let Some(weight) = lister.next(graph)? else {
                self.lister = None;
                let solved = self.tiers.next(graph, &self.options.control)?;
                self.lister = solved.map(|solved| Lister::new(solved, &self.options));
                continue;
            };
            lister.cheapest().clone_into(&mut arcs);
            lister.changes(|change| arcs[change.vertex as usize] = change.arc);
            if !self.tiers.is_repeat(&arcs) {
                let higher = |peak: f64, score: f64| if score > peak { score } else { peak };
                let peak = arcs.iter().map(|&arc| self.tiers.score(arc)).fold(f64::MIN, higher);
                return Ok(Some(Tree { arcs, weight, peak }));
            }
            self.options.control.report("ranking", 0, None)?;
        }
    }

    pub(crate) fn memory_usage(&self) -> usize {
        self.tiers.memory_usage()
            + self.lister.as_ref().map_or(0, Lister::memory_usage)
            + self.finer.as_ref().map_or(0, |finer| finer.0.memory_usage())
    }
}
