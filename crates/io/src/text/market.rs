//! Matrix Market files. Coordinate files are parsed in parallel, a few blocks at a time.

use arbdet_core::engine::parallel::{section, task, threads};
use arbdet_core::engine::text::{digits_in_a_word, parse_prefix, read_digits};
use arbdet_core::{Entries, Number};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::cells::{no_arc, not_a_number};
use super::lines::{Line, Lines, decode, is_space, too_much_filler};
use super::{Extras, complex_market};
use crate::error::{Fault, Outcome, quoted};
use crate::limits::{FILLER_BYTES, check_size};
use crate::options::{Format, ReadOptions};
use arbdet_rules::engine::integer;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Banner {
    pub(super) array: bool,
    pub(super) pattern: bool,
    pub(super) complex: bool,
    /// The sign of each entry's mirror image, if only one triangle is stored, and whether that is its conjugate.
    pub(super) mirror: Option<f64>,
    pub(super) hermitian: bool,
}

/// Takes the banner, if the text has one among its first comments.
pub(crate) fn banner(lines: &mut Lines<'_>, options: &ReadOptions) -> Outcome<Option<Banner>> {
    let mut seen = Vec::new();
    while let Some(line) = lines.next()? {
        let text = line.text.trim_start_matches(is_space);
        let lower = text.chars().take(200).collect::<String>().to_lowercase();
        if let Some(rest) = lower
            .trim_start_matches(['%', ' '])
            .strip_prefix("matrixmarket")
            .filter(|rest| lower.starts_with("%%") || rest.contains(" matrix "))
        {
            if !matches!(options.format, None | Some(Format::MatrixMarket)) {
                return Err(Fault::at(
                    line.number,
                    "this is a Matrix Market file; leave out --format",
                ));
            }
            return parse_banner(rest).map(Some).map_err(|fault| fault.on(line.number));
        }
        let is_comment = text.starts_with(['%', '#']);
        seen.push(line);
        if !is_comment || seen.len() > 100 {
            break;
        }
    }
    if options.format == Some(Format::MatrixMarket) {
        return Err(Fault::at(
            1,
            "expected a first line such as %%MatrixMarket matrix coordinate real general",
        ));
    }
    lines.put_back(seen.into_iter());
    Ok(None)
}

fn parse_banner(rest: &str) -> Outcome<Banner> {
    let mut words = rest.split_whitespace();
    let mut one_of = |allowed: &[&'static str]| {
        let word = words.next().unwrap_or("");
        let known = allowed.iter().copied().find(|&known| known == word);
        known.ok_or_else(|| {
            Fault::new(format!(
                "expected {} in the banner, but found {}",
                allowed.join(" or "),
                quoted(word)
            ))
        })
    };
    one_of(&["matrix"])?;
    let array = one_of(&["coordinate", "array"])? == "array";
    let fields = ["real", "integer", "double", "unsigned-integer", "complex", "pattern"];
    let field = one_of(&fields[..fields.len() - usize::from(array)])?;
    let symmetry = one_of(&["general", "symmetric", "skew-symmetric", "hermitian"])?;
    let mirror = match symmetry {
        "general" => None,
        "skew-symmetric" => Some(-1.0),
        _ => Some(1.0),
    };
    Ok(Banner {
        array,
        pattern: field == "pattern",
        complex: field == "complex",
        mirror,
        hermitian: symmetry == "hermitian",
    })
}

pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(['%', '#']).next().unwrap_or("").split(is_space).filter(|word| !word.is_empty())
}

#[inline(always)]
fn skip_space(text: &[u8], mut at: usize) -> usize {
    while matches!(text.get(at), Some(b' ' | b'\t')) {
        at += 1;
    }
    at
}

/// Where the next field starts, and the index from 0, if plain digits give one under `n`.
#[inline(always)]
fn index(text: &[u8], start: usize, n: usize) -> Option<(usize, usize)> {
    let (value, at) = match digits_in_a_word(text, start) {
        Some((value, count @ ..8)) if text[start + count] == b' ' => {
            let is_inside = value.wrapping_sub(1) < n as u64;
            return is_inside.then(|| (skip_space(text, start + count + 1), value as usize - 1));
        }
        _ => {
            let mut value = 0;
            let at = read_digits(text, start, &mut value);
            (value, at)
        }
    };
    if at - start < 10
        && matches!(text.get(at)?, b' ' | b'\t' | b'\n')
        && value.wrapping_sub(1) < n as u64
    {
        return Some((skip_space(text, at), value as usize - 1));
    }
    None
}

