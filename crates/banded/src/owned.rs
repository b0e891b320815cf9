//! The band of a digraph.

use arbdet_core::engine::arcs::{sources, span, weights};
use arbdet_core::engine::matrix::{column, half_widths};
use arbdet_core::{Control, Digraph, Error, Result};

use crate::Band;

/// The widest band that is taken from a digraph. Beyond it, sparse elimination is the faster.
pub const MAX_HALF_WIDTH: usize = 64;

/// The diagonals of a digraph's matrix, copied out of it.
#[derive(Clone, Debug)]
pub struct OwnedBand {
    /// From the lowest to the highest.
    diagonals: Vec<Vec<f64>>,
    entries: bool,
}

impl OwnedBand {
    /// The weights of the arcs, for the subtraction-free methods.
    ///
    /// # Errors
    /// If the band is wider than [`MAX_HALF_WIDTH`] or over the memory budget.
    pub fn of_arcs(graph: &Digraph, control: &Control) -> Result<Self> {
        Self::of_weights(graph, |weight| weight, control)
    }

    /// The magnitudes of those weights.
    ///
    /// # Errors
    /// As [`Self::of_arcs`].
    pub fn of_magnitudes(graph: &Digraph, control: &Control) -> Result<Self> {
        Self::of_weights(graph, f64::abs, control)
    }

    fn of_weights(graph: &Digraph, change: impl Fn(f64) -> f64, control: &Control) -> Result<Self> {
        let (mut band, n) = (Self::zeros(graph, false, control)?, graph.vertex_count());
        for (j, arc) in (0..n).flat_map(|j| span(graph, j).map(move |arc| (j, arc))) {
            let source = sources(graph)[arc] as usize;
            *band.at(if source == n { j } else { source }, j) += change(weights(graph)[arc]);
        }
        Ok(band)
    }

    /// The entries of the matrix, for LU.
    ///
    /// # Errors
    /// As [`Self::of_arcs`].
    pub fn of_entries(graph: &Digraph, control: &Control) -> Result<Self> {
        Self::of_scaled_entries(graph, |_, _, x| x, control)
    }

    /// `scaled(i, j, x)` for each entry of the matrix.
    ///
    /// # Errors
    /// As [`Self::of_arcs`].
    pub fn of_scaled_entries(
        graph: &Digraph,
        scaled: impl Fn(usize, usize, f64) -> f64,
        control: &Control,
    ) -> Result<Self> {
        let mut band = Self::zeros(graph, true, control)?;
        for j in 0..graph.vertex_count() {
            column(graph, j, |i, x| *band.at(i, j) = scaled(i, j, x));
        }
        Ok(band)
    }

    /// The matrix of `n` rows with these `(row, column, value)`, none of which is outside the `half_width`.
    ///
    /// # Errors
    /// As [`Self::of_arcs`].
    pub fn of_triplets(
        (n, half_width): (usize, usize),
        triplets: impl Iterator<Item = (usize, usize, f64)>,
        control: &Control,
    ) -> Result<Self> {
        let mut band = Self::of_size(n, half_width.max(1), true, control)?;
        triplets.for_each(|(i, j, x)| *band.at(i, j) = x);
        Ok(band)
    }

    fn zeros(graph: &Digraph, entries: bool, control: &Control) -> Result<Self> {
        let (below, above) = half_widths(graph);
        Self::of_size(graph.vertex_count(), below.max(above).max(1), entries, control)
    }

    fn of_size(n: usize, half_width: usize, entries: bool, control: &Control) -> Result<Self> {
        if half_width > MAX_HALF_WIDTH {
            return Err(Error::BandTooWide { half_width, limit: MAX_HALF_WIDTH });
        }
        control.check_memory("band storage", 8.0 * (n * (2 * half_width + 1)) as f64)?;
        let diagonal = |k: usize| vec![0.0; n.saturating_sub(k.abs_diff(half_width))];
        Ok(Self { diagonals: (0..=2 * half_width).map(diagonal).collect(), entries })
    }

    fn at(&mut self, i: usize, j: usize) -> &mut f64 {
        let centre = self.diagonals.len() / 2;
        &mut self.diagonals[centre + j - i][i.min(j)]
    }

    /// The band, borrowed.
    pub fn band(&self) -> Band<'_> {
        let (lower, rest) = self.diagonals.split_at(self.diagonals.len() / 2);
        Band {
            lower: lower.iter().rev().map(Vec::as_slice).collect(),
            centre: &rest[0],
            upper: rest[1..].iter().map(Vec::as_slice).collect(),
            entries: self.entries,
        }
    }
}
