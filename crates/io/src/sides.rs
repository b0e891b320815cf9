//! The right-hand sides of linear systems.

use std::io::Read;

use crate::binary::npy;
use crate::error::{Fault, Outcome};
use crate::source::{self, Source};
use crate::warnings::Warnings;
use crate::{ReadError, ReadOptions, text};

/// A table of numbers, of any shape.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Sides {
    /// Its columns, which are equally long.
    pub columns: Vec<Vec<f64>>,
    /// The label of each row, if it has any.
    pub labels: Option<Vec<String>>,
    /// The name of each column, if it has a header.
    pub names: Option<Vec<String>>,
    /// The guesses that the reader made.
    pub warnings: Vec<String>,
}

/// Reads right-hand sides from text, Matrix Market or `.npy`, which errors call `name`.
///
/// ```
/// let sides = arbdet_io::read_sides(&b"node,load\na,1.5\nb,-2\n"[..], "example", &Default::default())?;
/// assert_eq!((sides.columns, sides.labels), (vec![vec![1.5, -2.0]], Some(vec!["a".into(), "b".into()])));
/// # Ok::<(), arbdet_io::ReadError>(())
/// ```
///
/// # Errors
/// If it cannot be read, is not valid, or is past a limit.
pub fn read_sides(
    reader: impl Read + Send,
    name: &str,
    options: &ReadOptions,
) -> Result<Sides, ReadError> {
    let mut warnings = Warnings::default();
    let sides: Outcome<Sides> =
        source::open(Box::new(reader), options).and_then(|source| match source {
            Source::Npy(reader) => {
                Ok(Sides { columns: npy::read_columns(reader, options)?, ..Sides::default() })
            }
            Source::Zip(_) => Err(Fault::new("expected text or .npy, but this is an archive")),
            Source::Text(lines) => text::sides::read(lines, options, &mut warnings),
        });
    sides.map(|sides| Sides { warnings: warnings.0, ..sides }).map_err(|fault| fault.named(name))
}
