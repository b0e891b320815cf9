//! Lists with one `i j x` on each line.

use arbdet_core::engine::arcs::MAX_SIZE;
use arbdet_core::{Entries, Number};
use rustc_hash::FxHashMap;

use super::Extras;
use super::cells::{Cells, entry, is_finite};
use super::fields::Row;
use super::header::names_a_list;
use super::other_columns::OtherColumns;
use super::rows::Rows;
use crate::error::{Fault, Outcome, quoted};
use crate::limits::{check_size, check_size_with_labels, label_bytes};
use crate::options::{Format, ReadOptions};
use crate::warnings::Warnings;
use arbdet_rules::engine::{first_index, integer, is_blank};
use arbdet_rules::{Extra, ListColumns, Meaning, Remark, Totals, Vertices};

/// Labels, numbered as they first appear.
#[derive(Default)]
pub(super) struct LabelTable(FxHashMap<String, usize>);

impl LabelTable {
    #[inline]
    pub(super) fn place(&mut self, label: &str) -> Outcome<usize> {
        match self.0.get(label) {
            Some(&place) => Ok(place),
            None if label.is_empty() => Err(Fault::new("expected a label, but a cell is empty")),
            None => {
                let place = self.0.len();
                self.0.insert(label.into(), place);
                Ok(place)
            }
        }
    }

    /// Moves entries whose indices are these places to their vertices, and labels them.
    pub(super) fn name(self, entries: Entries, warnings: &mut Warnings) -> Outcome<Entries> {
        let mut labels = vec![String::new(); self.0.len()];
        self.0.into_iter().for_each(|(label, place)| labels[place] = label);
        let vertices = Vertices::new(&labels);
        warnings.remark(vertices.remarks.iter().cloned());
        Ok(vertices.apply(entries)?)
    }
}

/// The range of a matrix's indices so far.
struct Extent {
    lowest: i64,
    highest: i64,
    line_of_highest: u64,
}

/// Turns the first two fields into indices.
enum Ends {
    Numbered(Extent),
    Named(LabelTable),
}

impl Ends {
    #[inline]
    fn index(
        &mut self,
        field: &str,
        line: u64,
        bytes: &mut u64,
        options: &ReadOptions,
    ) -> Outcome<usize> {
        let hint = if options.format.is_some() { "" } else { "; a dense table must be square" };
        match self {
            Self::Numbered(extent) => {
                let index = integer(field).filter(|&index| index >= 0).ok_or_else(|| {
                    let hint = if is_finite(field) {
                        hint
                    } else {
                        "; labels need --as arcs or --as rates"
                    };
                    Fault::new(format!(
                        "expected a row or column number, but found {}{hint}",
                        quoted(field)
                    ))
                })?;
                extent.lowest = extent.lowest.min(index);
                if index > extent.highest {
                    (extent.highest, extent.line_of_highest) = (index, line);
                }
                Ok((index as usize).min(MAX_SIZE - 1))
            }
            Self::Named(labels) => {
                let known = labels.0.len();
                let place = labels.place(field)?;
                *bytes += if place == known { label_bytes(field) } else { 0 };
                let is_fraction =
                    || field.contains('.') && is_finite(field) && integer(field).is_none();
                if place == known && options.format != Some(Format::List) && is_fraction() {
                    let found = quoted(field);
                    return Err(Fault::new(format!(
                        "expected a label, but found {found}{hint}, and --format list takes any label"
                    )));
                }
                Ok(place)
            }
        }
    }
}

/// A list as it is being read.
struct List<'a> {
    columns: &'a ListColumns,
    /// A row must have from the first of these many fields to the second.
    widths: (usize, usize),
    ends: Ends,
    entries: Entries,
    extras: Extras,
    others: OtherColumns,
    /// Whether the first column numbers or labels the lines, under no name.
    has_row_labels: bool,
    /// The bytes of the labels and the names so far, and as they were when they were last checked.
    text_bytes: u64,
    checked_bytes: u64,
    options: &'a ReadOptions,
}

