//! The paths from each end of a diagram to a level in its middle.
//!
//! An arborescence is then a pair of *halves* that meet at a node, and there are far fewer halves
//! than pairs.
//!
//! Source: Horowitz and Sahni (1974), *Computing partitions with applications to the knapsack
//! problem*.

use arbdet_core::engine::parallel::divided;
use arbdet_core::engine::rounding::extend;
use rayon::prelude::*;

use super::allowance::{Allowance, NoRoom, Price};
use super::layer::Layer;
use super::merged::MergedLayers;
use super::scope::Factor;
use super::tasks::{each, even_groups, extend_blank, task_count};
use crate::NONE;

/// A half, with its link.
const HALF: Price = Price { work: 12, bytes: (size_of::<Half>() + size_of::<Link>()) as u64 };
const LEVEL_WORK: u64 = 500;
const EDGE_WORK: u64 = 25;
/// A merge takes at most this share of the layers that are left, so that the sides still meet evenly. It
/// needs this many layers and halves, to be worth sorting those.
const MERGE_SHARE: usize = 4;
const LEAST_MERGE: usize = 4;
const LEAST_MERGEING: usize = 128;
/// A merge may multiply the halves by this much.
const MOST_MERGE_GROWTH: usize = 3;
/// The work of sorting a half for a merge, and of one of its segments.
const SORT_WORK: u64 = 15;
const STRIDE_WORK: u64 = 15;
/// The most costs that are looked at to lower the slack.
const SAMPLE: usize = 1 << 12;

/// A path from one end of the diagram.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Half {
    pub(super) excess: i64,
    /// The product of its [factors](Factor).
    pub(super) mantissa: f64,
    pub(super) exponent: i32,
    /// Its last change, or [`NONE`].
    pub(super) link: u32,
}

/// Threads share the sorting of this many halves at one node.
pub(super) const MANY_HALVES: usize = 1 << 14;

/// Puts the cheapest first. Every stable sort gives the same order, on any number of threads.
pub(super) fn sort_stably(halves: &mut [Half]) {
    match (halves.len(), task_count(halves.len())) {
        (..MANY_HALVES, _) | (_, 1) => halves.sort_by_key(|half| half.excess),
        (_, tasks) => divided(tasks, || halves.par_sort_by_key(|half| half.excess)),
    }
}

/// One change of a half, and those before it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link {
    pub(super) earlier: u32,
    /// The kernel's arc.
    pub(super) arc: u32,
}

/// The halves from one end, grouped by the node that they have come to.
#[derive(Debug)]
pub(super) struct Side {
    pub(super) halves: Vec<Half>,
    /// Where each node's halves start, and then their number.
    pub(super) starts: Vec<u32>,
    /// Whether each node has its cheapest first.
    is_sorted: bool,
}

impl Side {
    fn new(mantissa: f64) -> Self {
        Self {
            halves: vec![Half { excess: 0, mantissa, exponent: 0, link: NONE }],
            starts: vec![0, 1],
            is_sorted: true,
        }
    }

    #[inline]
    fn ends(&self, node: u32) -> [u32; 2] {
        [self.starts[node as usize], self.starts[node as usize + 1]]
    }

    /// Those that may take a crossing.
    #[inline(always)]
    fn before(&self, Crossing { near: [first, end], .. }: Crossing) -> &[Half] {
        &self.halves[first as usize..end as usize]
    }

    fn sort(&mut self, allowance: &mut Allowance) {
        if !std::mem::replace(&mut self.is_sorted, true) {
            allowance.spent += SORT_WORK * self.halves.len() as u64;
            let tasks = task_count(self.halves.len());
            let mut rest = &mut self.halves[..];
            let mut nodes = Vec::from_iter(self.starts.windows(2).map(|ends| {
                rest.split_off_mut(..(ends[1] - ends[0]) as usize).unwrap_or_default()
            }));
            each(even_groups(&mut nodes, tasks, |halves| halves.len()), |nodes| {
                // They come as a few runs that are in order already, which a stable sort merges.
                nodes.iter_mut().for_each(|halves| sort_stably(halves));
            });
        }
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.halves[..]) + size_of_val(&self.starts[..])
    }
}

