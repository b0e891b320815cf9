//! A sparse matrix as its caller has it.

use arbdet_core::engine::arcs::MAX_SIZE;
use arbdet_core::{Error, Result};
use arbdet_dense::Scalar;
use arbdet_order::Grouped;

use crate::columns::{ByColumns, Columns};

/// A square sparse matrix of `f64` or `c64`, by columns. Zeros are dropped, and repeated entries are added up in
/// floating point, as scipy and faer add them.
#[derive(Clone, Debug)]
pub struct SparseMatrix<T = f64>(pub(crate) Columns<T>);

impl<T: Scalar> SparseMatrix<T> {
    /// From compressed columns: column j has the `rows` and the `values` from `starts[j]` to `starts[j + 1]`, in any
    /// order. Compressed rows give the transpose, which has the same determinant.
    ///
    /// # Errors
    /// If the starts do not fit the rows, an index is out of range, or a value is not finite.
    pub fn from_columns<I: Copy + TryInto<usize>>(
        starts: &[I],
        rows: &[I],
        values: &[T],
    ) -> Result<Self> {
        let index = |own: I| own.try_into().unwrap_or(usize::MAX);
        let ends = || starts.iter().map(|&start| index(start));
        let fits = ends().next() == Some(0)
            && ends().is_sorted()
            && ends().all(|end| end <= rows.len().min(values.len()));
        if !fits {
            return Err(Error::Invalid(
                "the starts of the columns do not fit their entries".into(),
            ));
        }
        let column = |j: usize| {
            let span = index(starts[j])..index(starts[j + 1]);
            rows[span.clone()].iter().map(|&i| index(i)).zip(values[span].iter().copied())
        };
        Self::gather(starts.len() - 1, values.len(), column)
    }

    /// From `(row, column, value)`.
    ///
    /// # Errors
    /// If an index is out of range, or a value is not finite.
    pub fn from_triplets(
        n: usize,
        triplets: impl Iterator<Item = (usize, usize, T)> + Clone,
    ) -> Result<Self> {
        let mut count = 0;
        for (i, j, _) in triplets.clone() {
            count += 1;
            if j >= n.min(MAX_SIZE) {
                return Err(out_of_range(i, j, n));
            }
        }
        let columns = Grouped::new(n.min(MAX_SIZE + 1), triplets.map(|(i, j, x)| (j, (i, x))));
        Self::gather(n, count, |j| columns.of(j).iter().copied())
    }

    fn gather<C: Iterator<Item = (usize, T)>>(
        n: usize,
        count: usize,
        column: impl Fn(usize) -> C,
    ) -> Result<Self> {
        if n.max(count) > MAX_SIZE {
            return Err(Error::Invalid(format!("over the limit of {MAX_SIZE} rows or entries")));
        }
        let mut columns = Columns::with_room(n, count);
        // One more than the place of each row's last entry.
        let mut after_last = vec![0_u32; n];
        for j in 0..n {
            let (start, mut has_zeros) = (columns.rows.len(), false);
            for (i, x) in column(j) {
                let after = after_last.get_mut(i).ok_or_else(|| out_of_range(i, j, n))?;
                if *after as usize > start {
                    columns.values[*after as usize - 1] += x;
                } else {
                    columns.push(i as u32, x);
                    *after = columns.rows.len() as u32;
                }
                let sum = columns.values[*after as usize - 1];
                has_zeros |= sum == T::default();
                if !(sum * 0.5).size().is_finite() {
                    return Err(Error::NotFinite { row: i, column: j, value: sum.size() });
                }
            }
            if has_zeros {
                let own =
                    Vec::from_iter(columns.rows.drain(start..).zip(columns.values.drain(start..)));
                own.iter().for_each(|&(i, _)| after_last[i as usize] = 0);
                own.into_iter()
                    .filter(|&(_, x)| x != T::default())
                    .for_each(|(i, x)| columns.push(i, x));
            }
            columns.end_column();
        }
        Ok(Self(columns))
    }

    /// The number of its rows.
    pub fn size(&self) -> usize {
        self.0.size()
    }

    /// The number of its entries that are not zero.
    pub fn entry_count(&self) -> usize {
        self.0.rows.len()
    }

    /// The row and the value of each entry in a column.
    ///
    /// # Panics
    /// If there is no such column.
    #[inline]
    pub fn column(&self, j: usize) -> impl Iterator<Item = (usize, T)> + Clone + '_ {
        self.0.column(j)
    }

    /// Its `(row, column, value)`, by columns.
    pub fn triplets(&self) -> impl Iterator<Item = (usize, usize, T)> + Clone + '_ {
        (0..self.size()).flat_map(move |j| self.column(j).map(move |(i, x)| (i, j, x)))
    }
}

fn out_of_range(i: usize, j: usize, n: usize) -> Error {
    Error::Invalid(format!("index ({i}, {j}) is out of range for {n} rows"))
}
