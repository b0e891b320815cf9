//! Tables with labels along both sides, as a pivot or a spreadsheet makes them.
//!
//! The labels say where each cell belongs, so such a table need not be square. It may have empty
//! cells, totals and a column of notes.

use arbdet_core::engine::arcs::MAX_SIZE;
use arbdet_core::{Entries, Error};
use rustc_hash::FxHashSet;

use super::cells::{is_finite, is_numeric};
use super::fields::Row;
use super::header::names_a_list;
use super::rows::Rows;
use crate::error::{Fault, Outcome};
use crate::limits::{check_size_with_labels, label_bytes};
use crate::options::ReadOptions;
use crate::warnings::Warnings;
use arbdet_rules::engine::is_blank;
use arbdet_rules::engine::names_sources;
use arbdet_rules::engine::reads_as_total;
use arbdet_rules::engine::{counts_up, identity};
use arbdet_rules::{Alignment, Axis, Meaning, Remark, Totals, Vertices, is_stored_by_columns};

/// The header of a labelled table.
pub(super) struct Heading {
    /// How many rows of the sample it and any title take.
    rows: usize,
    /// Each column of numbers: its field, and its label.
    columns: Vec<(usize, String)>,
    /// The labels of the columns of words.
    notes: Vec<String>,
    width: usize,
    corner: String,
}

impl Heading {
    /// The header, if the sample is surely such a table.
    pub(super) fn detect(rows: &mut Rows<'_>, options: &ReadOptions) -> Option<Self> {
        let is_whole = rows.is_whole;
        let sample = &*rows.sample.make_contiguous();
        (0..sample.len().saturating_sub(1).min(4)).find_map(|at| {
            let is_title =
                |row: &Row| 2 * row.width() <= sample[at].width() || !row.iter().any(is_finite);
            let heading = Self::over(&sample[at], &sample[at + 1..], is_whole, options.meaning)?;
            sample[..at].iter().all(is_title).then_some(Self { rows: at + 1, ..heading })
        })
    }

    fn over(header: &Row, body: &[Row], is_whole: bool, meaning: Meaning) -> Option<Self> {
        let has_corner = body.iter().all(|row| row.width() <= header.width());
        let width = header.width() + usize::from(!has_corner);
        let corner = if has_corner { header.get(0) } else { "" };
        let labels: FxHashSet<_> = body.iter().map(|row| identity(row.get(0))).collect();
        if width < 2
            || is_finite(corner)
            || labels.len() < body.len()
            || body.iter().any(|row| row.width() > width)
        {
            return None;
        }
        let (mut columns, mut notes) = (Vec::new(), Vec::new());
        for (field, name) in (1..).zip(header.iter().skip(usize::from(has_corner))) {
            let cells = || body.iter().map(|row| row.get(field));
            let words = cells().filter(|cell| !is_blank(cell) && !is_numeric(cell)).count();
            let has_words = words > 0;
            let is_called_notes = ["note", "comment", "remark"]
                .iter()
                .any(|word| name.to_lowercase().starts_with(word));
            let is_notes = is_called_notes || (has_words && !cells().any(is_finite));
            match labels.contains(&identity(name)) {
                false if is_notes => notes.push(name.to_owned()),
                // A single word among empty cells is a bad cell, which is then refused by its line.
                _ if words >= body.len().min(2) && !cells().any(is_finite) => return None,
                _ => columns.push((field, name.to_owned())),
            }
        }
        let names = || columns.iter().map(|(_, name)| name.as_str());
        let shares_a_label = names().any(|name| labels.contains(&identity(name)));
        let is_marked = has_corner && (corner.is_empty() || corner.contains(['\\', '/']));
        let names_an_end = names_sources(corner) || is_stored_by_columns(corner).is_some();
        let rows_are_numbered = counts_up(body.iter().map(|row| row.get(0)));
        let rows_are_words = !body.iter().any(|row| is_finite(row.get(0)));
        // Three fields may be a list's, and so may three after a column of row numbers.
        let may_be_a_list = match width {
            2 | 3 => !is_marked && (!has_corner || (!names_an_end && names().any(is_finite))),
            4 => rows_are_numbered && (body.len() > 4 || !notes.is_empty()),
            _ => false,
        };
        let is_pivot = meaning != Meaning::Matrix
            && (is_marked || (names_an_end && width > 3 && rows_are_words))
            && notes.is_empty()
            && !names_a_list(header, width);
        // A long table may show none of its columns' labels in its first rows.
        let is_labelled = (shares_a_label && (notes.is_empty() || !names_a_list(header, width)))
            || is_pivot
            || (is_marked && !is_whole && width > 4 && rows_are_words);
        (is_labelled && !may_be_a_list).then(|| Self {
            rows: 1,
            columns,
            notes,
            width,
            corner: corner.into(),
        })
    }
}

