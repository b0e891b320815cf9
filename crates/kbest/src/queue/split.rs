//! The arcs of a cheapest arborescence that are cheapest to do without.
//!
//! Each arc of the arborescence is the pick of one node of the contraction. Camerini, Fratta and
//! Maffioli show that any other arborescence costs at least as much as changing one of the picks
//! that it lacks to another arc into that node, whose source does not hang below it. So the
//! cheapest such change is the second best, and the next cheapest bounds the arborescences that
//! keep the first's arc. Leaving out the test of the source gives weaker bounds for less work.

use super::ancestry::Ancestry;
use crate::contraction::{Contraction, Node, OVERRIDDEN};
use crate::costs::{CostArc, CostGraph};
use crate::{NONE, scratch};

/// How many splits are kept from one solve. Most subproblems never need more.
pub(crate) const KEPT: usize = 3;

/// A marker in place of an arc: there is no other split within the stage's limit.
const DONE: u32 = NONE;
/// A marker in place of an arc: there may be more splits, and only another solve can tell.
const UNKNOWN: u32 = NONE - 1;
/// A marker in place of an arc: the subproblem's best is still to be listed, and the key is its cost.
const WHOLE: u32 = NONE - 2;

/// The arcs on which a subproblem is to be divided in turn, each with a lower bound on the cost
/// of the arborescences that lack it and have those before it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Splits {
    pub(crate) keys: [i64; KEPT],
    pub(crate) arcs: [u32; KEPT],
}

impl Splits {
    pub(crate) fn whole(key: i64) -> Self {
        Self::single(key, WHOLE)
    }

    pub(crate) fn single(key: i64, arc: u32) -> Self {
        Self {
            keys: [key; KEPT],
            arcs: std::array::from_fn(|index| if index == 0 { arc } else { UNKNOWN }),
        }
    }

    /// The first arc, if there is one.
    #[inline]
    pub(crate) fn arc(&self) -> Option<u32> {
        Some(self.arcs[0]).filter(|&arc| arc < WHOLE)
    }

    /// The splits after the first, if they are known.
    #[inline]
    pub(crate) fn rest(&self) -> Option<Self> {
        let (mut keys, mut arcs) = (self.keys, [UNKNOWN; KEPT]);
        keys[..KEPT - 1].copy_from_slice(&self.keys[1..]);
        arcs[..KEPT - 1].copy_from_slice(&self.arcs[1..]);
        (arcs[0] != UNKNOWN).then_some(Self { keys, arcs })
    }

    /// An empty list, which accepts only splits that add at most `slack` to the cost.
    #[inline(always)]
    pub(crate) fn within(slack: i64) -> Self {
        Self { keys: [slack + 1; KEPT], arcs: [DONE; KEPT] }
    }

    /// Keeps the split if it is among the cheapest.
    #[inline(always)]
    pub(crate) fn insert(&mut self, key: i64, arc: u32) {
        let mut carried = (key, arc);
        for index in 0..KEPT {
            let held = (self.keys[index], self.arcs[index]);
            ((self.keys[index], self.arcs[index]), carried) =
                std::hint::select_unpredictable(key < held.0, (carried, held), (held, carried));
        }
    }
}

/// Scratch space for finding splits.
#[derive(Clone, Debug)]
pub(crate) struct Splitter {
    /// Nodes to open, each with the duals of the cycles around it so far.
    stack: Vec<(u32, i64)>,
    /// The vertices of one cycle, each with all the duals that an arc into the cycle pays there.
    vertices: Vec<(u32, i64)>,
    /// For each vertex, the last round in which it was in that cycle.
    inside: Vec<u64>,
    round: u64,
    ancestry: Ancestry,
    /// How many vertices and arcs the last search looked at.
    pub(crate) looked_at: u64,
}

impl Splitter {
    pub(crate) fn new(n: usize) -> Self {
        Self {
            stack: scratch((0, 0), n),
            vertices: scratch((0, 0), n),
            inside: scratch(0, n + 1),
            round: 0,
            ancestry: Ancestry::new(),
            looked_at: 0,
        }
    }

    /// The best splits of the last solve that lose at most `slack`.
    pub(crate) fn split(
        &mut self,
        solved: &Contraction,
        graph: &CostGraph,
        slack: i64,
        exact: bool,
    ) -> Splits {
        let n = graph.vertex_count();
        let nodes = &solved.nodes[..n];
        let mut best = Splits::within(slack);
        self.ancestry.forget(n);
        self.looked_at = 0;
        for (v, node) in nodes.iter().enumerate() {
            if node.gap >= best.keys[KEPT - 1] {
                continue;
            }
            let paid = graph.arcs[node.arc as usize].cost;
            let found = alternative(
                solved,
                graph,
                node.arc + 1..node.end,
                paid + best.keys[KEPT - 1],
                |arc| exact && self.ancestry.is_below(nodes, arc.source, v as u32),
            );
            if let Some(found) = found {
                best.insert(found - paid, node.arc);
            }
        }
        for cycle in n + 1..solved.nodes.len() {
            let Node { arc, mark, up, gap, .. } = solved.nodes[cycle];
            let mut loss = best.keys[KEPT - 1];
            if mark == OVERRIDDEN || gap >= loss {
                continue;
            }
            self.open(solved, cycle as u32, n as u32);
            self.looked_at += self.vertices.len() as u64;
            let entry = graph.arcs[arc as usize].target;
            for &(v, paid) in &self.vertices {
                // In an outermost cycle, a vertex's cursor has already passed the arcs from inside.
                let member = &solved.members[v as usize];
                let first = if up == NONE { member.cursor } else { member.first + 1 };
                let first = if v == entry { arc + 1 } else { first };
                let found =
                    alternative(solved, graph, first..nodes[v as usize].end, paid + loss, |arc| {
                        self.looked_at += 1;
                        if exact {
                            self.ancestry.is_below(nodes, arc.source, entry)
                        } else {
                            self.inside[arc.source as usize] == self.round
                        }
                    });
                loss = found.map_or(loss, |found| found - paid);
            }
            if loss < best.keys[KEPT - 1] {
                best.insert(loss, arc);
            }
        }

        best
    }

    /// Lists the vertices of a cycle.
    #[inline]
    fn open(&mut self, solved: &Contraction, cycle: u32, root: u32) {
        self.round += 1;
        self.vertices.clear();
        self.stack.clear();
        self.stack.push((cycle, solved.members[cycle as usize].dual));
        while let Some((node, paid)) = self.stack.pop() {
            let mut at = solved.members[node as usize].first;
            while at != NONE {
                let member = solved.members[at as usize];
                if at < root {
                    self.inside[at as usize] = self.round;
                    self.vertices.push((at, paid + member.dual));
                } else {
                    self.stack.push((at, paid + member.dual));
                }
                at = member.next;
            }
        }
    }
}

/// The cost of the first of `arcs` that is under `limit`, allowed, and not from a `barred` source.
#[inline(always)]
fn alternative(
    solved: &Contraction,
    graph: &CostGraph,
    arcs: std::ops::Range<u32>,
    limit: i64,
    mut barred: impl FnMut(CostArc) -> bool,
) -> Option<i64> {
    for index in arcs {
        let arc = graph.arcs[index as usize];
        if arc.cost >= limit {
            break;
        }
        if !solved.is_forbidden(index) && !barred(arc) {
            return Some(arc.cost);
        }
    }
    None
}
