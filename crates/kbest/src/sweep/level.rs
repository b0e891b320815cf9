//! The nodes of one level of a [diagram](super::diagram), and the edges that leave each.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::allowance::Price;
use super::frontier::{Offer, Source, Tops, Transition, UNUSABLE};
use super::layer::Edge;
use crate::duals::Reentries;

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

    pub(super) fn clear(&mut self, stride: usize) {
        self.stride = stride;
        self.paths.clear();
        self.tops.clear();
        self.by_tops.clear();
    }

    /// The node with these tops, which is added if it is new.
    #[inline(always)]
    pub(super) fn reached(&mut self, tops: &[Tops], path: Path<PAGES>) -> u32 {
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
