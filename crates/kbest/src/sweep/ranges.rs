//! The ranges of costs that a sweep goes through, each aimed at a few times the count so far.

use arbdet_core::engine::arcs::weight_of;

use super::allowance::Allowance;
use super::pacing::Pacing;
use super::reader::Reader;
use super::repeats::Repeats;
use super::scope::{Scope, Shared};
use super::table::Table;
use super::tie_class::{Cell, TieClass};
use crate::kernel::Relaxation;
use crate::turns::{Job, Progress};

/// The factor on the count from one table to the next: while their size sets their work, and while
/// the size of the digraph does.
const GROWTH: f64 = 3.0;
const EARLY_GROWTH: f64 = 12.0;
const LEAST_GROWTH: f64 = 1.1;
/// A table's size grows as at most about this power of the count. The next one is aimed at these
/// shares of the work that the last one saves, and of the memory.
const SIZE_POWER: f64 = 0.85;
const SAVINGS_SPENT: f64 = 0.3;
const MEMORY_FILLED: f64 = 0.85;
/// The first table after a turn of the queue has no savings to draw on.
const FIRST_GROWTH: f64 = 1.6;
/// A range takes in at most this many more arcs, or half as many more as there were.
const MORE_ARCS: usize = 24;
/// A guess that has failed is narrowed to no fewer arcs than this.
const LEAST_GUESSED_ARCS: usize = 2;
/// With more ties than this at the start, and most of the listed among them, a tie class is likely.
const MANY_TIES: u64 = 8;
/// The last table aims this far past a count that is known to be wanted.
const EXPECTED_MARGIN: f64 = 1.1;

/// With more edges found than this for each that is kept, the other order of the vertices is tried.
const MOST_WASTE: usize = 6;

#[derive(Debug)]
pub(super) struct Sweep {
    pub(super) reader: Reader,
    /// The cost above the optimum up to which every arborescence is listed or in the reader.
    pub(super) swept: i64,
    /// Those of the next cost that were listed before the sweep took over.
    repeats: Repeats,
    may_repeat_at: i64,
    tie_class: Option<TieClass>,
    /// A tie class whose trial can go on where it stopped, once there is more to spend.
    failed_trial: Option<TieClass>,
    pub(super) has_left_mass: bool,
    /// The slack to try next; `None` if the counts so far do not tell.
    aim: Option<i64>,
    /// The most arcs that a range with no aim takes in.
    guessed_arcs: usize,
    /// The work of the last table, once there has been one.
    last_work: Option<u64>,
    pacing: Pacing,
    /// How many arborescences the caller is known to want, or 0.
    expected: u64,
    /// How many more tries the next range gets.
    tries: u32,
    /// Whether any range has needed a second.
    has_failed: bool,
    /// The most that a wanted arborescence costs.
    widest: i64,
    /// Whether diagrams take the leaves first, and how wasteful each order last was.
    takes_leaves_first: bool,
    waste: [usize; 2],
}

impl Sweep {
    pub(super) fn new(relaxation: &Relaxation, pacing: Pacing) -> Self {
        Self {
            reader: Reader::default(),
            swept: -1,
            repeats: Repeats::default(),
            may_repeat_at: -1,
            tie_class: None,
            failed_trial: None,
            has_left_mass: false,
            aim: None,
            guessed_arcs: pacing.guessed_arcs,
            last_work: None,
            pacing,
            expected: 0,
            tries: 0,
            has_failed: false,
            widest: relaxation.widest_slack(),
            takes_leaves_first: false,
            waste: [0; 2],
        }
    }

    /// Goes on after the arborescences that are listed, of `expected` if that is more. The last of them
    /// cost `cost`, and `repeats` has all that did.
    pub(super) fn take_over(&mut self, job: &Job<'_>, expected: u64, cost: i64, repeats: Repeats) {
        let listed = job.done.listed;
        let is_mass = repeats.count() > (listed / 2).max(MANY_TIES);
        let tried = self.failed_trial.take().filter(|tie_class| tie_class.cost == cost);
        self.tie_class =
            tried.or_else(|| is_mass.then(|| TieClass::new(job.graph, job.relaxation, cost)));
        self.expected = expected;
        // In a typical digraph the count is about exp(2√x), where x grows as the cost does.
        let power = 1.0 + (listed as f64).ln() / 2.0;
        let growth = if self.swept < 0 && !self.has_failed {
            self.pacing.first_growth
        } else {
            FIRST_GROWTH
        };
        self.aim = widened(cost, power, self.growth_to_expected(listed as f64).unwrap_or(growth));
        (self.swept, self.may_repeat_at, self.repeats) = (cost - 1, cost, repeats);
        self.tries = u32::from(expected > listed);
    }