/// An edge as one side crosses it.
#[derive(Clone, Copy, Default)]
struct Crossing {
    /// The near node's halves, or a run of them.
    near: [u32; 2],
    far: u32,
    arc: u32,
    /// How many halves cross it.
    count: u32,
    excess: i64,
    /// The least excess of the other side's halves at the far node.
    beyond: i64,
}

/// Both sides, where they meet.
#[derive(Debug)]
pub(super) struct Halves {
    pub(super) sides: [Side; 2],
    pub(super) links: Vec<Link>,
}

impl Halves {
    /// Grows whichever side is the smaller, until they meet. Each first half starts from `mantissa`.
    pub(super) fn meet(
        layers: Vec<Layer>,
        factors: &mut Vec<Factor>,
        mantissa: f64,
        allowance: &mut Allowance,
    ) -> Result<Self, NoRoom> {
        let mut met = Self { sides: [Side::new(mantissa), Side::new(1.0)], links: Vec::new() };
        let mut held: usize = layers.iter().map(Layer::bytes).sum();
        let (mut layers, mut crossings) = (layers.into_iter(), Vec::new());
        // The layers that each side tries to merge next.
        let mut lengths = [2 * LEAST_MERGE; 2];
        while layers.len() > 0 {
            let is_forward = met.sides[0].halves.len() <= met.sides[1].halves.len();
            let (side, length) =
                (&mut met.sides[usize::from(!is_forward)], &mut lengths[usize::from(!is_forward)]);
            let mut way = Way { layers: layers.as_slice(), is_forward, crossings: &mut crossings };
            let (taken, nodes) =
                way.merge(side, length, factors, allowance).unwrap_or_else(|| way.step(side));
            for _ in 0..taken {
                let layer = if is_forward { layers.next() } else { layers.next_back() };
                held -= layer.as_ref().map_or(0, Layer::bytes);
            }
            let in_use = held + met.bytes() + size_of_val(&crossings[..]);
            let most = allowance.entries(layers.len() + 1, HALF, in_use).max(1);
            let side = &mut met.sides[usize::from(!is_forward)];
            allowance.spent += LEVEL_WORK + EDGE_WORK * crossings.len() as u64;
            divide_long(&mut crossings, side.halves.len());
            let count = count_within(side, &mut crossings, most, allowance)?;
            allowance.take(count, HALF, in_use);
            let level = Crosser { side, factors, slack: allowance.slack };
            *side = level.cross(&mut crossings, (nodes, count), &mut met.links).ok_or(NoRoom)?;
        }
        Ok(met)
    }

    pub(super) fn bytes(&self) -> usize {
        self.sides.iter().map(Side::bytes).sum::<usize>() + size_of_val(&self.links[..])
    }
}

/// The layers that are left, as one side faces them. It fills `crossings`, and gives the number of
/// layers that those pass and of the nodes that they lead to.
struct Way<'a> {
    layers: &'a [Layer],
    is_forward: bool,
    crossings: &'a mut Vec<Crossing>,
}

