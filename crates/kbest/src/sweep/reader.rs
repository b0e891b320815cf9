//! Handing out a table's arborescences in order, a round at a time.
//!
//! In a *round*, threads first take some rows each, and scatter their next arborescences into buckets by
//! cost. They then take some buckets each, and sort them. Neither the rounds nor the buckets depend on
//! the number of threads.

use std::ops::Range;

use arbdet_core::Extended;
use arbdet_core::engine::parallel::threads;
use arbdet_core::engine::rounding::Subtotal;
use arbdet_core::engine::vector::Prefetcher;

use super::allowance::Allowance;
use super::bucket::{Bucket, MOST_LISTS, Pair, Scattered, bits_for};
use super::chains::Chains;
use super::repeats::Repeats;
use super::scatter::Scatter;
use super::shares::Shares;
use super::table::{Place, Table};
use super::tasks::{each, task_count};
use super::ties::Ties;
use crate::change::Change;

/// A bucket of this size stays in cache.
const BUCKET: u64 = 1 << 12;
const MOST_BUCKETS: u64 = 256;
/// A round has half as many as the ranking, up to the usual size. It is larger in
/// a long ranking, or where the rows, which each round must scan, are many.
const LEAST_ROUND: u64 = 1 << 6;
const USUAL_ROUND: u64 = 1 << 14;
const LONG_ROUND_SHARE: u64 = 128;
const TO_A_ROW: u64 = 4;
const MOST_ROUND_SHARE: u64 = 8;
/// The most parts that a range is divided into at a time.
const MOST_PARTS: u64 = 256;
/// Every task's output has a list for every bucket, so beyond this many there are only two for each thread.
const FEW_LISTS: usize = 16;
/// From this many on, the curve needs no point inside a bucket.
const LONG: u64 = 1 << 21;

/// A table that is being read.
#[derive(Debug)]
struct Open {
    table: Table,
    shares: Shares,
    /// The hashes of its columns, and the cost of the repeats that it may hold.
    hashes: Option<((u64, Vec<u64>), i64)>,
    /// Where each range that is left ends, the next last, and whether it is small enough for a round.
    ends: Vec<(Place, bool)>,
}

