//! Telling titles and a header from the data that follows them.

use super::cells::{is_finite, is_numeric, not_a_number};
use super::fields::Row;
use super::header::names_a_list;
use super::rows::Rows;
use crate::error::{Fault, Outcome, quoted};
use crate::options::ReadOptions;
use crate::warnings::Warnings;
use arbdet_rules::engine::integer;

fn numbers(row: &Row) -> usize {
    row.iter().filter(|field| is_numeric(field)).count()
}

/// The first rows of a file, and what most of them are like.
struct Sample<'a> {
    rows: &'a [Row],
    width: usize,
    /// The last column that is mostly numbers.
    value_column: Option<usize>,
    /// Whether a row may be just two labels.
    bare_arcs: bool,
}

impl Sample<'_> {
    /// Whether a row after number `index` starts with this label, or has it second.
    fn is_label(&self, label: &str, index: usize) -> bool {
        !label.is_empty()
            && self.rows[index + 1..].iter().any(|row| row.get(0) == label || row.get(1) == label)
    }

    /// Whether a row that has the shape of data is a title such as "Run number 3".
    fn is_title(&self, index: usize) -> bool {
        let (row, later) = (&self.rows[index], &self.rows[index + 1..]);
        let is_wordy = !is_finite(row.get(0))
            && !self.is_label(row.get(0), index)
            && !self.is_label(row.get(1), index);
        let is_set_apart = later.first().is_some_and(|next| next.line > row.line + 1);
        let stands_over_numbers =
            !is_finite(row.get(1)) && later.iter().all(|row| numbers(row) == row.width());
        is_wordy
            && 2 * numbers(row) <= self.width
            && !later.is_empty()
            && (is_set_apart || stands_over_numbers)
    }

    fn is_data(&self, index: usize) -> bool {
        let row = &self.rows[index];
        let gives_the_size = row.width() < self.width
            && row.iter().all(|field| integer(field) == Some(self.width as i64));
        let has_value = match self.value_column {
            Some(column) => is_numeric(row.get(column)),
            None => self.bare_arcs || numbers(row) > 0,
        };
        let is_mostly_numbers = is_finite(row.get(0))
            && 2 * numbers(row) + usize::from(row.width() == self.width) > row.width();
        !gives_the_size
            && ((row.width() == self.width && has_value && !self.is_title(index))
                || is_mostly_numbers)
    }

    /// The first row of data, and the row that names the columns of a list, if one does.
    fn first_data_and_header(&self) -> Outcome<(usize, Option<usize>)> {
        let rows = self.rows;
        let data = (0..rows.len()).find(|&index| self.is_data(index));
        let is_header =
            |&index: &usize| numbers(&rows[index]) == 0 && names_a_list(&rows[index], self.width);
        let header = (0..rows.len().min(data.map_or(8, |first| first + 3))).find(is_header);
        let follows_titles =
            |header: usize| (0..header).all(|index| !self.is_label(rows[index].get(0), header));
        let first = match (header, data) {
            (Some(header), data)
                if data.is_none_or(|data| data <= header) && follows_titles(header) =>
            {
                header + 1
            }
            // Between a header and its data only a row of words, such as units, is passed over.
            (Some(header), Some(data)) if header < data => {
                (header + 1..data).find(|&index| numbers(&rows[index]) > 0).unwrap_or(data)
            }
            (_, Some(data)) => data,
            _ => {
                let row =
                    rows.iter().rfind(|row| numbers(row) > 0).unwrap_or(&rows[rows.len() - 1]);
                let word = row.iter().find(|field| !is_numeric(field)).unwrap_or("");
                return Err(
                    not_a_number(word, arbdet_core::ParseNumberError::Malformed).on(row.line)
                );
            }
        };
        if first == rows.len() {
            return Err(Fault::at(rows[first - 1].line, "the file has a header and no data"));
        }
        Ok((first, header))
    }

    /// Refuses a row before `first` that is surely an arc with a bad value, and warns of one that
    /// may be data.
    fn check_skipped(
        &self,
        first: usize,
        header: Option<usize>,
        warnings: &mut Warnings,
    ) -> Outcome<()> {
        let is_list = self.width <= 3 && self.rows.len() - first > self.width;
        for (index, row) in self.rows[..first].iter().enumerate() {
            let is_under_header = header.is_some_and(|header| header < index);
            let names_a_vertex = |field| self.is_label(row.get(field), index);
            if (is_list && row.width() > 1 && names_a_vertex(0))
                || (is_under_header && (names_a_vertex(0) || names_a_vertex(1)))
            {
                let message = format!(
                    "expected two labels and a number, but the value is {}",
                    quoted(row.get(self.value_column.unwrap_or(2)))
                );
                return Err(Fault::at(row.line, message));
            }
            let is_word = |field| row.get(field).contains(char::is_alphanumeric);
            if is_under_header && is_word(0) && is_word(1) {
                warnings.push(format!(
                    "line {} has no number, and was skipped; start it with # to say so",
                    row.line
                ));
            } else if row.width() == self.width
                && self.value_column.is_some_and(|column| is_numeric(row.get(column)))
            {
                warnings.push(format!(
                    "line {} was skipped as a title; start it with # to say so",
                    row.line
                ));
            }
        }
        Ok(())
    }
}

/// Drops the rows before the data, and returns the last of them if it could be a header.
pub(super) fn skip(
    rows: &mut Rows<'_>,
    width: usize,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<Option<Row>> {
    let first_rows = &*rows.sample.make_contiguous();
    let is_mostly_numeric = |&column: &usize| {
        2 * first_rows.iter().filter(|row| is_numeric(row.get(column))).count() >= first_rows.len()
    };
    let sample = Sample {
        rows: first_rows,
        width,
        value_column: (0..width).rev().take(32).find(is_mostly_numeric),
        bare_arcs: width == 2 && options.takes_bare_arcs(),
    };
    let (first, named) = sample.first_data_and_header()?;
    sample.check_skipped(first, named, warnings)?;
    let touches = first_rows[first.saturating_sub(1)].line + 1 == first_rows[first].line;
    let header =
        rows.sample.drain(..first).take(named.map_or(first, |header| header + 1)).next_back();
    // One word above a table is a title, though a column name above one column is none.
    Ok(header.filter(|row| {
        row.width() + 1 >= width
            && (row.width() > 1 || width == 1)
            && (touches || row.width() >= width)
    }))
}
