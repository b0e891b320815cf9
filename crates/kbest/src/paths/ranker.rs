//! The search of a whole diagram as a ranker: a faster queue, for the digraphs that are narrow enough.

use std::sync::OnceLock;

use arbdet_core::{Extended, Result};

use super::search::Search;
use super::width::is_thin;
use crate::NONE;
use crate::change::Change;
use crate::sweep::{Repeats, WholeDiagram};
use crate::turns::{Done, Job, Progress, TakesTurns, Ties};

/// The work for one path.
const PATH_WORK: u64 = 150;
/// The work that a diagram takes for each vertex, if it is as narrow as a chain's.
const VERTEX_WORK: u64 = 2000;
/// It is tried once the queue has done this many times that work, or is left a mass of ties. It may take as
/// much as the queue has.
const WORK_BEFORE_TRYING: u64 = 4;
/// After a failure it waits until the queue's work is this many times as much.
const RETRY: u64 = 4;
/// The bytes that building a diagram takes for each arc.
const BYTES_PER_ARC: u64 = 600;
/// How many it finds before the caller and the sweep get a turn.
const AT_A_TIME: usize = 1024;
/// It hands on no more ties than this.
const MOST_TIES: usize = 1024;

pub(crate) struct PathRanker {
    /// There is none until it takes over.
    search: Option<Box<Search>>,
    memory: u64,
    is_thin: OnceLock<bool>,
    /// It does not try again before the queue has done this much work.
    next_try: u64,
    /// The last cost that the queue listed, and those that it gave of that cost.
    repeats: (i64, Repeats),
    /// It may list until this many are found, with no look at what other rankers have listed.
    free_until: usize,
    listed: u64,
}

impl PathRanker {
    pub(crate) fn new(memory: u64) -> Self {
        Self {
            search: None,
            memory,
            is_thin: OnceLock::new(),
            next_try: 0,
            repeats: Default::default(),
            free_until: 0,
            listed: 0,
        }
    }

    fn may_be_narrow(&self, job: &Job<'_>) -> bool {
        let graph = &job.relaxation.graph;
        BYTES_PER_ARC * graph.arcs.len() as u64 <= self.memory / 2
            && *self.is_thin.get_or_init(|| is_thin(graph))
    }
}

/// Whether the queue has listed the last path.
fn is_repeat(search: &Search, (cost, repeats): &(i64, Repeats)) -> bool {
    let last = search.count() - 1;
    search.cost < *cost
        || (search.cost == *cost && repeats.has(search.hash(last), || search.change_list(last)))
}

impl TakesTurns for PathRanker {
    fn takes_over(&mut self, job: &Job<'_>, ties: impl FnOnce() -> Option<Ties>) -> bool {
        // Before it could list more, the queue would have to go through those that the sweep has listed.
        let (relaxation, spent) =
            (job.relaxation, (job.done.pace() * job.done.listed as f64) as u64);
        let least = relaxation.work()
            + relaxation.kernel_work()
            + VERTEX_WORK * relaxation.graph.vertex_count() as u64;
        let work = spent.max(WORK_BEFORE_TRYING * least);
        let is_due = spent >= self.next_try && (spent == work || job.done.has_left_mass);
        if !is_due || !self.may_be_narrow(job) {
            return false;
        }
        self.next_try = RETRY * work;
        let Some((cost, ties)) = ties() else { return false };
        let Some(diagram) = WholeDiagram::new(job, work, self.memory) else { return false };
        self.search = Some(Box::new(Search::new(&diagram, job.relaxation.widest_slack())));
        self.repeats.0 = cost;
        ties.into_iter().for_each(|changes| self.repeats.1.add(changes));
        true
    }

    fn ties(&self) -> Option<Ties> {
        let search = self.search.as_ref().filter(|search| search.cost > self.repeats.0)?;
        let ties = Some(search.ties()).filter(|ties| ties.len() <= MOST_TIES)?;
        Some((search.cost, ties.map(|path| search.change_list(path)).collect()))
    }

    fn is_fast_fallback(&self, job: &Job<'_>) -> bool {
        self.search.is_some()
            || (self.next_try == 0 && job.done.is_slow() && self.may_be_narrow(job))
    }

    fn work(&mut self, job: &Job<'_>) -> Result<Progress> {
        let Some(search) = &mut self.search else { return Ok(Progress::GivesUp) };
        // Paths are numbered in 32 bits, which takes hundreds of gigabytes to outgrow.
        assert!(search.count() + 2 * AT_A_TIME < NONE as usize, "too many paths to number");
        for _ in 0..AT_A_TIME {
            let Some(weight) = search.next() else { return Ok(Progress::Finished) };
            if search.cost >= job.done.listed_under && !is_repeat(search, &self.repeats) {
                self.listed += 1;
                if search.cost > self.repeats.0 {
                    self.free_until = search.count() + AT_A_TIME;
                }
                return Ok(Progress::Listed(weight));
            }
        }
        Ok(Progress::Working)
    }

    #[inline]
    fn at_hand(&mut self) -> Option<Extended> {
        let weight =
            self.search.as_mut().filter(|search| search.count() < self.free_until)?.next()?;
        self.listed += 1;
        Some(weight)
    }

    #[inline]
    fn changes(&mut self, visit: impl FnMut(Change)) {
        if let Some(search) = &self.search {
            search.changes(search.count() - 1, visit);
        }
    }

    fn done(&self) -> Done {
        let solved = self.search.as_ref().map_or(0, |search| search.count() as u64);
        Done { listed: self.listed, solved, queued_work: PATH_WORK * solved, ..Done::default() }
    }

    fn bytes(&self) -> usize {
        self.search.as_ref().map_or(0, |search| search.bytes())
    }
}