impl List<'_> {
    #[inline]
    fn add(&mut self, row: &Row, cells: &mut Cells) -> Outcome<()> {
        let (least, most) = self.widths;
        if row.width() > most || !row.has(least - 1) {
            return Err(Fault::new(format!("expected {most} fields, but found {}", row.width())));
        }
        let (from, to) = (row.get(self.columns.from), row.get(self.columns.to));
        let i = self.ends.index(from, row.line, &mut self.text_bytes, self.options)?;
        let j = self.ends.index(to, row.line, &mut self.text_bytes, self.options)?;
        self.add_entry(row, (i, j), self.columns.value, (from, to), cells)?;
        match self.columns.reverse {
            // A formula would give even a zero a symbol.
            Some(at) if is_blank(row.get(at)) && self.options.takes_names() => Ok(()),
            Some(at) => self.add_entry(row, (j, i), Some(at), (to, from), cells),
            None => Ok(()),
        }
    }

    /// Adds the entry (i, j), whose number is in the field `value`.
    #[inline]
    fn add_entry(
        &mut self,
        row: &Row,
        (i, j): (usize, usize),
        value: Option<usize>,
        (from, to): (&str, &str),
        cells: &mut Cells,
    ) -> Outcome<()> {
        let is_one_way = |cell: &str| value == self.columns.reverse && is_blank(cell);
        let none = if self.options.numbers() == Meaning::Scores { "-inf" } else { "0" };
        let value =
            value.map(|at| row.get(at)).map(|cell| if is_one_way(cell) { none } else { cell });
        let extra = self.columns.extra.map(|at| row.get(at));
        let x = if self.options.takes_names() {
            let (x, name) = entry(value, extra, cells)?;
            self.text_bytes += label_bytes(extra.or(value).unwrap_or(""));
            self.extras.names.push(name);
            x
        } else {
            value.map_or(Ok(Number::from(1)), |value| cells.number(value))?
        };
        if let (Some(time), Some(Extra::Times)) = (extra, self.options.extra) {
            self.extras.times.push(cells.number(time)?.to_f64());
        }
        if i != j {
            self.options.check_rate(&x, || (from.into(), to.into()))?;
        }
        if self.entries.len() % 16_384 == 16_383 || self.text_bytes > self.checked_bytes + (1 << 20)
        {
            self.checked_bytes = self.text_bytes;
            check_size_with_labels(0, self.entries.len() as u64, self.text_bytes, self.options)?;
        }
        // A score of −∞ is no arc, but its ends are still vertices.
        if x.to_f64() == f64::NEG_INFINITY {
            return Ok(());
        }
        self.text_bytes += self.others.add(|field| row.get(field));
        Ok(self.entries.push(i, j, x)?)
    }

    /// The remark for a row that is no entry, but the total of those above it.
    #[inline]
    fn total(&self, row: &Row, cells: &mut Cells) -> Outcome<Option<Remark>> {
        // Where spaces separate the fields, the empty ones are missing.
        let is_short = row.width() == 2 && self.widths.0 > 2;
        let ends = match is_short {
            true => [row.get(0), ""],
            false => [self.columns.from, self.columns.to].map(|end| row.get(end)),
        };
        let label = if self.has_row_labels { row.get(0) } else { "" };
        let may_be = ends.contains(&"") || label.starts_with(char::is_alphabetic);
        if !(may_be && Totals::is_line(label, ends)) {
            return Ok(None);
        }
        let Some(field) = self.columns.value.map(|value| if is_short { 1 } else { value }) else {
            return Ok(Some(Remark::TotalsLineDropped));
        };
        let forward = self.entries.iter().step_by(1 + usize::from(self.columns.reverse.is_some()));
        let total = cells.number(row.get(field))?.to_f64();
        Ok(Some(Totals::check_line(total, forward.map(|(.., x)| x))?))
    }

    /// What a [doubtful](may_be_no_entry) first line is, now that the rest is known, if no entry.
    fn role_of(&self, first: &Row) -> Option<&'static str> {
        let Ends::Numbered(extent) = &self.ends else { return None };
        match three_integers(first).filter(|_| self.options.format.is_none())? {
            [0, 1, 2] if extent.lowest > 0 => Some("the numbers of the columns"),
            [n, m, count]
                if n == m && n >= extent.highest && count == self.entries.len() as i64 =>
            {
                Some("the size of the matrix")
            }
            _ => None,
        }
    }

    fn finish(self, has_header: bool, warnings: &mut Warnings) -> Outcome<Entries> {
        let Self { entries, options, .. } = self;
        let extent = match self.ends {
            Ends::Named(labels) => return labels.name(entries, warnings),
            Ends::Numbered(extent) => extent,
        };
        let base = first_index(extent.lowest);
        let size = extent.highest as u64 + 1 - base as u64;
        check_size(size, entries.len() as u64, options)
            .map_err(|fault| fault.on(extent.line_of_highest))?;
        if base == 0 {
            let may_be_arcs = entries.iter().all(|(i, j, _)| j > 0 && i != j);
            let hint = if may_be_arcs { "; if 0 is the root, give --as arcs" } else { "" };
            warnings.push(format!("the indices count from 0, and are reported from 1{hint}"));
        }
        if !has_header && options.format.is_none() && size > entries.len() as u64 {
            warnings.push(
                "the three columns were read as a list of i j x, with empty rows; see --format"
                    .into(),
            );
        }
        Ok(entries.renumbered(size as usize, |i, j| (i - base, j - base))?)
    }
}

