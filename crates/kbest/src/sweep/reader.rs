//! Handing out a table's arborescences in order, a round at a time.
//!
//! In a *round*, threads first take some rows each, and deal their next arborescences into stripes by
//! cost. They then take some stripes each, and sort them. Neither the rounds nor the stripes depend on
//! the number of threads.

use arbdet_core::Extended;
use arbdet_core::engine::rounding::Subtotal;

use super::repeats::Repeats;
use super::stripe::{MOST_LISTS, Pair, SUBTOTAL, Stripe, bits_for};
use super::table::{Columns, Place, Row, Table};
use super::tasks::{each, task_count};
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

/// A table that is being read.
#[derive(Debug)]
struct Open {
    table: Table,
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
    /// The round's later stripes, the next last, and those whose memory waits to be reused.
    filled: Vec<Stripe>,
    spare: Vec<Stripe>,
    /// Each task's space for sorting.
    scratch: Vec<Vec<u64>>,
    /// How many were handed out from earlier stripes.
    before: u64,
    bytes: usize,
}

impl Reader {
    /// Starts on a table, in a ranking that has or will have `listed` arborescences. It may hold repeats of one cost.
    pub(super) fn open(&mut self, table: Table, listed: u64, repeats_at: Option<i64>) {
        let long = (listed / LONG_ROUND_SHARE).min(STRIPE * MOST_STRIPES);
        let for_rows = (TO_A_ROW * table.rows.len() as u64).min(listed / MOST_ROUND_SHARE);
        self.size = (listed / 2).clamp(LEAST_ROUND, USUAL_ROUND).max(long).max(for_rows);
        let hashes = repeats_at.map(|cost| (table.columns.hashes(), cost));
        self.open =
            Some(Open { ends: vec![(Place::before(table.costs.end), false)], table, hashes });
    }

    /// How many it has handed out.
    pub(super) fn count(&self) -> u64 {
        self.before + self.taken as u64
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    /// The weight of the next arborescence of the current stripe.
    #[inline(always)]
    pub(super) fn next(&mut self) -> Option<Extended> {
        let weight = self.stripe.get(self.taken)?.weight;
        self.taken += 1;
        Some(weight)
    }

    /// The sums of the next [`SUBTOTAL`] weights, if they are at hand.
    #[inline]
    pub(super) fn subtotal(&self) -> Option<&Subtotal> {
        self.stripe
            .subtotals
            .get(self.taken / SUBTOTAL)
            .filter(|_| self.taken.is_multiple_of(SUBTOTAL))
    }

    /// Moves past those, and gives the last weight.
    #[inline]
    pub(super) fn pass_subtotal(&mut self) -> Option<Extended> {
        self.taken += SUBTOTAL - 1;
        self.next()
    }

    /// Gives `visit` each change of the arborescence that was last handed out.
    #[inline]
    pub(super) fn changes(&self, visit: impl FnMut(Change)) {
        if let Some((open, pair)) = self.open.as_ref().zip(self.stripe.get(self.taken - 1)) {
            open.table.columns.changes(pair.links, visit);
        }
    }

    /// Moves to the next stripe; false if the table has no more.
    pub(super) fn turn(&mut self, repeats: &Repeats) -> bool {
        self.before += std::mem::take(&mut self.taken) as u64;
        self.spare
            .extend(Some(std::mem::take(&mut self.stripe)).filter(|stripe| stripe.bytes() > 0));
        if self.filled.is_empty() {
            match self.open.as_mut().and_then(|open| open.next_end(self.size)) {
                Some(end) => self.fill_round(end, repeats),
                None => self.open = None,
            }
        }
        self.filled.pop().map(|stripe| self.stripe = stripe).is_some()
    }

    fn fill_round(&mut self, end: Place, repeats: &Repeats) {
        let Some(Open { table, hashes, .. }) = &mut self.open else { return };
        let least = std::mem::replace(&mut table.costs.start, end.cost);
        let width = (end.cost - least) as u64;
        let cost_bits =
            bits_for(width).saturating_sub(bits_for((self.size / STRIPE).min(MOST_STRIPES - 1)));
        let stripes = (width >> cost_bits) as usize + 1;
        let tasks = task_count(self.size as usize).min(MOST_LISTS);
        let deal = Deal { columns: &table.columns, least, end, cost_bits };
        self.filled.resize_with(stripes, || self.spare.pop().unwrap_or_default());
        self.spare.clear();

        let groups = balanced(&mut table.rows, tasks);
        let mut dealt: Vec<Vec<Vec<Pair>>> = groups.iter().map(|_| Vec::new()).collect();
        for stripe in &mut self.filled {
            stripe.lists.resize_with(groups.len(), Vec::new);
            dealt.iter_mut().zip(stripe.lists.drain(..)).for_each(|(lists, list)| lists.push(list));
        }
        each(groups.into_iter().zip(&mut dealt), |((first, rows), lists)| {
            lists.iter_mut().for_each(Vec::clear);
            deal.rows(first, rows, lists);
            if let Some((hashes, _)) = hashes.as_ref().filter(|(_, cost)| *cost >= least) {
                lists[0]
                    .retain(|pair| pair.cost > 0 || !repeats.has(deal.columns, hashes, pair.links));
            }
        });
        for lists in dealt {
            self.filled.iter_mut().zip(lists).for_each(|(stripe, list)| stripe.lists.push(list));
        }

        self.scratch.resize_with(tasks, Vec::new);
        each(
            self.filled.chunks_mut(stripes.div_ceil(tasks)).zip(&mut self.scratch),
            |(stripes, spare)| {
                stripes.iter_mut().for_each(|stripe| stripe.sort(cost_bits, spare));
            },
        );
        self.filled.reverse();
        self.bytes = table.bytes() + self.filled.iter().map(Stripe::bytes).sum::<usize>();
    }
}

/// At most `count` runs of the rows with about as much left in each, after the index of their first.
fn balanced(rows: &mut [Row], count: usize) -> Vec<(usize, &mut [Row])> {
    /// A sample of this many rows is enough to tell.
    const SAMPLE: usize = 2048;
    let stride = if count == 1 { rows.len() } else { rows.len() / SAMPLE }.max(1);
    let sizes: Vec<u64> =
        rows.iter().step_by(stride).map(|row| u64::from(row.end - row.first) + 1).collect();
    let (total, mut so_far) = (sizes.iter().sum::<u64>(), 0);
    let (mut groups, mut first, mut rest) = (Vec::new(), 0, rows);
    for (at, size) in sizes.iter().enumerate() {
        so_far += size;
        if so_far * count as u64 >= total * (groups.len() as u64 + 1) {
            let length = ((at + 1) * stride - first).min(rest.len());
            groups.push((first, rest.split_off_mut(..length).unwrap_or_default()));
            first += length;
        }
    }
    groups
}

/// The arborescences of one round, on their way to its stripes.
struct Deal<'a> {
    columns: &'a Columns,
    least: i64,
    end: Place,
    /// A stripe is this many bits of cost wide.
    cost_bits: u32,
}

