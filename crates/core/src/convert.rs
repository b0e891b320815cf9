//! Giving [`Entries`] their meaning: as a matrix, as arcs or as rates.

use crate::group::{EntryKind, group};
use crate::{Digraph, Entries, Error, Network, Result};

impl Entries {
    /// Reads `(i, j, x)` as the matrix entry `a[i][j]`. Repeated entries add, with no rounding.
    ///
    /// # Errors
    /// If a column's sum is outside the range of a double.
    pub fn into_matrix(self) -> Result<Digraph> {
        let labels = self.labels.clone();
        matrix_of_entries(self).map_err(|error| labels.describe(error))
    }

    /// Reads `(i, j, x)` as an arc i → j of weight x. Repeats are parallel arcs.
    ///
    /// The vertex `root`, if one is given, becomes the root: arcs into it are dropped, and the
    /// vertices after it move down by one. Without it the digraph has no root arcs, until
    /// [`Digraph::rooted_at`] gives it one.
    ///
    /// # Errors
    /// If `root` is out of range.
    pub fn into_arcs(self, root: Option<usize>) -> Result<Digraph> {
        let size = self.size;
        let Some(root) = root else { return group(self, size, EntryKind::Arcs) };
        if root >= size {
            return Err(Error::Invalid(format!("root {root} is out of range for {size} vertices")));
        }
        let labels = self.labels.without(root, size);
        let place = |v: usize| if v == root { size - 1 } else { v - usize::from(v > root) };
        let moved = self.renumbered(size, |i, j| (place(i), place(j)))?;
        group(Self { labels, ..moved }, size - 1, EntryKind::Arcs)
    }

    /// Reads `(i, j, x)` as the rate from state i to state j. The diagonal is ignored.
    ///
    /// # Errors
    /// If a rate is negative.
    pub fn into_rates(self) -> Result<Network> {
        let labels = self.labels.clone();
        network_of_entries(self).map_err(|error| labels.describe(error))
    }
}

/// [`Entries::into_matrix`], with indices in its errors.
pub fn matrix_of_entries(entries: Entries) -> Result<Digraph> {
    let n = entries.size;
    group(entries, n, EntryKind::Matrix)
}

/// [`Entries::into_rates`], with indices in its errors.
pub fn network_of_entries(mut entries: Entries) -> Result<Network> {
    entries.transpose();
    Network::new(entries.into_arcs(None)?)
}
