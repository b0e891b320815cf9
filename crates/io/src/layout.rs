//! Telling a title from data, and a list from a table.

use arbdet_core::Entries;

use crate::cells::{integer, is_finite, is_numeric};
use crate::error::{Fault, Outcome, quoted};
use crate::fields::Row;
use crate::header::{Columns, columns};
use crate::labels::counts_up;
use crate::lines::Lines;
use crate::rows::Rows;
use crate::{Format, Meaning, ReadOptions, list, table};

pub(crate) fn read(
    lines: Lines<'_>,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Outcome<Entries> {
    let mut rows = Rows::new(lines, options)?;
    if rows.sample.is_empty() {
        return Err(Fault::new("the file is empty: it has no numbers"));
    }
    let is_factor = |row: &&Row| {
        row.iter()
            .collect::<String>()
            .strip_suffix('*')
            .is_some_and(|factor| is_finite(factor.trim()))
    };
    if let Some(row) = rows.sample.iter().take(4).find(is_factor) {
        return Err(Fault::at(
            row.line,
            "a common factor stands before rounded entries; print them with format long g",
        ));
    }
    let width = usual_width(&rows);
    let header = skip_preamble(&mut rows, width, options, warnings)?;
    // A last column that is empty throughout still counts if the header names it.
    let named_width = header.as_ref().map_or(0, Row::width);
    let is_table_header = header.as_ref().is_some_and(|header| columns(header, width).is_none());
    let width = if is_table_header && named_width > width && rows.sample[0].has(named_width - 1) {
        named_width
    } else {
        width
    };
    let entries = match list_columns(&rows, header.as_ref(), width, options, warnings)? {
        Some(columns) => list::read(&mut rows, header.as_ref(), columns, width, options, warnings)?,
        None => table::read(&mut rows, header, width, options, warnings)?,
    };
    rows.finish((0..entries.size()).any(|v| !entries.label(v).is_ascii()), warnings);
    Ok(entries)
}

/// The commonest width of the rows that have numbers; of equals, the widest that is mostly numbers.
fn usual_width(rows: &Rows<'_>) -> usize {
    let numbers = |row: &Row| row.iter().take(64).filter(|field| is_numeric(field)).count();
    let all: Vec<(usize, usize)> =
        rows.sample.iter().map(|row| (numbers(row), row.width())).collect();
    let any = all.iter().filter(|&&(numbers, _)| numbers > 0).count() * 2 >= all.len();
    let votes = |width| {
        all.iter().filter(|&&(numbers, other)| other == width && (numbers > 0 || !any)).count()
    };
    all.iter()
        .max_by_key(|&&(numbers, width)| (votes(width), numbers, width))
        .map_or(0, |&(_, width)| width)
}

