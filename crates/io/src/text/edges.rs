//! Lists that have no columns: `a -> b 2`, and networkx's `a b {'weight': 2}`.

use arbdet_core::engine::arcs::MAX_SIZE;
use arbdet_core::{Entries, Number};
use rustc_hash::FxHashMap;

use super::Extras;
use super::arrows::{around_arrow, split_numbers};
use super::cells::{Cells, entry, is_numeric};
use super::lines::{Line, Lines, is_space};
use super::list::LabelTable;
use super::other_columns::OtherColumns;
use crate::error::{Fault, Outcome};
use crate::limits::{check_size_with_labels, label_bytes};
use crate::options::ReadOptions;
use crate::warnings::Warnings;
use arbdet_rules::engine::choose_weight;
use arbdet_rules::{Extra, Meaning, Remark};

#[derive(Clone, Copy)]
pub(super) enum Style {
    Arrows,
    Attributes,
}

/// One line. Until the whole list is known, an arrow's `to` still has any number after it.
pub(super) struct Edge {
    pub(super) line: u64,
    pub(super) from: String,
    pub(super) to: String,
    /// Whether its arrow points both ways.
    pub(super) is_reversible: bool,
    /// Each with the place of its name.
    pub(super) attributes: Vec<(usize, String)>,
}

fn unquote(text: &str) -> &str {
    let text = text.trim_matches(is_space);
    ['"', '\'']
        .iter()
        .find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote))
        .unwrap_or(text)
}

/// The parts of `text` between separators that stand outside quotes and brackets.
pub(super) fn split_outside(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let (mut parts, mut start) = (Vec::new(), 0);
    let mut depth = 0_usize;
    let mut quote = None;
    let mut before = ' ';
    for (at, c) in text.char_indices() {
        match (quote, c) {
            (Some(open), _) => quote = Some(open).filter(|_| c != open || before == '\\'),
            // A prime, as in a', opens no quotation.
            (None, '"' | '\'') if " \t,:({[".contains(before) => quote = Some(c),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            (None, _) if depth == 0 && is_separator(c) => {
                parts.push(&text[start..at]);
                start = at + c.len_utf8();
            }
            _ => {}
        }
        before = c;
    }
    parts.push(&text[start..]);
    parts
        .into_iter()
        .map(|part| part.trim_matches(is_space))
        .filter(|part| !part.is_empty())
        .collect()
}

/// The two labels of a line, and the text between its braces.
fn around_braces(text: &str) -> Option<([&str; 2], &str)> {
    let (ends, attributes) = text.strip_suffix('}')?.split_once('{')?;
    let by = |separator: char| <[&str; 2]>::try_from(split_outside(ends, |c| c == separator)).ok();
    let is_dictionary = attributes.is_empty() || attributes.contains(':');
    Some((['\t', ',', ';', ' '].into_iter().find_map(by).filter(|_| is_dictionary)?, attributes))
}

impl Style {
    /// The style of a file that starts with these lines, of which the first may be a title.
    pub(super) fn detect(first: &[Line]) -> Option<Self> {
        let data: Vec<&str> =
            first.iter().filter(|line| line.comment().is_none()).map(|line| &*line.text).collect();
        let most = |fits: fn(&str) -> bool| {
            data.len() <= 2 * data.iter().filter(|text| fits(text)).count()
        };
        let has_braces = |text: &str| around_braces(text).is_some();
        let has_arrow = |text: &str| {
            around_arrow(text).is_some() || text.contains(" <-> ") || text.contains(" <=> ")
        };
        [(Self::Attributes, most(has_braces)), (Self::Arrows, most(has_arrow))]
            .into_iter()
            .find_map(|(style, fits)| {
                (fits && data.last().is_some_and(|last| has_braces(last) || has_arrow(last)))
                    .then_some(style)
            })
    }

    fn parse(self, line: &Line, names: &mut FxHashMap<String, usize>) -> Option<Edge> {
        let (([from, to], is_reversible), attributes) = match self {
            Self::Arrows => (around_arrow(&line.text)?, ""),
            Self::Attributes => {
                around_braces(&line.text).map(|(ends, own)| ((ends, false), own))?
            }
        };
        let attribute = |item: &str| {
            let [name, value] = <[&str; 2]>::try_from(split_outside(item, |c| c == ':')).ok()?;
            // numpy's numbers print as calls, such as np.float64(2.0).
            let call = value.strip_suffix(')').and_then(|value| value.split_once('('));
            let value =
                call.filter(|(name, _)| !name.is_empty()).map_or(value, |(_, argument)| argument);
            let next = names.len();
            Some((*names.entry(unquote(name).into()).or_insert(next), unquote(value).into()))
        };
        let attributes = split_outside(attributes, |c| c == ',')
            .into_iter()
            .map(attribute)
            .collect::<Option<_>>()?;
        Some(Edge {
            line: line.number,
            from: unquote(from).into(),
            to: to.into(),
            is_reversible,
            attributes,
        })
    }

    fn example(self) -> &'static str {
        match self {
            Self::Arrows => "a -> b 2, or a <-> b 2 3 for both directions",
            Self::Attributes => "a b {'weight': 2}",
        }
    }
}

