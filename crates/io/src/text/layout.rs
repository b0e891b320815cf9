//! Telling a list from a table.

use arbdet_core::Entries;

use super::cells::{is_finite, is_numeric};
use super::fields::Row;
use super::labelled::Heading;
use super::lines::Lines;
use super::rows::Rows;
use super::{first_rows, header, labelled, list, named, preamble, table};
use crate::error::{Fault, Outcome};
use crate::options::{Format, ReadOptions};
use crate::warnings::Warnings;
use arbdet_rules::engine::{counts_up, integer};
use arbdet_rules::{Extra, ListColumns, Meaning, Remark};

pub(crate) fn read(
    lines: Lines<'_>,
    options: &ReadOptions,
    extras: &mut super::Extras,
    warnings: &mut Warnings,
) -> Outcome<Entries> {
    let mut rows = Rows::new(lines, options)?;
    if rows.sample.is_empty() {
        return Err(Fault::new("the file is empty: it has no numbers"));
    }
    first_rows::refuse_factor(&rows)?;
    first_rows::check_first_cell(&rows, options.meaning, warnings)?;
    if options.format != Some(Format::List) {
        first_rows::find_last_labels(&mut rows);
    }
    let follows_header = options.follows_header && options.allows_list();
    let suggested = follows_header.then(|| first_rows::suggested_meaning(&rows, options)).flatten();
    rows.extras.says_rates = suggested == Some(Meaning::Rates);
    let as_rates = rows.extras.says_rates.then(|| options.clone().meaning(Meaning::Rates));
    let options = as_rates.as_ref().unwrap_or(options);
    let entries = match named::read(&mut rows, options, warnings)? {
        Some(entries) => entries,
        None => match Heading::detect(&mut rows, options) {
            Some(heading) if options.format != Some(Format::List) => {
                labelled::read(&mut rows, heading, options, warnings)?
            }
            _ => list_or_square_table(&mut rows, options, warnings)?,
        },
    };
    if let Some(suggested) = suggested.filter(|&own| own != options.meaning && rows.extras.is_list)
    {
        warnings.remark([Remark::MaybeMeant { taken: options.meaning, suggested }]);
    }
    *extras = std::mem::take(&mut rows.extras);
    rows.finish((0..entries.size()).any(|v| !entries.label(v).is_ascii()), warnings);
    Ok(entries)
}

