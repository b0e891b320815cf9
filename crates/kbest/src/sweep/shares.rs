//! Dividing a table's rows among tasks, so that each has the same work in a round.

use super::table::Row;

/// Work is counted in passes of a row. Scattering one arborescence takes about this many, and so does
/// starting on a row that has any.
pub(super) const PAIR_WORK: usize = 2;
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
    pub(super) rows: usize,
    pub(super) work: usize,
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
