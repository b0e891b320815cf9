//! Visiting the arborescences above a weight.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use arbdet_core::engine::arcs::weight_of;
use arbdet_core::{Control, Digraph, Error, Extended, Result};
use arbdet_kbest::RankOptions;
use arbdet_kbest::engine::{CostGraph, Relaxation};
use pulp::Arch;

use super::descent::{Descent, NODES_BETWEEN_PAUSES, Sink, bits};
use super::tasks::USUAL_PARTS;
use super::tree::{Head, SearchTree};
use crate::visit::{Visit, reduce};

/// The heavy arborescences of a digraph, found in no order by parallel branch and bound.
///
/// Edmonds' duals bound each branch, so the time is about proportional to the number found, and
/// the memory is under 20 MB beyond the digraph's costs.
#[derive(Clone, Debug)]
pub struct Threshold<'g> {
    pub(crate) graph: &'g Digraph,
    pub(crate) control: Control,
    pub(crate) relaxation: Option<Relaxation>,
    pub(crate) arch: Arch,
}

impl<'g> Threshold<'g> {
    /// Finds the heaviest arborescence of `graph`, and the bounds for the rest.
    pub fn new(graph: &'g Digraph, control: &Control) -> Self {
        let costs =
            CostGraph::new(graph, &RankOptions::new()).expect("the default options are valid");
        Self {
            graph,
            control: control.clone(),
            relaxation: Relaxation::new(costs),
            arch: Arch::new(),
        }
    }

    /// The largest |weight| of any arborescence, or zero if there is none.
    pub fn heaviest(&self) -> Extended {
        self.relaxation.as_ref().map_or(Extended::ZERO, |Relaxation { graph, best, .. }| {
            weight_of(self.graph, best.iter().map(|&arc| graph.ids[arc as usize])).abs()
        })
    }

    /// The cost above the optimum within which every |weight| of at least `weight` lies.
    fn slack_to(&self, relaxation: &Relaxation, weight: Extended) -> i64 {
        if weight.sign() <= 0 {
            return relaxation.widest_slack();
        }
        // Costs are rounded, so the search goes a little further and the weight decides.
        let slack = (self.heaviest() / weight).ln_abs() * relaxation.graph.scale;
        relaxation.widest_slack().min((slack + self.cost_error(relaxation, slack)).floor() as i64)
    }

    /// A bound on |cost − scale·ln(heaviest / weight)| for an arborescence of about this cost (lemma 10).
    pub(super) fn cost_error(&self, relaxation: &Relaxation, cost: f64) -> f64 {
        const LOG_ERROR: f64 = 1e-14;
        let (scale, n) = (relaxation.graph.scale, self.graph.vertex_count() as f64);
        2.0 * n + LOG_ERROR * (cost + relaxation.optimum as f64 + n * scale)
    }

    /// Whether a short trial above `weight` finds arborescences faster than ranking them would,
    /// by a diagram if `is_fast` and otherwise by a queue. It does not where cycles nest deep, and a
    /// wrong choice shows only far below it.
    #[doc(hidden)]
    pub fn beats_ranking(&self, weight: Extended, is_fast: bool) -> bool {
        /// The size of run whose search is tried.
        const TRIED_FOR: u64 = 1 << 19;
        let Some(relaxation) = &self.relaxation else { return true };
        let limit = self.slack_to(relaxation, weight).max(0);
        let search = SearchTree::new(self.graph, relaxation, limit, TRIED_FOR, self.arch);
        // How many it must find, in the nodes that take as long as ranking them.
        let (wanted, nodes) = match is_fast {
            true => (NODES_BETWEEN_PAUSES / 16, NODES_BETWEEN_PAUSES),
            false => (4096, 2 * NODES_BETWEEN_PAUSES + 4096 * 8 * search.choices.len()),
        };
        let mut trial = Trial {
            search: &search,
            limit,
            wanted: wanted as u32,
            pauses: nodes / NODES_BETWEEN_PAUSES,
        };
        Descent::new(&search).run(&[], &mut trial).is_continue() || trial.wanted == 0
    }

