//! Handing out a table's arborescences in order, a round at a time.
//!
//! In a *round*, threads first take some rows each, and deal their next arborescences into stripes by
//! cost. They then take some stripes each, and sort them. Neither the rounds nor the stripes depend on
//! the number of threads.

use std::ops::Range;

use arbdet_core::Extended;
use arbdet_core::engine::parallel::threads;
use arbdet_core::engine::rounding::Subtotal;
use arbdet_core::engine::vector::Prefetcher;

use super::allowance::Allowance;
use super::chains::Chains;
use super::deal::{Deal, Shares};
use super::repeats::Repeats;
use super::stripe::{Hand, MOST_LISTS, Pair, Stripe, bits_for};
use super::table::{Place, Table};
use super::tasks::{each, task_count};
use super::ties::Ties;
use crate::change::Change;

/// A stripe of this size stays in cache.
const STRIPE: u64 = 1 << 12;
const MOST_STRIPES: u64 = 256;
/// A round has half as many as the ranking, up to the usual size. It is larger in
/// a long ranking, or where the rows, which each round must scan, are many.
const LEAST_ROUND: u64 = 1 << 6;
const USUAL_ROUND: u64 = 1 << 14;
const LONG_ROUND_SHARE: u64 = 128;
const TO_A_ROW: u64 = 4;
const MOST_ROUND_SHARE: u64 = 8;
/// The most parts that a range is divided into at a time.
const MOST_PARTS: u64 = 256;
/// Every hand has a list for every stripe, so beyond this many there is only one for each thread.
const FEW_HANDS: usize = 16;
/// From this many on, the curve needs no point inside a stripe.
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
    /// The stripe that is being read, and how many of it have been.
    stripe: Stripe,
    taken: usize,
    /// The round's pairs, and its other stripes. Those in `waiting` are still to be read.
    hands: Vec<Hand>,
    stripes: Vec<Stripe>,
    waiting: Range<usize>,
    /// Each task's space for sorting.
    scratch: Vec<Vec<u64>>,
    /// How many were handed out from earlier stripes.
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
        let long = (listed.max(expected / 2) / LONG_ROUND_SHARE).min(STRIPE * MOST_STRIPES);
        let for_rows = (TO_A_ROW * table.rows.len() as u64).min(listed / MOST_ROUND_SHARE);
        let large = long.max(for_rows).min(allowance.most_in_a_round());
        self.size = (listed / 2).clamp(LEAST_ROUND, USUAL_ROUND).max(large);
        let hashes = repeats_at.map(|cost| (table.columns.hashes(), cost));
        let hands = task_count(self.size as usize).min(self.size.div_ceil(STRIPE) as usize);
        let hands = hands.min(threads().clamp(FEW_HANDS, MOST_LISTS));
        let (shares, end) =
            (Shares::new(&table.rows, self.size, hands), Place::before(table.costs.end));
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
        self.stripe.get(&self.hands, rank)
    }

    /// The weight of the next arborescence of the current stripe.
    #[inline(always)]
    pub(super) fn next(&mut self) -> Option<Extended> {
        // A stripe's pairs have left the nearest caches by the time that it is read.
        const AHEAD: usize = 16;
        self.stripe.fetch(&self.hands, self.taken + AHEAD, Prefetcher::new());
        let weight = self.pair(self.taken)?.weight;
        self.taken += 1;
        Some(weight)
    }

    /// The sums of a run of the next weights, if they are at hand.
    #[inline]
    pub(super) fn subtotal(&self) -> Option<&Subtotal> {
        self.stripe.subtotal(self.taken).map(|(subtotal, _)| subtotal)
    }

    /// Moves past those, and gives the last weight.
    #[inline]
    pub(super) fn pass_subtotal(&mut self) -> Option<Extended> {
        let &(subtotal, last) = self.stripe.subtotal(self.taken)?;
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
        let pairs = (self.taken - 1..).map_while(|rank| self.stripe.get(&self.hands, rank));
        let (starts, links) = (pairs.map(|pair| pair.links), open.table.columns.links());
        self.chains.get_or_insert_default().follow(number, starts, links);
    }

    /// Moves to the next stripe; false if the table has no more.
    pub(super) fn turn(&mut self, repeats: &Repeats) -> bool {
        self.before += std::mem::take(&mut self.taken) as u64;
        let read = std::mem::take(&mut self.stripe);
        if read.bytes() > 0 {
            let index = read.index;
            self.stripes[index] = read;
        }
        if self.waiting.is_empty() {
            match self.open.as_mut().and_then(|open| open.next_end(self.size)) {
                Some(end) => self.fill_round(end, repeats),
                None => self.open = None,
            }
        }
        let next = self.waiting.next();
        next.map(|index| self.stripe = std::mem::take(&mut self.stripes[index])).is_some()
    }

    fn fill_round(&mut self, end: Place, repeats: &Repeats) {
        let Some(Open { table, .. }) = &mut self.open else { return };
        let least = std::mem::replace(&mut table.costs.start, end.cost);
        match end <= Place::before(least + 1) {
            true => self.fill_with_ties(least, end, repeats),
            false => self.deal_and_sort(least, end, repeats),
        }
        self.waiting = 0..self.stripes.len();
        self.bytes = self.open.as_ref().map_or(0, |open| open.table.bytes())
            + self.hands.iter().map(|hand| hand.bytes).sum::<usize>()
            + self.stripes.iter().map(Stripe::bytes).sum::<usize>();
    }

    fn fill_with_ties(&mut self, cost: i64, end: Place, repeats: &Repeats) {
        let Some(Open { table, hashes, .. }) = &mut self.open else { return };
        let (ties, size) = (Ties::take(table, end), STRIPE as usize);
        let (count, is_long) = (ties.count.div_ceil(size).max(1), self.before >= LONG);
        self.hands.resize_with(1, Hand::default);
        self.hands[0].lists.resize_with(count, Vec::new);
        self.stripes.resize_with(count, Stripe::default);
        let length = count.div_ceil(task_count(ties.count));
        let tasks = self.stripes.chunks_mut(length).zip(self.hands[0].lists.chunks_mut(length));
        each(tasks.zip((0..).step_by(length)), |((stripes, lists), first)| {
            for ((stripe, pairs), index) in stripes.iter_mut().zip(lists).zip(first..) {
                ties.write(&table.columns, (index * size, size), pairs);
                if let Some((hashes, _)) = hashes.as_ref().filter(|(_, at)| *at == cost) {
                    pairs.retain(|pair| !repeats.has(&table.columns, hashes, pair.links));
                }
                stripe.index = index;
                stripe.fill_in_order(pairs, is_long);
            }
        });
        self.hands[0].count_bytes();
    }

    fn deal_and_sort(&mut self, least: i64, end: Place, repeats: &Repeats) {
        let Some(Open { table, shares, hashes, .. }) = &mut self.open else { return };
        let width = (end.cost - least) as u64;
        let cost_bits =
            bits_for(width).saturating_sub(bits_for((self.size / STRIPE).min(MOST_STRIPES - 1)));
        let count = (width >> cost_bits) as usize + 1;
        let deal = Deal { columns: &table.columns, least, end, cost_bits, grain: shares.grain };

        self.hands.resize_with(shares.runs.len(), Hand::default);
        let (mut rest, mut first) = (&mut table.rows[..], 0);
        let tasks = shares.runs.iter().zip(&mut self.hands).map(|(&rows, hand)| {
            first += rows;
            (first - rows, rest.split_off_mut(..rows).unwrap_or_default(), hand)
        });
        each(tasks, |(first, rows, hand)| {
            hand.lists.resize_with(count, Vec::new);
            hand.lists.iter_mut().for_each(Vec::clear);
            deal.rows(first, rows, hand);
            if let Some((hashes, _)) = hashes.as_ref().filter(|(_, cost)| *cost >= least) {
                hand.lists[0]
                    .retain(|pair| pair.cost > 0 || !repeats.has(deal.columns, hashes, pair.links));
            }
            hand.count_bytes();
        });
        if self.hands.len() > 1 {
            let portions = self.hands.iter().flat_map(|hand| hand.portions.iter().copied());
            *shares = Shares::even(portions, self.hands.len());
        }

        let (tasks, is_long) = (task_count(self.size as usize), self.before >= LONG);
        self.scratch.resize_with(tasks, Vec::new);
        self.stripes.resize_with(count, Stripe::default);
        self.stripes.iter_mut().zip(0..).for_each(|(stripe, index)| stripe.index = index);
        each(
            self.stripes.chunks_mut(count.div_ceil(tasks)).zip(&mut self.scratch),
            |(own, spare)| {
                own.iter_mut()
                    .for_each(|stripe| stripe.fill(&self.hands, cost_bits, is_long, spare));
            },
        );
    }
}
