//! What a diagram's nodes must remember, level by level.
//!
//! Once a vertex has its arc, it hangs below the root or below a vertex that has none yet: its
//! *top*. An arc closes a cycle exactly if its source's top is its target. So a node needs only the
//! tops of the sources of arcs that are still to come. Each such source has a *slot*, and each
//! vertex that can be a top has a *label*. Both are reused.

use super::allowance::NoRoom;
use crate::NONE;
use crate::kernel::Relaxation;

/// The labels in eight slots.
pub(super) type Tops = [u16; 8];

const ROOT: u16 = 0;
/// In a slot that is empty, or whose arcs are all too costly for the node.
pub(super) const UNUSABLE: u16 = u16::MAX;
/// For a vertex that nothing can hang below yet.
const NO_LABEL: u16 = u16::MAX - 1;
/// With more slots than this, no diagram would fit.
const MOST_SLOTS: usize = 256;
/// The reduced cost of an arc that does not exist.
const NO_ARC: i64 = i64::MAX;

/// Where the top of an arc's source is found.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Slot(usize),
    Label(u16),
}

/// An arc into the vertex of a level.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub(super) source: Source,
    pub(super) arc: u32,
    pub(super) cost: i64,
    pub(super) reduced: i64,
}

/// How one vertex's choice turns a node into one of the next level.
#[derive(Default)]
pub(super) struct Transition {
    /// By rising reduced cost.
    pub(super) offers: Vec<Offer>,
    pub(super) label: u16,
    /// The slot that the vertex gets, if it is the source of a later arc.
    pub(super) slot: Option<usize>,
    /// How many [`Tops`] a node of the next level has.
    pub(super) stride: usize,
    /// The least reduced cost of each slot's later arcs, ascending.
    prices: Vec<(i64, usize)>,
    /// For each number of affordable slots, the others set to [`UNUSABLE`].
    masks: Vec<Tops>,
}

impl Transition {
    /// The slots that a node cannot use if it has only `room` left of the slack. Forgetting them
    /// lets many more nodes merge.
    #[inline(always)]
    pub(super) fn mask(&self, room: i64) -> &[Tops] {
        let affordable = self.prices.partition_point(|&(price, _)| price <= room);
        &self.masks[affordable * self.stride..][..self.stride]
    }
}

/// The slots and labels in use, as the vertices are taken in order.
pub(super) struct Frontier<'a> {
    component: &'a Relaxation,
    /// The least reduced cost among the later arcs from each vertex, and from each arc's source.
    vertex_price: Vec<i64>,
    arc_price: Vec<i64>,
    slot_of: Vec<u32>,
    /// For each slot, the price of its source; [`NO_ARC`] if it is empty.
    slots: Vec<i64>,
    label_of: Vec<u16>,
    free_labels: Vec<u16>,
    last_label: u16,
}

impl<'a> Frontier<'a> {
    pub(super) fn new(component: &'a Relaxation, order: &[u32]) -> Self {
        let (graph, n) = (&component.graph, order.len());
        let mut later = vec![NO_ARC; n + 1];
        let (mut vertex_price, mut arc_price) = (vec![0; n], vec![0; graph.arcs.len()]);
        for v in order.iter().rev().map(|&v| v as usize) {
            vertex_price[v] = later[v];
            graph.span(v).for_each(|arc| arc_price[arc] = later[graph.arcs[arc].source as usize]);
            for arc in graph.span(v) {
                let price = &mut later[graph.arcs[arc].source as usize];
                *price = component.duals.reduced_cost(arc).min(*price);
            }
        }
        let mut label_of = vec![NO_LABEL; n + 1];
        label_of[n] = ROOT;
        Self {
            component,
            vertex_price,
            arc_price,
            slot_of: vec![NONE; n + 1],
            slots: Vec::new(),
            label_of,
            free_labels: Vec::new(),
            last_label: ROOT,
        }
    }

    /// Takes the next vertex of the order, and writes its transition over the last one.
    pub(super) fn take(&mut self, v: usize, transition: &mut Transition) -> Result<(), NoRoom> {
        let Relaxation { graph, duals, .. } = self.component;
        transition.offers.clear();
        for arc in graph.span(v) {
            transition.offers.push(Offer {
                source: self.source(arc)?,
                arc: arc as u32,
                cost: graph.arcs[arc].cost,
                reduced: duals.reduced_cost(arc),
            });
        }
        transition.offers.sort_by_key(|offer| offer.reduced);
        transition.label = self.label_of[v];
        self.free_labels.extend(Some(transition.label).filter(|&label| label != NO_LABEL));
        transition.slot = (self.vertex_price[v] != NO_ARC).then(|| self.give_slot(v));
        if self.slots.len() > MOST_SLOTS {
            return Err(NoRoom);
        }
        self.write_masks(transition);
        Ok(())
    }

    fn source(&mut self, arc: usize) -> Result<Source, NoRoom> {
        let u = self.component.graph.arcs[arc].source as usize;
        if let Some(price) = self.slots.get_mut(self.slot_of[u] as usize) {
            *price = self.arc_price[arc];
            return Ok(Source::Slot(self.slot_of[u] as usize));
        }
        if self.label_of[u] == NO_LABEL {
            self.last_label += u16::from(self.free_labels.is_empty());
            self.label_of[u] = self.free_labels.pop().unwrap_or(self.last_label);
        }
        if self.last_label == NO_LABEL { Err(NoRoom) } else { Ok(Source::Label(self.label_of[u])) }
    }

    fn give_slot(&mut self, v: usize) -> usize {
        let slot = self.slots.iter().position(|&price| price == NO_ARC).unwrap_or_else(|| {
            self.slots.push(NO_ARC);
            self.slots.len() - 1
        });
        (self.slots[slot], self.slot_of[v]) = (self.vertex_price[v], slot as u32);
        slot
    }

    fn write_masks(&self, Transition { prices, masks, stride, .. }: &mut Transition) {
        *stride = self.slots.len().div_ceil(8).max(1);
        prices.clear();
        prices.extend(self.slots.iter().copied().zip(0..).filter(|&(price, _)| price != NO_ARC));
        prices.sort_unstable();
        masks.clear();
        masks.resize(*stride, [UNUSABLE; 8]);
        for &(_, slot) in prices.iter() {
            let start = masks.len();
            masks.extend_from_within(start - *stride..);
            masks[start..].as_flattened_mut()[slot] = 0;
        }
    }
}
