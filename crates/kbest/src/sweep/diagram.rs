//! A block's arborescences within some slack, as the paths of a layered diagram.
//!
//! Each level gives one vertex its arc. Partial choices that leave the same [tops](super::frontier)
//! have the same completions, and so share a *node*. An *edge* leads from a node to one of the next
//! level. Lemma 13 shows that no arborescence within the slack is lost.
//!
//! Source: Kawahara, Inoue, Iwashita and Minato (2017), *Frontier-based search for enumerating all
//! constrained subgraphs with compressed representation*. Here Edmonds' duals also prune it.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::allowance::{Allowance, NoRoom, Price};
use super::frontier::{Frontier, Offer, Source, Tops, Transition, UNUSABLE};
use super::order::narrow_order;
use crate::costs::CostGraph;
use crate::duals::Reentries;
use crate::kernel::Relaxation;

/// The work of setting up a block, and each of its levels.
const BLOCK_WORK: u64 = 4000;
const LEVEL_WORK: u64 = 800;
/// An edge, with the node that it may add and the room that their lists take to grow.
const fn edge_price(pages: usize) -> Price {
    Price { work: 65 + 5 * pages as u64, bytes: 80 + 16 * pages as u64 }
}

/// One choice of arc at a node.
#[derive(Clone, Copy, Debug)]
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
        Layer { edges: edges.collect(), reach: vec![0] }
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

/// The cheapest path to a node.
#[derive(Clone, Copy)]
struct Path<const PAGES: usize> {
    /// The cycles that it has entered, as [`Reentries`] numbers them.
    entered: [u128; PAGES],
    cost: i64,
    /// The least that any completion of it costs above the optimum, by the duals.
    bound: i64,
}

/// The nodes of one level.
#[derive(Default)]
struct Nodes<const PAGES: usize> {
    paths: Vec<Path<PAGES>>,
    tops: Vec<Tops>,
    stride: usize,
    by_tops: HashTable<u32>,
}

impl<const PAGES: usize> Nodes<PAGES> {
    fn start() -> Self {
        Self {
            paths: vec![Path { entered: [0; PAGES], cost: 0, bound: 0 }],
            tops: vec![[UNUSABLE; 8]],
            stride: 1,
            ..Self::default()
        }
    }

    fn clear(&mut self, stride: usize) {
        self.stride = stride;
        self.paths.clear();
        self.tops.clear();
        self.by_tops.clear();
    }

    /// The node with these tops, which is added if it is new.
    #[inline(always)]
    fn reached(&mut self, tops: &[Tops], path: Path<PAGES>) -> u32 {
        let hash = |tops: &[Tops]| FxBuildHasher.hash_one(tops.as_flattened());
        let of = |&node: &u32| &self.tops[node as usize * self.stride..][..self.stride];
        let is_same = |node: &u32| of(node).iter().zip(tops).all(|(a, b)| a == b);
        match self.by_tops.entry(hash(tops), is_same, |node| hash(of(node))) {
            Entry::Occupied(entry) => {
                let known = &mut self.paths[*entry.get() as usize];
                *known = std::hint::select_unpredictable(path.cost < known.cost, path, *known);
                *entry.get()
            }
            Entry::Vacant(entry) => {
                let node = *entry.insert(self.paths.len() as u32).get();
                self.paths.push(path);
                self.tops.extend(tops.iter().copied());
                node
            }
        }
    }
}

/// The way from one level to the next.
struct Step<'a, const PAGES: usize> {
    transition: &'a Transition,
    /// The cycles that each of its offers enters.
    enters: &'a [[u128; PAGES]],
    reentries: &'a [Reentries; PAGES],
    nodes: &'a Nodes<PAGES>,
}

impl<const PAGES: usize> Step<'_, PAGES> {
    /// Fills `next`, and gives the edges to it, with their bounds in place of their excess. The
    /// slack is lowered until there are at most about `most`.
    fn edges(
        &self,
        next: &mut Nodes<PAGES>,
        most: usize,
        allowance: &mut Allowance,
    ) -> Result<Vec<Edge>, NoRoom> {
        let count = self.nodes.paths.len();
        let mut edges = Vec::with_capacity(2 * count);
        let mut tops = vec![[UNUSABLE; 8]; self.transition.stride];
        loop {
            next.clear(self.transition.stride);
            edges.clear();
            let overflow = (0..count).position(|node| {
                self.leave(node, allowance.slack, &mut tops, next, &mut edges);
                edges.len() > most
            });
            allowance.spent += LEVEL_WORK + edge_price(PAGES).work * edges.len() as u64;
            let Some(node) = overflow else { return Ok(edges) };
            let mut bounds: Vec<i64> = edges.iter().map(|edge| edge.excess).collect();
            allowance.lower(&mut bounds, (0.5 * (node + 1) as f64 / count as f64).max(0.125))?;
        }
    }

    /// Adds the edges from one node. `tops` is scratch space.
    #[inline(always)]
    fn leave(
        &self,
        node: usize,
        slack: i64,
        tops: &mut [Tops],
        next: &mut Nodes<PAGES>,
        edges: &mut Vec<Edge>,
    ) {
        let Transition { offers, label, slot, .. } = self.transition;
        let (path, stride) = (self.nodes.paths[node], self.nodes.stride);
        let before = &self.nodes.tops[node * stride..][..stride];
        let is_affordable = |offer: &&Offer| path.bound + offer.reduced <= slack;
        for (offer, enters) in offers.iter().take_while(is_affordable).zip(self.enters) {
            let top = match offer.source {
                Source::Slot(slot) => before.as_flattened()[slot],
                Source::Label(label) => label,
            };
            let again = (0..PAGES)
                .map(|k| self.reentries[k].cost(enters[k] & path.entered[k]))
                .sum::<i64>();
            let bound = path.bound + offer.reduced + again;
            if top == *label || top == UNUSABLE || bound > slack {
                continue;
            }
            let mask = self.transition.mask(slack - bound);
            for (at, (after, mask)) in tops.iter_mut().zip(mask).enumerate() {
                let before = before.get(at).unwrap_or(&[UNUSABLE; 8]);
                let own = slot.map_or(u16::MAX, |slot| slot.wrapping_sub(8 * at) as u16);
                *after = std::array::from_fn(|k| {
                    mask[k]
                        | if (before[k] == *label) | (k as u16 == own) { top } else { before[k] }
                });
            }
            let entered = std::array::from_fn(|k| path.entered[k] | enters[k]);
            let to = next.reached(tops, Path { entered, cost: path.cost + offer.cost, bound });
            edges.push(Edge { from: node as u32, to, arc: offer.arc, excess: bound });
        }
    }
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
        let mut reach = std::mem::replace(&mut reach, next_reach);
        reach.retain(|&least| least <= slack);
        Layer { edges, reach }
    };
    levels.into_iter().zip(counts).map(layer).collect()
}
