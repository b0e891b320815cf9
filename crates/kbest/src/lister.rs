//! The arborescences of one cost graph in order, from whichever ranker suits.
//!
//! [`Ranker::Auto`] takes the first from the contraction itself, and the next few from the queue.
//! It keeps account of the work that the queue alone would have done, and lets the sweep spend what
//! keeps the whole within [`OVERHEAD`] of that. If a table cannot be had for it, the queue goes on.

use std::sync::Arc;
use std::task::Poll;

use arbdet_core::engine::arcs::weight_of;
use arbdet_core::engine::rounding::Subtotal;
use arbdet_core::{ArcId, Control, Digraph, Error, Extended, Result};

use crate::change::Change;
use crate::kernel::{Cheapest, Relaxation};
use crate::queue::OwnedSearch;
use crate::sweep::{Advance, Allowance, Repeats, Sweep, SweepCounts, Task};
use crate::{RankOptions, Ranker};

/// The share of the queue's work that may go into tables before they have saved any.
const OVERHEAD: f64 = 0.16;
/// The share of it that one table may take, however much has been saved.
const MOST_FOR_A_TABLE: f64 = 0.5;
/// The least work of the queue for one arborescence.
const LEAST_QUEUED_WORK: f64 = 300.0;
/// The work of handing out one arborescence from a table.
const SWEPT_WORK: u64 = 20;
/// The work of noting one tie that the queue has listed. It is charged only up to a share of what that
/// tie added to the credit, or a fast queue would leave none for a table, however long it ran.
const REPEAT_WORK: f64 = 60.0;
const MOST_FOR_REPEATS: f64 = 0.2;
/// The least work with which a table is tried, beyond finding its kernel.
const LEAST_TABLE_WORK: u64 = 60_000;
/// What [`Ranker::Sweep`] may always spend on a table, beyond finding its kernel.
const GRANTED_WORK: u64 = 2_000_000;
/// After a failure, the sweep waits until this many times as many are listed.
const RETRY: u64 = 3;
/// How many the queue passes over before the caller gets a turn.
const PASSED_AT_A_TIME: usize = 256;

/// Where the last arborescence came from.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Turn {
    Start,
    Contraction,
    Queue,
    Sweep,
    End,
    /// The hook has stopped a step that cannot be taken up again.
    Stopped,
}

/// The work so far, in the units of an [`Allowance`].
#[derive(Clone, Copy, Debug, Default)]
struct Account {
    /// The arborescences that were listed by other means than the sweep.
    listed: u64,
    /// Those that the queue has solved, listed or not.
    solved: u64,
    tables: u64,
    /// The sweep is not tried again before this many are listed.
    next_try: u64,
}

pub(crate) struct Lister {
    ranker: Ranker,
    memory: u64,
    control: Control,
    /// How many arborescences the caller is known to want, or 0.
    expected: u64,
    turn: Turn,
    /// The cheapest arborescence, which the others are told apart from.
    cheapest: Vec<ArcId>,
    /// Whether that has been listed, and the queue is still to come to it.
    owes_cheapest: bool,
    /// The first solve, until the duals are needed.
    solved: Option<Cheapest>,
    relaxation: Option<Arc<Relaxation>>,
    queue: Option<OwnedSearch>,
    sweep: Option<Box<Sweep>>,
    account: Account,
    pub(crate) counts: SweepCounts,
}

impl Lister {
    pub(crate) fn new(solved: Cheapest, options: &RankOptions) -> Self {
        Self {
            ranker: options.ranker,
            memory: options.memory,
            control: options.control.clone(),
            expected: options.expected,
            turn: Turn::Start,
            cheapest: solved.arcs(),
            owes_cheapest: !options.ranker.is_queue(),
            solved: Some(solved),
            relaxation: None,
            queue: None,
            sweep: None,
            account: Account::default(),
            counts: SweepCounts::default(),
        }
    }

    pub(crate) fn cheapest(&self) -> &[ArcId] {
        &self.cheapest
    }

    pub(crate) fn is_sweeping(&self) -> bool {
        self.turn == Turn::Sweep
    }

