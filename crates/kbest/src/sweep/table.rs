//! The arborescences of a range of costs, as rows that are each in order already.
//!
//! A *row* is one half, with a run of the halves that it can meet, cheapest first: its *columns*.
//! Of two halves that are affordable together, one is cheap. So the cheap halves of both sides are
//! enough to head all rows, and the rows are few and long.

use std::ops::Range;

use arbdet_core::Extended;
use arbdet_core::engine::rounding::extend;
use arbdet_core::engine::split_mix;

use super::allowance::{Allowance, NoRoom, Price};
use super::halves::{Half, Halves, Link, MANY_HALVES, Side, sort_stably};
use super::scope::{Factor, Scope, changes_of};
use super::tasks::{each, even_groups, joined, mapped, task_count};
use crate::change::Change;

/// The work of opening any table, and of sorting a half.
const TABLE_WORK: u64 = 10_000;
const SORT_WORK: u64 = 30;
/// Searching a row takes about as long as scattering this many arborescences.
const SEARCH_ITEMS: usize = 8;
const ROW: Price = Price { work: 40, bytes: size_of::<Row>() as u64 };

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Row {
    pub(super) half: Half,
    /// The cost of its first arborescence that is still to be taken, if it has any.
    pub(super) least: i64,
    /// The columns that are still to be taken, and the side that has them.
    pub(super) first: u32,
    pub(super) end: u32,
    pub(super) side: u8,
}

/// A place in the order of a table's arborescences. Ties go by row, and then by column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub(super) cost: i64,
    row: u32,
    column: u32,
}

impl Place {
    /// The place before all arborescences of this cost.
    pub(super) fn before(cost: i64) -> Self {
        Self { cost, row: 0, column: 0 }
    }

    /// The arborescences of a row that come before it: those that cost less than the first number,
    /// in a column before the second.
    #[inline(always)]
    pub(super) fn limits(self, index: usize, row: &Row) -> (i64, u32) {
        match index == self.row as usize && self.column > 0 {
            true => (self.cost + 1, self.column),
            false => (self.cost + i64::from(index < self.row as usize), row.end),
        }
    }
}

/// What a table's rows refer to.
#[derive(Debug)]
pub(super) struct Columns {
    halves: Halves,
    factors: Vec<Factor>,
    /// The changes that all its arborescences have, and the power of two that their weights share.
    shared: Vec<Change>,
    exponent: i64,
}

/// Its costs are those above the cheapest arborescence of its scope.
#[derive(Debug)]
pub(super) struct Table {
    pub(super) rows: Vec<Row>,
    pub(super) columns: Columns,
    /// The costs of its arborescences that are still to be taken.
    pub(super) costs: Range<i64>,
}

impl Table {
    /// The scope's arborescences with the costs that `allowance` aims at, or as many of the cheapest
    /// as it can pay for. It is left with the slack that was reached.
    pub(super) fn new(scope: Scope<'_>, allowance: &mut Allowance) -> Result<Self, NoRoom> {
        allowance.spent += TABLE_WORK;
        let layers = scope.layers(allowance)?;
        let Scope { mut factors, shared, .. } = scope;
        let (mantissa, exponent) = shared.weight.parts();
        let mut halves = Halves::meet(layers, &mut factors, mantissa, allowance)?;
        let count = halves.sides.iter().map(|side| side.halves.len()).sum();
        let costs = allowance.after + 1..allowance.slack + 1;
        let rows = rows(&mut halves.sides, &costs, task_count(count));
        allowance.spent += SORT_WORK * count as u64;
        allowance.take(rows.len(), ROW, halves.bytes());
        Ok(Self {
            rows,
            columns: Columns { halves, factors, shared: shared.changes, exponent },
            costs,
        })
    }

