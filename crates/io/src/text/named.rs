//! Lists and tables with names in place of numbers.
//!
//! The other readers find the data by its numbers, so these layouts are recognised first.

use arbdet_core::Entries;
use rustc_hash::FxHashSet;

use super::cells::{entry, is_numeric};
use super::fields::Row;
use super::labelled::aligned;
use super::rows::Rows;
use super::{header, list};
use crate::error::{Fault, Outcome};
use crate::limits::check_size;
use crate::options::{Format, ReadOptions};
use crate::warnings::Warnings;
use arbdet_rules::engine::is_blank;
use arbdet_rules::engine::{counts_up, integer};
use arbdet_rules::{Axis, ListColumns, Meaning, Name};

fn is_name(cell: &str) -> bool {
    Name::alone(cell).is_some()
}

/// Whether a cell could be on the diagonal of a table of arcs, or of a generator.
fn is_no_arc(cell: &str) -> bool {
    is_blank(cell) || cell.parse() == Ok(0.0) || cell.starts_with(['-', '−'])
}

/// The entries, if names are wanted and the first rows have some.
pub(super) fn read(
    rows: &mut Rows<'_>,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<Option<Entries>> {
    if !options.takes_names() {
        return Ok(None);
    }
    let width = rows.sample.iter().rev().take(3).map(Row::width).max().unwrap_or(0);
    check_size(0, (width * width) as u64, options)?;
    rows.read_ahead(width + 6)?;
    if let Some(at) = list_header(rows, width).filter(|_| options.allows_list()) {
        return under_header(rows, at, options, warnings);
    }
    // A title has few fields, and no number at its end.
    let is_title = |row: &&Row| 2 * row.width() <= width && !row.iter().any(is_numeric);
    let titles = rows.sample.iter().take(4).take_while(is_title).count();
    let body: Vec<&Row> = rows.sample.iter().skip(titles).collect();
    if let Some(columns) = headless_columns(&body, width, options, warnings) {
        rows.sample.drain(..titles);
        return list::read(rows, None, &columns, width, options, warnings).map(Some);
    }
    let may_be_table = rows.is_whole && options.format != Some(Format::List);
    match may_be_table.then(|| Margins::find(&body, width, options)).flatten() {
        Some(margins) => {
            rows.sample.drain(..titles);
            margins.read(rows, options, warnings).map(Some)
        }
        None => Ok(None),
    }
}

/// The row that names the columns of a list. Its words are no labels of the rows under it.
fn list_header(rows: &Rows<'_>, width: usize) -> Option<usize> {
    (0..rows.sample.len().saturating_sub(1).min(4)).find(|&at| {
        let row = &rows.sample[at];
        let is_label = |word: &str| {
            let mut later =
                rows.sample.iter().skip(at + 1).filter(|other| !other.iter().eq(row.iter()));
            !word.is_empty() && later.any(|other| other.iter().take(2).any(|cell| cell == word))
        };
        header::names_a_list(row, width)
            && !row.iter().any(|cell| is_numeric(cell) || is_label(cell))
    })
}

