//! A block's arborescences within some slack, as the paths of a layered diagram.
//!
//! Each level gives one vertex its arc. Partial choices that leave the same [tops](super::frontier)
//! have the same completions, and so share a *node*. An *edge* leads from a node to one of the next
//! level. Lemma 13 shows that no arborescence within the slack is lost.
//!
//! Source: Kawahara, Inoue, Iwashita and Minato (2017), *Frontier-based search for enumerating all
//! constrained subgraphs with compressed representation*. Here Edmonds' duals also prune it.

use super::allowance::{Allowance, NoRoom};
use super::frontier::{Frontier, Offer, Transition};
use super::level::{Nodes, Step, edge_price};
use super::order::narrow_order;
use crate::costs::CostGraph;
use crate::kernel::Relaxation;

/// The work of setting up a block.
const BLOCK_WORK: u64 = 4000;

/// One choice of arc at a node.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Edge {
    pub(super) from: u32,
    pub(super) to: u32,
    /// The kernel's arc.
    pub(super) arc: u32,
    /// What it adds to the cheapest completion of `from`. Along a path, these sum to the cost above
    /// the optimum.
    pub(super) excess: i64,
}

/// The edges that give one vertex its arc.
#[derive(Debug)]
pub(super) struct Layer {
    /// In the order of `from`.
    pub(super) edges: Vec<Edge>,
    /// For each node before them, the least excess of a path to it.
    pub(super) reach: Vec<i64>,
    /// The number of nodes after them. The edges cannot tell it: once the slack has been lowered, a
    /// leap may have no edge to some of those nodes, which the next layer still starts from.
    pub(super) ends: usize,
}

impl Layer {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.edges[..]) + size_of_val(&self.reach[..])
    }
}

/// A strongly connected part of a kernel, with the rest as its root.
pub(super) struct Block {
    /// Its `ids` are the kernel's arcs.
    pub(super) graph: CostGraph,
}

impl Block {
    /// Its layers, which start from one node and end in one. `levels` is the number of levels of
    /// this block and of those to come, and `held` the bytes in use.
    pub(super) fn layers(
        self,
        allowance: &mut Allowance,
        room: (usize, usize),
    ) -> Result<Vec<Layer>, NoRoom> {
        if self.graph.vertex_count() == 1 {
            return Ok(vec![self.only_layer()]);
        }
        allowance.spent += BLOCK_WORK;
        let block =
            Relaxation::new(self.graph).expect("each block of a kernel has an arborescence");
        // Each cycle that the bound leaves out doubles the dead ends, so deep nests get longer sets.
        match block.duals.dear_cycle_count().div_ceil(u128::BITS as usize) {
            0 | 1 => search::<1>(&block, allowance, room),
            2 | 3 => search::<3>(&block, allowance, room),
            _ => search::<12>(&block, allowance, room),
        }
    }

    fn only_layer(&self) -> Layer {
        let least = self.graph.arcs[0].cost;
        let arcs = self.graph.arcs.iter().zip(&self.graph.ids);
        let edges = arcs.map(|(own, &arc)| Edge { from: 0, to: 0, arc, excess: own.cost - least });
        Layer { edges: edges.collect(), reach: vec![0], ends: 1 }
    }
}

/// The layers of a block of several vertices, with a bound that knows 128 cycles for each page.
fn search<const PAGES: usize>(
    block: &Relaxation,
    allowance: &mut Allowance,
    (levels, mut held): (usize, usize),
) -> Result<Vec<Layer>, NoRoom> {
    let (price, mut enters) = (edge_price(PAGES), Vec::new());
    let (order, reentries) = (narrow_order(block, allowance), block.duals.paged_reentries());
    let mut frontier = Frontier::new(block, &order);
    let (mut transition, mut found) = (Transition::default(), Vec::new());
    let (mut nodes, mut next) = (Nodes::<PAGES>::start(), Nodes::default());
    for (level, &v) in order.iter().enumerate() {
        frontier.take(v as usize, &mut transition)?;
        // The halves will pass each level again.
        let most = allowance.entries(2 * levels - level, price, held);
        let entered = |offer: &Offer| {
            reentries
                .each_ref()
                .map(|page| page.entered(&block.duals, offer.arc as usize, v as usize))
        };
        enters.clear();
        enters.extend(transition.offers.iter().map(entered));
        let step =
            Step { transition: &transition, enters: &enters, reentries: &reentries, nodes: &nodes };
        let mut edges = step.edges(&mut next, most.max(transition.offers.len()), allowance)?;
        for edge in &mut edges {
            let arc = edge.arc as usize;
            (edge.arc, edge.excess) = (block.graph.ids[arc], block.graph.arcs[arc].cost);
        }
        allowance.peak = allowance.peak.max(held as u64 + price.bytes * edges.len() as u64);
        allowance.edges[0] += edges.len();
        edges.shrink_to_fit();
        held += size_of_val(&edges[..]);
        found.push((nodes.paths.len(), edges));
        std::mem::swap(&mut nodes, &mut next);
    }
    let layers = pruned(found, allowance.slack);
    allowance.edges[1] += layers.iter().map(|layer| layer.edges.len()).sum::<usize>();
    Ok(layers)
}

/// The layers with only the edges that lie on a path within the slack. Each level is given as its
/// number of nodes and its edges, with their costs in place of their excess.
fn pruned(mut levels: Vec<(usize, Vec<Edge>)>, slack: i64) -> Vec<Layer> {
    // Over every cost, and safe to add to itself.
    const FAR: i64 = i64::MAX / 4;
    let mut onward = vec![0];
    for (nodes, edges) in levels.iter_mut().rev() {
        let mut completion = vec![FAR; *nodes];
        for edge in edges.iter_mut() {
            edge.excess += onward[edge.to as usize];
            completion[edge.from as usize] = edge.excess.min(completion[edge.from as usize]);
        }
        // An edge to a node with no completion keeps a large excess. If it is the only kind that
        // its node has, no path to that node is kept.
        edges.iter_mut().for_each(|edge| edge.excess -= completion[edge.from as usize]);
        onward = completion;
    }
    let (mut reach, mut numbers) = (vec![0], vec![0_u32]);
    let counts: Vec<usize> = levels.iter().skip(1).map(|level| level.0).chain([1]).collect();
    let layer = |((_, mut edges), count): ((usize, Vec<Edge>), usize)| {
        let mut next_reach = vec![FAR; count];
        edges.retain(|edge| {
            let (total, least) =
                (reach[edge.from as usize] + edge.excess, &mut next_reach[edge.to as usize]);
            *least = total.min(*least);
            total <= slack
        });
        // The nodes that are left keep their order.
        let next_numbers = Vec::from_iter(next_reach.iter().scan(0, |next, &least| {
            Some(std::mem::replace(next, *next + u32::from(least <= slack)))
        }));
        for edge in &mut edges {
            (edge.from, edge.to) = (numbers[edge.from as usize], next_numbers[edge.to as usize]);
        }
        edges.shrink_to_fit();
        numbers = next_numbers;
        let ends = next_reach.iter().filter(|&&least| least <= slack).count();
        let mut reach = std::mem::replace(&mut reach, next_reach);
        reach.retain(|&least| least <= slack);
        Layer { edges, reach, ends }
    };
    levels.into_iter().zip(counts).map(layer).collect()
}
