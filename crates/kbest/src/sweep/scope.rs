//! The arborescences that one table is built from: a kernel, and the arcs that all of them share.

use arbdet_core::engine::arcs::{Components, weights};
use arbdet_core::{ArcId, Digraph, Extended};

use super::allowance::{Allowance, NoRoom};
use super::diagram::Component;
use super::layer::Layer;
use crate::NONE;
use crate::change::Change;
use crate::costs::CostGraph;

/// The work of finding a kernel vertex's component, and of weighing its arcs.
const VERTEX_WORK: u64 = 500;
/// Each vertex moves the exponent of a half by under 2^12, and that has 32 bits.
const MOST_VERTICES: usize = 1 << 19;

/// What all of a scope's arborescences have in common.
#[derive(Clone, Debug)]
pub(super) struct Shared {
    pub(super) changes: Vec<Change>,
    pub(super) weight: Extended,
}

/// A kernel's arc as a table needs it, or the arcs of a path through a [merge](super::merged).
#[derive(Clone, Copy, Debug)]
pub(super) struct Factor {
    /// Its weight, without the power of two of its target's first arc.
    pub(super) mantissa: f64,
    pub(super) exponent: i32,
    pub(super) change: Option<Change>,
    /// The factor that holds a path's next change, or [`NONE`].
    pub(super) more: u32,
}

/// Gives `visit` each change of one of the `factors`.
#[inline(always)]
pub(super) fn changes_of(factors: &[Factor], mut at: u32, visit: &mut impl FnMut(Change)) {
    while let Some(&Factor { change: Some(change), more, .. }) = factors.get(at as usize) {
        visit(change);
        at = more;
    }
}

pub(super) struct Scope<'a> {
    pub(super) graph: &'a CostGraph,
    /// For each of its arcs.
    pub(super) factors: Vec<Factor>,
    pub(super) shared: Shared,
}

impl<'a> Scope<'a> {
    /// `vertices` has the digraph's number for each vertex of `graph`.
    pub(super) fn new(
        (digraph, cheapest): (&Digraph, &[ArcId]),
        graph: &'a CostGraph,
        vertices: &[u32],
        mut shared: Shared,
    ) -> Self {
        let parts = |arc: usize| Extended::new(weights(digraph)[graph.ids[arc] as usize]).parts();
        let mut factors = Vec::with_capacity(graph.arcs.len());
        for (v, &vertex) in vertices.iter().enumerate() {
            let (_, common) = parts(graph.span(v).start);
            shared.weight = shared.weight.times_power_of_two(common);
            factors.extend(graph.span(v).map(|arc| {
                let ((mantissa, exponent), id) = (parts(arc), graph.ids[arc]);
                let change = Change::of(cheapest, vertex, id);
                Factor { mantissa, exponent: (exponent - common) as i32, change, more: NONE }
            }));
        }
        Self { graph, factors, shared }
    }

    /// The layers of the whole diagram. No cycle passes through two components, so their diagrams can be
    /// joined end to end in any order. Those with the most choice go in the middle, which keeps the
    /// lists of halves short until their last levels.
    pub(super) fn layers(&self, allowance: &mut Allowance) -> Result<Vec<Layer>, NoRoom> {
        allowance.spent += VERTEX_WORK * self.graph.vertex_count() as u64;
        if self.graph.vertex_count() > MOST_VERTICES {
            return Err(NoRoom);
        }
        let components = self.components();
        let searched =
            |component: &Component| Some(component.graph.vertex_count()).filter(|&n| n > 1);
        let (mut levels, mut held) = (components.iter().filter_map(searched).sum(), 0);
        let mut diagrams = Vec::with_capacity(components.len());
        for component in components {
            let own_levels = searched(&component).unwrap_or(0);
            let layers = component.layers(allowance, (levels, held))?;
            held += layers.iter().map(Layer::bytes).sum::<usize>();
            levels -= own_levels;
            diagrams.push(layers);
        }
        diagrams.sort_by_cached_key(|layers| choice(layers, allowance.slack));
        let (mut front, mut back) = (Vec::new(), Vec::new());
        for (layers, place) in diagrams.into_iter().zip(0_usize..) {
            if place % 2 == 0 { &mut front } else { &mut back }.push(layers);
        }
        Ok(front.into_iter().chain(back.into_iter().rev()).flatten().collect())
    }

    fn components(&self) -> Vec<Component> {
        let (graph, n) = (self.graph, self.graph.vertex_count());
        let components = Components::new(n, |v| {
            graph.span(v).map(|arc| graph.arcs[arc].source as usize).filter(move |&u| u < n)
        });
        let mut place = vec![0; n];
        let component = |vertices: &[u32]| {
            vertices.iter().zip(0..).for_each(|(&v, at)| place[v as usize] = at);
            let mut own = CostGraph::empty(graph.scale);
            for v in vertices.iter().map(|&v| v as usize) {
                own.push_vertex(graph.span(v).map(|arc| {
                    let u = graph.arcs[arc].source as usize;
                    let is_inside = components.together(u, v);
                    let source = if is_inside { place[u] } else { vertices.len() as u32 };
                    (graph.arcs[arc].cost, arc as u32, source)
                }));
            }
            Component { graph: own }
        };
        components.iter().map(component).collect()
    }
}

/// A measure of how much choice a diagram has: the slack that its edges leave, beyond the one edge
/// that each node must have.
fn choice(layers: &[Layer], slack: i64) -> i128 {
    let room = |layer: &Layer| {
        let left = layer.edges.iter().map(|edge| i128::from((slack + 1 - edge.excess).max(0)));
        left.sum::<i128>() - layer.reach.len() as i128 * i128::from(slack + 1)
    };
    layers.iter().map(room).sum()
}
