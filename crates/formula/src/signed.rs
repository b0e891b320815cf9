//! Gaussian elimination in symbols, for where signs cannot be avoided.

use std::collections::{BTreeMap, BTreeSet};

use arbdet_core::engine::matrix::permutation_sign;
use arbdet_core::{Control, Result};

use crate::Symbolic;
use crate::lines::{Divisor, Lines, Quantity, Sum, check_size};
use crate::symbolic::Factor;

/// A square sparse matrix.
pub(crate) struct Matrix {
    rows: Vec<BTreeMap<usize, Sum>>,
    /// The rows that have an entry in each column.
    columns: Vec<BTreeSet<usize>>,
}

impl Matrix {
    pub(crate) fn new(rows: Vec<BTreeMap<usize, Sum>>) -> Self {
        let mut columns = vec![BTreeSet::new(); rows.len()];
        for (i, row) in rows.iter().enumerate() {
            row.keys().for_each(|&j| _ = columns[j].insert(i));
        }
        Self { rows, columns }
    }

    /// Factors whose product is the determinant, unless it is zero for all values.
    ///
    /// Each pivot is in a shortest row. It is not zero at the symbols' values if that can be helped,
    /// and then in a shortest column.
    pub(crate) fn eliminate(
        mut self,
        lines: &mut Lines,
        control: &Control,
    ) -> Result<Option<Vec<Quantity>>> {
        let n = self.rows.len();
        let mut queue: BTreeSet<_> = (0..n).map(|i| (self.rows[i].len(), i)).collect();
        let (mut pivots, mut column_of) = (Vec::new(), vec![0; n]);
        let (mut products, mut sums) = (0, self.rows.iter().map(BTreeMap::len).sum());
        while let Some((_, i)) = queue.pop_first() {
            control.report("eliminating", pivots.len() as u64, Some(n as u64))?;
            let mut row = std::mem::take(&mut self.rows[i]);
            row.retain(|&j, sum| self.columns[j].remove(&i) && !sum.is_zero());
            let best = row.iter().map(|(&j, sum)| (sum.vanishes(), self.columns[j].len(), j)).min();
            let Some((j, pivot)) = best.and_then(|(.., j)| row.remove_entry(&j)) else {
                return Ok(None);
            };
            let (pivot, below) = (lines.name(pivot, true), std::mem::take(&mut self.columns[j]));
            let divisor = Divisor::new(pivot);
            let row: Vec<_> = row.into_iter().map(|(k, sum)| (k, lines.name(sum, false))).collect();
            for other in below {
                control.report("eliminating", pivots.len() as u64, Some(n as u64))?;
                products += row.len();
                sums += row.iter().filter(|(k, _)| !self.rows[other].contains_key(k)).count();
                check_size(products, sums, control)?;
                queue.remove(&(self.rows[other].len(), other));
                if let Some(sum) = self.rows[other].remove(&j).filter(|sum| !sum.is_zero()) {
                    let multiple = lines.name(sum, false).negated();
                    for &(k, entry) in &row {
                        self.columns[k].insert(other);
                        self.rows[other]
                            .entry(k)
                            .or_default()
                            .add_quotient(multiple, entry, divisor);
                    }
                }
                queue.insert((self.rows[other].len(), other));
            }
            column_of[i] = j;
            pivots.push(pivot);
        }
        pivots.extend((permutation_sign(column_of) < 0.0).then(|| Quantity::ONE.negated()));
        Ok(Some(pivots))
    }
}

/// As [`nest`](crate::nested::nest), from the entries of the matrix.
pub(crate) fn nest(
    symbolic: &Symbolic,
    rows: &[usize],
    columns: &[usize],
    control: &Control,
) -> Result<Lines> {
    let (shape, replaced) = (&symbolic.shape, BTreeSet::from_iter(columns));
    // How often each entry has each symbol, after those of opposite signs have cancelled.
    let mut counts: BTreeMap<_, i64> =
        rows.iter().zip(columns).map(|(&i, &j)| ((i, j, None), 1)).collect();
    for arc in shape.graph.arcs().filter(|arc| !replaced.contains(&arc.target)) {
        let Factor { symbol, is_negated } = shape.factors[arc.id.index()];
        let sign = if is_negated { -1 } else { 1 };
        *counts.entry((arc.target, arc.target, symbol)).or_default() += sign;
        if let Some(source) = arc.source {
            *counts.entry((source, arc.target, symbol)).or_default() -= sign;
        }
    }
    let mut entries = vec![BTreeMap::<usize, Sum>::new(); shape.graph.vertex_count()];
    for ((i, j, symbol), count) in counts {
        let term = Quantity::of(Factor { symbol, is_negated: count < 0 }, symbolic);
        (0..count.abs()).for_each(|_| entries[i].entry(j).or_default().add(term));
    }
    let mut lines = Lines::default();
    let pivots = Matrix::new(entries).eliminate(&mut lines, control)?;
    Ok(pivots.map_or_else(Lines::default, |pivots| lines.finish(pivots)))
}
