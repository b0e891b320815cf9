//! Edmonds' contraction on bit masks, for kernels of up to 16 vertices.
//!
//! On so few vertices the general contraction spends its time on mispredicted branches. Here a
//! vertex's usable arcs are one word, cheapest first, and a table turns any set of sources into
//! such a word. A constraint is then one AND, and the cheapest arc from outside a set is one count
//! of trailing zeros.

use std::hint::select_unpredictable as select;

use super::contract::Contract;
use super::split::Splits;
use crate::costs::CostGraph;

const MOST_ARCS: usize = 32;
/// The cost of having no arc. It is stored at place 32, which is what counting the trailing zeros
/// of an empty word gives.
const NO_ARC: i64 = 1 << 61;

#[derive(Clone, Debug)]
struct Vertex {
    costs: [i64; MOST_ARCS + 1],
    /// Each arc's source as a set; the root is the empty one.
    sources: [u16; MOST_ARCS + 1],
    /// For each byte of a set of vertices, the arcs from those vertices.
    from: [[u32; 256]; 2],
    first: u32,
}

impl Vertex {
    /// The place of the cheapest of `usable` from outside `set`.
    #[inline(always)]
    fn cheapest<const N: usize>(&self, usable: u32, set: u16) -> usize {
        let [low, high] = set.to_le_bytes().map(usize::from);
        let inside = self.from[0][low] | if N > 8 { self.from[1][high] } else { 0 };
        (usable & !inside).trailing_zeros() as usize
    }
}

#[derive(Clone, Copy, Debug)]
struct Cycle<const N: usize> {
    members: u16,
    /// The vertex and the place of the arc that it picked.
    entry: u8,
    place: u8,
    /// For each of its vertices, the duals that an arc pays when it enters there.
    paid: [i64; N],
}

#[derive(Clone, Debug)]
#[repr(align(128))]
pub(crate) struct Small<const N: usize> {
    vertices: Vec<Vertex>,
    /// Each arc's target, and its bit there.
    bits: Vec<(u8, u32)>,
    /// The arcs with no constraints, with the current ones, and in the last solve.
    all: [u32; N],
    allowed: [u32; N],
    usable: [u32; N],
    picks: [u8; N],
    cycles: [Cycle<N>; N],
    /// The cycles whose pick is in the arborescence, and the vertices that those picks enter.
    surviving: u16,
    entries: u16,
}

#[inline(always)]
fn members(mut set: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        member
    })
}

/// Updates each vertex's set of descendants, now that `set` hangs below `source`.
#[inline(always)]
fn hang<const N: usize>(below: &mut [u16; N], source: u16, set: u16) {
    for below in below {
        *below |= if *below & source != 0 { set } else { 0 };
    }
}

impl<const N: usize> Small<N> {
    /// `None` if the kernel has too many vertices, or one of them too many arcs.
    pub(crate) fn new(graph: &CostGraph) -> Option<Self> {
        let n = graph.vertex_count();
        if n > N || (0..n).any(|v| graph.span(v).len() > MOST_ARCS) {
            return None;
        }
        let (mut vertices, mut bits, mut all) = (Vec::new(), Vec::new(), [0; N]);
        for v in 0..n {
            let first = graph.span(v).start as u32;
            let mut vertex = Vertex {
                costs: [NO_ARC; MOST_ARCS + 1],
                sources: [0; MOST_ARCS + 1],
                from: [[0; 256]; 2],
                first,
            };
            let mut from_each = [0; 17];
            for (place, arc) in graph.arcs[graph.span(v)].iter().enumerate() {
                vertex.costs[place] = arc.cost;
                vertex.sources[place] = if arc.source as usize == n { 0 } else { 1 << arc.source };
                from_each[arc.source as usize] |= 1 << place;
                all[v] |= 1 << place;
                bits.push((v as u8, 1 << place));
            }
            for (byte, from) in vertex.from.iter_mut().enumerate() {
                for set in 1..1_usize << n.saturating_sub(8 * byte).min(8) {
                    from[set] =
                        from[set & (set - 1)] | from_each[8 * byte + set.trailing_zeros() as usize];
                }
            }
            vertices.push(vertex);
        }
        let cycles = [Cycle { members: 0, entry: 0, place: 0, paid: [0; N] }; N];

        Some(Self {
            vertices,
            bits,
            all,
            allowed: all,
            usable: all,
            picks: [0; N],
            cycles,
            surviving: 0,
            entries: 0,
        })
    }
}

