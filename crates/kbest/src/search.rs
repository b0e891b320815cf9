//! The priority queue of subproblems, and the stages in which its kernel grows.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Mutex;

use arbdet_core::engine::arc_id;
use arbdet_core::{ArcId, Digraph, Extended};
use bumpalo::Bump;
use rayon::prelude::*;

use crate::Ranker;
use crate::kernel::Relaxation;
use crate::subproblem::{Link, Outcome, Solver, Stage, Step, Subproblem};

/// Every ranked arborescence keeps at least this many bytes.
pub const LEAST_BYTES_EACH: u64 = size_of::<Link<'_>>() as u64;

/// The first stage has this many arcs of positive reduced cost, and each later one half as many
/// more, which multiplies the arborescences within its limit by ten or more.
const FIRST_STAGE: usize = 24;
/// The fewest and the most subproblems that threads solve at a time.
const BATCH: std::ops::RangeInclusive<usize> = 32..=4096;

/// A queued subproblem, packed into 24 bytes.
#[derive(Clone, Copy, Debug)]
struct Entry<'a> {
    key: i64,
    link: Option<&'a Link<'a>>,
    /// The arc to divide on or `WHOLE`, above one bit for the side of the link.
    arc_and_side: u32,
    /// Ties go to the older entry, which keeps the chains of links short.
    age: u32,
}

const WHOLE: u32 = u32::MAX >> 1;

impl<'a> Entry<'a> {
    fn subproblem(&self) -> Subproblem<'a> {
        Subproblem { link: self.link, requires: self.arc_and_side & 1 == 1 }
    }

    fn arc(&self) -> Option<u32> {
        Some(self.arc_and_side >> 1).filter(|&arc| arc != WHOLE)
    }
}

/// The greatest entry is the one to take first.
impl Ord for Entry<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let rank = |entry: &Self| i128::from(entry.key) << 32 | i128::from(entry.age);
        rank(other).cmp(&rank(self))
    }
}

impl PartialOrd for Entry<'_> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Entry<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Entry<'_> {}

