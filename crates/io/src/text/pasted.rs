//! Matrices in brackets, as numpy, Python, MATLAB and Mathematica print them.

use super::cells::is_numeric;
use super::lines::{Line, Lines, is_space};
use crate::error::{Fault, Outcome};
use crate::limits::{LINE_BYTES, check_bytes};

/// Where the brackets of a pasted matrix open, if this line starts one.
pub(crate) fn opening(text: &str) -> Option<usize> {
    let at = text.find(['[', '{'])?;
    let (before, after) =
        (text[..at].trim_matches(is_space), text[at + 1..].trim_start_matches(is_space));
    let leads = before.is_empty() || before.ends_with(['=', '(', ':']);
    let first = after.split([' ', '\t', ',', ';', ']', '}']).next().unwrap_or("");
    // R labels its rows "[1,]" and its columns "[,1]", and a label may be "[2]".
    let label = after[first.len()..].starts_with(",]")
        || (after[first.len()..].starts_with(']') && after.len() > first.len() + 2);
    (leads
        && (after.is_empty()
            || after.starts_with(['[', '{', '('])
            || (is_numeric(first) && !label)))
        .then_some(at)
}

/// Whether one line is a whole matrix without its brackets, such as `1 2; 3 4`.
pub(crate) fn is_bare(text: &str) -> bool {
    let rows: Vec<&str> = text.trim_end_matches(';').split(';').collect();
    rows.len() > 1
        && rows
            .iter()
            .all(|row| row.split([' ', ',']).filter(|word| !word.is_empty()).count() == rows.len())
}

/// Takes the rest of the input, which starts with a bracket, as lines of fields between tabs.
pub(crate) fn rows(lines: &mut Lines<'_>) -> Outcome<Vec<Line>> {
    let mut parser = Parser::default();
    let (mut bytes, mut last) = (0, 0);
    while let Some(line) = lines.next()? {
        (bytes, last) = (bytes + line.text.len(), line.number);
        if bytes > 4 * LINE_BYTES {
            return Err(Fault::at(
                last,
                format!("a matrix in brackets is over the limit of {} MiB", LINE_BYTES >> 18),
            ));
        }
        parser.line(&line)?;
        let held = 2 * bytes + 4 * size_of_val(&parser.rows[..]);
        check_bytes("the rows in brackets", held as u64, lines.budget)
            .map_err(|fault| fault.on(last))?;
    }
    if parser.depth > 0 {
        return Err(Fault::at(last, "expected a closing bracket: the file is truncated"));
    }
    Ok(parser.rows)
}

#[derive(Default)]
struct Parser {
    rows: Vec<Line>,
    row: Line,
    word: String,
    depth: usize,
    /// Whether rows have their own brackets, so that they may run over several lines.
    nested: bool,
    closed: bool,
    /// Inside a call such as `np.float64(`.
    in_call: bool,
    quote: Option<char>,
}

impl Parser {
    fn line(&mut self, line: &Line) -> Outcome<()> {
        let text = line.text.split(['#', '%']).next().unwrap_or("").trim_end();
        let continued = text.strip_suffix("...").filter(|_| !self.nested);
        for c in continued.unwrap_or(text).chars() {
            if self.row.text.is_empty() {
                self.row.number = line.number;
            }
            match c {
                '[' | '{' | '*' | '/' if self.closed => {
                    return Err(Fault::at(
                        line.number,
                        format!("expected nothing after the matrix, but found {c:?}"),
                    ));
                }
                '\'' if self.closed => {
                    return Err(Fault::at(
                        line.number,
                        "remove the ' after the matrix, and give --transpose",
                    ));
                }
                _ if self.closed => {}
                _ if self.quote == Some(c) => self.quote = None,
                _ if self.quote.is_some() => self.word.push(c),
                '\'' | '"' => self.quote = Some(c),
                '(' if !self.word.is_empty() => (self.word, self.in_call) = (String::new(), true),
                ')' if self.in_call => self.in_call = false,
                '[' | '{' | '(' => {
                    self.depth += 1;
                    self.nested |= self.depth > 1;
                    if self.depth > 2 && c != '(' {
                        return Err(Fault::at(
                            line.number,
                            "expected a matrix, but the brackets nest three deep",
                        ));
                    }
                    if self.depth > 2 {
                        (self.depth, self.in_call) = (2, true);
                    }
                }
                ']' | '}' | ')' => {
                    self.end_row();
                    self.depth = self.depth.saturating_sub(1);
                    self.closed = self.depth == 0;
                }
                ';' => self.end_row(),
                _ if c == ',' || is_space(c) => self.end_word(),
                _ => self.word.push(c),
            }
        }
        if self.nested || continued.is_some() {
            self.end_word()
        } else {
            self.end_row()
        }
        Ok(())
    }

    fn end_word(&mut self) {
        if !self.word.is_empty() {
            self.row.text.push_str(&self.word);
            self.row.text.push('\t');
            self.word.clear();
        }
    }

    fn end_row(&mut self) {
        self.end_word();
        if !self.row.text.is_empty() {
            self.rows.push(std::mem::take(&mut self.row));
        }
    }
}
