//! Where Z(β + iτ) cannot be large, told without an elimination.
//!
//! If each vertex chose its arc independently, |Z(β + iτ)|/Z(β) would be a product over the vertices. Trees
//! do not quite choose so, but the product comes back near 1 at the same τ as Z does: where the weights lie
//! on a lattice, or fall into a few levels. A few dozen vertices usually show that it is negligible.

use arbdet_core::engine::arcs::span;
use arbdet_core::{Digraph, Extended};
use faer::c64;

/// Lighter arcs are not followed, and count as if they were always in phase.
const LEAST_SHARE: f64 = 1e-7;

pub(super) struct Damping {
    /// The share and the ln|weight| of each arc that is followed.
    arcs: Vec<(f64, f64)>,
    /// Each vertex's arcs among those, and the share of its others. The freest choice is first.
    vertices: Vec<(std::ops::Range<usize>, f64)>,
    /// The arcs that have been looked at so far.
    pub(super) work: f64,
}

impl Damping {
    /// `raised` has each arc's |weight|^β.
    pub(super) fn new(graph: &Digraph, logs: &[f64], raised: &[Extended]) -> Self {
        let (mut arcs, mut vertices) = (Vec::new(), Vec::new());
        for v in 0..graph.vertex_count() {
            let (first, own) = (arcs.len(), span(graph, v));
            let total = raised[own.clone()].iter().fold(Extended::ZERO, |sum, &x| sum + x);
            let share = |arc: usize| ((raised[arc] / total).to_f64_lossy(), logs[arc]);
            arcs.extend(own.map(share).filter(|&(share, _)| share > LEAST_SHARE));
            let shares = || arcs[first..].iter().map(|&(share, _)| share);
            if arcs.len() > first + 1 {
                let (followed, alike) =
                    (shares().sum::<f64>(), shares().map(|p| p * p).sum::<f64>());
                vertices.push((alike, (first..arcs.len(), 1.0 - followed)));
            }
        }
        vertices.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { arcs, vertices: vertices.into_iter().map(|(_, own)| own).collect(), work: 0.0 }
    }

    /// Whether the product at `tau` is under `least`.
    pub(super) fn is_under(&mut self, least: f64, tau: f64) -> bool {
        let mut product = 1.0;
        self.work += 1.0;
        self.vertices.iter().any(|(own, others)| {
            let turned = |&(share, log): &(f64, f64)| c64::cis(tau * log) * share;
            product *= self.arcs[own.clone()].iter().map(turned).sum::<c64>().norm() + others;
            self.work += own.len() as f64;
            product < least
        })
    }
}