    /// The growth that reaches the expected count in the fewest tables, the last of them just enough.
    fn growth_to_expected(&self, count: f64) -> Option<f64> {
        let whole = EXPECTED_MARGIN * self.expected as f64 / count;
        let tables = (whole.ln() / EARLY_GROWTH.ln()).ceil().max(1.0);
        (self.expected as f64 > count)
            .then(|| (whole / EARLY_GROWTH.powf(tables - 1.0)).max(FIRST_GROWTH.min(whole)))
    }

    /// How many arborescences to plan for, after `listed` of `expected`.
    pub(super) fn planned(listed: u64, expected: u64) -> u64 {
        expected.clamp(listed, listed.saturating_mul(2 * EARLY_GROWTH as u64))
    }

    pub(super) fn bytes(&self) -> usize {
        self.reader.bytes() + self.tie_class.as_ref().map_or(0, TieClass::bytes)
    }

    /// Does the next piece of work, once nothing is at hand.
    pub(super) fn step(&mut self, job: &Job<'_>, allowance: &mut Allowance) -> Progress {
        if self.reader.turn(&self.repeats) {
            Progress::Working
        } else if self
            .tie_class
            .take_if(|class| class.is_on_trial && job.has_fast_fallback)
            .is_some()
        {
            self.has_left_mass = true;
            Progress::GivesUp
        } else if self.tie_class.is_some() {
            self.next_cell(job, allowance)
        } else if self.swept >= self.widest {
            Progress::Finished
        } else {
            self.next_range(job, allowance)
        }
    }

    /// `least` is what the table's costs are counted from.
    fn open(&mut self, table: Table, least: i64, allowance: &Allowance) {
        let may_repeat = least + table.costs.start == self.may_repeat_at;
        let repeats_at = may_repeat.then_some(table.costs.start);
        self.reader.open(table, allowance, self.expected, repeats_at);
    }

    fn next_cell(&mut self, job: &Job<'_>, allowance: &mut Allowance) -> Progress {
        let Some(tie_class) = &mut self.tie_class else { return Progress::Working };
        match tie_class.next((job.graph, job.cheapest), allowance, job.done.pace()) {
            Cell::Table(table, least) => self.open(*table, least, allowance),
            Cell::NotWorthwhile => {
                self.failed_trial = self.tie_class.take();
                return Progress::GivesUp;
            }
            Cell::Nothing => {}
            Cell::End => (self.swept, self.aim, self.tie_class) = (tie_class.cost, None, None),
        }
        Progress::Working
    }

    fn next_range(&mut self, job: &Job<'_>, allowance: &mut Allowance) -> Progress {
        let Job { graph, relaxation, .. } = *job;
        let setup = relaxation.kernel_work();
        allowance.spent += setup;
        let slack = self.reach(relaxation).min(self.aim.unwrap_or(i64::MAX)).max(self.swept + 1);
        let kernel = relaxation.kernel(slack);
        let weight = weight_of(graph, kernel.fixed_arcs());
        let shared = Shared { changes: Vec::new(), weight };
        allowance.aim(self.swept, slack);
        if let (None, Some(last)) = (self.aim, self.last_work) {
            allowance.limit(last.saturating_mul(self.pacing.guessed_work));
        }
        (allowance.is_guess, allowance.is_retry) = (self.aim.is_none(), self.has_failed);
        let scope = Scope::new((job.graph, job.cheapest), &kernel.graph, &kernel.vertices, shared);
        allowance.takes_leaves_first = self.takes_leaves_first;
        let table = Table::new(scope, allowance).ok();
        self.choose_order(allowance.edges, kernel.graph.arcs.len());
        let reached = allowance.slack;
        if self.aim.is_none() {
            self.adapt_guess(table.as_ref().filter(|_| reached == slack), job.done.listed);
        }
        if table.as_ref().is_some_and(|table| table.rows.is_empty()) && reached < slack {
            self.swept = reached;
        } else if let Some(table) = table {
            let growth = if allowance.spent > 4 * setup { GROWTH } else { EARLY_GROWTH };
            self.aim = self.next_aim(&table, job, growth, allowance);
            (self.swept, self.tries, self.last_work) = (reached, 2, Some(allowance.spent));
            allowance.counts.tables += 1;
            self.open(table, 0, allowance);
            return Progress::Working;
        }
        self.recover(job, slack, allowance)
    }

