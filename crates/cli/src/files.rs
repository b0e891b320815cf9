//! The files that a command writes, and reading back those that it has stored.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use arbdet_chart::printable;
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::args::Output;
use crate::failure::{Failure, Outcome};

/// Held while a file is being written, so that a signal leaves no temporary one behind.
pub fn writing() -> MutexGuard<'static, ()> {
    static WRITING: Mutex<()> = Mutex::new(());
    WRITING.lock().unwrap_or_else(PoisonError::into_inner)
}

fn failure(path: &Path, why: impl std::fmt::Display) -> Failure {
    Failure::refusal(format!("cannot write {}: {why}", path.display()))
}

fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-")
}

/// Whether one of these outputs takes standard output, which then has no room for a report.
pub fn take_the_report<'a>(outputs: impl IntoIterator<Item = &'a Option<PathBuf>>) -> bool {
    outputs.into_iter().flatten().any(|path| is_standard_output(path))
}

/// Refuses an output before any work is done, if it is sure to fail or would replace an input.
pub fn check<'a>(
    outputs: impl IntoIterator<Item = &'a Option<PathBuf>>,
    inputs: &[PathBuf],
    json: bool,
) -> Outcome {
    let mut seen = Vec::new();
    for path in outputs.into_iter().flatten() {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let is_input = |real: PathBuf| {
            inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == real))
        };
        if is_standard_output(path) && json {
            return Err(Failure::usage("--json and - cannot both have standard output"));
        } else if folder.is_some_and(|folder| !folder.is_dir()) {
            return Err(failure(path, "its folder does not exist"));
        } else if path.is_dir() {
            return Err(failure(path, "it is a folder"));
        } else if path.is_file() && path.canonicalize().is_ok_and(is_input) {
            return Err(failure(path, "it is the input"));
        } else if seen.contains(&path) {
            return Err(failure(path, "it is named for two outputs"));
        }
        seen.push(path);
    }
    Ok(())
}

/// [`check`] and [`check_chart`] for a table and a chart.
pub fn check_output(output: &Output, inputs: &[PathBuf], json: bool) -> Outcome {
    check_chart(output.plot.as_ref(), "--plot")?;
    check([&output.csv, &output.plot], inputs, json)
}

/// Refuses a chart's name if it promises another format than SVG.
pub fn check_chart(path: Option<&PathBuf>, flag: &str) -> Outcome {
    let extension =
        path.and_then(|path| path.extension()).map(|extension| extension.to_ascii_lowercase());
    match extension {
        Some(extension) if extension != "svg" => {
            Err(Failure::usage(format!("{flag} writes SVG: give a name that ends in .svg")))
        }
        _ => Ok(()),
    }
}

pub fn make_folder(path: &Path) -> Outcome {
    std::fs::create_dir_all(path).map_err(|error| failure(path, error))
}

pub fn write(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    if is_standard_output(path) {
        let mut out = io::BufWriter::new(io::stdout().lock());
        return Ok(contents(&mut out).and_then(|()| out.flush())?);
    }
    // A device or a pipe has no temporary file, and may keep its writer waiting for good.
    let _guard = path.metadata().map_or(true, |existing| existing.is_file()).then(writing);
    arbdet::io::write_whole(path, contents).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => error.into(),
        _ => failure(path, error),
    })
}

pub fn write_text(path: &Path, text: &str) -> Outcome {
    write(path, |out| out.write_all(text.as_bytes()))
}

pub fn write_csv(path: &Path, rows: impl Iterator<Item = Vec<String>>) -> Outcome {
    write_records(path, |writer| rows.into_iter().try_for_each(|row| writer.write_record(row)))
}

pub fn write_records(
    path: &Path,
    records: impl FnOnce(&mut csv::Writer<&mut dyn Write>) -> csv::Result<()>,
) -> Outcome {
    write(path, |out| {
        let mut writer = csv::Writer::from_writer(out);
        // The writer wraps a failure to write, whose kind tells a closed pipe from a full disk.
        records(&mut writer).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })?;
        writer.flush()
    })
}

/// A label as a CSV cell that no spreadsheet takes for a formula.
pub fn text_cell(label: &str) -> String {
    arbdet::io::rules::as_text_cell(&printable(label)).into_owned()
}

/// Parses the JSON that an earlier command has stored. A shell may have given it a byte-order mark, or made it UTF-16.
pub fn read_stored<T, E: std::fmt::Display>(
    path: &Path,
    parse: impl FnOnce(&str) -> Result<T, E>,
) -> Outcome<T> {
    /// Far more than any such file holds.
    const MOST_BYTES: u64 = 64 << 20;
    let failure = |why: &dyn std::fmt::Display| {
        Failure::refusal(format!("{}: {why}", crate::input::name(path)))
    };
    let reader: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(std::fs::File::open(path).map_err(|error| failure(&error))?)
    };
    let decoded = DecodeReaderBytesBuilder::new().strip_bom(true).build(reader.take(MOST_BYTES));
    parse(&io::read_to_string(decoded).map_err(|error| failure(&error))?)
        .map_err(|error| failure(&error))
}
