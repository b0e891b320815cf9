//! Ranking by scores, each pair of arborescences to the precision of their own scores.
//!
//! [`Tiers`] keep large negative scores from blurring the arborescences before them. A large
//! positive score does the opposite: the best arborescences have it, and it blurs those that come
//! after. So once one comes that is too small for the scale, a second ranking starts without the
//! large arcs. That *finer* ranking takes over all arborescences of its kind, and the two are merged.

use arbdet_core::{ArcId, Digraph, Extended, Result};

use crate::RankOptions;
use crate::change::Change;
use crate::lister::Lister;
use crate::tiers::Tiers;

/// An arborescence with its scores.
#[derive(Clone, Debug)]
struct Tree {
    /// Empty if it is [known by its changes](Scored::changes).
    arcs: Vec<ArcId>,
    weight: Extended,
    /// Its highest score; for one that is known by its changes, a score that this reaches.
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
    /// How many arcs of the first tier's cheapest arborescence reach the lowest peak, once that is counted.
    at_the_peak: Option<usize>,
    is_past_first_tier: bool,
    changes: Vec<Change>,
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
            at_the_peak: None,
            is_past_first_tier: false,
            changes: Vec::new(),
        })
    }

    /// Moves to the next arborescence, and gives its weight.
    pub(crate) fn next(&mut self, graph: &Digraph) -> Result<Option<Extended>> {
        let Some(Tree { arcs, weight, .. }) = self.next_tree(graph, true)? else { return Ok(None) };
        self.current = arcs;
        Ok(Some(weight))
    }

    /// How the last arborescence that was given out differs from the first tier's [cheapest](Self::cheapest). Most
    /// are known only so, and take no time for each vertex.
    pub(crate) fn changes(&self) -> Option<&[Change]> {
        self.current.is_empty().then_some(&self.changes)
    }

    /// Its arc into each vertex, if it is not known by its changes.
    pub(crate) fn current(&self) -> &[ArcId] {
        &self.current
    }

    /// The cheapest arborescence of the current tier.
    pub(crate) fn cheapest(&self) -> &[ArcId] {
        self.lister.as_ref().map_or(&self.current, Lister::cheapest)
    }

    fn next_tree(&mut self, graph: &Digraph, changes_serve: bool) -> Result<Option<Tree>> {
        loop {
            let changes_serve = changes_serve && self.finer.is_none();
            let own = match self.ahead.take() {
                None => self.next_in_tiers(graph, changes_serve)?,
                ahead => ahead,
            };
            let tiers = &self.tiers;
            let sum = |tree: &Tree, change: fn(f64) -> f64| -> Extended {
                tree.arcs.iter().map(|&arc| Extended::new(change(tiers.score(arc)))).sum()
            };
            let Some(finer) = &mut self.finer else {
                let Some(own) = own else { return Ok(None) };
                if own.peak >= self.lowest_peak || tiers.resolves(sum(&own, f64::abs)) {
                    if own.peak < self.lowest_peak {
                        (self.lowest_peak, self.at_the_peak) = (own.peak, None);
                    }
                    return Ok(Some(own));
                }
                let mut finer =
                    Self::over(graph, tiers.under(self.lowest_peak), self.options.clone())?;
                let first = finer.next_tree(graph, false)?;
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
                    return Ok(std::mem::replace(next, ranking.next_tree(graph, false)?));
                }
            }
        }
    }

    fn next_in_tiers(&mut self, graph: &Digraph, changes_serve: bool) -> Result<Option<Tree>> {
        let mut arcs = std::mem::take(&mut self.current);
        loop {
            let Some(lister) = &mut self.lister else { return Ok(None) };
            let Some(weight) = lister.next(graph)? else {
                (self.lister, self.is_past_first_tier) = (None, true);
                let solved = self.tiers.next(graph, &self.options.control)?;
                self.lister = solved.map(|solved| Lister::new(solved, &self.options));
                continue;
            };
            self.changes.clear();
            lister.changes(|change| self.changes.push(change));
            let cheapest = lister.cheapest();
            // A later tier has another cheapest arborescence, and may repeat the trees of this one.
            if changes_serve && !self.is_past_first_tier {
                let is_high = |arc: ArcId| self.tiers.score(arc) >= self.lowest_peak;
                let count = || cheapest.iter().filter(|&&arc| is_high(arc)).count();
                let lost = self.changes.iter().filter(|own| is_high(cheapest[own.vertex as usize]));
                if lost.count() < *self.at_the_peak.get_or_insert_with(count) {
                    arcs.clear();
                    return Ok(Some(Tree { arcs, weight, peak: self.lowest_peak }));
                }
            }
            cheapest.clone_into(&mut arcs);
            self.changes.iter().for_each(|change| arcs[change.vertex as usize] = change.arc);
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

#[test]
fn trees_that_are_known_by_their_changes_are_those_that_are_spelt_out() {
    let mut by_changes = 0;
    for seed in 0..300_u64 {
        let (n, mut state) = (2 + seed as usize % 5, seed << 20);
        let mut draw = |bound: u64| {
            state += 1;
            arbdet_core::engine::split_mix(state) % bound
        };
        let ends = (0..n).flat_map(|v| (0..n).map(move |u| ((u != v).then_some(u), v, 1.0)));
        let graph = Digraph::from_arcs(n, ends).unwrap();
        let score = |_| [1.0, 1.0, 1.0, 1e12, -1e12][draw(3 + seed % 3) as usize] * draw(50) as f64;
        let scores = Vec::from_iter((0..graph.arc_count()).map(score));
        let start = || Scored::new(&graph, &scores, &RankOptions::new()).unwrap();
        let (mut fast, mut plain) = (start(), start());
        for _ in 0..200 {
            let Some(expected) = plain.next_tree(&graph, false).unwrap() else { break };
            assert_eq!(fast.next(&graph).unwrap(), Some(expected.weight));
            let mut arcs = fast.current().to_vec();
            if let Some(changes) = fast.changes() {
                (arcs, by_changes) = (fast.cheapest().to_vec(), by_changes + 1);
                changes.iter().for_each(|change| arcs[change.vertex as usize] = change.arc);
            }
            assert_eq!(arcs, expected.arcs, "seed {seed}");
        }
    }
    assert!(by_changes > 5000, "{by_changes}");
}
