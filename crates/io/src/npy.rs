//! NumPy's `.npy` files: a square array, or a list with three columns.

use std::fmt::Write;
use std::io::{BufReader, Cursor, Read};

use arbdet_core::{Entries, Number};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, TypeStr};

use crate::error::{Fault, Outcome};
use crate::limits::check_size;
use crate::lines::Lines;
use crate::rates::check_rate;
use crate::source::{Reader, peek};
use crate::{Format, ReadOptions, layout};

pub(crate) fn read(
    reader: Reader<'_>,
    options: &ReadOptions,
    warnings: &mut Vec<String>,
) -> Outcome<Entries> {
    let (start, reader) = peek(reader)?;
    check_header(&start)?;
    let mut reader = BufReader::with_capacity(1 << 16, reader);
    let header = NpyHeader::from_reader(&mut reader)
        .map_err(|_| Fault::new("the .npy header is not valid"))?;
    let (kind, size) = match header.dtype() {
        DType::Plain(kind) => (kind.clone(), kind.size_field()),
        _ => return Err(Fault::new("expected an array of numbers, but this one has records")),
    };
    match (kind.type_char(), size) {
        (TypeChar::Float, 2 | 4 | 8)
        | (TypeChar::Int | TypeChar::Uint | TypeChar::Bool, 1 | 2 | 4 | 8) => {}
        (TypeChar::Complex, _) => {
            return Err(Fault::new("expected real numbers, but this array is complex"));
        }
        _ => {
            return Err(Fault::new(format!(
                "expected real numbers of up to 64 bits, but the type is {kind}"
            )));
        }
    }
    let is_list = |height| {
        options.format == Some(Format::List)
            || (height != 3 && options.format != Some(Format::Table))
    };
    let (height, width) = match *header.shape() {
        [height, width] if height > 0 && (height == width || (width == 3 && is_list(height))) => {
            (height as usize, width as usize)
        }
        ref shape => {
            return Err(Fault::new(format!(
                "expected a square array that is not empty, but the shape is {shape:?}"
            )));
        }
    };
    check_size(0, (height * width) as u64, options)?;
    let mut entries = Entries::new(height.max(width));
    let list = width == 3 && is_list(height as u64);
    for k in 0..height * width {
        let (i, j) = if header.order() == Order::C {
            (k / width, k % width)
        } else {
            (k % height, k / height)
        };
        let x = value(&mut reader, &kind)?;
        if i != j && !list {
            check_rate(&x, || ((i + 1).to_string(), (j + 1).to_string()), options)?;
        }
        if x.to_f64() != 0.0 {
            entries.push(i, j, x)?;
        }
    }
    if !list {
        return Ok(entries);
    }
    let mut rows = vec![[0.0; 3]; height];
    entries.iter().for_each(|(i, j, x)| rows[i][j] = x);
    let text = rows.iter().fold(String::new(), |mut text, [i, j, x]| {
        writeln!(text, "{i} {j} {x:e}").expect("a string takes any text");
        text
    });
    let options = if height == 3 { options.clone() } else { options.clone().format(None) };
    layout::read(Lines::new(Box::new(Cursor::new(text))), &options, warnings)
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

#[inline]
fn value(reader: &mut impl Read, kind: &TypeStr) -> Outcome<Number> {
    let (mut bytes, size) = ([0; 8], kind.size_field() as usize);
    reader.read_exact(&mut bytes[..size])?;
    if kind.endianness() == Endianness::Big {
        bytes[..size].reverse();
    }
    let (bits, unused) = (u64::from_le_bytes(bytes), 64 - 8 * size);
    Ok(match (kind.type_char(), size) {
        (TypeChar::Float, 8) => f64::from_bits(bits).into(),
        (TypeChar::Float, 4) => f64::from(f32::from_bits(bits as u32)).into(),
        (TypeChar::Float, _) => half(bits).into(),
        (TypeChar::Int, _) => ((bits << unused) as i64 >> unused).into(),
        _ => bits.into(),
    })
}

fn half(bits: u64) -> f64 {
    let (exponent, fraction) = ((bits >> 10 & 31) as i32, (bits & 1023) as f64);
    let size = match exponent {
        0 => fraction * 2_f64.powi(-24),
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2_f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}
