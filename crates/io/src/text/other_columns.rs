//! Noting the cells of a list that are not read, for the rule that asks whether they matter.

use std::hash::BuildHasher;

use arbdet_core::Entries;
use rustc_hash::FxBuildHasher;

use crate::error::Outcome;
use crate::warnings::Warnings;
use arbdet_rules::{Meaning, OtherColumn};

#[derive(Default)]
pub(super) struct OtherColumns {
    places: Vec<usize>,
    columns: Vec<OtherColumn>,
}

impl OtherColumns {
    /// For the columns at these places, with these names.
    pub(super) fn new<'a>(names: impl Iterator<Item = (usize, &'a str)>) -> Self {
        let (places, columns) =
            names.filter_map(|(k, name)| Some((k, OtherColumn::named(name)?))).unzip();
        Self { places, columns }
    }

    /// Notes the cells of one more entry, and gives the bytes that this and the check will take.
    #[inline]
    pub(super) fn add<'a>(&mut self, cell: impl Fn(usize) -> &'a str) -> u64 {
        for (&place, column) in self.places.iter().zip(&mut self.columns) {
            column.codes.push(match cell(place) {
                "" => OtherColumn::EMPTY,
                text => (FxBuildHasher.hash_one(text) as u32).max(1),
            });
        }
        if self.places.is_empty() { 0 } else { 32 + 4 * self.places.len() as u64 }
    }

    /// `times` has each entry's, or is empty.
    pub(super) fn check(
        self,
        entries: &Entries,
        times: &[f64],
        meaning: Meaning,
        warnings: &mut Warnings,
    ) -> Outcome<()> {
        let time = |entry: usize| times.get(entry).map_or(0, |time| time.to_bits());
        let pairs =
            || entries.iter().enumerate().map(|(k, (i, j, _))| (i as u32, j as u32, time(k)));
        warnings.remark(OtherColumn::check(&self.columns, meaning, pairs)?);
        Ok(())
    }
}
