//! The arc of a cheapest arborescence that is cheapest to do without.
//!
//! Each arc of the arborescence is the pick of one node of the contraction. Camerini, Fratta and
//! Maffioli show that the second best comes from changing one such pick to another arc into that
//! node, whose source does not hang below it. Leaving out that last test gives a lower bound.

use crate::contraction::{Contraction, Node, OVERRIDDEN};
use crate::costs::CostGraph;
use crate::{NONE, Ranker};

/// An arc to split a subproblem on, and at least what the second best costs more than the best.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Split {
    pub(crate) arc: u32,
    pub(crate) loss: i64,
}

/// Scratch space for finding splits.
#[derive(Clone, Debug)]
pub(crate) struct Splitter {
    ranker: Ranker,
    /// Nodes to open, each with the duals of the cycles around it so far.
    stack: Vec<(u32, i64)>,
    /// The vertices of one cycle, each with all the duals that an arc into the cycle pays there.
    vertices: Vec<(u32, i64)>,
    /// A vertex is in that cycle if it holds the current round.
    inside: Vec<u64>,
    round: u64,
    ancestry: Ancestry,
}

impl Splitter {
    pub(crate) fn new(n: usize, ranker: Ranker) -> Self {
        Self {
            ranker,
            stack: Vec::with_capacity(n),
            vertices: Vec::with_capacity(n),
            inside: vec![0; n + 1],
            round: 0,
            ancestry: Ancestry::default(),
        }
    }

    /// The best split of the last solve, if it loses at most `slack`.
    pub(crate) fn split(
        &mut self,
        solved: &Contraction,
        graph: &CostGraph,
        slack: i64,
    ) -> Option<Split> {
        let n = graph.vertex_count();
        let (nodes, exact) = (&solved.nodes[..n], self.ranker == Ranker::Camerini);
        let mut best = Split { arc: NONE, loss: slack + 1 };
        self.ancestry.forget(n);
        for (v, node) in nodes.iter().enumerate() {
            if node.gap >= best.loss {
                continue;
            }
            let paid = graph.arcs[node.arc as usize].cost;
            let found =
                alternative(solved, graph, node.arc + 1..node.end, paid + best.loss, |source| {
                    exact && self.ancestry.is_below(nodes, source, v as u32)
                });
            best = found.map_or(best, |cost| Split { arc: node.arc, loss: cost - paid });
        }
        for cycle in n + 1..solved.nodes.len() {
            let Node { arc, mark, .. } = solved.nodes[cycle];
            if mark == OVERRIDDEN || best.loss == 0 {
                continue;
            }
            self.open(solved, cycle as u32, n as u32);
            let entry = graph.arcs[arc as usize].target;
            for &(v, paid) in &self.vertices {
                let after = if v == entry { arc } else { solved.members[v as usize].first };
                let arcs = after + 1..nodes[v as usize].end;
                let found = alternative(solved, graph, arcs, paid + best.loss, |source| {
                    self.inside[source as usize] == self.round
                        || (exact && self.ancestry.is_below(nodes, source, entry))
                });
                best = found.map_or(best, |cost| Split { arc, loss: cost - paid });
            }
        }
        (best.arc != NONE).then_some(best)
    }

    /// Lists the vertices of a cycle.
    #[inline]
    fn open(&mut self, solved: &Contraction, cycle: u32, root: u32) {
        self.round += 1;
        self.vertices.clear();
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
    mut barred: impl FnMut(u32) -> bool,
) -> Option<i64> {
    arcs.map(|index| (index, graph.arcs[index as usize]))
        .take_while(|(_, arc)| arc.cost < limit)
        .find(|&(index, arc)| !solved.is_forbidden(index) && !barred(arc.source))
        .map(|(_, arc)| arc.cost)
}

/// Tells whether one vertex hangs below another: by walking up the tree, until the walks have cost
/// as much as numbering it would.
#[derive(Clone, Debug, Default)]
struct Ancestry {
    steps_left: isize,
    /// Each vertex's place in preorder and the size of its subtree, once they are needed.
    ranges: Vec<(u32, u32)>,
    order: Vec<u32>,
    children: Vec<u32>,
}

impl Ancestry {
    #[inline]
    fn forget(&mut self, n: usize) {
        self.steps_left = 8 * n as isize + 64;
        self.ranges.clear();
    }

    #[inline]
    fn is_below(&mut self, nodes: &[Node], mut vertex: u32, ancestor: u32) -> bool {
        if self.steps_left < 0 {
            return self.is_below_by_number(nodes, vertex, ancestor);
        }
        while let Some(node) = nodes.get(vertex as usize).filter(|_| vertex != ancestor) {
            vertex = node.from;
            self.steps_left -= 1;
        }
        vertex == ancestor
    }

    #[cold]
    fn is_below_by_number(&mut self, nodes: &[Node], vertex: u32, ancestor: u32) -> bool {
        if self.ranges.is_empty() {
            self.number(nodes);
        }
        let (first, size) = self.ranges[ancestor as usize];
        (first..first + size).contains(&self.ranges[vertex as usize].0)
    }

    fn number(&mut self, nodes: &[Node]) {
        let Self { ranges, order, children, .. } = self;
        let n = nodes.len();
        ranges.resize(n + 1, (0, 1));
        children.clear();
        children.resize(n + 1, 0);
        nodes.iter().for_each(|node| children[node.from as usize] += 1);
        order.clear();
        order.extend((0..n as u32).filter(|&v| children[v as usize] == 0));
        // Children come before parents. Each takes the next free offset within its parent.
        for index in 0..n {
            let (v, parent) = (order[index] as usize, nodes[order[index] as usize].from as usize);
            ranges[v].0 = ranges[parent].1;
            ranges[parent].1 += ranges[v].1;
            children[parent] -= 1;
            if children[parent] == 0 {
                order.push(parent as u32);
            }
        }
        for &v in order[..n].iter().rev() {
            ranges[v as usize].0 += ranges[nodes[v as usize].from as usize].0;
        }
    }
}
