//! One array in NumPy's format, read element by element.

use std::io::{self, BufReader, Read};

use arbdet_core::Number;
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, TypeStr};

use crate::error::{Fault, Outcome};
use crate::stream::{Reader, peek};

pub(super) struct Array<'a> {
    header: NpyHeader,
    kind: TypeStr,
    reader: BufReader<Reader<'a>>,
}

/// One element, with nothing rounded.
#[derive(Clone, Copy)]
pub(super) enum Cell {
    Float(f64),
    Signed(i64),
    Unsigned(u64),
}

impl From<Cell> for Number {
    #[inline]
    fn from(cell: Cell) -> Self {
        match cell {
            Cell::Float(x) => x.into(),
            Cell::Signed(integer) => integer.into(),
            Cell::Unsigned(integer) => integer.into(),
        }
    }
}

impl<'a> Array<'a> {
    pub(super) fn open(reader: Reader<'a>) -> Outcome<Self> {
        let (start, reader) = peek(reader)?;
        check_header(&start)?;
        let mut reader = BufReader::with_capacity(1 << 16, reader);
        let header = NpyHeader::from_reader(&mut reader)
            .map_err(|_| Fault::new("the .npy header is not valid"))?;
        match header.dtype() {
            DType::Plain(kind) => Ok(Self { kind: kind.clone(), header, reader }),
            _ => Err(Fault::new("expected an array of numbers, but this one has records")),
        }
    }

    pub(super) fn shape(&self) -> &[u64] {
        self.header.shape()
    }

    pub(super) fn len(&self) -> u64 {
        self.shape().iter().product()
    }

    pub(super) fn is_by_columns(&self) -> bool {
        self.header.order() == Order::Fortran
    }

    pub(super) fn has_booleans(&self) -> bool {
        self.kind.type_char() == TypeChar::Bool
    }

    pub(super) fn is_complex(&self) -> bool {
        self.kind.type_char() == TypeChar::Complex
    }

    /// The real and the imaginary part of the next element of a complex array.
    pub(super) fn next_complex(&mut self) -> Outcome<[f64; 2]> {
        let mut part = || match self.kind.size_field() {
            8 => Ok(f32::from_bits(self.next_bits(4)? as u32).into()),
            16 => Ok(f64::from_bits(self.next_bits(8)?)),
            _ => Err(Fault::new(format!(
                "expected complex numbers of up to 128 bits, but the type is {}",
                self.kind
            ))),
        };
        Ok([part()?, part()?])
    }

    #[inline]
    fn next_bits(&mut self, size: usize) -> Outcome<u64> {
        let mut bytes = [0; 8];
        self.reader.read_exact(&mut bytes[..size])?;
        if self.kind.endianness() == Endianness::Big {
            bytes[..size].reverse();
        }
        Ok(u64::from_le_bytes(bytes))
    }

    #[inline]
    pub(super) fn next_number(&mut self) -> Outcome<Number> {
        self.next_cell().map(Number::from)
    }

    #[inline]
    pub(super) fn next_cell(&mut self) -> Outcome<Cell> {
        let size = self.kind.size_field() as usize;
        match (self.kind.type_char(), size) {
            (TypeChar::Float, 2 | 4 | 8)
            | (TypeChar::Int | TypeChar::Uint | TypeChar::Bool, 1 | 2 | 4 | 8) => {}
            (TypeChar::Complex, _) => {
                return Err(Fault::new("expected real numbers, but this array is complex"));
            }
            _ => {
                return Err(Fault::new(format!(
                    "expected real numbers of up to 64 bits, but the type is {}",
                    self.kind
                )));
            }
        }
        let bits = self.next_bits(size)?;
        let unused = 64 - 8 * size;
        Ok(match (self.kind.type_char(), size) {
            (TypeChar::Float, 8) => Cell::Float(f64::from_bits(bits)),
            (TypeChar::Float, 4) => Cell::Float(f32::from_bits(bits as u32).into()),
            (TypeChar::Float, _) => Cell::Float(half(bits)),
            (TypeChar::Int, _) => Cell::Signed((bits << unused) as i64 >> unused),
            _ => Cell::Unsigned(bits),
        })
    }

    /// All the numbers at once, if they are doubles in this machine's byte order and all there.
    pub(super) fn into_doubles(mut self) -> Option<Vec<f64>> {
        let kind = (self.kind.type_char(), self.kind.size_field(), self.kind.endianness());
        let is_native = kind == (TypeChar::Float, 8, Endianness::of_machine());
        let mut doubles = is_native.then(|| vec![0.0; self.len() as usize])?;
        self.reader.read_exact(bytemuck::cast_slice_mut(&mut doubles)).ok().map(|()| doubles)
    }

    /// The letters of a short string, whether it is stored as bytes or as Unicode.
    pub(super) fn into_text(self) -> Outcome<String> {
        let mut bytes = Vec::new();
        self.reader.take(64).read_to_end(&mut bytes)?;
        Ok(bytes.into_iter().filter(u8::is_ascii_alphabetic).map(char::from).collect())
    }

    /// Reads on to the end of the stream, where a compressed one has its checksum.
    pub(super) fn finish(mut self) -> Outcome<()> {
        io::copy(&mut self.reader, &mut io::sink())?;
        Ok(())
    }
}

/// The header is a Python literal, so its length, depth and numbers are bounded before it is parsed.
fn check_header(start: &[u8]) -> Outcome<()> {
    let (at, length) = match start.get(6..12) {
        Some(&[1, _, a, b, ..]) => (10, u32::from_le_bytes([a, b, 0, 0])),
        Some(&[_, _, a, b, c, d]) => (12, u32::from_le_bytes([a, b, c, d])),
        _ => (12, 0),
    };
    let header = start
        .get(at..at + length as usize)
        .ok_or_else(|| Fault::new("the .npy header is truncated, or over the limit of 4 KiB"))?;
    if header.iter().filter(|byte| b"([{".contains(byte)).count() > 2 || header.contains(&b'\\') {
        return Err(Fault::new("expected an array of numbers, but this one has records"));
    }
    let numbers = header
        .split(|byte| !byte.is_ascii_alphanumeric())
        .filter(|word| word.first().is_some_and(u8::is_ascii_digit));
    if numbers.map(<[u8]>::len).sum::<usize>() > 15 {
        return Err(Fault::new("the shape is over the limit of 1e9 entries"));
    }
    Ok(())
}

fn half(bits: u64) -> f64 {
    let (exponent, fraction) = ((bits >> 10 & 31) as i32, (bits & 1023) as f64);
    let size = match exponent {
        0 => fraction * 2_f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2_f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}
