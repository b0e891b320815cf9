//! What a fold sees, and the order in which its accumulators are merged.

use std::ops::Range;

use arbdet_core::engine::arcs::{arborescence, arc_id, sources};
use arbdet_core::{Arborescence, ArcId, Digraph, Extended, Result};
use arbdet_kbest::engine::Kernel;

/// One arborescence during a fold, borrowed from the enumeration.
#[derive(Clone, Debug)]
pub struct Visit<'a> {
    graph: &'a Digraph,
    arcs: Vec<ArcId>,
    pub(crate) weight: Extended,
}

impl<'a> Visit<'a> {
    pub(crate) fn new(graph: &'a Digraph, kernel: &Kernel) -> Self {
        Self { graph, arcs: kernel.skeleton(), weight: Extended::ONE }
    }

    /// Gives the kernel's vertices from `first` on these arcs of the kernel.
    #[inline]
    pub(crate) fn set(&mut self, kernel: &Kernel, first: usize, arcs: impl Iterator<Item = u32>) {
        for (&v, arc) in kernel.vertices[first..].iter().zip(arcs) {
            self.arcs[v as usize] = arc_id(kernel.graph.ids[arc as usize] as usize);
        }
    }

    /// Gives vertices of the digraph these arcs of it.
    pub(crate) fn settle(&mut self, arcs: &[(u32, u32)]) {
        arcs.iter().for_each(|&(v, arc)| self.arcs[v as usize] = arc_id(arc as usize));
    }

    /// Its signed weight.
    pub fn weight(&self) -> Extended {
        self.weight
    }

    /// The arc into each vertex.
    pub fn arcs(&self) -> &[ArcId] {
        &self.arcs
    }

    /// The source of the arc into `vertex`; `None` is the root.
    ///
    /// # Panics
    /// If there is no such vertex.
    #[inline]
    pub fn parent(&self, vertex: usize) -> Option<usize> {
        Some(sources(self.graph)[self.arcs[vertex].index()] as usize)
            .filter(|&v| v < self.arcs.len())
    }

    /// A copy to keep.
    pub fn to_arborescence(&self) -> Arborescence {
        arborescence(self.graph, &self.arcs, self.weight)
    }
}

/// Runs the tasks in parallel and merges their results along a fixed binary tree.
pub(crate) fn reduce<T: Send>(
    tasks: Range<usize>,
    run: &(impl Fn(usize) -> Result<T> + Sync),
    merge: &(impl Fn(T, T) -> T + Sync),
) -> Result<Option<T>> {
    if tasks.len() <= 1 {
        return tasks.map(run).next().transpose();
    }
    let middle = tasks.start + tasks.len() / 2;
    let (left, right) = rayon::join(
        || reduce(tasks.start..middle, run, merge),
        || reduce(middle..tasks.end, run, merge),
    );
    Ok(left?.zip(right?).map(|(left, right)| merge(left, right)))
}