pub(crate) fn read(
    mut lines: Lines<'_>,
    banner: Banner,
    options: &ReadOptions,
    extras: &mut Extras,
) -> Outcome<Entries> {
    if banner.complex {
        options.allow_complex().map_err(|fault| fault.on(lines.number))?;
    }
    let expected = if banner.array { "rows and columns" } else { "rows, columns and entries" };
    let line = loop {
        match lines.next()? {
            Some(line) if words(&line.text).next().is_none() => {}
            Some(line) => break line,
            None => {
                return Err(Fault::at(
                    lines.number,
                    format!("expected the numbers of {expected}: the file is truncated"),
                ));
            }
        }
    };
    let size = |word: &str| {
        word.bytes().all(|byte| byte.is_ascii_digit()).then(|| word.parse().unwrap_or(u64::MAX))
    };
    let (n, width, count) =
        match words(&line.text).map(size).collect::<Option<Vec<u64>>>().as_deref() {
            Some(&[n, width]) if banner.array => (n, width, n.saturating_mul(n)),
            Some(&[n, width, count]) if !banner.array => (n, width, count),
            _ => {
                return Err(Fault::at(
                    line.number,
                    format!("expected the numbers of {expected}, but found {}", quoted(&line.text)),
                ));
            }
        };
    if n != width || n == 0 {
        return Err(Fault::at(
            line.number,
            format!("expected a square matrix that is not empty, but this one is {n} × {width}"),
        ));
    }
    let stored = count.saturating_mul(if banner.mirror.is_some() && !banner.array { 2 } else { 1 });
    check_size(n, stored, options).map_err(|fault| fault.on(line.number))?;
    if banner.complex {
        let (entries, imaginary) = complex_market::read(lines, banner, n as usize, count)?;
        extras.imaginary = Some(imaginary);
        return Ok(entries);
    }
    let body = Body { n: n as usize, banner, options };
    if banner.array { body.array(lines) } else { body.coordinates(lines, count, stored) }
}

struct Body<'a> {
    n: usize,
    banner: Banner,
    options: &'a ReadOptions,
}

/// A block of lines and what they hold.
#[derive(Default)]
struct LineRun {
    text: Vec<u8>,
    entries: Entries,
    lines: u64,
    count: u64,
    /// In a file of one triangle, the entries that were stored above the diagonal.
    above: Vec<(u32, u32)>,
    fault: Option<Fault>,
}

