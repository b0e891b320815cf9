//! One thread's descent through a search above a threshold.
//!
//! Where the bound lets the descent run long without a find, an exact solve tells how far back it
//! must go, so the time between finds stays polynomial.

use std::ops::ControlFlow;

use arbdet_core::engine::vector::vectorized;
use arbdet_kbest::engine::{Contraction, Kernel};

use super::choice::Choice;
use super::tail::{SLOTS, VERTEX};
use super::tree::{Head, SearchTree};

/// How often [`Sink::pause`] is called, and how many rows of the tail count as one node.
pub(crate) const NODES_BETWEEN_PAUSES: usize = 1 << 18;
const ROWS_TO_A_NODE: usize = 8;

/// What is done with the arborescences that are found.
pub(crate) trait Sink {
    /// The most that a wanted one costs above the optimum. It may fall, and never rises.
    fn limit(&self) -> i64;
    /// Takes `head`, whose arcs are `arcs`, with the tail's rows `first + b` for each bit b of
    /// `rows`. Some may be over the limit. Returns true only if one was not.
    fn take(&mut self, head: &Head, arcs: &[u32], first: usize, rows: u64)
    -> ControlFlow<(), bool>;
    /// Called now and then.
    fn pause(&mut self) -> ControlFlow<()>;
}

/// One thread's place in a [`SearchTree`].
pub(crate) struct Descent<'s> {
    search: &'s SearchTree,
    /// The state before each level.
    pub(crate) heads: Vec<Head>,
    /// For each level: the kernel's arc, the next choice to try, and the first ancestor that had
    /// no arc when it got its own.
    arcs: Vec<u32>,
    cursors: Vec<usize>,
    links: Vec<u32>,
    contraction: Option<Contraction>,
    work: usize,
}

impl<'s> Descent<'s> {
    pub(crate) fn new(search: &'s SearchTree) -> Self {
        let depth = search.depth;
        let (heads, cursors) = (vec![search.start; depth + 1], vec![0; depth + 1]);
        Self {
            search,
            heads,
            arcs: vec![0; depth],
            cursors,
            links: vec![0; depth],
            contraction: None,
            work: 0,
        }
    }

    pub(crate) fn follow(&mut self, prefix: &[u32]) {
        for (level, &k) in prefix.iter().enumerate() {
            self.step(level, &self.search.choices[level][k as usize], self.search.slack);
        }
    }

    /// Gives the vertex of `level` a choice, unless that closes a cycle or passes the limit.
    #[inline(always)]
    pub(crate) fn step(&mut self, level: usize, choice: &Choice, limit: i64) -> bool {
        let mut top = choice.source;
        while (top as usize) < level {
            top = self.links[top as usize];
        }
        let [head, next] = &mut self.heads[level..level + 2] else {
            unreachable!("two were taken")
        };
        let bound = head.bound + choice.price(&self.search.cycles, head.entered);
        if top as usize == level || bound > limit {
            return false;
        }
        for slot in 0..SLOTS {
            next.tops[slot] = if head.tops[slot] == level as u32 { top } else { head.tops[slot] };
        }
        (next.entered, next.weight) = (head.entered | choice.enters, head.weight * choice.weight);
        (next.cost, next.bound) = (head.cost + choice.cost, bound);
        (self.arcs[level], self.links[level]) = (choice.arc, top);
        true
    }

    /// Searches below `prefix`.
    pub(crate) fn run(&mut self, prefix: &[u32], sink: &mut impl Sink) -> ControlFlow<()> {
        self.follow(prefix);
        vectorized(
            self.search.arch,
            #[inline(always)]
            || self.descend(prefix.len(), sink),
        )
    }

    #[inline(always)]
    fn descend(&mut self, first: usize, sink: &mut impl Sink) -> ControlFlow<()> {
        let SearchTree { choices, depth, .. } = self.search;
        let patience = 4096 + 32 * choices.len();
        let (mut level, mut barren) = (first, 0);
        self.cursors[level] = 0;
        loop {
            let (limit, bound) = (sink.limit(), self.heads[level].bound);
            barren += 1;
            self.work += ROWS_TO_A_NODE;
            let mut next_level = level;
            if level == *depth {
                if bound <= limit && self.finish(limit, sink)? {
                    barren = 0;
                }
            } else if let Some(choice) = choices[level]
                .get(self.cursors[level])
                .filter(|choice| bound + choice.reduced <= limit)
            {
                self.cursors[level] += 1;
                if self.step(level, choice, limit) {
                    level += 1;
                    self.cursors[level] = 0;
                }
                continue;
            }
            if self.work >= NODES_BETWEEN_PAUSES * ROWS_TO_A_NODE {
                self.work = 0;
                sink.pause()?;
            }
            if barren > patience {
                barren = 0;
                next_level = self.first_hopeless(level, limit);
            }
            if next_level <= first {
                return ControlFlow::Continue(());
            }
            level = next_level - 1;
        }
    }

    /// Gives the sink the rows of the tail that go with the full head.
    #[inline(always)]
    fn finish(&mut self, limit: i64, sink: &mut impl Sink) -> ControlFlow<(), bool> {
        let SearchTree { tail, depth, choices, arch, .. } = self.search;
        let head = &self.heads[*depth];
        let mut tops = [0; SLOTS];
        for slot in 0..SLOTS {
            let top = head.tops[slot];
            tops[slot] =
                if top == choices.len() as u32 { 0 } else { VERTEX | (top - *depth as u32) as u8 };
        }
        let (slack, mut found) = (limit - head.bound, false);
        for class in tail.classes(head.entered) {
            if class.least > slack {
                break;
            }
            let rows = tail.affordable(class, slack);
            self.work += rows.len();
            for first in rows.clone().step_by(64) {
                let acyclic = tail.acyclic(*arch, &tops, first, (rows.end - first).min(64));
                found |= sink.take(head, &self.arcs, first, acyclic)?;
            }
        }
        ControlFlow::Continue(found)
    }

    /// The length of the shortest prefix of the current choices that no arborescence within the
    /// limit extends, or `level` if there is none. It is found by bisection, with exact solves.
    #[cold]
    fn first_hopeless(&mut self, level: usize, limit: i64) -> usize {
        let Kernel { graph, optimum, .. } = &self.search.kernel;
        let contraction = self.contraction.get_or_insert_with(|| Contraction::new(graph));
        let (mut low, mut high) = (0, level);
        while low < high {
            let middle = low.midpoint(high);
            contraction.constrain(graph, &self.arcs[..middle], &[]);
            match contraction.solve(graph) {
                Some(cost) if cost - optimum <= limit => low = middle + 1,
                _ => high = middle,
            }
        }
        low
    }
}

/// The positions of the bits that are set.
#[inline(always)]
pub(crate) fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}
