//! The files that a command writes.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use arbdet_chart::printable;

use crate::failure::{Failure, Outcome};

/// Held while a file is being written, so that Ctrl-C leaves no temporary one behind.
pub fn writing() -> MutexGuard<'static, ()> {
    static WRITING: Mutex<()> = Mutex::new(());
    WRITING.lock().unwrap_or_else(PoisonError::into_inner)
}

fn failure(path: &Path, why: impl std::fmt::Display) -> Failure {
    Failure::refusal(format!("cannot write {}: {why}", path.display()))
}

/// Refuses an output before any work is done, if it is sure to fail or would replace an input.
pub fn check<'a>(
    outputs: impl IntoIterator<Item = &'a Option<PathBuf>>,
    inputs: &[PathBuf],
) -> Outcome {
    let mut seen = Vec::new();
    for path in outputs.into_iter().flatten() {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let is_input = |real: PathBuf| {
            inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == real))
        };
        if folder.is_some_and(|folder| !folder.is_dir()) {
            return Err(failure(path, "its folder does not exist"));
        } else if path.is_dir() {
            return Err(failure(path, "it is a folder"));
        } else if path.canonicalize().is_ok_and(is_input) {
            return Err(failure(path, "it is the input"));
        } else if seen.contains(&path) {
            return Err(failure(path, "it is named for two outputs"));
        }
        seen.push(path);
    }
    Ok(())
}

/// Refuses a chart's name if it promises another format than SVG.
pub fn check_chart(path: Option<&PathBuf>) -> Outcome {
    let extension =
        path.and_then(|path| path.extension()).map(|extension| extension.to_ascii_lowercase());
    match extension {
        Some(extension) if extension != "svg" => {
            Err(Failure::usage("--plot writes SVG: give a name that ends in .svg"))
        }
        _ => Ok(()),
    }
}

pub fn make_folder(path: &Path) -> Outcome {
    std::fs::create_dir_all(path).map_err(|error| failure(path, error))
}

pub fn write(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    let _guard = writing();
    arbdet::io::write_whole(path, contents).map_err(|error| failure(path, error))
}

pub fn write_text(path: &Path, text: &str) -> Outcome {
    write(path, |out| out.write_all(text.as_bytes()))
}

pub fn write_csv(path: &Path, rows: impl Iterator<Item = Vec<String>>) -> Outcome {
    write(path, |out| {
        let mut writer = csv::Writer::from_writer(out);
        rows.into_iter().try_for_each(|row| writer.write_record(row))?;
        writer.flush()
    })
}

/// A label as a CSV cell that no spreadsheet takes for a formula.
pub fn text_cell(label: &str) -> String {
    let label = printable(label);
    let formula =
        label.trim_start().starts_with(['=', '+', '-', '@']) && label.parse::<i64>().is_err();
    if formula { format!("'{label}") } else { label }
}
