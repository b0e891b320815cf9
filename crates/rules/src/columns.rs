//! The columns of a list, by the names in its header.

use arbdet_core::{Error, Result};

use super::meaning::Meaning;
use super::remark::Remark;
use super::roles::{
    FROM, MATRIX_INDEX, TO, WEIGHT, is_forward_rate, is_identifier, rank, says_rates, says_scores,
    weight_rank,
};

/// A column that a list may have beside its ends and its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extra {
    /// The time at which each rate holds: a column such as `time`, `Time (s)` or `t`.
    Times,
    /// Each entry's [`Name`](super::Name): a column such as `name` or `symbol`. A name may also
    /// stand in place of a number.
    Names,
}

impl Extra {
    /// Which of these names is its column's, if any is.
    pub fn find(self, names: &[&str]) -> Option<usize> {
        let role = match self {
            Self::Times => "time times t",
            Self::Names => "name names symbol symbols parameter",
        };
        let is_end = |name: &str| [FROM, TO].into_iter().any(|role| rank(name, role).is_some());
        // A unit may follow, as in `t (s)`.
        let surety = |name: &str| {
            let bare = name.split(['(', '[', '/']).next().unwrap_or(name).trim();
            rank(bare, role).filter(|_| !is_end(bare))
        };
        (0..names.len()).filter_map(|k| Some((surety(names[k])?, k))).min().map(|(_, k)| k)
    }
}

/// The only two names that differ just in a last 1 and 2, such as MATLAB's `EndNodes_1` and
/// `EndNodes_2`. With a 0 or a 3 beside them they number the columns of a table.
fn numbered_pair(names: &[&str]) -> Option<(usize, usize)> {
    names.iter().enumerate().find_map(|(first, name)| {
        let stem = name.strip_suffix('1').filter(|stem| stem.contains(char::is_alphabetic))?;
        let place =
            |digit: char| names.iter().position(|name| name.strip_suffix(digit) == Some(stem));
        place('2').filter(|_| place('0').or(place('3')).is_none()).map(|second| (first, second))
    })
}

/// The columns of the forward and the reverse rates, if each line is a reversible step.
fn reversible(names: &[&str]) -> Option<(usize, usize)> {
    let way = |is_forward| names.iter().position(|name| is_forward_rate(name) == Some(is_forward));
    let reverse = way(false)?;
    let plain = || (0..names.len()).find(|&k| k != reverse && says_rates(names[k]));
    Some((way(true).or_else(plain)?, reverse))
}

/// [`ListColumns::implied`], for a header alone.
pub fn implied_meaning(names: &[&str], weight: Option<&str>) -> Option<Meaning> {
    let header = Vec::from_iter(names.iter().map(|&name| (name, true)));
    ListColumns::implied(&header, weight)
}

/// The columns of the two ends, if the names are those of a list. `weight` is the column of the
/// numbers, if the caller has named it.
pub fn ends(names: &[&str], weight: Option<usize>) -> Option<(usize, usize)> {
    if names.len() > ListColumns::MOST {
        return None;
    }
    let both_ways = reversible(names).filter(|_| weight.is_none());
    let (weight, reverse) = (weight.or(both_ways.map(|pair| pair.0)), both_ways.map(|pair| pair.1));
    let is_free = |&k: &usize| !names[k].is_empty() && ![weight, reverse].contains(&Some(k));
    let mut free: Vec<usize> = (0..names.len()).filter(is_free).collect();
    let pair = numbered_pair(names);
    let is_end = |k: usize| [FROM, TO].into_iter().any(|role| rank(names[k], role).is_some());
    if let Some((first, second)) =
        pair.filter(|&(first, _)| is_end(first) || names[first].to_lowercase().contains("node"))
    {
        return Some((first, second));
    }
    let mut take = |role: &str, whole_name: bool| {
        let ranked =
            free.iter().enumerate().filter_map(|(at, &k)| Some((rank(names[k], role)?, at)));
        let (_, at) = ranked.filter(|((is_part, _), _)| !(whole_name && *is_part)).min()?;
        Some(free.remove(at))
    };
    let [from, to] = [FROM, TO].map(|role| take(role, true));
    let weight = weight.or_else(|| take(WEIGHT, false));
    let from = from.or_else(|| take(FROM, false));
    let to = to.or_else(|| take(TO, false));
    if free.len() > usize::from(from.is_none()) + usize::from(to.is_none()) {
        free.retain(|&k| !is_identifier(names[k]));
    }
    free.retain(|&k| rank(names[k], "time times").is_none());
    match (from, to, weight, &free[..]) {
        (Some(from), Some(to), ..) => Some((from, to)),
        (Some(from), None, Some(_), &[to]) | (None, Some(to), Some(_), &[from]) => Some((from, to)),
        (None, None, Some(weight), &[from, to]) if names[weight].len() > 1 => Some((from, to)),
        (None, None, Some(weight), _) if names[weight].len() > 1 => pair,
        _ => None,
    }
}

