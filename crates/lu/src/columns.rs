//! Entries stored by columns.

use std::ops::Range;

/// The entries of a sparse matrix, or those of a triangular factor off its diagonal.
#[derive(Clone, Debug)]
pub(crate) struct Columns<T = f64> {
    pub(crate) starts: Vec<usize>,
    pub(crate) rows: Vec<u32>,
    pub(crate) values: Vec<T>,
}

/// A square matrix that sparse LU can read one column at a time.
pub(crate) trait ByColumns<T> {
    fn size(&self) -> usize;
    /// Gives `visit` the row and the value of each entry in column `j`.
    fn visit_column(&self, j: usize, visit: impl FnMut(usize, T));
}

impl<T: Copy> ByColumns<T> for Columns<T> {
    fn size(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    fn visit_column(&self, j: usize, mut visit: impl FnMut(usize, T)) {
        self.column(j).for_each(|(i, x)| visit(i, x));
    }
}

impl<T: Copy> Columns<T> {
    pub(crate) fn new() -> Self {
        Self::with_room(0, 0)
    }

    pub(crate) fn with_room(columns: usize, entries: usize) -> Self {
        let mut starts = Vec::with_capacity(columns + 1);
        starts.push(0);
        Self { starts, rows: Vec::with_capacity(entries), values: Vec::with_capacity(entries) }
    }

    #[inline(always)]
    pub(crate) fn span(&self, k: usize) -> Range<usize> {
        self.starts[k]..self.starts[k + 1]
    }

    #[inline(always)]
    pub(crate) fn column(
        &self,
        k: usize,
    ) -> impl DoubleEndedIterator<Item = (usize, T)> + Clone + '_ {
        let rows = self.rows[self.span(k)].iter().map(|&i| i as usize);
        rows.zip(self.values[self.span(k)].iter().copied())
    }

    #[inline]
    pub(crate) fn push(&mut self, row: u32, value: T) {
        self.rows.push(row);
        self.values.push(value);
    }

    #[inline]
    pub(crate) fn end_column(&mut self) {
        self.starts.push(self.rows.len());
    }

    /// Numbers each row by its place in `pivot_of`.
    pub(crate) fn renumber(&mut self, pivot_of: &[u32]) {
        self.rows.iter_mut().for_each(|row| *row = pivot_of[*row as usize]);
    }
}
