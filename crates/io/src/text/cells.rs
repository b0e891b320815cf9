//! Numbers as spreadsheets and locales spell them.

use arbdet_core::{Number, ParseNumberError};

use crate::error::{Fault, Outcome, quoted};
use crate::options::{DecimalMark, Infinities};
use arbdet_rules::Name;

/// Whether a cell is meant as a number, though perhaps not a valid one.
pub(crate) fn is_numeric(text: &str) -> bool {
    let parses = |text: &str| !matches!(text.parse::<Number>(), Err(ParseNumberError::Malformed));
    parses(text)
        || [DecimalMark::Point, DecimalMark::Comma]
            .into_iter()
            .any(|mark| plain(text, mark).is_some_and(|text| parses(&text)))
}

/// Whether a cell is a finite number. As a label, "Inf" or "Nan" is a name.
pub(crate) fn is_finite(text: &str) -> bool {
    is_numeric(text) && text.contains(char::is_numeric)
}

/// −∞, if the text spells an infinity that stands for no arc.
pub(crate) fn no_arc(text: &str, infinities: Infinities) -> Option<Number> {
    let word = match infinities {
        Infinities::Neither => None,
        Infinities::Negative => text.strip_prefix(['-', '−']),
        Infinities::Both => text.strip_prefix(['-', '−', '+']).or(Some(text)),
    }?;
    let is_infinite = ["inf", "infinity", "∞"].iter().any(|name| word.eq_ignore_ascii_case(name));
    is_infinite.then(|| f64::NEG_INFINITY.into())
}

/// Whether a text starts with what a spreadsheet shows for a failed formula, in any language, such as `#DIV/0!`.
pub(crate) fn starts_with_error(text: &str) -> bool {
    let cell = text.split([',', ';', '\t', ' ', '|']).next().unwrap_or(text);
    let Some(name) = cell.strip_prefix('#') else { return cell.starts_with("Err:5") };
    let is_shouted = |word: &str| {
        word.chars().count() > 2 && word.chars().all(|c| c.is_uppercase() || "/0¡¿_".contains(c))
    };
    // A column that is too narrow shows only hashes.
    let is_hidden = name.len() > 1
        && name.bytes().all(|byte| byte == b'#')
        && text[cell.len()..].starts_with([',', ';']);
    ["N/A", "NV", "N/D", "N/B"].contains(&name)
        || name.strip_suffix(['!', '?']).is_some_and(is_shouted)
        || is_hidden
}

