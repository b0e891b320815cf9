//! Ranking the terms of a minor under their constraint.
//!
//! Each term holds one path to each row. The search is best-first over those paths, which grow
//! from the rows towards the columns, and each finished set of paths becomes an ordinary ranking
//! with their arcs required. No arborescence without the paths is ever formed.

use std::collections::BinaryHeap;

use arbdet_core::engine::arcs::{arborescence, arc_id, weight_of};
use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Arborescence, ArcId, Extended};
use arbdet_kbest::engine::{CostGraph, Relaxation};
use arbdet_kbest::{RankOptions, Ranker, Ranking};

use super::minor::Minor;
use super::paths::{Role, can_be_disjoint, shortest};

/// How many times its rounding error an unfinished candidate's key is lowered by.
const TIE_MARGIN: f64 = 4.0;

/// A set of required arcs: an index into the links, or none.
type Paths = Option<usize>;

/// What waits in the queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Candidate {
    /// Paths that are still to be completed. Its key bounds the weight of any term that has them.
    Unfinished(Paths),
    /// The ranking of the terms with one complete set of paths. Its key is its next weight.
    Stream(usize),
}

/// The terms of a [`Minor`] by falling |weight|, each with its sign in its weight. Their arcs are
/// those of [`Minor::rooted_digraph`].
#[derive(Debug)]
pub struct Forests<'m> {
    minor: &'m Minor<'m>,
    ranker: Ranker,
    queue: BinaryHeap<(Extended, Candidate)>,
    links: Vec<(Paths, ArcId)>,
    /// Each ranking that is under way, with the sign of its paths and its current signed weight.
    streams: Vec<Option<(Ranking<'m>, f64, Extended)>>,
    stream_bytes: usize,
    current: Option<usize>,
}

impl<'m> Forests<'m> {
    /// Starts the ranking.
    pub fn new(minor: &'m Minor<'m>, ranker: Ranker) -> Self {
        let queue = BinaryHeap::from([(Extended::ONE, Candidate::Unfinished(None))]);
        Self {
            minor,
            ranker,
            queue,
            links: Vec::new(),
            streams: Vec::new(),
            stream_bytes: 0,
            current: None,
        }
    }

    /// Moves to the next term, and gives only its signed weight.
    pub fn next_weight(&mut self) -> Option<Extended> {
        if let Some(stream) = self.current.take() {
            self.advance(stream);
        }
        loop {
            match self.queue.pop()?.1 {
                Candidate::Unfinished(paths) => self.finish(paths),
                Candidate::Stream(stream) => {
                    self.current = Some(stream);
                    return self.streams[stream].as_ref().map(|&(_, _, weight)| weight);
                }
            }
        }
    }

    /// The term that was last moved to.
    pub fn current(&mut self) -> Option<Arborescence> {
        let (ranking, _, weight) = self.streams[self.current?].as_mut()?;
        let arcs: Vec<ArcId> = ranking.current()?.arcs().iter().map(|arc| arc.id).collect();
        Some(arborescence(&self.minor.rooted, &arcs, *weight))
    }

    /// The bytes that the ranking needs now.
    pub fn memory_usage(&self) -> usize {
        self.stream_bytes
            + 64 * (self.queue.len() + self.links.len())
            + 2 * size_of_val(&self.streams[..])
    }

    fn advance(&mut self, stream: usize) {
        let Some((ranking, sign, weight)) = &mut self.streams[stream] else { return };
        self.stream_bytes -= ranking.memory_usage();
        let Some(next) = ranking.next_weight() else { return self.streams[stream] = None };
        self.stream_bytes += ranking.memory_usage();
        *weight = next * *sign;
        self.queue.push((next.abs(), Candidate::Stream(stream)));
    }

    fn link(&mut self, paths: Paths, arc: u32) -> Paths {
        self.links.push((paths, arc_id(arc as usize)));
        Some(self.links.len() - 1)
    }

