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
use arbdet_core::engine::vector::vectorized;
use arbdet_core::{Control, Result};
use faer::MatMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::colamd;
use faer::sparse::{SymbolicSparseColMat, SymbolicSparseColMatRef};

use crate::arranged::Arranged;
use crate::columns::{ByColumns, Columns};
use arbdet_dense::{LANES, Scalar};
use arbdet_order::{aside, failed};

/// The bytes for an entry of the factors: 12, and 8 for its sensitivity or for its array to grow.
const BYTES_PER_ENTRY: f64 = 20.0;
/// The bytes of working space for each column.
const BYTES_PER_COLUMN: f64 = 100.0;
/// A matched entry is the pivot unless another is this many times as large.
const MATCHED_ADVANTAGE: f64 = 8.0;
const UNPIVOTED: u32 = u32::MAX;
const UNPRUNED: usize = usize::MAX;

/// The factors. Once they are complete, rows are numbered by their pivots.
pub(crate) struct SparseLu<T = f64> {
    pub(crate) lower: Columns<T>,
    /// Each column is in the order in which its entries were applied.
    pub(crate) upper: Columns<T>,
    /// After a zero pivot there are no more.
    pub(crate) pivots: Vec<T>,
    /// The place of the row and of the column that gave each pivot.
    pub(crate) pivot_rows: Vec<u32>,
    pub(crate) pivot_columns: Vec<u32>,
}

