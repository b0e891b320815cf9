//! A component's arborescences within some slack, as the paths of a decision diagram.
//!
//! Each level gives one vertex its arc. Partial choices that leave the same [tops](super::frontier)
//! have the same completions, and so share a *node*. An *edge* leads from a node to one of the next
//! level. Lemma 13 shows that no arborescence within the slack is lost.
//!
//! Source: Kawahara, Inoue, Iwashita and Minato (2017), *Frontier-based search for enumerating all
//! constrained subgraphs with compressed representation*. Here Edmonds' duals also prune it.

use super::allowance::{Allowance, NoRoom};
use super::frontier::{Frontier, Offer, Transition, UNUSABLE};
use super::layer::{Edge, Layer};
use super::level::{Nodes, Step, edge_price};
use super::order::narrow_order;
use super::parallel_level;
use crate::costs::CostGraph;
use crate::kernel::Relaxation;

/// The work of setting up a component, and a level.
const COMPONENT_WORK: u64 = 4000;
const LEVEL_WORK: u64 = 800;

/// A strongly connected part of a kernel, with the rest as its root.
pub(super) struct Component {
    /// Its `ids` are the kernel's arcs.
    pub(super) graph: CostGraph,
}

impl Component {
    /// Its layers, which start from one node and end in one. `levels` is the number of levels of
    /// this component and of those to come, and `held` the bytes in use.
    pub(super) fn layers(
        self,
        allowance: &mut Allowance,
        room: (usize, usize),
    ) -> Result<Vec<Layer>, NoRoom> {
        if self.graph.vertex_count() == 1 {
            return Ok(vec![self.only_layer()]);
        }
        allowance.spent += COMPONENT_WORK;
        let component =
            Relaxation::new(self.graph).expect("each component of a kernel has an arborescence");
        // Each cycle that the bound leaves out doubles the dead ends, so deep nests get longer sets.
        match component.duals.dear_cycle_count().div_ceil(u128::BITS as usize) {
            0 | 1 => search::<1>(&component, allowance, room),
            2 | 3 => search::<3>(&component, allowance, room),
            _ => search::<12>(&component, allowance, room),
        }
    }

    fn only_layer(&self) -> Layer {
        let least = self.graph.arcs[0].cost;
        let arcs = self.graph.arcs.iter().zip(&self.graph.ids);
        let edges = arcs.map(|(own, &arc)| Edge { from: 0, to: 0, arc, excess: own.cost - least });
        Layer { edges: edges.collect(), reach: vec![0], ends: 1 }
    }
}

/// The layers of a component of several vertices, with a bound that knows 128 cycles for each page.
fn search<const PAGES: usize>(
    component: &Relaxation,
    allowance: &mut Allowance,
    (levels, mut held): (usize, usize),
) -> Result<Vec<Layer>, NoRoom> {
    let (price, mut enters) = (edge_price(PAGES), Vec::new());
    let (order, reentries) =
        (narrow_order(component, allowance), component.duals.paged_reentries());
    let mut frontier = Frontier::new(component, &order);
    let (mut transition, mut found) = (Transition::default(), Vec::new());
    let (mut nodes, mut next) = (Nodes::<PAGES>::start(), Nodes::default());
    for (level, &v) in order.iter().enumerate() {
        frontier.take(v as usize, &mut transition)?;
        // The halves will pass each level again.
        let most = allowance.entries(2 * levels - level, price, held);
        let entered = |offer: &Offer| {
            reentries
                .each_ref()
                .map(|page| page.entered(&component.duals, offer.arc as usize, v as usize))
        };
        enters.clear();
        enters.extend(transition.offers.iter().map(entered));
        let step =
            Step { transition: &transition, enters: &enters, reentries: &reentries, nodes: &nodes };
        let mut edges = next_level(&step, &mut next, most.max(transition.offers.len()), allowance)?;
        for edge in &mut edges {
            let arc = edge.arc as usize;
            (edge.arc, edge.excess) = (component.graph.ids[arc], component.graph.arcs[arc].cost);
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

/// Fills `next`, and gives the edges to it, with their bounds in place of their excess. The
/// slack is lowered until there are at most about `most`.
fn next_level<const PAGES: usize>(
    step: &Step<'_, PAGES>,
    next: &mut Nodes<PAGES>,
    most: usize,
    allowance: &mut Allowance,
) -> Result<Vec<Edge>, NoRoom> {
    let (count, mut edges) = (step.nodes.paths.len(), Vec::new());
    let mut scratch = vec![[UNUSABLE; 8]; step.transition.stride];
    loop {
        next.clear(step.transition.stride);
        edges.clear();
        let overflow = if let Some(all) = parallel_level::edges(step, allowance.slack, most, next) {
            edges = all;
            None
        } else {
            edges.reserve(2 * count);
            (0..count).position(|node| {
                step.leave(node, allowance.slack, &mut scratch, |tops, path, arc| {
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

#[cfg(test)]
mod tests {
    use arbdet_oracle::Random;
    use rayon::ThreadPoolBuilder;

    use super::*;

    /// Every arc among `n` vertices and from the root, with costs under `spread`.
    fn complete(n: u32, spread: f64) -> CostGraph {
        let (mut graph, mut random) = (CostGraph::empty(1.0), Random::new(1));
        for v in 0..n {
            let arc = |u| ((spread * random.unit()) as i64, v * (n + 1) + u, u);
            let mut arcs = Vec::from_iter((0..=n).filter(|&u| u != v).map(arc));
            arcs.sort_unstable();
            graph.push_vertex(arcs.into_iter());
        }
        graph
    }

    #[test]
    fn many_threads_find_the_diagram_that_one_does() {
        // Distinct costs; many ties; and too little work, so that the slack is lowered on the way.
        for (spread, slack, work) in
            [(1e9, 350_000_000, 1 << 40), (30.0, 9, 1 << 40), (1e9, 450_000_000, 25_000_000)]
        {
            let [one, few, many] = [1, 4, 64].map(|threads| {
                let mut allowance = Allowance::new(work, 1 << 30, 1 << 32, 0.0);
                allowance.aim(-1, slack);
                let pool = ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                let component = Component { graph: complete(20, spread) };
                let layers = pool.install(|| component.layers(&mut allowance, (20, 0))).unwrap();
                let widest = layers.iter().map(|layer| layer.reach.len()).max().unwrap();
                assert!(widest > 2 * parallel_level::LEAST_NODES, "{widest} nodes are not shared");
                assert_eq!(allowance.slack < slack, work < 1 << 40);
                format!("{layers:?} {allowance:?}")
            });
            assert!(one == few && one == many, "costs under {spread} within {slack}");
        }
    }
}
