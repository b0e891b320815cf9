//! Lists with one `i j x` on each line.

use arbdet_core::engine::MAX_SIZE;
use arbdet_core::{Entries, Number};
use rustc_hash::FxHashMap;

use crate::cells::{integer, is_finite};
use crate::error::{Fault, Outcome, quoted};
use crate::fields::Row;
use crate::header::Columns;
use crate::limits::check_size;
use crate::rates::check_rate;
use crate::rows::Rows;
use crate::{Format, Meaning, ReadOptions, labels};

/// Turns the first two fields into indices.
enum Vertices {
    /// A matrix's indices: the lowest, and the highest with its line.
    Numbered {
        lowest: i64,
        highest: (i64, u64),
    },
    Named(FxHashMap<String, usize>),
}

impl Vertices {
    #[inline]
    fn index(&mut self, field: &str, line: u64, options: &ReadOptions) -> Outcome<usize> {
        let hint = if options.format.is_some() { "" } else { "; a dense table must be square" };
        match self {
            Self::Numbered { lowest, highest } => {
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
                (*lowest, *highest) =
                    (index.min(*lowest), if index > highest.0 { (index, line) } else { *highest });
                Ok((index as usize).min(MAX_SIZE - 1))
            }
            Self::Named(known) => match known.get(field) {
                Some(&index) => Ok(index),
                None if field.is_empty() => {
                    Err(Fault::new("expected a label, but a cell is empty"))
                }
                None if options.format != Some(Format::List)
                    && field.contains('.')
                    && is_finite(field)
                    && integer(field).is_none() =>
                {
                    Err(Fault::new(format!(
                        "expected a label, but found {}{hint}, and --format list takes any label",
                        quoted(field)
                    )))
                }
                None => {
                    let index = known.len();
                    known.insert(field.into(), index);
                    Ok(index)
                }
            },
        }
    }
}

pub(crate) fn read(
    rows: &mut Rows<'_>,
    header: Option<&Row>,
    columns: Columns,
    width: usize,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Outcome<Entries> {
    let labels = || rows.sample.iter().flat_map(|row| [row.get(columns.from), row.get(columns.to)]);
    let numbered = options.meaning == Meaning::Matrix && labels().any(is_finite);
    let mut vertices = if numbered {
        Vertices::Numbered { lowest: i64::MAX, highest: (0, 0) }
    } else {
        Vertices::Named(FxHashMap::default())
    };
    if columns.value.is_none() && options.meaning != Meaning::Arcs {
        return Err(Fault::at(
            header.unwrap_or(&rows.sample[0]).line,
            "expected a third column, with the values",
        ));
    }
    if columns.value.is_none() {
        warnings.push("there is no column of weights, so each arc weighs 1".into());
    }
    let needed = columns.from.max(columns.to).max(columns.value.unwrap_or(0)) + 1;
    let most = width.max(header.map_or(0, Row::width)).max(needed);
    if columns == Columns::usual(1) && rows.sample[0].get(0).is_empty() {
        rows.sample.pop_front();
    }
    // Only the whole list shows whether a first line of three integers is an entry.
    let triple =
        |row: &Row| Some([integer(row.get(0))?, integer(row.get(1))?, integer(row.get(2))?]);
    let doubtful = |row: &Row| {
        triple(row).is_some_and(|[i, j, x]| (i == j && i > 1 && x > 0) || [i, j, x] == [0, 1, 2])
    };
    let held = (numbered && header.is_none() && rows.sample.len() > 1 && doubtful(&rows.sample[0]))
        .then(|| rows.sample.pop_front())
        .flatten();

    let (mut entries, mut row) = (Entries::new(MAX_SIZE), Row::default());
    let add = |row: &Row,
               rows: &mut Rows<'_>,
               vertices: &mut Vertices,
               entries: &mut Entries|
     -> Outcome<()> {
        if row.width() > most || !row.has(needed - 1) {
            return Err(Fault::new(format!("expected {most} fields, but found {}", row.width())));
        }
        let i = vertices.index(row.get(columns.from), row.line, options)?;
        let j = vertices.index(row.get(columns.to), row.line, options)?;
        let x =
            columns.value.map_or(Ok(Number::from(1)), |value| rows.cells.number(row.get(value)))?;
        if i != j {
            check_rate(&x, || (row.get(columns.from).into(), row.get(columns.to).into()), options)?;
        }
        if entries.len() % 65_536 == 65_535 {
            check_size(0, entries.len() as u64, options)?;
        }
        Ok(entries.push(i, j, x)?)
    };
    while rows.next_into(&mut row)? {
        // Files that were joined end to end repeat their header.
        if !header.is_some_and(|header| header.get(0) == row.get(0) && header.iter().eq(row.iter()))
        {
            add(&row, rows, &mut vertices, &mut entries).map_err(|fault| fault.on(row.line))?;
        }
    }
    if let (Some(first), &Vertices::Numbered { lowest, highest }) = (held, &vertices) {
        let what = match triple(&first) {
            _ if options.format.is_some() => None,
            Some([0, 1, 2]) if lowest > 0 => Some("the numbers of the columns"),
            Some([n, m, count]) if n == m && n >= highest.0 && count == entries.len() as i64 => {
                Some("the size of the matrix")
            }
            _ => None,
        };
        match what {
            Some(what) => warnings.push(format!(
                "line {} was read as {what}; --format list makes it an entry",
                first.line
            )),
            None => add(&first, rows, &mut vertices, &mut entries)
                .map_err(|fault| fault.on(first.line))?,
        }
    }
    match vertices {
        Vertices::Named(known) => {
            let mut labels = vec![String::new(); known.len()];
            known.into_iter().for_each(|(label, index)| labels[index] = label);
            labels::name(entries, labels)
        }
        Vertices::Numbered { lowest, highest: (highest, line) } => {
            let base = lowest.min(1) as usize;
            let size = highest as u64 + 1 - base as u64;
            check_size(size, entries.len() as u64, options).map_err(|fault| fault.on(line))?;
            if base == 0 {
                let arcs = if entries.iter().all(|(i, j, _)| j > 0 && i != j) {
                    "; if 0 is the root, give --as arcs"
                } else {
                    ""
                };
                warnings.push(format!("the indices count from 0, and are reported from 1{arcs}"));
            }
            if header.is_none() && options.format.is_none() && size > entries.len() as u64 {
                warnings.push(
                    "the three columns were read as a list of i j x, with empty rows; see --format"
                        .into(),
                );
            }
            Ok(entries.renumbered(size as usize, |i, j| (i - base, j - base))?)
        }
    }
}
