//! The work and the memory that building one table may take.
//!
//! Work is counted and never timed, so that every choice is the same on every run. Its unit is
//! about a nanosecond of one core. What would pass the allowance lowers the slack instead.

/// A table may take this much memory for each arborescence so far, or else the least.
const BYTES_EACH: u64 = 20;
const LEAST_BYTES: u64 = 6 << 20;
/// Where the queue takes more work than this for each, tables are worth more memory: the least grows as
/// the square of that work, up to this factor.
const USUAL_QUEUED_WORK: f64 = 1500.0;
const MOST_LEAST_FACTOR: f64 = 64.0;
/// A pair and its place in the order, in lists that have room to spare.
const ROUND_BYTES_EACH: u64 = 100;
/// After a failure it may take this many times as much, which is about what the queue would.
const RETRY_FACTOR: u64 = 4;

/// What is left to spend, and the costs that it is spent on.
#[derive(Clone, Debug)]
pub(crate) struct Allowance {
    work: u64,
    /// The part of the work that is kept back for later tables.
    withheld: u64,
    /// How many arborescences the ranking has, or is known to need soon.
    pub(super) planned: u64,
    budget: u64,
    least_bytes: u64,
    /// The work so far.
    pub(crate) spent: u64,
    /// The most bytes that were in use.
    pub(super) peak: u64,
    /// The table is wanted for the costs above `after` and up to `slack`.
    pub(super) after: i64,
    pub(super) slack: i64,
    /// Whether the slack may be far too large, so that the work must be rationed from the start.
    pub(super) is_guess: bool,
    pub(super) is_retry: bool,
    /// Whether the slack was last lowered to just under a mass of ties.
    pub(super) is_crowded: bool,
    /// Which order of the vertices to use.
    pub(super) takes_leaves_first: bool,
    /// The edges that diagrams have found, and those of them that were no dead ends.
    pub(super) edges: [usize; 2],
    /// Whether the slack is now under the one that was aimed at.
    pub(super) is_lowered: bool,
    pub(crate) counts: SweepCounts,
}

/// How often a sweep has taken each of its ways, so that a test can show that it reached them.
#[derive(Clone, Copy, Debug, Default)]
pub struct SweepCounts {
    /// The tables for ranges of costs.
    pub tables: u64,
    /// The merges over several layers.
    pub merges: u64,
    /// Those of them that came after the slack was lowered, and so may have dropped paths.
    pub narrowed_merges: u64,
    /// The tables for cells of tie classes.
    pub cells: u64,
    /// The arborescences that were listed as paths of a whole diagram.
    pub paths: u64,
}

impl std::ops::AddAssign for SweepCounts {
    fn add_assign(&mut self, other: Self) {
        self.tables += other.tables;
        self.merges += other.merges;
        self.narrowed_merges += other.narrowed_merges;
        self.cells += other.cells;
        self.paths += other.paths;
    }
}

/// The slack has been lowered to costs that are all listed already.
#[derive(Clone, Copy, Debug)]
pub(super) struct NoRoom;

impl Allowance {
    /// For a ranking of `planned` arborescences that has `budget` bytes in all, and whose queue takes
    /// `queued_work` for each.
    pub(crate) fn new(work: u64, planned: u64, budget: u64, queued_work: f64) -> Self {
        let factor = (queued_work / USUAL_QUEUED_WORK).powi(2).clamp(1.0, MOST_LEAST_FACTOR);
        Self {
            least_bytes: (LEAST_BYTES as f64 * factor) as u64,
            takes_leaves_first: false,
            edges: [0; 2],
            work,
            withheld: 0,
            planned,
            budget,
            is_guess: false,
            is_retry: false,
            spent: 0,
            peak: 0,
            after: -1,
            slack: 0,
            is_crowded: false,
            is_lowered: false,
            counts: SweepCounts::default(),
        }
    }

    /// The work that is left.
    pub(super) fn work(&self) -> u64 {
        self.credit().saturating_sub(self.withheld)
    }

    /// The same with what is withheld.
    pub(super) fn credit(&self) -> u64 {
        self.work.saturating_sub(self.spent)
    }

    /// Withholds all but this much work.
    pub(super) fn limit(&mut self, most: u64) {
        self.withheld = self.work.saturating_sub(most);
    }

    /// The same memory, and this much work.
    pub(super) fn with_work(&self, work: u64) -> Self {
        Self { least_bytes: self.least_bytes, ..Self::new(work, self.planned, self.budget, 0.0) }
    }

    /// The bytes that a table may take after this many arborescences.
    pub(super) fn bytes_after(&self, listed: u64) -> u64 {
        listed.saturating_mul(BYTES_EACH).max(self.least_bytes).min(self.budget / 2)
    }

    /// The most arborescences that a round may hold at once, in the budget that tables leave.
    pub(super) fn most_in_a_round(&self) -> u64 {
        self.budget / 4 / ROUND_BYTES_EACH
    }

    fn bytes(&self) -> u64 {
        let factor = if self.is_retry { RETRY_FACTOR } else { 1 };
        self.bytes_after(self.planned).saturating_mul(factor).min(self.budget / 2)
    }

    /// Starts on a table for other costs.
    pub(super) fn aim(&mut self, after: i64, slack: i64) {
        (self.after, self.slack, self.is_crowded, self.is_lowered) = (after, slack, false, false);
    }

    /// How many entries the next of `levels` levels may have, while `held` bytes are in use.
    /// Levels differ much in size, so one may take far more than an even share of the work.
    pub(super) fn entries(&self, levels: usize, price: Price, held: usize) -> usize {
        let parts = if self.is_guess { 1 + levels.isqrt() as u64 } else { levels.min(2) as u64 };
        let by_work = self.work() / price.work / parts.max(1);
        let by_memory = self.bytes().saturating_sub(held as u64) / price.bytes;
        by_work.min(by_memory).min(MOST_ENTRIES) as usize
    }

    /// Pays for some entries, while `held` other bytes are in use.
    pub(super) fn take(&mut self, entries: usize, price: Price, held: usize) {
        self.spent += price.work * entries as u64;
        self.peak = self.peak.max(held as u64 + price.bytes * entries as u64);
    }

    /// Lowers the slack, so that at most a share `kept` of these costs stay within it.
    pub(super) fn lower(&mut self, costs: &mut [i64], kept: f64) -> Result<(), NoRoom> {
        let place = ((costs.len() as f64 * kept) as usize).min(costs.len() - 1);
        let first_dropped = *costs.select_nth_unstable(place).1;
        let tied = costs.iter().filter(|&&cost| cost == first_dropped).count();
        self.is_crowded = tied > 1 && 8 * tied >= costs.len();
        (self.slack, self.is_lowered) = (first_dropped - 1, true);
        if self.slack > self.after { Ok(()) } else { Err(NoRoom) }
    }
}

/// The work and the bytes for one entry of a level.
#[derive(Clone, Copy)]
pub(super) struct Price {
    pub(super) work: u64,
    pub(super) bytes: u64,
}

/// Entries are numbered in 32 bits.
const MOST_ENTRIES: u64 = 1 << 30;
