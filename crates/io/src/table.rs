//! Dense tables, with or without a header row and a label column.
//!
//! Labels can be numbers, so what the first row and the first column are shows only in the shape
//! of the whole table. They are held as text until then.

use arbdet_core::Entries;

use crate::cells::{integer, is_finite, is_numeric};
use crate::error::{Fault, Outcome, quoted};
use crate::fields::Row;
use crate::labels::{self, counts_up};
use crate::limits::check_size;
use crate::rates::check_rate;
use crate::rows::Rows;
use crate::{Meaning, ReadOptions};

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
    fn add(
        &mut self,
        (r, c): (usize, usize),
        text: &str,
        line: u64,
        rows: &mut Rows<'_>,
        options: &ReadOptions,
    ) -> Outcome<()> {
        match rows.cells.number(text) {
            Ok(x) if x.to_f64() == 0.0 => {}
            Ok(x) => self.entries.push(r, c, x)?,
            Err(fault) => {
                let blank = matches!(text, "" | "-" | "–" | "—" | "NA" | "NaN" | "nan");
                if !blank || options.meaning == Meaning::Matrix || r.abs_diff(c) > 1 {
                    return Err(fault.on(line));
                }
                self.blanks.push((r, c, fault.on(line)));
            }
        }
        Ok(())
    }
}

pub(crate) fn read(
    rows: &mut Rows<'_>,
    mut header: Option<Row>,
    width: usize,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Outcome<Entries> {
    // Without a corner cell, a header of numbers is one field short.
    let short = rows.sample[0].width() + 1 == width && !rows.sample[0].has(width - 1);
    if header.is_none()
        && short
        && rows.sample.len() > 2
        && rows.sample[0]
            .iter()
            .zip(rows.sample.iter().skip(1))
            .all(|(name, row)| name == row.get(0))
    {
        header = rows.sample.pop_front();
    }
    let mut table = Table {
        entries: Entries::new(width + 1),
        first_row: Row::default(),
        first_column: Vec::new(),
        blanks: Vec::new(),
    };
    let (mut row, mut height) = (Row::default(), 0);
    while rows.next_into(&mut row)? {
        if row.width() > width || !row.has(width - 1) {
            return Err(Fault::at(
                row.line,
                format!("expected {width} fields, but found {}", row.width()),
            ));
        }
        if height > width {
            return Err(Fault::at(
                row.line,
                format!("expected a square table, but this one has {width} columns and more rows"),
            ));
        }
        table.first_column.push((row.get(0).into(), row.line));
        if height == 0 {
            table.first_row = row.clone();
        } else {
            (1..width)
                .try_for_each(|c| table.add((height, c), row.get(c), row.line, rows, options))?;
        }
        check_size(0, table.entries.len() as u64, options).map_err(|fault| fault.on(row.line))?;
        height += 1;
    }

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
    let names = header.filter(|header| (n..=n + 1).contains(&header.width()));
    let across =
        names.map(|header| header.iter().skip(header.width() - n).map(String::from).collect());
    let down =
        (left == 1).then(|| first_column[top..].iter().map(|(label, _)| label.clone()).collect());
    let (labels, order) = labels(across, down, n, warnings);
    let mut entries = table.entries.renumbered(n, |r, c| (order[r - top], c - left))?;
    if let Some((i, j, x)) = entries.iter().find(|&(i, j, x)| i != j && x < 0.0) {
        let label =
            |v: usize| labels.as_ref().map_or((v + 1).to_string(), |labels| labels[v].clone());
        let line = first_column[top + order.iter().position(|&place| place == i).unwrap_or(0)].1;
        check_rate(&x.into(), || (label(i), label(j)), options).map_err(|fault| fault.on(line))?;
    }
    if let Some(labels) = labels {
        entries = labels::name(entries, labels)?;
    }
    Ok(entries)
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
        Fault::at(
            line,
            format!(
                "expected a square table, but this one has {} rows and {} columns",
                height - top,
                width - left
            ),
        )
    })
}

/// The vertices' labels, and the vertex of each row.
fn labels(
    across: Option<Vec<String>>,
    down: Option<Vec<String>>,
    n: usize,
    warnings: &mut Vec<String>,
) -> (Option<Vec<String>>, Vec<usize>) {
    let distinct = |labels: &Vec<String>| {
        let keys: std::collections::HashSet<String> = labels
            .iter()
            .map(|label| integer(label).map_or(label.clone(), |number| number.to_string()))
            .collect();
        keys.len() == n && !keys.contains("")
    };
    // R's own names for unnamed rows and columns.
    let automatic = |labels: &Vec<String>| {
        labels.iter().zip(1..).all(|(label, k)| {
            [format!("V{k}"), format!("X{k}"), format!("[,{k}]"), format!("[{k},]")].contains(label)
        })
    };
    if [&across, &down].into_iter().flatten().any(|labels| !distinct(labels)) {
        warnings.push("some labels are empty or repeated, and those were not used".into());
    }
    let [across, down] =
        [across, down].map(|labels| labels.filter(|labels| distinct(labels) && !automatic(labels)));
    let mut order: Vec<usize> = (0..n).collect();
    let labels = match (across, down) {
        (Some(across), Some(down)) => {
            let places: std::collections::HashMap<&String, usize> =
                across.iter().zip(0..).collect();
            let matched: Option<Vec<usize>> =
                down.iter().map(|label| places.get(label).copied()).collect();
            if matched.as_ref().is_some_and(|matched| *matched != order) {
                warnings.push(
                    "the rows are in another order than the columns, and were matched by label"
                        .into(),
                );
            }
            let by_columns = matched.is_some() || counts_up(down.iter().map(String::as_str));
            order = matched.unwrap_or(order);
            Some(if by_columns { across } else { down })
        }
        (across, down) => across.or(down),
    };
    if let Some(last) = labels
        .iter()
        .flatten()
        .next_back()
        .filter(|last| ["total", "sum", "all"].contains(&last.to_lowercase().as_str()))
    {
        warnings.push(format!("{} was read as a vertex; remove it if it is a total", quoted(last)));
    }
    (labels, order)
}
