//! Building a large [level](super::level) on several threads, with the same result as on one.
//!
//! Edges whose ends have the same tops must lead to one node. One thread finds that node in a hash table,
//! and numbers the nodes as it first meets them. Threads cannot share that table, so there are three passes.
//!
//! 1. Each task lists the edges from one run of nodes, and groups them by their hash into shares.
//! 2. Each task takes one share from all runs, and finds for each edge the first with the same tops: its
//!    *representative*.
//! 3. The representatives become the nodes, in their own order. That is the order of one thread.

use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use arbdet_core::engine::parallel::threads;
use hashbrown::HashTable;

use super::frontier::{Tops, UNUSABLE};
use super::layer::Edge;
use super::level::{Nodes, Path, Step, edge_price, hash};
use super::tasks::{each, joined, mapped};

/// This takes about twice the work of one thread's way, so it needs this many tasks at once.
const LEAST_TASKS: usize = 4;
const LEAST_RUN: usize = 256;
pub(super) const LEAST_NODES: usize = LEAST_TASKS * LEAST_RUN;
/// An edge's name has its run, and then its place there in this many bits.
const PLACE_BITS: u32 = 24;
const MOST_RUNS: usize = 1 << (u32::BITS - PLACE_BITS);

/// What is known of an edge's end. Between two steps, only one task uses each.
struct Arrival<const PAGES: usize> {
    path: Path<PAGES>,
    hash: u64,
    /// The name of the first edge with its tops.
    representative: AtomicU32,
    /// For a representative, the name of the cheapest such edge; and later its node's place in its run's.
    cheapest: AtomicU32,
}

#[derive(Default)]
struct Run<const PAGES: usize> {
    arrivals: Vec<Arrival<PAGES>>,
    tops: Vec<Tops>,
    /// The places of the arrivals, share by share, and where each share ends.
    by_share: Vec<u32>,
    ends: Vec<u32>,
}

struct Runs<const PAGES: usize> {
    runs: Vec<Run<PAGES>>,
    stride: usize,
}

/// Fills `next` and gives the edges, as one thread would. `None` if threads would not pay, or if
/// that might take more memory than `most` edges are allowed.
pub(super) fn edges<const PAGES: usize>(
    step: &Step<'_, PAGES>,
    slack: i64,
    most: usize,
    next: &mut Nodes<PAGES>,
) -> Option<Vec<Edge>> {
    let (count, stride) = (step.nodes.paths.len(), step.transition.stride);
    if count < LEAST_NODES || threads() < LEAST_TASKS {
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

    each(0..tasks, |share| runs.find_representatives(share));
    let (paths, tops): (Vec<_>, Vec<_>) =
        mapped(0..tasks, |run| runs.new_nodes(run)).into_iter().unzip();
    let firsts = Vec::from_iter(
        paths.iter().scan(0, |sum, own| Some(std::mem::replace(sum, *sum + own.len() as u32))),
    );
    each(edges.iter_mut().zip(&runs.runs), |(edges, run)| {
        for (edge, arrival) in edges.iter_mut().zip(&run.arrivals) {
            let representative = arrival.representative.load(Relaxed);
            edge.to = firsts[parts(representative).0]
                + runs.arrival(representative).cheapest.load(Relaxed);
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
        (most, shares): (usize, usize),
    ) -> Option<(Self, Vec<Edge>)> {
        let (room, stride) = (most.min(2 * nodes.len()), step.transition.stride);
        let (mut edges, mut arrivals) = (Vec::with_capacity(room), Vec::with_capacity(room));
        let (mut tops, mut scratch) =
            (Vec::with_capacity(room * stride), vec![[UNUSABLE; 8]; stride]);
        for node in nodes {
            step.leave(node, slack, &mut scratch, |own, path, arc| {
                let [representative, cheapest] = [0, 0].map(AtomicU32::new);
                arrivals.push(Arrival { path, hash: hash(own), representative, cheapest });
                edges.push(path.edge(node, 0, arc));
                tops.extend(own.iter().copied());
            });
            if edges.len() > most {
                return None;
            }
        }
        // A hash table uses the lowest and the highest bits, so the share comes from those between.
        let share =
            |arrival: &Arrival<PAGES>| (usize::from((arrival.hash >> 32) as u16) * shares) >> 16;
        let (mut ends, mut by_share) = (vec![0_u32; shares], vec![0; edges.len()]);
        arrivals.iter().for_each(|arrival| ends[share(arrival)] += 1);
        ends.iter_mut().fold(0, |start, own| start + std::mem::replace(own, start));
        for (arrival, place) in arrivals.iter().zip(0..) {
            let end = &mut ends[share(arrival)];
            by_share[*end as usize] = place;
            *end += 1;
        }
        Some((Self { arrivals, tops, by_share, ends }, edges))
    }

    fn places(&self, share: usize) -> &[u32] {
        let start = share.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.by_share[start as usize..self.ends[share] as usize]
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

    fn find_representatives(&self, share: usize) {
        let count = self.runs.iter().map(|run| run.places(share).len()).sum();
        let mut representatives = HashTable::<u32>::with_capacity(count);
        for (index, run) in self.runs.iter().enumerate() {
            for own in run.places(share).iter().map(|&place| name(index, place)) {
                let (arrival, tops) = (self.arrival(own), self.tops(own));
                let is_same = |&other: &u32| self.tops(other).iter().zip(tops).all(|(a, b)| a == b);
                let entry =
                    representatives.entry(arrival.hash, is_same, |&name| self.arrival(name).hash);
                let representative = *entry.or_insert(own).get();
                arrival.representative.store(representative, Relaxed);
                let cheapest = &self.arrival(representative).cheapest;
                if representative == own
                    || arrival.path.cost < self.arrival(cheapest.load(Relaxed)).path.cost
                {
                    cheapest.store(own, Relaxed);
                }
            }
        }
    }

    /// The paths and tops of the nodes whose representatives are in one run.
    fn new_nodes(&self, run: usize) -> (Vec<Path<PAGES>>, Vec<Tops>) {
        let arrivals = &self.runs[run].arrivals;
        let mut paths = Vec::with_capacity(arrivals.len());
        let mut tops = Vec::with_capacity(arrivals.len() * self.stride);
        for (arrival, own) in arrivals.iter().zip(name(run, 0)..=u32::MAX) {
            if arrival.representative.load(Relaxed) == own {
                let cheapest = arrival.cheapest.load(Relaxed);
                arrival.cheapest.store(paths.len() as u32, Relaxed);
                paths.push(self.arrival(cheapest).path);
                tops.extend(self.tops(own).iter().copied());
            }
        }
        (paths, tops)
    }
}
