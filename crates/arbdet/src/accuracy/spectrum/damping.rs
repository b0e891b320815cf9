//! Where Z(β + iτ) cannot be large, told without an elimination.
//!
//! If each vertex chose its arc independently, |Z(β + iτ)|/Z(β) would be a product over the vertices. Trees
//! do not quite choose so, but the product comes back near 1 at the same τ as Z does: where the weights lie
//! on a lattice, or fall into a few levels. A few dozen vertices usually show that it is negligible.

use arbdet_core::engine::arcs::span;
use arbdet_core::{Digraph, Extended};
use faer::c64;

/// A vertex's light arcs are represented by about this many of them.
const SAMPLED: usize = 10;

pub(super) struct Damping {
    /// The share and the ln|weight| of each arc that is followed.
    arcs: Vec<(f64, f64)>,
    /// Each vertex's arcs among those. The freest choice is first.
    vertices: Vec<std::ops::Range<usize>>,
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
            let shares = own.map(|arc| ((raised[arc] / total).to_f64_lossy(), logs[arc]));
            let shares = Vec::from_iter(shares.filter(|&(share, _)| share > 1e-30));
            let is_light = |share: f64| shares.len() > SAMPLED && share * (SAMPLED as f64) < 1.0;
            let light: f64 = shares.iter().map(|own| own.0).filter(|&own| is_light(own)).sum();
            // Systematic sampling: an arc is taken each time that the light ones have added a whole step.
            let (step, mut owed) = (light / SAMPLED as f64, light / SAMPLED as f64 / 2.0);
            for &(share, log) in &shares {
                let taken =
                    if is_light(share) { ((owed + share) / step).floor() * step } else { share };
                owed += share - taken;
                arcs.extend((taken > 0.0).then_some((taken, log)));
            }
            let alike: f64 = shares.iter().map(|own| own.0 * own.0).sum();
            vertices.extend((alike < 1.0 - 1e-9).then_some((alike, first..arcs.len())));
        }
        vertices.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { arcs, vertices: vertices.into_iter().map(|(_, own)| own).collect(), work: 0.0 }
    }

    /// Whether the product at `tau` is under `least`.
    pub(super) fn is_under(&mut self, least: f64, tau: f64) -> bool {
        let mut product = 1.0;
        self.work += 1.0;
        self.vertices.iter().any(|own| {
            let turned = |&(share, log): &(f64, f64)| c64::cis(tau * log) * share;
            product *= self.arcs[own.clone()].iter().map(turned).sum::<c64>().norm_sqr().sqrt();
            self.work += own.len() as f64;
            product < least
        })
    }
}