/// The cells of a table, at the places of their rows and columns.
struct Body {
    entries: Entries,
    labels: Vec<String>,
    lines: Vec<u64>,
}

fn body(rows: &mut Rows<'_>, heading: &Heading, options: &ReadOptions) -> Outcome<Body> {
    let mut body = Body { entries: Entries::new(MAX_SIZE), labels: Vec::new(), lines: Vec::new() };
    let last_field = heading.columns.last().map_or(0, |&(field, _)| field);
    let (mut row, mut labels) = (Row::default(), 0);
    while rows.next_into(&mut row)? {
        if row.width() > heading.width || !row.has(last_field) {
            let message = format!("expected {} fields, but found {}", heading.width, row.width());
            return Err(Fault::at(row.line, message));
        }
        for (column, (field, name)) in heading.columns.iter().enumerate() {
            let cell = row.get(*field);
            let is_corner = || reads_as_total(name) && reads_as_total(row.get(0));
            if is_blank(cell) && (options.meaning != Meaning::Matrix || is_corner()) {
                continue;
            }
            let x = rows.cells.number(cell).map_err(|fault| fault.on(row.line))?;
            if !options.numbers().is_absent(x.to_f64()) {
                body.entries.push(body.labels.len(), column, x)?;
            }
        }
        labels += label_bytes(row.get(0));
        check_size_with_labels(
            body.labels.len() as u64,
            body.entries.len() as u64,
            labels,
            options,
        )
        .map_err(|fault| fault.on(row.line))?;
        body.labels.push(row.get(0).into());
        body.lines.push(row.line);
    }
    Ok(body)
}

pub(super) fn read(
    rows: &mut Rows<'_>,
    heading: Heading,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<Entries> {
    rows.sample.drain(..heading.rows);
    rows.extras.corner.clone_from(&heading.corner);
    let Body { mut entries, labels: mut down, lines } = body(rows, &heading, options)?;
    let mut across: Vec<String> = heading.columns.into_iter().map(|(_, name)| name).collect();
    warnings.remark(heading.notes.into_iter().map(Remark::NotesDropped));
    let last_line = lines.last().copied().unwrap_or(0);
    let totals = Totals::find(&down, &across, || entries.iter())
        .map_err(|error| Fault::from(error).on(last_line))?;
    down.truncate(down.len() - usize::from(totals.in_last_row));
    across.truncate(across.len() - usize::from(totals.in_last_column));
    entries.retain(|i, j| i < down.len() && j < across.len());
    warnings.remark(totals.remarks);
    aligned(entries, Axis::Labelled(&down), Axis::Labelled(&across), &lines, options, warnings)
}

/// Moves the cells of a table to their vertices. `lines` has the line of each row.
pub(super) fn aligned(
    cells: Entries,
    down: Axis<'_>,
    across: Axis<'_>,
    lines: &[u64],
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<Entries> {
    options.refuse_weight("a table")?;
    let Alignment { size, columns, labels, remarks, .. } =
        match Alignment::new(down, across, options.meaning) {
            Err(Error::NotSquare { rows, columns }) => {
                let message = format!(
                    "expected a square table, but this one has {rows} rows and {columns} columns"
                );
                return Err(Fault::at(lines.last().copied().unwrap_or(0), message));
            }
            aligned => aligned?,
        };
    warnings.remark(remarks.into_iter().filter(|remark| !matches!(remark, Remark::LookAlikes(_))));
    let entries = cells.renumbered(size, |i, j| (i, columns[j]))?;
    if let Some((i, j, x)) = entries.iter().find(|&(i, j, x)| i != j && x < 0.0) {
        let label =
            |v: usize| labels.as_ref().map_or((v + 1).to_string(), |labels| labels[v].clone());
        options
            .check_rate(&x.into(), || (label(i), label(j)))
            .map_err(|fault| fault.on(lines[i]))?;
    }
    let Some(labels) = labels else { return Ok(entries) };
    // A file's vertices are listed as they first appear, so those of its header come first.
    let order: Vec<usize> = columns.iter().copied().chain(0..size).collect();
    let vertices = Vertices::new(&Vec::from_iter(order.iter().map(|&v| &labels[v])));
    let entries = entries.renumbered(order.len(), |i, j| (columns.len() + i, columns.len() + j))?;
    warnings.remark(vertices.remarks.iter().cloned());
    Ok(vertices.apply(entries)?)
}
