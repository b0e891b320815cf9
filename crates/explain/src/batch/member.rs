//! One member of a batch, through the general engines. They take scores of any size.

use arbdet_core::engine::arcs::sources;
use arbdet_core::engine::rounding::exact_sum;
use arbdet_core::{ArcId, Control, Digraph, Result};
use arbdet_eliminate::Plan;
use arbdet_kbest::engine::{DenseContraction, Rooting, Standing};
use arbdet_kbest::{RankOptions, Ranking};

use crate::{Accuracy, Sampler, Weights, marginals};

/// The scores of one member: the corner of `length` rows and columns in a square of side `side`.
#[derive(Clone, Copy)]
pub(super) struct Member<'a, T> {
    pub(super) cells: &'a [T],
    pub(super) side: usize,
    pub(super) length: usize,
}

impl<T: Copy + Into<f64>> Member<'_, T> {
    /// The score of the arc i → j. Vertex 0 is the root.
    #[inline(always)]
    pub(super) fn score(&self, i: usize, j: usize) -> f64 {
        self.cells[i * self.side + j].into()
    }

    /// The `(i, j)` that can be arcs, in a digraph's order: by target, and the root last.
    pub(super) fn places(&self) -> impl Iterator<Item = (usize, usize)> + use<T> {
        let length = self.length;
        (1..length)
            .flat_map(move |j| (1..length).filter(move |&i| i != j).chain([0]).map(move |i| (i, j)))
    }

    /// Writes the parents in the best tree, and returns its total. `None` leaves it to a ranking.
    pub(super) fn best(
        &self,
        single_root: bool,
        dense: &mut DenseContraction,
        parents: &mut [i64],
    ) -> Option<f64> {
        let rooting = if single_root { Rooting::Single(0) } else { Rooting::Under(0) };
        if dense.solve(self.length, rooting, |i, j| self.score(i, j)) == Standing::Unknown {
            return None;
        }
        let arcs = dense.parents().enumerate().filter_map(|(j, parent)| Some((parent?, j)));
        arcs.clone().for_each(|(i, j)| parents[j] = i as i64);
        Some(exact_sum(arcs.map(|(i, j)| self.score(i, j))))
    }

    pub(super) fn general(&self, single_root: bool) -> Result<General> {
        let arcs = || self.places().filter(|&(i, j)| self.score(i, j) > f64::NEG_INFINITY);
        let graph = Digraph::from_arcs(
            self.length - 1,
            arcs().map(|(i, j)| (i.checked_sub(1), j - 1, 1.0)),
        )?;
        let scores = arcs().map(|(i, j)| self.score(i, j)).collect();
        // A root alone has one empty tree, under either rule.
        Ok(General { graph, scores, single_root: single_root && self.length > 1, side: self.side })
    }
}

pub(super) struct General {
    graph: Digraph,
    scores: Vec<f64>,
    single_root: bool,
    side: usize,
}

impl General {
    fn weights(&self) -> Result<Weights<'_>> {
        Weights::new(&self.graph, Some(&self.scores), self.single_root)
    }

    /// The source of an arc as the batch numbers it.
    fn parent(&self, arc: ArcId) -> usize {
        (sources(&self.graph)[arc.index()] as usize + 1) % (self.graph.vertex_count() + 1)
    }

    fn write_parents(&self, arcs: impl Iterator<Item = ArcId>, parents: &mut [i64]) {
        parents[1..]
            .iter_mut()
            .zip(arcs)
            .for_each(|(parent, arc)| *parent = self.parent(arc) as i64);
    }

    pub(super) fn log_partition(&self, control: &Control) -> Result<f64> {
        let weights = self.weights()?;
        let total = Plan::new(&self.graph)?.total_with(weights.values(), control)?;
        Ok(weights.logarithm(weights.settled(total)))
    }

    /// Writes the shares into cells that are zero, and returns the entropy.
    pub(super) fn marginals(&self, shares: &mut [f64], control: &Control) -> Result<f64> {
        let weights = self.weights()?;
        if !weights.has_tree() {
            return Ok(0.0);
        }
        let found = marginals(&weights, Some(Accuracy::Relative), control)?;
        for (arc, share) in self.graph.arcs().zip(found.shares) {
            shares[self.parent(arc.id) * self.side + arc.target + 1] = share.to_f64_lossy();
        }
        Ok(found.entropy)
    }

    pub(super) fn best(
        &self,
        parents: &mut [i64],
        totals: &mut [f64],
        control: &Control,
    ) -> Result<()> {
        let options = RankOptions::new()
            .scores(self.scores.iter().copied())
            .single_root_arc(self.single_root);
        let mut ranking = Ranking::with_options(&self.graph, &options)?;
        for (rank, (parents, total)) in parents.chunks_mut(self.side).zip(totals).enumerate() {
            let Some(tree) = ranking.next() else { break };
            if rank % 1024 == 1023 {
                control.report("ranking", rank as u64, None)?;
                control.check_memory("ranking", ranking.memory_usage() as f64)?;
            }
            self.write_parents(tree.arcs().iter().map(|arc| arc.id), parents);
            *total = tree.score(&self.scores);
        }
        Ok(())
    }

    /// `None` if there is no tree to draw.
    pub(super) fn sampler(&self, control: &Control) -> Result<Option<Sampler<'_>>> {
        let weights = self.weights()?;
        weights.has_tree().then(|| Sampler::new(weights, control)).transpose()
    }

    pub(super) fn write_draw(
        &self,
        sampler: &Sampler<'_>,
        seed: u64,
        index: u64,
        parents: &mut [i64],
    ) {
        self.write_parents(sampler.arcs(seed, index).into_iter(), parents);
    }
}