pub(super) fn read(
    mut lines: Lines<'_>,
    style: Style,
    options: &ReadOptions,
    extras: &mut Extras,
    warnings: &mut Warnings,
) -> Outcome<Entries> {
    if options.meaning == Meaning::Matrix {
        return Err(Fault::new("this is a list of arcs; give --as arcs, --as rates or --as edges"));
    }
    let mut edges: Vec<Edge> = Vec::new();
    let mut names = FxHashMap::default();
    let (mut may_be_title, mut text_bytes) = (true, 0);
    while let Some(line) = lines.next()? {
        match line.comment().is_none().then(|| style.parse(&line, &mut names)) {
            None => continue,
            Some(Some(edge)) => edges.push(edge),
            Some(None) if may_be_title && !line.text.contains(['>', '{']) => {
                warnings.push(format!(
                    "line {} was skipped as a title; start it with # to say so",
                    line.number
                ));
            }
            Some(None) => {
                return Err(Fault::at(
                    line.number,
                    format!("expected a line such as {}", style.example()),
                ));
            }
        }
        may_be_title = false;
        // Held as text, an edge takes the room of about four entries. Its labels may both be new.
        text_bytes += label_bytes(&line.text) + label_bytes("");
        check_size_with_labels(0, 4 * edges.len() as u64, text_bytes, options)
            .map_err(|fault| fault.on(line.number))?;
    }
    let columns = match style {
        Style::Arrows => {
            options.refuse_weight("a list with arrows")?;
            let weight = split_numbers(&mut edges, options, warnings)?.then_some(0);
            warnings.remark(
                (weight.is_none() && !options.unweighted).then_some(Remark::Unweighted(Vec::new())),
            );
            (weight, None)
        }
        Style::Attributes if options.unweighted => (None, None),
        Style::Attributes => attribute_columns(&edges, &names, options, warnings)?,
    };
    lines.warn_of_encoding(
        edges.iter().any(|edge| !(edge.from.is_ascii() && edge.to.is_ascii())),
        warnings,
    );
    let unread = names.iter().filter(|&(_, &k)| ![columns.0, columns.1].contains(&Some(k)));
    let mut unread = Vec::from_iter(unread.map(|(name, &k)| (k, name.as_str())));
    unread.sort_unstable();
    extras.is_list = true;
    entries(&edges, columns, OtherColumns::new(unread.into_iter()), options, extras, warnings)
}

/// The attributes that hold the numbers, and the times or the names.
fn attribute_columns(
    edges: &[Edge],
    names: &FxHashMap<String, usize>,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Outcome<(Option<usize>, Option<usize>)> {
    let mut columns = vec![("", false); names.len()];
    names.iter().for_each(|(name, &place)| columns[place].0 = name);
    for (place, value) in edges.iter().flat_map(|edge| &edge.attributes) {
        columns[*place].1 = columns[*place].1 || is_numeric(value);
    }
    let (mut remarks, wanted) = (Vec::new(), options.weight.as_deref());
    let found =
        options.extra.and_then(|extra| extra.find(&Vec::from_iter(columns.iter().map(|c| c.0))));
    let extra = found
        .filter(|&k| Some(columns[k].0) != wanted && (options.takes_names() || columns.len() > 1));
    extra.into_iter().for_each(|k| columns[k] = ("", false));
    let weight = choose_weight(&columns, options.meaning, wanted, &mut remarks)?;
    warnings.remark(remarks.into_iter().filter(|_| weight.is_some() || extra.is_none()));
    Ok((weight, extra))
}

fn entries(
    edges: &[Edge],
    (weight, extra): (Option<usize>, Option<usize>),
    mut others: OtherColumns,
    options: &ReadOptions,
    extras: &mut Extras,
    warnings: &mut Warnings,
) -> Outcome<Entries> {
    fn attribute(edge: &Edge, wanted: Option<usize>) -> Option<&str> {
        edge.attributes.iter().find(|&&(place, _)| Some(place) == wanted).map(|(_, text)| &**text)
    }
    let values = edges.iter().filter_map(|edge| attribute(edge, weight));
    let mut cells = Cells::new(options.decimal, false, options.infinities(), values.take(200));
    let mut labels = LabelTable::default();
    let mut entries = Entries::new(MAX_SIZE);
    for edge in edges {
        let mut add = || {
            let (from, to) = (unquote(&edge.from), unquote(&edge.to));
            let (value, beside) = (attribute(edge, weight), attribute(edge, extra));
            let x = if options.takes_names() {
                let (x, name) = entry(value, beside, &mut cells)?;
                extras.names.push(name);
                x
            } else {
                value.map_or(Ok(Number::from(1)), |value| cells.number(value))?
            };
            if extra.is_some() && options.extra == Some(Extra::Times) {
                let time =
                    beside.ok_or_else(|| Fault::new("expected a time, as other lines have"))?;
                extras.times.push(cells.number(time)?.to_f64());
            }
            if from != to {
                options.check_rate(&x, || (from.into(), to.into()))?;
            }
            let (i, j) = (labels.place(from)?, labels.place(to)?);
            if x.to_f64() == f64::NEG_INFINITY {
                return Ok(());
            }
            others.add(|place| attribute(edge, Some(place)).unwrap_or(""));
            Ok(entries.push(i, j, x)?)
        };
        add().map_err(|fault: Fault| fault.on(edge.line))?;
    }
    let is_named = |edge: &Edge| options.takes_names() && attribute(edge, extra).is_some();
    let is_bare =
        |edge: &&Edge| weight.is_some() && attribute(edge, weight).is_none() && !is_named(edge);
    if let Some(edge) = edges.iter().find(is_bare) {
        warnings
            .push(format!("line {} has no weight; it and any others like it weigh 1", edge.line));
    }
    others.check(&entries, &extras.times, options.meaning, warnings)?;
    labels.name(entries, warnings)
}