/// The place of the name that the caller gave: the same text, or else the same but for case.
fn named(names: &[&str], wanted: &str) -> Option<usize> {
    let loosely = || names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase());
    names.iter().position(|&name| name == wanted).or_else(loosely)
}

fn no_such_weight<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    Error::NoSuchWeight { name: name.into(), known: known.map(String::from).collect() }
}

/// Which of some columns holds the numbers, if any does. Each has its name, and whether it is
/// numeric.
pub fn choose_weight(
    columns: &[(&str, bool)],
    meaning: Meaning,
    wanted: Option<&str>,
    remarks: &mut Vec<Remark>,
) -> Result<Option<usize>> {
    let names: Vec<&str> = columns.iter().map(|&(name, _)| name).collect();
    if let Some(wanted) = wanted {
        let known = names.iter().copied().filter(|name| !name.is_empty());
        return named(&names, wanted).map(Some).ok_or_else(|| no_such_weight(wanted, known));
    }
    let numeric: Vec<usize> =
        (0..names.len()).filter(|&k| columns[k].1 && !names[k].is_empty()).collect();
    let mut candidates: Vec<usize> =
        numeric.iter().copied().filter(|&k| !is_identifier(names[k])).collect();
    let texts = |places: &[usize]| places.iter().map(|&k| names[k].to_owned()).collect();
    // A column that is called a weight but holds words is taken last, to be refused at its line.
    let merit = |k: usize| {
        Some((is_identifier(names[k]), !columns[k].1, weight_rank(names[k], meaning)?, k))
    };
    let best =
        (0..names.len()).filter_map(merit).min().filter(|&(is_identifier, ..)| !is_identifier);
    let taken = match (best, &candidates[..]) {
        (Some((.., taken)), _) | (None, &[taken]) => taken,
        (None, []) => {
            remarks.push(Remark::Unweighted(texts(&numeric)));
            return Ok(None);
        }
        (None, _) => return Err(Error::WeightNotNamed(texts(&candidates))),
    };
    candidates.retain(|&k| k != taken);
    if best.is_none() || !candidates.is_empty() {
        remarks
            .push(Remark::WeightChosen { taken: names[taken].into(), others: texts(&candidates) });
    }
    Ok(Some(taken))
}

/// Where a list has its three parts.
///
/// ```
/// use arbdet_rules::{ListColumns, Meaning};
///
/// let header = [("Target", true), ("Source", true), ("weight", true), ("rate", true)];
/// let columns = ListColumns::find(&header, Meaning::Rates, None)?.expect("a list");
/// assert_eq!((columns.from, columns.to, columns.value), (1, 0, Some(3)));
/// # Ok::<(), arbdet_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ListColumns {
    /// The column of the arcs' sources, or of the entries' rows.
    pub from: usize,
    /// That of their targets or columns.
    pub to: usize,
    /// That of the numbers. Without one, each arc weighs 1.
    pub value: Option<usize>,
    /// Among rates, that of the rates from `to` back to `from`, as under the header `from,to,kf,kr`.
    pub reverse: Option<usize>,
    /// That of the times or the names, if [`Self::find_with`] found one.
    pub extra: Option<usize>,
    /// Whether the ends are called rows and columns, as those of a matrix are.
    pub names_a_matrix: bool,
    /// Whether the names are three letters in a row, such as `u,v,w`, as a table's labels might be.
    #[doc(hidden)]
    pub could_be_labels: bool,
    /// What a person should know.
    pub remarks: Vec<Remark>,
}

