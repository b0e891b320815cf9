//! What the margins of a table say about it.

use rustc_hash::FxHashSet;

use super::labels::{identity, integer};
use super::names::is_blank;
use super::roles::words;

const SOURCES: [&str; 8] =
    ["from", "source", "src", "origin", "initial", "reactant", "parent", "von"];
const TARGETS: [&str; 9] =
    ["to", "target", "dst", "dest", "destination", "final", "product", "child", "nach"];

/// Whether the name of an axis says that its labels are the targets of arcs or rates, or else their sources.
fn names_targets(name: &str) -> Option<bool> {
    let words = words(name);
    let says = |role: &[&str]| words.iter().any(|word| role.contains(&word.as_str()));
    (says(&TARGETS) != says(&SOURCES)).then(|| says(&TARGETS))
}

/// Whether each column of a table, and not each row, holds what leaves one vertex, if its `corner` says either.
/// That is the name of its rows, and then perhaps a slash and the name of its columns.
///
/// ```
/// use arbdet_rules::is_stored_by_columns;
///
/// assert_eq!(["to\\from", "From / To", "state"].map(is_stored_by_columns), [Some(true), Some(false), None]);
/// ```
pub fn is_stored_by_columns(corner: &str) -> Option<bool> {
    let (first, second) = corner.split_once(['\\', '/', '|']).unwrap_or((corner, ""));
    // Arrows may say which name is whose.
    let is_swapped = first.contains('→') || second.contains('↓');
    let (rows, columns) = if is_swapped { (second, first) } else { (first, second) };
    match (names_targets(rows), names_targets(columns)) {
        (Some(rows), Some(columns)) if rows == columns => None,
        (rows, columns) => rows.or(columns.map(|are_targets| !are_targets)),
    }
}

/// Whether the column called `name`, with these `cells`, holds the labels of a table's rows. `others` are the
/// names of its other columns. Words are labels if any is such a name, and numbers only if all are.
pub fn holds_labels(name: &str, cells: &[&str], others: &[&str]) -> bool {
    let labels: FxHashSet<_> = cells.iter().map(|cell| identity(cell)).collect();
    let shared = others.iter().filter(|other| labels.contains(&identity(other))).count();
    let are_usable = labels.len() == cells.len()
        && !cells.iter().any(|cell| is_blank(cell))
        && !labels.contains(&identity(name));
    let is_number = |text: &&str| text.parse::<f64>().is_ok_and(f64::is_finite);
    let are_enough = match cells.iter().any(is_number) {
        true => shared == cells.len() && others.len() > 1 && integer(name).is_none(),
        false => shared > 0,
    };
    are_usable && are_enough
}
