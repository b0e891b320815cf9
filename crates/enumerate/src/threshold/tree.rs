//! Branch and bound over the arborescences within some cost of the cheapest.
//!
//! The bound of a partial choice is the sum of its reduced costs, plus a cycle's dual for each
//! time that it enters the cycle again.

use arbdet_core::engine::arcs::{weight_of, weights};
use arbdet_core::{Digraph, Extended};
use arbdet_kbest::engine::{Contraction, Duals, Kernel, Reentries, Relaxation};
use ordered_float::OrderedFloat;
use pulp::Arch;

use super::choice::Choice;
use super::drafts::MAX_VERTICES;
use super::tail::{MAX_ROWS, SLOTS, Tail};

/// To estimate the sizes of subtrees, the slack is divided into this many equal *grades*.
pub(super) const GRADES: usize = 64;
/// A row of the tail takes as long to make as some dozens of arborescences take to find.
const FOUND_FOR_A_ROW: u64 = 64;
const LEAST_ROWS: u64 = 1024;

/// The total of the choices so far. When a sink is given one, only the tail is still to choose.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Head {
    /// The root or the vertex with no arc yet that each of the tail's slots hangs below.
    pub(crate) tops: [u32; SLOTS],
    pub(crate) entered: u128,
    pub(crate) weight: Extended,
    /// The cost so far, less the optimum.
    pub(crate) cost: i64,
    pub(crate) bound: i64,
}

/// A kernel with its vertices in the order of the search, and the table for its tail.
#[derive(Debug)]
pub(crate) struct SearchTree {
    pub(crate) kernel: Kernel,
    /// Each vertex's arcs, by rising reduced cost.
    pub(crate) choices: Vec<Vec<Choice>>,
    pub(crate) tail: Tail,
    /// The number of vertices before the tail.
    pub(crate) depth: usize,
    pub(crate) cycles: Reentries,
    pub(crate) start: Head,
    pub(crate) slack: i64,
    pub(crate) arch: Arch,
}

/// Each vertex's choices within the slack, the duals that price them, and an order of the vertices
/// that keeps cycles together.
fn choices(
    graph: &Digraph,
    kernel: &Kernel,
    slack: i64,
) -> (Vec<Vec<Choice>>, Reentries, Vec<u32>) {
    let (costs, n) = (&kernel.graph, kernel.vertices.len());
    let mut contraction = Contraction::new(costs);
    contraction.solve(costs).expect("a kernel has its cheapest arborescence");
    let duals = Duals::new(&contraction, costs);
    let cycles = duals.reentries();
    let into = |v: usize| {
        let choice = |arc: usize| Choice {
            enters: cycles.entered(&duals, arc, v),
            weight: Extended::new(weights(graph)[costs.ids[arc] as usize]),
            cost: costs.arcs[arc].cost,
            reduced: duals.reduced_cost(arc),
            source: costs.arcs[arc].source,
            arc: arc as u32,
        };
        let mut choices: Vec<Choice> =
            costs.span(v).map(choice).filter(|choice| choice.reduced <= slack).collect();
        choices.sort_by_key(|choice| choice.reduced);
        choices
    };
    ((0..n).map(into).collect(), cycles, duals.nested_order())
}

/// For each grade, about how many combinations of choices cost no more than it.
#[derive(Clone, Copy)]
pub(super) struct Profile(pub(super) [f64; GRADES + 1]);

impl Profile {
    pub(super) const EMPTY: Self = Self([1.0; GRADES + 1]);

    pub(super) fn grade(cost: i64, slack: i64) -> usize {
        (cost as f64 / slack.max(1) as f64 * GRADES as f64).round() as usize
    }

    /// The profile with one more vertex, which has these choices.
    pub(super) fn with(&self, choices: &[Choice], slack: i64) -> Self {
        let mut counts = [0.0; GRADES + 1];
        for grade in choices.iter().map(|choice| Self::grade(choice.reduced, slack)) {
            counts[grade..]
                .iter_mut()
                .zip(self.0)
                .for_each(|(count, more)| *count = (*count + more).min(1e300));
        }
        Self(counts)
    }
}

/// The vertices with the most cheap choices, as many as a table of `rows` holds.
fn choose_tail(choices: &[Vec<Choice>], slack: i64, rows: u64) -> Vec<u32> {
    let richness = |v: usize| -> f64 {
        choices[v]
            .iter()
            .map(|choice| (1.0 - choice.reduced as f64 / slack.max(1) as f64).powi(6))
            .sum()
    };
    let mut richest: Vec<usize> = (0..choices.len()).filter(|&v| choices[v].len() <= 256).collect();
    richest.sort_by_cached_key(|&v| std::cmp::Reverse(OrderedFloat(richness(v))));
    let (mut tail, mut profile, mut sources) =
        (Vec::new(), Profile::EMPTY, vec![choices.len() as u32]);
    for &v in richest.iter().take(4 * MAX_VERTICES) {
        let larger = profile.with(&choices[v], slack);
        let mut more: Vec<u32> =
            choices[v].iter().map(|choice| choice.source).chain(sources.clone()).collect();
        more.sort_unstable();
        more.dedup();
        if tail.len() < MAX_VERTICES && more.len() <= SLOTS && larger.0[GRADES] <= rows as f64 {
            tail.push(v as u32);
            (profile, sources) = (larger, more);
        }
    }
    tail
}

impl SearchTree {
    /// `expected` is about how many arborescences lie within the slack, or `u64::MAX`.
    pub(crate) fn new(
        graph: &Digraph,
        relaxation: &Relaxation,
        slack: i64,
        expected: u64,
        arch: Arch,
    ) -> Self {
        let rows = (expected / FOUND_FOR_A_ROW).clamp(LEAST_ROWS, MAX_ROWS as u64);
        let kernel = relaxation.kernel(slack);
        let (unordered, cycles, mut order) = choices(graph, &kernel, slack);
        let last = choose_tail(&unordered, slack, rows);
        order.retain(|v| !last.contains(v));
        let depth = order.len();
        order.extend(last);
        let ordered = kernel.reordered(&order);
        let moved = |(new, &old): (usize, &u32)| {
            let shift = (ordered.graph.span(new).start as u32)
                .wrapping_sub(kernel.graph.span(old as usize).start as u32);
            let renumber = |choice: &Choice| {
                let arc = choice.arc.wrapping_add(shift);
                Choice { arc, source: ordered.graph.arcs[arc as usize].source, ..*choice }
            };
            unordered[old as usize].iter().map(renumber).collect()
        };
        let choices: Vec<Vec<Choice>> = order.iter().enumerate().map(moved).collect();
        let tail = Tail::new(&choices[depth..], depth, &cycles, slack, rows);
        let weight = weight_of(graph, kernel.fixed_arcs());
        let start = Head { tops: tail.slots, entered: 0, weight, cost: -kernel.optimum, bound: 0 };
        Self { kernel: ordered, choices, tail, depth, cycles, start, slack, arch }
    }
}
