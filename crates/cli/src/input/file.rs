//! Reading a file as its flags say.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use arbdet::io::{self, DecimalMark, Input, Meaning, ReadOptions};

use super::workbook;
use crate::args::{As, Decimal, Format, Reading};
use crate::failure::{Failure, Outcome};
use crate::session::Session;

pub fn name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

pub(super) fn meaning(meaning: As) -> Meaning {
    match meaning {
        As::Matrix => Meaning::Matrix,
        As::Arcs => Meaning::Arcs,
        As::Rates => Meaning::Rates,
        As::Scores => Meaning::Scores,
        As::Edges => Meaning::Edges,
    }
}

pub(super) fn read_options(reading: &Reading, meaning: Meaning, session: &Session) -> ReadOptions {
    let format = reading.format.map(|format| match format {
        Format::Mtx => io::Format::MatrixMarket,
        Format::List => io::Format::List,
        Format::Table => io::Format::Table,
        Format::Npy => io::Format::Npy,
    });
    let decimal = reading.decimal.map(|mark| match mark {
        Decimal::Point => DecimalMark::Point,
        Decimal::Comma => DecimalMark::Comma,
    });
    let mut options = ReadOptions::new()
        .meaning(meaning)
        .format(format)
        .decimal(decimal)
        .unweighted(reading.unweighted)
        .transpose(reading.transpose)
        .undirected(reading.undirected);
    if session.has_budget {
        options = options.memory(session.control.memory_budget());
    }
    if let Some(encoding) = &reading.encoding {
        options = options.encoding(encoding);
    }
    if let Some(weight) = &reading.weight {
        options = options.weight(weight);
    }
    options
}

/// The bytes of a file, or the text of its sheet if it is a workbook.
fn open(path: &Path, sheet: Option<&str>, session: &mut Session) -> Outcome<Box<dyn Read + Send>> {
    let refusal = |why: String| Failure::refusal(format!("{}: {why}", name(path)));
    let unreadable = |error: std::io::Error| refusal(format!("cannot be read: {error}"));
    let mut stream: Box<dyn Read + Send> = match path == Path::new("-") {
        true => Box::new(std::io::stdin()),
        false => Box::new(File::open(path).map_err(unreadable)?),
    };
    let mut bytes = Vec::new();
    stream.by_ref().take(workbook::START).read_to_end(&mut bytes).map_err(unreadable)?;
    if workbook::may_be(&bytes) {
        let budget = session.control.memory_budget().max(8 << 20);
        stream.by_ref().take(budget).read_to_end(&mut bytes).map_err(unreadable)?;
        if let Some(found) = workbook::sheet(&bytes, sheet, budget).map_err(refusal)? {
            found.warning.inspect(|warning| session.warn(format!("{}: {warning}", name(path))));
            return Ok(Box::new(Cursor::new(found.text)));
        }
    }
    match sheet {
        Some(_) => Err(refusal("--sheet is for an .xlsx workbook, and this is none".into())),
        None => Ok(Box::new(Cursor::new(bytes).chain(stream))),
    }
}

pub(super) fn read(
    path: &Path,
    reading: &Reading,
    options: ReadOptions,
    session: &mut Session,
) -> Outcome<Input> {
    let input = io::read(open(path, reading.sheet.as_deref(), session)?, &name(path), &options)?;
    input.notes.iter().for_each(|note| session.note(format!("{}: {note}", name(path))));
    input.warnings.iter().for_each(|warning| session.warn(format!("{}: {warning}", name(path))));
    Ok(input)
}

pub fn sides(path: &Path, reading: &Reading, session: &mut Session) -> Outcome<io::Sides> {
    let options = read_options(reading, Meaning::Matrix, session).format(None);
    let sides = io::read_sides(open(path, None, session)?, &name(path), &options)?;
    sides.warnings.iter().for_each(|warning| session.warn(format!("{}: {warning}", name(path))));
    Ok(sides)
}