    /// Completes the paths in the best way, and queues each alternative to an arc that it takes.
    fn finish(&mut self, mut paths: Paths) {
        let (minor, n) = (self.minor, self.minor.place.len());
        loop {
            let required = std::iter::successors(paths, |&link| self.links[link].0)
                .map(|link| self.links[link].1);
            let mut parents = vec![None; n];
            required
                .clone()
                .map(|id| minor.rooted.arc(id))
                .for_each(|arc| parents[arc.target] = arc.source);
            let options = RankOptions::new().ranker(self.ranker).require(required);
            let roles = roles(minor, &parents);
            if !roles.contains(&Role::Head) {
                let sign =
                    minor.sign(|v| parents[v], &mut Vec::new()).expect("the paths are disjoint");
                let ranking = Ranking::with_options(&minor.rooted, &options)
                    .expect("the arcs are the digraph's");
                self.stream_bytes += ranking.memory_usage();
                self.streams.push(Some((ranking, sign, Extended::ZERO)));
                return self.advance(self.streams.len() - 1);
            }
            let costs =
                CostGraph::new(&minor.rooted, &options).expect("the arcs are the digraph's");
            match Relaxation::new(costs)
                .and_then(|relaxation| self.extend(paths, &relaxation, roles))
            {
                Some(longer) => paths = longer,
                None => return,
            }
        }
    }

    /// Finishes one path; `None` if the paths cannot all be finished.
    fn extend(
        &mut self,
        mut paths: Paths,
        relaxation: &Relaxation,
        mut roles: Vec<Role>,
    ) -> Option<Paths> {
        let Relaxation { graph, duals, best, .. } = relaxation;
        let heads: Vec<usize> = (0..roles.len()).filter(|&v| roles[v] == Role::Head).collect();
        if heads.len() > 1 && !can_be_disjoint(graph, &roles) {
            return None;
        }
        let reach = shortest(relaxation, &roles);
        let total =
            heads.iter().try_fold(0.0, |total, &head| Some(total + reach[head]?.0 as f64))?;
        let heaviest =
            weight_of(&self.minor.rooted, best.iter().map(|&arc| graph.ids[arc as usize])).abs();
        let mut v = heads[0];
        while roles[v] != Role::Start {
            let (cost, taken) = reach[v]?;
            roles[v] = Role::Taken;
            for arc in graph.span(v).filter(|&arc| arc != taken as usize) {
                let source = graph.arcs[arc].source as usize;
                let Some((before, _)) =
                    reach[source].filter(|_| matches!(roles[source], Role::Open | Role::Start))
                else {
                    continue;
                };
                let loss = (total + (before + duals.reduced_cost(arc) - cost) as f64) / graph.scale;
                // The key is lowered by more than its own rounding, so that among equal weights a
                // finished term goes first. That affects only the order of near ties, and no bound.
                let rounding = TIE_MARGIN
                    * (roles.len() as f64 * (ROUNDOFF + 1.0 / graph.scale) + loss * ROUNDOFF);
                let turning = self.link(paths, graph.ids[arc]);
                self.queue.push((
                    heaviest * Extended::from_ln(-loss - rounding),
                    Candidate::Unfinished(turning),
                ));
            }
            paths = self.link(paths, graph.ids[taken as usize]);
            v = graph.arcs[taken as usize].source as usize;
        }
        Some(paths)
    }
}

fn roles(minor: &Minor<'_>, parents: &[Option<usize>]) -> Vec<Role> {
    let mut roles = vec![Role::Open; parents.len()];
    minor.columns.iter().for_each(|&column| roles[column] = Role::Start);
    for v in minor.rows.iter().flat_map(|&row| std::iter::successors(Some(row), |&v| parents[v])) {
        roles[v] =
            if parents[v].is_none() && minor.place[v].is_none() { Role::Head } else { Role::Taken };
    }
    roles.push(Role::Taken);
    roles
}

impl Iterator for Forests<'_> {
    type Item = Arborescence;

    fn next(&mut self) -> Option<Arborescence> {
        self.next_weight()?;
        self.current()
    }
}
