//! A sheet of an `.xlsx` workbook, as the CSV that the readers of text take. Each row keeps its number as its line.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, SheetVisible, Xlsx};

/// How many of a file's first bytes show whether it may be a workbook.
pub const START: u64 = 512;

/// Whether a file is a zip archive that does not start with an array of numpy's.
pub fn may_be(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") && !start.windows(4).any(|name| name == b".npy")
}

pub struct Sheet {
    pub text: String,
    /// What a person should know, if there was a choice of sheets.
    pub warning: Option<String>,
}

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The sheet with the `wanted` name, or else the first that has anything in it. It is `None` if the archive is no
/// workbook. Neither its contents nor the text may pass the `budget`.
pub fn sheet(bytes: &[u8], wanted: Option<&str>, budget: u64) -> Result<Option<Sheet>, String> {
    if !holds_a_workbook(bytes, budget)? {
        return Ok(None);
    }
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let names = workbook.sheet_names();
    if let Some(wanted) = wanted {
        let name = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase());
        let name = name.ok_or_else(|| {
            format!("there is no sheet {wanted:?}; the sheets are {}", names.join(", "))
        })?;
        return Ok(Some(Sheet { text: text_of(&mut workbook, name, budget)?, warning: None }));
    }
    let is_shown = |sheet: &&calamine::Sheet| {
        sheet.visible == SheetVisible::Visible && sheet.typ == calamine::SheetType::WorkSheet
    };
    let shown = Vec::from_iter(
        workbook.sheets_metadata().iter().filter(is_shown).map(|own| own.name.clone()),
    );
    let filled = Vec::from_iter(shown.into_iter().filter(|name| !is_empty(&mut workbook, name)));
    let (first, others) =
        filled.split_first().ok_or("the workbook has no sheet with anything in it")?;
    let warning = (!others.is_empty()).then(|| {
        format!("the sheet {first:?} was read, and not {}; --sheet NAME chooses", others.join(", "))
    });
    Ok(Some(Sheet { text: text_of(&mut workbook, first, budget)?, warning }))
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("the workbook cannot be read: {error}")
}

/// The table of shared strings is held whole, so its true size is measured first.
fn holds_a_workbook(bytes: &[u8], budget: u64) -> Result<bool, String> {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return Ok(false) };
    if archive.index_for_name("xl/workbook.xml").is_none() {
        return Ok(false);
    }
    let mut left = budget;
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        let size = std::io::copy(&mut member.take(left), &mut std::io::sink()).map_err(damaged)?;
        left -= size;
        if left == 0 {
            return Err(
                "unpacked, the workbook is over the memory budget; raise it with --memory".into()
            );
        }
    }
    Ok(true)
}

fn is_empty(workbook: &mut Workbook<'_>, name: &str) -> bool {
    workbook.worksheet_cells_reader(name).is_ok_and(|mut cells| {
        std::iter::from_fn(|| cells.next_cell().ok().flatten())
            .all(|cell| *cell.get_value() == DataRef::Empty)
    })
}

/// A cell's place as a spreadsheet names it, such as B7.
fn reference((row, column): (u32, u32)) -> String {
    let digits = std::iter::successors(Some(column), |&rest| (rest / 26).checked_sub(1));
    let letters = Vec::from_iter(digits.map(|rest| char::from(b'A' + (rest % 26) as u8)));
    format!("{}{}", String::from_iter(letters.iter().rev()), u64::from(row) + 1)
}

fn field(value: &DataRef<'_>) -> String {
    let quoted =
        |text: &str| format!("\"{}\"", text.replace(['\r', '\n'], " ").replace('"', "\"\""));
    let text = |text: &str| {
        if text.contains([',', ';', '"', '|', '\t', '\r', '\n']) {
            quoted(text)
        } else {
            text.into()
        }
    };
    match value {
        DataRef::Int(integer) => integer.to_string(),
        DataRef::Float(x) if *x == 0.0 || (1e-5..1e16).contains(&x.abs()) => x.to_string(),
        DataRef::Float(x) => format!("{x:e}"),
        DataRef::Bool(truth) => u8::from(*truth).to_string(),
        DataRef::String(own) | DataRef::DateTimeIso(own) | DataRef::DurationIso(own) => text(own),
        DataRef::SharedString(own) => text(own),
        // A spreadsheet makes a date of 1/3, which must not pass for the number of that day.
        DataRef::DateTime(day) => format!("date {}", day.as_f64()),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

fn text_of(workbook: &mut Workbook<'_>, name: &str, budget: u64) -> Result<String, String> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut cells = Vec::new();
    while let Some(cell) = reader.next_cell_with_formula().map_err(damaged)? {
        match (&cell.value, cell.formula) {
            (DataRef::Empty, Some(_)) => {
                let place = reference(cell.pos);
                return Err(format!(
                    "the formula in {place} has no stored value; open the workbook and save it"
                ));
            }
            (value, _) => cells.push((cell.pos, field(value))),
        }
    }
    cells.retain(|(_, text)| !text.is_empty());
    cells.sort_by_key(|&(place, _)| place);
    cells.dedup_by_key(|&mut (place, _)| place);
    let last_column = cells.iter().map(|&((_, column), _)| column).max().unwrap_or(0);
    let (mut text, mut lines) = (String::new(), 0);
    for row in cells.chunk_by(|a, b| a.0.0 == b.0.0) {
        let number = row[0].0.0;
        if (text.len() as u64 + u64::from(number - lines) + u64::from(last_column)) > budget {
            return Err("the sheet is over the memory budget; raise it with --memory".into());
        }
        text.extend((lines..number).map(|_| '\n'));
        let mut column = 0;
        for ((_, own), field) in row {
            text.extend((column..*own).map(|_| ','));
            text += field;
            column = *own;
        }
        text.extend((column..last_column).map(|_| ','));
        lines = number;
    }
    Ok(text)
}