impl<const N: usize> Contract for Small<N> {
    #[inline(always)]
    fn constrain(&mut self, _: &CostGraph, constraints: impl Iterator<Item = (u32, bool)>) {
        self.allowed = self.all;
        for (arc, required) in constraints {
            let (v, bit) = self.bits[arc as usize];
            self.allowed[v as usize % N] &= select(required, bit, !bit);
        }
    }

    #[inline(always)]
    fn forbid(&mut self, _: &CostGraph, arc: u32) {
        let (v, bit) = self.bits[arc as usize];
        self.allowed[v as usize % N] &= !bit;
    }

    fn solve(&mut self, _: &CostGraph, required: Option<u32>) -> Option<i64> {
        self.usable = self.allowed;
        if let Some((v, bit)) = required.map(|arc| self.bits[arc as usize]) {
            self.usable[v as usize % N] = bit;
        }
        let (mut below, mut paid): ([u16; N], _) = (std::array::from_fn(|v| 1 << v), [0; N]);
        let (mut total, mut count) = (0, 0);
        for (v, vertex) in self.vertices.iter().enumerate().take(N) {
            let place = self.usable[v].trailing_zeros() as usize;
            if place == MOST_ARCS {
                return None;
            }
            (self.picks[v], paid[v]) = (place as u8, vertex.costs[place]);
            total += paid[v];
            let (mut source, own) = (vertex.sources[place], below[v]);
            while source & own != 0 {
                // The cycle is all that the source hangs below. From now on each of its vertices
                // counts as being above the others.
                let cycle =
                    (0..N).fold(0, |cycle, w| cycle | u16::from(below[w] & source != 0) << w);
                hang(&mut below, source, own);
                let mut best = (NO_ARC / 2, 0, 0);
                for w in members(cycle) {
                    let place = self.vertices[w].cheapest::<N>(self.usable[w % N], cycle);
                    let key = self.vertices[w].costs[place] - paid[w % N];
                    best = select(key < best.0, (key, w, place), best);
                }
                let (dual, entry, place) = best;
                if dual == NO_ARC / 2 {
                    return None;
                }
                (0..N).for_each(|w| paid[w] += dual & -i64::from(cycle >> w & 1));
                self.cycles[count % N] =
                    Cycle { members: cycle, entry: entry as u8, place: place as u8, paid };
                (total, count, source) =
                    (total + dual, count + 1, self.vertices[entry].sources[place]);
            }
            hang(&mut below, source, own);
        }
        (self.surviving, self.entries) = (0, 0);
        for (index, cycle) in self.cycles[..count].iter().enumerate().rev() {
            let survives = cycle.members & self.entries == 0;
            let pick = &mut self.picks[cycle.entry as usize % N];
            *pick = select(survives, cycle.place, *pick);
            self.entries |= u16::from(survives) << cycle.entry;
            self.surviving |= u16::from(survives) << index;
        }
        Some(total)
    }

    fn split(&mut self, _: &CostGraph, slack: i64, exact: bool) -> Splits {
        let mut best = Splits::within(slack.min(NO_ARC / 2));
        let vertices = || self.vertices.iter().enumerate().take(N);
        let mut below: [u16; N] = std::array::from_fn(|v| 1 << v);
        if exact {
            for (v, vertex) in vertices() {
                let own = below[v];
                hang(&mut below, vertex.sources[self.picks[v] as usize], own);
            }
        }
        let others = |v: usize| self.usable[v % N] & !(1 << self.picks[v % N]);
        for (v, vertex) in vertices() {
            let others = select(self.entries >> v & 1 == 1, 0, others(v));
            let loss = vertex.costs[vertex.cheapest::<N>(others, below[v])]
                - vertex.costs[self.picks[v] as usize];
            best.insert(loss, vertex.first + u32::from(self.picks[v]));
        }
        for cycle in members(self.surviving).map(|index| &self.cycles[index % N]) {
            let barred = cycle.members | below[cycle.entry as usize % N];
            let loss = |w: usize| {
                self.vertices[w].costs[self.vertices[w].cheapest::<N>(others(w), barred)]
                    - cycle.paid[w % N]
            };
            best.insert(
                members(cycle.members).map(loss).fold(NO_ARC, i64::min),
                self.vertices[cycle.entry as usize].first + u32::from(cycle.place),
            );
        }
        best
    }

    fn solve_work(&self) -> u64 {
        40 + 10 * self.vertices.len() as u64
    }

    fn split_work(&self) -> u64 {
        4 * self.vertices.len() as u64
    }

    #[inline(always)]
    fn tree(&self) -> impl Iterator<Item = u32> {
        self.vertices.iter().zip(self.picks).map(|(vertex, place)| vertex.first + u32::from(place))
    }
}
