//! Edmonds' dual solution, which bounds the cost of every arborescence from below.
//!
//! An arborescence costs the optimum, plus the reduced costs of its arcs, plus a cycle's dual for
//! each time after the first that it enters that cycle. All of these terms are non-negative.
//!
//! Source: Edmonds (1967), *Optimum branchings*.

use arbdet_core::{Control, Result};

use crate::contraction::Contraction;
use crate::costs::CostGraph;
use crate::{NONE, SETTING_UP, unstopped};

/// The duals of an unconstrained solve. Nodes are the vertices, the root, and then the cycles.
#[derive(Clone, Debug)]
pub struct Duals {
    vertices: usize,
    /// What each arc costs beyond the duals of the nodes that it enters.
    reduced: Vec<i64>,
    /// Each node's dual.
    dual: Vec<i64>,
    /// The cycle directly around each node; the last node stands for the whole digraph.
    up: Vec<u32>,
    /// The smallest cycle around both ends of each arc. Inner cycles have lower numbers.
    meet: Vec<u32>,
}

impl Duals {
    /// `solved` must just have solved `graph` with no constraints.
    pub fn new(solved: &Contraction, graph: &CostGraph) -> Self {
        unstopped(|control| Self::unless_stopped(solved, graph, control))
    }

    pub(crate) fn unless_stopped(
        solved: &Contraction,
        graph: &CostGraph,
        control: &Control,
    ) -> Result<Self> {
        let (n, top) = (graph.vertex_count(), solved.nodes.len());
        let around = |up: u32| if up == NONE { top as u32 } else { up };
        let up: Vec<u32> =
            solved.nodes.iter().map(|node| around(node.up)).chain([top as u32]).collect();
        let mut dual = vec![0; top + 1];
        (0..n).for_each(|v| dual[v] = graph.arcs[graph.span(v).start].cost);
        (n + 1..top).for_each(|cycle| dual[cycle] = solved.members[cycle].dual);

        // Skew-binary jump pointers reach any ancestor in O(log n) steps.
        let mut jump = vec![top; top + 1];
        let mut depth = vec![0_u32; top + 1];
        // The sum of the duals of each node and of the cycles around it.
        let mut paid = vec![0; top + 1];
        for node in (0..top).rev() {
            let parent = up[node] as usize;
            (paid[node], depth[node]) = (paid[parent] + dual[node], depth[parent] + 1);
            let far = jump[parent];
            let even = depth[parent] - depth[far] == depth[far] - depth[jump[far]];
            jump[node] = if even { jump[far] } else { parent };
        }
        let common_ancestor = |mut a: usize, mut b: usize| {
            if depth[a] < depth[b] {
                (a, b) = (b, a);
            }
            while depth[a] > depth[b] {
                a = if depth[jump[a]] >= depth[b] { jump[a] } else { up[a] as usize };
            }
            while a != b {
                (a, b) = if jump[a] == jump[b] {
                    (up[a] as usize, up[b] as usize)
                } else {
                    (jump[a], jump[b])
                };
            }
            a as u32
        };
        let mut meet = Vec::with_capacity(graph.arcs.len());
        for arc in &graph.arcs {
            control.heed(SETTING_UP, meet.len())?;
            meet.push(common_ancestor(arc.source as usize, arc.target as usize));
        }
        let arcs = graph.arcs.iter().zip(&meet);
        let reduced =
            arcs.map(|(arc, &meet)| arc.cost - paid[arc.target as usize] + paid[meet as usize]);
        Ok(Self { vertices: n, reduced: reduced.collect(), dual, up, meet })
    }

    /// The least that an arc adds to the cost of the cheapest arborescence.
    #[inline]
    pub fn reduced_cost(&self, arc: usize) -> i64 {
        self.reduced[arc]
    }

    /// The reduced costs that are not zero, in the order of the arcs.
    pub fn positive_costs(&self) -> Vec<i64> {
        self.reduced.iter().copied().filter(|&cost| cost > 0).collect()
    }