impl ListColumns {
    /// A header with more names than this is a table's.
    pub const MOST: usize = 32;

    /// The columns of a list with this header, or `None` if it is not a list's. Each column has its
    /// name, and whether it holds numbers. `weight` is the name that the caller gave for those.
    ///
    /// # Errors
    /// [`Error::NoSuchWeight`] or [`Error::WeightNotNamed`].
    pub fn find(
        header: &[(&str, bool)],
        meaning: Meaning,
        weight: Option<&str>,
    ) -> Result<Option<Self>> {
        let names: Vec<&str> = header.iter().map(|&(name, _)| name).collect();
        let Some((from, to)) = ends(&names, weight.and_then(|weight| named(&names, weight))) else {
            return Ok(None);
        };
        let mut others = header.to_vec();
        [from, to].into_iter().for_each(|end| others[end] = ("", false));
        let mut remarks = Vec::new();
        let both_ways = reversible(&Vec::from_iter(others.iter().map(|own| own.0)))
            .filter(|_| meaning == Meaning::Rates && weight.is_none());
        let (value, reverse) = match both_ways {
            Some((forward, reverse)) => (Some(forward), Some(reverse)),
            None => (choose_weight(&others, meaning, weight, &mut remarks)?, None),
        };
        let letters: Vec<u8> = names.concat().into_bytes();
        let could_be_labels = names.len() == 3
            && letters.len() == 3
            && letters.windows(2).all(|pair| pair[0] + 1 == pair[1]);
        let names_a_matrix = rank(names[from], MATRIX_INDEX).is_some();
        let extra = None;
        Ok(Some(Self { from, to, value, reverse, extra, names_a_matrix, could_be_labels, remarks }))
    }

    /// What a header suggests that its list means, if it is a list's. Only [`Meaning::Rates`] is sure enough to
    /// take the place of a default; of any other the user should be told.
    ///
    /// ```
    /// use arbdet_rules::{ListColumns, Meaning};
    ///
    /// let header = [("from", false), ("to", false), ("Rate (1/s)", true)];
    /// assert_eq!(ListColumns::implied(&header, None), Some(Meaning::Rates));
    /// ```
    pub fn implied(header: &[(&str, bool)], weight: Option<&str>) -> Option<Meaning> {
        if Self::find(header, Meaning::Rates, weight)
            .ok()
            .flatten()
            .is_some_and(|own| own.reverse.is_some())
        {
            return Some(Meaning::Rates);
        }
        let found = Self::find(header, Meaning::Arcs, weight).ok()??;
        // After `i,j`, a `k` is only the next letter.
        let is_letter = |name: &str| name.len() == 1 && header[found.from].0.len() == 1;
        Some(match found.value.map(|k| header[k].0) {
            Some(name) if says_rates(name) && !is_letter(name) => Meaning::Rates,
            _ if found.names_a_matrix => Meaning::Matrix,
            Some(name) if says_scores(name) => Meaning::Scores,
            _ => Meaning::Arcs,
        })
    }

    /// The columns, among this many, that none of its parts is read from.
    pub fn others(&self, count: usize) -> Vec<usize> {
        let read = [Some(self.from), Some(self.to), self.value, self.reverse, self.extra];
        (0..count).filter(|&k| !read.contains(&Some(k))).collect()
    }

