//! Sparse LU with partial pivoting, column by column.
//!
//! faer's own sparse LU cannot be held to a memory budget or stopped, since its fill shows only as
//! the pivots are chosen. This one counts as it goes.
//!
//! Sources: Gilbert and Peierls (1988), *Sparse partial pivoting in time proportional to arithmetic
//! operations*; Eisenstat and Liu (1993), *Exploiting structural symmetry in a sparse partial
//! pivoting code*.

use std::ops::Range;

use arbdet_core::engine::matrix::permutation_sign;
use arbdet_core::{Control, Result};
use faer::MatMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::colamd;
use faer::sparse::{SymbolicSparseColMat, SymbolicSparseColMatRef};

use crate::arranged::Arranged;
use arbdet_order::{aside, failed};

/// The bytes for an entry of the factors: 12, and 8 for its sensitivity or for its array to grow.
const BYTES_PER_ENTRY: f64 = 20.0;
/// The bytes of working space for each column.
const BYTES_PER_COLUMN: f64 = 100.0;
/// A matched entry is the pivot unless another is this many times as large.
const MATCHED_ADVANTAGE: f64 = 8.0;
const UNPIVOTED: u32 = u32::MAX;

/// A triangle's entries off the diagonal, by columns.
pub(crate) struct Triangle {
    starts: Vec<usize>,
    pub(crate) rows: Vec<u32>,
    values: Vec<f64>,
}

impl Triangle {
    pub(crate) fn new() -> Self {
        Self { starts: vec![0], rows: Vec::new(), values: Vec::new() }
    }

    #[inline]
    pub(crate) fn span(&self, k: usize) -> Range<usize> {
        self.starts[k]..self.starts[k + 1]
    }

