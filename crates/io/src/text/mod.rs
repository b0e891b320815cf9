//! Text files: from lines to fields to rows, and from rows to a list or a table.

mod cells;
mod edges;
mod fields;
mod foreign;
mod header;
mod labelled;
mod layout;
pub(crate) mod lines;
mod list;
mod market;
mod named;
mod pasted;
mod preamble;
mod rows;
mod table;

use arbdet_core::Entries;

use self::lines::Lines;
use crate::error::Outcome;
use crate::options::ReadOptions;
use crate::warnings::Warnings;
use arbdet_rules::Name;

/// What each entry has beside its number. Either list is empty, or as long as the entries.
#[derive(Default)]
pub(crate) struct Extras {
    pub(crate) names: Vec<Option<Name>>,
    pub(crate) times: Vec<f64>,
}

pub(crate) fn read(
    mut lines: Lines<'_>,
    options: &ReadOptions,
    extras: &mut Extras,
    warnings: &mut Warnings,
) -> Outcome<Entries> {
    if let Some(banner) = market::banner(&mut lines, options)? {
        options.refuse_weight("a Matrix Market file")?;
        return market::read(lines, banner, options);
    }
    let first = lines.peek(16)?;
    foreign::refuse(&first)?;
    match edges::Style::detect(&first).filter(|_| options.allows_list()) {
        Some(style) => edges::read(lines, style, options, extras, warnings),
        None => layout::read(lines, options, extras, warnings),
    }
}
