//! The columns of a list, by the names in its header.

use crate::fields::Row;

/// Where a list has its three parts. A list of bare arcs has no value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Columns {
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) value: Option<usize>,
}

impl Columns {
    /// Three columns in the usual order, after `skipped` others.
    pub(crate) fn usual(skipped: usize) -> Self {
        Self { from: skipped, to: skipped + 1, value: Some(skipped + 2) }
    }
}

/// The surer names come first.
const FROM: &[&str] = &[
    "from", "source", "src", "row", "rows", "origin", "start", "initial", "tail", "parent",
    "reactant", "von", "i", "u",
];
const TO: &[&str] = &[
    "to",
    "target",
    "dst",
    "dest",
    "destination",
    "col",
    "cols",
    "column",
    "end",
    "final",
    "head",
    "child",
    "product",
    "nach",
    "j",
    "v",
];
const VALUE: &[&str] = &[
    "weight",
    "rate",
    "value",
    "val",
    "values",
    "entry",
    "data",
    "probability",
    "prob",
    "w",
    "x",
    "v",
    "k",
];

/// The lower-case words of a name such as `fromState` or `Rate (1/s)`.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (c, before) in name.chars().zip(std::iter::once(' ').chain(name.chars())).take(200) {
        spaced.extend((c.is_uppercase() && before.is_lowercase()).then_some(' '));
        spaced.extend(c.to_lowercase());
    }
    spaced.split(|c: char| !c.is_alphanumeric()).map(String::from).collect()
}

/// The columns that `header` names, over rows of `width` fields. `Err` is a header that names
/// where arcs start and end, but not which of several other columns is their value.
pub(crate) fn columns(header: &Row, width: usize) -> Option<Result<Columns, ()>> {
    // R leaves out the name of its row labels.
    let shift = usize::from(header.width() + 1 == width && width > 3);
    if header.width() > 32 || header.width() + shift < width {
        return None;
    }
    let names: Vec<Vec<String>> = header.iter().map(words).collect();
    let mut free: Vec<usize> =
        (0..names.len()).filter(|&index| !header.get(index).is_empty()).collect();
    let mut take = |role: &[&str], whole_name: bool| {
        // A letter counts only as a whole name: "i" is an index, and "Fe I" is not.
        let has = |index: usize, word: &str| match &names[index][..] {
            [only] => only == word,
            several => !whole_name && word.len() > 1 && several.iter().any(|own| own == word),
        };
        let at = role.iter().find_map(|word| free.iter().position(|&index| has(index, word)))?;
        Some(free.remove(at) + shift)
    };
    let [from, to, value] = [FROM, TO, VALUE].map(|role| take(role, true));
    let (value, from, to) = (
        value.or_else(|| take(VALUE, false)),
        from.or_else(|| take(FROM, false)),
        to.or_else(|| take(TO, false)),
    );
    let others: Vec<usize> = free.iter().map(|index| index + shift).collect();
    let (from, to, value) = match (from, to, value, &others[..]) {
        (Some(from), Some(to), Some(_), _) | (Some(from), Some(to), None, []) => (from, to, value),
        (Some(from), Some(to), None, &[value]) => (from, to, Some(value)),
        (Some(_), Some(_), None, _) => return Some(Err(())),
        (Some(from), None, Some(_), &[to]) | (None, Some(to), Some(_), &[from]) => {
            (from, to, value)
        }
        (None, None, Some(_), &[from, to]) if header.get(value? - shift).len() > 1 => {
            (from, to, value)
        }
        _ => return None,
    };
    Some(Ok(Columns { from, to, value }))
}