impl Deal<'_> {
    /// Takes them from these rows, of which the first has the index `first`.
    fn rows(&self, first: usize, rows: &mut [Row], stripes: &mut [Vec<Pair>]) {
        // The rows' next columns are out of cache. Reading them side by side lets the misses overlap.
        const AT_ONCE: usize = 64;
        for (rows, first) in rows.chunks_mut(AT_ONCE).zip((first..).step_by(AT_ONCE)) {
            let (mut due, mut count) = ([0; AT_ONCE], 0);
            for (at, row) in rows.iter().enumerate() {
                due[count % AT_ONCE] = at;
                count += usize::from(row.least <= self.end.cost);
            }
            let ahead = |&at: &usize| {
                let columns = self.columns.of(&rows[at], rows[at].end);
                [0, 2, 4]
                    .map(|ahead| columns[ahead.min(columns.len() - 1)].link)
                    .iter()
                    .fold(0, |a, b| a ^ b)
            };
            std::hint::black_box(due[..count].iter().map(ahead).fold(0, |a, b| a ^ b));
            due[..count].iter().for_each(|&at| self.row(first + at, &mut rows[at], stripes));
        }
    }

    #[inline(always)]
    fn row(&self, index: usize, row: &mut Row, stripes: &mut [Vec<Pair>]) {
        let Self { columns, least, cost_bits, .. } = *self;
        let (limit, end) = self.end.limits(index, row);
        let (own, mut taken) = (row.half, 0);
        for half in columns.of(row, end).iter().take_while(|half| own.excess + half.excess < limit)
        {
            let cost = (own.excess + half.excess - least) as u64;
            let (weight, links) = (columns.weight(&own, half), [own.link, half.link]);
            let pair = Pair { cost: cost & ((1 << cost_bits) - 1), weight, links };
            stripes[(cost >> cost_bits) as usize].push(pair);
            taken += 1;
        }
        row.first += taken;
        row.least =
            columns.of(row, row.end).first().map_or(i64::MAX, |half| own.excess + half.excess);
    }
}
