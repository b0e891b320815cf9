//! Splitting lines into fields.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::cells::is_numeric;
use super::lines::{Line, is_space};
use arbdet_rules::engine::of_text_cell;

/// The fields of one line, trimmed and unquoted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    pub(crate) line: u64,
    /// Whether the first field was in quotes.
    pub(crate) starts_quoted: bool,
    text: String,
    ends: Vec<usize>,
}

impl Row {
    /// The number of fields, without the empty ones at the end.
    pub(crate) fn width(&self) -> usize {
        (0..self.ends.len()).rfind(|&index| !self.get(index).is_empty()).map_or(0, |last| last + 1)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>() + self.text.len() + size_of_val(&self.ends[..])
    }

    /// Whether the line has this field, be it empty.
    pub(crate) fn has(&self, index: usize) -> bool {
        index < self.ends.len()
    }

    /// A field, or `""` past the end.
    #[inline]
    pub(crate) fn get(&self, index: usize) -> &str {
        let start = |index: usize| index.checked_sub(1).map_or(0, |before| self.ends[before]);
        self.ends.get(index).map_or("", |&end| &self.text[start(index)..end])
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.width()).map(|index| self.get(index))
    }

    #[inline]
    fn push(&mut self, field: &str) {
        let field = field.trim_matches(is_space);
        if field.is_ascii() {
            self.text.push_str(field);
        } else {
            // A no-break space looks like any other, and must not make another label.
            self.text.extend(
                field.chars().map(|c| if c.is_whitespace() && !c.is_control() { ' ' } else { c }),
            );
        }
        self.ends.push(self.text.len());
    }

    /// Moves the field at `index` to the front.
    pub(crate) fn move_to_front(&mut self, index: usize) {
        let old = std::mem::replace(self, Self { line: self.line, ..Self::default() });
        let others = (0..old.ends.len().max(index)).filter(|&k| k != index);
        std::iter::once(index).chain(others).for_each(|k| self.push(old.get(k)));
    }

    /// Drops the first `count` fields if they are all empty.
    pub(crate) fn skip_margin(&mut self, count: usize) {
        if count > 0 && self.ends.get(count - 1) == Some(&0) {
            self.ends.drain(..count);
        }
    }
}

/// What separates fields.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Separator {
    Byte(u8),
    /// Any run of spaces and tabs.
    Space,
}

/// The text outside double quotes, with each quoted part as one letter.
fn unquoted(line: &str) -> String {
    line.split('"').step_by(2).collect::<Vec<_>>().join("q")
}

impl Separator {
    /// The separator of some lines, of which the first few may be a title or a header.
    pub(crate) fn detect(sample: &[&str]) -> Self {
        // The start of a long line tells enough.
        let start = |line: &str| unquoted(&line.chars().take(4096).collect::<String>());
        let mut lines: Vec<String> = sample.iter().map(|line| start(line)).collect();
        lines.retain(|line| line.trim().contains([',', ';', '|', '\t', ' ']));
        lines.drain(..lines.len() / 2);
        let inner = |c: char| {
            2 * lines.iter().filter(|line| line.trim_end_matches([c, ' ']).contains(c)).count()
                > lines.len()
        };
        let words = |line| str::split_whitespace(line).take(64);
        let padded = |line: &String| {
            let line = line.trim();
            line.contains("\t\t")
                || line
                    .split('\t')
                    .any(|field| field.trim().contains(' ') && !is_numeric(field.trim()))
        };
        let decimal_commas = |line| {
            words(line).count() > 1
                && words(line).all(|word| !word.contains(',') || is_decimal(word))
        };
        let pads = |c: char| lines.iter().any(|line| line.contains(&format!("{c}\t")));
        if inner('\t') && !pads(',') && !pads(';') {
            let aligned =
                lines.iter().any(padded) && lines.iter().all(|line| words(line).all(is_numeric));
            if aligned { Self::Space } else { Self::Byte(b'\t') }
        } else if inner(';') {
            Self::Byte(b';')
        } else if inner('|') && !inner(',') {
            Self::Byte(b'|')
        } else if sample
            .iter()
            .any(|line| ["[,1]", "[1,] "].iter().any(|label| line.trim_start().starts_with(label)))
        {
            Self::Space
        } else if lines.iter().any(|line| line.contains(','))
            && !lines.iter().all(|line| decimal_commas(line))
        {
            Self::Byte(b',')
        } else {
            Self::Space
        }
    }
}

fn is_decimal(word: &str) -> bool {
    !word.starts_with(',') && !word.ends_with(',') && is_numeric(word)
}

pub(crate) struct FieldSplitter {
    separator: Separator,
    csv: Reader,
    buffer: Vec<u8>,
}

impl FieldSplitter {
    pub(crate) fn new(separator: Separator) -> Self {
        let delimiter = if let Separator::Byte(byte) = separator { byte } else { b' ' };
        Self {
            separator,
            csv: ReaderBuilder::new().delimiter(delimiter).build(),
            buffer: Vec::new(),
        }
    }

    /// Whether a quoted field is still open at the end of `text`.
    pub(crate) fn is_open(&self, text: &str) -> bool {
        let Separator::Byte(byte) = self.separator else { return false };
        let opens =
            |text: &str| text.starts_with('"') || text.contains(&format!("{}\"", byte as char));
        memchr::memchr_iter(b'"', text.as_bytes()).count() % 2 == 1 && opens(text)
    }

    pub(crate) fn split(&mut self, line: &Line, row: &mut Row) {
        row.line = line.number;
        row.text.clear();
        row.ends.clear();
        let quotes = line.text.contains('"');
        row.starts_quoted = quotes && line.text.trim_start().starts_with('"');
        let comment = line.text.find('#').filter(|&at| {
            let (before, after) = line.text.split_at(at);
            let after_number = before
                .split_whitespace()
                .next_back()
                .is_some_and(|word| word.ends_with(|c: char| c.is_ascii_digit()));
            !quotes && after_number && before.ends_with([' ', '\t']) && after.starts_with("# ")
        });
        let mut text = &line.text[..comment.unwrap_or(line.text.len())];
        if self.separator != Separator::Byte(b';') {
            text = text.trim_end_matches(';');
        }
        match self.separator {
            Separator::Byte(byte) if !quotes => {
                text.split(byte as char).for_each(|field| row.push(field))
            }
            Separator::Space if !quotes && text.is_ascii() => {
                text.split_ascii_whitespace().for_each(|field| row.push(field))
            }
            Separator::Space if !quotes => text
                .split(is_space)
                .filter(|field| !field.is_empty())
                .for_each(|field| row.push(field)),
            Separator::Byte(_) => self.split_quoted(text, row),
            Separator::Space => {
                self.split_quoted(&text.trim_matches(is_space).replace('\t', " "), row)
            }
        }
    }

    fn split_quoted(&mut self, mut text: &str, row: &mut Row) {
        self.csv.reset();
        self.buffer.resize(text.len() + 1, 0);
        loop {
            // A quote opens a field only as its first character.
            text = text.trim_start_matches(' ');
            let (result, read, written) = self.csv.read_field(text.as_bytes(), &mut self.buffer);
            let field = String::from_utf8_lossy(&self.buffer[..written]);
            row.push(if text.starts_with('"') { of_text_cell(&field) } else { &field });
            if !matches!(result, ReadFieldResult::Field { record_end: false }) {
                return;
            }
            text = &text[read..];
        }
    }
}
