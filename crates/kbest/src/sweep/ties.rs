//! A round whose arborescences all have one cost.
//!
//! They are in order already, by row and then by column. So each bucket is a run of them, which one
//! thread takes straight from the table.

use super::bucket::Pair;
use super::table::{Columns, Place, Row, Table};

pub(super) struct Ties {
    /// The rows that have any, each cut to those columns, with the number in the rows before it.
    rows: Vec<(usize, Row)>,
    pub(super) count: usize,
}

impl Ties {
    /// Takes all that the table has left before `end`.
    pub(super) fn take(table: &mut Table, end: Place) -> Self {
        let (lengths, mut ties) = (table.lengths(end), Self { rows: Vec::new(), count: 0 });
        for (row, length) in table.rows.iter_mut().zip(lengths).filter(|&(_, length)| length > 0) {
            ties.rows.push((ties.count, Row { end: row.first + length, ..*row }));
            ties.count += length as usize;
            table.columns.advance(row, length);
        }
        ties
    }

    /// Fills `pairs` with up to `count` of them, after the first `skipped`.
    pub(super) fn write(
        &self,
        columns: &Columns,
        (skipped, count): (usize, usize),
        pairs: &mut Vec<Pair>,
    ) {
        pairs.clear();
        pairs.reserve_exact(count.min(self.count));
        let first = self.rows.partition_point(|&(before, _)| before <= skipped).saturating_sub(1);
        for (before, row) in self.rows[first..].iter().take_while(|row| row.0 < skipped + count) {
            let halves = &columns.of(row, row.end)[skipped.saturating_sub(*before)..];
            pairs.extend(halves.iter().take(count - pairs.len()).map(|half| Pair {
                cost: 0,
                weight: columns.weight(&row.half, half),
                links: [row.half.link, half.link],
            }));
        }
    }
}