    /// Widens the next guess if this one gave a `whole` table with little in it, and narrows it if none.
    fn adapt_guess(&mut self, whole: Option<&Table>, listed: u64) {
        self.guessed_arcs = match whole {
            _ if self.guessed_arcs == usize::MAX => usize::MAX,
            Some(table) if table.count_up_to(table.costs.end - 1) < listed => {
                self.guessed_arcs.saturating_mul(2)
            }
            Some(_) => self.guessed_arcs,
            None => (self.guessed_arcs / 2).max(LEAST_GUESSED_ARCS),
        };
    }

    /// Keeps to the order that wastes less. A diagram that was given up counts as keeping one edge for
    /// each of the kernel's `arcs`.
    fn choose_order(&mut self, [found, kept]: [usize; 2], arcs: usize) {
        let (own, waste) = (usize::from(self.takes_leaves_first), found / kept.max(arcs).max(1));
        self.waste[own] = waste;
        self.takes_leaves_first ^= waste > MOST_WASTE && waste > self.waste[1 - own];
    }

    /// Finds a way on after a table that was aimed at `slack` gave nothing.
    fn recover(&mut self, job: &Job<'_>, slack: i64, allowance: &Allowance) -> Progress {
        if allowance.is_crowded && allowance.slack == self.swept {
            let tie_class = TieClass::new(job.graph, job.relaxation, self.swept + 1);
            self.tie_class = Some(tie_class);
            return Progress::Working;
        }
        if self.tries == 0 {
            return Progress::GivesUp;
        }
        // A slack that is far too large gives a poor order of the vertices.
        let divisor = if self.has_failed || allowance.is_guess { 6 } else { 2 };
        self.aim = Some(self.swept + 1 + (slack - self.swept) / divisor);
        self.has_failed = true;
        self.tries -= 1;
        Progress::Working
    }

    /// The slack at which the kernel has a fair number of arcs more.
    fn reach(&self, relaxation: &Relaxation) -> i64 {
        let mut costs = relaxation.duals.positive_costs();
        let within = costs.iter().filter(|&&cost| cost <= self.swept + 1).count();
        let most = if self.aim.is_none() { self.guessed_arcs } else { usize::MAX };
        match within + MORE_ARCS.max(within / 2).min(most) {
            place if place < costs.len() => self.widest.min(*costs.select_nth_unstable(place).1),
            _ => self.widest,
        }
    }

    /// The count grows about as a power of the slack, which is read off the end of the table.
    fn next_aim(
        &self,
        table: &Table,
        job: &Job<'_>,
        growth: f64,
        allowance: &Allowance,
    ) -> Option<i64> {
        let slack = table.costs.end - 1;
        let earlier = (slack - slack / 8).max(self.swept);
        let [before, count] =
            [earlier, slack].map(|cost| (job.done.listed + table.count_up_to(cost)) as f64);
        let power = (count / before).ln() / (slack as f64 / earlier as f64).ln();
        // The next table is to fit in what will be allowed by then.
        let planned = Self::planned(count as u64, self.expected);
        let saved = SAVINGS_SPENT * job.done.pace() * (planned - job.done.listed) as f64;
        let by_work = (allowance.credit() as f64 + saved) / allowance.spent as f64;
        let by_memory =
            MEMORY_FILLED * allowance.bytes_after(planned) as f64 / allowance.peak as f64;
        let most = by_work.min(by_memory).powf(SIZE_POWER.recip());
        widened(
            slack,
            power,
            self.growth_to_expected(count).unwrap_or(growth).min(most).max(LEAST_GROWTH),
        )
    }
}

/// The slack that multiplies the count by `growth`, if that grows as this power of it. `None` in a
/// gap between the costs, where the count hardly grows.
fn widened(slack: i64, power: f64, growth: f64) -> Option<i64> {
    const MOST_FACTOR: f64 = 4.0;
    let factor = growth.powf(power.recip()).min(MOST_FACTOR);
    (slack > 0 && power > 0.25).then(|| ((slack as f64 * factor) as i64).max(slack + 1))
}
