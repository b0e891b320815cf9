//! Reading matrices, arc lists and rate lists as people save them, and writing them.
//!
//! [`read_path`] and [`read`] detect the compression, the encoding and the [`Format`], and give an
//! [`Input`]: entries that keep each number as it was written, and a warning for each guess that
//! could have gone another way. A [`ReadError`] names the file, the line and what was expected.
//!
//! ```
//! use arbdet_io::{ReadOptions, read};
//!
//! let text = "Couplings\n\n;A;B\nA;1,5;−1/2\nB;-1;2\n";
//! let graph = read(text.as_bytes(), "example", &ReadOptions::new())?.entries.into_matrix()?;
//! assert_eq!((graph.label(1).as_ref(), graph.to_matrix()[(0, 1)]), ("B", -0.5));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cells;
mod error;
mod fields;
mod header;
mod labels;
mod layout;
mod limits;
mod lines;
mod list;
mod market;
mod npy;
mod options;
mod pasted;
mod rates;
mod rows;
mod source;
mod table;
mod write;

use std::io::Read;
use std::path::Path;

use arbdet_core::Entries;
pub use error::ReadError;
pub use options::{DecimalMark, Format, Meaning, ReadOptions};
pub use write::{write_arcs, write_market, write_triplets, write_whole};

use crate::error::{Fault, Outcome};
use crate::source::Source;

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// The triples, transposed if that was asked for.
    pub entries: Entries,
    /// The guesses that the reader made, each with the option that settles it.
    pub warnings: Vec<String>,
}

/// Reads a file.
///
/// # Errors
/// If it cannot be read, is not valid, or is past a limit.
pub fn read_path(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Input, ReadError> {
    let name = path.as_ref().display().to_string();
    match std::fs::File::open(path) {
        Ok(file) => read(file, &name, options),
        Err(error) => Err(Fault::from(error).named(&name)),
    }
}

/// Reads a stream, which errors call `name`.
///
/// # Errors
/// As [`read_path`].
pub fn read(
    reader: impl Read + Send,
    name: &str,
    options: &ReadOptions,
) -> Result<Input, ReadError> {
    let mut warnings = Vec::new();
    let entries =
        entries(Box::new(reader), options, &mut warnings).map_err(|fault| fault.named(name))?;
    Ok(Input { entries, warnings })
}

fn entries(
    reader: source::Reader<'_>,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Outcome<Entries> {
    let mut entries = match source::open(reader, options)? {
        Source::Npy(reader) => npy::read(reader, options, warnings)?,
        Source::Text(mut lines) => match market::banner(&mut lines, options)? {
            Some(banner) => market::read(lines, banner, options)?,
            None => layout::read(lines, options, warnings)?,
        },
    };
    if options.transpose {
        entries.transpose();
    }
    if options.meaning == Meaning::Rates {
        rates::check_orientation(&entries, options.transpose, warnings)?;
    }
    if entries.iter().any(|(_, _, x)| x.is_subnormal()) {
        warnings.push("some numbers are under 2.2e-308, where a double keeps fewer digits".into());
    }
    Ok(entries)
}