fn list_or_square_table(
    rows: &mut Rows<'_>,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<Entries> {
    let width = usual_width(rows);
    let header = preamble::skip(rows, width, options, warnings)?;
    // A table's last column counts if the header names it, though it be empty throughout.
    let names_a_table = |header: &&Row| !header::names_a_list(header, width);
    let named_width = header.as_ref().filter(names_a_table).map_or(0, Row::width);
    let width = if named_width > width && rows.sample[0].has(named_width - 1) {
        named_width
    } else {
        width
    };
    match list_columns(rows, header.as_ref(), width, options, warnings)? {
        Some(columns) => list::read(rows, header.as_ref(), &columns, width, options, warnings),
        None => table::read(rows, header, width, options, warnings),
    }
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

/// How many rows there are; `usize::MAX` if more than the sample.
fn height(rows: &Rows<'_>) -> usize {
    if rows.is_whole { rows.sample.len() } else { usize::MAX }
}

fn column<'a>(rows: &'a Rows<'_>, index: usize) -> impl Iterator<Item = &'a str> {
    rows.sample.iter().map(move |row| row.get(index))
}

fn has_words(rows: &Rows<'_>, index: usize) -> bool {
    column(rows, index).any(|field| !is_numeric(field) && !matches!(field, "" | "-" | "NA"))
}

/// Whether both end columns hold indices or labels.
fn ends_fit(rows: &Rows<'_>, columns: &ListColumns) -> bool {
    let has_indices =
        |index| column(rows, index).all(|field| integer(field).is_some_and(|index| index >= 0));
    [columns.from, columns.to].into_iter().all(|index| has_indices(index) || has_words(rows, index))
}

/// The columns, if the rows are a list and not a table.
fn list_columns(
    rows: &Rows<'_>,
    header: Option<&Row>,
    width: usize,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<Option<ListColumns>> {
    let repeats_the_labels = |header: &Row| {
        let names = || header.iter().skip((header.width() + 1).saturating_sub(width));
        height(rows) == width - 1 && column(rows, 0).all(|label| names().any(|name| name == label))
    };
    let is_forced = options.format == Some(Format::List);
    if options.format == Some(Format::Table)
        || (!is_forced && header.is_some_and(repeats_the_labels))
    {
        return Ok(None);
    }
    let may_be_table =
        !is_forced && options.weight.is_none() && (width - 1..=width).contains(&height(rows));
    let comment = rows.comment.as_ref().filter(|comment| comment.width() == width);
    let named = header
        .or(comment)
        .map(|names| header::list_columns(names, &rows.sample, width, options, warnings));
    match named {
        Some(Ok(Some(columns))) if !may_be_table => return Ok(Some(columns)),
        Some(Ok(Some(columns))) => {
            let ends_have_words = has_words(rows, columns.from) || has_words(rows, columns.to);
            let ends_fit = ends_fit(rows, &columns);
            // With one row less, a table's first column would be its labels.
            if let Some(columns) =
                columns.if_square(ends_have_words || height(rows) < width, ends_fit)
            {
                return Ok(Some(columns));
            }
        }
        Some(Err(fault)) if header.is_some() || options.weight.is_some() => return Err(fault),
        _ => {}
    }
    let columns = unnamed_columns(rows, header, width, options, warnings)?;
    match (columns, header.zip(options.weight.as_deref())) {
        (Some(columns), Some((header, name)))
            if columns.value.is_some_and(|value| header.get(value) == name) =>
        {
            Ok(Some(columns))
        }
        (Some(columns), _) => options
            .refuse_weight("a list whose ends have no such names as from and to")
            .map(|()| Some(columns)),
        (None, _) => Ok(None),
    }
}

/// The columns of a list that has no header, or one whose names say nothing.
fn unnamed_columns(
    rows: &Rows<'_>,
    header: Option<&Row>,
    width: usize,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<Option<ListColumns>> {
    let is_forced = options.format == Some(Format::List);
    let has_corner = rows.sample[0].get(0).is_empty();
    let usual = ListColumns::usual(0);
    Ok(match width {
        2 if options.takes_bare_arcs()
            && (is_forced || height(rows) != 2 || has_words(rows, 1))
            && ends_fit(rows, &usual) =>
        {
            let mut unweighted = usual;
            (unweighted.value, unweighted.remarks) = (None, vec![Remark::Unweighted(Vec::new())]);
            Some(unweighted)
        }
        3 if is_forced => Some(usual),
        3 if three_columns_are_a_list(rows, header, options.meaning, warnings) => {
            header.map_or(Ok(()), refuse_times_as_ends)?;
            Some(usual)
        }
        // The first column numbers the rows.
        4 if counts_up(column(rows, 0).skip(usize::from(has_corner)))
            && (header.is_some() || has_corner)
            && (is_forced || height(rows) > 4 || has_words(rows, 1)) =>
        {
            Some(ListColumns::usual(1))
        }
        _ if is_forced => {
            return Err(Fault::at(
                rows.sample[0].line,
                format!("expected 3 fields for a list, but found {width}"),
            ));
        }
        _ => None,
    })
}

/// A list with times that has lost one of its ends still has three columns.
fn refuse_times_as_ends(header: &Row) -> Outcome<()> {
    let is_time = |name: &&str| name.len() > 1 && Extra::Times.find(&[name]).is_some();
    header.iter().take(2).find(is_time).map_or(Ok(()), |name| {
        let message =
            format!("a list needs two ends and a number, but the column {name:?} holds times");
        Err(Fault::at(header.line, message))
    })
}

fn three_columns_are_a_list(
    rows: &Rows<'_>,
    header: Option<&Row>,
    meaning: Meaning,
    warnings: &mut Warnings,
) -> bool {
    let sample = &rows.sample;
    let count = height(rows);
    let named = meaning != Meaning::Matrix;
    let fits = ends_fit(rows, &ListColumns::usual(0));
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