/// The places of the matrix's entries.
pub(crate) fn pattern<T>(matrix: &impl ByColumns<T>) -> SymbolicSparseColMat<usize> {
    let n = matrix.size();
    let mut starts = vec![0];
    let mut rows = Vec::new();
    for place in 0..n {
        matrix.visit_column(place, |row, _| rows.push(row));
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
struct Workspace<T> {
    /// The column, spread out; zero outside `reached` and `free`.
    values: Vec<T>,
    /// The rows of pivots that it fills, each after all that it updates; and the other rows that it fills.
    reached: Vec<u32>,
    free: Vec<u32>,
    /// One more than the last column that reached each row.
    seen_by: Vec<u32>,
    /// The path of the search: a row, and what is left of the column of L for its pivot.
    path: Vec<(u32, Range<usize>)>,
    pivot_of: Vec<u32>,
    /// For each column of L that has been pruned, where the rows that a search needs end; else [`UNPRUNED`].
    pruned_ends: Vec<usize>,
    /// The row that each column would like for its pivot, and the column that would like each row.
    diagonal_of: Vec<u32>,
    column_of: Vec<u32>,
}

impl<T: Scalar> Workspace<T> {
    /// Adds the rows that an entry in row `start` fills in column `step`, depth first.
    #[inline]
    fn reach(&mut self, lower: &Columns<T>, start: usize, step: usize) {
        let mark = step as u32 + 1;
        if std::mem::replace(&mut self.seen_by[start], mark) == mark {
            return;
        }
        let mut current = match self.pivot_of[start] {
            UNPIVOTED => return self.free.push(start as u32),
            k => (start as u32, self.to_search(lower, k)),
        };
        loop {
            let Some(at) = current.1.next() else {
                self.reached.push(current.0);
                let Some(earlier) = self.path.pop() else { return };
                current = earlier;
                continue;
            };
            let row = lower.rows[at];
            if std::mem::replace(&mut self.seen_by[row as usize], mark) != mark {
                match self.pivot_of[row as usize] {
                    UNPIVOTED => self.free.push(row),
                    k => {
                        let next = (row, self.to_search(lower, k));
                        self.path.push(std::mem::replace(&mut current, next));
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn to_search(&self, lower: &Columns<T>, k: u32) -> Range<usize> {
        let span = lower.span(k as usize);
        span.start..span.end.min(self.pruned_ends[k as usize])
    }

    /// If column `k` of L updated the newest column and has its pivot row, then the newest column
    /// has all of k's rows that are not yet pivots. Later searches need not look at those in k.
    fn prune(&mut self, lower: &mut Columns<T>, k: usize, pivot_row: u32) {
        if self.pruned_ends[k] != UNPRUNED || !lower.rows[lower.span(k)].contains(&pivot_row) {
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
        self.pruned_ends[k] = end;
    }
}

impl SparseLu {
    /// The factors, or `None` once they have taken more than `most_work` multiplications.
    pub(crate) fn new(
        matrix: &Arranged<'_>,
        most_work: f64,
        control: &Control,
    ) -> Result<Option<Self>> {
        let mut order = column_order(pattern(matrix).as_ref(), control)?;
        order.sort_by_key(|&place| matrix.block_starts[place]);
        let advantage = if matrix.is_matched { MATCHED_ADVANTAGE } else { 1.0 };
        let order = order.into_iter().map(|place| place as u32).collect();
        Self::in_order(
            matrix,
            Pivoting { order, advantage, fill: 0, most_work, usual_work: f64::INFINITY },
            control,
        )
    }

    /// Overwrites `b`, whose rows are in the order of the pivots, with (LU)⁻¹·b.
    pub(crate) fn solve(&self, b: MatMut<'_, f64>) {
        fn on_lanes<const K: usize>(lu: &SparseLu, mut b: MatMut<'_, f64>) {
            for first in (0..b.ncols()).step_by(K) {
                let columns = first..b.ncols().min(first + K);
                let mut rows = vec![[0.0; K]; b.nrows()];
                columns.clone().for_each(|j| {
                    rows.iter_mut().enumerate().for_each(|(i, row)| row[j - first] = b[(i, j)])
                });
                lu.solve_rows(&mut rows);
                columns.for_each(|j| {
                    rows.iter().enumerate().for_each(|(i, row)| b[(i, j)] = row[j - first])
                });
            }
        }
        if b.ncols() == 1 { on_lanes::<1>(self, b) } else { on_lanes::<LANES>(self, b) }
    }

    /// The entries of U.
    pub(crate) fn upper_entries(&self) -> impl Iterator<Item = f64> + '_ {
        self.upper.values.iter().copied().chain(self.pivots())
    }
}

/// How [`SparseLu::in_order`] goes about it.
pub(crate) struct Pivoting {
    /// The columns in turn.
    pub(crate) order: Vec<u32>,
    /// A column's diagonal entry is its pivot unless another is this many times as large.
    pub(crate) advantage: f64,
    /// About how many entries the factors will have, if that is known.
    pub(crate) fill: usize,
    pub(crate) most_work: f64,
    /// The work if all pivots are on the diagonal. Once that is spent, the order is given up if the remaining columns
    /// look like taking as much again, twice.
    pub(crate) usual_work: f64,
}

impl<T: Scalar> SparseLu<T> {
    /// The factors, or `None` once they have taken too much work.
    pub(crate) fn in_order(
        matrix: &impl ByColumns<T>,
        how: Pivoting,
        control: &Control,
    ) -> Result<Option<Self>> {
        let (n, Pivoting { order, advantage, fill, most_work, usual_work }) = (matrix.size(), how);
        let bytes_each = BYTES_PER_ENTRY * (size_of::<T>() / 8) as f64;
        let bytes = |entries: usize| bytes_each * entries as f64 + BYTES_PER_COLUMN * n as f64;
        control.check_memory("LU", bytes(fill))?;
        let mut lu = Self {
            lower: Columns::with_room(n, fill / 2),
            upper: Columns::with_room(n, fill / 2),
            pivots: Vec::with_capacity(n),
            pivot_rows: Vec::with_capacity(n),
            pivot_columns: order,
        };
        let mut space = Workspace {
            values: vec![T::default(); n],
            reached: Vec::new(),
            free: Vec::new(),
            seen_by: vec![0; n],
            path: Vec::new(),
            pivot_of: vec![UNPIVOTED; n],
            pruned_ends: vec![UNPRUNED; n],
            diagonal_of: (0..n as u32).collect(),
            column_of: (0..n as u32).collect(),
        };
        let mut work = 0.0;
        for step in 0..n {
            if step % 64 == 0 {
                control.report("factoring", step as u64, Some(n as u64))?;
            }
            let place = lu.pivot_columns[step] as usize;
            matrix.visit_column(place, |row, x| {
                space.values[row] = x;
                space.reach(&lu.lower, row, step);
            });
            control
                .check_memory("LU", bytes(lu.entries() + space.reached.len() + space.free.len()))?;
            let own = lu.apply_earlier_columns(&mut space) as f64;
            work += own;
            if work > most_work || (work > usual_work && own * (n - step) as f64 > 2.0 * usual_work)
            {
                return Ok(None);
            }
            if !lu.choose_pivot(&mut space, place, advantage) {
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
    fn apply_earlier_columns(&mut self, space: &mut Workspace<T>) -> usize {
        let (mut work, values) = (0, &mut space.values[..]);
        for row in space.reached.drain(..).rev() {
            let (k, entry) =
                (space.pivot_of[row as usize], std::mem::take(&mut values[row as usize]));
            self.upper.push(k, entry);
            self.lower.column(k as usize).for_each(|(i, l)| values[i] = values[i] - l * entry);
            work += self.lower.span(k as usize).len();
        }
        self.upper.end_column();
        work
    }

    /// Finishes the column of L for the column at `place`, unless its pivot is zero. Its diagonal entry counts as
    /// `advantage` times its size, and wins a tie. If it loses, its row becomes the diagonal of the winner's column.
    fn choose_pivot(&mut self, space: &mut Workspace<T>, place: usize, advantage: f64) -> bool {
        let diagonal = space.diagonal_of[place];
        // A NaN has the highest bits, and so ends the factorisation.
        let bits = |row: u32| space.values[row as usize].size().to_bits();
        let mut best = (diagonal, (f64::from_bits(bits(diagonal)) * advantage).to_bits());
        space
            .free
            .iter()
            .for_each(|&row| best = if bits(row) > best.1 { (row, bits(row)) } else { best });
        let (pivot_row, pivot) = (best.0, space.values[best.0 as usize]);
        self.pivots.push(pivot);
        if !pivot.size().is_normal() {
            return false;
        }
        let (step, displaced) = (self.pivot_rows.len(), space.column_of[pivot_row as usize]);
        (space.diagonal_of[displaced as usize], space.column_of[diagonal as usize]) =
            (diagonal, displaced);
        self.pivot_rows.push(pivot_row);
        space.pivot_of[pivot_row as usize] = step as u32;
        for row in space.free.drain(..) {
            let entry = std::mem::take(&mut space.values[row as usize]);
            if row != pivot_row {
                self.lower.push(row, entry.over(pivot));
            }
        }
        self.lower.end_column();
        self.upper.column(step).for_each(|(k, _)| space.prune(&mut self.lower, k, pivot_row));
        true
    }

    pub(crate) fn pivots(&self) -> impl Iterator<Item = T> + '_ {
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

    pub(crate) fn pivot_rows(&self) -> &[u32] {
        &self.pivot_rows
    }

    pub(crate) fn pivot_column(&self, k: usize) -> usize {
        self.pivot_columns[k] as usize
    }

    /// Overwrites `K` right-hand sides, whose rows are in the order of the pivots, with their solutions.
    pub(crate) fn solve_rows<const K: usize>(&self, rows: &mut [[T; K]]) {
        #[inline(always)]
        fn substitute<T: Scalar, const K: usize>(
            triangle: &Columns<T>,
            k: usize,
            rows: &mut [[T; K]],
        ) {
            let known = rows[k];
            if known.iter().any(|&x| x != T::default()) {
                for (i, entry) in triangle.column(k) {
                    let row = rows[i];
                    rows[i] = std::array::from_fn(|lane| row[lane] - entry * known[lane]);
                }
            }
        }
        vectorized(
            pulp::Arch::new(),
            #[inline(always)]
            || {
                for k in 0..self.pivots.len() {
                    substitute(&self.lower, k, rows);
                }
                for (k, &pivot) in self.pivots.iter().enumerate().rev() {
                    rows[k] = std::array::from_fn(|lane| rows[k][lane].over(pivot));
                    substitute(&self.upper, k, rows);
                }
            },
        );
    }

    /// |L||U|·y.
    pub(crate) fn magnitudes_times(&self, y: &[f64]) -> Vec<f64> {
        let mut sums: Vec<f64> = self.pivots().zip(y).map(|(pivot, y)| pivot.size() * y).collect();
        for (k, y) in y.iter().enumerate() {
            self.upper.column(k).for_each(|(i, u)| sums[i] += u.size() * y);
        }
        for k in (0..y.len()).rev() {
            let factor = sums[k];
            self.lower.column(k).for_each(|(i, l)| sums[i] += l.size() * factor);
        }
        sums
    }
}