impl<'a> Way<'a> {
    fn next(&self, count: usize) -> &'a [Layer] {
        &self.layers[if self.is_forward { 0 } else { self.layers.len() - count }..][..count]
    }

    fn enter(&mut self, layer: &Layer, side: &Side) -> usize {
        if self.is_forward {
            forward(layer, side, self.crossings)
        } else {
            backward(layer, side, self.crossings)
        }
    }

    fn step(&mut self, side: &Side) -> (usize, usize) {
        (1, self.enter(&self.next(1)[0], side))
    }

    /// Up to `length` layers at once, if that pays. The length grows while it does, and shrinks if not.
    fn merge(
        &mut self,
        side: &mut Side,
        length: &mut usize,
        factors: &mut Vec<Factor>,
        allowance: &mut Allowance,
    ) -> Option<(usize, usize)> {
        let (count, halves) = ((*length).min(self.layers.len() / MERGE_SHARE), side.halves.len());
        let (layers, known) = (self.next(count), factors.len());
        let edges: usize = layers.iter().map(|layer| layer.edges.len()).sum();
        if count < LEAST_MERGE || halves < LEAST_MERGEING.max(2 * edges) {
            *length = (count / 2).max(count.min(LEAST_MERGE - 1) + 1);
            return None;
        }
        // After a failure at the least length, a few single steps come before the next try.
        *length = if count < 2 * LEAST_MERGE { 0 } else { count / 2 };
        let merge = MergedLayers::new(layers, factors, allowance.slack, 2 * halves);
        let work = merge.as_ref().map_or(2 * halves, |merge| merge.work);
        allowance.spent += STRIDE_WORK * work as u64;
        let nodes = self.enter(&merge?.into_layer(factors), side);
        side.sort(allowance);
        let crossing =
            self.crossings.iter().map(|crossing| crossing.affordable(side, allowance.slack));
        if crossing.sum::<usize>() > MOST_MERGE_GROWTH * halves {
            factors.truncate(known);
            return None;
        }
        *length = if work < halves { count + count / 2 } else { count };
        allowance.counts.merges += 1;
        allowance.counts.narrowed_merges += u64::from(allowance.is_lowered);
        Some((count, nodes))
    }
}

/// Fills `crossings` in the order of their far nodes, and returns the number of those.
fn forward(layer: &Layer, side: &Side, crossings: &mut Vec<Crossing>) -> usize {
    let nodes = layer.ends;
    let mut places = vec![0_u32; nodes + 1];
    layer.edges.iter().for_each(|edge| places[edge.to as usize + 1] += 1);
    (0..nodes).for_each(|node| places[node + 1] += places[node]);
    crossings.resize(layer.edges.len(), Crossing::default());
    for edge in &layer.edges {
        let (near, far, place) = (side.ends(edge.from), edge.to, &mut places[edge.to as usize]);
        crossings[*place as usize] =
            Crossing { near, far, arc: edge.arc, count: 0, excess: edge.excess, beyond: 0 };
        *place += 1;
    }
    nodes
}

/// As [`forward`], for the side that starts from the end.
fn backward(layer: &Layer, side: &Side, crossings: &mut Vec<Crossing>) -> usize {
    crossings.clear();
    crossings.extend(layer.edges.iter().map(|edge| Crossing {
        near: side.ends(edge.to),
        far: edge.from,
        arc: edge.arc,
        count: 0,
        excess: edge.excess,
        beyond: layer.reach[edge.from as usize],
    }));
    layer.reach.len()
}

impl Crossing {
    /// For each half before it, the least cost of an arborescence that has both.
    #[inline(always)]
    fn costs(self, side: &Side) -> impl Iterator<Item = i64> {
        let before = side.before(self);
        before.iter().map(move |half| half.excess + self.excess + self.beyond)
    }

    /// How many of those are within the slack.
    #[inline(always)]
    fn affordable(self, side: &Side, slack: i64) -> usize {
        let (before, room) = (side.before(self), slack - self.excess - self.beyond);
        match side.is_sorted {
            true => before.partition_point(|half| half.excess <= room),
            false => before.iter().map(|half| usize::from(half.excess <= room)).sum(),
        }
    }
}

/// Divides each crossing that has more than one task's share of the side's `halves`.
fn divide_long(crossings: &mut Vec<Crossing>, halves: usize) {
    let share = halves.div_ceil(task_count(halves)).max(1) as u32;
    if crossings.iter().any(|crossing| crossing.near[1] - crossing.near[0] > share) {
        let runs = |crossing @ Crossing { near: [first, end], .. }| {
            let run = move |first: u32| [first, first + share.min(end - first)];
            (first..end)
                .step_by(share as usize)
                .map(move |at| Crossing { near: run(at), ..crossing })
        };
        *crossings = crossings.iter().copied().flat_map(runs).collect();
    }
}

