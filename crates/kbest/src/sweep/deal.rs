//! Dealing a round's arborescences from the rows of a table into stripes.

use arbdet_core::engine::vector::Prefetcher;

use super::stripe::Pair;
use super::table::{Columns, Place, Row};

/// Passing a row takes about this share of the work of dealing one arborescence.
const ROW_WORK: f64 = 0.5;

/// The runs of a table's rows that tasks take. They move after each round, to even out the work.
#[derive(Debug)]
pub(super) struct Shares {
    pub(super) runs: Vec<Share>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Share {
    pub(super) rows: usize,
    /// How many arborescences they gave to the last round.
    pub(super) dealt: usize,
}

impl Shares {
    /// At most `count` runs of the rows, for rounds of about `size`.
    pub(super) fn new(rows: &[Row], size: u64, count: usize) -> Self {
        /// A sample of this many rows is enough to tell.
        const SAMPLE: usize = 4096;
        if count == 1 {
            return Self { runs: vec![Share { rows: rows.len(), dealt: 0 }] };
        }
        let runs = || rows.chunks((rows.len() / SAMPLE).max(1));
        let left = |run: &[Row]| f64::from(run[0].end - run[0].first);
        let scale = size as f64 / runs().map(left).sum::<f64>().max(1.0);
        let share = |run: &[Row]| Share { rows: run.len(), dealt: (scale * left(run)) as usize };
        let mut shares = Self { runs: runs().map(share).collect() };
        shares.even_out(count);
        shares
    }

    /// Makes `count` runs of the same rows, as if each old run's work were spread evenly over its own.
    pub(super) fn even_out(&mut self, count: usize) {
        let work = |run: &Share| run.dealt as f64 + ROW_WORK * run.rows as f64;
        let each = self.runs.iter().map(work).sum::<f64>() / count as f64;
        let (mut ends, mut rows_before, mut work_before) = (vec![0], 0, 0.0);
        for run in self.runs.iter().filter(|run| run.rows > 0) {
            while ends.len() < count && each * ends.len() as f64 <= work_before + work(run) {
                let part = (each * ends.len() as f64 - work_before) / work(run);
                ends.push(rows_before + ((part * run.rows as f64).round() as usize).min(run.rows));
            }
            (rows_before, work_before) = (rows_before + run.rows, work_before + work(run));
        }
        ends.resize(count + 1, rows_before);
        self.runs =
            ends.windows(2).map(|ends| Share { rows: ends[1] - ends[0], dealt: 0 }).collect();
    }
}

/// The arborescences of one round, on their way to its stripes.
pub(super) struct Deal<'a> {
    pub(super) columns: &'a Columns,
    pub(super) least: i64,
    pub(super) end: Place,
    /// A stripe is this many bits of cost wide.
    pub(super) cost_bits: u32,
}

impl Deal<'_> {
    /// Takes them from these rows, of which the first has the index `first`.
    pub(super) fn rows(&self, first: usize, rows: &mut [Row], stripes: &mut [Vec<Pair>]) {
        // The rows' next columns are out of cache, so they are asked for some rows ahead.
        const AT_ONCE: usize = 256;
        const AHEAD: usize = 8;
        let memory = Prefetcher::new();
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
                    self.row(first + at, &mut rows[at], stripes, memory);
                }
            }
        }
    }

    #[inline(always)]
    fn row(&self, index: usize, row: &mut Row, stripes: &mut [Vec<Pair>], memory: Prefetcher) {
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
    }
}
