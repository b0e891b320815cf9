//! Names that stand in place of numbers, or beside them.

/// The name of an entry.
///
/// ```
/// let name = arbdet_rules::Name::alone("−k_on").expect("a name");
/// assert_eq!((name.text.as_str(), name.is_negated, name.has_value), ("k_on", true, false));
/// assert_eq!(arbdet_rules::Name::alone("1.2.3"), None);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Name {
    /// As it was written, without its sign.
    pub text: String,
    /// Whether the entry is minus the named quantity.
    pub is_negated: bool,
    /// Whether the entry has a number too. If not, it holds [`Self::placeholder`].
    pub has_value: bool,
}

impl Name {
    /// The name in a cell beside a number, unless the cell is blank. A leading minus is a sign.
    pub fn beside_a_number(cell: &str) -> Option<Self> {
        let cell = cell.trim();
        let negated = cell.strip_prefix(['-', '−']).map(str::trim_start);
        let text = negated.unwrap_or(cell);
        (!is_blank(text) && !is_blank(cell)).then(|| Self {
            text: text.into(),
            is_negated: negated.is_some(),
            has_value: true,
        })
    }

    /// The name in a cell that could have held a number, unless it is blank or starts as one does.
    pub fn alone(cell: &str) -> Option<Self> {
        let is_name = |name: &Self| {
            let bare = name.text.trim_start_matches(['+', '-', '(']);
            !bare.starts_with(|c: char| c.is_numeric() || ".,#".contains(c))
                && bare.contains(char::is_alphabetic)
                && bare.parse::<f64>().is_err()
        };
        Self::beside_a_number(cell).filter(is_name).map(|name| Self { has_value: false, ..name })
    }

    /// The name of an entry that has no number, from the cells that it has for each. Exactly one of
    /// them must be filled.
    pub fn in_place_of_a_number(value: Option<&str>, name: Option<&str>) -> Option<Self> {
        match (value.filter(|value| !is_blank(value.trim())), name.and_then(Self::beside_a_number))
        {
            (None, Some(name)) => Some(Self { has_value: false, ..name }),
            (Some(value), None) => Self::alone(value),
            _ => None,
        }
    }

    /// What its entry holds if it has no number: 1 or −1.
    pub fn placeholder(&self) -> f64 {
        if self.is_negated { -1.0 } else { 1.0 }
    }
}

/// Whether a cell stands for no number at all.
pub fn is_blank(cell: &str) -> bool {
    matches!(cell, "" | "-" | "–" | "—" | "NA" | "NaN" | "nan")
}