    /// The node numbers of the cycles.
    pub fn cycles(&self) -> std::ops::Range<usize> {
        self.vertices + 1..self.dual.len()
    }

    /// What an arborescence pays for each time after the first that it enters a cycle.
    #[inline]
    pub fn reentry_cost(&self, cycle: usize) -> i64 {
        self.dual[cycle]
    }

    /// What it costs to enter the cycles again, for the 128 where that is most.
    pub fn reentries(&self) -> Reentries {
        let [first] = self.paged_reentries();
        first
    }

    /// How many cycles cost anything to enter again.
    pub(crate) fn dear_cycle_count(&self) -> usize {
        self.cycles().filter(|&cycle| self.dual[cycle] > 0).count()
    }

    /// As [`Self::reentries`], for as many times 128 as there are pages.
    pub(crate) fn paged_reentries<const PAGES: usize>(&self) -> [Reentries; PAGES] {
        let top = self.up.len() - 1;
        let mut cycles: Vec<usize> = self.cycles().filter(|&cycle| self.dual[cycle] > 0).collect();
        cycles.sort_by_key(|&cycle| std::cmp::Reverse(self.dual[cycle]));
        let mut pages = cycles.chunks(u128::BITS as usize);
        std::array::from_fn(|_| {
            let (cycles, mut around) = (pages.next().unwrap_or_default(), vec![0; top + 1]);
            cycles.iter().enumerate().for_each(|(bit, &cycle)| around[cycle] = 1 << bit);
            (0..top).rev().for_each(|node| around[node] |= around[self.up[node] as usize]);
            Reentries { costs: cycles.iter().map(|&cycle| self.dual[cycle]).collect(), around }
        })
    }

    /// The smallest cycle around both ends of an arc. Inner cycles have lower numbers.
    #[inline]
    pub fn smallest_cycle_around(&self, arc: usize) -> usize {
        self.meet[arc] as usize
    }

    /// The cycles that an arc into `target` enters, the innermost first.
    pub fn entered(&self, arc: usize, target: usize) -> impl Iterator<Item = usize> + '_ {
        let around =
            std::iter::successors(Some(self.up[target]), |&node| Some(self.up[node as usize]));
        around.take_while(move |&node| node != self.meet[arc]).map(|node| node as usize)
    }

    /// The vertices, in an order that keeps each cycle together and its largest part first.
    pub fn nested_order(&self) -> Vec<u32> {
        let n = self.vertices;
        let top = self.up.len() - 1;
        let mut size = vec![0_u32; top + 1];
        size[..n].fill(1);
        (0..top).for_each(|node| size[self.up[node] as usize] += size[node]);
        let mut nodes: Vec<usize> = (0..top).filter(|&node| node != n).collect();
        nodes.sort_by_key(|&node| std::cmp::Reverse((size[node], node)));
        let (mut next, mut order) = (vec![0; top + 1], vec![0; n]);
        for node in nodes {
            let parent = self.up[node] as usize;
            next[node] = next[parent];
            next[parent] += size[node];
            if node < n {
                order[next[node] as usize] = node as u32;
            }
        }
        order
    }
}

/// What an arborescence pays for each time after the first that it enters a cycle. A set of cycles
/// has one bit for each, the dearest lowest.
#[derive(Clone, Debug)]
pub struct Reentries {
    costs: Vec<i64>,
    /// The cycles around each node, itself included.
    around: Vec<u128>,
}

impl Reentries {
    /// The cycles that an arc into `target` enters.
    #[inline]
    pub fn entered(&self, duals: &Duals, arc: usize, target: usize) -> u128 {
        self.around[target] & !self.around[duals.smallest_cycle_around(arc)]
    }

    /// The cost of entering each of these cycles once more.
    #[inline(always)]
    pub fn cost(&self, mut cycles: u128) -> i64 {
        let mut sum = 0;
        while cycles != 0 {
            sum += self.costs[cycles.trailing_zeros() as usize];
            cycles &= cycles - 1;
        }
        sum
    }
}
