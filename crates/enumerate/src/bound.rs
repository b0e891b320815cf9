//! Branch and bound over the arborescences within some cost of the cheapest.
//!
//! The bound of a partial choice is the sum of its reduced costs, plus a cycle's dual for each
//! time that it enters the cycle again.

use std::collections::BinaryHeap;

use arbdet_core::engine::{weight_of, weights};
use arbdet_core::{Digraph, Extended};
use arbdet_kbest::engine::{Contraction, Duals, Kernel, Relaxation};
use ordered_float::OrderedFloat;
use pulp::Arch;

use crate::tail::{MAX_ROWS, MAX_VERTICES, SLOTS, Tail};
use crate::walker::Walker;

/// The steps of the slack in which the sizes of subtrees are estimated.
const GRADES: usize = 64;
/// An arc that a vertex can take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    /// One bit for each of the [`Cycles`] that it enters.
    pub(crate) enters: u128,
    pub(crate) weight: Extended,
    pub(crate) cost: i64,
    pub(crate) reduced: i64,
    pub(crate) source: u32,
    pub(crate) arc: u32,
}

/// The duals of the 128 cycles that have the largest.
#[derive(Debug)]
pub(crate) struct Cycles(Vec<i64>);

impl Cycles {
    /// What a choice adds to the bound, after others that entered these cycles.
    #[inline(always)]
    pub(crate) fn price(&self, choice: &Choice, entered: u128) -> i64 {
        choice.reduced + self.duals(choice.enters & entered)
    }

    /// The sum of these cycles' duals.
    #[inline(always)]
    pub(crate) fn duals(&self, mut cycles: u128) -> i64 {
        let mut sum = 0;
        while cycles != 0 {
            sum += self.0[cycles.trailing_zeros() as usize];
            cycles &= cycles - 1;
        }
        sum
    }
}

/// The choices so far, which leave only the tail when a sink sees them.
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

/// A kernel made ready for the search.
#[derive(Debug)]
pub(crate) struct Search {
    pub(crate) kernel: Kernel,
    /// Each vertex's arcs, by rising reduced cost.
    pub(crate) choices: Vec<Vec<Choice>>,
    pub(crate) tail: Tail,
    /// The number of vertices before the tail.
    pub(crate) depth: usize,
    pub(crate) cycles: Cycles,
    pub(crate) start: Head,
    pub(crate) slack: i64,
    pub(crate) arch: Arch,
}

/// Each vertex's choices within the slack, the duals that price them, and an order of the vertices
/// that keeps cycles together.
fn choices(graph: &Digraph, kernel: &Kernel, slack: i64) -> (Vec<Vec<Choice>>, Cycles, Vec<u32>) {
    let (costs, n) = (&kernel.graph, kernel.vertices.len());
    let mut contraction = Contraction::new(costs);
    contraction.solve(costs).expect("a kernel has its cheapest arborescence");
    let duals = Duals::new(&contraction, costs);
    let mut cycles: Vec<usize> =
        (n + 1..duals.dual.len()).filter(|&cycle| duals.dual[cycle] > 0).collect();
    cycles.sort_by_key(|&cycle| std::cmp::Reverse(duals.dual[cycle]));
    cycles.truncate(128);
    let mut bits = vec![0_u128; duals.dual.len()];
    cycles.iter().enumerate().for_each(|(bit, &cycle)| bits[cycle] = 1 << bit);
    let into = |v: usize| {
        let choice = |arc: usize| Choice {
            enters: duals.entered(arc, v).take(256).fold(0, |enters, cycle| enters | bits[cycle]),
            weight: Extended::new(weights(graph)[costs.ids[arc] as usize]),
            cost: costs.arcs[arc].cost,
            reduced: duals.reduced[arc],
            source: costs.arcs[arc].source,
            arc: arc as u32,
        };
        let mut choices: Vec<Choice> =
            costs.span(v).map(choice).filter(|choice| choice.reduced <= slack).collect();
        choices.sort_by_key(|choice| choice.reduced);
        choices
    };
    let cycles = Cycles(cycles.iter().map(|&cycle| duals.dual[cycle]).collect());
    ((0..n).map(into).collect(), cycles, duals.nested_order(n))
}

/// About how many combinations cost at most each step of the slack.
#[derive(Clone, Copy)]
struct Profile([f64; GRADES + 1]);

impl Profile {
    const EMPTY: Self = Self([1.0; GRADES + 1]);

    fn grade(cost: i64, slack: i64) -> usize {
        (cost as f64 / slack.max(1) as f64 * GRADES as f64).round() as usize
    }

    fn with(&self, choices: &[Choice], slack: i64) -> Self {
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

/// The vertices with the most cheap choices, as many as a table holds.
fn choose_tail(choices: &[Vec<Choice>], slack: i64) -> Vec<u32> {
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
        if tail.len() < MAX_VERTICES && more.len() <= SLOTS && larger.0[GRADES] <= MAX_ROWS as f64 {
            tail.push(v as u32);
            (profile, sources) = (larger, more);
        }
    }
    tail
}

impl Search {
    pub(crate) fn new(graph: &Digraph, relaxation: &Relaxation, slack: i64, arch: Arch) -> Self {
        let kernel = relaxation.kernel(slack);
        let (unordered, cycles, mut order) = choices(graph, &kernel, slack);
        let last = choose_tail(&unordered, slack);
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
        let tail = Tail::new(&choices[depth..], depth, &cycles, slack);
        let weight = weight_of(graph, kernel.fixed_arcs());
        let start = Head { tops: tail.slots, entered: 0, weight, cost: -kernel.optimum, bound: 0 };
        Self { kernel: ordered, choices, tail, depth, cycles, start, slack, arch }
    }

    /// Disjoint first choices that cover the search, the largest subtree first.
    pub(crate) fn tasks(&self) -> Vec<Vec<u32>> {
        let deepest = self.depth.min(512);
        let mut profiles = vec![Profile::EMPTY; deepest + 1];
        let mut below = Profile::EMPTY;
        for (level, choices) in self.choices.iter().enumerate().rev() {
            below = below.with(choices, self.slack);
            profiles[level.min(deepest)] = below;
        }
        let large = (profiles[0].0[GRADES] / 512.0).max(65_536.0);
        let mut open = BinaryHeap::from([(OrderedFloat(profiles[0].0[GRADES]), Vec::new())]);
        let mut walker = Walker::new(self);
        for _ in 0..2048 {
            if open.len() > 4096
                || open
                    .peek()
                    .is_none_or(|(size, prefix)| size.0 <= large || prefix.len() == deepest)
            {
                break;
            }
            let (_, prefix): (_, Vec<u32>) = open.pop().expect("one was seen");
            let level = prefix.len();
            walker.follow(&prefix);
            for (choice, k) in self.choices[level].iter().zip(0..) {
                if walker.step(level, choice, self.slack) {
                    let left =
                        Profile::grade(self.slack - walker.heads[level + 1].bound, self.slack);
                    open.push((
                        OrderedFloat(profiles[level + 1].0[left]),
                        [&prefix[..], &[k]].concat(),
                    ));
                }
            }
        }
        open.into_sorted_vec().into_iter().rev().map(|(_, prefix)| prefix).collect()
    }
}
