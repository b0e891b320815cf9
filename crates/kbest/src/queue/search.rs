//! The search over subproblems, and the stages in which its kernel grows.
//!
//! Sources: Camerini, Fratta and Maffioli (1980), *The k best spanning arborescences of a network*;
//! Sörensen and Janssens (2005), *An algorithm to generate all spanning trees of a graph in order of
//! increasing cost*.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex};

use arbdet_core::engine::parallel::{section, task};
use arbdet_core::{Control, Digraph, Extended, Result};
use bumpalo::Bump;
use rayon::prelude::*;

use super::record::Record;
use super::segments::{Queue, Queued};
use super::solver::Solver;
use super::split::{KEPT, Splits};
use super::subproblem::{Link, Outcome, Stage, Step, Subproblem};
use crate::Ranker;
use crate::change::Change;
use crate::kernel::Relaxation;

/// Every ranked arborescence keeps at least this many bytes.
pub const LEAST_BYTES_EACH: u64 = size_of::<Link<'_>>() as u64;

/// The first stage has this many arcs of positive reduced cost, and each later one half as many
/// more, which multiplies the arborescences within its limit by ten or more.
const FIRST_STAGE: usize = 24;
/// The most subproblems that are solved at a time, and how many of them a thread takes at once.
const BATCH: usize = 4096;
const SHARE: usize = 16;
/// The most arcs that a batch keeps of its arborescences.
const BATCH_ARCS: usize = 1 << 18;
/// The work between two calls of a control's hook: some tens of milliseconds.
const BETWEEN_REPORTS: u64 = 1 << 24;

/// A queued subproblem, packed into 48 bytes.
#[derive(Clone, Copy, Debug)]
struct Entry<'a> {
    keys: [i64; KEPT],
    link: Option<&'a Link<'a>>,
    arcs: [u32; KEPT],
    /// Ties go to the older entry, which keeps the chains of links short. The lowest bit is the
    /// side of the link.
    age: u32,
}

impl<'a> Entry<'a> {
    fn subproblem(&self) -> Subproblem<'a> {
        Subproblem { link: self.link, requires: self.age & 1 == 1 }
    }

    fn splits(&self) -> Splits {
        Splits { keys: self.keys, arcs: self.arcs }
    }
}

impl Queued for Entry<'_> {
    #[inline(always)]
    fn rank(&self) -> i128 {
        i128::from(self.keys[0]) << 64 | i128::from(self.age)
    }
}

/// Entries compare in reverse, so that a max-heap gives the cheapest first.
impl Ord for Entry<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        other.rank().cmp(&self.rank())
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
        self.rank() == other.rank()
    }
}

impl Eq for Entry<'_> {}

/// The state of a ranking. Links live in an arena, for `'a`.
#[derive(Debug)]
pub(crate) struct Search<'a> {
    relaxation: Arc<Relaxation>,
    /// Whether splits are Camerini's exact ones.
    exact: bool,
    /// The positive reduced costs that no stage has reached yet.
    unreached: Vec<i64>,
    reached: usize,
    stage: Stage,
    /// Whether the stage's limit covers every wanted arborescence.
    last_stage: bool,
    solvers: Vec<Solver>,
    queue: Queue<Entry<'a>>,
    run: Vec<Entry<'a>>,
    /// Entries that were taken from the queue and solved ahead of their turn, with the next at the
    /// end; and newer entries that are due before the last of those. All take effect in the queue's order, so the ranking does not depend
    /// on the number of threads.
    batch: Vec<(Entry<'a>, Outcome)>,
    overtakers: BinaryHeap<Entry<'a>>,
    /// Subproblems that wait for a larger kernel: the link, its side, and whether it is listed.
    parked: Vec<Vec<(Option<&'a Link<'a>>, bool, bool)>>,
    age: u32,
    links: usize,
    current: Subproblem<'a>,
    /// Whether arcs are wanted. If so, those of the batch's arborescences are kept beside it.
    keeps_arcs: bool,
    batch_arcs: Vec<u32>,
    record: Record,
    /// The work of the subproblems so far.
    pub(crate) work: u64,
}

impl<'a> Search<'a> {
    pub(crate) fn new(graph: &Digraph, relaxation: Arc<Relaxation>, ranker: Ranker) -> Self {
        // Exact splits are worth their time on all but large dense digraphs.
        let is_dense = graph.vertex_count() > 16 && graph.arc_count() > 12 * graph.vertex_count();
        let exact = if ranker.is_queue() { ranker == Ranker::Camerini } else { !is_dense };
        let unreached = relaxation.duals.positive_costs();
        Self {
            stage: Stage::new(graph, &relaxation, &relaxation.kernel(0), -1),
            relaxation,
            exact,
            unreached,
            reached: 0,
            last_stage: false,
            solvers: Vec::new(),
            queue: Queue::new(),
            run: Vec::new(),
            batch: Vec::new(),
            overtakers: BinaryHeap::new(),
            parked: vec![vec![(None, false, false)]],
            age: 0,
            links: 0,
            current: Subproblem::default(),
            keeps_arcs: !ranker.is_queue(),
            batch_arcs: Vec::new(),
            work: 0,
            record: Record::new(!ranker.is_queue()),
        }
    }

