//! The arborescences that the queue gave before it handed over, amid a mass of ties.

use rustc_hash::FxHashMap;

use super::table::Columns;
use crate::change::Change;

/// Arborescences by the hash of their changes, which are sorted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Repeats(FxHashMap<u64, Vec<Vec<Change>>>);

impl Repeats {
    pub(crate) fn add(&mut self, mut changes: Vec<Change>) {
        changes.sort_unstable();
        let hash = changes.iter().fold(0, |bits, change| bits ^ change.hash());
        self.0.entry(hash).or_default().push(changes);
    }

    /// About how many there are.
    pub(crate) fn count(&self) -> u64 {
        self.0.len() as u64
    }

    /// Whether it has the arborescence of this hash and these changes.
    #[inline]
    pub(crate) fn has(&self, hash: u64, changes: impl FnOnce() -> Vec<Change>) -> bool {
        self.0.get(&hash).is_some_and(|alike| {
            let mut changes = changes();
            changes.sort_unstable();
            alike.contains(&changes)
        })
    }

    /// The same for the one whose halves have these links. `hashes` are the columns'.
    #[inline]
    pub(super) fn has_pair(
        &self,
        columns: &Columns,
        hashes: &(u64, Vec<u64>),
        links: [u32; 2],
    ) -> bool {
        let [first, second] = links.map(|link| hashes.1.get(link as usize).copied().unwrap_or(0));
        self.has(hashes.0 ^ first ^ second, || {
            let mut changes = Vec::new();
            columns.changes(links, |change| changes.push(change));
            changes
        })
    }
}
