//! NumPy's `.npy` files: a square array, or a list with three columns.

use std::fmt::Write;
use std::fs::File;
use std::io::Cursor;
use std::path::Path;

use arbdet_core::engine::matrix::network_of_dense;
use arbdet_core::{Entries, Error, Network};
use faer::MatRef;

use super::array::{Array, Cell};
use crate::error::{Fault, Outcome};
use crate::limits::{budget, check_size};
use crate::options::{Format, ReadOptions};
use crate::stream::Reader;
use crate::text::{self, Extras, lines::Lines};
use crate::warnings::Warnings;
use arbdet_rules::{Meaning, engine};

pub(crate) fn read(
    reader: Reader<'_>,
    options: &ReadOptions,
    extras: &mut Extras,
    warnings: &mut Warnings,
) -> Outcome<Entries> {
    options.refuse_weight("an array")?;
    let mut array = Array::open(reader)?;
    let is_list = match *array.shape() {
        [height, 3] => {
            options.format == Some(Format::List)
                || (height != 3 && options.format != Some(Format::Table))
        }
        _ => false,
    };
    let (height, width) = match *array.shape() {
        [height, width] if height > 0 && (height == width || is_list) => {
            (height as usize, width as usize)
        }
        ref shape => {
            return Err(Fault::new(format!(
                "expected a square array that is not empty, but the shape is {shape:?}"
            )));
        }
    };
    check_size(0, array.len(), options)?;
    let is_by_columns = array.is_by_columns();
    let place =
        |k: usize| if is_by_columns { (k % height, k / height) } else { (k / width, k % width) };
    if array.is_complex() && !is_list {
        let entries = complex_entries(
            &mut array,
            height,
            (0..height * width).map(|k| Some(place(k))),
            options,
            extras,
        )?;
        return array.finish().map(|()| entries);
    } else if is_list {
        extras.is_list = true;
        return as_list(array, options, warnings);
    }
    let mut entries = Entries::new(height);
    for (i, j) in (0..height * width).map(place) {
        let x = array.next_number()?;
        if i != j {
            options.check_rate(&x, || ((i + 1).to_string(), (j + 1).to_string()))?;
        }
        if !options.is_absent(x.to_f64()) {
            entries.push(i, j, x)?;
        }
    }
    array.finish()?;
    if height == 3
        && options.format != Some(Format::Table)
        && could_be_a_list(&entries, options.meaning)
    {
        warnings.push(
            "the three columns were read as a dense table; if that is wrong, give --format list"
                .into(),
        );
    }
    Ok(entries)
}

/// The elements of a complex array at these `places` in a matrix of `n` rows. One with no place is padding.
pub(super) fn complex_entries(
    array: &mut Array<'_>,
    n: usize,
    places: impl Iterator<Item = Option<(usize, usize)>>,
    options: &ReadOptions,
    extras: &mut Extras,
) -> Outcome<Entries> {
    options.allow_complex()?;
    let (mut entries, imaginary) = (Entries::new(n), extras.imaginary.insert(Vec::new()));
    for place in places {
        let [re, im] = array.next_complex()?;
        if let Some((i, j)) = place.filter(|_| [re, im] != [0.0; 2]) {
            // The refusal of a part that is not finite names its place.
            entries.push(i, j, if im.is_finite() { re } else { im })?;
            imaginary.push(im);
        }
    }
    Ok(entries)
}

/// The columns of an array of one or two dimensions.
pub(crate) fn read_columns(reader: Reader<'_>, options: &ReadOptions) -> Outcome<Vec<Vec<f64>>> {
    let mut array = Array::open(reader)?;
    let (height, width) = match *array.shape() {
        [height] if height > 0 => (height as usize, 1),
        [height, width] if height * width > 0 => (height as usize, width as usize),
        ref shape => {
            return Err(Fault::new(format!(
                "expected a vector or a table, but the shape is {shape:?}"
            )));
        }
    };
    check_size(0, array.len(), options)?;
    let mut columns = vec![Vec::new(); width];
    for k in 0..height * width {
        columns[if array.is_by_columns() { k / height } else { k % width }]
            .push(array.next_number()?.to_f64());
    }
    array.finish().map(|()| columns)
}

/// The network in a file that is a square array of doubles, with no entries in between. It is `None`
/// for any other file, and whenever [`read`](crate::read) would have a warning or an error.
pub fn read_plain_rates(path: &Path, options: &ReadOptions) -> Option<Network> {
    let is_plain = options.format.is_none()
        && options.weight.is_none()
        && !options.undirected
        && !options.unweighted;
    // What is taken from a pipe could not be read again.
    let bytes = path.metadata().ok().filter(|file| is_plain && file.is_file())?.len();
    let array = Array::open(Box::new(File::open(path).ok()?)).ok()?;
    let n = match *array.shape() {
        [height, width] if height == width && height > 3 && 8 * array.len() < bytes => height,
        _ => return None,
    } as usize;
    check_size(0, array.len(), options).ok()?;
    let by_columns = array.is_by_columns() != options.transpose;
    let cells = array.into_doubles()?;
    let rates = MatRef::from_row_major_slice(&cells, n, n);
    let rates = if by_columns { rates.transpose() } else { rates };
    let has_subnormals =
        cells.iter().fold(false, |any, x| any | (x.abs() < f64::MIN_POSITIVE) & (*x != 0.0));
    let is_clear = !has_subnormals && matches!(engine::check_dense(rates), Ok(None));
    network_of_dense(rates).ok().filter(|_| is_clear)
}

/// Whether the first two columns of a 3 × 3 array could be the ends of arcs or places in a matrix.
fn could_be_a_list(cells: &Entries, meaning: Meaning) -> bool {
    let highest = if meaning == Meaning::Matrix { 3.0 } else { f64::MAX };
    cells.iter().all(|(_, j, x)| j == 2 || (x.fract() == 0.0 && (0.0..=highest).contains(&x)))
}

/// Reads the three columns by the rules of a list in text. Integers are written out in full, and
/// floats as the shortest decimals that give them back.
fn as_list(
    mut array: Array<'_>,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<Entries> {
    let (height, by_columns) = (array.shape()[0] as usize, array.is_by_columns());
    let cells: Vec<Cell> = (0..3 * height).map(|_| array.next_cell()).collect::<Outcome<_>>()?;
    array.finish()?;
    let mut text = String::new();
    for (row, column) in (0..height).flat_map(|i| (0..3).map(move |j| (i, j))) {
        let end = if column == 2 { '\n' } else { ' ' };
        let _ = match cells[if by_columns { column * height + row } else { 3 * row + column }] {
            Cell::Signed(integer) => write!(text, "{integer}{end}"),
            Cell::Unsigned(integer) => write!(text, "{integer}{end}"),
            Cell::Float(x) if column == 2 && !x.is_nan() => {
                write!(text, "{x:e}{end}")
            }
            Cell::Float(x) if x.is_finite() => write!(text, "{x}{end}"),
            Cell::Float(value) => return Err(Error::NotFinite { row, column, value }.into()),
        };
    }
    let has_floats = matches!(cells[0], Cell::Float(_));
    drop(cells);
    let options = if height == 3 { options.clone() } else { options.clone().format(None) };
    let lines = Lines::new(Box::new(Cursor::new(text)), budget(&options));
    let entries = text::read(lines, &options, &mut Extras::default(), warnings)?;
    if !has_floats {
        return Ok(entries);
    }
    // Each float is its double, and not the decimal that stood for it.
    let mut doubles = entries.labels_only();
    entries.iter().try_for_each(|(i, j, x)| doubles.push(i, j, x))?;
    Ok(doubles)
}
