//! What the search asks of either contraction.

use super::split::Splits;
use crate::costs::CostGraph;

/// Edmonds' contraction of one kernel. What it finds must not depend on the constraints' order.
pub(crate) trait Contract {
    /// Drops all constraints and sets these: arcs, and whether each is required or forbidden.
    fn constrain(&mut self, graph: &CostGraph, constraints: impl Iterator<Item = (u32, bool)>);
    /// Forbids one more arc.
    fn forbid(&mut self, graph: &CostGraph, arc: u32);
    /// The cost of the cheapest arborescence, with one more arc required for this solve alone.
    fn solve(&mut self, graph: &CostGraph, required: Option<u32>) -> Option<i64>;
    /// The last solve's best splits that lose at most `slack`, with their losses as keys.
    /// Unless `exact`, the losses are only cheap lower bounds.
    fn split(&mut self, graph: &CostGraph, slack: i64, exact: bool) -> Splits;
    /// A low estimate of the nanoseconds that the last solve took, and the last search for splits.
    fn solve_work(&self) -> u64;
    fn split_work(&self) -> u64;
    /// The last solve's arc into each vertex.
    fn tree(&self) -> impl Iterator<Item = u32>;
}
