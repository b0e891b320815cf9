//! A borrowed banded matrix.

use std::ops::Range;

use arbdet_core::engine::rounding::exact_sum;
use arbdet_core::{Digraph, Error, Result};

/// A banded matrix, borrowed as its diagonals or as the weights of its arcs.
///
/// Diagonal k above or below the main one has n − k entries, from the top left.
#[derive(Clone, Debug)]
pub struct Band<'a> {
    pub(crate) lower: Vec<&'a [f64]>,
    pub(crate) centre: &'a [f64],
    pub(crate) upper: Vec<&'a [f64]>,
    /// Whether the slices are matrix entries, and not arc weights.
    pub(crate) entries: bool,
}

impl<'a> Band<'a> {
    /// The matrix with `a[i+k+1][i] = lower[k][i]`, `a[i][i] = diagonal[i]` and
    /// `a[i][i+k+1] = upper[k][i]`.
    ///
    /// # Errors
    /// If a slice has the wrong length.
    pub fn from_diagonals(
        lower: &[&'a [f64]],
        diagonal: &'a [f64],
        upper: &[&'a [f64]],
    ) -> Result<Self> {
        for (side, diagonals) in [("below", lower), ("above", upper)] {
            for (entries, k) in diagonals.iter().zip(1..) {
                let (n, length) = (diagonal.len(), entries.len());
                if length != n.saturating_sub(k) {
                    return Err(Error::Invalid(format!(
                        "diagonal {k} {side} the main one has {length} entries, and needs {} for n = {n}",
                        n.saturating_sub(k)
                    )));
                }
            }
        }
        Ok(Self { lower: lower.to_vec(), centre: diagonal, upper: upper.to_vec(), entries: true })
    }

    /// The digraph whose arc i+k+1 → i weighs `backward[k][i]`, whose root arc into i weighs
    /// `root[i]`, and whose arc i → i+k+1 weighs `forward[k][i]`. This form loses nothing of a
    /// tiny root arc.
    ///
    /// # Errors
    /// If a slice has the wrong length.
    pub fn from_arcs(
        backward: &[&'a [f64]],
        root: &'a [f64],
        forward: &[&'a [f64]],
    ) -> Result<Self> {
        Ok(Self { entries: false, ..Self::from_diagonals(backward, root, forward)? })
    }

    /// A tridiagonal matrix, with its diagonals in LAPACK's order.
    ///
    /// # Errors
    /// If a slice has the wrong length.
    pub fn tridiagonal(lower: &'a [f64], diagonal: &'a [f64], upper: &'a [f64]) -> Result<Self> {
        Self::from_diagonals(&[lower], diagonal, &[upper])
    }

    /// A pentadiagonal matrix, with its diagonals from the lowest to the highest.
    ///
    /// # Errors
    /// If a slice has the wrong length.
    pub fn pentadiagonal(
        second_lower: &'a [f64],
        lower: &'a [f64],
        diagonal: &'a [f64],
        upper: &'a [f64],
        second_upper: &'a [f64],
    ) -> Result<Self> {
        Self::from_diagonals(&[lower, second_lower], diagonal, &[upper, second_upper])
    }

    /// The dimension of the matrix.
    pub fn size(&self) -> usize {
        self.centre.len()
    }

    /// How many diagonals lie on the fuller side of the main one.
    pub fn half_width(&self) -> usize {
        self.lower.len().max(self.upper.len())
    }

    /// The same matrix as a digraph.
    ///
    /// # Errors
    /// If a number is not finite.
    pub fn to_digraph(&self) -> Result<Digraph> {
        let n = self.size();
        let places = (0..n).flat_map(|j| self.rows(j).map(move |i| (i, j)));
        if self.entries {
            return Digraph::from_triplets(n, places.map(|(i, j)| (i, j, self.entry(i, j))));
        }
        let arc =
            |(i, j)| if i == j { (None, j, self.centre[j]) } else { (Some(i), j, self.arc(i, j)) };
        Digraph::from_arcs(n, places.map(arc))
    }

    /// The weight of the arc between two different vertices, or zero outside the band.
    #[inline(always)]
    pub(crate) fn arc(&self, source: usize, target: usize) -> f64 {
        let side = if source > target { &self.lower } else { &self.upper };
        let diagonal = side.get(source.abs_diff(target) - 1);
        let stored =
            diagonal.and_then(|diagonal| diagonal.get(source.min(target))).copied().unwrap_or(0.0);
        if self.entries { 0.0 - stored } else { stored }
    }

    /// `centre[j]`, plus everything else that is stored in column j.
    #[inline]
    fn column_sum(&self, j: usize) -> f64 {
        let above = self.upper.iter().take(j).zip(1..).map(|(diagonal, k)| diagonal[j - k]);
        let below = self.lower.iter().filter_map(|diagonal| diagonal.get(j).copied());
        exact_sum(above.chain(below).chain([self.centre[j]]))
    }

    #[inline]
    pub(crate) fn root_arc(&self, vertex: usize) -> f64 {
        if self.entries { self.column_sum(vertex) } else { self.centre[vertex] }
    }

    /// The matrix entry, or zero outside the band.
    #[inline(always)]
    pub(crate) fn entry(&self, i: usize, j: usize) -> f64 {
        match i == j {
            true if self.entries => self.centre[i],
            true => self.column_sum(i),
            false => -self.arc(i, j),
        }
    }

    /// The transposed matrix, if this band is one of entries.
    pub(crate) fn transposed(&self) -> Option<Self> {
        self.entries.then(|| Self { lower: self.upper.clone(), upper: self.lower.clone(), ..*self })
    }

    /// The rows that column `j` can fill.
    #[inline]
    pub(crate) fn rows(&self, j: usize) -> Range<usize> {
        j.saturating_sub(self.upper.len())..self.size().min(j + self.lower.len() + 1)
    }

    pub(crate) fn numbers(&self) -> impl Iterator<Item = f64> + '_ {
        self.lower.iter().chain(&self.upper).chain([&self.centre]).flat_map(|x| x.iter().copied())
    }

    pub(crate) fn check_finite(&self) -> Result<()> {
        if self.numbers().all(f64::is_finite) { Ok(()) } else { Err(self.not_finite()) }
    }

    /// The error for a band in which some number, or some column's sum, is not finite.
    #[cold]
    pub(crate) fn not_finite(&self) -> Error {
        let lower = self.lower.iter().zip(1..).map(|(&entries, k)| (entries, k, 0));
        let upper = self.upper.iter().zip(1..).map(|(&entries, k)| (entries, 0, k));
        for (entries, down, right) in lower.chain(upper).chain([(self.centre, 0, 0)]) {
            if let Some(at) = entries.iter().position(|x| !x.is_finite()) {
                let (i, j, x) = (at + down, at + right, entries[at]);
                return Error::Invalid(format!(
                    "the value at index ({i}, {j}) is {x}, and must be finite"
                ));
            }
        }
        let column = (0..self.size()).find(|&j| !self.column_sum(j).is_finite()).unwrap_or(0);
        Error::Invalid(format!(
            "the sum of the column at index {column} is outside the range of a double"
        ))
    }
}

/// Whether every number of a band is an integer.
pub fn has_whole_numbers(band: &Band<'_>) -> bool {
    band.numbers().all(|x| x.fract() == 0.0)
}
