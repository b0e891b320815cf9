//! Telling whether a table of rates is stored by rows, as it should be, or by columns.

use arbdet_core::{Error, Result};
use faer::MatRef;

use super::remark::Remark;

/// Printed tables are rounded, often to three or four digits, so a sum may miss by this share.
const ROUNDING: f64 = 5e-3;
/// The rows are wrong only if they miss by this many times as much as the columns.
const CLEARLY: f64 = 10.0;

/// A line's sum, and that of its magnitudes.
#[derive(Clone, Copy, Default)]
struct Line(f64, f64);

impl Line {
    fn add(&mut self, x: f64) {
        *self = Self(self.0 + x, self.1 + x.abs());
    }
}

/// How far lines are from all summing to 0, as a generator's do, or all to 1.
fn misfit(lines: &[Line]) -> f64 {
    let from = |total: f64| {
        lines
            .iter()
            .map(|Line(sum, size)| (sum - total).abs() / size.max(1e-300))
            .fold(0.0, f64::max)
    };
    from(0.0).min(from(1.0))
}

/// Refuses a generator or a stochastic matrix whose columns, and not its rows, sum as they should.
/// Without a diagonal that may be chance, and gives only a remark.
pub fn check(n: usize, rates: impl Iterator<Item = (usize, usize, f64)>) -> Result<Option<Remark>> {
    let mut rows = vec![Line::default(); n];
    let mut columns = vec![Line::default(); n];
    let mut has_diagonal = false;
    for (i, j, x) in rates {
        has_diagonal |= i == j && x != 0.0;
        rows[i].add(x);
        columns[j].add(x);
    }
    let by_columns = misfit(&columns);
    match by_columns <= ROUNDING && misfit(&rows) > CLEARLY * by_columns + 1e-12 {
        false => Ok(None),
        true if has_diagonal => Err(Error::StoredByColumns),
        true => Ok(Some(Remark::MaybeByColumns)),
    }
}

/// [`check`] for a square array, which a few columns nearly always settle.
pub fn check_dense(rates: MatRef<'_, f64>) -> Result<Option<Remark>> {
    let n = rates.nrows();
    let column = |j: usize| {
        let mut line = Line::default();
        rates.col(j).iter().for_each(|&x| line.add(x));
        line
    };
    if misfit(&Vec::from_iter((0..n.min(4)).map(column))) > ROUNDING {
        return Ok(None);
    }
    check(n, (0..n).flat_map(|i| (0..n).map(move |j| (i, j, rates[(i, j)]))))
}
