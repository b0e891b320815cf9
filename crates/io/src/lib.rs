//! Reading matrices, arc lists and rate lists as people save them, and writing them.
//!
//! [`read_path`] and [`read`] detect the compression, the encoding and the [`Format`], and give an
//! [`Input`]: entries that keep each number as it was written, and a warning for each guess that
//! could have gone another way. A [`ReadError`] names the file, the line and what was expected.
//! The [`rules`] that give labels and numbers their meaning serve data in memory too.
//!
//! ```
//! use arbdet_io::{ReadOptions, read};
//!
//! let text = "Couplings\n\n;A;B\nA;1,5;−1/2\nB;-1;2\n";
//! let graph = read(text.as_bytes(), "example", &ReadOptions::new())?.entries.into_matrix()?;
//! assert_eq!((graph.label(1).as_ref(), graph.to_matrix()[(0, 1)]), ("B", -0.5));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod binary;
mod error;
mod limits;
mod meaning;
mod options;
mod sides;
mod source;
mod stream;
mod text;
mod warnings;
mod whole_file;
mod write;

use std::io::Read;
use std::path::Path;

use arbdet_core::Entries;
#[doc(inline)]
pub use arbdet_rules as rules;
#[doc(hidden)]
pub use binary::npy::read_plain_rates;
pub use error::ReadError;
pub use options::{DecimalMark, Format, ReadOptions};
pub use rules::Meaning;
pub use sides::{Sides, read_sides};
pub use whole_file::write_whole;
pub use write::{write_arcs, write_csv, write_market, write_npy, write_npz, write_triplets};

use crate::error::{Fault, Outcome};
use crate::source::Source;
use crate::text::Extras;
use crate::warnings::Warnings;
use arbdet_rules::Name;

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// The triples, transposed if that was asked for or a table's corner says so. Of a table of edges, they are
    /// one triangle.
    pub entries: Entries,
    /// What they stand for: as the options said, unless they [follow the header](ReadOptions::follows_header).
    pub meaning: Meaning,
    /// What the file said of itself, and was taken at its word.
    pub notes: Vec<String>,
    /// The guesses that the reader made, each with the option that settles it.
    pub warnings: Vec<String>,
    /// Each entry's name, if [`ReadOptions::extra`] asks for names and the file has any.
    pub names: Option<Vec<Option<Name>>>,
    /// Each entry's time, if it asks for times and the file has a column of them.
    pub times: Option<Vec<f64>>,
    /// Each entry's imaginary part, if [`ReadOptions::complex`] allows them and the file has them.
    pub imaginary: Option<Vec<f64>>,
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
    input(Box::new(reader), options).map_err(|fault| fault.named(name))
}

fn input(reader: stream::Reader<'_>, given: &ReadOptions) -> Outcome<Input> {
    let (mut warnings, mut extras) = (Warnings::default(), Extras::default());
    let options = &given.for_readers();
    let mut entries = match source::open(reader, options)? {
        Source::Npy(reader) => binary::npy::read(reader, options, &mut extras, &mut warnings)?,
        Source::Zip(reader) => binary::npz::read(reader, options, &mut extras, &mut warnings)?,
        Source::Text(lines) => text::read(lines, options, &mut extras, &mut warnings)?,
    };
    let meaning = if extras.says_rates { Meaning::Rates } else { given.meaning };
    let notes = meaning::settle(&mut entries, &mut extras, meaning, options, &mut warnings)?;
    if entries.iter().any(|(_, _, x)| x.is_subnormal()) {
        warnings.push("some numbers are under 2.2e-308, where a double keeps fewer digits".into());
    }
    let Extras { names, times, imaginary, .. } = extras;
    let names = names.iter().any(Option::is_some).then_some(names);
    let times = (!times.is_empty()).then_some(times);
    Ok(Input { entries, meaning, notes, warnings: warnings.0, names, times, imaginary })
}
