//! An order of a component's vertices that keeps its diagram narrow.
//!
//! A diagram's width grows about exponentially with the sources of the arcs that cross between the
//! vertices taken and the rest. A costly arc is seldom affordable, and so counts for little. The
//! order is greedy in that measure, from the best of a few first vertices.
//!
//! Where arcs weigh about the same both ways, each arc of the cheapest arborescence that crosses can be
//! turned round at no cost, which leads to a dead end much later. Taking the leaves first avoids that,
//! and a sweep changes to it if the greedy order is wasteful.

use super::allowance::Allowance;
use crate::kernel::Relaxation;

/// An arc from a vertex that is still to come counts this many times as much as one towards it:
/// taking it is what makes nodes differ.
const BACKWARD: f32 = 3.0;
/// Only the vertices that were most recently met are candidates for the next place.
const CANDIDATES: usize = 48;
/// In a component of up to this many vertices, dead ends are too short to matter.
const MOST_ALWAYS_GREEDY: usize = 64;
const MOST_TRIES: usize = 24;
/// The work of weighing one arc of a candidate.
const ARC_WORK: u64 = 6;

/// The component's vertices, each once.
pub(super) fn narrow_order(component: &Relaxation, allowance: &mut Allowance) -> Vec<u32> {
    let n = component.graph.vertex_count();
    if allowance.takes_leaves_first && n > MOST_ALWAYS_GREEDY {
        return leaves_first(component);
    }
    let most_work = ARC_WORK * (component.graph.arcs.len() * n.min(CANDIDATES) / 8) as u64;
    if n <= 3 || most_work > allowance.work() / 2 {
        return component.duals.nested_order();
    }
    let arcs = WeighedArcs::new(component, allowance.slack);
    let mut best = Greedy::new(&arcs).run(0);
    let work = best.work;
    // A further try pays only if it is cheap beside the diagram that it is to shrink.
    let tries = (1 + allowance.work() / (128 * work.max(1))).min(MOST_TRIES.min(n) as u64);
    for attempt in 1..tries as usize {
        let other = Greedy::new(&arcs).run(attempt * n / tries as usize);
        if other.size < best.size {
            best = other;
        }
    }
    allowance.spent += tries * work;
    best.order
}

/// The vertices of the cheapest arborescence, each after all below it, and large subtrees first.
fn leaves_first(component: &Relaxation) -> Vec<u32> {
    let n = component.graph.vertex_count();
    let parent = |v: usize| component.graph.arcs[component.best[v] as usize].source as usize;
    let (mut waiting, mut sizes) = (vec![0_u32; n + 1], vec![1_u32; n + 1]);
    (0..n).for_each(|v| waiting[parent(v)] += 1);
    let mut ready: Vec<usize> = (0..n).filter(|&v| waiting[v] == 0).collect();
    while let Some(v) = ready.pop() {
        let above = parent(v);
        (waiting[above], sizes[above]) = (waiting[above] - 1, sizes[above] + sizes[v]);
        ready.extend((waiting[above] == 0 && above < n).then_some(above));
    }
    let mut by_size: Vec<usize> = (0..n).collect();
    by_size.sort_by_key(|&v| std::cmp::Reverse(sizes[v]));
    // Where the next subtree below each vertex starts.
    let (mut next, mut order) = (vec![0; n + 1], vec![0; n]);
    for v in by_size {
        next[v] = next[parent(v)];
        next[parent(v)] += sizes[v];
        order[(next[v] + sizes[v] - 1) as usize] = v as u32;
    }
    order
}

/// The arcs between a component's vertices, each with how much it counts.
struct WeighedArcs {
    /// For each vertex, the sources of its arcs.
    incoming: Vec<Vec<(u32, f32)>>,
    /// For each vertex, the targets of its arcs, those that count most first.
    outgoing: Vec<Vec<(u32, f32)>>,
}