    /// The cost above the optimum of the next arborescence, and its weight.
    pub(crate) fn next(
        &mut self,
        graph: &Digraph,
        arena: &'a Bump,
        control: &Control,
    ) -> Result<Option<(i64, Extended)>> {
        loop {
            let Some((entry, outcome)) = self.front() else {
                if self.last_stage || self.parked.is_empty() {
                    return Ok(None);
                }
                self.next_stage(graph, control)?;
                continue;
            };
            self.work += outcome.work;
            if self.work % BETWEEN_REPORTS < outcome.work {
                control.report("ranking", self.links as u64, None)?;
            }
            let mut subproblem = entry.subproblem();
            if let Some(arc) = entry.splits().arc() {
                if arena.chunk_capacity() < size_of::<Link<'_>>() {
                    // The arena would double with each allocation, and overshoot the memory budget.
                    arena.set_allocation_limit(Some(arena.allocated_bytes() * 5 / 4 + (1 << 14)));
                }
                let link = Some(&*arena.alloc(subproblem.divide(arc)));
                self.links += 1;
                self.schedule(Subproblem { link, requires: true }, outcome.with);
                subproblem = Subproblem { link, requires: false };
            }
            self.schedule(subproblem, outcome.without);
            if !outcome.weight.is_zero() {
                self.current = subproblem;
                return Ok(Some((entry.keys[0], outcome.weight)));
            }
        }
    }

    /// Gives `visit` each change of the last arborescence.
    pub(crate) fn changes(&mut self, visit: impl FnMut(Change)) {
        let n = self.stage.kernel.vertices.len();
        if self.record.last().is_none() {
            self.solvers[0].solve(&self.stage, self.current);
            self.solvers[0].write_tree(self.record.room(n));
            self.keeps_arcs = true;
        }
        self.stage.changes(self.record.last().unwrap_or_default(), visit);
    }

    /// Gives `visit` the changes of each arborescence so far that ties with the last, and returns
    /// their cost; `None` if they were too many to keep.
    pub(crate) fn ties(&self, mut visit: impl FnMut(Vec<Change>)) -> Option<i64> {
        self.record.earlier_ties()?.for_each(|changes| visit(changes.to_vec()));
        let mut last = Vec::new();
        self.stage.changes(self.record.last()?, |change| last.push(change));
        visit(last);
        Some(self.record.cost)
    }

    pub(crate) fn memory_usage(&self) -> usize {
        let kernel = &self.stage.kernel.graph;
        let each_solver = (12 * kernel.arcs.len() + 240 * kernel.vertex_count()).max(40 << 10);
        let graphs = 36 * kernel.arcs.len() + self.record.bytes() + 4 * self.batch_arcs.capacity();
        // A parked subproblem is counted as the entry that it will become.
        let waiting = self.queue.len() + self.parked.len().saturating_sub(1) * BATCH;
        let growing = size_of::<Link<'_>>() * self.links + size_of::<Entry<'_>>() * waiting;
        graphs + self.solvers.len() * each_solver + growing + growing / 8
    }

    #[inline]
    fn schedule(&mut self, Subproblem { link, requires }: Subproblem<'a>, step: Step) {
        let Step::Queued(Splits { keys, arcs }) = step else {
            if !self.last_stage {
                if self.parked.last().is_none_or(|part| part.len() == BATCH) {
                    self.parked.push(Vec::with_capacity(if self.parked.is_empty() {
                        0
                    } else {
                        BATCH
                    }));
                }
                let last = self.parked.len() - 1;
                self.parked[last].push((link, requires, matches!(step, Step::Listed)));
            }
            return;
        };
        self.age = self.age.wrapping_add(2);
        let entry = Entry { keys, link, arcs, age: self.age | u32::from(requires) };
        if self.batch.first().is_some_and(|(last, _)| entry > *last) {
            self.overtakers.push(entry);
        } else {
            self.queue.push(entry);
        }
    }

    /// Takes the first entry, solved.
    #[inline]
    fn front(&mut self) -> Option<(Entry<'a>, Outcome)> {
        if self.batch.is_empty() {
            self.solve_batch();
        }
        let n = self.stage.kernel.vertices.len();
        if self.batch.last().map(|(entry, _)| entry) > self.overtakers.peek() {
            let (entry, outcome) = self.batch.pop()?;
            if !outcome.weight.is_zero() {
                self.record.move_to(&self.stage, entry.keys[0]);
                if !self.batch_arcs.is_empty() {
                    let arcs = &self.batch_arcs[self.batch.len() * n.max(1)..][..n];
                    self.record.room(n).copy_from_slice(arcs);
                }
            }
            return Some((entry, outcome));
        }
        let entry = self.overtakers.pop()?;
        let outcome = self.solvers[0].advance(&self.stage, entry.subproblem(), entry.splits());
        if !outcome.weight.is_zero() {
            self.record.move_to(&self.stage, entry.keys[0]);
            if self.keeps_arcs {
                self.solvers[0].write_tree(self.record.room(n));
            }
        }
        Some((entry, outcome))
    }

    fn solve_batch(&mut self) {
        let stride = self.stage.kernel.vertices.len().max(1);
        let most = if self.keeps_arcs { (BATCH_ARCS / stride).clamp(1, BATCH) } else { BATCH };
        // The batch is kept small beside the work so far, so that few new entries overtake it.
        self.queue.take_front((self.links / 16).clamp(1, most), &mut self.run);
        self.batch.extend(self.run.drain(..).map(|entry| (entry, Outcome::default())));
        self.batch_arcs.resize(if self.keeps_arcs { self.batch.len() * stride } else { 0 }, 0);
        share(
            (&mut self.solvers, || Solver::new(&self.stage, self.exact)),
            (&mut self.batch, &mut self.batch_arcs),
            |(entry, _)| entry.subproblem(),
            |solver, (entry, outcome), arcs| {
                *outcome = solver.advance(&self.stage, entry.subproblem(), entry.splits());
                if !arcs.is_empty() && !outcome.weight.is_zero() {
                    solver.write_tree(arcs);
                }
            },
        );
    }

    /// Grows the kernel and queues again what was parked.
    #[cold]
    fn next_stage(&mut self, graph: &Digraph, control: &Control) -> Result<()> {
        let wanted = self.relaxation.graph.ceiling - self.relaxation.optimum;
        let more = FIRST_STAGE.max(self.reached / 2);
        let mut limit = wanted;
        if more < self.unreached.len() {
            limit = wanted.min(*self.unreached.select_nth_unstable(more).1);
            self.reached += self.unreached.len();
            self.unreached.retain(|&cost| cost > limit);
            self.reached -= self.unreached.len();
        }
        let mut kernel = self.relaxation.kernel_unless_stopped(limit.max(0), control)?;
        // With nearly all vertices in it, a larger kernel is little slower, and saves the stages.
        if limit < wanted && 8 * kernel.vertices.len() >= 7 * graph.vertex_count() {
            (limit, kernel) = (wanted, self.relaxation.kernel_unless_stopped(wanted, control)?);
        }
        self.last_stage = limit == wanted;
        self.stage = Stage::new(graph, &self.relaxation, &kernel, limit);
        self.solvers = vec![Solver::new(&self.stage, self.exact)];

        let (mut steps, each) = (Vec::new(), self.work / self.links.max(1) as u64);
        for part in std::mem::take(&mut self.parked) {
            control.report("ranking", self.links as u64, None)?;
            let pending =
                |(link, requires, listed)| (Subproblem { link, requires }, listed, Step::Listed);
            steps.extend(part.into_iter().map(pending));
            share(
                (&mut self.solvers, || Solver::new(&self.stage, self.exact)),
                (&mut steps, &mut []),
                |&(subproblem, ..)| subproblem,
                |solver, (subproblem, listed, step), _| {
                    *step = solver.resume(&self.stage, *subproblem, *listed);
                },
            );
            // Each takes about as long as half of an entry of the queue.
            self.work += each * steps.len() as u64 / 2;
            steps.drain(..).for_each(|(subproblem, _, step)| self.schedule(subproblem, step));
        }
        Ok(())
    }
}

