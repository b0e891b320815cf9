//! Constraints on the edges of an undirected graph.
//!
//! A required edge may be used in either direction, so no constraint on arcs can stand for it. It is contracted:
//! the required edges join the vertices into *clusters*, and the digraph of the clusters is ranked. Each of its
//! arborescences enters a cluster at one vertex, and the cluster's edges are directed away from there.

use std::task::Poll;

use arbdet_core::engine::arcs::arc_id;
use arbdet_core::{Arc, ArcId, Digraph, Error, Extended, Result};
use rustc_hash::FxHashMap;

use crate::costs::allowed;
use crate::tiers::check_scores;
use crate::{RankOptions, Ranking};

/// What constraints on edges come to.
pub(crate) enum Constrained {
    /// They contradict each other.
    Impossible,
    /// They are these constraints on arcs.
    Arcs(RankOptions),
    Contracted(Box<Contracted>),
}

self_cell::self_cell!(
    struct OfClusters {
        owner: Digraph,
        #[covariant]
        dependent: Ranking,
    }
);

/// A ranking of the digraph of clusters.
pub(crate) struct Contracted {
    clusters: OfClusters,
    /// The original of each of its arcs.
    originals: Vec<Arc>,
    /// The arcs of the required edges that leave each vertex.
    leaving: Vec<Vec<Arc>>,
    /// The product of the required edges' weights.
    factor: Extended,
    tree: Vec<ArcId>,
}

/// Sorts out the edges that `options` requires or forbids.
pub(crate) fn constrain(graph: &Digraph, options: &RankOptions) -> Result<Constrained> {
    let mut plain = options.clone();
    let required = std::mem::take(&mut plain.required_edges);
    let forbidden = std::mem::take(&mut plain.forbidden_edges);
    if !graph.is_undirected() {
        return Err(Error::Invalid("only an undirected graph has edges; name arcs instead".into()));
    }
    let count = graph.position_count();
    if let Some(edge) = required.iter().chain(&forbidden).find(|&&edge| edge >= count) {
        return Err(Error::Invalid(format!("edge {edge} is not among this graph's {count}")));
    }
    let mut arcs_of: FxHashMap<usize, Vec<Arc>> =
        required.iter().chain(&forbidden).map(|&edge| (edge, Vec::new())).collect();
    for arc in graph.arcs() {
        if let Some(own) = graph.position(arc.id).and_then(|edge| arcs_of.get_mut(&edge)) {
            own.push(arc);
        }
    }
    plain.forbidden.extend(forbidden.iter().flat_map(|edge| &arcs_of[edge]).map(|arc| arc.id));
    let is_allowed = allowed(graph, &plain)?;
    let mut leaving = vec![Vec::new(); graph.vertex_count()];
    let mut factor = None;
    for mut arcs in required.iter().filter_map(|edge| arcs_of.remove(edge)) {
        // One of its arcs may be required already.
        let is_fixed = arcs.iter().any(|arc| options.required.contains(&arc.id));
        arcs.retain(|arc| is_allowed[arc.id.index()]);
        match arcs[..] {
            [] => return Ok(Constrained::Impossible),
            _ if is_fixed => {}
            [only] => plain.required.push(only.id),
            [there, back, ..] => {
                leaving[back.target].push(there);
                leaving[there.target].push(back);
                *factor.get_or_insert(Extended::ONE) *= Extended::new(there.weight);
            }
        }
    }
    match factor {
        Some(factor) => Contracted::of(graph, plain, leaving, factor),
        None => Ok(Constrained::Arcs(plain)),
    }
}

/// Gives `visit` the required arcs that lead away from `start`, until it says false. On a cycle it must.
fn spread(leaving: &[Vec<Arc>], start: usize, mut visit: impl FnMut(&Arc) -> bool) -> bool {
    let mut waiting: Vec<&Arc> = leaving[start].iter().collect();
    while let Some(arc) = waiting.pop() {
        if !visit(arc) {
            return false;
        }
        waiting.extend(leaving[arc.target].iter().filter(|next| Some(next.target) != arc.source));
    }
    true
}