    /// For each row, how many of the arborescences that it has left come before a place.
    pub(super) fn lengths(&self, place: Place) -> Vec<u32> {
        let mut lengths = vec![0; self.rows.len()];
        let size = self.rows.len().div_ceil(task_count(SEARCH_ITEMS * self.rows.len())).max(1);
        each(lengths.chunks_mut(size).zip((0..).step_by(size)), |(lengths, first)| {
            for ((length, row), index) in lengths.iter_mut().zip(&self.rows[first..]).zip(first..) {
                let (cost, end) = place.limits(index, row);
                *length = match row.least < cost {
                    true if cost >= self.costs.end => end - row.first,
                    true => {
                        let columns = self.columns.of(row, end);
                        columns.partition_point(|half| row.half.excess + half.excess < cost) as u32
                    }
                    false => 0,
                };
            }
        });
        lengths
    }

    /// How many of the arborescences that are left cost at most this much.
    pub(super) fn count_up_to(&self, cost: i64) -> u64 {
        self.lengths(Place::before(cost + 1)).into_iter().map(u64::from).sum()
    }

    /// Places that divide what is left before `end` into parts of about `size`, or into `most` parts
    /// if that is fewer; and the number of those arborescences. The places come from a sorted sample,
    /// so a mass of ties is divided like any other.
    pub(super) fn divisions(&self, end: Place, size: u64, most: u64) -> (Vec<Place>, u64) {
        const SAMPLES_TO_A_PART: u64 = 32;
        let lengths = self.lengths(end);
        let count: u64 = lengths.iter().copied().map(u64::from).sum();
        let parts = (count / size).min(most);
        if parts < 2 {
            return (Vec::new(), count);
        }
        let stride = (count / (parts * SAMPLES_TO_A_PART)).max(1);
        // One from each stride of pairs, at an irregular place, so that rows of equal length do no harm.
        let mut wanted = (0..count / stride).map(|k| k * stride + split_mix(k) % stride).peekable();
        let (mut sample, mut passed) = (Vec::new(), 0);
        for ((row, length), index) in self.rows.iter().zip(lengths).zip(0..) {
            while let Some(at) = wanted.next_if(|&at| at < passed + u64::from(length)) {
                let offset = (at - passed) as u32;
                let cost = row.half.excess + self.columns.of(row, row.end)[offset as usize].excess;
                sample.push(Place { cost, row: index, column: row.first + offset });
            }
            passed += u64::from(length);
        }
        sample.sort_unstable();
        ((1..parts as usize).map(|k| sample[k * sample.len() / parts as usize]).collect(), count)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.rows[..])
            + self.columns.halves.bytes()
            + size_of_val(&self.columns.factors[..])
    }
}

impl Columns {
    /// Those that a row has left, before `end`.
    #[inline(always)]
    pub(super) fn of(&self, row: &Row, end: u32) -> &[Half] {
        &self.halves.sides[usize::from(row.side) % 2].halves[row.first as usize..end as usize]
    }

    /// Moves a row past the columns that were `taken`.
    #[inline(always)]
    pub(super) fn advance(&self, row: &mut Row, taken: u32) {
        row.first += taken;
        let next = self.of(row, row.end).first();
        row.least = next.map_or(i64::MAX, |half| row.half.excess + half.excess);
    }

    #[inline(always)]
    pub(super) fn weight(&self, first: &Half, second: &Half) -> Extended {
        let exponent = self.exponent + i64::from(first.exponent) + i64::from(second.exponent);
        extend(first.mantissa * second.mantissa).times_power_of_two(exponent)
    }

    /// Gives `visit` each change of the arborescence whose halves have these links.
    #[inline(always)]
    pub(super) fn changes(&self, links: [u32; 2], mut visit: impl FnMut(Change)) {
        for &change in &self.shared {
            visit(change);
        }
        for mut at in links {
            while let Some(link) = self.halves.links.get(at as usize) {
                changes_of(&self.factors, link.arc, &mut visit);
                at = link.earlier;
            }
        }
    }

    /// The same, given the arcs of all its links.
    #[inline(always)]
    pub(super) fn changes_by(&self, arcs: &[u32], mut visit: impl FnMut(Change)) {
        for &change in &self.shared {
            visit(change);
        }
        for &arc in arcs {
            changes_of(&self.factors, arc, &mut visit);
        }
    }