    /// Moves to the next arborescence, and gives its weight. It is pending after any long piece of
    /// work that gave none. Once it is [stopped](Self::was_stopped), it gives no more.
    #[inline(always)]
    pub(crate) fn poll(&mut self, graph: &Digraph) -> Poll<Option<Extended>> {
        match self.sweep.as_mut().and_then(|sweep| sweep.next()) {
            Some(weight) => Poll::Ready(Some(weight)),
            None => self.work_until_stopped(graph),
        }
    }

    pub(crate) fn was_stopped(&self) -> bool {
        self.turn == Turn::Stopped
    }

    fn work_until_stopped(&mut self, graph: &Digraph) -> Poll<Option<Extended>> {
        self.work(graph).unwrap_or_else(|_| {
            self.turn = Turn::Stopped;
            Poll::Ready(None)
        })
    }

    /// As [`Self::poll`], for however long it takes.
    #[inline(always)]
    pub(crate) fn next(&mut self, graph: &Digraph) -> Result<Option<Extended>> {
        loop {
            match self.poll(graph) {
                Poll::Ready(None) if self.was_stopped() => return Err(Error::Cancelled),
                Poll::Ready(weight) => return Ok(weight),
                Poll::Pending => self.control.report("ranking", self.listed(), None)?,
            }
        }
    }

    /// The sums of the next weights, if they are at hand.
    #[inline]
    pub(crate) fn subtotal(&self) -> Option<&Subtotal> {
        self.sweep.as_ref()?.subtotal()
    }

    /// Moves past those, and gives the last weight.
    #[inline]
    pub(crate) fn pass_subtotal(&mut self) -> Option<Extended> {
        self.sweep.as_mut()?.pass_subtotal()
    }

    /// Gives `visit` each change of the arborescence that was last moved to.
    #[inline]
    pub(crate) fn changes(&mut self, visit: impl FnMut(Change)) {
        match (self.turn, &mut self.queue, &mut self.sweep) {
            (Turn::Sweep, _, Some(sweep)) => sweep.changes(visit),
            (Turn::Queue, Some(queue), _) => queue.changes(visit),
            _ => {}
        }
    }

    pub(crate) fn memory_usage(&self) -> usize {
        let graph = (self.solved.as_ref().map(|solved| &solved.graph))
            .or(self.relaxation.as_ref().map(|relaxation| &relaxation.graph));
        graph.map_or(0, |graph| 44 * (graph.arcs.len() + graph.vertex_count()))
            + self.queue.as_ref().map_or(0, OwnedSearch::memory_usage)
            + self.sweep.as_ref().map_or(0, |sweep| sweep.bytes())
    }

    fn work(&mut self, graph: &Digraph) -> Result<Poll<Option<Extended>>> {
        if self.turn == Turn::Start && !self.ranker.is_queue() {
            (self.turn, self.account.listed) = (Turn::Contraction, 1);
            let arcs = self.cheapest.iter().map(|arc| arc.index() as u32);
            return Ok(Poll::Ready(Some(weight_of(graph, arcs))));
        }
        if let Some(solved) = self.solved.take() {
            self.relaxation = Some(Arc::new(solved.relaxed(&self.control)?));
        }
        if matches!(self.turn, Turn::End | Turn::Stopped) {
            return Ok(Poll::Ready(None));
        }
        if self.turn == Turn::Sweep || (!self.ranker.is_queue() && self.hand_over(graph)) {
            return Ok(self.work_in_sweep(graph));
        }
        self.work_in_queue(graph)
    }

    fn listed(&self) -> u64 {
        self.account.listed + self.sweep.as_ref().map_or(0, |sweep| sweep.count())
    }

    /// The work of the queue so far, and for each arborescence.
    fn queued_work(&self) -> (f64, f64) {
        let work = self.queue.as_ref().map_or(0, OwnedSearch::work) as f64;
        (work, (work / self.account.solved.max(1) as f64).max(LEAST_QUEUED_WORK))
    }