/// Each vertex's cluster and their number, or `None` if the required edges close a cycle.
fn clusters(leaving: &[Vec<Arc>]) -> Option<(Vec<usize>, usize)> {
    const UNSEEN: usize = usize::MAX;
    let (mut cluster, mut count) = (vec![UNSEEN; leaving.len()], 0);
    for start in 0..leaving.len() {
        if cluster[start] == UNSEEN {
            cluster[start] = count;
            let is_new = |arc: &Arc| std::mem::replace(&mut cluster[arc.target], count) == UNSEEN;
            spread(leaving, start, is_new).then_some(())?;
            count += 1;
        }
    }
    Some((cluster, count))
}

impl Contracted {
    fn of(
        graph: &Digraph,
        mut options: RankOptions,
        leaving: Vec<Vec<Arc>>,
        factor: Extended,
    ) -> Result<Constrained> {
        let Some((cluster, count)) = clusters(&leaving) else { return Ok(Constrained::Impossible) };
        let is_allowed = allowed(graph, &options)?;
        let ends = |arc: &Arc| (arc.source.map(|u| cluster[u]), cluster[arc.target]);
        let is_between = |arc: &Arc| is_allowed[arc.id.index()] && ends(arc).0 != Some(ends(arc).1);
        let between = Vec::from_iter(graph.arcs().filter(is_between));
        let list = between.iter().map(|arc| (ends(arc).0, ends(arc).1, arc.weight));
        let contracted = Digraph::from_arcs(count, list)?;
        let original = |arc: Arc| between[contracted.position(arc.id).expect("all were listed")];
        let originals = Vec::from_iter(contracted.arcs().map(original));
        let ids: FxHashMap<ArcId, ArcId> =
            originals.iter().zip(contracted.arcs()).map(|(old, new)| (old.id, new.id)).collect();
        let Some(required) = options.required.iter().map(|id| ids.get(id).copied()).collect()
        else {
            return Ok(Constrained::Impossible);
        };
        (options.required, options.forbidden) = (required, Vec::new());
        if let Some(scores) = &mut options.scores {
            check_scores(graph, scores)?;
            *scores = originals.iter().map(|arc| scores[arc.id.index()]).collect();
        }
        let clusters = OfClusters::try_new(contracted, |own| Ranking::with_options(own, &options))?;
        let tree = vec![arc_id(0); leaving.len()];
        Ok(Constrained::Contracted(Box::new(Self { clusters, originals, leaving, factor, tree })))
    }

    pub(crate) fn ranking(&self) -> &Ranking<'_> {
        self.clusters.borrow_dependent()
    }

    pub(crate) fn poll_weight(&mut self) -> Poll<Option<Extended>> {
        let polled = self.clusters.with_dependent_mut(|_, ranking| ranking.poll_weight());
        polled.map(|weight| Some(weight? * self.factor))
    }

    /// The arc into each vertex of the whole graph, in the tree that was last moved to.
    pub(crate) fn current(&mut self) -> Option<&[ArcId]> {
        let Self { clusters, originals, leaving, tree, .. } = self;
        clusters.with_dependent_mut(|_, ranking| {
            for entering in
                ranking.current_ref()?.arcs().iter().map(|arc| originals[arc.id.index()])
            {
                tree[entering.target] = entering.id;
                spread(leaving, entering.target, |arc| {
                    tree[arc.target] = arc.id;
                    true
                });
            }
            Some(())
        })?;
        Some(&self.tree)
    }

    pub(crate) fn memory_usage(&self) -> usize {
        self.ranking().memory_usage()
            + self.clusters.borrow_owner().memory_usage()
            + size_of_val(&self.originals[..])
    }
}
