//! `.npz` archives: scipy's sparse matrices, or one array.

use std::io::{Cursor, Read};

use arbdet_core::{Entries, Number};
use arbdet_rules::Meaning;
use zip::ZipArchive;

use super::array::{Array, Cell};
use super::npy;
use crate::error::{Fault, Outcome, quoted};
use crate::limits::{budget, check_size};
use crate::options::ReadOptions;
use crate::stream::Reader;
use crate::text::Extras;
use crate::warnings::Warnings;

struct Archive<'a> {
    zip: ZipArchive<Cursor<Vec<u8>>>,
    options: &'a ReadOptions,
}

fn not_an_array() -> Fault {
    Fault::new(
        "expected text, but this binary file is a spreadsheet or a zip archive; save it as CSV",
    )
}

fn damaged(what: &str) -> Fault {
    Fault::new(format!("the sparse matrix is damaged: {what}"))
}

pub(crate) fn read(
    reader: Reader<'_>,
    options: &ReadOptions,
    extras: &mut Extras,
    warnings: &mut Warnings,
) -> Outcome<Entries> {
    // The archive's index stands at its end.
    let mut bytes = Vec::new();
    reader.take(budget(options)).read_to_end(&mut bytes)?;
    let is_arrays =
        bytes.get(30..).is_some_and(|rest| rest.windows(4).take(256).any(|name| name == b".npy"));
    let zip = ZipArchive::new(Cursor::new(bytes)).map_err(|error| match is_arrays {
        true => {
            Fault::new(format!("the archive is truncated, or over the --memory limit: {error}"))
        }
        false => not_an_array(),
    })?;
    let names = zip.file_names().map(|name| Some(name.ok()?.strip_suffix(".npy")?.to_owned()));
    let names: Vec<String> = names.collect::<Option<_>>().ok_or_else(not_an_array)?;
    let mut archive = Archive { zip, options };
    match &names[..] {
        [only] => npy::read(Box::new(Cursor::new(archive.bytes(only)?)), options, extras, warnings),
        _ if names.iter().any(|name| name == "format") => archive.sparse(extras),
        _ => Err(Fault::new(format!(
            "expected one array or a sparse matrix, but the archive has {}",
            names.iter().take(8).map(|name| quoted(name)).collect::<Vec<_>>().join(", ")
        ))),
    }
}