impl WeighedArcs {
    fn new(Relaxation { graph, duals, .. }: &Relaxation, slack: i64) -> Self {
        let n = graph.vertex_count();
        let (mut incoming, mut outgoing) = (vec![Vec::new(); n], vec![Vec::new(); n]);
        for (index, arc) in graph.arcs.iter().enumerate().filter(|(_, arc)| arc.source < n as u32) {
            let room = (1.0 - duals.reduced_cost(index) as f32 / slack.max(1) as f32).max(0.0);
            let count = room.powi(4) + 0.01;
            incoming[arc.target as usize].push((arc.source, count));
            outgoing[arc.source as usize].push((arc.target, count));
        }
        outgoing.iter_mut().for_each(|arcs| arcs.sort_by(|a, b| b.1.total_cmp(&a.1)));
        Self { incoming, outgoing }
    }
}

struct Ordered {
    order: Vec<u32>,
    /// A measure of the diagram's size.
    size: f64,
    work: u64,
}

struct Greedy<'a> {
    arcs: &'a WeighedArcs,
    is_taken: Vec<bool>,
    is_met: Vec<bool>,
    /// For a vertex that is still to come, the most that an arc from it to a taken one counts.
    backward: Vec<f32>,
    /// For each vertex, its outgoing arcs from the first whose target is still to come.
    onward: Vec<&'a [(u32, f32)]>,
}

impl<'a> Greedy<'a> {
    fn new(arcs: &'a WeighedArcs) -> Self {
        let n = arcs.incoming.len();
        Self {
            arcs,
            is_taken: vec![false; n],
            is_met: vec![false; n],
            backward: vec![0.0; n],
            onward: arcs.outgoing.iter().map(Vec::as_slice).collect(),
        }
    }

    fn run(mut self, first: usize) -> Ordered {
        let mut ordered = Ordered { order: Vec::new(), size: 0.0, work: 0 };
        let (mut met, mut width) = (vec![first as u32], 0.0);
        self.is_met[first] = true;
        while !met.is_empty() {
            let (mut place, mut least) = (0, f32::INFINITY);
            for (at, &v) in met.iter().enumerate().rev().take(CANDIDATES) {
                let widening = self.widening(v as usize);
                (place, least) = if widening < least { (at, widening) } else { (place, least) };
                ordered.work += ARC_WORK * self.arcs.incoming[v as usize].len() as u64;
            }
            let v = met.remove(place);
            width += f64::from(least);
            self.take(v as usize, &mut met);
            // It grows as the exponential does, and rounds alike on every machine.
            ordered.size += (1.0 + width.max(0.0) / 32.0).powi(32);
            ordered.order.push(v);
        }
        ordered
    }

    /// The most that an arc from `source` counts, to a vertex that is to come after `next`.
    fn forward(&self, source: usize, next: usize) -> f32 {
        let is_later = |v: usize| v != next && !self.is_taken[v];
        self.onward[source].iter().find(|arc| is_later(arc.0 as usize)).map_or(0.0, |arc| arc.1)
    }

    /// What taking `v` next adds to the width.
    fn widening(&self, v: usize) -> f32 {
        let of_source = |&(source, count): &(u32, f32)| match source as usize {
            u if !self.is_taken[u] => BACKWARD * (count - self.backward[u]).max(0.0),
            u if self.onward[u][0].0 as usize == v => self.forward(u, v) - self.onward[u][0].1,
            _ => 0.0,
        };
        self.forward(v, v) - BACKWARD * self.backward[v]
            + self.arcs.incoming[v].iter().map(of_source).sum::<f32>()
    }

    fn take(&mut self, v: usize, met: &mut Vec<u32>) {
        self.is_taken[v] = true;
        for &(source, count) in &self.arcs.incoming[v] {
            let u = source as usize;
            self.backward[u] = self.backward[u].max(count);
            let passed = self.onward[u].iter().take_while(|arc| self.is_taken[arc.0 as usize]);
            self.onward[u] = &self.onward[u][passed.count()..];
        }
        for &(neighbour, _) in self.arcs.outgoing[v].iter().rev().chain(&self.arcs.incoming[v]) {
            if !std::mem::replace(&mut self.is_met[neighbour as usize], true) {
                met.push(neighbour);
            }
        }
    }
}
