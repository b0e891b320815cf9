//! The columns of a list that are not read, but may change what its lines mean.

use std::hash::Hash;

use arbdet_core::{Error, Result};
use rustc_hash::FxHashMap;

use super::columns::Extra;
use super::meaning::Meaning;
use super::remark::Remark;
use super::roles::rank;

/// A column of a list that is neither an end nor a number.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OtherColumn {
    /// Its name.
    pub name: String,
    /// A code for the cell of each entry. Equal cells have equal codes, and an empty one has [`Self::EMPTY`].
    pub codes: Vec<u32>,
}

impl OtherColumn {
    /// The code of an empty cell.
    pub const EMPTY: u32 = 0;

    /// A column with no cells yet; or `None` if its name says that it only numbers the lines.
    pub fn named(name: &str) -> Option<Self> {
        let numbers_lines =
            name.is_empty() || rank(name, "id key index idx unnamed uid eid rowid").is_some();
        (!numbers_lines).then(|| Self { name: name.into(), codes: Vec::new() })
    }

    fn varies(&self) -> bool {
        let mut filled = self.codes.iter().filter(|&&code| code != Self::EMPTY);
        filled.next().is_some_and(|first| filled.any(|code| code != first))
    }

    /// What a person should know of some `columns`. `pairs` gives the ends of each entry, with its time if times
    /// are read. It is called only if a column varies.
    ///
    /// # Errors
    /// For rates in several units, or with times that tell repeated pairs apart.
    pub fn check<Pair: Hash + Eq, I: Iterator<Item = Pair>>(
        columns: &[Self],
        meaning: Meaning,
        pairs: impl FnOnce() -> I,
    ) -> Result<Vec<Remark>> {
        let varying = Vec::from_iter(columns.iter().filter(|column| column.varies()));
        if varying.is_empty() {
            return Ok(Vec::new());
        }
        let mut first = FxHashMap::default();
        let with_first =
            pairs().enumerate().map(|(entry, pair)| (entry, *first.entry(pair).or_insert(entry)));
        let repeats = Vec::from_iter(with_first.filter(|(entry, first)| entry != first));
        let mut remarks = Vec::new();
        for Self { name, codes } in varying {
            let is_unit = rank(name, "unit units").is_some();
            let tells_apart =
                repeats.iter().any(|&(entry, first)| codes.get(entry) != codes.get(first));
            match meaning {
                Meaning::Rates if is_unit => {
                    return Err(Error::Invalid(format!(
                        "the column {name:?} gives the rates in more than one unit; convert them to one"
                    )));
                }
                Meaning::Rates if tells_apart && Extra::Times.find(&[name]).is_some() => {
                    return Err(Error::Invalid(format!(
                        "the column {name:?} gives a rate at more than one time; keep the lines of one time, \
                         or follow them all with evolve"
                    )));
                }
                _ if is_unit => remarks.push(Remark::UnitsUnused(name.clone())),
                _ if tells_apart => remarks.push(Remark::RepeatsAdded(name.clone())),
                _ => {}
            }
        }
        Ok(remarks)
    }
}
