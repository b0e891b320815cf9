//! The nodes of one level of a [diagram](super::diagram), and the step that finds those of the next.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::allowance::{Allowance, NoRoom, Price};
use super::diagram::Edge;
use super::founders;
use super::frontier::{Offer, Source, Tops, Transition, UNUSABLE};
use crate::duals::Reentries;

/// The work of setting up a level.
const LEVEL_WORK: u64 = 800;

/// An edge, with the node that it may add and the room that their lists take to grow.
pub(super) const fn edge_price(pages: usize) -> Price {
    Price { work: 65 + 5 * pages as u64, bytes: 80 + 16 * pages as u64 }
}

#[inline(always)]
pub(super) fn hash(tops: &[Tops]) -> u64 {
    FxBuildHasher.hash_one(tops.as_flattened())
}

/// The cheapest path to a node.
#[derive(Clone, Copy)]
pub(super) struct Path<const PAGES: usize> {
    /// The cycles that it has entered, as [`Reentries`] numbers them.
    entered: [u128; PAGES],
    pub(super) cost: i64,
    /// The least that any completion of it costs above the optimum, by the duals.
    bound: i64,
}

impl<const PAGES: usize> Default for Path<PAGES> {
    fn default() -> Self {
        Self { entered: [0; PAGES], cost: 0, bound: 0 }
    }
}

impl<const PAGES: usize> Path<PAGES> {
    /// Its last edge, with the bound in place of the excess.
    #[inline(always)]
    pub(super) fn edge(&self, from: usize, to: u32, arc: u32) -> Edge {
        Edge { from: from as u32, to, arc, excess: self.bound }
    }
}

/// The nodes of one level.
#[derive(Default)]
pub(super) struct Nodes<const PAGES: usize> {
    pub(super) paths: Vec<Path<PAGES>>,
    pub(super) tops: Vec<Tops>,
    stride: usize,
    by_tops: HashTable<u32>,
}

impl<const PAGES: usize> Nodes<PAGES> {
    pub(super) fn start() -> Self {
        Self {
            paths: vec![Path::default()],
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
pub(super) struct Step<'a, const PAGES: usize> {
    pub(super) transition: &'a Transition,
    /// The cycles that each of its offers enters.
    pub(super) enters: &'a [[u128; PAGES]],
    pub(super) reentries: &'a [Reentries; PAGES],
    pub(super) nodes: &'a Nodes<PAGES>,
}

impl<const PAGES: usize> Step<'_, PAGES> {
    /// Fills `next`, and gives the edges to it, with their bounds in place of their excess. The
    /// slack is lowered until there are at most about `most`.
    pub(super) fn edges(
        &self,
        next: &mut Nodes<PAGES>,
        most: usize,
        allowance: &mut Allowance,
    ) -> Result<Vec<Edge>, NoRoom> {
        let (count, mut edges) = (self.nodes.paths.len(), Vec::new());
        let mut scratch = vec![[UNUSABLE; 8]; self.transition.stride];
        loop {
            next.clear(self.transition.stride);
            edges.clear();
            let overflow = if let Some(all) = founders::edges(self, allowance.slack, most, next) {
                edges = all;
                None
            } else {
                edges.reserve(2 * count);
                (0..count).position(|node| {
                    self.leave(node, allowance.slack, &mut scratch, |tops, path, arc| {
                        edges.push(path.edge(node, next.reached(tops, path), arc));
                    });
                    edges.len() > most
                })
            };
            allowance.spent += LEVEL_WORK + edge_price(PAGES).work * edges.len() as u64;
            let Some(node) = overflow else { return Ok(edges) };
            let mut bounds: Vec<i64> = edges.iter().map(|edge| edge.excess).collect();
            allowance.lower(&mut bounds, (0.5 * (node + 1) as f64 / count as f64).max(0.125))?;
        }
    }

    /// Gives `arrive` the tops, the path and the arc of each edge from a node. `tops` is scratch space.
    #[inline(always)]
    pub(super) fn leave(
        &self,
        node: usize,
        slack: i64,
        tops: &mut [Tops],
        mut arrive: impl FnMut(&[Tops], Path<PAGES>, u32),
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
            arrive(tops, Path { entered, cost: path.cost + offer.cost, bound }, offer.arc);
        }
    }
}