    /// Folds every arborescence whose |weight| is at least `weight`, as
    /// [`Enumeration::fold`](crate::Enumeration::fold) folds all.
    ///
    /// # Errors
    /// [`Error::Cancelled`].
    pub fn fold_above<T: Send>(
        &self,
        weight: Extended,
        init: impl Fn() -> T + Sync,
        visit: impl Fn(&mut T, &Visit<'_>) + Sync,
        merge: impl Fn(T, T) -> T + Sync,
    ) -> Result<T> {
        let Some(relaxation) = &self.relaxation else { return Ok(init()) };
        let limit = self.slack_to(relaxation, weight);
        if limit < 0 {
            return Ok(init());
        }
        let search = SearchTree::new(self.graph, relaxation, limit, u64::MAX, self.arch);
        let (tasks, done) = (search.tasks(USUAL_PARTS), AtomicU64::new(0));
        let report = |found| {
            self.control.report("enumerating", done.fetch_add(found, Relaxed) + found, None)
        };
        let run = |task: usize| {
            let mut accumulator = init();
            let tree = Visit::new(self.graph, &search.kernel);
            let visit = |tree: &Visit<'_>| visit(&mut accumulator, tree);
            let mut sink = Visiting {
                search: &search,
                limit,
                least: weight,
                tree,
                visit,
                report: &report,
                found: 0,
            };
            if sink.pause().is_break()
                || Descent::new(&search).run(&tasks[task], &mut sink).is_break()
            {
                return Err(Error::Cancelled);
            }
            report(sink.found).map(|()| accumulator)
        };
        Ok(reduce(0..tasks.len(), &run, &merge)?.unwrap_or_else(init))
    }
}

/// Counts down arborescences and pauses, and stops when either runs out.
struct Trial<'a> {
    search: &'a SearchTree,
    limit: i64,
    wanted: u32,
    pauses: usize,
}

impl Sink for Trial<'_> {
    fn limit(&self) -> i64 {
        self.limit
    }

    fn take(&mut self, head: &Head, _: &[u32], first: usize, rows: u64) -> ControlFlow<(), bool> {
        let found = bits(rows)
            .filter(|bit| head.cost + self.search.tail.rows[first + bit].cost <= self.limit)
            .count();
        self.wanted = self.wanted.saturating_sub(found as u32);
        if self.wanted == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(found > 0) }
    }

    fn pause(&mut self) -> ControlFlow<()> {
        self.pauses -= 1;
        if self.pauses == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

struct Visiting<'a, V, R> {
    search: &'a SearchTree,
    limit: i64,
    least: Extended,
    tree: Visit<'a>,
    visit: V,
    report: &'a R,
    found: u64,
}

impl<V: FnMut(&Visit<'_>), R: Fn(u64) -> Result<()>> Sink for Visiting<'_, V, R> {
    fn limit(&self) -> i64 {
        self.limit
    }

    fn take(
        &mut self,
        head: &Head,
        arcs: &[u32],
        first: usize,
        rows: u64,
    ) -> ControlFlow<(), bool> {
        let SearchTree { kernel, tail, choices, depth, .. } = self.search;
        let before = self.found;
        self.tree.set(kernel, 0, arcs.iter().copied());
        for index in bits(rows).map(|bit| first + bit) {
            let chosen = choices[*depth..]
                .iter()
                .zip(tail.choices[index])
                .map(|(choices, k)| &choices[k as usize]);
            self.tree.weight =
                chosen.clone().fold(head.weight, |weight, choice| weight * choice.weight);
            if self.tree.weight.abs() >= self.least {
                self.tree.set(kernel, *depth, chosen.map(|choice| choice.arc));
                (self.visit)(&self.tree);
                self.found += 1;
            }
        }
        ControlFlow::Continue(self.found > before)
    }

    fn pause(&mut self) -> ControlFlow<()> {
        match (self.report)(std::mem::take(&mut self.found)) {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Goal;

    #[test]
    fn every_instruction_set_finds_the_same_arborescences() {
        let graph =
            arbdet_oracle::Random::new(1).band(22, 22, |random| random.sign() * random.unit());
        let heavy = Threshold::new(&graph, &Control::new());
        for arch in arbdet_core::engine::vector::instruction_sets() {
            let other = Threshold { arch, ..heavy.clone() };
            assert_eq!(other.sum(Goal::count(200_000)), heavy.sum(Goal::count(200_000)));
        }
    }
}
