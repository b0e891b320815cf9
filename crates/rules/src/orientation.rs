//! What the sums of a table of rates say: whether it is stored by rows, as it should be, and whether its
//! diagonal, which is not read, tells of more than the rates do.

use arbdet_core::{Error, Result};
use faer::MatRef;

use super::remark::Remark;

/// Printed tables are rounded, often to three or four digits, so a sum may miss by this share.
const ROUNDING: f64 = 5e-3;
/// The rows are wrong only if they miss by this many times as much as the columns.
const CLEARLY: f64 = 10.0;

/// A row or a column.
#[derive(Clone, Copy, Default)]
struct Line {
    diagonal: f64,
    /// The sum of the rates, which are its other cells, and how many are not zero.
    total: f64,
    count: u32,
}

impl Line {
    #[inline]
    fn add(&mut self, x: f64, is_diagonal: bool) {
        if is_diagonal {
            self.diagonal += x;
        } else {
            self.total += x;
            self.count += u32::from(x != 0.0);
        }
    }

    fn size(&self) -> f64 {
        (self.total.abs() + self.diagonal.abs()).max(1e-300)
    }

    /// The rate at which its diagonal says that probability is lost, or 0 if rounding could explain that.
    fn loss(&self) -> f64 {
        let loss = -self.diagonal - self.total;
        let is_single = f64::from(self.diagonal as f32) == self.diagonal;
        let in_binary = if is_single { 1e-6 } else { 1e-12 } * self.size();
        // A single rate and its diagonal would have been printed alike.
        let in_print = || match self.count {
            0 | 1 => 0.0,
            count => {
                (last_digit(self.diagonal) * f64::from(count + 1) / 2.0).min(ROUNDING * self.size())
            }
        };
        if loss.abs() > in_binary && loss.abs() > in_print() + in_binary { loss } else { 0.0 }
    }
}

/// One unit in the last digit of the shortest decimal for `x`.
fn last_digit(x: f64) -> f64 {
    let text = format!("{:e}", x.abs());
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    10_f64.powi(exponent.parse::<i32>().unwrap_or(0) - digits.len().saturating_sub(2) as i32)
}

/// How far lines are from all summing to 0, as a generator's do, or to 1, or to the total on their diagonal.
fn misfit(lines: &[Line]) -> f64 {
    let from = |sign: f64, sum: f64| {
        let each = |line: &Line| (line.total + sign * line.diagonal - sum).abs() / line.size();
        lines.iter().map(each).fold(0.0, f64::max)
    };
    from(1.0, 0.0).min(from(1.0, 1.0)).min(from(-1.0, 0.0))
}

/// Refuses a table whose columns, and not its rows, sum as they should. Without a diagonal that may be chance,
/// and gives only a remark. So does a diagonal by which probability is lost.
pub fn check(n: usize, rates: impl Iterator<Item = (usize, usize, f64)>) -> Result<Option<Remark>> {
    let mut rows = vec![Line::default(); n];
    let mut columns = vec![Line::default(); n];
    let mut is_weighted = false;
    rates.for_each(|(i, j, x)| {
        is_weighted |= x != 0.0 && x != 1.0;
        rows[i].add(x, i == j);
        columns[j].add(x, i == j);
    });
    let has_diagonal = rows.iter().any(|row| row.diagonal != 0.0);
    let (by_rows, by_columns) = (misfit(&rows), misfit(&columns));
    let is_generator = rows.iter().all(|row| row.diagonal <= 0.0);
    match by_columns <= ROUNDING && by_rows > CLEARLY * by_columns + 1e-12 {
        true if has_diagonal => Err(Error::StoredByColumns),
        true => Ok(is_weighted.then_some(Remark::MaybeByColumns)),
        false if !has_diagonal => Ok(None),
        false if is_generator => check_generator(&rows, &columns),
        false => Ok(check_stochastic(&rows)),
    }
}

/// A table whose diagonal has minus the total rates out of its states, which may count some that it lacks.
fn check_generator(rows: &[Line], columns: &[Line]) -> Result<Option<Remark>> {
    let losses = Vec::from_iter(rows.iter().map(Line::loss));
    let Some(state) = losses.iter().position(|&loss| loss != 0.0) else { return Ok(None) };
    let gaining = losses.iter().position(|&loss| loss < 0.0);
    let by_columns = Vec::from_iter(columns.iter().map(Line::loss));
    let balanced = |losses: &[f64]| losses.iter().filter(|&&loss| loss == 0.0).count();
    let columns_fit = by_columns.iter().all(|&loss| loss >= 0.0);
    let label = |state: usize| (state, state.to_string());
    match gaining {
        Some(_) if columns_fit && 2 * balanced(&by_columns) >= rows.len() => {
            Err(Error::StoredByColumns)
        }
        Some(state) => Ok(Some(Remark::DiagonalUnused(label(state)))),
        None => {
            let may_be_by_columns = columns_fit && balanced(&by_columns) >= balanced(&losses);
            Ok(Some(Remark::LosesProbability { state: label(state), may_be_by_columns }))
        }
    }
}

/// A table of probabilities in which most rows sum to 1, and others to less.
fn check_stochastic(rows: &[Line]) -> Option<Remark> {
    let sums = || rows.iter().map(|row| row.total + row.diagonal);
    let whole = sums().filter(|sum| (sum - 1.0).abs() <= ROUNDING).count();
    let state = sums().position(|sum| sum > 0.0 && sum < 1.0 - 4.0 * ROUNDING)?;
    let remark =
        Remark::LosesProbability { state: (state, state.to_string()), may_be_by_columns: false };
    (2 * whole >= rows.len() && sums().all(|sum| sum <= 1.0 + ROUNDING)).then_some(remark)
}

/// [`check`] for a square array. Without a diagonal, a few columns nearly always settle it.
pub fn check_dense(rates: MatRef<'_, f64>) -> Result<Option<Remark>> {
    let n = rates.nrows();
    let line = |rates: MatRef<'_, f64>, j: usize| {
        let mut line = Line::default();
        rates.col(j).iter().enumerate().for_each(|(i, &x)| line.add(x, i == j));
        line
    };
    let first = |rates| Vec::from_iter((0..n.min(4)).map(|j| line(rates, j)));
    let may_be_generator = rates.diagonal().column_vector().iter().any(|&x| x < 0.0);
    let may_be_stochastic =
        first(rates.transpose()).iter().all(|row| row.total + row.diagonal <= 1.0 + ROUNDING);
    if !may_be_generator && !may_be_stochastic && misfit(&first(rates)) > ROUNDING {
        return Ok(None);
    }
    let is_by_rows = rates.col_stride() == 1;
    let cell = move |outer, inner| if is_by_rows { (outer, inner) } else { (inner, outer) };
    let cells = (0..n).flat_map(|outer| (0..n).map(move |inner| cell(outer, inner)));
    check(n, cells.map(|(i, j)| (i, j, rates[(i, j)])))
}