/// Counts the halves that cross each edge. The slack is lowered until they are at most `most`.
fn count_within(
    side: &Side,
    crossings: &mut [Crossing],
    most: usize,
    allowance: &mut Allowance,
) -> Result<usize, NoRoom> {
    loop {
        let slack = allowance.slack;
        let length = crossings.len().div_ceil(task_count(side.halves.len() + crossings.len()));
        each(crossings.chunks_mut(length.max(1)), |crossings| {
            for crossing in crossings {
                crossing.count = crossing.affordable(side, slack) as u32;
            }
        });
        let count: usize = crossings.iter().map(|crossing| crossing.count as usize).sum();
        if count <= most {
            return Ok(count);
        }
        allowance.spent += 4 * count as u64;
        let within = crossings.iter().flat_map(|crossing| {
            crossing.costs(side).filter(move |&cost| cost <= slack).take(crossing.count as usize)
        });
        let mut sample: Vec<i64> = within.step_by(count.div_ceil(SAMPLE)).collect();
        allowance.lower(&mut sample, 0.75 * most as f64 / count as f64)?;
    }
}

/// A side that is about to cross a layer.
#[derive(Clone, Copy)]
struct Crosser<'a> {
    side: &'a Side,
    factors: &'a [Factor],
    slack: i64,
}

impl Crosser<'_> {
    /// The side at the far nodes, with its `count` halves; `None` if links cannot be numbered.
    fn cross(
        self,
        crossings: &mut [Crossing],
        (nodes, count): (usize, usize),
        links: &mut Vec<Link>,
    ) -> Option<Side> {
        let is_change = |crossing: &&Crossing| self.factors[crossing.arc as usize].change.is_some();
        let total = |crossings: &mut dyn Iterator<Item = &Crossing>| -> usize {
            crossings.map(|crossing| crossing.count as usize).sum()
        };
        let mut starts = vec![0; nodes + 1];
        crossings.iter().for_each(|crossing| starts[crossing.far as usize + 1] += crossing.count);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        let (mut halves, mut first_link) = (Vec::new(), links.len());
        extend_blank(&mut halves, count);
        extend_blank(links, total(&mut crossings.iter().filter(is_change)));
        u32::try_from(links.len()).ok().filter(|&links| links < NONE)?;

        let (mut halves_left, mut links_left) = (&mut halves[..], &mut links[first_link..]);
        let tasks = even_groups(crossings, task_count(count), |crossing| crossing.count as usize);
        let tasks = tasks.map(|crossings| {
            let halves = halves_left.split_off_mut(..total(&mut crossings.iter()));
            let own_links = total(&mut crossings.iter().filter(is_change));
            let links = links_left.split_off_mut(..own_links).unwrap_or_default();
            first_link += own_links;
            (crossings, halves.unwrap_or_default(), links, (first_link - own_links) as u32)
        });
        each(tasks, |(crossings, halves, links, first)| {
            self.write(crossings, halves, links, first)
        });
        Some(Side { halves, starts, is_sorted: false })
    }

    /// Writes the halves that cross these edges, and their links, which are numbered from `first`.
    fn write(
        self,
        crossings: &[Crossing],
        mut halves: &mut [Half],
        mut links: &mut [Link],
        mut first: u32,
    ) {
        for crossing in crossings {
            let own = halves.split_off_mut(..crossing.count as usize).unwrap_or_default();
            let Factor { mantissa, exponent, change, .. } = self.factors[crossing.arc as usize];
            let room = self.slack - crossing.excess - crossing.beyond;
            let mut kept = 0;
            // Each is written, and stays only if it is affordable, which spares a mispredicted branch.
            for half in self.side.before(*crossing) {
                let Some(place) = own.get_mut(kept) else { break };
                let (mantissa, carry) = extend(half.mantissa * mantissa).parts();
                let exponent = half.exponent + exponent + carry as i32;
                *place =
                    Half { excess: half.excess + crossing.excess, mantissa, exponent, ..*half };
                kept += usize::from(half.excess <= room);
            }
            if change.is_some() {
                let links = links.split_off_mut(..own.len()).unwrap_or_default();
                for (half, link) in own.iter_mut().zip(links) {
                    *link = Link { earlier: half.link, arc: crossing.arc };
                    (half.link, first) = (first, first + 1);
                }
            }
        }
    }
}