/// The state of a ranking. Links live in an arena, for `'a`.
#[derive(Debug)]
pub(crate) struct Search<'a> {
    relaxation: Relaxation,
    ranker: Ranker,
    /// The positive reduced costs that no stage has reached yet.
    unreached: Vec<i64>,
    reached: usize,
    stage: Stage,
    /// Whether the stage's limit covers every wanted arborescence.
    last_stage: bool,
    solvers: Vec<Solver>,
    queue: BinaryHeap<Entry<'a>>,
    /// Entries from the front of the queue that are already solved, the first last. They take
    /// effect in the queue's order, so the ranking does not depend on the number of threads.
    batch: Vec<(Entry<'a>, Outcome)>,
    /// Subproblems that wait for a larger kernel: the link, its side, and whether it is listed.
    parked: Vec<(Option<&'a Link<'a>>, bool, bool)>,
    age: u32,
    links: usize,
    current: Option<Subproblem<'a>>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(graph: &Digraph, relaxation: Relaxation, ranker: Ranker) -> Self {
        let unreached = relaxation.duals.reduced.iter().copied().filter(|&cost| cost > 0).collect();
        Self {
            stage: Stage::new(graph, relaxation.kernel(0), -1),
            relaxation,
            ranker,
            unreached,
            reached: 0,
            last_stage: false,
            solvers: Vec::new(),
            queue: BinaryHeap::new(),
            batch: Vec::new(),
            parked: vec![(None, false, false)],
            age: 0,
            links: 0,
            current: None,
        }
    }

    /// The weight of the next arborescence.
    pub(crate) fn next(&mut self, graph: &Digraph, arena: &'a Bump) -> Option<Extended> {
        self.current = None;
        loop {
            let Some((entry, outcome)) = self.front() else {
                self.next_stage(graph)?;
                continue;
            };
            let mut subproblem = entry.subproblem();
            if let Some(arc) = entry.arc() {
                let link = Some(&*arena.alloc(subproblem.divide(arc)));
                self.links += 1;
                self.schedule(Subproblem { link, requires: true }, outcome.with);
                subproblem = Subproblem { link, requires: false };
            }
            self.schedule(subproblem, outcome.without);
            if outcome.weight.is_some() {
                self.current = Some(subproblem);
                return outcome.weight;
            }
        }
    }

    /// The arcs of the last arborescence, by target.
    pub(crate) fn current(&mut self) -> Option<Vec<ArcId>> {
        let kernel = &self.stage.kernel;
        let tree = self.solvers.first_mut()?.tree(&self.stage, self.current?);
        let mut arcs = kernel.skeleton();
        for (&v, arc) in kernel.vertices.iter().zip(tree) {
            arcs[v as usize] = arc_id(kernel.graph.ids[arc as usize] as usize);
        }
        Some(arcs)
    }

    pub(crate) fn memory_usage(&self) -> usize {
        let (whole, kernel) = (&self.relaxation.graph, &self.stage.kernel.graph);
        let each_solver = 8 * kernel.arcs.len() + 240 * kernel.vertex_count();
        // A list that grows is held twice for a moment.
        let waiting = 2 * size_of::<Entry<'_>>() * (self.queue.len() + self.parked.len());
        let graphs = 44 * (whole.arcs.len() + whole.vertex_count()) + 36 * kernel.arcs.len();
        graphs + self.solvers.len() * each_solver + size_of::<Link<'_>>() * self.links + waiting
    }

    #[inline]
    fn schedule(&mut self, Subproblem { link, requires }: Subproblem<'a>, step: Step) {
        let (key, arc) = match step {
            Step::Split { key, arc } => (key, arc),
            Step::Solved { key } => (key, WHOLE),
            _ if self.last_stage => return,
            _ => return self.parked.push((link, requires, matches!(step, Step::Listed))),
        };
        self.age = self.age.wrapping_add(1);
        self.queue.push(Entry {
            key,
            link,
            arc_and_side: arc << 1 | u32::from(requires),
            age: self.age,
        });
    }

    /// Takes the first entry, solved.
    #[inline]
    fn front(&mut self) -> Option<(Entry<'a>, Outcome)> {
        // A small share of the queue, so that few new entries overtake the batch.
        let size = (self.queue.len().min(self.links / 16)).min(*BATCH.end());
        if self.batch.is_empty() && self.solvers.len() > 1 && BATCH.contains(&size) {
            let front = std::iter::from_fn(|| self.queue.pop()).take(size);
            self.batch.extend(front.map(|entry| (entry, Outcome::default())));
            self.batch.reverse();
            share(&mut self.solvers, &mut self.batch, |solver, (entry, outcome)| {
                *outcome = solver.advance(&self.stage, entry.subproblem(), entry.key, entry.arc());
            });
        }
        if self.batch.last().map(|(entry, _)| entry) > self.queue.peek() {
            return self.batch.pop();
        }
        let entry = self.queue.pop()?;
        Some((
            entry,
            self.solvers[0].advance(&self.stage, entry.subproblem(), entry.key, entry.arc()),
        ))
    }

    /// Grows the kernel and queues again what was parked; `None` if nothing is left.
    #[cold]
    fn next_stage(&mut self, graph: &Digraph) -> Option<()> {
        if self.last_stage || self.parked.is_empty() {
            return None;
        }
        let wanted = self.relaxation.graph.ceiling - self.relaxation.optimum;
        let more = FIRST_STAGE.max(self.reached / 2);
        let mut limit = wanted;
        if more < self.unreached.len() {
            limit = wanted.min(*self.unreached.select_nth_unstable(more).1);
            self.reached += self.unreached.len();
            self.unreached.retain(|&cost| cost > limit);
            self.reached -= self.unreached.len();
        }
        let mut kernel = self.relaxation.kernel(limit.max(0));
        // With most vertices in it, a larger kernel is no slower, and saves the later stages.
        if limit < wanted && 2 * kernel.vertices.len() > graph.vertex_count() + 10 {
            (limit, kernel) = (wanted, self.relaxation.kernel(wanted));
        }
        self.last_stage = limit == wanted;
        self.stage = Stage::new(graph, kernel, limit);
        let threads =
            if self.links == 0 && !self.last_stage { 1 } else { rayon::current_num_threads() };
        self.solvers = (0..threads).map(|_| Solver::new(&self.stage, self.ranker)).collect();

        let mut steps = Vec::new();
        for part in std::mem::take(&mut self.parked).chunks(*BATCH.end()) {
            let pending =
                |&(link, requires, listed)| (Subproblem { link, requires }, listed, Step::Listed);
            steps.extend(part.iter().map(pending));
            share(&mut self.solvers, &mut steps, |solver, (subproblem, listed, step)| {
                *step = solver.resume(&self.stage, *subproblem, *listed);
            });
            steps.drain(..).for_each(|(subproblem, _, step)| self.schedule(subproblem, step));
        }
        Some(())
    }
}

/// Does `work` on each item, with one thread for each solver.
fn share<T: Send>(
    solvers: &mut [Solver],
    items: &mut [T],
    work: impl Fn(&mut Solver, &mut T) + Sync,
) {
    if solvers.len() == 1 || items.len() < *BATCH.start() {
        return items.iter_mut().for_each(|item| work(&mut solvers[0], item));
    }
    let chunks = Mutex::new(items.chunks_mut(16));
    let take = || chunks.lock().expect("no holder of the lock panics").next();
    solvers.par_iter_mut().for_each(|solver| {
        std::iter::from_fn(take).flatten().for_each(|item| work(solver, item));
    });
}
