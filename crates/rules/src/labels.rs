//! Which labels are the same vertex, and the order of the vertices.

use std::borrow::Cow;

use arbdet_core::{Entries, Error, Number, Result};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::remark::Remark;

/// The most rows that no entry can fill. They would cost memory that no input has paid for.
pub const EMPTY_ROWS: u64 = 5_000_000;

/// The integer that a label or index stands for, though it be written as a float.
pub fn integer(text: &str) -> Option<i64> {
    text.parse().ok().or_else(|| {
        let zeros = |(_, decimals): &(&str, &str)| {
            !decimals.is_empty() && decimals.bytes().all(|digit| digit == b'0')
        };
        if let Some((whole, _)) = text.split_once(',').filter(zeros) {
            return whole.parse().ok();
        }
        // "1e5" and "3d0" are more likely names, so an exponent counts only after a point.
        let value = text.parse::<Number>().ok().filter(|_| text.contains(['.', '+']))?.to_f64();
        (value.fract() == 0.0 && value.abs() < 9e15).then_some(value as i64)
    })
}

/// Whether labels are just 0, 1, 2, … or 1, 2, 3, ….
pub fn counts_up<'a>(mut labels: impl Iterator<Item = &'a str>) -> bool {
    let first = labels.next().and_then(integer).filter(|first| (0..=1).contains(first));
    first.is_some_and(|first| {
        labels.zip(first + 1..).all(|(label, expected)| integer(label) == Some(expected))
    })
}

/// Whether a spreadsheet would take a cell for a formula, but for any apostrophes before it.
fn is_like_a_formula(cell: &str) -> bool {
    let bare = cell.trim_start_matches('\'').trim_start();
    bare.starts_with(['=', '+', '-', '@']) && cell.parse::<i64>().is_err()
}

/// A label as a cell that a spreadsheet takes for text: one like a formula gets an apostrophe before it.
/// The readers take that off again, if the cell is in double quotes.
pub fn as_text_cell(label: &str) -> Cow<'_, str> {
    if is_like_a_formula(label) { format!("'{label}").into() } else { label.into() }
}

/// The label that [`as_text_cell`] made this cell of.
pub fn of_text_cell(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|label| is_like_a_formula(label)).unwrap_or(cell)
}

/// The number of a matrix's first row, given the lowest index in its list.
pub fn first_index(lowest: i64) -> usize {
    usize::from(lowest > 0)
}

/// What two labels share if they are the same vertex. A float that is an integer is that integer,
/// but leading zeros are part of a name. Unicode's ways to compose one letter are the same letter.
pub fn identity(label: &str) -> Cow<'_, str> {
    let is_float = label.contains(['.', ',', 'e', 'E']);
    match is_float.then(|| integer(label)).flatten() {
        Some(integer) => integer.to_string().into(),
        None if label.is_ascii() => label.into(),
        None => label.nfc().collect::<String>().into(),
    }
}

/// What two labels share if a person would take them for one name: they differ only in case,
/// width, punctuation at the end, or leading zeros.
fn likeness(label: &str) -> String {
    let folded = label.nfkc().collect::<String>().to_lowercase();
    let trimmed = folded.trim_end_matches(['.', ',', ';', ':', '!', '?', '。', '、', ' ']);
    trimmed.parse::<i64>().map_or_else(|_| trimmed.into(), |integer| integer.to_string())
}

/// A remark on the labels that look like an earlier one, if there are any.
pub(crate) fn look_alikes(labels: &[String]) -> Option<Remark> {
    let mut first: FxHashMap<String, &String> = FxHashMap::default();
    let pair = |label| {
        let earlier = *first.entry(likeness(String::as_str(label))).or_insert(label);
        (earlier != label).then(|| (earlier.clone(), label.clone()))
    };
    let pairs: Vec<_> = labels.iter().filter_map(pair).collect();
    (!pairs.is_empty()).then_some(Remark::LookAlikes(pairs))
}