    pub(super) fn links(&self) -> &[Link] {
        &self.halves.links
    }

    /// The [hash](Change::hash) of the shared changes, and of those of each link.
    pub(super) fn hashes(&self) -> (u64, Vec<u64>) {
        let mut of_link: Vec<u64> = Vec::with_capacity(self.halves.links.len());
        for link in &self.halves.links {
            let mut own = 0;
            changes_of(&self.factors, link.arc, &mut |change| own ^= change.hash());
            of_link.push(own ^ of_link.get(link.earlier as usize).unwrap_or(&0));
        }
        (self.shared.iter().fold(0, |bits, change| bits ^ change.hash()), of_link)
    }
}

/// The halves of both sides at one node, and where they start in their sides.
struct Meeting<'a> {
    halves: [&'a mut [Half]; 2],
    starts: [u32; 2],
}

/// Sorts the halves at each node, and pairs them.
fn rows(sides: &mut [Side; 2], costs: &Range<i64>, tasks: usize) -> Vec<Row> {
    let [(mut these, these_starts), (mut those, those_starts)] =
        sides.each_mut().map(|side| (&mut side.halves[..], &side.starts));
    let meeting = |(first, second): (&[u32], &[u32])| Meeting {
        halves: [(&mut these, first), (&mut those, second)].map(|(halves, ends)| {
            halves.split_off_mut(..(ends[1] - ends[0]) as usize).unwrap_or_default()
        }),
        starts: [first[0], second[0]],
    };
    let mut meetings: Vec<_> =
        these_starts.windows(2).zip(those_starts.windows(2)).map(meeting).collect();
    let size = |meeting: &Meeting<'_>| meeting.halves[0].len() + meeting.halves[1].len();
    joined(mapped(even_groups(&mut meetings, tasks, size), |meetings| {
        let mut rows = Vec::new();
        for meeting in meetings {
            meeting.sort();
            meeting.add_rows(costs, &mut rows);
        }
        rows
    }))
}

impl Meeting<'_> {
    fn sort(&mut self) {
        for halves in &mut self.halves {
            match halves.len() {
                ..MANY_HALVES => halves.sort_unstable_by_key(|half| half.excess),
                _ => sort_stably(halves),
            }
        }
    }

    /// The first few halves of the first side each head a row. Its others are the columns of rows
    /// that the cheap ones of the second side head. The division makes the rows fewest.
    fn add_rows(&self, costs: &Range<i64>, rows: &mut Vec<Row>) {
        let [these, those] = &self.halves;
        let (mut partners, mut best) = (those.len(), (these.len(), these.len(), 0));
        for (division, half) in these.iter().enumerate() {
            if division >= best.0 {
                break;
            }
            partners = fewer_than(&those[..partners], costs.end - half.excess);
            best = best.min((division + partners, division, partners));
        }
        let (_, division, partners) = best;
        self.add_rows_of(&these[..division], (1, 0), costs, rows);
        self.add_rows_of(&those[..partners], (0, division), costs, rows);
    }

    /// Adds a row for each of `heads`, with the halves of `side` after the first `skipped`.
    fn add_rows_of(
        &self,
        heads: &[Half],
        (side, skipped): (u8, usize),
        costs: &Range<i64>,
        rows: &mut Vec<Row>,
    ) {
        let columns = &self.halves[usize::from(side)][skipped..];
        let start = self.starts[usize::from(side)] + skipped as u32;
        let (mut first, mut end) = (columns.len(), columns.len());
        for &half in heads {
            end = fewer_than(&columns[..end], costs.end - half.excess);
            first = fewer_than(&columns[..first.min(end)], costs.start - half.excess);
            if first < end {
                let least = half.excess + columns[first].excess;
                rows.push(Row {
                    half,
                    least,
                    first: start + first as u32,
                    end: start + end as u32,
                    side,
                });
            }
        }
    }
}

/// How many of these sorted halves have less excess than `limit`.
#[inline]
fn fewer_than(halves: &[Half], limit: i64) -> usize {
    halves.partition_point(|half| half.excess < limit)
}
