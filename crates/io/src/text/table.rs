//! Square tables, with or without a header row and a label column.
//!
//! Labels can be numbers, so what the first row and the first column are shows only in the shape
//! of the whole table. They are held as text until then.

use arbdet_core::Entries;

use super::cells::{is_finite, is_numeric};
use super::fields::Row;
use super::labelled::aligned;
use super::rows::Rows;
use crate::error::{Fault, Outcome};
use crate::limits::{check_size_with_labels, label_bytes};
use crate::options::ReadOptions;
use crate::warnings::Warnings;
use arbdet_rules::engine::is_blank;
use arbdet_rules::engine::reads_as_total;
use arbdet_rules::engine::{counts_up, integer};
use arbdet_rules::{Axis, Meaning, Remark};

struct Table {
    /// The cells outside the first row and column, at their places in the file.
    entries: Entries,
    first_row: Row,
    /// Each row's first cell and line.
    first_column: Vec<(String, u64)>,
    /// The cells near the diagonal that hold no number, with their faults.
    blanks: Vec<(usize, usize, Fault)>,
}

impl Table {
    fn read(rows: &mut Rows<'_>, width: usize, options: &ReadOptions) -> Outcome<Self> {
        let mut table = Self {
            entries: Entries::new(width + 1),
            first_row: Row::default(),
            first_column: Vec::new(),
            blanks: Vec::new(),
        };
        let (mut row, mut labels) = (Row::default(), 0);
        while rows.next_into(&mut row)? {
            let height = table.first_column.len();
            if row.width() > width || !row.has(width - 1) {
                return Err(Fault::at(
                    row.line,
                    format!("expected {width} fields, but found {}", row.width()),
                ));
            }
            if height > width {
                let message = format!(
                    "expected a square table, but this one has {width} columns and more rows"
                );
                return Err(Fault::at(row.line, message));
            }
            table.first_column.push((row.get(0).into(), row.line));
            if height == 0 {
                table.first_row = row.clone();
            } else {
                (1..width).try_for_each(|c| {
                    table.add((height, c), row.get(c), row.line, rows, options)
                })?;
            }
            labels += label_bytes(row.get(0));
            check_size_with_labels(0, table.entries.len() as u64, labels, options)
                .map_err(|fault| fault.on(row.line))?;
        }
        Ok(table)
    }

    fn add(
        &mut self,
        (r, c): (usize, usize),
        text: &str,
        line: u64,
        rows: &mut Rows<'_>,
        options: &ReadOptions,
    ) -> Outcome<()> {
        match rows.cells.number(text) {
            Ok(x) if options.numbers().is_absent(x.to_f64()) => {}
            Ok(x) => self.entries.push(r, c, x)?,
            Err(_) if text.is_empty() && options.meaning != Meaning::Matrix => {}
            Err(fault) => {
                if !is_blank(text) || options.meaning == Meaning::Matrix || r.abs_diff(c) > 1 {
                    return Err(fault.on(line));
                }
                self.blanks.push((r, c, fault.on(line)));
            }
        }
        Ok(())
    }
}

