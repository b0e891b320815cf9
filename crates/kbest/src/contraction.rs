//! Edmonds' contraction: the cheapest arborescence under required and forbidden arcs.
//!
//! Each vertex picks its cheapest in-arc. A cycle of picks becomes one node, which picks the arc
//! that is cheapest to enter it by, and so on until every pick leads back to the root. Arcs are
//! sorted, so a vertex's candidates are a cursor, and a cycle's are a heap of its vertices.
//! Only a changed pick can close a cycle that the unconstrained picks did not have, so the search
//! for cycles starts from those alone.
//!
//! Sources: Edmonds (1967), *Optimum branchings*; Tarjan (1977), *Finding optimum branchings*.

use crate::costs::CostGraph;
use crate::pairing::Heaps;
use crate::{NONE, scratch};

/// The gap of a vertex that has no other arc to turn to.
pub(crate) const NO_GAP: i64 = i64::MAX;
/// The mark of a node whose pick gave way to the arc that enters a cycle around it.
pub(crate) const OVERRIDDEN: u32 = NONE;

/// A vertex, the root (number n) or a contracted cycle (above n).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    /// The arc that it picked. After a solve, a vertex has its arc in the arborescence here.
    pub(crate) arc: u32,
    /// That arc's source.
    pub(crate) from: u32,
    /// The end of a vertex's usable arcs.
    pub(crate) end: u32,
    /// Its union–find parent. Following these leads to the outermost cycle around it.
    set: u32,
    /// The cycle directly around it.
    pub(crate) up: u32,
    /// The number of the search for cycles that first visited it, or 0 if none has.
    pub(crate) mark: u32,
    /// Its *gap*: a lower bound on how much more its second choice costs than its pick.
    pub(crate) gap: i64,
}

/// What is known of a node that lies in a cycle or is one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Member {
    /// The reduced cost of its pick: its variable in the dual linear program.
    pub(crate) dual: i64,
    /// A vertex's first pick, or a cycle's first member.
    pub(crate) first: u32,
    /// The next member of the cycle around it.
    pub(crate) next: u32,
    /// A vertex's cheapest arc that may still come from outside, or a cycle's heap.
    pub(crate) cursor: u32,
}

/// The space for solving one [`CostGraph`] many times, which allocates nothing once it is made.
///
/// A solve takes O(n) time, and O(log n) for each arc that it passes over inside a cycle.
#[derive(Clone, Debug)]
pub struct Contraction {
    pub(crate) nodes: Vec<Node>,
    pub(crate) members: Vec<Member>,
    heaps: Heaps,
    /// The nodes before any contraction: once with no constraints, once with the current ones.
    free: Vec<Node>,
    constrained: Vec<Node>,
    /// The total cost of the picks in each of those two lists; `None` if some vertex has no arc.
    free_cost: Option<i64>,
    cost: Option<i64>,
    /// Where the search for cycles starts: one vertex of each cycle that the unconstrained picks
    /// form, and then each vertex whose pick a constraint has changed.
    seeds: Vec<u32>,
    free_seeds: usize,
    /// For each arc, the round in which it was last forbidden. A new round thus frees them all.
    bans: Vec<u64>,
    round: u64,
    /// How many arcs the last solve passed over inside cycles.
    passed: u32,
}

impl Node {
    #[inline]
    fn pick(&mut self, graph: &CostGraph, arc: u32) {
        let picked = graph.arcs[arc as usize];
        (self.arc, self.from) = (arc, picked.source);
        self.gap = if arc + 1 < self.end {
            graph.arcs[arc as usize + 1].cost - picked.cost
        } else {
            NO_GAP
        };
    }

    /// Picks `arc` as the only choice, and returns what that adds to the cost.
    #[inline]
    fn require(&mut self, graph: &CostGraph, arc: u32) -> i64 {
        let required = graph.arcs[arc as usize];
        let change = required.cost - graph.arcs[self.arc as usize].cost;
        *self = Self { arc, from: required.source, end: arc + 1, gap: NO_GAP, ..*self };
        change
    }

    fn alone(index: usize, end: usize) -> Self {
        Self {
            arc: NONE,
            from: NONE,
            end: end as u32,
            set: index as u32,
            up: NONE,
            mark: 0,
            gap: NO_GAP,
        }
    }
}

