//! Streams of bytes, and gzip.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::bufread::GzDecoder;

use crate::error::Outcome;
use crate::limits::DECOMPRESSED_BYTES;

pub(crate) type Reader<'a> = Box<dyn Read + Send + 'a>;

/// The first bytes of a stream, and the whole stream again.
pub(crate) fn peek(mut reader: Reader<'_>) -> Outcome<(Vec<u8>, Reader<'_>)> {
    let mut start = Vec::new();
    reader.by_ref().take(4096).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(reader))))
}

/// One gzip member after another. Zeros may follow each, as tapes and block devices leave them.
/// A member's checksum is checked only when it is read to its end.
pub(crate) struct Gunzip<'a> {
    /// `None` after the last.
    member: Option<GzDecoder<BufReader<Reader<'a>>>>,
    given: u64,
}

impl<'a> Gunzip<'a> {
    pub(crate) fn new(reader: Reader<'a>) -> Self {
        Self { member: Some(GzDecoder::new(BufReader::with_capacity(1 << 15, reader))), given: 0 }
    }

    fn count(&mut self, bytes: usize) -> io::Result<usize> {
        self.given += bytes as u64;
        if self.given > DECOMPRESSED_BYTES {
            let limit = DECOMPRESSED_BYTES >> 30;
            return Err(io::Error::other(format!("it decompresses past the limit of {limit} GiB")));
        }
        Ok(bytes)
    }

    fn next_member(&mut self, mut rest: BufReader<Reader<'a>>) -> io::Result<()> {
        loop {
            let ahead = rest.fill_buf()?;
            match ahead.iter().take_while(|&&byte| byte == 0).count() {
                _ if ahead.is_empty() => return Ok(()),
                0 => break,
                zeros => rest.consume(self.count(zeros)?),
            }
        }
        self.member = Some(GzDecoder::new(rest));
        Ok(())
    }
}

impl Read for Gunzip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.member.as_mut().filter(|_| !buffer.is_empty()) {
            match member.read(buffer)? {
                0 => self
                    .member
                    .take()
                    .map_or(Ok(()), |ended| self.next_member(ended.into_inner()))?,
                bytes => return self.count(bytes),
            }
        }
        Ok(0)
    }
}