impl Archive<'_> {
    /// A whole member. Reading to its end checks its checksum.
    fn bytes(&mut self, name: &str) -> Outcome<Vec<u8>> {
        let member = self
            .zip
            .by_name(&format!("{name}.npy"))
            .map_err(|error| damaged(&format!("{name}: {error}")))?;
        let size = member.size();
        check_size(0, size / 8, self.options)?;
        let mut bytes = Vec::new();
        member.take(size + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn array(&mut self, name: &str) -> Outcome<Array<'static>> {
        let array = Array::open(Box::new(Cursor::new(self.bytes(name)?)))?;
        check_size(0, array.len(), self.options)?;
        Ok(array)
    }

    fn integers(&mut self, name: &str) -> Outcome<Vec<i64>> {
        let mut array = self.array(name)?;
        (0..array.len()).map(|_| Ok(array.next_number()?.to_f64() as i64)).collect()
    }

    /// Each stored value's major and minor index in a compressed format.
    fn compressed(&mut self) -> Outcome<Vec<(i64, i64)>> {
        let (starts, indices) = (self.integers("indptr")?, self.integers("indices")?);
        if starts.first() != Some(&0)
            || !starts.is_sorted()
            || starts[starts.len() - 1] > indices.len() as i64
        {
            return Err(damaged("its index pointers do not fit its indices"));
        }
        let majors = starts
            .windows(2)
            .zip(0..)
            .flat_map(|(ends, major)| (ends[0]..ends[1]).map(move |_| major));
        Ok(majors.zip(indices).collect())
    }

    /// The row and the column of each value of `data`, in the order in which they are stored.
    fn places(&mut self, format: &str, data: &Array<'_>) -> Outcome<Vec<(i64, i64)>> {
        let shape: Vec<i64> = data.shape().iter().map(|&length| length as i64).collect();
        let places = match (format, &shape[..]) {
            ("csr", [_]) => self.compressed()?,
            ("csc", [_]) => self.compressed()?.into_iter().map(|(j, i)| (i, j)).collect(),
            ("coo", [_]) if self.zip.index_for_name("coords.npy").is_some() => {
                let both = self.integers("coords")?;
                both.iter().copied().zip(both[both.len() / 2..].iter().copied()).collect()
            }
            ("coo", [_]) => self.integers("row")?.into_iter().zip(self.integers("col")?).collect(),
            ("bsr", &[blocks, height, width]) => {
                let cell = move |(i, j): (i64, i64), k: i64| {
                    (
                        i.saturating_mul(height) + k / width,
                        j.saturating_mul(width).saturating_add(k % width),
                    )
                };
                let blocks = self.compressed()?.into_iter().take(blocks as usize);
                blocks.flat_map(|block| (0..height * width).map(move |k| cell(block, k))).collect()
            }
            ("dia", &[diagonals, length]) => {
                let offsets = self.integers("offsets")?.into_iter().take(diagonals as usize);
                offsets
                    .flat_map(|offset| (0..length).map(move |j| (j.saturating_sub(offset), j)))
                    .collect()
            }
            _ => {
                return Err(damaged(&format!(
                    "its values do not fit the format {}",
                    quoted(format)
                )));
            }
        };
        if !data.is_by_columns() || places.len() as u64 != data.len() {
            return Ok(places);
        }
        // In Fortran's order the first index runs fastest.
        let in_rows = |stored: i64| {
            let next = |(place, rest): (i64, i64), length: &i64| {
                (place * length + rest % length, rest / length)
            };
            shape.iter().fold((0, stored), next).0 as usize
        };
        Ok((0..places.len() as i64).map(|stored| places[in_rows(stored)]).collect())
    }

    fn sparse(&mut self, extras: &mut Extras) -> Outcome<Entries> {
        self.options.refuse_weight("a sparse matrix")?;
        let format = self.array("format")?.into_text()?;
        let n = match self.integers("shape")?[..] {
            [rows, columns] if rows == columns && rows > 0 => rows,
            ref shape => {
                return Err(Fault::new(format!(
                    "expected a square matrix that is not empty, but the shape is {shape:?}"
                )));
            }
        };
        let mut data = self.array("data")?;
        check_size(n as u64, data.len(), self.options)?;
        let places = self.places(&format, &data)?;
        if places.len() as u64 != data.len() {
            return Err(damaged("it has not as many indices as values"));
        }
        let inside = |&(i, j): &(i64, i64)| {
            ((0..n).contains(&i) && (0..n).contains(&j)).then_some((i as usize, j as usize))
        };
        // A diagonal is stored at full length, with padding where it leaves the matrix.
        if let Some((i, j)) = places.iter().find(|place| format != "dia" && inside(place).is_none())
        {
            return Err(damaged(&format!("the index ({i}, {j}) is out of range")));
        } else if data.is_complex() {
            return npy::complex_entries(
                &mut data,
                n as usize,
                places.iter().map(inside),
                self.options,
                extras,
            );
        }
        let mut cells = Vec::with_capacity(places.len());
        for place in places {
            let cell = data.next_cell()?;
            cells.extend(inside(&place).map(|(i, j)| (i as u32, j as u32, cell)));
        }
        // A matrix adds its repeated entries itself, with no rounding, and those of arcs are parallel.
        let adds_later = matches!(self.options.meaning, Meaning::Matrix | Meaning::Arcs)
            && !self.options.has_edges;
        if data.has_booleans() || !adds_later {
            add_repeats(&mut cells, data.has_booleans());
        }
        let mut entries = Entries::new(n as usize);
        for (i, j, x) in
            cells.into_iter().map(|(i, j, cell)| (i as usize, j as usize, Number::from(cell)))
        {
            if i != j {
                self.options.check_rate(&x, || ((i + 1).to_string(), (j + 1).to_string()))?;
            }
            if x.to_f64() != 0.0 && !self.options.is_absent(x.to_f64()) {
                entries.push(i, j, x)?;
            }
        }
        Ok(entries)
    }
}

/// Adds up the values that are stored for one place, as scipy does. True and true make true.
fn add_repeats(cells: &mut Vec<(u32, u32, Cell)>, are_booleans: bool) {
    cells.sort_by_key(|&(i, j, _)| (i, j));
    cells.dedup_by(|(i, j, repeat), (row, column, sum)| {
        if (i, j) != (row, column) {
            return false;
        }
        *sum = match (*sum, *repeat) {
            (Cell::Unsigned(a), Cell::Unsigned(b)) if are_booleans => Cell::Unsigned(a | b),
            (Cell::Unsigned(a), Cell::Unsigned(b)) if a.checked_add(b).is_some() => {
                Cell::Unsigned(a + b)
            }
            (Cell::Signed(a), Cell::Signed(b)) if a.checked_add(b).is_some() => Cell::Signed(a + b),
            (a, b) => Cell::Float(Number::from(a).to_f64() + Number::from(b).to_f64()),
        };
        true
    });
}
