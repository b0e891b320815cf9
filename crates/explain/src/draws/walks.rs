//! Exact random arborescences, by loop-erased random walks.
//!
//! From each vertex in turn, walk against the arcs, taking each in proportion to its weight, until the tree so far
//! is met. The last arc that was taken at each vertex then joins the walk to the tree, without its loops. That
//! needs no elimination, but takes as long as the walks do to reach the root.
//!
//! Source: Wilson (1996), *Generating random spanning trees more quickly than the cover time*.

use arbdet_core::engine::arcs::{arc_id, sources, span};
use arbdet_core::{ArcId, Digraph, Extended};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{stream, uniform};
use crate::Weights;

/// With fewer vertices, an elimination takes only milliseconds.
const LEAST_VERTICES: usize = 500;
/// Walks are used if each of a few trials takes at most so many steps for a vertex. Every draw starts a walk in
/// each trap, so one that holds walks a thousand times as long passes all the trials with a chance of about 1e-12.
const MOST_STEPS: usize = 30;
const TRIALS: u64 = 4;

pub(super) struct Walks {
    /// For each arc, the share of its target's weight that it and the arcs before it have.
    running: Vec<f64>,
}

impl Walks {
    /// `None` if they would take long. That depends only on the weights.
    pub(super) fn new(weights: &Weights<'_>) -> Option<Self> {
        let (graph, values) = (weights.digraph(), weights.values());
        let n = graph.vertex_count();
        if n < LEAST_VERTICES || weights.is_single_root() {
            return None;
        }
        let mut running = Vec::with_capacity(values.len());
        for own in (0..n).map(|v| &values[span(graph, v)]) {
            let (total, mut sum) =
                (own.iter().fold(Extended::ZERO, |sum, &x| sum + x), Extended::ZERO);
            running.extend(own.iter().map(|&x| {
                sum += x;
                (sum / total).to_f64_lossy()
            }));
        }
        let walks = Self { running };
        (0..TRIALS)
            .all(|trial| walks.within(graph, stream(0, trial), MOST_STEPS * n).is_some())
            .then_some(walks)
    }

    /// The arc into each vertex of one draw.
    pub(super) fn arcs(&self, graph: &Digraph, random: Xoshiro256PlusPlus) -> Vec<ArcId> {
        self.within(graph, random, usize::MAX).expect("so many steps are never taken")
    }

    fn within(
        &self,
        graph: &Digraph,
        mut random: Xoshiro256PlusPlus,
        mut steps: usize,
    ) -> Option<Vec<ArcId>> {
        let n = graph.vertex_count();
        let (mut arcs, mut is_in_tree) = (vec![arc_id(0); n], vec![false; n + 1]);
        is_in_tree[n] = true;
        for start in 0..n {
            let mut v = start;
            while !is_in_tree[v] {
                steps = steps.checked_sub(1)?;
                let (own, aim) = (span(graph, v), uniform(&mut random));
                let arc = own.start + self.running[own].partition_point(|&share| share <= aim);
                arcs[v] = arc_id(arc);
                v = sources(graph)[arc] as usize;
            }
            v = start;
            while !std::mem::replace(&mut is_in_tree[v], true) {
                v = sources(graph)[arcs[v].index()] as usize;
            }
        }
        Some(arcs)
    }
}
