//! Finding a large [level](super::level) on many threads, with the very nodes and edges that one finds.
//!
//! Each task first lists the edges from a *run* of nodes. Edges with the same tops lead to one node,
//! and have one hash. So each task then takes a *bucket* of the hashes, and finds for each of its edges
//! the first with those tops. That edge *founds* a node, and the nodes are numbered in their
//! founders' order.

use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use arbdet_core::engine::parallel::threads;
use hashbrown::HashTable;

use super::diagram::Edge;
use super::frontier::{Tops, UNUSABLE};
use super::level::{Nodes, Path, Step, edge_price, hash};
use super::tasks::{each, joined, mapped};

/// This takes about twice the work of one thread's way, so it needs this many tasks at once.
const LEAST_TASKS: usize = 4;
const LEAST_RUN: usize = 256;
/// An edge's name has its run, and then its place there in this many bits.
const PLACE_BITS: u32 = 24;
const MOST_RUNS: usize = 1 << (u32::BITS - PLACE_BITS);

/// What is known of an edge's end. Between two steps, only one task uses each.
struct Arrival<const PAGES: usize> {
    path: Path<PAGES>,
    hash: u64,
    /// The name of the first edge with its tops.
    founder: AtomicU32,
    /// For a founder, the name of the cheapest such edge; and later its node's place in its run's.
    cheapest: AtomicU32,
}

#[derive(Default)]
struct Run<const PAGES: usize> {
    arrivals: Vec<Arrival<PAGES>>,
    tops: Vec<Tops>,
    /// The places of the arrivals, bucket by bucket, and where each bucket ends.
    by_bucket: Vec<u32>,
    ends: Vec<u32>,
}

struct Runs<const PAGES: usize> {
    runs: Vec<Run<PAGES>>,
    stride: usize,
}

/// Fills `next` and gives the edges, as [`Step::edges`] does. `None` if threads would not pay, or if
/// that might take more memory than `most` edges are allowed.
pub(super) fn edges<const PAGES: usize>(
    step: &Step<'_, PAGES>,
    slack: i64,
    most: usize,
    next: &mut Nodes<PAGES>,
) -> Option<Vec<Edge>> {
    let (count, stride) = (step.nodes.paths.len(), step.transition.stride);
    if count < LEAST_TASKS * LEAST_RUN || threads() < LEAST_TASKS {
        return None;
    }
    let tasks = (count / LEAST_RUN).min(threads()).min(MOST_RUNS);
    // All is held twice while it is joined, or while its list grows.
    let bytes = 2 * (size_of::<(Edge, Arrival<PAGES>)>() + stride * size_of::<Tops>());
    let most = (most / tasks * edge_price(PAGES).bytes as usize / bytes).min(1 << PLACE_BITS);
    let nodes = |run: usize| run * count / tasks..(run + 1) * count / tasks;
    let found = mapped(0..tasks, |run| Run::new(step, nodes(run), slack, (most, tasks)));
    let (runs, mut edges): (Vec<_>, Vec<_>) = found.into_iter().collect::<Option<_>>()?;
    let runs = Runs { runs, stride };

    each(0..tasks, |bucket| runs.find_founders(bucket));
    let (paths, tops): (Vec<_>, Vec<_>) =
        mapped(0..tasks, |run| runs.found_nodes(run)).into_iter().unzip();
    let firsts = Vec::from_iter(
        paths.iter().scan(0, |sum, own| Some(std::mem::replace(sum, *sum + own.len() as u32))),
    );
    each(edges.iter_mut().zip(&runs.runs), |(edges, run)| {
        for (edge, arrival) in edges.iter_mut().zip(&run.arrivals) {
            let founder = arrival.founder.load(Relaxed);
            edge.to = firsts[parts(founder).0] + runs.arrival(founder).cheapest.load(Relaxed);
        }
    });
    (next.paths, next.tops) = (joined(paths), joined(tops));
    Some(joined(edges))
}

fn name(run: usize, place: u32) -> u32 {
    (run as u32) << PLACE_BITS | place
}

fn parts(name: u32) -> (usize, usize) {
    ((name >> PLACE_BITS) as usize, name as usize % (1 << PLACE_BITS))
}