fn three_integers(row: &Row) -> Option<[i64; 3]> {
    Some([integer(row.get(0))?, integer(row.get(1))?, integer(row.get(2))?])
}

/// Whether a matrix's first line could give its size, or number its columns. Only the whole list
/// shows which it is.
fn may_be_no_entry(row: &Row) -> bool {
    three_integers(row)
        .is_some_and(|[i, j, x]| (i == j && i > 1 && x > 0) || [i, j, x] == [0, 1, 2])
}

pub(super) fn read(
    rows: &mut Rows<'_>,
    header: Option<&Row>,
    columns: &ListColumns,
    width: usize,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<Entries> {
    if columns.value.or(columns.extra).is_none() && !options.takes_bare_arcs() {
        let line = header.unwrap_or(&rows.sample[0]).line;
        let hint = if width > 2 { "; --weight NAME names it" } else { "" };
        return Err(Fault::at(line, format!("expected a third column, with the values{hint}")));
    }
    warnings.remark(columns.remarks.iter().filter(|_| !options.unweighted).cloned());
    let has_an_index =
        |row: &Row| is_finite(row.get(columns.from)) || is_finite(row.get(columns.to));
    let is_numbered = options.meaning == Meaning::Matrix && rows.sample.iter().any(has_an_index);
    let ends = match is_numbered {
        true => Ends::Numbered(Extent { lowest: i64::MAX, highest: 0, line_of_highest: 0 }),
        false => Ends::Named(LabelTable::default()),
    };
    let least = columns.from.max(columns.to).max(columns.value.or(columns.extra).unwrap_or(0)) + 1;
    let widths = (least, width.max(header.map_or(0, Row::width)).max(least));
    let names = header
        .or(rows.comment.as_ref().filter(|own| own.width() == width && names_a_list(own, width)));
    // R leaves out the name of its row labels.
    let unnamed = usize::from(
        names.is_some_and(|own| own.width() < width) && columns.from.min(columns.to) > 0,
    );
    let name = |k: usize| names.zip(k.checked_sub(unnamed)).map_or("", |(names, k)| names.get(k));
    let others = columns.others(widths.1);
    let mut list = List {
        has_row_labels: others.contains(&0) && name(0).is_empty(),
        others: OtherColumns::new(others.into_iter().map(|k| (k, name(k)))),
        columns,
        widths,
        ends,
        entries: Entries::new(MAX_SIZE),
        extras: std::mem::take(&mut rows.extras),
        text_bytes: 0,
        checked_bytes: 0,
        options,
    };
    // pandas heads its row numbers with nothing, and unnamed columns with their numbers.
    if *columns == ListColumns::usual(1) && rows.sample[0].get(0).is_empty() {
        rows.sample.pop_front();
    }
    let is_doubtful = is_numbered
        && header.is_none()
        && rows.sample.len() > 1
        && may_be_no_entry(&rows.sample[0]);
    let held = is_doubtful.then(|| rows.sample.pop_front()).flatten();
    let (mut row, mut has_total) = (Row::default(), false);
    while rows.next_into(&mut row)? {
        // Files that were joined end to end repeat their header.
        if header.is_some_and(|header| header.get(0) == row.get(0) && header.iter().eq(row.iter()))
        {
            continue;
        }
        match list.total(&row, &mut rows.cells).map_err(|fault| fault.on(row.line))? {
            Some(remark) if !has_total => {
                warnings.remark([remark]);
                has_total = true;
            }
            _ => list.add(&row, &mut rows.cells).map_err(|fault| fault.on(row.line))?,
        }
    }
    if let Some(first) = held {
        match list.role_of(&first) {
            Some(role) => warnings.push(format!(
                "line {} was read as {role}; --format list makes it an entry",
                first.line
            )),
            None => list.add(&first, &mut rows.cells).map_err(|fault| fault.on(first.line))?,
        }
    }
    std::mem::take(&mut list.others).check(
        &list.entries,
        &list.extras.times,
        options.meaning,
        warnings,
    )?;
    rows.extras = Extras { is_list: true, ..std::mem::take(&mut list.extras) };
    list.finish(header.is_some(), warnings)
}