/// Drops the rows before the data, and returns the last of them if it could be a header.
fn skip_preamble(
    rows: &mut Rows<'_>,
    width: usize,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Outcome<Option<Row>> {
    let sample = &*rows.sample.make_contiguous();
    let numbers = |row: &Row| row.iter().filter(|field| is_numeric(field)).count();
    let mostly_numeric = |column: &usize| {
        2 * sample.iter().filter(|row| is_numeric(row.get(*column))).count() >= sample.len()
    };
    let value_column = (0..width).rev().take(32).find(mostly_numeric);
    let bare_arcs = width == 2 && options.meaning == Meaning::Arcs;
    let is_label = |label: &str, after: usize| {
        !label.is_empty()
            && sample[after + 1..].iter().any(|row| row.get(0) == label || row.get(1) == label)
    };
    let is_data = |index: usize| {
        let row = &sample[index];
        // A line that gives the size of the table that follows.
        let size =
            row.width() < width && row.iter().all(|field| integer(field) == Some(width as i64));
        // A title such as "Run number 3" can have the shape of a row.
        let set_apart = sample.get(index + 1).is_some_and(|next| next.line > row.line + 1);
        let all_numbers = sample[index + 1..].iter().all(|row| numbers(row) == row.width());
        let wordy =
            !is_finite(row.get(0)) && !is_label(row.get(0), index) && !is_label(row.get(1), index);
        let title = wordy
            && 2 * numbers(row) <= width
            && index + 1 < sample.len()
            && (set_apart || (all_numbers && !is_finite(row.get(1))));
        let fits = row.width() == width
            && value_column
                .map_or(bare_arcs || numbers(row) > 0, |column| is_numeric(row.get(column)));
        !size
            && ((fits && !title)
                || (is_finite(row.get(0))
                    && 2 * numbers(row) + usize::from(row.width() == width) > row.width()))
    };
    let is_header = |index: &usize| {
        numbers(&sample[*index]) == 0 && matches!(columns(&sample[*index], width), Some(Ok(_)))
    };
    let first_data = (0..sample.len()).find(|&index| is_data(index));
    let named = (0..sample.len().min(first_data.map_or(8, |first| first + 3))).find(is_header);
    let first = match (named, first_data) {
        (Some(header), data)
            if data.is_none_or(|data| data <= header)
                && (0..header).all(|index| !is_label(sample[index].get(0), header)) =>
        {
            header + 1
        }
        // Between a header and its data only a row of words, such as units, is passed over.
        (Some(header), Some(data)) if header < data => {
            (header + 1..data).find(|&index| numbers(&sample[index]) > 0).unwrap_or(data)
        }
        (_, Some(data)) => data,
        _ => {
            let row =
                sample.iter().rfind(|row| numbers(row) > 0).unwrap_or(&sample[sample.len() - 1]);
            let word = row.iter().find(|field| !is_numeric(field)).unwrap_or("");
            return Err(crate::cells::not_a_number(word, arbdet_core::ParseNumberError::Malformed)
                .on(row.line));
        }
    };
    if first == sample.len() {
        return Err(Fault::at(sample[first - 1].line, "the file has a header and no data"));
    }
    for (index, row) in sample[..first].iter().enumerate() {
        if width <= 3
            && row.width() > 1
            && is_label(row.get(0), index)
            && sample.len() - first > width
        {
            return Err(Fault::at(
                row.line,
                format!(
                    "expected two labels and a number, but the value is {}",
                    quoted(row.get(2))
                ),
            ));
        }
        if row.width() == width && value_column.is_some_and(|column| is_numeric(row.get(column))) {
            warnings.push(format!(
                "line {} was skipped as a title; start it with # to say so",
                row.line
            ));
        }
    }
    let touches = sample[first.saturating_sub(1)].line + 1 == sample[first].line;
    let header =
        rows.sample.drain(..first).take(named.map_or(first, |header| header + 1)).next_back();
    // One word above a table is a title, though a column name above one column is none.
    Ok(header.filter(|row| {
        row.width() + 1 >= width
            && (row.width() > 1 || width == 1)
            && (touches || row.width() >= width)
    }))
}

/// The columns, if the rows are a list and not a table.
fn list_columns(
    rows: &Rows<'_>,
    header: Option<&Row>,
    width: usize,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Outcome<Option<Columns>> {
    let (sample, named) = (&rows.sample, options.meaning != Meaning::Matrix);
    let column = |index: usize| sample.iter().map(move |row| row.get(index));
    let count = if rows.is_whole { sample.len() } else { usize::MAX };
    let labels_rows = |header: &Row| {
        let names = || header.iter().skip((header.width() + 1).saturating_sub(width));
        count == width - 1 && column(0).all(|label| names().any(|name| name == label))
    };
    let forced = options.format == Some(Format::List);
    if options.format == Some(Format::Table) || (!forced && header.is_some_and(labels_rows)) {
        return Ok(None);
    }
    let indices =
        |index: usize| column(index).all(|field| integer(field).is_some_and(|index| index >= 0));
    let words = |index: usize| {
        column(index).any(|field| !is_numeric(field) && !matches!(field, "" | "-" | "NA"))
    };
    let fits = |columns: &Columns| {
        [columns.from, columns.to].into_iter().all(|index| indices(index) || words(index))
    };
    let square = count == width || count == width - 1;
    let comment = rows.comment.as_ref().filter(|comment| comment.width() == width);
    match header.or(comment).and_then(|header| Some((header, columns(header, width)?))) {
        Some((_, Ok(columns))) if forced || !square || fits(&columns) => return Ok(Some(columns)),
        Some((row, Err(()))) if header.is_some() && (forced || !square) => {
            return Err(Fault::at(
                row.line,
                "expected the header to call one column weight, rate or value",
            ));
        }
        _ => {}
    }
    let numbered_rows =
        width == 4 && counts_up(column(0).skip(usize::from(sample[0].get(0).is_empty())));
    let has_header = header.is_some() || sample[0].get(0).is_empty();
    Ok(match width {
        4 if numbered_rows && has_header && (forced || count > 4 || words(1)) => {
            Some(Columns::usual(1))
        }
        2 if options.meaning == Meaning::Arcs
            && (forced || count != 2 || words(1))
            && fits(&Columns::usual(0)) =>
        {
            Some(Columns { value: None, ..Columns::usual(0) })
        }
        3 if forced => Some(Columns::usual(0)),
        3 => (three_columns_are_a_list(
            rows,
            header,
            count,
            named,
            fits(&Columns::usual(0)),
            warnings,
        ))
        .then_some(Columns::usual(0)),
        _ if forced => {
            return Err(Fault::at(
                sample[0].line,
                format!("expected 3 fields for a list, but found {width}"),
            ));
        }
        _ => None,
    })
}

fn three_columns_are_a_list(
    rows: &Rows<'_>,
    header: Option<&Row>,
    count: usize,
    named: bool,
    fits: bool,
    warnings: &mut Vec<String>,
) -> bool {
    let sample = &rows.sample;
    let all =
        |index: usize, test: &dyn Fn(&str) -> bool| sample.iter().all(|row| test(row.get(index)));
    let first = &sample[0];
    let numeric_header = first.get(0).is_empty()
        || (count == 3
            && (1..3).all(|k| first.get(k) == sample[k].get(0))
            && !is_finite(first.get(0)));
    let labelled = count == 2 && all(0, &|field| !is_finite(field)) && all(1, &is_numeric);
    if numeric_header
        || (labelled && !named)
        || (count == 2
            && header.is_some_and(|header| header.get(0).is_empty() || header.width() == 2))
    {
        return false;
    }
    let small =
        |index| all(index, &|field| integer(field).is_some_and(|index| (0..=3).contains(&index)));
    let under_numbered_columns = count == 4 && first.iter().eq(["0", "1", "2"]);
    if count != 3 && !under_numbered_columns {
        return true;
    }
    if !fits || !(0..2).all(|index| all(index, &is_numeric)) {
        return fits && (named || all(1, &|field| !is_finite(field)));
    }
    let value = |i: usize, j: usize| sample[i].get(j).parse::<f64>().unwrap_or(f64::NAN);
    let is_list = match named {
        _ if under_numbered_columns => named || (small(0) && small(1)),
        // A list seldom has loops, and a table of arcs or rates seldom has a diagonal.
        true => (0..3).all(|i| value(i, 0) != value(i, 1)) && (0..3).any(|i| value(i, i) > 0.0),
        false => false,
    };
    if named || (small(0) && small(1)) {
        let (taken, other) =
            if is_list { ("a list of i j x", "table") } else { ("a dense table", "list") };
        if !(named && under_numbered_columns) {
            warnings.push(format!(
                "the three columns were read as {taken}; if that is wrong, give --format {other}"
            ));
        }
    }
    is_list
}