impl<const PAGES: usize> Run<PAGES> {
    /// The edges from these nodes, unless there are more than `most`.
    fn new(
        step: &Step<'_, PAGES>,
        nodes: Range<usize>,
        slack: i64,
        (most, buckets): (usize, usize),
    ) -> Option<(Self, Vec<Edge>)> {
        let (room, stride) = (most.min(2 * nodes.len()), step.transition.stride);
        let (mut edges, mut arrivals) = (Vec::with_capacity(room), Vec::with_capacity(room));
        let (mut tops, mut scratch) =
            (Vec::with_capacity(room * stride), vec![[UNUSABLE; 8]; stride]);
        for node in nodes {
            step.leave(node, slack, &mut scratch, |own, path, arc| {
                let [founder, cheapest] = [0, 0].map(AtomicU32::new);
                arrivals.push(Arrival { path, hash: hash(own), founder, cheapest });
                edges.push(path.edge(node, 0, arc));
                tops.extend(own.iter().copied());
            });
            if edges.len() > most {
                return None;
            }
        }
        // A hash table uses the lowest and the highest bits, so the bucket comes from those between.
        let bucket =
            |arrival: &Arrival<PAGES>| (usize::from((arrival.hash >> 32) as u16) * buckets) >> 16;
        let (mut ends, mut by_bucket) = (vec![0_u32; buckets], vec![0; edges.len()]);
        arrivals.iter().for_each(|arrival| ends[bucket(arrival)] += 1);
        ends.iter_mut().fold(0, |start, own| start + std::mem::replace(own, start));
        for (arrival, place) in arrivals.iter().zip(0..) {
            let end = &mut ends[bucket(arrival)];
            by_bucket[*end as usize] = place;
            *end += 1;
        }
        Some((Self { arrivals, tops, by_bucket, ends }, edges))
    }

    fn places(&self, bucket: usize) -> &[u32] {
        let start = bucket.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.by_bucket[start as usize..self.ends[bucket] as usize]
    }
}

impl<const PAGES: usize> Runs<PAGES> {
    fn arrival(&self, name: u32) -> &Arrival<PAGES> {
        let (run, place) = parts(name);
        &self.runs[run].arrivals[place]
    }

    fn tops(&self, name: u32) -> &[Tops] {
        let (run, place) = parts(name);
        &self.runs[run].tops[place * self.stride..][..self.stride]
    }

    fn find_founders(&self, bucket: usize) {
        let count = self.runs.iter().map(|run| run.places(bucket).len()).sum();
        let mut founders = HashTable::<u32>::with_capacity(count);
        for (index, run) in self.runs.iter().enumerate() {
            for own in run.places(bucket).iter().map(|&place| name(index, place)) {
                let (arrival, tops) = (self.arrival(own), self.tops(own));
                let is_same = |&other: &u32| self.tops(other).iter().zip(tops).all(|(a, b)| a == b);
                let entry = founders.entry(arrival.hash, is_same, |&name| self.arrival(name).hash);
                let founder = *entry.or_insert(own).get();
                arrival.founder.store(founder, Relaxed);
                let cheapest = &self.arrival(founder).cheapest;
                if founder == own
                    || arrival.path.cost < self.arrival(cheapest.load(Relaxed)).path.cost
                {
                    cheapest.store(own, Relaxed);
                }
            }
        }
    }

    /// The paths and tops of the nodes that one run's edges found.
    fn found_nodes(&self, run: usize) -> (Vec<Path<PAGES>>, Vec<Tops>) {
        let arrivals = &self.runs[run].arrivals;
        let mut paths = Vec::with_capacity(arrivals.len());
        let mut tops = Vec::with_capacity(arrivals.len() * self.stride);
        for (arrival, own) in arrivals.iter().zip(name(run, 0)..=u32::MAX) {
            if arrival.founder.load(Relaxed) == own {
                let cheapest = arrival.cheapest.load(Relaxed);
                arrival.cheapest.store(paths.len() as u32, Relaxed);
                paths.push(self.arrival(cheapest).path);
                tops.extend(self.tops(own).iter().copied());
            }
        }
        (paths, tops)
    }
}

#[cfg(test)]
mod tests {
    use arbdet_oracle::Random;
    use rayon::ThreadPoolBuilder;

    use super::super::allowance::Allowance;
    use super::super::diagram::Block;
    use super::*;
    use crate::costs::CostGraph;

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
                let block = Block { graph: complete(20, spread) };
                let layers = pool.install(|| block.layers(&mut allowance, (20, 0))).unwrap();
                let widest = layers.iter().map(|layer| layer.reach.len()).max().unwrap();
                assert!(widest > 2 * LEAST_TASKS * LEAST_RUN, "{widest} nodes are not shared");
                assert_eq!(allowance.slack < slack, work < 1 << 40);
                format!("{layers:?} {allowance:?}")
            });
            assert!(one == few && one == many, "costs under {spread} within {slack}");
        }
    }
}
