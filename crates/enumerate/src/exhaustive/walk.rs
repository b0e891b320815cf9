//! Depth-first choice of one arc for each vertex in turn, which avoids nearly all dead ends.

use std::ops::ControlFlow;
use std::sync::Arc;

use arbdet_core::engine::arcs::{weight_of, weights};
use arbdet_core::{Digraph, Extended};
use arbdet_kbest::engine::{CostGraph, Dominators, Kernel, Relaxation};

/// Once this few combinations of arcs remain, trying them all is cheaper than ruling out dead ends.
const FEW: f64 = 4096.0;

/// The vertices that have a choice, in breadth-first order from the root, and their useful arcs.
#[derive(Clone, Debug)]
pub(crate) struct Space {
    pub(crate) kernel: Kernel,
    pub(crate) weights: Vec<Extended>,
    fixed_weight: Extended,
    /// The first level with few combinations left.
    few_from: usize,
    /// What was settled in coming here from the space of all arborescences.
    pub(crate) settled: Option<Arc<Settled>>,
}

/// The vertices that lost their choice when an arc was required, each with its arc in the digraph.
#[derive(Debug)]
pub(crate) struct Settled {
    pub(crate) arcs: Vec<(u32, u32)>,
    pub(crate) before: Option<Arc<Settled>>,
}

fn out_arcs(graph: &CostGraph) -> Vec<Vec<u32>> {
    let mut out = vec![Vec::new(); graph.vertex_count() + 1];
    graph.arcs.iter().zip(0..).for_each(|(arc, index)| out[arc.source as usize].push(index));
    out
}

impl Space {
    /// `None` if there is no arborescence.
    pub(crate) fn new(graph: &Digraph) -> Option<Self> {
        // Equal costs keep the order of arcs free of any rounding, and so the same on every machine.
        Self::of_costs(graph, CostGraph::free(graph))
    }

    /// The space of the arborescences that have this arc of the kernel.
    pub(crate) fn with_arc(&self, graph: &Digraph, required: usize) -> Self {
        let (old, mut costs) = (&self.kernel.graph, CostGraph::empty(self.kernel.graph.scale));
        for v in 0..self.levels() {
            let arcs =
                if old.span(v).contains(&required) { required..required + 1 } else { old.span(v) };
            costs.push_vertex(arcs.map(|arc| (0, old.ids[arc], old.arcs[arc].source)));
        }
        let mut space = Self::of_costs(graph, costs).expect("every arc of a kernel is useful");
        let in_digraph = |vertex: u32| self.kernel.vertices[vertex as usize];
        space.kernel.vertices.iter_mut().for_each(|vertex| *vertex = in_digraph(*vertex));
        let arcs = space.kernel.fixed_by_vertex().map(|(v, arc)| (in_digraph(v), arc)).collect();
        space.settled = Some(Arc::new(Settled { arcs, before: self.settled.clone() }));
        space.fixed_weight *= self.fixed_weight;
        space
    }

    fn of_costs(graph: &Digraph, costs: CostGraph) -> Option<Self> {
        let kernel = Relaxation::new(costs)?.kernel(0);
        let (n, out) = (kernel.vertices.len(), out_arcs(&kernel.graph));
        let (mut order, mut seen) = (vec![n as u32], vec![false; n]);
        for index in 0..=n {
            let targets = out[order[index] as usize]
                .iter()
                .map(|&arc| kernel.graph.arcs[arc as usize].target);
            order.extend(targets.filter(|&v| !std::mem::replace(&mut seen[v as usize], true)));
        }
        let kernel = kernel.reordered(&order[1..]);
        let mut space = Self {
            weights: kernel
                .graph
                .ids
                .iter()
                .map(|&id| Extended::new(weights(graph)[id as usize]))
                .collect(),
            fixed_weight: weight_of(graph, kernel.fixed_arcs()),
            kernel,
            few_from: 0,
            settled: None,
        };
        space.few_from = space.level_with(n, FEW);
        Some(space)
    }

    pub(crate) fn levels(&self) -> usize {
        self.kernel.vertices.len()
    }

