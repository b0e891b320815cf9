//! What the first rows of a file show before its layout is known.

use arbdet_core::ParseNumberError;
use rustc_hash::FxHashSet;

use super::cells::{is_finite, is_numeric, not_a_number, starts_with_error};
use super::fields::Row;
use super::rows::Rows;
use crate::error::{Fault, Outcome, quoted};
use crate::options::ReadOptions;
use crate::warnings::Warnings;
use arbdet_rules::engine::{implied_meaning, is_blank};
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
/// NaN in the corner of a table with numbers for labels, so that draws only a warning if the labels are usable.
pub(super) fn check_first_cell(
    rows: &Rows<'_>,
    meaning: Meaning,
    warnings: &mut Warnings,
) -> Outcome<()> {
    let Some(at) = rows.sample.iter().position(|row| row.iter().any(is_finite)) else {
        return Ok(());
    };
    let (row, cell) = (&rows.sample[at], rows.sample[at].get(0));
    let refusal = || Err(not_a_number(cell, ParseNumberError::Malformed).on(row.line));
    if starts_with_error(cell) {
        return refusal();
    }
    let down = || rows.sample.iter().skip(at + 1).map(|row| row.get(0));
    let passes_for_header = !is_finite(cell)
        && row.width() > 1
        && row.iter().skip(1).all(is_finite)
        && row.iter().skip(1).zip(down()).all(|(across, down)| across == down)
        && down().next().is_some();
    if !passes_for_header {
        return Ok(());
    }
    let is_missing = ["nan", "-nan", "na", "n/a", "null", "none", "missing", "inf", "-inf"]
        .contains(&&*cell.to_lowercase());
    let are_distinct = row.iter().collect::<FxHashSet<_>>().len() == row.width();
    if !are_distinct && meaning == Meaning::Matrix {
        return refusal();
    } else if is_missing && are_distinct {
        warnings.push(format!(
            "{} in line {} was read as the corner of a table, and the numbers beside and under it as labels",
            quoted(cell),
            row.line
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
        let are_numbers =
            |row: &Row| row.iter().take(last).all(|cell| is_blank(cell) || is_numeric(cell));
        (last..=last + 1).contains(&header.width())
            && !is_numeric(header.get(last))
            && body.iter().all(are_numbers)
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
