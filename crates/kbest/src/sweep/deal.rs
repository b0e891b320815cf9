//! Dealing a round's arborescences from the rows of a table into stripes.

use arbdet_core::engine::vector::Prefetcher;

use super::stripe::{Hand, Pair};
use super::table::{Columns, Place, Row};

/// Work is counted in passes of a row. Dealing one arborescence takes about this many, and so does
/// starting on a row that has any.
const PAIR_WORK: usize = 2;
/// A task reports its work in about this many portions.
const PORTIONS: usize = 8;

/// The runs of a table's rows that tasks take. They move after each round, to even out the work.
#[derive(Debug)]
pub(super) struct Shares {
    /// The number of rows in each.
    pub(super) runs: Vec<usize>,
    /// The work of a portion.
    pub(super) grain: usize,
}

/// Some rows, and their work in the last round.
#[derive(Clone, Copy, Debug)]
pub(super) struct Portion {
    rows: usize,
    work: usize,
}

impl Shares {
    /// `count` runs of the rows, for rounds of about `size`.
    pub(super) fn new(rows: &[Row], size: u64, count: usize) -> Self {
        /// A sample of this many rows is enough to tell.
        const SAMPLE: usize = 4096;
        if count == 1 {
            return Self { runs: vec![rows.len()], grain: usize::MAX };
        }
        let runs = || rows.chunks((rows.len() / SAMPLE).max(1));
        let left = |run: &[Row]| f64::from(run[0].end - run[0].first) * run.len() as f64;
        let scale = (PAIR_WORK as u64 * size) as f64 / runs().map(left).sum::<f64>().max(1.0);
        let portion = |run: &[Row]| Portion {
            rows: run.len(),
            work: run.len() + (scale * left(run)) as usize,
        };
        Self::even(runs().map(portion), count)
    }

    /// `count` runs of these portions' rows, as if each portion's work were spread evenly over its own.
    pub(super) fn even(portions: impl Iterator<Item = Portion> + Clone, count: usize) -> Self {
        let each =
            portions.clone().map(|portion| portion.work).sum::<usize>().div_ceil(count).max(1);
        let (mut ends, mut rows_before, mut work_before) = (vec![0], 0, 0);
        for Portion { rows, work } in portions {
            while ends.len() < count && each * ends.len() < work_before + work {
                let part = (each * ends.len() - work_before) as f64 / work as f64;
                ends.push(rows_before + (part * rows as f64).round() as usize);
            }
            (rows_before, work_before) = (rows_before + rows, work_before + work);
        }
        ends.resize(count + 1, rows_before);
        Self {
            runs: ends.windows(2).map(|ends| ends[1] - ends[0]).collect(),
            grain: each / PORTIONS,
        }
    }
}

/// The arborescences of one round, on their way to its stripes.
pub(super) struct Deal<'a> {
    pub(super) columns: &'a Columns,
    pub(super) least: i64,
    pub(super) end: Place,
    /// A stripe is this many bits of cost wide.
    pub(super) cost_bits: u32,
    /// The work of a [`Portion`].
    pub(super) grain: usize,
}

impl Deal<'_> {
    /// Takes them from these rows, of which the first has the index `first`.
    pub(super) fn rows(&self, first: usize, rows: &mut [Row], hand: &mut Hand) {
        // The rows' next columns are out of cache, so they are asked for some rows ahead.
        const AT_ONCE: usize = 256;
        const AHEAD: usize = 8;
        let (memory, Hand { lists, portions, .. }) = (Prefetcher::new(), hand);
        let (stripes, last) = (&mut lists[..], first + rows.len());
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
                    work += PAIR_WORK * (1 + self.row(first + at, &mut rows[at], stripes, memory));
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
        stripes: &mut [Vec<Pair>],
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
            let stripe = &mut stripes[(cost >> cost_bits) as usize];
            stripe.push(pair);
            // The processor cannot follow hundreds of lists by itself.
            memory.fetch(stripe, stripe.len() + 2);
            taken += 1;
        }
        columns.advance(row, taken);
        taken as usize
    }
}