pub(super) fn read(
    rows: &mut Rows<'_>,
    header: Option<Row>,
    width: usize,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<Entries> {
    let header = header.or_else(|| take_cornerless_header(rows, width));
    let mut table = Table::read(rows, width, options)?;
    let (top, left) = margins(&table, header.as_ref(), width)?;
    let (first_row, first_column) = (table.first_row.clone(), table.first_column.clone());
    for c in (left..width).filter(|_| top == 0) {
        table.add((0, c), first_row.get(c), first_row.line, rows, options)?;
    }
    for (r, (text, line)) in first_column.iter().enumerate().skip(1).filter(|_| left == 0) {
        table.add((r, 0), text, *line, rows, options)?;
    }
    if let Some((.., fault)) = table.blanks.into_iter().find(|&(r, c, _)| r + left != c + top) {
        return Err(fault);
    }
    let n = width - left;
    let header = if top == 1 { Some(first_row) } else { header };
    if let Some(header) = header.as_ref().filter(|header| header.width() == n + 1) {
        rows.extras.corner = header.get(0).into();
    }
    let across: Option<Vec<String>> = header
        .filter(|header| (n..=n + 1).contains(&header.width()))
        .map(|header| header.iter().skip(header.width() - n).map(String::from).collect());
    let (down, lines): (Vec<String>, Vec<u64>) = first_column.into_iter().skip(top).unzip();
    let down = (left == 1).then_some(down);
    let last = across.iter().chain(&down).filter_map(|labels| labels.last());
    warnings.remark(
        last.filter(|label| !label.is_empty() && reads_as_total(label))
            .cloned()
            .map(Remark::MaybeTotals),
    );
    let [down, across] = [&down, &across]
        .map(|labels| labels.as_deref().map_or(Axis::Unlabelled(n), Axis::Labelled));
    let cells = table.entries.renumbered(n, |r, c| (r - top, c - left))?;
    aligned(cells, down, across, &lines, options, warnings)
}

/// Without a corner cell, a header of numbers is one field short, and repeats the first column.
fn take_cornerless_header(rows: &mut Rows<'_>, width: usize) -> Option<Row> {
    let first = &rows.sample[0];
    let is_short = first.width() + 1 == width && !first.has(width - 1);
    let repeats =
        first.iter().zip(rows.sample.iter().skip(1)).all(|(name, row)| name == row.get(0));
    (is_short && repeats && rows.sample.len() > 2).then(|| rows.sample.pop_front()).flatten()
}

/// Whether the first row is a header (1 or 0), and whether the first column holds labels.
fn margins(table: &Table, header: Option<&Row>, width: usize) -> Outcome<(usize, usize)> {
    let (row, height) = (&table.first_row, table.first_column.len());
    let column =
        |from: usize| table.first_column[from.min(height)..].iter().map(|(text, _)| text.as_str());
    let is_name = |text: &str| !is_numeric(text) && !matches!(text, "" | "-" | "NA");
    let named_rows = |from| 2 * column(from).filter(|text| is_name(text)).count() > height - from;
    let repeats = || {
        row.iter()
            .skip(1)
            .zip(column(1))
            .all(|(a, b)| a == b || integer(a).is_some_and(|a| integer(b) == Some(a)))
    };
    let corner = row.get(0);
    let margins = if header.is_some_and(|header| header.width() + 1 >= width) && height + 1 == width
    {
        let has_corner =
            header.is_some_and(|header| header.width() < width || header.get(0).is_empty());
        let repeated = header.is_some_and(|header| header.iter().skip(1).eq(column(0)));
        (has_corner || repeated || named_rows(0) || counts_up(column(0))).then_some((0, 1))
    } else if height == width {
        let labelled = width > 1
            && !is_finite(corner)
            && (repeats()
                || ((corner.is_empty() || counts_up(row.iter().skip(1)))
                    && (named_rows(1) || counts_up(column(1)))));
        let cut_short =
            header.is_some_and(|header| header.width() == width && header.get(0).is_empty());
        (!cut_short).then_some(if labelled { (1, 1) } else { (0, 0) })
    } else if height == width + 1 {
        (header.is_none() && width > 1 && counts_up(row.iter())).then_some((1, 0))
    } else {
        (height + 1 == width && (named_rows(0) || (height > 2 && counts_up(column(0)))))
            .then_some((0, 1))
    };
    margins.ok_or_else(|| {
        let (top, left) =
            (usize::from(corner.is_empty()), usize::from(corner.is_empty() || named_rows(0)));
        let line = table.first_column.last().map_or(0, |&(_, line)| line);
        let (rows, columns) = (height - top, width - left);
        let total = column(height - 1).find(|label| !label.is_empty() && reads_as_total(label));
        let cause =
            total.map_or(String::new(), |label| format!("; remove the row of totals, {label:?}"));
        Fault::at(
            line,
            format!(
                "expected a square table, but this one has {rows} rows and {columns} columns{cause}"
            ),
        )
    })
}
