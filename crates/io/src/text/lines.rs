//! Text as numbered lines, or as blocks of whole lines, with any line ending.

use std::borrow::Cow;
use std::io::Read;

use memchr::{memchr, memchr_iter, memrchr2};

use super::cells::starts_with_error;
use crate::error::{Fault, Outcome};
use crate::limits::{BYTES_PER_CHARACTER, FILLER_BYTES, LINE_BYTES, check_bytes};
use crate::stream::Reader;
use crate::warnings::Warnings;

const BLOCK: usize = 256 << 10;

/// A line that is not blank, without the space at its end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Line {
    pub(crate) number: u64,
    pub(crate) text: String,
}

impl Line {
    /// What follows the mark, if the line is a comment.
    pub(crate) fn comment(&self) -> Option<&str> {
        let text = self.text.trim_start_matches(is_space);
        let rest = text.strip_prefix(['#', '%', '!']).or_else(|| text.strip_prefix("//"));
        rest.filter(|_| !starts_with_error(text))
    }
}

pub(crate) struct Lines<'a> {
    reader: Reader<'a>,
    /// The bytes that reading may take.
    pub(crate) budget: u64,
    /// The start of a line whose end has not been read.
    carry: Vec<u8>,
    block: Vec<u8>,
    at: usize,
    /// The number of the last line that was taken.
    pub(crate) number: u64,
    /// Lines to give again, the next last.
    returned: Vec<Line>,
    filler: usize,
    /// Whether some line was not UTF-8.
    guessed_encoding: bool,
}

/// UTF-8, or else the commonest Windows code page.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => {
            let legacy = |bytes| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0;
            bytes
                .utf8_chunks()
                .flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())])
                .collect::<String>()
                .into()
        }
    }
}

/// Space of any kind, and the marks that editors leave unseen.
pub(crate) fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{1a}')
}

pub(crate) fn too_much_filler() -> Fault {
    Fault::new(format!(
        "over the limit of {} MiB of blank lines and comments in a row",
        FILLER_BYTES >> 20
    ))
}

impl<'a> Lines<'a> {
    pub(crate) fn new(reader: Reader<'a>, budget: u64) -> Self {
        let (carry, block, returned) = Default::default();
        Self {
            reader,
            budget,
            carry,
            block,
            at: 0,
            number: 0,
            returned,
            filler: 0,
            guessed_encoding: false,
        }
    }

    /// Fills `block` with the next lines, each ended by `\n`, and leaves it empty at the end. The
    /// caller counts them.
    pub(crate) fn next_block(&mut self, block: &mut Vec<u8>) -> Outcome<()> {
        block.clear();
        if self.at < self.block.len() {
            block.extend_from_slice(&self.block[std::mem::replace(&mut self.at, usize::MAX)..]);
            return Ok(());
        }
        block.append(&mut self.carry);
        loop {
            let before = block.len();
            block.reserve(BLOCK + 1);
            if self.reader.by_ref().take(BLOCK as u64).read_to_end(block)? == 0 {
                block.extend((!block.is_empty()).then_some(b'\n'));
                break;
            }
            // The last byte waits, since it may be the first half of "\r\n".
            let from = before.saturating_sub(1);
            if let Some(end) =
                memrchr2(b'\n', b'\r', &block[from..block.len() - 1]).map(|end| from + end)
            {
                let end = end + 1 + usize::from(block[end..end + 2] == *b"\r\n");
                self.carry.extend_from_slice(&block[end..]);
                block.truncate(end);
                break;
            }
            let split = BYTES_PER_CHARACTER * block.len();
            check_bytes("the fields of so long a line", split as u64, self.budget)?;
            if block.len() > LINE_BYTES {
                return Err(Fault::new(format!(
                    "a line is longer than the limit of {} MiB",
                    LINE_BYTES >> 20
                )));
            }
        }
        let returns: Vec<usize> = memchr_iter(b'\r', block).collect();
        returns.into_iter().for_each(|at| {
            block[at] = if block.get(at + 1) == Some(&b'\n') { b' ' } else { b'\n' }
        });
        Ok(())
    }

    /// Reads the next line that is not blank into `line`; false at the end.
    pub(crate) fn next_into(&mut self, line: &mut Line) -> Outcome<bool> {
        if let Some(returned) = self.returned.pop() {
            *line = returned;
            return Ok(true);
        }
        loop {
            if self.at >= self.block.len() {
                let mut block = std::mem::take(&mut self.block);
                self.next_block(&mut block).map_err(|fault| fault.on(self.number + 1))?;
                (self.block, self.at) = (block, 0);
            }
            let Some(length) = memchr(b'\n', &self.block[self.at..]) else { return Ok(false) };
            let text = decode(&self.block[self.at..self.at + length]);
            self.guessed_encoding |= matches!(text, Cow::Owned(_));
            (self.at, self.number) = (self.at + length + 1, self.number + 1);
            let is_data =
                text.trim_start_matches(is_space).starts_with(|c| !matches!(c, '#' | '%'));
            self.filler = if is_data { 0 } else { self.filler + length + 1 };
            if self.filler > FILLER_BYTES {
                return Err(too_much_filler().on(self.number));
            }
            if !text.chars().all(is_space) {
                line.number = self.number;
                line.text.clear();
                // A tab at the end stays: it stands before an empty cell.
                line.text.push_str(text.trim_end_matches(|c| c != '\t' && is_space(c)));
                return Ok(true);
            }
        }
    }

    pub(crate) fn next(&mut self) -> Outcome<Option<Line>> {
        let mut line = Line::default();
        Ok(self.next_into(&mut line)?.then_some(line))
    }

    /// The start of each of the next lines, as far as `count` that are no comments.
    pub(crate) fn peek(&mut self, count: usize) -> Outcome<Vec<Line>> {
        const MOST_COMMENTS: usize = 1000;
        const MOST_BYTES: usize = 1 << 16;
        let mut ahead: Vec<Line> = Vec::new();
        let (mut data, mut bytes) = (0, 0);
        while data < count && ahead.len() < count + MOST_COMMENTS && bytes < MOST_BYTES {
            let Some(line) = self.next()? else { break };
            data += usize::from(line.comment().is_none());
            bytes += line.text.len();
            ahead.push(line);
        }
        let start = |line: &Line| Line {
            number: line.number,
            text: line.text.chars().take(MOST_BYTES).collect(),
        };
        let starts = ahead.iter().map(start).collect();
        self.put_back(ahead.into_iter());
        Ok(starts)
    }

    /// Warns if the encoding was a guess, and labels depend on it.
    pub(crate) fn warn_of_encoding(&self, has_foreign_labels: bool, warnings: &mut Warnings) {
        if self.guessed_encoding && has_foreign_labels {
            warnings.push(
                "the labels are not UTF-8 and were read as Windows-1252; --encoding names another"
                    .into(),
            );
        }
    }

    /// Makes these the next lines.
    pub(crate) fn put_back(&mut self, lines: impl DoubleEndedIterator<Item = Line>) {
        self.returned.extend(lines.rev());
    }
}
