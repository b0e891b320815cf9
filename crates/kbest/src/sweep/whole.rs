//! The decision diagram of all the arborescences, where that is narrow enough to build.

use arbdet_core::Extended;
use arbdet_core::engine::arcs::weight_of;

use super::allowance::Allowance;
use super::scope::{Scope, Shared};
use crate::change::Change;
use crate::turns::Job;

/// One edge of a [`WholeDiagram`].
#[derive(Clone, Copy)]
pub(crate) struct Choice {
    pub(crate) from: u32,
    pub(crate) to: u32,
    /// What it adds to the cost of the cheapest path from `from`.
    pub(crate) excess: i64,
    pub(crate) weight: Extended,
    pub(crate) change: Option<Change>,
}

/// Its nodes are numbered layer by layer, so every path climbs from 0 to [`Self::end`].
pub(crate) struct WholeDiagram {
    /// In the order of `from`, and then of their excess. Each node's first has none.
    pub(crate) choices: Vec<Choice>,
    pub(crate) end: u32,
    /// The factor that every path's weight has beside those of its choices.
    pub(crate) shared: Extended,
}

impl WholeDiagram {
    /// `None` if it would take more than `work`, or more than a table may of `memory`.
    pub(crate) fn new(job: &Job<'_>, work: u64, memory: u64) -> Option<Self> {
        let widest = job.relaxation.widest_slack();
        let kernel = job.relaxation.kernel(widest);
        let shared =
            Shared { changes: Vec::new(), weight: weight_of(job.graph, kernel.fixed_arcs()) };
        let scope = Scope::new((job.graph, job.cheapest), &kernel.graph, &kernel.vertices, shared);
        let mut allowance = Allowance::new(work, job.done.listed, memory, job.done.pace());
        // With no room to lower the slack, it stops at the first layer that is too wide.
        allowance.aim(widest - 1, widest);
        allowance.is_guess = true;
        let (mut choices, mut first) = (Vec::new(), 0);
        for mut layer in scope.layers(&mut allowance).ok()? {
            let next = first + layer.reach.len() as u32;
            layer.edges.sort_by_key(|edge| (edge.from, edge.excess));
            choices.extend(layer.edges.iter().map(|edge| {
                let factor = scope.factors[edge.arc as usize];
                Choice {
                    from: first + edge.from,
                    to: next + edge.to,
                    excess: edge.excess,
                    weight: Extended::from_parts(factor.mantissa, factor.exponent.into()),
                    change: factor.change,
                }
            }));
            first = next;
        }
        Some(Self { choices, end: first, shared: scope.shared.weight })
    }
}
