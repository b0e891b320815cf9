//! Sparse LU with rook pivoting, for the rare matrix whose entries grow under partial pivoting.
//!
//! A pivot is the largest entry of its column, and not much smaller than any in its row. A column that
//! has begun to grow is thus eliminated at once. Rows must be searched too, so the whole of what
//! remains is kept up to date, in hash tables. That is some ten times as slow as [`SparseLu::new`].
//!
//! Sources: Foster (1997), *The growth factor and efficiency of Gaussian elimination with rook
//! pivoting*; Wright (1993), *A collection of problems for which Gaussian elimination with partial
//! pivoting is unstable*.

use arbdet_core::{Control, Result};
use rustc_hash::FxHashMap;

use crate::arranged::Arranged;
use crate::columns::Columns;
use crate::sparse::{SparseLu, column_order, pattern};

/// The search moves on to an entry of the pivot's row that is this many times as large.
const LARGER: f64 = 2.0;
/// It gives up after this many multiplications, which take some seconds.
const MOST_WORK: usize = 300_000_000;
/// An entry in its hash table and its row's list, and then in the factors.
const BYTES_PER_ENTRY: f64 = 72.0;
const BYTES_PER_COLUMN: f64 = 200.0;

/// The Schur complement. Rows and columns are numbered by their places.
struct Remaining {
    /// The entries of each column. One that has been eliminated is empty.
    columns: Vec<FxHashMap<u32, f64>>,
    /// The columns in which each row has, or had, an entry.
    rows: Vec<Vec<u32>>,
    entries: usize,
}

impl Remaining {
    fn new(matrix: &Arranged<'_>) -> Self {
        let n = matrix.size();
        let mut this =
            Self { columns: vec![FxHashMap::default(); n], rows: vec![Vec::new(); n], entries: 0 };
        (0..n).for_each(|j| matrix.column(j, |i, x| *this.entry(i as u32, j as u32) = x));
        this
    }

    #[inline]
    fn entry(&mut self, i: u32, j: u32) -> &mut f64 {
        self.columns[j as usize].entry(i).or_insert_with(|| {
            self.rows[i as usize].push(j);
            self.entries += 1;
            0.0
        })
    }

    fn row(&self, i: u32) -> impl Iterator<Item = (u32, f64)> + '_ {
        let entry = move |&j: &u32| Some((j, *self.columns[j as usize].get(&i)?));
        self.rows[i as usize].iter().filter_map(entry)
    }

    /// The row and the column of a pivot, searched for from column `j`; `None` if a column is empty.
    fn pivot(&self, mut j: u32) -> Option<(u32, u32)> {
        let size = |&(at, x): &(u32, f64)| (x.abs().to_bits(), at);
        loop {
            let (i, pivot) =
                self.columns[j as usize].iter().map(|(&i, &x)| (i, x)).max_by_key(size)?;
            match self.row(i).max_by_key(size) {
                Some((other, x)) if x.abs() > LARGER * pivot.abs() => j = other,
                _ => return Some((i, j)),
            }
        }
    }
}

/// The factors; `None` if a pivot is zero or out of range, or if they take too much work.
pub(crate) fn factor(matrix: &Arranged<'_>, control: &Control) -> Result<Option<SparseLu>> {
    let n = matrix.size();
    let check_memory = |entries: usize| {
        control.check_memory("LU", BYTES_PER_ENTRY * entries as f64 + BYTES_PER_COLUMN * n as f64)
    };
    check_memory(matrix.graph.arc_count() + n)?;
    let order = column_order(pattern(matrix).as_ref(), control)?;
    let mut left = Remaining::new(matrix);
    let (mut lower, mut upper) = (Columns::new(), Columns::new());
    let (mut pivots, mut pivot_rows, mut pivot_columns) = (Vec::new(), Vec::new(), Vec::new());
    // The entries of U that each column has so far, by their pivots.
    let mut above: Vec<Vec<(u32, f64)>> = vec![Vec::new(); n];
    let (mut is_done, mut pivot_of, mut work) = (vec![false; n], vec![0; n], 0);
    for first in order {
        while !is_done[first] {
            let step = pivots.len() as u32;
            control.report("factoring", step.into(), Some(n as u64))?;
            let Some((i, j)) = left.pivot(first as u32) else { return Ok(None) };
            let mut column = std::mem::take(&mut left.columns[j as usize]);
            let pivot = column.remove(&i).unwrap_or(0.0);
            let row = Vec::from_iter(left.row(i));
            let multipliers = Vec::from_iter(column.into_iter().map(|(i, x)| (i, x / pivot)));
            work += (row.len() + 1) * (multipliers.len() + 1);
            if !pivot.is_normal() || work > MOST_WORK {
                return Ok(None);
            }
            for (other, u) in row {
                check_memory(left.entries + multipliers.len())?;
                left.columns[other as usize].remove(&i);
                above[other as usize].push((step, u));
                multipliers.iter().for_each(|&(i, l)| *left.entry(i, other) -= l * u);
            }
            multipliers.into_iter().for_each(|(i, l)| lower.push(i, l));
            std::mem::take(&mut above[j as usize]).into_iter().for_each(|(k, u)| upper.push(k, u));
            lower.end_column();
            upper.end_column();
            (is_done[j as usize], pivot_of[i as usize]) = (true, step);
            pivots.push(pivot);
            pivot_rows.push(i);
            pivot_columns.push(j);
        }
    }
    lower.renumber(&pivot_of);
    Ok(Some(SparseLu { lower, upper, pivots, pivot_rows, pivot_columns }))
}
