//! The sweep as a ranker: when it takes its turn, and how much work it may spend.
//!
//! A table can fail after much work, so the sweep keeps account of what the queue alone would have
//! done. It spends only what keeps the whole within [`OVERHEAD`] of that, and one advance.

use arbdet_core::engine::rounding::Subtotal;
use arbdet_core::{Extended, Result};

use super::allowance::{Allowance, SweepCounts};
use super::pacing::Pacing;
use super::ranges::Sweep;
use super::repeats::Repeats;
use crate::change::Change;
use crate::turns::{Done, Job, Progress, TakesTurns, Ties};
use crate::{RankOptions, Ranker};

/// The share of the queue's work that may go into tables before they have saved any.
const OVERHEAD: f64 = 0.16;
/// The share where the queue is slow and no search of paths can stand in: there a table gains a thousandfold.
const SLOW_OVERHEAD: f64 = 0.6;
/// The share of it that one table may take, however much has been saved.
const MOST_FOR_A_TABLE: f64 = 0.5;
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
/// Once the queue has done this share of the work of the least table, the default ranker advances that of so
/// many. A first table that is short of credit fails, and leaves thousands to the queue.
const WORK_BEFORE_ADVANCE: f64 = 0.25;
const TABLES_ADVANCED: f64 = 16.0;
/// A first table usually takes about this many times the least work.
const USUAL_FIRST_TABLE: f64 = 3.0;

pub(crate) struct SweepRanker {
    /// It starts only when it first takes a turn.
    sweep: Option<Box<Sweep>>,
    /// Whether the caller asked for the sweep by name.
    is_asked_for: bool,
    memory: u64,
    /// How many arborescences the caller is known to want, or 0.
    expected: u64,
    /// How many it will take at the most.
    most: u64,
    /// The work that has gone into tables, in the units of an [`Allowance`].
    spent: u64,
    /// It does not try again before this many are listed.
    next_try: u64,
    pub(crate) counts: SweepCounts,
}

impl SweepRanker {
    pub(crate) fn new(options: &RankOptions) -> Self {
        let RankOptions { ranker, memory, expected, most, .. } = *options;
        let (is_asked_for, counts) = (ranker == Ranker::Sweep, SweepCounts::default());
        Self { sweep: None, is_asked_for, memory, expected, most, spent: 0, next_try: 0, counts }
    }

    fn pacing(&self) -> Pacing {
        if self.is_asked_for { Pacing::NAMED } else { Pacing::CHOSEN }
    }

    /// Whether the queue would reach the end of the listing before a first table was built.
    fn is_nearly_over(&self, job: &Job<'_>) -> bool {
        let left = job.done.pace() * self.most.saturating_sub(job.done.listed) as f64;
        self.sweep.is_none()
            && !self.is_asked_for
            && left < USUAL_FIRST_TABLE * least_work(job) as f64
    }

    /// The work that it may spend now.
    fn credit(&self, job @ Job { relaxation, done, .. }: &Job<'_>) -> u64 {
        let alone = done.pace() * (done.listed - 1) as f64;
        let ahead = done.pace() * (Sweep::planned(done.listed, self.expected) - done.listed) as f64;
        let spent = done.queued_work as f64 + (self.spent + SWEPT_WORK * self.done().listed) as f64;
        let is_bold = !self.is_asked_for && !job.has_fast_fallback;
        let overhead = if is_bold && done.is_slow() { SLOW_OVERHEAD } else { OVERHEAD };
        let saved = alone - spent + overhead * (alone + ahead);
        let most = MOST_FOR_A_TABLE.max(overhead) * (alone + ahead);
        let credit = saved.min(most) + OVERHEAD * relaxation.work() as f64;
        let least = least_work(job) as f64;
        if self.is_asked_for {
            credit.max(0.0) as u64 + GRANTED_WORK + 4 * relaxation.kernel_work()
        } else if is_bold && alone + ahead >= WORK_BEFORE_ADVANCE * least {
            (credit + TABLES_ADVANCED * least) as u64
        } else {
            credit as u64
        }
    }
}

/// The least work with which a table is tried.
fn least_work(job: &Job<'_>) -> u64 {
    2 * job.relaxation.kernel_work() + LEAST_TABLE_WORK
}

impl TakesTurns for SweepRanker {
    fn takes_over(&mut self, job: &Job<'_>, ties: impl FnOnce() -> Option<Ties>) -> bool {
        let (listed, setup) = (job.done.listed, || job.relaxation.kernel_work());
        if listed < self.next_try {
            return false;
        }
        let can_pay = self.credit(job) >= least_work(job);
        let Some((cost, ties)) = can_pay.then(ties).flatten() else {
            self.next_try = listed + listed / 8;
            return false;
        };
        let mut repeats = Repeats::default();
        ties.into_iter().for_each(|changes| repeats.add(changes));
        // With no ties, they are the last and the cheapest.
        if repeats.count() <= 2 && self.is_nearly_over(job) {
            self.next_try = 2 * listed;
            return false;
        }
        let each = REPEAT_WORK.min(MOST_FOR_REPEATS * OVERHEAD * job.done.pace()) as u64;
        self.spent += setup() + each * repeats.count();
        let pacing = self.pacing();
        let sweep = self.sweep.get_or_insert_with(|| Box::new(Sweep::new(job.relaxation, pacing)));
        sweep.take_over(job, self.expected, cost, repeats);
        true
    }

    fn work(&mut self, job: &Job<'_>) -> Result<Progress> {
        let planned = Sweep::planned(job.done.listed, self.expected);
        let mut allowance = Allowance::new(self.credit(job), planned, self.memory, job.done.pace());
        let progress = self.sweep.as_mut().expect("it has taken over").step(job, &mut allowance);
        self.spent += allowance.spent;
        self.counts += allowance.counts;
        if matches!(progress, Progress::GivesUp) {
            self.next_try = self.pacing().retry * job.done.listed;
        }
        Ok(progress)
    }

    #[inline(always)]
    fn at_hand(&mut self) -> Option<Extended> {
        self.sweep.as_mut()?.reader.next()
    }

    #[inline]
    fn subtotal(&self) -> Option<&Subtotal> {
        self.sweep.as_ref()?.reader.subtotal()
    }

    #[inline]
    fn pass_subtotal(&mut self) -> Option<Extended> {
        self.sweep.as_mut()?.reader.pass_subtotal()
    }

    #[inline]
    fn changes(&mut self, visit: impl FnMut(Change)) {
        if let Some(sweep) = &mut self.sweep {
            sweep.reader.changes(visit);
        }
    }

    fn done(&self) -> Done {
        let Some(sweep) = &self.sweep else { return Done::default() };
        Done {
            listed: sweep.reader.count(),
            listed_under: sweep.swept + 1,
            has_left_mass: sweep.has_left_mass,
            ..Done::default()
        }
    }

    fn bytes(&self) -> usize {
        self.sweep.as_ref().map_or(0, |sweep| sweep.bytes())
    }
}
