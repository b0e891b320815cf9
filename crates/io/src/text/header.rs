//! A list's header, over the rows that follow it.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::cells::is_numeric;
use super::fields::Row;
use crate::error::{Fault, Outcome};
use crate::options::ReadOptions;
use crate::warnings::Warnings;
use arbdet_rules::ListColumns;
use arbdet_rules::engine::ends;
use arbdet_rules::engine::{counts_up, integer};

/// Whether a row could be the header of a list with rows of `width` fields.
pub(super) fn names_a_list(header: &Row, width: usize) -> bool {
    header.width() + 1 >= width && ends(&Vec::from_iter(header.iter().take(64)), None).is_some()
}

/// Whether three fields under two names start with R's row names, and do not end in a weight that
/// has no name.
fn has_row_names(sample: &VecDeque<Row>, warnings: &mut Warnings) -> bool {
    let column = |index: usize| sample.iter().map(move |row| row.get(index));
    let are_distinct = column(0).collect::<FxHashSet<_>>().len() == sample.len();
    let ends_in_labels = column(2).all(|field| integer(field).is_some() || !is_numeric(field));
    let numbers_are_quoted =
        sample.iter().all(|row| row.starts_quoted && integer(row.get(0)).is_some());
    if !(are_distinct && ends_in_labels) {
        return false;
    }
    if numbers_are_quoted || !column(2).any(is_numeric) {
        return true;
    }
    let are_row_numbers = sample[0].get(0) == "1" && counts_up(column(0));
    warnings.push(match are_row_numbers {
        true => "the first column was read as row numbers; if the third holds weights, name it in the header",
        false => "the third column was read as weights; if the first holds row names, name it in the header",
    }.into());
    are_row_numbers
}

/// The columns that `header` names over the rows of `sample`, if it is a list's header.
pub(super) fn list_columns(
    header: &Row,
    sample: &VecDeque<Row>,
    width: usize,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<Option<ListColumns>> {
    if header.width() + 1 < width {
        return Ok(None);
    }
    let mut names: Vec<&str> = header.iter().take(64).collect();
    // R leaves out the name of its row labels.
    if header.width() < width {
        match width > 3 || (names_a_list(header, width) && has_row_names(sample, warnings)) {
            true => names.insert(0, ""),
            false => names.push("weight"),
        }
    }
    let holds_numbers = |index: usize| sample.iter().any(|row| is_numeric(row.get(index)));
    let columns: Vec<(&str, bool)> =
        names.iter().zip(0..).map(|(&name, k)| (name, holds_numbers(k))).collect();
    if header.width() == 2 && width == 3 && !names_a_list(header, width) {
        return Ok(None);
    }
    let found =
        ListColumns::find_with(&columns, options.meaning, options.weight.as_deref(), options.extra);
    let found = match found {
        Err(_) if options.unweighted => Ok(ListColumns::find_ends(&names)),
        found => found,
    };
    let says_undirected =
        |k: &usize| sample.iter().all(|row| row.get(*k).eq_ignore_ascii_case("undirected"));
    if let Some(k) = (0..names.len()).find(says_undirected).filter(|_| !options.undirected) {
        warnings.push(format!(
            "the column {:?} says that the arcs are undirected; if so, give --as edges for spanning trees, or --undirected",
            names[k]
        ));
    }
    found.map_err(|error| Fault::from(error).on(header.line))
}
