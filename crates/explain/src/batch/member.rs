//! One member of a batch, through the general engines. They take scores of any size.

use arbdet_core::engine::arcs::sources;
use arbdet_core::engine::rounding::exact_sum;
use arbdet_core::{ArcId, Control, Digraph, Entries, Error, Result};
use arbdet_eliminate as eliminate;
use arbdet_kbest::engine::{DenseContraction, Rooting, Standing};
use arbdet_kbest::{RankOptions, Ranking};
use arbdet_order::Plan;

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

    /// Its digraph, once the memory that `job` needs for it has been reserved.
    pub(super) fn general(
        &self,
        job: Job,
        single_root: bool,
        control: &Control,
    ) -> Result<General> {
        let (n, is_arc) = (self.length - 1, |&(i, j): &_| self.score(i, j) > f64::NEG_INFINITY);
        let count = self.cells.iter().filter(|&&score| score.into() > f64::NEG_INFINITY).count();
        let count = count.min(n * n);
        let control =
            control.reserving("a member's digraph", job.bytes_per_arc() * count as f64)?;
        let (mut entries, mut scores) = (Entries::new(n + 1), Vec::with_capacity(count));
        entries.reserve(count);
        for (i, j) in self.places().filter(is_arc) {
            control.heed("scoring", scores.len())?;
            entries.push(i.checked_sub(1).unwrap_or(n), j - 1, 1.0)?;
            scores.push(self.score(i, j));
        }
        let graph = entries.into_arcs(Some(n))?;
        // A root alone has one empty tree, under either rule.
        Ok(General { graph, scores, single_root: single_root && n > 0, side: self.side, control })
    }
}

/// What a member's digraph is built for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Job {
    Sum,
    Marginals,
    Ranking,
    Draws,
}

impl Job {
    /// The bytes for each arc that no engine checks for itself: the digraph, the scores and their copies.
    fn bytes_per_arc(self) -> f64 {
        match self {
            Self::Sum => 56.0,
            Self::Marginals | Self::Draws => 80.0,
            Self::Ranking => 132.0,
        }
    }

    /// About all the bytes for a dense member of this length.
    pub(super) fn bytes(self, length: usize) -> f64 {
        let in_engines = match self {
            Self::Sum | Self::Ranking => 16.0,
            Self::Marginals | Self::Draws => 64.0,
        };
        (self.bytes_per_arc() + in_engines) * (length as f64).powi(2)
    }
}

pub(super) struct General {
    graph: Digraph,
    scores: Vec<f64>,
    single_root: bool,
    side: usize,
    /// With what is left of the budget.
    control: Control,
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

    pub(super) fn log_partition(&self) -> Result<f64> {
        let weights = self.weights()?;
        let plan = Plan::new(&self.graph, &self.control)?;
        let total = eliminate::total_with(&plan, &self.graph, weights.values(), &self.control)?;
        Ok(weights.logarithm(weights.settled(total)))
    }

    /// Gives `store` each arc's cell and share, and returns the entropy.
    pub(super) fn marginals(&self, mut store: impl FnMut(usize, f64)) -> Result<f64> {
        let weights = self.weights()?;
        if !weights.has_tree() {
            return Ok(0.0);
        }
        let found = marginals(&weights, Some(Accuracy::Relative), &self.control)?;
        for (arc, share) in self.graph.arcs().zip(found.shares) {
            store(self.parent(arc.id) * self.side + arc.target + 1, share.to_f64_lossy());
        }
        Ok(found.entropy)
    }

    pub(super) fn best(&self, parents: &mut [i64], totals: &mut [f64]) -> Result<()> {
        let options = RankOptions::new()
            .scores(self.scores.iter().copied())
            .single_root_arc(self.single_root)
            .memory(self.control.memory_budget())
            .stopped_by(&self.control);
        let mut ranking = Ranking::with_options(&self.graph, &options)?;
        let mut reserved = 0;
        for (rank, (parents, total)) in parents.chunks_mut(self.side).zip(totals).enumerate() {
            let Some(tree) = ranking.next() else { break };
            reserved = if rank == 0 { ranking.memory_usage() } else { reserved };
            if rank % 256 == 255 {
                self.control.report("ranking", rank as u64, None)?;
                let grown = ranking.memory_usage().saturating_sub(reserved);
                self.control.check_memory("ranking", grown as f64)?;
            }
            self.write_parents(tree.arcs().iter().map(|arc| arc.id), parents);
            *total = tree.score(&self.scores);
        }
        if ranking.was_stopped() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// `None` if there is no tree to draw.
    pub(super) fn sampler(&self) -> Result<Option<Sampler<'_>>> {
        let weights = self.weights()?;
        weights.has_tree().then(|| Sampler::new(weights, &self.control)).transpose()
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
