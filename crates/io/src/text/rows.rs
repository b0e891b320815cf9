//! The rows of a text file, without its comments, and with the first few held for a look ahead.

use std::collections::VecDeque;

use super::cells::{Cells, is_finite, is_numeric};
use super::fields::{FieldSplitter, Row, Separator};
use super::lines::{Line, Lines, is_space, too_much_filler};
use super::{Extras, pasted};
use crate::error::{Fault, Outcome};
use crate::limits::{BYTES_PER_CHARACTER, FILLER_BYTES, check_bytes};
use crate::options::ReadOptions;
use crate::warnings::Warnings;
use arbdet_rules::Meaning;

/// The layout is judged from this many lines, or from fewer if they are long.
const SAMPLE_LINES: usize = 200;
const SAMPLE_BYTES: usize = 64 << 10;

pub(crate) struct Rows<'a> {
    lines: Lines<'a>,
    line: Line,
    splitter: FieldSplitter,
    /// Empty columns at the left of every row.
    margin: usize,
    /// The field that holds a table's labels, if it is not the first. It is moved there.
    label_field: Option<usize>,
    /// The rows that were read ahead, and whether they are all there is.
    pub(crate) sample: VecDeque<Row>,
    pub(crate) is_whole: bool,
    /// The last comment before any row, which may be a header.
    pub(crate) comment: Option<Row>,
    pub(crate) cells: Cells,
    pub(crate) extras: Extras,
    /// The first comment that could be a row whose label starts with the comment's mark.
    doubtful: Option<u64>,
    named: bool,
}

/// A line of nothing but separators, or a rule, or a Markdown fence.
fn is_filler(text: &str) -> bool {
    text.starts_with("```") || text.chars().all(|c| is_space(c) || ",;|\"-=_+:*~".contains(c))
}

/// What the first lines of a file show.
struct Preview {
    separator: Separator,
    /// The last comment before the data.
    header: Option<Line>,
    /// How many lines of data were seen.
    data: usize,
}

/// Reads ahead and puts the lines back. A pasted literal is put back as rows of tabbed fields.
fn preview(lines: &mut Lines<'_>) -> Outcome<Preview> {
    let (mut ahead, mut bytes, mut data) = (Vec::new(), 0, 0);
    let mut held = 0;
    while data < SAMPLE_LINES && (bytes < SAMPLE_BYTES || data < 8) && ahead.len() < 1 << 20 {
        let Some(line) = lines.next()? else { break };
        bytes += line.text.len();
        let is_data = line.comment().is_none() && !is_filler(&line.text);
        data += usize::from(is_data);
        held +=
            4 * size_of::<Line>() + line.text.len() * if is_data { BYTES_PER_CHARACTER } else { 1 };
        check_bytes("the first lines", held as u64, lines.budget)
            .map_err(|fault| fault.on(line.number))?;
        ahead.push(line);
    }
    let is_data = |line: &&Line| line.comment().is_none() && !is_filler(&line.text);
    if data == 1
        && ahead
            .iter()
            .find(is_data)
            .is_some_and(|line| !line.text.contains('[') && pasted::is_bare(&line.text))
    {
        ahead.retain(|line| is_data(&line));
        ahead[0].text = format!("[{}]", ahead[0].text);
    }
    let mut candidates = ahead.iter().enumerate().filter(|(_, line)| is_data(line)).take(4);
    let opening = candidates.find_map(|(index, line)| Some((index, pasted::opening(&line.text)?)));
    let texts: Vec<&str> = ahead.iter().filter(is_data).map(|line| line.text.as_str()).collect();
    let mut separator = Separator::detect(&texts);
    let header = ahead.iter().take_while(|line| !is_data(line)).last();
    let header =
        header.and_then(|line| Some(Line { number: line.number, text: line.comment()?.into() }));
    if let Some((index, at)) = opening {
        ahead[index].text.drain(..at);
        lines.put_back(ahead.drain(index..));
        (ahead, separator) = (pasted::rows(lines)?, Separator::Byte(b'\t'));
        data = ahead.len().min(SAMPLE_LINES);
    }
    lines.put_back(ahead.into_iter());

    Ok(Preview { separator, header, data })
}