impl Open {
    /// Where the next round ends, which is to have about `size`.
    fn next_end(&mut self, size: u64) -> Option<Place> {
        loop {
            let (end, is_small) = self.ends.pop()?;
            if is_small {
                return Some(end);
            }
            let (places, count) = self.table.divisions(end, size, MOST_PARTS);
            let is_small = count / size <= MOST_PARTS;
            self.ends.extend(places.into_iter().chain([end]).rev().map(|end| (end, is_small)));
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Reader {
    open: Option<Open>,
    /// About how many a round has.
    size: u64,
    /// The bucket that is being read, and how many of it have been.
    bucket: Bucket,
    taken: usize,
    /// The round's pairs, and its other buckets. Those in `waiting` are still to be read.
    outputs: Vec<Scattered>,
    buckets: Vec<Bucket>,
    waiting: Range<usize>,
    /// Each task's space for sorting.
    scratch: Vec<Vec<u64>>,
    /// How many were handed out from earlier buckets.
    before: u64,
    /// The number of the last arborescence whose changes were asked for, and the links of the next.
    looked_at: u64,
    chains: Option<Box<Chains>>,
    bytes: usize,
}

impl Reader {
    /// Starts on a table, which may hold repeats of one cost, in a ranking of at least `expected`.
    pub(super) fn open(
        &mut self,
        table: Table,
        allowance: &Allowance,
        expected: u64,
        repeats_at: Option<i64>,
    ) {
        let listed = allowance.planned;
        let long = (listed.max(expected / 2) / LONG_ROUND_SHARE).min(BUCKET * MOST_BUCKETS);
        let for_rows = (TO_A_ROW * table.rows.len() as u64).min(listed / MOST_ROUND_SHARE);
        let large = long.max(for_rows).min(allowance.most_in_a_round());
        self.size = (listed / 2).clamp(LEAST_ROUND, USUAL_ROUND).max(large);
        let hashes = repeats_at.map(|cost| (table.columns.hashes(), cost));
        let outputs = task_count(self.size as usize).min(self.size.div_ceil(BUCKET) as usize);
        let outputs = outputs.min((2 * threads()).clamp(FEW_LISTS, MOST_LISTS));
        let (shares, end) =
            (Shares::new(&table.rows, self.size, outputs), Place::before(table.costs.end));
        self.open = Some(Open { table, shares, hashes, ends: vec![(end, false)] });
    }

    /// How many it has handed out.
    pub(super) fn count(&self) -> u64 {
        self.before + self.taken as u64
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    #[inline(always)]
    fn pair(&self, rank: usize) -> Option<&Pair> {
        self.bucket.get(&self.outputs, rank)
    }

    /// The weight of the next arborescence of the current bucket.
    #[inline(always)]
    pub(super) fn next(&mut self) -> Option<Extended> {
        // A bucket's pairs have left the nearest caches by the time that it is read.
        const AHEAD: usize = 16;
        self.bucket.fetch(&self.outputs, self.taken + AHEAD, Prefetcher::new());
        let weight = self.pair(self.taken)?.weight;
        self.taken += 1;
        Some(weight)
    }

    /// The sums of a run of the next weights, if they are at hand: in this bucket, or first in the round's next.
    #[inline]
    pub(super) fn subtotal(&self) -> Option<&Subtotal> {
        let found = match self.taken < self.bucket.len() {
            true => self.bucket.subtotal(self.taken),
            false => self.buckets[self.waiting.clone()].first()?.subtotal(0),
        };
        found.map(|(subtotal, _)| subtotal)
    }

    /// Moves past those, and gives the last weight. The other threads wait while a round is read, so this does little.
    #[inline]
    pub(super) fn pass_subtotal(&mut self) -> Option<Extended> {
        const AHEAD: usize = 4;
        self.subtotal()?;
        if self.taken == self.bucket.len() {
            self.put_back();
            self.take_waiting();
            let later = self.buckets.get(self.waiting.start + AHEAD);
            later.inspect(|bucket| bucket.fetch_subtotals(Prefetcher::new()));
        }
        let &(subtotal, last) = self.bucket.subtotal(self.taken)?;
        self.taken += subtotal.count as usize;
        Some(last)
    }

    /// Gives `visit` each change of the arborescence that was last handed out.
    #[inline]
    pub(super) fn changes(&mut self, visit: impl FnMut(Change)) {
        let number = self.count();
        // A caller who looks at two in a row is likely to look at all.
        if std::mem::replace(&mut self.looked_at, number) + 1 == number
            && !self.chains.as_ref().is_some_and(|chains| chains.covers(number))
        {
            self.follow_chains();
        }
        let Some(Open { table: Table { columns, .. }, .. }) = &self.open else { return };
        if let Some(arcs) = self.chains.as_ref().and_then(|chains| chains.arcs(number)) {
            columns.changes_by(arcs, visit);
        } else if let Some(pair) = self.pair(self.taken - 1) {
            columns.changes(pair.links, visit);
        }
    }

    #[inline(never)]
    fn follow_chains(&mut self) {
        let (number, Some(open)) = (self.count(), &self.open) else { return };
        let pairs = (self.taken - 1..).map_while(|rank| self.bucket.get(&self.outputs, rank));
        let (starts, links) = (pairs.map(|pair| pair.links), open.table.columns.links());
        self.chains.get_or_insert_default().follow(number, starts, links);
    }

    /// Moves to the next bucket; false if the table has no more.
    pub(super) fn turn(&mut self, repeats: &Repeats) -> bool {
        self.put_back();
        if self.waiting.is_empty() {
            match self.open.as_mut().and_then(|open| open.next_end(self.size)) {
                Some(end) => self.fill_round(end, repeats),
                None => self.open = None,
            }
        }
        self.take_waiting()
    }

    /// Returns the bucket that has been read to its place, so that its memory serves the next round.
    fn put_back(&mut self) {
        self.before += std::mem::take(&mut self.taken) as u64;
        let read = std::mem::take(&mut self.bucket);
        if read.bytes() > 0 {
            let index = read.index;
            self.buckets[index] = read;
        }
    }

    fn take_waiting(&mut self) -> bool {
        let next = self.waiting.next();
        next.map(|index| self.bucket = std::mem::take(&mut self.buckets[index])).is_some()
    }

    fn fill_round(&mut self, end: Place, repeats: &Repeats) {
        let Some(Open { table, .. }) = &mut self.open else { return };
        let least = std::mem::replace(&mut table.costs.start, end.cost);
        match end <= Place::before(least + 1) {
            true => self.fill_with_ties(least, end, repeats),
            false => self.scatter_and_sort(least, end, repeats),
        }
        self.waiting = 0..self.buckets.len();
        self.bytes = self.open.as_ref().map_or(0, |open| open.table.bytes())
            + self.outputs.iter().map(|output| output.bytes).sum::<usize>()
            + self.buckets.iter().map(Bucket::bytes).sum::<usize>();
    }

    fn fill_with_ties(&mut self, cost: i64, end: Place, repeats: &Repeats) {
        let Some(Open { table, hashes, .. }) = &mut self.open else { return };
        let (ties, size) = (Ties::take(table, end), BUCKET as usize);
        let (count, is_long) = (ties.count.div_ceil(size).max(1), self.before >= LONG);
        self.outputs.resize_with(1, Scattered::default);
        self.outputs[0].lists.resize_with(count, Vec::new);
        self.buckets.resize_with(count, Bucket::default);
        let length = count.div_ceil(task_count(ties.count));
        let tasks = self.buckets.chunks_mut(length).zip(self.outputs[0].lists.chunks_mut(length));
        each(tasks.zip((0..).step_by(length)), |((buckets, lists), first)| {
            for ((bucket, pairs), index) in buckets.iter_mut().zip(lists).zip(first..) {
                ties.write(&table.columns, (index * size, size), pairs);
                if let Some((hashes, _)) = hashes.as_ref().filter(|(_, at)| *at == cost) {
                    pairs.retain(|pair| !repeats.has_pair(&table.columns, hashes, pair.links));
                }
                bucket.index = index;
                bucket.fill_in_order(pairs, is_long);
            }
        });
        self.outputs[0].count_bytes();
    }

    fn scatter_and_sort(&mut self, least: i64, end: Place, repeats: &Repeats) {
        let Some(Open { table, shares, hashes, .. }) = &mut self.open else { return };
        let width = (end.cost - least) as u64;
        let cost_bits =
            bits_for(width).saturating_sub(bits_for((self.size / BUCKET).min(MOST_BUCKETS - 1)));
        let count = (width >> cost_bits) as usize + 1;
        let scatter =
            Scatter { columns: &table.columns, least, end, cost_bits, grain: shares.grain };

        self.outputs.resize_with(shares.runs.len(), Scattered::default);
        let (mut rest, mut first) = (&mut table.rows[..], 0);
        let tasks = shares.runs.iter().zip(&mut self.outputs).map(|(&rows, output)| {
            first += rows;
            (first - rows, rest.split_off_mut(..rows).unwrap_or_default(), output)
        });
        each(tasks, |(first, rows, output)| {
            output.lists.resize_with(count, Vec::new);
            output.lists.iter_mut().for_each(Vec::clear);
            scatter.rows(first, rows, output);
            if let Some((hashes, _)) = hashes.as_ref().filter(|(_, cost)| *cost >= least) {
                output.lists[0].retain(|pair| {
                    pair.cost > 0 || !repeats.has_pair(scatter.columns, hashes, pair.links)
                });
            }
            output.count_bytes();
        });
        if self.outputs.len() > 1 {
            let portions = self.outputs.iter().flat_map(|output| output.portions.iter().copied());
            *shares = Shares::even(portions, self.outputs.len());
        }

        let (tasks, is_long) = (task_count(self.size as usize), self.before >= LONG);
        self.scratch.resize_with(tasks, Vec::new);
        self.buckets.resize_with(count, Bucket::default);
        self.buckets.iter_mut().zip(0..).for_each(|(bucket, index)| bucket.index = index);
        each(
            self.buckets.chunks_mut(count.div_ceil(tasks)).zip(&mut self.scratch),
            |(own, spare)| {
                own.iter_mut()
                    .for_each(|bucket| bucket.fill(&self.outputs, cost_bits, is_long, spare));
            },
        );
    }
}