/// Does `work` on each item and its equal part of `arcs`, with one thread for each solver. More solvers
/// are made only once there is work for them.
fn share<'a, T: Send>(
    (solvers, another): (&mut Vec<Solver>, impl Fn() -> Solver),
    (items, arcs): (&mut [T], &mut [u32]),
    subproblem: impl Fn(&T) -> Subproblem<'a> + Sync,
    work: impl Fn(&mut Solver, &mut T, &mut [u32]) + Sync,
) {
    let threads = rayon::current_num_threads().min(items.len().div_ceil(2 * SHARE));
    solvers.resize_with(threads.max(solvers.len()), another);
    let stride = arcs.len() / items.len().max(1);
    let rooms =
        arcs.chunks_mut(SHARE * stride.max(1)).chain(std::iter::repeat_with(Default::default));
    let chunks = Mutex::new(items.chunks_mut(SHARE).zip(rooms));
    let run = |solver: &mut Solver| {
        for (chunk, arcs) in
            std::iter::from_fn(|| chunks.lock().expect("no holder of the lock panics").next())
        {
            // The last links of each chain are out of cache. Walking them side by side lets their
            // misses overlap.
            let mut chains = [Subproblem::default(); SHARE];
            chains.iter_mut().zip(&*chunk).for_each(|(chain, item)| *chain = subproblem(item));
            for _ in 0..8 {
                chains[..chunk.len()]
                    .iter_mut()
                    .for_each(|chain| *chain = chain.parent().unwrap_or_default());
            }
            std::hint::black_box(&chains);
            task(|| {
                for (at, item) in chunk.iter_mut().enumerate() {
                    work(solver, item, &mut arcs[at * stride..][..stride]);
                }
            });
        }
    };
    section(|| match &mut solvers[..threads] {
        [solver] => run(solver),
        solvers => solvers.par_iter_mut().for_each(run),
    });
}