/// The vertex that a person means by `name`, among `count` with these labels: the one with that
/// label, or else the only one that is the same integer, such as `07` for `7`.
pub fn find_label<'a>(
    name: &str,
    count: usize,
    label: impl Fn(usize) -> Cow<'a, str>,
) -> Option<usize> {
    let wanted = identity(name);
    (0..count).find(|&v| identity(&label(v)) == wanted).or_else(|| {
        let wanted = integer(name)?;
        let mut same = (0..count).filter(|&v| integer(&label(v)) == Some(wanted));
        same.next().filter(|_| same.next().is_none())
    })
}

/// The vertices that some labels name.
///
/// Labels that are all integers are put in numerical order, and any others keep theirs.
///
/// ```
/// let vertices = arbdet_rules::Vertices::new(&["10", "01", "1.0", "1"]);
/// assert_eq!(vertices.labels, ["01", "1", "10"]);
/// assert_eq!(vertices.places, [2, 0, 1, 1]);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Vertices {
    /// Each vertex's label.
    pub labels: Vec<String>,
    /// The vertex of each label that was given.
    pub places: Vec<usize>,
    /// What a person should know.
    pub remarks: Vec<Remark>,
}

impl Vertices {
    /// Sorts out the labels, in time about linear in their number.
    pub fn new(given: &[impl AsRef<str>]) -> Self {
        let texts = || given.iter().map(AsRef::as_ref);
        let integers: Option<Vec<i64>> = texts().map(integer).collect();
        let mut order: Vec<usize> = (0..given.len()).collect();
        if let Some(integers) = &integers {
            order.sort_by_key(|&index| integers[index]);
        }
        let mut known = FxHashMap::default();
        let mut labels = Vec::new();
        let mut places = vec![0; given.len()];
        for index in order {
            let text = given[index].as_ref();
            places[index] = *known.entry(identity(text)).or_insert_with_key(|identity| {
                labels.push(if integers.is_some() { identity.to_string() } else { text.into() });
                labels.len() - 1
            });
        }
        let is_plain = |label: &String| !label.starts_with(['0', '+']) || label == "0";
        let may_look_alike = integers.is_none() || !labels.iter().all(is_plain);
        let remarks = Vec::from_iter(may_look_alike.then(|| look_alikes(&labels)).flatten());
        Self { labels, places, remarks }
    }

    /// As [`Self::new`], for the indices in a list of a matrix's entries: if they are numbers, every
    /// number from 0 or 1 to the highest is a vertex.
    ///
    /// # Errors
    /// If the matrix would be past the limits on input.
    pub fn of_matrix(given: &[impl AsRef<str>]) -> Result<Self> {
        let index = |text: &str| usize::try_from(integer(text)?).ok();
        let Some(indices) =
            given.iter().map(|text| index(text.as_ref())).collect::<Option<Vec<usize>>>()
        else {
            return Ok(Self::new(given));
        };
        let first = first_index(indices.iter().copied().min().unwrap_or(1) as i64);
        let end = indices.iter().max().map_or(first, |highest| highest + 1);
        if end - first > indices.len() + EMPTY_ROWS as usize {
            return Err(Error::Invalid(format!(
                "the index {} leaves over {EMPTY_ROWS} rows empty",
                end - 1
            )));
        }
        let labels = (first..end).map(|index| index.to_string()).collect();
        Ok(Self {
            labels,
            places: indices.iter().map(|index| index - first).collect(),
            remarks: Vec::new(),
        })
    }

    /// Moves entries whose indices are places among the given labels to their vertices, and
    /// labels them.
    ///
    /// # Errors
    /// If there are too many vertices.
    ///
    /// # Panics
    /// If an index is no such place.
    pub fn apply(&self, entries: Entries) -> Result<Entries> {
        let entries =
            entries.renumbered(self.labels.len(), |i, j| (self.places[i], self.places[j]))?;
        let is_default =
            self.labels.iter().zip(1..).all(|(label, number)| *label == usize::to_string(&number));
        if is_default { Ok(entries) } else { entries.with_labels(&self.labels) }
    }
}