fn under_header(
    rows: &mut Rows<'_>,
    at: usize,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<Option<Entries>> {
    let (header, body) = (rows.sample[at].clone(), rows.sample.clone().split_off(at + 1));
    let width = body.iter().map(Row::width).max().unwrap_or(0);
    let has_names = |columns: &ListColumns| {
        let in_place = |value| body.iter().any(|row| is_name(row.get(value)));
        columns.extra.is_some() || columns.value.into_iter().chain(columns.reverse).any(in_place)
    };
    match header::list_columns(&header, &body, width, options, warnings)?.filter(has_names) {
        Some(columns) => {
            rows.sample = body;
            list::read(rows, Some(&header), &columns, width, options, warnings).map(Some)
        }
        None => Ok(None),
    }
}

/// The columns of `from to name`, or of that with a number before or after the name.
fn headless_columns(
    body: &[&Row],
    width: usize,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Option<ListColumns> {
    let all = |index: usize, test: fn(&str) -> bool| body.iter().all(|row| test(row.get(index)));
    let ends_fit = match options.meaning {
        Meaning::Matrix => |cell: &str| integer(cell).is_some_and(|index| index >= 0),
        _ => |cell: &str| !cell.is_empty() && !cell.starts_with(['-', '−']),
    };
    if !(options.allows_list() && all(0, ends_fit) && all(1, ends_fit)) {
        return None;
    }
    // One word over a column of numbers is a header, unless its row starts with a label.
    let (first, later) = body.split_first()?;
    let is_met = |cell: &str| later.iter().any(|row| row.get(0) == cell || row.get(1) == cell);
    let is_data = later.is_empty()
        || is_met(first.get(0))
        || is_met(first.get(1))
        || is_numeric(first.get(0));
    let has_names =
        later.iter().any(|row| is_name(row.get(2))) || (is_data && is_name(first.get(2)));
    let mut columns = ListColumns::usual(0);
    match width {
        3 if has_names => {}
        4 if all(2, is_name) && all(3, is_numeric) => {
            (columns.value, columns.extra) = (Some(3), Some(2))
        }
        4 if all(2, is_numeric) && all(3, is_name) => columns.extra = Some(3),
        _ => return None,
    }
    if body.len() == width && options.format.is_none() {
        let is_empty = |k: usize| is_no_arc(body[k].get(k));
        let repeats_labels = (1..width).all(|k| first.get(k) == body[k].get(0));
        if repeats_labels || (options.meaning != Meaning::Matrix && (0..width).all(is_empty)) {
            return None;
        }
        if options.meaning == Meaning::Matrix {
            warnings.push(
                "the columns were read as a list; if that is wrong, give --format table".into(),
            );
        }
    }
    if !is_data && is_name(first.get(2)) {
        warnings.push(format!(
            "line {} was read as an entry; if it is a header, call its columns from, to and name",
            first.line
        ));
    }
    Some(columns)
}

/// Where a table of names has its labels.
struct Margins {
    size: usize,
    has_header: bool,
    has_row_labels: bool,
}

impl Margins {
    /// Those of a square table, if it is one and has a name among its cells.
    fn find(body: &[&Row], width: usize, options: &ReadOptions) -> Option<Self> {
        let (first, later) = body.split_first()?;
        let down: FxHashSet<&str> = later.iter().map(|row| row.get(0)).collect();
        let size = later.len();
        let across = || first.iter().skip(first.width().saturating_sub(size));
        let is_labelled = size > 0
            && (size..=size + 1).contains(&first.width())
            && down.len() == size
            && across().collect::<FxHashSet<_>>() == down
            && later.iter().all(|row| row.has(size) && row.width() <= size + 1);
        // A symmetric matrix repeats its first row too, but has a name or a number in its corner.
        let corner = first.get(0);
        let is_marked = first.width() == size
            || corner.is_empty()
            || corner.contains(['\\', '/'])
            || corner.eq_ignore_ascii_case("to")
            || ["state", "states", "from", "source"].contains(&&*corner.to_lowercase());
        let width = width.max(first.width());
        let margins = match body.len() {
            _ if is_labelled && is_marked => Self { size, has_header: true, has_row_labels: true },
            height if body.iter().all(|row| row.has(height - 1) && row.width() <= height) => {
                let has_no_loops = (0..height).all(|k| is_no_arc(body[k].get(k)));
                let is_table =
                    options.meaning == Meaning::Matrix || options.format.is_some() || has_no_loops;
                (is_table && !(corner.is_empty() && is_labelled)).then_some(())?;
                Self { size: height, has_header: false, has_row_labels: false }
            }
            height
                if height == width + 1 && !first.iter().any(is_numeric) && !corner.is_empty() =>
            {
                Self { size, has_header: true, has_row_labels: false }
            }
            _ => return None,
        };
        let cells = |row: &&Row| row.iter().skip(margins.has_row_labels.into()).any(is_name);
        // Labels along both sides of numbers are the other readers' work.
        let is_numbered = size > 2 && counts_up(later.iter().map(|row| row.get(0)));
        let is_numbers = (corner.is_empty() || (is_labelled && size > 1) || is_numbered)
            && later.iter().all(|row| !row.iter().skip(1).any(is_name));
        (body[margins.has_header.into()..].iter().any(cells) && !is_numbers).then_some(margins)
    }

    fn read(
        &self,
        rows: &mut Rows<'_>,
        options: &ReadOptions,
        warnings: &mut Warnings,
    ) -> Outcome<Entries> {
        let header = self.has_header.then(|| rows.sample.pop_front()).flatten();
        if let Some(header) = header.as_ref().filter(|header| header.width() > self.size) {
            rows.extras.corner = header.get(0).into();
        }
        let across: Option<Vec<String>> = header.map(|row| {
            row.iter().skip(row.width().saturating_sub(self.size)).map(String::from).collect()
        });
        let (left, mut entries) = (usize::from(self.has_row_labels), Entries::new(self.size));
        for (i, row) in rows.sample.iter().enumerate() {
            if row.width() > left + self.size {
                let message =
                    format!("expected {} fields, but found {}", left + self.size, row.width());
                return Err(Fault::at(row.line, message));
            }
            for (j, cell) in (0..self.size).map(|j| (j, row.get(left + j))) {
                let is_diagonal = match across.as_ref().filter(|_| self.has_row_labels) {
                    Some(across) => across[j] == row.get(0),
                    None => i == j,
                };
                let is_unread = match options.meaning {
                    Meaning::Matrix => false,
                    meaning => is_blank(cell) || (is_diagonal && meaning == Meaning::Rates),
                };
                if is_unread {
                    continue;
                }
                let (x, name) =
                    entry(Some(cell), None, &mut rows.cells).map_err(|fault| fault.on(row.line))?;
                if x.to_f64() != 0.0 {
                    entries.push(i, j, x)?;
                    rows.extras.names.push(name);
                }
            }
        }
        let down =
            self.has_row_labels.then(|| rows.sample.iter().map(|row| row.get(0).into()).collect());
        let lines: Vec<u64> = rows.sample.iter().map(|row| row.line).collect();
        let [down, across] = [&down, &across]
            .map(|labels| labels.as_deref().map_or(Axis::Unlabelled(self.size), Axis::Labelled));
        aligned(entries, down, across, &lines, options, warnings)
    }
}