impl<'a> Rows<'a> {
    pub(crate) fn new(mut lines: Lines<'a>, options: &ReadOptions) -> Outcome<Self> {
        let Preview { separator, header, data } = preview(&mut lines)?;
        let mut rows = Self {
            lines,
            line: Line::default(),
            splitter: FieldSplitter::new(separator),
            margin: 0,
            label_field: None,
            sample: VecDeque::new(),
            is_whole: false,
            comment: None,
            cells: Cells::new(None, false, options.infinities(), std::iter::empty()),
            extras: Extras::default(),
            doubtful: None,
            named: options.meaning != Meaning::Matrix,
        };
        rows.comment = header.map(|line| {
            let mut row = Row::default();
            rows.splitter.split(&line, &mut row);
            row
        });
        rows.read_ahead(data + 1)?;
        let indent = |row: &Row| row.iter().take_while(|field| field.is_empty()).count();
        let with_numbers = rows.sample.iter().filter(|row| row.iter().any(is_finite));
        rows.margin = with_numbers.map(indent).min().unwrap_or(0);
        rows.sample.iter_mut().for_each(|row| row.skip_margin(rows.margin));
        // Only the last column is sure to hold values, and not labels, under every meaning.
        let numeric_rows =
            rows.sample.iter().filter(|row| row.iter().last().is_some_and(is_numeric));
        rows.cells = Cells::new(
            options.decimal,
            separator == Separator::Byte(b';'),
            options.infinities(),
            numeric_rows.flat_map(Row::iter),
        );
        Ok(rows)
    }

    /// Puts this field first in the row of the sample at `first`, and in all after it.
    pub(crate) fn move_labels(&mut self, field: usize, first: usize) {
        self.label_field = Some(field);
        self.sample.iter_mut().skip(first).for_each(|row| row.move_to_front(field));
    }

    /// Lengthens the sample to `count` rows, if there are so many.
    pub(crate) fn read_ahead(&mut self, count: usize) -> Outcome<()> {
        let mut held: usize = self.sample.iter().map(Row::bytes).sum();
        while self.sample.len() < count && !self.is_whole {
            let mut row = Row::default();
            self.is_whole = !self.read(&mut row)?;
            held += row.bytes();
            check_bytes("the first rows", held as u64, self.lines.budget)
                .map_err(|fault| fault.on(row.line))?;
            self.sample.extend((!self.is_whole).then_some(row));
        }
        Ok(())
    }

    fn read(&mut self, row: &mut Row) -> Outcome<bool> {
        let mut skipped = 0;
        while self.lines.next_into(&mut self.line)? {
            if skipped > FILLER_BYTES {
                return Err(too_much_filler().on(self.line.number));
            }
            skipped += self.line.text.len() + 1;
            if let Some(rest) = self.line.comment() {
                if self.named && self.doubtful.is_none() && rest.starts_with(char::is_alphanumeric)
                {
                    self.splitter.split(&self.line, row);
                    self.doubtful = (row.width() == 3 && is_finite(row.get(2))).then_some(row.line);
                }
                continue;
            }
            if is_filler(&self.line.text) {
                continue;
            }
            for joined in 0.. {
                if !self.splitter.is_open(&self.line.text) {
                    break;
                }
                let more = self.lines.next()?.filter(|_| joined < 8);
                let more =
                    more.ok_or_else(|| Fault::at(self.line.number, "expected a closing quote"))?;
                self.line.text.extend([" ", &more.text]);
            }
            self.splitter.split(&self.line, row);
            row.skip_margin(self.margin);
            self.label_field.inspect(|&field| row.move_to_front(field));
            return Ok(true);
        }
        Ok(false)
    }

    /// Reads the next row into `row`; false at the end.
    pub(crate) fn next_into(&mut self, row: &mut Row) -> Outcome<bool> {
        match self.sample.pop_front() {
            Some(next) => *row = next,
            None => return self.read(row),
        }
        Ok(true)
    }

    /// Adds a warning for each guess that may have changed the result.
    pub(crate) fn finish(self, has_foreign_labels: bool, warnings: &mut Warnings) {
        if let Some(cell) = self.cells.guessed {
            warnings.push(format!(
                "the mark in {cell} was read as decimal, and not as thousands; --decimal settles it"
            ));
        }
        if let Some(line) = self.doubtful {
            warnings.push(format!("line {line} was skipped as a comment; if it starts with a label, put that in quotes"));
        }
        self.lines.warn_of_encoding(has_foreign_labels, warnings);
    }
}