    #[inline]
    pub(crate) fn column(&self, k: usize) -> impl DoubleEndedIterator<Item = (usize, f64)> + '_ {
        let rows = self.rows[self.span(k)].iter().map(|&i| i as usize);
        rows.zip(self.values[self.span(k)].iter().copied())
    }

    #[inline]
    pub(crate) fn push(&mut self, row: u32, value: f64) {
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

/// The factors. Once they are complete, rows are numbered by their pivots.
pub(crate) struct SparseLu {
    pub(crate) lower: Triangle,
    /// Each column is in the order in which its entries were applied.
    pub(crate) upper: Triangle,
    /// After a zero pivot there are no more.
    pub(crate) pivots: Vec<f64>,
    /// The place of the row and of the column that gave each pivot.
    pub(crate) pivot_rows: Vec<u32>,
    pub(crate) pivot_columns: Vec<u32>,
}

/// The places of the matrix's entries.
pub(crate) fn pattern(matrix: &Arranged<'_>) -> SymbolicSparseColMat<usize> {
    let n = matrix.size();
    let mut starts = vec![0];
    let mut rows = Vec::new();
    for place in 0..n {
        matrix.column(place, |row, _| rows.push(row));
        rows[starts[place]..].sort_unstable();
        starts.push(rows.len());
    }
    SymbolicSparseColMat::new_checked(n, n, starts, None, rows)
}

/// An order of the columns that keeps the fill low whichever rows become pivots.
///
/// Source: Davis, Gilbert, Larimore and Ng (2004), *A column approximate minimum degree ordering
/// algorithm*.
pub(crate) fn column_order(
    pattern: SymbolicSparseColMatRef<'_, usize>,
    control: &Control,
) -> Result<Vec<usize>> {
    let n = pattern.ncols();
    let scratch = colamd::order_scratch::<usize>(n, n, pattern.compute_nnz());
    control.check_memory("LU", (scratch.size_bytes() + 16 * pattern.compute_nnz()) as f64)?;
    let pattern = pattern.to_owned().map_err(failed)?;
    aside(pattern.compute_nnz(), control, move || {
        let (mut order, mut memory) = (vec![0; n], MemBuffer::new(scratch));
        let stack = MemStack::new(&mut memory);
        colamd::order(&mut order, &mut vec![0; n], pattern.as_ref(), Default::default(), stack)
            .map_err(failed)?;
        Ok(order)
    })
}

/// Scratch space for one column. Rows are numbered by their places.
struct Workspace {
    /// The column, spread out; zero outside `reached`.
    values: Vec<f64>,
    /// The rows that it fills, each after all that it updates.
    reached: Vec<u32>,
    /// One more than the last column that reached each row.
    seen_by: Vec<u32>,
    /// The path of the search: a row, and what is left of the column of L for its pivot.
    path: Vec<(u32, Range<usize>)>,
    pivot_of: Vec<u32>,
    /// For each column of L that has been pruned, where the rows that a search needs end.
    pruned_ends: Vec<Option<usize>>,
}

impl Workspace {
    /// Adds the rows that an entry in row `start` fills in column `step`, depth first.
    fn reach(&mut self, lower: &Triangle, start: usize, step: usize) {
        let mut next = Some(start as u32);
        loop {
            if let Some(row) = next.filter(|&row| self.seen_by[row as usize] <= step as u32) {
                self.seen_by[row as usize] = step as u32 + 1;
                match self.pivot_of[row as usize] {
                    UNPIVOTED => self.reached.push(row),
                    k => {
                        let span = lower.span(k as usize);
                        let end = self.pruned_ends[k as usize].unwrap_or(span.end);
                        self.path.push((row, span.start..end));
                    }
                }
            }
            let Some((row, rest)) = self.path.last_mut() else { return };
            next = rest.next().map(|at| lower.rows[at]);
            if next.is_none() {
                self.reached.push(*row);
                self.path.pop();
            }
        }
    }

    /// If column `k` of L updated the newest column and has its pivot row, then the newest column
    /// has all of k's rows that are not yet pivots. Later searches need not look at those in k.
    fn prune(&mut self, lower: &mut Triangle, k: usize, pivot_row: u32) {
        if self.pruned_ends[k].is_some() || !lower.rows[lower.span(k)].contains(&pivot_row) {
            return;
        }
        let mut end = lower.starts[k];
        for at in lower.span(k) {
            if self.pivot_of[lower.rows[at] as usize] != UNPIVOTED {
                lower.rows.swap(at, end);
                lower.values.swap(at, end);
                end += 1;
            }
        }
        self.pruned_ends[k] = Some(end);
    }
}

impl SparseLu {
    /// The factors, or `None` once they have taken more than `most_work` multiplications.
    pub(crate) fn new(
        matrix: &Arranged<'_>,
        most_work: f64,
        control: &Control,
    ) -> Result<Option<Self>> {
        let n = matrix.size();
        let mut order = column_order(pattern(matrix).as_ref(), control)?;
        order.sort_by_key(|&place| matrix.block_starts[place]);
        let mut lu = Self {
            lower: Triangle::new(),
            upper: Triangle::new(),
            pivots: Vec::with_capacity(n),
            pivot_rows: Vec::with_capacity(n),
            pivot_columns: order.iter().map(|&place| place as u32).collect(),
        };
        let mut space = Workspace {
            values: vec![0.0; n],
            reached: Vec::new(),
            seen_by: vec![0; n],
            path: Vec::new(),
            pivot_of: vec![UNPIVOTED; n],
            pruned_ends: vec![None; n],
        };
        let advantage = if matrix.is_matched { MATCHED_ADVANTAGE } else { 1.0 };
        let mut work = 0;
        for (step, &place) in order.iter().enumerate() {
            if step % 64 == 0 {
                control.report("factoring", step as u64, Some(n as u64))?;
            }
            matrix.column(place, |row, x| {
                space.values[row] = x;
                space.reach(&lu.lower, row, step);
            });
            let entries = lu.entries() + space.reached.len();
            let bytes = BYTES_PER_ENTRY * entries as f64 + BYTES_PER_COLUMN * n as f64;
            control.check_memory("LU", bytes)?;
            work += lu.apply_earlier_columns(&mut space);
            if work as f64 > most_work {
                return Ok(None);
            }
            if !lu.choose_pivot(&mut space, place as u32, advantage) {
                return Ok(Some(lu));
            }
        }
        lu.lower.renumber(&space.pivot_of);
        Ok(Some(lu))
    }

    pub(crate) fn bytes(&self) -> f64 {
        BYTES_PER_ENTRY * self.entries() as f64
    }

    pub(crate) fn entries(&self) -> usize {
        self.lower.rows.len() + self.upper.rows.len() + self.pivots.len()
    }

    /// Finishes the column of U, and returns the multiplications that it took.
    fn apply_earlier_columns(&mut self, space: &mut Workspace) -> usize {
        let mut work = 0;
        for &row in space.reached.iter().rev() {
            let k = space.pivot_of[row as usize];
            if k != UNPIVOTED {
                let entry = std::mem::take(&mut space.values[row as usize]);
                self.upper.push(k, entry);
                self.lower.column(k as usize).for_each(|(i, l)| space.values[i] -= l * entry);
                work += self.lower.span(k as usize).len();
            }
        }
        self.upper.end_column();
        work
    }

    /// Finishes the column of L, unless its pivot is zero. The entry in row `diagonal` counts as
    /// `advantage` times its size, and wins a tie.
    fn choose_pivot(&mut self, space: &mut Workspace, diagonal: u32, advantage: f64) -> bool {
        space.reached.retain(|&row| space.pivot_of[row as usize] == UNPIVOTED);
        let merit = |&row: &u32| {
            let size =
                space.values[row as usize].abs() * if row == diagonal { advantage } else { 1.0 };
            (size.to_bits(), row == diagonal)
        };
        let best = space.reached.iter().copied().max_by_key(merit);
        let pivot = best.map_or(0.0, |row| space.values[row as usize]);
        self.pivots.push(pivot);
        let Some(pivot_row) = best.filter(|_| pivot.is_normal()) else { return false };
        let step = self.pivot_rows.len();
        self.pivot_rows.push(pivot_row);
        space.pivot_of[pivot_row as usize] = step as u32;
        for row in space.reached.drain(..) {
            let entry = std::mem::take(&mut space.values[row as usize]);
            if row != pivot_row {
                self.lower.push(row, entry / pivot);
            }
        }
        self.lower.end_column();
        self.upper.column(step).for_each(|(k, _)| space.prune(&mut self.lower, k, pivot_row));
        true
    }

    pub(crate) fn pivots(&self) -> impl Iterator<Item = f64> + '_ {
        self.pivots.iter().copied()
    }

    /// The sign of both permutations, or 0 if a zero pivot left them unfinished.
    pub(crate) fn sign(&self) -> f64 {
        let sign_of = |order: &[u32]| permutation_sign(order.iter().map(|&at| at as usize));
        match self.pivot_rows.len() == self.pivot_columns.len() {
            true => sign_of(&self.pivot_rows) * sign_of(&self.pivot_columns),
            false => 0.0,
        }
    }

    pub(crate) fn pivot(&self, k: usize) -> f64 {
        self.pivots[k]
    }

    pub(crate) fn lower_column(&self, k: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.lower.column(k)
    }

    pub(crate) fn upper_column(&self, k: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.upper.column(k)
    }

    pub(crate) fn pivot_rows(&self) -> &[u32] {
        &self.pivot_rows
    }

    pub(crate) fn pivot_column(&self, k: usize) -> usize {
        self.pivot_columns[k] as usize
    }

    /// Overwrites `b`, whose rows are in the order of the pivots, with (LU)⁻¹·b.
    pub(crate) fn solve(&self, b: MatMut<'_, f64>) {
        for mut x in b.col_iter_mut() {
            for k in 0..self.pivots.len() {
                let known = x[k];
                if known != 0.0 {
                    self.lower.column(k).for_each(|(i, l)| x[i] -= l * known);
                }
            }
            for (k, pivot) in self.pivots.iter().enumerate().rev() {
                let known = x[k] / pivot;
                x[k] = known;
                if known != 0.0 {
                    self.upper.column(k).for_each(|(i, u)| x[i] -= u * known);
                }
            }
        }
    }

    /// |L||U|·y.
    pub(crate) fn magnitudes_times(&self, y: &[f64]) -> Vec<f64> {
        let mut sums: Vec<f64> = self.pivots().zip(y).map(|(pivot, y)| pivot.abs() * y).collect();
        for (k, y) in y.iter().enumerate() {
            self.upper.column(k).for_each(|(i, u)| sums[i] += u.abs() * y);
        }
        for k in (0..y.len()).rev() {
            let factor = sums[k];
            self.lower.column(k).for_each(|(i, l)| sums[i] += l.abs() * factor);
        }
        sums
    }

    /// The entries of U.
    pub(crate) fn upper_entries(&self) -> impl Iterator<Item = f64> + '_ {
        self.upper.values.iter().copied().chain(self.pivots())
    }
}
