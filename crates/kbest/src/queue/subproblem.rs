//! Subproblems as links to their parents, and what comes of solving one.

use arbdet_core::engine::arcs::{arc_id, weight_of, weights};
use arbdet_core::{Digraph, Extended};

use super::split::Splits;
use crate::change::Change;
use crate::kernel::{Kernel, Relaxation};

/// The division of a subproblem into the arborescences with an arc and those without it.
#[derive(Debug)]
pub(crate) struct Link<'a> {
    parent: Option<&'a Link<'a>>,
    /// The arc's index in the digraph, which outlasts any kernel.
    arc: u32,
    /// Which side of its own link the divided subproblem is.
    parent_requires: bool,
}

/// One side of a link, or the whole problem. No arborescence is stored: it is solved for again.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Subproblem<'a> {
    pub(crate) link: Option<&'a Link<'a>>,
    pub(crate) requires: bool,
}

impl<'a> Subproblem<'a> {
    pub(crate) fn divide(self, arc: u32) -> Link<'a> {
        Link { parent: self.link, arc, parent_requires: self.requires }
    }

    #[inline]
    pub(crate) fn parent(self) -> Option<Self> {
        self.link.map(|link| Self { link: link.parent, requires: link.parent_requires })
    }

    /// Each arc of the stage's kernel that it constrains, and whether that is required.
    #[inline(always)]
    pub(crate) fn constraints(mut self, stage: &Stage) -> impl Iterator<Item = (u32, bool)> {
        std::iter::from_fn(move || {
            let constraint = (stage.local[self.link?.arc as usize], self.requires);
            self = self.parent()?;
            Some(constraint)
        })
    }

    /// The subproblem whose solving gave this one's best arborescence.
    pub(crate) fn origin(self) -> Self {
        std::iter::successors(Some(self), |at| at.parent())
            .find(|at| !at.requires)
            .unwrap_or_default()
    }
}

/// What is next for a subproblem. Keys are costs above the optimum.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Step {
    /// Its best is listed, and no other lies within the stage's limit.
    #[default]
    Listed,
    /// Not even its best lies within the stage's limit.
    Unlisted,
    /// It has a place in the queue.
    Queued(Splits),
}

impl From<Splits> for Step {
    /// The next step of a subproblem whose best arborescence has been listed.
    #[inline]
    fn from(splits: Splits) -> Self {
        splits.arc().map_or(Self::Listed, |_| Self::Queued(splits))
    }
}

/// What comes of a queued subproblem.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Outcome {
    /// The weight of the arborescence to list, or zero if none is due.
    pub(crate) weight: Extended,
    /// The step for the side without the arc, or for the subproblem itself if it is not divided.
    pub(crate) without: Step,
    /// The step for the side with the arc.
    pub(crate) with: Step,
    /// About the nanoseconds that it took, by a count that is the same on every run.
    pub(crate) work: u64,
}

/// A kernel, with what it takes to move between its arcs and the digraph's.
#[derive(Debug)]
pub(crate) struct Stage {
    pub(crate) kernel: Kernel,
    /// Every arborescence that costs at most this much above the optimum is in the kernel.
    pub(crate) limit: i64,
    /// The kernel's index of each of the digraph's arcs that it has.
    pub(crate) local: Vec<u32>,
    /// The kernel's arc into each of its vertices in the cheapest arborescence.
    cheapest: Vec<u32>,
    weights: Vec<(f64, i64)>,
    fixed_weight: Extended,
}

impl Stage {
    pub(crate) fn new(graph: &Digraph, whole: &Relaxation, kernel: &Kernel, limit: i64) -> Self {
        // The search for splits prunes most if it meets the vertices with a cheap second arc first.
        let mut order: Vec<u32> = (0..kernel.vertices.len() as u32).collect();
        order.sort_by_key(|&v| {
            let arcs = &kernel.graph.arcs[kernel.graph.span(v as usize)];
            arcs[1].cost - arcs[0].cost
        });
        let kernel = kernel.reordered(&order);
        let mut local = vec![0; graph.arc_count()];
        kernel.graph.ids.iter().zip(0..).for_each(|(&id, arc)| local[id as usize] = arc);
        let weights =
            kernel.graph.ids.iter().map(|&id| Extended::new(weights(graph)[id as usize]).parts());
        let cheapest = |&v: &u32| local[whole.graph.ids[whole.best[v as usize] as usize] as usize];
        Self {
            cheapest: kernel.vertices.iter().map(cheapest).collect(),
            local,
            weights: weights.collect(),
            fixed_weight: weight_of(graph, kernel.fixed_arcs()),
            kernel,
            limit,
        }
    }

    /// Gives `visit` each change of the arborescence with these arcs of the kernel.
    #[inline]
    pub(crate) fn changes(&self, arcs: &[u32], mut visit: impl FnMut(Change)) {
        // Most arcs are the same, and a few words are compared at once.
        const AT_ONCE: usize = 16;
        let Kernel { graph, vertices, .. } = &self.kernel;
        for (own, cheapest) in arcs.chunks(AT_ONCE).zip(self.cheapest.chunks(AT_ONCE)) {
            if own.iter().zip(cheapest).fold(0, |bits, (a, b)| bits | (a ^ b)) != 0 {
                for (&arc, _) in own.iter().zip(cheapest).filter(|(a, b)| a != b) {
                    let vertex = vertices[graph.arcs[arc as usize].target as usize];
                    visit(Change { vertex, arc: arc_id(graph.ids[arc as usize] as usize) });
                }
            }
        }
    }

    /// The weight of the arborescence with these arcs of the kernel.
    #[inline(always)]
    pub(crate) fn weight(&self, arcs: impl Iterator<Item = u32>) -> Extended {
        let (mut product, mut exponent, mut total) = (1.0, 0, self.fixed_weight);
        for (count, arc) in arcs.enumerate() {
            let (mantissa, power) = self.weights[arc as usize];
            (product, exponent) = (product * mantissa, exponent + power);
            // Mantissas are under 2, so 512 of them cannot overflow.
            if count % 512 == 511 {
                total *= Extended::new(std::mem::replace(&mut product, 1.0));
            }
        }
        total * Extended::from_parts(product, exponent)
    }
}
