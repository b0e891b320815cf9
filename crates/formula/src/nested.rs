//! Subtraction-free elimination in symbols.

use std::collections::{BTreeMap, BTreeSet};

use arbdet_core::engine::matrix::permutation_sign;
use arbdet_core::{Control, Result};

use crate::Symbolic;
use crate::lines::{Divisor, Lines, Quantity, Sum};
use crate::order::markowitz_order;
use crate::signed::{self, Matrix};

/// The arcs that are left. The root is the last vertex.
struct Remainder {
    /// For each vertex, the weight from each source.
    into: Vec<BTreeMap<usize, Sum>>,
    targets: Vec<BTreeSet<usize>>,
}

impl Remainder {
    fn arc(&mut self, source: usize, target: usize) -> &mut Sum {
        self.targets[source].insert(target);
        self.into[target].entry(source).or_default()
    }

    /// Removes `v`, and gives its pivot unless that is zero for all values.
    fn remove(&mut self, v: usize, lines: &mut Lines) -> Option<Quantity> {
        let (sources, targets) =
            (std::mem::take(&mut self.into[v]), std::mem::take(&mut self.targets[v]));
        let (mut pivot, mut inflows) = (Sum::default(), Vec::new());
        let is_single = sources.len() == 1;
        for (source, sum) in sources {
            self.targets[source].remove(&v);
            let weight = lines.name(sum, is_single);
            pivot.add(weight);
            inflows.push((source, weight));
        }
        if pivot.is_zero() {
            return None;
        }
        let pivot = lines.name(pivot, true);
        let divisor = Divisor::new(pivot);
        for target in targets {
            let onward = lines.name(self.into[target].remove(&v).unwrap_or_default(), false);
            for &(source, weight) in inflows.iter().filter(|&&(source, _)| source != target) {
                self.arc(source, target).add_quotient(weight, onward, divisor);
            }
        }
        Some(pivot)
    }

    /// Removes the vertices of `order`, and gives the pivots unless one is zero.
    fn remove_all(
        &mut self,
        order: &[usize],
        lines: &mut Lines,
        control: &Control,
    ) -> Result<Option<Vec<Quantity>>> {
        let mut pivots = Vec::new();
        for &v in order {
            control.report("eliminating", pivots.len() as u64, Some(order.len() as u64))?;
            let Some(pivot) = self.remove(v, lines) else { return Ok(None) };
            pivots.push(pivot);
        }
        Ok(Some(pivots))
    }
}

/// The nested formula for the determinant in which column `columns[k]` is zero but for a 1 in row
/// `rows[k]`. The indices must be valid.
///
/// Each vertex that is in neither list is removed as in Grassmann, Taksar and Heyman's method. That
/// leaves the weights from the columns that are no rows to the rows that are no columns, and the rest
/// is their determinant. With at most one such row, nothing is subtracted. It takes O(n³) products, and
/// far fewer if the digraph is sparse.
///
/// # Errors
/// If `control` cancels or its memory budget is too small.
pub fn nest(
    symbolic: &Symbolic,
    rows: &[usize],
    columns: &[usize],
    control: &Control,
) -> Result<Lines> {
    if symbolic.names_entries {
        return signed::nest(symbolic, rows, columns, control);
    }
    let (shape, n) = (&symbolic.shape, symbolic.shape.graph.vertex_count());
    let (mut column_at, mut is_row) = (vec![None; n], vec![false; n]);
    columns.iter().enumerate().for_each(|(k, &column)| column_at[column] = Some(k));
    rows.iter().for_each(|&row| is_row[row] = true);
    let mut left =
        Remainder { into: vec![BTreeMap::new(); n + 1], targets: vec![BTreeSet::new(); n + 1] };
    for arc in shape.graph.arcs().filter(|arc| column_at[arc.target].is_none()) {
        let source = arc.source.filter(|&v| !(is_row[v] && column_at[v].is_some())).unwrap_or(n);
        left.arc(source, arc.target).add(Quantity::of(shape.factors[arc.id.index()], symbolic));
    }
    let inner: Vec<usize> = (0..n).filter(|&v| !is_row[v] && column_at[v].is_none()).collect();
    let arcs = left.into.iter().zip(0..).flat_map(|(own, v)| own.keys().map(move |&u| (u, v)));
    let (order, mut lines) = (markowitz_order(n + 1, arcs, &inner, control)?, Lines::default());
    let Some(mut pivots) = left.remove_all(&order, &mut lines, control)? else {
        return otherwise(symbolic, rows, columns, control);
    };
    let starts: Vec<usize> = columns.iter().copied().filter(|&column| !is_row[column]).collect();
    let ends = rows.iter().filter(|&&row| column_at[row].is_none());
    let between = |&end: &usize| {
        let weights = starts
            .iter()
            .enumerate()
            .filter_map(|(k, start)| Some((k, left.into[end].remove(start)?)));
        weights.collect()
    };
    let Some(rest) = Matrix::new(ends.map(between).collect()).eliminate(&mut lines, control)?
    else {
        return Ok(Lines::default());
    };
    pivots.extend(rest);
    // The sign of the term in which the k-th end hangs below the k-th start.
    let mut starts = starts.iter();
    let place = |&row: &usize| column_at[row].or_else(|| column_at[*starts.next()?]);
    if permutation_sign(rows.iter().filter_map(place).collect::<Vec<_>>()) < 0.0 {
        pivots.push(Quantity::ONE.negated());
    }
    let lines = lines.finish(pivots);
    if !lines.divides_by_zero() {
        return Ok(lines);
    }
    let pivoted = otherwise(symbolic, rows, columns, control)?;
    Ok(if pivoted.is_zero() || pivoted.divides_by_zero() { lines } else { pivoted })
}

/// What is left to try after a pivot of zero. Only with signs can the determinant be anything else.
fn otherwise(
    symbolic: &Symbolic,
    rows: &[usize],
    columns: &[usize],
    control: &Control,
) -> Result<Lines> {
    let has_signs = symbolic.shape.factors.iter().any(|factor| factor.is_negated)
        || symbolic.symbols.iter().any(|symbol| symbol.value.is_some_and(|value| value < 0.0));
    if has_signs { signed::nest(symbolic, rows, columns, control) } else { Ok(Lines::default()) }
}
