//! Right-hand sides in text: a table of any shape, with or without a header and labels.

use super::cells::{is_numeric, starts_with_error};
use super::complex_market::{index, number};
use super::fields::Row;
use super::lines::Lines;
use super::market::{self, Banner, words};
use super::rows::Rows;
use crate::Sides;
use crate::error::{Fault, Outcome};
use crate::limits::{check_size, check_size_with_labels, label_bytes};
use crate::options::ReadOptions;
use crate::warnings::Warnings;

pub(crate) fn read(
    mut lines: Lines<'_>,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<Sides> {
    if let Some(banner) = market::banner(&mut lines, options)? {
        return of_market(lines, banner, options);
    }
    let mut rows = Rows::new(lines, options)?;
    let is_words = |row: &Row| !row.iter().any(|cell| is_numeric(cell) || starts_with_error(cell));
    let titles = rows.sample.iter().take_while(|row| is_words(row)).count();
    // A header of numbers shows itself by its empty corner.
    let has_corner = rows.sample.get(titles).is_some_and(|row| row.get(0).is_empty());
    let header = rows.sample.drain(..titles + usize::from(has_corner)).next_back();
    let width =
        rows.sample.front().map(Row::width).ok_or_else(|| Fault::new("the file has no numbers"))?;
    let is_word = |row: &Row| !is_numeric(row.get(0)) && !starts_with_error(row.get(0));
    let has_labels = width > 1
        && (rows.sample.iter().all(is_word)
            || header.as_ref().is_some_and(|own| own.get(0).is_empty()));
    let (first, mut row, mut bytes) = (usize::from(has_labels), Row::default(), 0);
    let mut sides = Sides { columns: vec![Vec::new(); width - first], ..Sides::default() };
    let count = sides.columns.len();
    sides.names = header
        .filter(|own| (count..=width).contains(&own.width()))
        .map(|own| own.iter().skip(own.width() - count).map(String::from).collect());
    while rows.next_into(&mut row)? {
        let mut add = || {
            if row.width() > width || !row.has(width - 1) {
                return Err(Fault::new(format!(
                    "expected {width} fields, but found {}",
                    row.width()
                )));
            }
            for (column, field) in sides.columns.iter_mut().zip(first..) {
                column.push(rows.cells.number(row.get(field))?.to_f64());
            }
            if has_labels {
                bytes += label_bytes(row.get(0));
                sides.labels.get_or_insert_default().push(row.get(0).into());
            }
            check_size_with_labels(0, (count * sides.columns[0].len()) as u64, bytes, options)
        };
        add().map_err(|fault| fault.on(row.line))?;
    }
    rows.finish(sides.labels.iter().flatten().any(|label| !label.is_ascii()), warnings);
    Ok(sides)
}

fn of_market(mut lines: Lines<'_>, banner: Banner, options: &ReadOptions) -> Outcome<Sides> {
    if banner.complex || banner.pattern || banner.mirror.is_some() {
        return Err(Fault::at(lines.number, "expected right-hand sides that are real and general"));
    }
    let (mut columns, mut shape, mut seen) = (Vec::new(), None, 0);
    while let Some(line) = lines.next()? {
        let mut add = || {
            let fields = Vec::from_iter(words(&line.text).take(4));
            let size = |word: &str| index(word, 1 << 30).map(|index| index + 1);
            match (&fields[..], shape) {
                ([], _) => return Ok(()),
                ([height, width, count @ ..], None)
                    if count.len() == usize::from(!banner.array) =>
                {
                    let (height, width) = (size(height)?, size(width)?);
                    check_size(0, (height * width) as u64, options)?;
                    let count =
                        count.first().map_or(Ok((height * width) as f64), |count| number(count))?;
                    (columns, shape) =
                        (vec![vec![0.0; height]; width], Some((height, count as usize)));
                    return Ok(());
                }
                (_, Some((_, count))) if seen == count => {
                    return Err(Fault::new(format!(
                        "expected {count} entries, but there are more"
                    )));
                }
                ([x], Some((height, _))) if banner.array => {
                    columns[seen / height][seen % height] = number(x)?
                }
                ([i, j, x], Some((height, _))) if !banner.array => {
                    let j = index(j, columns.len())?;
                    columns[j][index(i, height)?] += number(x)?;
                }
                _ => {
                    return Err(Fault::new(format!(
                        "found {} fields, which do not fit the banner",
                        fields.len()
                    )));
                }
            }
            seen += 1;
            Ok(())
        };
        add().map_err(|fault| fault.on(line.number))?;
    }
    match shape.is_some_and(|(_, count)| seen == count) {
        true => Ok(Sides { columns, ..Sides::default() }),
        false => Err(Fault::at(lines.number, "the file is truncated")),
    }
}