impl Contraction {
    /// Space for `graph`, with no constraints. Every other call must be given the same graph.
    pub fn new(graph: &CostGraph) -> Self {
        let n = graph.vertex_count();
        let mut free: Vec<Node> = (0..n).map(|v| Node::alone(v, graph.span(v).end)).collect();
        let free_cost = free.iter_mut().enumerate().try_fold(0_i64, |cost, (v, node)| {
            let arc = graph.span(v).next()?;
            node.pick(graph, arc as u32);
            Some(cost.saturating_add(graph.arcs[arc].cost))
        });
        free.push(Node { mark: NONE, ..Node::alone(n, 0) });
        let mut seeds = scratch(0, 2 * n + 2);
        seeds.clear();
        let mut marks = vec![0; n];
        for start in (0..n).filter(|_| free_cost.is_some()) {
            let mut v = start;
            while v < n && marks[v] == 0 {
                marks[v] = start + 1;
                v = free[v].from as usize;
            }
            if v < n && marks[v] == start + 1 {
                seeds.push(v as u32);
            }
        }
        let mut constrained = scratch(free[n], n + 1);
        constrained.copy_from_slice(&free);
        Self {
            nodes: scratch(free[n], 2 * n + 2),
            members: scratch(Member::default(), 2 * n + 2),
            heaps: Heaps::new(n),
            constrained,
            free,
            free_cost,
            cost: free_cost,
            free_seeds: seeds.len(),
            seeds,
            bans: scratch(0, graph.arcs.len()),
            round: 1,
            passed: 0,
        }
    }

    /// Drops all constraints and sets these. No arc may be in both lists, and no two required arcs
    /// may enter the same vertex.
    #[inline]
    pub fn constrain(&mut self, graph: &CostGraph, required: &[u32], forbidden: &[u32]) {
        self.constrained.copy_from_slice(&self.free);
        self.round += 1;
        self.seeds.truncate(self.free_seeds);
        let Some(mut cost) = self.free_cost else { return };
        self.seeds.resize(self.free_seeds + required.len(), 0);
        let mut seeds = self.free_seeds;
        for &arc in required {
            let target = graph.arcs[arc as usize].target;
            let node = &mut self.constrained[target as usize];
            self.seeds[seeds] = target;
            seeds += usize::from(node.arc != arc);
            cost += node.require(graph, arc);
        }
        self.seeds.truncate(seeds);
        self.cost = Some(cost);
        forbidden.iter().for_each(|&arc| self.bans[arc as usize] = self.round);
        forbidden.iter().for_each(|&arc| self.forbid(graph, arc));
    }

    /// Forbids an arc.
    #[inline(always)]
    pub(crate) fn forbid(&mut self, graph: &CostGraph, arc: u32) {
        self.bans[arc as usize] = self.round;
        let banned = graph.arcs[arc as usize];
        let node = self.constrained[banned.target as usize];
        if node.arc != arc {
            return;
        }
        let next = (arc + 1..node.end).find(|&next| !self.is_forbidden(next));
        self.cost = self.cost.zip(next).map(|(cost, next)| {
            self.constrained[banned.target as usize].pick(graph, next);
            cost + graph.arcs[next as usize].cost - banned.cost
        });
        self.seeds.push(banned.target);
    }

    #[inline]
    pub(crate) fn is_forbidden(&self, arc: u32) -> bool {
        self.bans[arc as usize] == self.round
    }

    /// The cost of the cheapest arborescence, if there is one. The constraints stay.
    pub fn solve(&mut self, graph: &CostGraph) -> Option<i64> {
        self.solve_with(graph, None)
    }

    /// As [`Self::solve`], with one more arc required for this solve alone.
    pub(crate) fn solve_with(&mut self, graph: &CostGraph, required: Option<u32>) -> Option<i64> {
        self.passed = 0;
        self.nodes.clear();
        let mut cost = self.cost?;
        self.nodes.extend_from_slice(&self.constrained);
        if let Some(arc) = required {
            let target = graph.arcs[arc as usize].target;
            cost += self.nodes[target as usize].require(graph, arc);
            cost += self.walk(graph, target, NONE - 1)?;
        }
        for index in 0..self.seeds.len() {
            cost = cost.saturating_add(self.walk(graph, self.seeds[index], index as u32 + 1)?);
        }
        self.expand(graph);
        Some(cost)
    }

    /// A low estimate of the nanoseconds that the last solve took.
    pub(crate) fn work(&self) -> u64 {
        let cycles = self.nodes.len().saturating_sub(self.free.len());
        // Deep in a nest of cycles, heaps are larger and branches harder to predict.
        let each_cycle = if cycles < 16 { 12 } else { 50 };
        let walks = 10 * self.seeds.len().saturating_sub(16);
        (100 + 3 * self.free.len() + each_cycle * cycles + walks) as u64
            + 3 * u64::from(self.passed)
    }

