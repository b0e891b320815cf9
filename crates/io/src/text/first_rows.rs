//! What the first rows of a file show before its layout is known.

use arbdet_core::ParseNumberError;
use rustc_hash::FxHashSet;

use super::cells::{is_finite, is_numeric, not_a_number, starts_with_error};
use super::fields::Row;
use super::rows::Rows;
use crate::error::{Fault, Outcome, quoted};
use crate::options::ReadOptions;
use crate::warnings::Warnings;
use arbdet_rules::engine::implied_meaning;
use arbdet_rules::{ListColumns, Meaning, holds_labels};

/// A header stands under no more titles than this.
const MOST_TITLES: usize = 3;

/// Refuses MATLAB's display of a matrix as a factor and rounded entries.
pub(super) fn refuse_factor(rows: &Rows<'_>) -> Outcome<()> {
    let is_factor = |row: &&Row| {
        row.iter()
            .collect::<String>()
            .strip_suffix('*')
            .is_some_and(|factor| is_finite(factor.trim()))
    };
    match rows.sample.iter().take(MOST_TITLES + 1).find(is_factor) {
        Some(row) => Err(Fault::at(
            row.line,
            "a common factor stands before rounded entries; print them with format long g",
        )),
        None => Ok(()),
    }
}

/// Refuses a first cell that is a failed number, whose row would otherwise pass for a header. MATLAB's users put
/// NaN in the corner of a table with numbers for labels, so that draws only a warning if the labels agree.
pub(super) fn check_first_cell(rows: &Rows<'_>, warnings: &mut Warnings) -> Outcome<()> {
    let Some(at) = rows.sample.iter().position(|row| row.iter().any(is_finite)) else {
        return Ok(());
    };
    let (row, cell) = (&rows.sample[at], rows.sample[at].get(0));
    let down = || rows.sample.iter().skip(at + 1).map(|row| row.get(0));
    let is_error = starts_with_error(cell);
    let is_missing = ["nan", "-nan", "na", "n/a", "null", "none", "missing", "inf", "-inf"]
        .contains(&&*cell.to_lowercase());
    let is_among_numbers = row.iter().skip(1).chain(down()).all(is_numeric);
    let is_label = || rows.sample.iter().any(|row| row.get(1) == cell);
    let could_be_header = row.width() > 1
        && row.iter().skip(1).zip(down()).all(|(across, down)| across == down)
        && row.iter().collect::<FxHashSet<_>>().len() == row.width();
    if is_missing && is_among_numbers && could_be_header && !is_label() {
        warnings.push(format!(
            "{} in line {} was read as the corner of a table, and the numbers beside and under it as labels",
            quoted(cell),
            row.line
        ));
    } else if is_error {
        return Err(not_a_number(cell, ParseNumberError::Malformed).on(row.line));
    } else if is_missing
        && is_among_numbers
        && row.iter().skip(1).zip(down()).all(|(a, b)| a == b)
        && !is_label()
    {
        return Err(Fault::at(
            row.line,
            format!("expected a finite number, but found {}", quoted(cell)),
        ));
    }
    Ok(())
}

/// Moves the labels of a table's rows to the front, if they are in its last column.
pub(super) fn find_last_labels(rows: &mut Rows<'_>) {
    let sample = &*rows.sample.make_contiguous();
    let last = sample.last().map_or(0, Row::width).saturating_sub(1);
    let is_header = |&at: &usize| {
        let (header, body) = (&sample[at], &sample[at + 1..]);
        let holds = |field: usize| {
            let others = Vec::from_iter((0..=last).filter(|&k| k != field).map(|k| header.get(k)));
            holds_labels(
                header.get(field),
                &Vec::from_iter(body.iter().map(|row| row.get(field))),
                &others,
            )
        };
        let starts_with_numbers =
            body.iter().all(|row| row.get(0).is_empty() || is_numeric(row.get(0)));
        (last..=last + 1).contains(&header.width())
            && !is_numeric(header.get(last))
            && starts_with_numbers
            && holds(last)
            && !holds(0)
    };
    let found = (0..sample.len().saturating_sub(1).min(MOST_TITLES + 1)).find(is_header);
    if let Some(at) = found.filter(|_| last > 0) {
        rows.move_labels(last, at);
    }
}

/// What the header of a list suggests that it means, if there is one.
pub(super) fn suggested_meaning(rows: &Rows<'_>, options: &ReadOptions) -> Option<Meaning> {
    let is_label =
        |name: &str| rows.sample.iter().skip(1).filter(|row| row.get(0) == name).count() == 1;
    let titles =
        rows.sample.iter().take(MOST_TITLES + 1).take_while(|row| !row.iter().any(is_finite));
    let mut headers = titles.chain(&rows.comment).filter(|row| row.width() <= ListColumns::MOST);
    headers.find_map(|row| {
        let names = Vec::from_iter(row.iter());
        let is_of_table = names.iter().skip(1).any(|name| is_label(name));
        implied_meaning(&names, options.weight.as_deref()).filter(|_| !is_of_table)
    })
}