    /// The first level from which the levels up to `end` have at most `combinations` of arcs.
    pub(crate) fn level_with(&self, end: usize, mut combinations: f64) -> usize {
        let fits = |&level: &usize| {
            combinations /= self.kernel.graph.span(level).len() as f64;
            combinations >= 1.0
        };
        (0..end).rev().take_while(fits).last().unwrap_or(end)
    }
}

/// A partial arborescence: the arcs chosen for the first vertices. A vertex's *level* is its number.
pub(crate) struct Walk<'s> {
    pub(crate) space: &'s Space,
    pub(crate) chosen: Vec<u32>,
    /// For each of those vertices, the first ancestor that had no arc when it got its own.
    links: Vec<u32>,
    /// The product of the weights before each level, and then of all.
    products: Vec<Extended>,
    /// The dominators of the digraph with the chosen arcs, kept while choices are forced.
    dominators: Option<Dominators>,
}

impl<'s> Walk<'s> {
    pub(crate) fn new(space: &'s Space, prefix: &[u32]) -> Self {
        let products = vec![space.fixed_weight];
        let mut walk =
            Self { space, chosen: Vec::new(), links: Vec::new(), products, dominators: None };
        prefix.iter().for_each(|&arc| walk.push(arc));
        walk
    }

    #[inline]
    pub(crate) fn weight(&self) -> Extended {
        self.products[self.chosen.len()]
    }

    /// The root or the vertex with no arc yet that an arc's source hangs below.
    #[inline]
    pub(crate) fn top(&self, arc: u32) -> usize {
        let mut vertex = self.space.kernel.graph.arcs[arc as usize].source;
        while let Some(&above) = self.links.get(vertex as usize) {
            vertex = above;
        }
        vertex as usize
    }

    #[inline]
    pub(crate) fn push(&mut self, arc: u32) {
        self.products.push(self.weight() * self.space.weights[arc as usize]);
        self.links.push(self.top(arc) as u32);
        self.chosen.push(arc);
    }

    #[inline]
    fn truncate(&mut self, level: usize) {
        if level < self.chosen.len() {
            self.dominators = None;
        }
        self.chosen.truncate(level);
        self.links.truncate(level);
        self.products.truncate(level + 1);
    }

    /// Appends the arcs that the next vertex can take. If `viable`, each leads to an arborescence,
    /// which is so exactly if the root can still reach its source without that vertex.
    #[inline]
    pub(crate) fn choices(&mut self, viable: bool, choices: &mut Vec<u32>) {
        let (level, graph, start) = (self.chosen.len(), &self.space.kernel.graph, choices.len());
        choices
            .extend(graph.span(level).map(|arc| arc as u32).filter(|&arc| self.top(arc) != level));
        if viable && choices.len() > start + 1 {
            let chosen = &self.chosen;
            let active = |arc: usize| {
                chosen.get(graph.arcs[arc].target as usize).is_none_or(|&own| own as usize == arc)
            };
            let dominators = self.dominators.get_or_insert_with(|| Dominators::new(graph, active));
            let dead = |arc: &mut u32| {
                dominators.dominates(level as u32, graph.arcs[*arc as usize].source)
            };
            choices.extract_if(start.., dead).for_each(drop);
            if choices.len() > start + 1 {
                self.dominators = None;
            }
        }
    }

    /// Gives `visit` each way to choose arcs up to level `end`, with the first level that changed
    /// since the last visit.
    #[inline]
    pub(crate) fn descend(
        &mut self,
        end: usize,
        mut visit: impl FnMut(&Self, usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (mut pending, mut changed) = (Vec::new(), 0);
        loop {
            let level = self.chosen.len();
            if level >= end {
                visit(self, changed)?;
                changed = level;
            } else {
                self.choices(level < self.space.few_from, &mut pending);
            }
            let Some(arc) = pending.pop() else { return ControlFlow::Continue(()) };
            let level = self.space.kernel.graph.arcs[arc as usize].target as usize;
            changed = changed.min(level);
            self.truncate(level);
            self.push(arc);
        }
    }
}
