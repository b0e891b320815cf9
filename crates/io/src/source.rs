//! From bytes to text: compression, binary formats and encodings.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::{Fault, Outcome, quoted};
use crate::limits::budget;
use crate::options::{Format, ReadOptions};
use crate::stream::{Gunzip, Reader, peek};
use crate::text::lines::Lines;

pub(crate) enum Source<'a> {
    Text(Lines<'a>),
    Npy(Reader<'a>),
    Zip(Reader<'a>),
}

/// Files that people mistake for text: where the signature stands, and what to do.
const SIGNATURES: [(usize, &[u8], &str); 12] = [
    (0, b"\xd0\xcf\x11\xe0", "an old Excel spreadsheet; save it as CSV"),
    (0, b"MATLAB 5.0 MAT", "a MATLAB file; export it with writematrix"),
    (0, b"MATLAB 7.3 MAT", "a MATLAB file; export it with writematrix"),
    (0, b"\x89HDF", "an HDF5 file; export the matrix as .npy"),
    (0, b"%PDF", "a PDF document"),
    (0, b"PAR1", "a Parquet file; save it as CSV"),
    (0, b"\x28\xb5\x2f\xfd", "compressed with zstd; decompress it, or use gzip"),
    (0, b"\xfd7zXZ", "compressed with xz; decompress it, or use gzip"),
    (4, b"1AY&SY", "compressed with bzip2; decompress it, or use gzip"),
    (257, b"ustar", "a tar archive; extract the matrix from it"),
    (0, b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
    (0, b"\0\0\xfe\xff", "UTF-32 text; save it as UTF-8"),
];

pub(crate) fn open<'a>(reader: Reader<'a>, options: &ReadOptions) -> Outcome<Source<'a>> {
    let (mut start, mut reader) = peek(reader)?;
    if start.starts_with(b"\x1f\x8b") {
        (start, reader) = peek(Box::new(Gunzip::new(reader)))?;
    }
    if start.starts_with(b"PK\x03\x04") {
        return Ok(Source::Zip(reader));
    }
    match (start.starts_with(b"\x93NUMPY"), options.format) {
        (true, Some(Format::MatrixMarket)) => {
            return Err(Fault::new("this is a .npy file, and no Matrix Market"));
        }
        (true, _) => return Ok(Source::Npy(reader)),
        (false, Some(Format::Npy)) => {
            return Err(Fault::new("expected a .npy file, which starts with \\x93NUMPY"));
        }
        (false, _) => {}
    }
    let matches = |(at, signature, _): &&(usize, &[u8], &str)| {
        start.get(*at..).is_some_and(|rest| rest.starts_with(signature))
    };
    // "ustar" may stand at its place by chance, but an archive's header is padded with zeros.
    if let Some((_, _, what)) =
        SIGNATURES.iter().filter(|(at, ..)| *at < 8 || start.contains(&0)).find(matches)
    {
        return Err(Fault::new(format!("expected text, but this binary file is {what}")));
    }
    let encoding = match &options.encoding {
        Some(name) => Some(
            Encoding::for_label_no_replacement(name.as_bytes())
                .ok_or_else(|| Fault::new(format!("unknown encoding {}", quoted(name))))?,
        ),
        None => Encoding::for_bom(&start)
            .map(|(encoding, _)| encoding)
            .or_else(|| unmarked_utf16(&start)),
    };
    let is_binary = |byte: &&u8| matches!(byte, 0..=8 | 14..=25 | 28..=31);
    if encoding.is_none()
        && (start.contains(&0) || start.iter().filter(is_binary).count() > 4 + start.len() / 20)
    {
        return Err(Fault::new("expected text or .npy, but this is a binary file"));
    }
    if encoding.is_some() {
        reader = Box::new(
            DecodeReaderBytesBuilder::new()
                .encoding(encoding)
                .bom_override(true)
                .strip_bom(true)
                .build(reader),
        );
    }
    Ok(Source::Text(Lines::new(reader, budget(options))))
}

/// Text that is mostly ASCII has a zero in every other byte.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let pairs = start.as_chunks::<2>().0;
    let mostly = |text: usize| {
        let ascii = pairs
            .iter()
            .filter(|pair| pair[1 - text] == 0 && matches!(pair[text], 9..=13 | 32..=126));
        4 * ascii.count() > 3 * pairs.len()
    };
    mostly(0).then_some(UTF_16LE).or(mostly(1).then_some(UTF_16BE))
}
