//! A dense array whose columns are padded, so that a loop over one can end on a whole vector.

use faer::{MatMut, MatRef};

use crate::Scalar;

/// The doubles in the widest vector, and in a cache line.
pub const LANES: usize = 8;
const CACHE_LINE: usize = 64;

/// Entries by columns. Each column is followed by at least `LANES - 1` zeros.
#[derive(Debug, Default)]
pub struct Tableau<T = f64> {
    numbers: Vec<T>,
    /// Where the first cache line starts.
    offset: usize,
    pub(crate) stride: usize,
    rows: usize,
    columns: usize,
}

impl<T: Scalar> Tableau<T> {
    /// A tableau of zeros.
    pub fn zeros(rows: usize, columns: usize) -> Self {
        let mut tableau = Self::default();
        tableau.reset(rows, columns);
        tableau
    }

    /// Makes it a tableau of zeros, in the same memory if that is large enough.
    #[inline]
    pub fn reset(&mut self, rows: usize, columns: usize) {
        // Long columns are an odd number of lines apart, or they would share a few cache sets.
        let odd = if rows < 100 { 0 } else { LANES };
        (self.rows, self.columns) = (rows, columns);
        self.stride = (rows + LANES - 1).next_multiple_of(LANES) | odd;
        let length = self.stride * columns + LANES;
        match self.numbers.get_mut(..length) {
            Some(numbers) => numbers.fill(T::default()),
            None => {
                self.numbers = Vec::new();
                self.numbers = vec![T::default(); length];
            }
        }
        self.offset = self.numbers.as_ptr().align_offset(CACHE_LINE).min(LANES);
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// One column.
    #[inline(always)]
    pub fn column(&self, j: usize) -> &[T] {
        &self.numbers[self.offset + j * self.stride..][..self.rows]
    }

    /// One column, to change.
    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [T] {
        &mut self.numbers[self.offset + j * self.stride..][..self.rows]
    }

    /// All columns with their padding, which must stay zero, and the length of one.
    #[inline(always)]
    pub fn padded_mut(&mut self) -> (&mut [T], usize) {
        (&mut self.numbers[self.offset..][..self.stride * self.columns], self.stride)
    }

    /// The same, to read.
    #[inline(always)]
    pub fn padded(&self) -> (&[T], usize) {
        (&self.numbers[self.offset..][..self.stride * self.columns], self.stride)
    }

    /// As faer takes it.
    pub fn view(&self) -> MatRef<'_, T> {
        MatRef::from_column_major_slice(self.padded().0, self.stride, self.columns)
            .subrows(0, self.rows)
    }

    /// As faer takes it, to change.
    pub fn view_mut(&mut self) -> MatMut<'_, T> {
        let (rows, columns) = (self.rows, self.columns);
        let (numbers, stride) = self.padded_mut();
        MatMut::from_column_major_slice_mut(numbers, stride, columns).subrows_mut(0, rows)
    }
}