    /// The last solve's arc into each vertex.
    pub fn tree(&self) -> impl ExactSizeIterator<Item = u32> + '_ {
        self.nodes[..self.free.len() - 1].iter().map(|node| node.arc)
    }

    #[inline]
    fn find(&mut self, mut node: u32) -> u32 {
        loop {
            let parent = self.nodes[node as usize].set;
            let above = self.nodes[parent as usize].set;
            if above == parent {
                return parent;
            }
            self.nodes[node as usize].set = above;
            node = above;
        }
    }

    /// Follows picks from `seed` to a node that reaches the root, and contracts each cycle on the
    /// way. Returns what that adds to the cost.
    #[inline]
    fn walk(&mut self, graph: &CostGraph, seed: u32, mark: u32) -> Option<i64> {
        let (mut at, mut cost) = (self.find(seed), 0_i64);
        loop {
            let node = &mut self.nodes[at as usize];
            if node.mark == 0 {
                node.mark = mark;
                let from = node.from;
                at = self.find(from);
            } else if node.mark == mark {
                at = self.contract(graph, at)?;
                cost = cost.saturating_add(self.members[at as usize].dual);
            } else {
                return Some(cost);
            }
        }
    }

    /// The first usable arc after `arc` into `vertex` from outside `cycle`.
    #[inline]
    fn next_from_outside(
        &mut self,
        graph: &CostGraph,
        vertex: u32,
        arc: u32,
        cycle: u32,
    ) -> Option<u32> {
        let end = self.nodes[vertex as usize].end;
        let next = (arc + 1..end).find(|&next| {
            !self.is_forbidden(next) && self.find(graph.arcs[next as usize].source) != cycle
        });
        self.passed += next.unwrap_or(end) - arc;
        next
    }

    /// Adds `vertex` to `heap`, keyed by its next arc from outside the cycle after `arc`, whose
    /// own key is given.
    #[inline(always)]
    fn offer(
        &mut self,
        graph: &CostGraph,
        heap: u32,
        vertex: u32,
        (arc, key): (u32, i64),
        cycle: u32,
    ) -> u32 {
        let Some(next) = self.next_from_outside(graph, vertex, arc, cycle) else {
            self.members[vertex as usize].cursor = NONE;
            return heap;
        };
        self.members[vertex as usize].cursor = next;
        let key = key + graph.arcs[next as usize].cost - graph.arcs[arc as usize].cost;
        let single = self.heaps.single(vertex, key);
        self.heaps.meld(heap, single)
    }

    /// Makes a node of the cycle through `start` and picks its arc; `None` if none enters it.
    fn contract(&mut self, graph: &CostGraph, start: u32) -> Option<u32> {
        let (root, cycle) = (graph.vertex_count() as u32, self.nodes.len() as u32);
        self.nodes.push(Node::alone(cycle as usize, 0));
        let (mut at, mut first) = (start, NONE);
        while at != cycle {
            self.members[at as usize].next = std::mem::replace(&mut first, at);
            let node = &mut self.nodes[at as usize];
            (node.set, node.up) = (cycle, cycle);
            let from = node.from;
            at = self.find(from);
        }
        let (mut at, mut heap) = (first, NONE);
        while at != NONE {
            let (member, arc) = (&mut self.members[at as usize], self.nodes[at as usize].arc);
            let next = member.next;
            if at < root {
                (member.first, member.dual) = (arc, graph.arcs[arc as usize].cost);
                heap = self.offer(graph, heap, at, (arc, 0), cycle);
            } else {
                self.heaps.rebase(member.cursor);
                heap = self.heaps.meld(heap, member.cursor);
            }
            at = next;
        }
        while heap != NONE {
            let (arc, key) = (self.members[heap as usize].cursor, self.heaps.least_key(heap));
            let from = graph.arcs[arc as usize].source;
            if self.find(from) != cycle {
                self.members[cycle as usize] =
                    Member { dual: key, first, next: NONE, cursor: heap };
                let mut entry = self.nodes[heap as usize];
                entry.pick(graph, arc);
                let node = &mut self.nodes[cycle as usize];
                (node.arc, node.from, node.gap) =
                    (arc, from, entry.gap.min(self.heaps.lead(heap).unwrap_or(NO_GAP)));
                return Some(cycle);
            }
            let rest = self.heaps.pop(heap);
            heap = self.offer(graph, rest, heap, (arc, key), cycle);
        }
        None
    }

    /// Undoes the contractions, outermost first. The arc that enters a cycle replaces the pick of
    /// the member that it enters.
    fn expand(&mut self, graph: &CostGraph) {
        for cycle in (self.free.len()..self.nodes.len()).rev() {
            let Node { arc, from, mark, .. } = self.nodes[cycle];
            if mark == OVERRIDDEN {
                continue;
            }
            let mut at = graph.arcs[arc as usize].target as usize;
            self.nodes[at] = Node { arc, from, gap: NO_GAP, ..self.nodes[at] };
            while at != cycle {
                self.nodes[at].mark = OVERRIDDEN;
                at = self.nodes[at].up as usize;
            }
        }
    }
}
