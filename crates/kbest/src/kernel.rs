//! The part of a digraph in which the arborescences near the best one differ.

use arbdet_core::engine::arcs::arc_id;
use arbdet_core::{ArcId, Control, Result};

use crate::contraction::Contraction;
use crate::costs::CostGraph;
use crate::dominators::Dominators;
use crate::duals::Duals;
use crate::{NONE, unstopped};

/// A digraph with its cheapest arborescence and the duals that prove it.
#[derive(Clone, Debug)]
pub struct Relaxation {
    /// The digraph.
    pub graph: CostGraph,
    /// The duals.
    pub duals: Duals,
    /// The cost of the cheapest arborescence.
    pub optimum: i64,
    /// Its arc into each vertex.
    pub best: Vec<u32>,
}

/// A smaller digraph with the same arborescences, up to some cost.
#[derive(Clone, Debug)]
pub struct Kernel {
    /// The vertices that have a choice, each standing also for those fixed below it.
    pub graph: CostGraph,
    /// The cost of its cheapest arborescence.
    pub optimum: i64,
    /// Each kernel vertex's number in the whole digraph.
    pub vertices: Vec<u32>,
    /// The digraph's index of the one arc into each other vertex.
    fixed: Vec<u32>,
}

/// A digraph that has been solved once, before any duals are worked out.
#[derive(Clone, Debug)]
pub(crate) struct Cheapest {
    pub(crate) graph: CostGraph,
    pub(crate) optimum: i64,
    contraction: Contraction,
}

impl Cheapest {
    /// `None` if there is no arborescence.
    pub(crate) fn new(graph: CostGraph) -> Option<Self> {
        let mut contraction = Contraction::new(&graph);
        let optimum = contraction.solve(&graph)?;
        Some(Self { graph, optimum, contraction })
    }

    /// `None` unless it is within the digraph's ceiling.
    pub(crate) fn wanted(graph: CostGraph) -> Option<Self> {
        Self::new(graph).filter(|solved| solved.optimum <= solved.graph.ceiling)
    }

    /// Its arc into each vertex, as the [`CostGraph`] numbers them.
    pub(crate) fn tree(&self) -> impl ExactSizeIterator<Item = u32> + '_ {
        self.contraction.tree()
    }

    /// The same arcs in the digraph.
    pub(crate) fn arcs(&self) -> Vec<ArcId> {
        self.tree().map(|arc| arc_id(self.graph.ids[arc as usize] as usize)).collect()
    }

    pub(crate) fn duals(&self, control: &Control) -> Result<Duals> {
        Duals::unless_stopped(&self.contraction, &self.graph, control)
    }

    pub(crate) fn relaxed(self, control: &Control) -> Result<Relaxation> {
        let (duals, best) = (self.duals(control)?, self.tree().collect());
        Ok(Relaxation { graph: self.graph, duals, optimum: self.optimum, best })
    }
}

impl Relaxation {
    /// `None` if there is no arborescence.
    pub fn new(graph: CostGraph) -> Option<Self> {
        Cheapest::new(graph).map(|solved| unstopped(|control| solved.relaxed(control)))
    }

    /// No wanted arborescence costs more than this above the optimum.
    pub fn widest_slack(&self) -> i64 {
        let graph = &self.graph;
        let dearest = (0..graph.vertex_count()).map(|v| graph.arcs[graph.span(v).end - 1].cost);
        dearest.fold(0, i64::saturating_add).min(graph.ceiling) - self.optimum
    }

    /// About the nanoseconds that it took to make.
    pub(crate) fn work(&self) -> u64 {
        2000 + 30 * self.graph.arcs.len() as u64 + 80 * self.graph.vertex_count() as u64
    }

    /// About the nanoseconds that it takes to choose and find a kernel.
    pub(crate) fn kernel_work(&self) -> u64 {
        1000 + 5 * self.graph.arcs.len() as u64 + 30 * self.graph.vertex_count() as u64
    }

    /// The kernel that has every arborescence within `slack` of the cheapest.
    pub fn kernel(&self, slack: i64) -> Kernel {
        unstopped(|control| self.kernel_unless_stopped(slack, control))
    }

    pub(crate) fn kernel_unless_stopped(&self, slack: i64, control: &Control) -> Result<Kernel> {
        let (whole, n) = (&self.graph, self.graph.vertex_count());
        let active = |arc: usize| self.duals.reduced_cost(arc) <= slack;
        let dominators = Dominators::unless_stopped(whole, active, control)?;
        let useful = |v: usize| {
            let dominators = &dominators;
            whole.span(v).filter(move |&arc| {
                active(arc) && !dominators.dominates(v as u32, whole.arcs[arc].source)
            })
        };
        let (mut vertices, mut fixed, mut place) = (Vec::new(), vec![NONE; n], vec![NONE; n + 1]);
        let mut optimum = self.optimum;
        for v in 0..n {
            if useful(v).nth(1).is_some() {
                place[v] = vertices.len() as u32;
                vertices.push(v as u32);
            } else {
                fixed[v] = whole.ids[self.best[v] as usize];
                optimum -= whole.arcs[self.best[v] as usize].cost;
            }
        }
        place[n] = vertices.len() as u32;
        let mut path = Vec::new();
        for mut v in 0..n {
            while place[v] == NONE {
                path.push(v);
                v = whole.arcs[self.best[v] as usize].source as usize;
            }
            path.drain(..).for_each(|below| place[below] = place[v]);
        }
        let mut graph = CostGraph::empty(whole.scale);
        for &v in &vertices {
            graph.push_vertex(useful(v as usize).map(|arc| {
                (whole.arcs[arc].cost, whole.ids[arc], place[whole.arcs[arc].source as usize])
            }));
        }
        Ok(Kernel { graph, optimum, vertices, fixed })
    }
}

impl Kernel {
    /// The digraph's indices of the arcs that all of the kernel's arborescences share.
    pub fn fixed_arcs(&self) -> impl Iterator<Item = u32> + '_ {
        self.fixed.iter().copied().filter(|&arc| arc != NONE)
    }

    /// The same arcs, each after its target.
    pub fn fixed_by_vertex(&self) -> impl Iterator<Item = (u32, u32)> + '_ {
        (0..).zip(self.fixed.iter().copied()).filter(|&(_, arc)| arc != NONE)
    }

    /// For each vertex of the whole digraph, its fixed arc; a kernel vertex has a placeholder.
    pub fn skeleton(&self) -> Vec<ArcId> {
        self.fixed.iter().map(|&arc| arc_id(arc as usize)).collect()
    }

    /// The same kernel with vertex `order[k]` numbered `k`.
    pub fn reordered(&self, order: &[u32]) -> Self {
        let mut place = vec![order.len() as u32; order.len() + 1];
        order.iter().zip(0..).for_each(|(&v, k)| place[v as usize] = k);
        let (old, mut graph) = (&self.graph, CostGraph::empty(self.graph.scale));
        for &v in order {
            let arcs = old.span(v as usize);
            graph.push_vertex(arcs.map(|arc| {
                (old.arcs[arc].cost, old.ids[arc], place[old.arcs[arc].source as usize])
            }));
        }
        let vertices = order.iter().map(|&v| self.vertices[v as usize]).collect();
        Self { graph, optimum: self.optimum, vertices, fixed: self.fixed.clone() }
    }
}
