//! Text files: from lines to fields to rows, and from rows to a list or a table.

mod arrows;
mod cells;
mod complex_market;
mod edges;
mod fields;
mod first_rows;
mod foreign;
mod header;
mod labelled;
mod layout;
pub(crate) mod lines;
mod list;
mod market;
mod named;
mod other_columns;
mod pasted;
mod preamble;
mod rows;
pub(crate) mod sides;
mod table;

use arbdet_core::Entries;

use self::lines::Lines;
use crate::error::Outcome;
use crate::options::ReadOptions;
use crate::warnings::Warnings;
use arbdet_rules::Name;

/// What a file has beside its entries. Either list is empty, or as long as those.
#[derive(Default)]
pub(crate) struct Extras {
    pub(crate) names: Vec<Option<Name>>,
    pub(crate) times: Vec<f64>,
    pub(crate) imaginary: Option<Vec<f64>>,
    /// Whether each entry is a line of its own, and no cell of a table.
    pub(crate) is_list: bool,
    /// The text where a table's header meets its labels.
    pub(crate) corner: String,
    /// Whether a header has made the numbers rates, in place of the default.
    pub(crate) says_rates: bool,
}

pub(crate) fn read(
    mut lines: Lines<'_>,
    options: &ReadOptions,
    extras: &mut Extras,
    warnings: &mut Warnings,
) -> Outcome<Entries> {
    if let Some(banner) = market::banner(&mut lines, options)? {
        options.refuse_weight("a Matrix Market file")?;
        return market::read(lines, banner, options, extras);
    }
    let first = lines.peek(16)?;
    foreign::refuse(&first)?;
    match edges::Style::detect(&first).filter(|_| options.allows_list()) {
        Some(style) => edges::read(lines, style, options, extras, warnings),
        None => layout::read(lines, options, extras, warnings),
    }
}
