//! The first half of a round's bucket sort: each task walks some rows of the table, and appends each of
//! their arborescences to its own list for the bucket of that cost.

use arbdet_core::engine::vector::Prefetcher;

use super::bucket::{Pair, Scattered};
use super::shares::{PAIR_WORK, Portion};
use super::table::{Columns, Place, Row};

/// The arborescences of one round, on their way to its buckets.
pub(super) struct Scatter<'a> {
    pub(super) columns: &'a Columns,
    pub(super) least: i64,
    pub(super) end: Place,
    /// A bucket is this many bits of cost wide.
    pub(super) cost_bits: u32,
    /// The work of a [`Portion`].
    pub(super) grain: usize,
}

impl Scatter<'_> {
    /// Takes them from these rows, of which the first has the index `first`.
    pub(super) fn rows(&self, first: usize, rows: &mut [Row], output: &mut Scattered) {
        // The rows' next columns are out of cache, so they are asked for some rows ahead.
        const AT_ONCE: usize = 256;
        const AHEAD: usize = 8;
        let (memory, Scattered { lists, portions, .. }) = (Prefetcher::new(), output);
        let (buckets, last) = (&mut lists[..], first + rows.len());
        // Where the portion that is under way starts, and its work so far but for passing rows.
        let (mut start, mut work) = (first, 0);
        portions.clear();
        for (rows, first) in rows.chunks_mut(AT_ONCE).zip((first..).step_by(AT_ONCE)) {
            let (mut due, mut count) = ([0; AT_ONCE], 0);
            for (at, row) in rows.iter().enumerate() {
                due[count % AT_ONCE] = at;
                count += usize::from(row.least <= self.end.cost);
            }
            let due = &due[..count];
            for turn in 0..count + AHEAD {
                if let Some(row) = due.get(turn).map(|&at| &rows[at]) {
                    let columns = self.columns.of(row, row.end);
                    [0, 2, 4].into_iter().for_each(|place| memory.fetch(columns, place));
                }
                if let Some(&at) = due.get(turn.wrapping_sub(AHEAD)) {
                    work += PAIR_WORK * (1 + self.row(first + at, &mut rows[at], buckets, memory));
                    let rows = first + at + 1 - start;
                    if rows + work >= self.grain {
                        portions.push(Portion { rows, work: rows + work });
                        (start, work) = (start + rows, 0);
                    }
                }
            }
        }
        portions.push(Portion { rows: last - start, work: last - start + work });
    }

    /// Gives the number that it took.
    #[inline(always)]
    fn row(
        &self,
        index: usize,
        row: &mut Row,
        buckets: &mut [Vec<Pair>],
        memory: Prefetcher,
    ) -> usize {
        let Self { columns, least, cost_bits, .. } = *self;
        let (limit, end) = self.end.limits(index, row);
        let (own, mut taken) = (row.half, 0);
        for half in columns.of(row, end).iter().take_while(|half| own.excess + half.excess < limit)
        {
            let cost = (own.excess + half.excess - least) as u64;
            let (weight, links) = (columns.weight(&own, half), [own.link, half.link]);
            let pair = Pair { cost: cost & ((1 << cost_bits) - 1), weight, links };
            let bucket = &mut buckets[(cost >> cost_bits) as usize];
            bucket.push(pair);
            // The processor cannot follow hundreds of lists by itself.
            memory.fetch(bucket, bucket.len() + 2);
            taken += 1;
        }
        columns.advance(row, taken);
        taken as usize
    }
}