/// The text with a decimal point, a leading sign and no grouping; `None` if its marks do not fit.
fn plain(text: &str, mark: DecimalMark) -> Option<String> {
    let (decimal, group) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let negated = text
        .strip_prefix('(')
        .and_then(|text| text.strip_suffix(')'))
        .or_else(|| text.strip_suffix('-'));
    let text = negated.unwrap_or(text);
    let (text, percent) =
        text.strip_suffix('%').map_or((text, ""), |text| (text.trim_end(), "e-2"));
    let (whole, rest) =
        text.split_once(decimal).map_or((text, None), |(whole, rest)| (whole, Some(rest)));
    let mut groups = whole.split([group, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']);
    let mut digits = String::from(groups.next()?);
    let leading = digits.trim_start_matches(['-', '+', '−']).to_owned();
    for group in groups {
        let all_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        if group.len() != 3
            || !all_digits(group)
            || !(1..=3).contains(&leading.len())
            || leading.starts_with('0')
        {
            return None;
        }
        digits += group;
    }
    let (sign, point) = (negated.map_or("", |_| "-"), rest.map_or("", |_| "."));
    Some(format!("{sign}{digits}{point}{}{percent}", rest.unwrap_or("")))
        .filter(|_| rest.is_none_or(|rest| !rest.contains(group)))
}

/// The only decimal mark under which a cell is a number.
fn evidence(text: &str) -> Option<DecimalMark> {
    let fits = |mark| plain(text, mark).is_some_and(|text| text.parse::<Number>().is_ok());
    match (fits(DecimalMark::Point), fits(DecimalMark::Comma)) {
        (true, false) => Some(DecimalMark::Point),
        (false, true) => Some(DecimalMark::Comma),
        _ => None,
    }
}

/// Reads the cells of one file, all with the same decimal mark.
#[derive(Clone, Debug)]
pub(crate) struct Cells {
    mark: Option<DecimalMark>,
    semicolons: bool,
    infinities: Infinities,
    /// A cell such as `1,234` whose mark was guessed from the separator.
    pub(crate) guessed: Option<String>,
}

impl Cells {
    pub(crate) fn new<'a>(
        mark: Option<DecimalMark>,
        semicolons: bool,
        infinities: Infinities,
        sample: impl Iterator<Item = &'a str>,
    ) -> Self {
        Self {
            mark: mark
                .or_else(|| sample.filter(|text| text.contains(['.', ','])).find_map(evidence)),
            semicolons,
            infinities,
            guessed: None,
        }
    }

    #[inline]
    pub(crate) fn number(&mut self, text: &str) -> Outcome<Number> {
        let is_plain = self.mark == Some(DecimalMark::Point) || !text.contains(['.', ',']);
        match is_plain.then(|| text.parse()) {
            Some(Ok(number)) => Ok(number),
            _ => self.spelled(text),
        }
    }

    fn spelled(&mut self, text: &str) -> Outcome<Number> {
        if let Some(no_arc) = no_arc(text, self.infinities) {
            return Ok(no_arc);
        }
        if self.mark.is_none() && text.contains(['.', ',']) && is_finite(text) {
            self.mark = evidence(text);
            if self.mark.is_none() {
                if text.contains(',') && !self.semicolons {
                    return Err(Fault::new(format!(
                        "in {} the comma may mark decimals or thousands; give --decimal comma or --decimal point",
                        quoted(text)
                    )));
                }
                self.mark =
                    Some(if text.contains(',') { DecimalMark::Comma } else { DecimalMark::Point });
                self.guessed = self.semicolons.then(|| text.into());
            }
        }
        match plain(text, self.mark.unwrap_or(DecimalMark::Point)).map(|text| text.parse()) {
            Some(Ok(number)) => Ok(number),
            Some(Err(error)) if error != ParseNumberError::Malformed => {
                Err(not_a_number(text, error))
            }
            _ if is_finite(text) => Err(Fault::new(format!(
                "{} has another decimal mark than the rest of the file; see --decimal",
                quoted(text)
            ))),
            _ => Err(not_a_number(text, ParseNumberError::Malformed)),
        }
    }
}

pub(crate) fn not_a_number(text: &str, error: ParseNumberError) -> Fault {
    let imaginary =
        text.trim_matches(['(', ')']).strip_suffix(['i', 'j']).or_else(|| text.strip_suffix("im"));
    Fault::new(match text {
        "" => "expected a number, but a cell is empty; write 0 for zero".into(),
        "..." | "…" => {
            "expected a number, but found \"...\": the matrix was printed in short".into()
        }
        _ if imaginary
            .is_some_and(|rest| rest.ends_with(|c: char| c.is_ascii_digit() || c == '.')) =>
        {
            format!("expected a real number, but {} is complex", quoted(text))
        }
        _ => format!("expected a number, but {} {error}", quoted(text)),
    })
}

/// An entry's number and its name, from the cells that it has of each kind.
pub(super) fn entry(
    value: Option<&str>,
    name: Option<&str>,
    cells: &mut Cells,
) -> Outcome<(Number, Option<Name>)> {
    match (Name::in_place_of_a_number(value, name), value) {
        (Some(name), _) => Ok((name.placeholder().into(), Some(name))),
        (None, Some(value)) => Ok((cells.number(value)?, name.and_then(Name::beside_a_number))),
        (None, None) if name.is_some() => Err(Fault::new("expected a name, but a cell is empty")),
        (None, None) => Ok((1.into(), None)),
    }
}
