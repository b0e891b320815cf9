//! The paths from each end of a diagram to a level in its middle.
//!
//! An arborescence is then a pair of *halves* that meet at a node, and there are far fewer halves
//! than pairs.
//!
//! Source: Horowitz and Sahni (1974), *Computing partitions with applications to the knapsack
//! problem*.

use std::ops::Range;

use arbdet_core::engine::parallel::divided;
use arbdet_core::engine::rounding::extend;
use rayon::prelude::*;

use super::allowance::{Allowance, NoRoom, Price};
use super::diagram::Layer;
use super::scope::Factor;
use super::tasks::{each, task_count};
use crate::NONE;

/// A half, with its link.
const HALF: Price = Price { work: 12, bytes: (size_of::<Half>() + size_of::<Link>()) as u64 };
const LEVEL_WORK: u64 = 500;
const EDGE_WORK: u64 = 25;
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
}

impl Side {
    fn new(mantissa: f64) -> Self {
        Self {
            halves: vec![Half { excess: 0, mantissa, exponent: 0, link: NONE }],
            starts: vec![0, 1],
        }
    }

    #[inline]
    pub(super) fn at(&self, node: usize) -> Range<usize> {
        self.starts[node] as usize..self.starts[node + 1] as usize
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.halves[..]) + size_of_val(&self.starts[..])
    }
}

/// An edge as one side crosses it.
#[derive(Clone, Copy, Default)]
struct Crossing {
    near: u32,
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
        factors: &[Factor],
        mantissa: f64,
        allowance: &mut Allowance,
    ) -> Result<Self, NoRoom> {
        let mut met = Self { sides: [Side::new(mantissa), Side::new(1.0)], links: Vec::new() };
        let mut held: usize = layers.iter().map(Layer::bytes).sum();
        let (mut layers, mut crossings) = (layers.into_iter(), Vec::new());
        loop {
            let is_forward = met.sides[0].halves.len() <= met.sides[1].halves.len();
            let Some(layer) = (if is_forward { layers.next() } else { layers.next_back() }) else {
                return Ok(met);
            };
            let nodes = match is_forward {
                true => forward(&layer, &mut crossings),
                false => backward(&layer, &mut crossings),
            };
            held -= layer.bytes();
            drop(layer);
            let in_use = held + met.bytes() + size_of_val(&crossings[..]);
            let most = allowance.entries(layers.len() + 1, HALF, in_use).max(1);
            let side = &mut met.sides[usize::from(!is_forward)];
            let count = count_within(side, &mut crossings, most, allowance)?;
            allowance.spent += LEVEL_WORK + EDGE_WORK * crossings.len() as u64;
            allowance.take(count, HALF, in_use);
            let level = Crosser { side, factors, slack: allowance.slack };
            *side = level.cross(&crossings, (nodes, count), &mut met.links).ok_or(NoRoom)?;
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.sides.iter().map(Side::bytes).sum::<usize>() + size_of_val(&self.links[..])
    }
}

/// Fills `crossings` in the order of their far nodes, and returns the number of those.
fn forward(layer: &Layer, crossings: &mut Vec<Crossing>) -> usize {
    let nodes = layer.edges.iter().map(|edge| edge.to as usize + 1).max().unwrap_or(0);
    let mut places = vec![0_u32; nodes + 1];
    layer.edges.iter().for_each(|edge| places[edge.to as usize + 1] += 1);
    (0..nodes).for_each(|node| places[node + 1] += places[node]);
    crossings.resize(layer.edges.len(), Crossing::default());
    for edge in &layer.edges {
        let (near, far, place) = (edge.from, edge.to, &mut places[edge.to as usize]);
        crossings[*place as usize] =
            Crossing { near, far, arc: edge.arc, count: 0, excess: edge.excess, beyond: 0 };
        *place += 1;
    }
    nodes
}

/// As [`forward`], for the side that starts from the end.
fn backward(layer: &Layer, crossings: &mut Vec<Crossing>) -> usize {
    crossings.clear();
    crossings.extend(layer.edges.iter().map(|edge| Crossing {
        near: edge.to,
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
        let before = &side.halves[side.at(self.near as usize)];
        before.iter().map(move |half| half.excess + self.excess + self.beyond)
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
                crossing.count = crossing.costs(side).map(|cost| u32::from(cost <= slack)).sum();
            }
        });
        let count: usize = crossings.iter().map(|crossing| crossing.count as usize).sum();
        if count <= most {
            return Ok(count);
        }
        allowance.spent += 4 * count as u64;
        let costs = crossings.iter().flat_map(|crossing| crossing.costs(side));
        let within = costs.filter(|&cost| cost <= slack);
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
        crossings: &[Crossing],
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
        let (share, mut so_far) = (count / task_count(count), 0);
        let tasks = crossings.split_inclusive(|crossing| {
            so_far += crossing.count as usize;
            so_far > share && std::mem::take(&mut so_far) > 0
        });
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
        Some(Side { halves, starts })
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
            let Factor { mantissa, exponent, change } = self.factors[crossing.arc as usize];
            let room = self.slack - crossing.excess - crossing.beyond;
            let mut kept = 0;
            // Each is written, and stays only if it is affordable, which spares a mispredicted branch.
            for half in &self.side.halves[self.side.at(crossing.near as usize)] {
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

/// Adds blank items. Many are added in parallel, since the first touch of new memory is slow.
fn extend_blank<T: Clone + Default + Send>(items: &mut Vec<T>, more: usize) {
    if items.capacity() < items.len() + more {
        items.reserve_exact(more.max(items.len() / 4));
    }
    match task_count(more) {
        1 => items.resize(items.len() + more, T::default()),
        tasks => divided(tasks, || items.par_extend(rayon::iter::repeat_n(T::default(), more))),
    }
}