    /// The work that the sweep may spend now.
    fn credit(&self, relaxation: &Relaxation) -> u64 {
        let (all, (queued, each)) = (self.listed(), self.queued_work());
        let alone = each * (all - 1) as f64;
        let ahead = each * (Sweep::planned(all, self.expected) - all) as f64;
        let spent =
            queued + (self.account.tables + SWEPT_WORK * (all - self.account.listed)) as f64;
        let saved = alone - spent + OVERHEAD * (alone + ahead);
        let credit =
            saved.min(MOST_FOR_A_TABLE * (alone + ahead)) + OVERHEAD * relaxation.work() as f64;
        match self.ranker {
            Ranker::Sweep => credit.max(0.0) as u64 + GRANTED_WORK + 4 * relaxation.kernel_work(),
            _ => credit as u64,
        }
    }

    /// Gives the turn to the sweep, if it is time to try it.
    fn hand_over(&mut self, graph: &Digraph) -> bool {
        let listed = self.listed();
        let Some(relaxation) = self.relaxation.as_ref().filter(|_| listed >= self.account.next_try)
        else {
            return false;
        };
        if self.credit(relaxation) < 2 * relaxation.kernel_work() + LEAST_TABLE_WORK {
            self.account.next_try = listed + listed / 8;
            return false;
        }
        let mut repeats = Repeats::default();
        let cost = match &self.queue {
            Some(queue) => queue.ties(|changes| repeats.add(changes)),
            None => Some(0),
        };
        let Some(cost) = cost else {
            self.account.next_try = listed + listed / 8;
            return false;
        };
        repeats.add(Vec::new());
        let task = Task {
            whole: (graph, &self.cheapest),
            relaxation,
            listed,
            queued_work: self.queued_work().1,
        };
        let sweep = self.sweep.get_or_insert_with(|| Box::new(Sweep::new(relaxation)));
        let each = REPEAT_WORK.min(MOST_FOR_REPEATS * OVERHEAD * task.queued_work) as u64;
        self.account.tables += relaxation.kernel_work() + each * repeats.count();
        sweep.take_over(task, self.expected, cost, repeats);
        self.turn = Turn::Sweep;
        true
    }

    fn work_in_sweep(&mut self, graph: &Digraph) -> Poll<Option<Extended>> {
        let listed = self.listed();
        let relaxation = self.relaxation.as_ref().expect("the duals come before any ranker");
        let mut allowance = Allowance::new(
            self.credit(relaxation),
            Sweep::planned(listed, self.expected),
            self.memory,
            self.queued_work().1,
        );
        let (whole, (_, queued_work)) = ((graph, &self.cheapest[..]), self.queued_work());
        let sweep = self.sweep.as_mut().expect("the turn is the sweep's");
        let progress = sweep.step(Task { whole, relaxation, listed, queued_work }, &mut allowance);
        self.account.tables += allowance.spent;
        self.counts += allowance.counts;
        match progress {
            Advance::Moved => {}
            Advance::Stuck => (self.turn, self.account.next_try) = (Turn::Queue, RETRY * listed),
            Advance::Finished => self.turn = Turn::End,
        }
        Poll::Pending
    }

    fn work_in_queue(&mut self, graph: &Digraph) -> Result<Poll<Option<Extended>>> {
        let relaxation = self.relaxation.as_ref().expect("the duals come before any ranker");
        let queue = (self.queue)
            .get_or_insert_with(|| OwnedSearch::start(graph, Arc::clone(relaxation), self.ranker));
        let swept = self.sweep.as_ref().map_or(-1, |sweep| sweep.swept());
        self.turn = Turn::Queue;
        for _ in 0..PASSED_AT_A_TIME {
            let Some((cost, weight)) = queue.next(graph, &self.control)? else {
                self.turn = Turn::End;
                return Ok(Poll::Ready(None));
            };
            self.account.solved += 1;
            let mut is_new = !self.owes_cheapest;
            if self.owes_cheapest {
                queue.changes(|_| is_new = true);
                self.owes_cheapest = is_new;
            }
            if is_new && cost > swept {
                self.account.listed += 1;
                return Ok(Poll::Ready(Some(weight)));
            }
        }
        Ok(Poll::Pending)
    }
}