impl Body<'_> {
    fn number(&self, word: &str) -> Outcome<Number> {
        no_arc(word, self.options.infinities())
            .map_or_else(|| word.parse().map_err(|error| not_a_number(word, error)), Ok)
    }

    #[inline(always)]
    fn add(&self, entries: &mut Entries, (i, j): (usize, usize), x: &Number) -> Outcome<()> {
        let labels = |i: usize, j: usize| move || ((i + 1).to_string(), (j + 1).to_string());
        if x.to_f64() == f64::NEG_INFINITY {
            return Ok(());
        }
        match self.banner.mirror {
            Some(sign) if i != j => {
                let image = if sign < 0.0 { -x.clone() } else { x.clone() };
                self.options.check_rate(&image, labels(j, i))?;
                entries.push(j, i, image)?;
            }
            Some(sign) if sign < 0.0 && x.to_f64() != 0.0 => {
                return Err(Fault::new("expected zero on the diagonal of a skew-symmetric matrix"));
            }
            _ => {}
        }
        if i != j {
            self.options.check_rate(x, labels(i, j))?;
        }
        Ok(entries.push_copy(i, j, x)?)
    }

    fn array(&self, mut lines: Lines<'_>) -> Outcome<Entries> {
        let first_row = |j: usize| self.banner.mirror.map_or(0, |sign| j + usize::from(sign < 0.0));
        let mut places = (0..self.n).flat_map(|j| (first_row(j)..self.n).map(move |i| (i, j)));
        let (mut entries, mut line, mut count) = (Entries::new(self.n), Line::default(), 0);
        while lines.next_into(&mut line)? {
            let value = |word: &str| {
                let place = places.next().ok_or_else(|| {
                    Fault::new(format!("expected {count} values, but there are more"))
                })?;
                let x = self.number(word)?;
                count += 1;
                if self.options.numbers().is_absent(x.to_f64()) {
                    Ok(())
                } else {
                    self.add(&mut entries, place, &x)
                }
            };
            words(&line.text).try_for_each(value).map_err(|fault| fault.on(line.number))?;
        }
        match places.count() {
            0 => Ok(entries),
            missing => Err(Fault::at(
                line.number.max(lines.number),
                format!("expected {} values, but the file ends after {count}", count + missing),
            )),
        }
    }

    fn coordinates(&self, mut lines: Lines<'_>, declared: u64, stored: u64) -> Outcome<Entries> {
        let mut entries = Entries::new(self.n);
        let batch = || -> Vec<LineRun> {
            (0..4 * threads().min(8))
                .map(|_| LineRun { entries: Entries::new(self.n), ..LineRun::default() })
                .collect()
        };
        let (mut parsing, mut other) = (batch(), batch());
        let (mut line, mut count, mut above, mut filler) = (lines.number, 0, Vec::new(), 0);
        // While one batch is parsed, the other is emptied into the result and read again.
        let mut recycle = |blocks: &mut [LineRun]| {
            for block in blocks.iter_mut() {
                if let Some(fault) = block.fault.take() {
                    return Err(fault.on(line + block.lines));
                }
                if count + block.count > declared {
                    self.parse(block, declared - count + 1);
                    return Err(Fault::at(
                        line + block.lines,
                        format!("expected {declared} entries, but there are more"),
                    ));
                }
                filler = if block.count > 0 { 0 } else { filler + block.text.len() };
                if filler > FILLER_BYTES {
                    return Err(too_much_filler().on(line));
                }
                (line, count) = (line + block.lines, count + block.count);
                // Room is made only once the file has shown that it is long.
                if entries.is_empty() && block.count > 1000 {
                    entries.reserve((stored as usize + self.n).min(1 << 26));
                }
                entries.append(&mut block.entries)?;
                above.append(&mut block.above);
                lines.next_block(&mut block.text).map_err(|fault| fault.on(line + 1))?;
            }
            Ok(())
        };
        recycle(&mut parsing)?;
        while parsing.iter().chain(&other).any(|block| !block.text.is_empty()) {
            let parse = || {
                parsing
                    .par_iter_mut()
                    .with_max_len(1)
                    .for_each(|block| task(|| self.parse(block, u64::MAX)))
            };
            section(|| rayon::join(|| task(|| recycle(&mut other)), parse)).0?;
            std::mem::swap(&mut parsing, &mut other);
        }
        if count < declared {
            return Err(Fault::at(
                line,
                format!("expected {declared} entries, but the file ends after {count}"),
            ));
        }
        let places: FxHashSet<(u32, u32)> = above.iter().copied().collect();
        if !above.is_empty()
            && entries.iter().filter(|&(i, j, _)| places.contains(&(i as u32, j as u32))).count()
                > above.len()
        {
            return Err(Fault::new(
                "expected one triangle of a symmetric matrix, but entries are stored in both; the banner should say general",
            ));
        }
        Ok(entries)
    }

    /// Parses up to `most` entries. A fault stops it, with `lines` at the faulty line.
    fn parse(&self, block: &mut LineRun, most: u64) {
        let LineRun { text, entries, above, .. } = block;
        let (mut at, mut lines, mut count) = (0, 0, 0);
        let mut run = || {
            while at < text.len() && count < most {
                lines += 1;
                // The two ways stay apart, so that a plain number never leaves the registers.
                if let Some((length, (i, j, ref x))) = self.plain_line(&text[at..]) {
                    (at, count) = (at + length + 1, count + 1);
                    self.add_stored(entries, above, (i, j), x)?;
                    continue;
                }
                let length = memchr::memchr(b'\n', &text[at..]).unwrap_or(text.len() - at);
                if let Some((i, j, ref x)) = self.any_line(&decode(&text[at..at + length]))? {
                    count += 1;
                    self.add_stored(entries, above, (i, j), x)?;
                }
                at += length + 1;
            }
            Ok(())
        };
        block.fault = run().err();
        (block.lines, block.count) = (lines, count);
    }

    #[inline(always)]
    fn add_stored(
        &self,
        entries: &mut Entries,
        above: &mut Vec<(u32, u32)>,
        (i, j): (usize, usize),
        x: &Number,
    ) -> Outcome<()> {
        if self.banner.mirror.is_some() && i < j {
            above.push((i as u32, j as u32));
        }
        self.add(entries, (i, j), x)
    }

    /// A valid entry in the usual spelling, and the length of its line.
    #[inline(always)]
    fn plain_line(&self, text: &[u8]) -> Option<(usize, (usize, usize, Number))> {
        let (at, i) = index(text, skip_space(text, 0), self.n)?;
        let (at, j) = index(text, at, self.n)?;
        let (x, length) =
            if self.banner.pattern { (1.into(), 0) } else { parse_prefix(&text[at..])? };
        let end = skip_space(text, at + length);
        (*text.get(end)? == b'\n').then_some((end, (i, j, x)))
    }

    fn any_line(&self, text: &str) -> Outcome<Option<(usize, usize, Number)>> {
        let words: Vec<&str> = words(text).take(5).collect();
        let index = |word: &str| match integer(word) {
            Some(index) if (1..=self.n as i64).contains(&index) => Ok(index as usize - 1),
            _ => Err(Fault::new(format!(
                "expected an index in the range 1 to {}, but found {}",
                self.n,
                quoted(word)
            ))),
        };
        match (&words[..], self.banner.pattern) {
            ([], _) => Ok(None),
            ([i, j], true) => Ok(Some((index(i)?, index(j)?, 1.into()))),
            ([i, j, x], false) => Ok(Some((index(i)?, index(j)?, self.number(x)?))),
            (_, pattern) => Err(Fault::new(format!(
                "expected {} fields, but found {}",
                3 - u8::from(pattern),
                quoted(text.trim())
            ))),
        }
    }
}