    /// As [`Self::find`], for a list that may have an `extra` column. A list with names needs no
    /// numbers, but a column of times is one only beside them.
    ///
    /// # Errors
    /// As [`Self::find`].
    pub fn find_with(
        header: &[(&str, bool)],
        meaning: Meaning,
        weight: Option<&str>,
        extra: Option<Extra>,
    ) -> Result<Option<Self>> {
        let names: Vec<&str> = header.iter().map(|&(name, _)| name).collect();
        let chosen = weight.and_then(|weight| named(&names, weight));
        let place = extra.and_then(|extra| extra.find(&names)).filter(|&k| Some(k) != chosen);
        let mut others = header.to_vec();
        place.into_iter().for_each(|k| others[k] = ("", false));
        let found = match (Self::find(&others, meaning, weight)?, extra) {
            (Some(mut found), Some(Extra::Names)) if found.value.is_none() => {
                let is_free =
                    |&k: &usize| !(k == found.from || k == found.to || others[k].0.is_empty());
                let free: Vec<usize> = (0..others.len()).filter(is_free).collect();
                if let (None, &[only]) = (place, &free[..]) {
                    found.value = Some(only).filter(|&k| !is_identifier(names[k]));
                }
                if found.value.or(place).is_some() {
                    found.remarks.clear();
                }
                Some(found)
            }
            (found, _) => found.filter(|found| found.value.is_some()),
        };
        match found {
            Some(found) => Ok(Some(Self { extra: place, ..found })),
            None => Self::find(header, meaning, weight),
        }
    }

    /// As [`Self::find`], for a list whose numbers come from elsewhere.
    pub fn find_ends(names: &[&str]) -> Option<Self> {
        let (from, to) = ends(names, None)?;
        let names_a_matrix = rank(names[from], MATRIX_INDEX).is_some();
        Some(Self { from, to, value: None, names_a_matrix, ..Self::usual(0) })
    }

    /// These columns for data that is square, and so could be a table, or `None` if it is one. A
    /// list's ends are labels or indices, and a table's columns are numbers.
    pub fn if_square(mut self, ends_have_words: bool, ends_fit: bool) -> Option<Self> {
        self.remarks
            .extend((self.could_be_labels && !ends_have_words).then_some(Remark::MaybeTable));
        ends_fit.then_some(self)
    }

    /// Three columns in the usual order, after `skipped` others.
    #[doc(hidden)]
    pub fn usual(skipped: usize) -> Self {
        Self {
            from: skipped,
            to: skipped + 1,
            value: Some(skipped + 2),
            reverse: None,
            extra: None,
            names_a_matrix: false,
            could_be_labels: false,
            remarks: Vec::new(),
        }
    }
}

/// Checks the choice of the attribute that holds the numbers on a graph's edges: `wanted`, or
/// `"weight"` if the caller named none. `attributes` has the name of each that some edge has, and
/// whether it is a number.
///
/// # Errors
/// [`Error::NoSuchWeight`] if no edge has the attribute that the caller named.
pub fn edge_attribute(
    attributes: &[(&str, bool)],
    meaning: Meaning,
    wanted: Option<&str>,
) -> Result<Option<Remark>> {
    const USUAL: &str = "weight";
    let has = |wanted: &str| attributes.iter().any(|&(name, _)| name == wanted);
    let numbers = attributes.iter().filter(|&&(name, numeric)| numeric && !is_identifier(name));
    let numbers = numbers.map(|&(name, _)| name.to_owned());
    match wanted {
        Some(wanted) if has(wanted) => Ok(None),
        Some(wanted) => Err(no_such_weight(wanted, attributes.iter().map(|&(name, _)| name))),
        None if has(USUAL) => {
            let is_likelier = |name: &String| {
                weight_rank(name, meaning)
                    .is_some_and(|rank| Some(rank) < weight_rank(USUAL, meaning))
            };
            let others: Vec<String> = numbers.filter(is_likelier).collect();
            Ok((!others.is_empty()).then(|| Remark::WeightChosen { taken: USUAL.into(), others }))
        }
        None => Ok(Some(Remark::Unweighted(numbers.collect()))),
    }
}
