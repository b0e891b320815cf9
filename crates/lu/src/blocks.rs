//! The diagonal blocks of a sparse matrix in block triangular form, whose determinants multiply to its own.
//!
//! A *transversal* moves an entry onto each place of the diagonal, and the blocks are then the strongly connected
//! components. Most rows of circuits and linear programs turn out to be blocks of their own. The other blocks
//! together are the *core*.
//!
//! Sources: Duff (1981), *On algorithms for obtaining a maximum transversal*; Davis and Palamadai Natarajan (2010),
//! *Algorithm 907: KLU, a direct sparse solver for circuit simulation problems*.

use arbdet_core::engine::arcs::Components;
use arbdet_core::engine::matrix::permutation_sign;
use arbdet_core::{Control, Result};
use arbdet_dense::{Polar, Scalar};

use crate::columns::{ByColumns, Columns};
use crate::correction::power_of_two;
use crate::scaling::{octaves, scaled};

const FREE: u32 = u32::MAX;

pub(crate) struct Blocks<T> {
    /// The larger blocks, with the transversal on their diagonal and no entry between them. The largest entry of
    /// each row, and then of each column, is scaled to about 1.
    pub(crate) core: Columns<T>,
    /// The matrix's determinant over the core's.
    pub(crate) factor: Polar<T>,
    /// Whether scaling has made an entry underflow.
    pub(crate) loses_entries: bool,
}

/// The column of each row in a transversal, or `None` if there is none. Entries stay on the diagonal where they
/// can, and a column without one first tries its largest entry that is free.
fn transversal<T: Scalar>(matrix: &Columns<T>, control: &Control) -> Result<Option<Vec<u32>>> {
    let n = matrix.size();
    let has_diagonal = |j: u32| matrix.rows[matrix.span(j as usize)].contains(&j);
    let mut column_of =
        Vec::from_iter((0..n as u32).map(|j| if has_diagonal(j) { j } else { FREE }));
    let lacking = Vec::from_iter((0..n).filter(|&j| column_of[j] == FREE));
    if lacking.is_empty() {
        return Ok(Some(column_of));
    }
    // A row that is taken stays taken, so a column that has found no free one need not look again.
    let (mut seen_by, mut has_looked) = (vec![FREE; n], vec![false; n]);
    let mut path: Vec<(usize, usize)> = Vec::new();
    for (&start, search) in lacking.iter().zip(0..) {
        if search % 256 == 255 {
            control.report("ordering", search.into(), Some(lacking.len() as u64))?;
        }
        let mut next = Some(start);
        // Each column on the path has the place after the entry by which the path goes on.
        let mut row = loop {
            if let Some(j) = next {
                seen_by[j] = search;
                path.push((j, matrix.starts[j]));
                if !has_looked[j] {
                    let free = matrix.column(j).filter(|&(i, _)| column_of[i] == FREE);
                    match free.max_by_key(|(_, x)| x.size().to_bits()) {
                        Some((row, _)) => break row,
                        None => has_looked[j] = true,
                    }
                }
            }
            let Some((j, at)) = path.last_mut() else { return Ok(None) };
            let owner = |at: usize| column_of[matrix.rows[at] as usize] as usize;
            let unseen = (*at..matrix.starts[*j + 1]).find(|&at| seen_by[owner(at)] != search);
            next = unseen.map(owner);
            match unseen {
                Some(unseen) => *at = unseen + 1,
                None => drop(path.pop()),
            }
        };
        while let Some((j, _)) = path.pop() {
            column_of[row] = j as u32;
            row = path.last().map_or(row, |&(_, after)| matrix.rows[after - 1] as usize);
        }
    }
    Ok(Some(column_of))
}

impl<T: Scalar> Blocks<T> {
    /// `None` if the matrix is singular by its pattern of zeros.
    pub(crate) fn of(matrix: &Columns<T>, control: &Control) -> Result<Option<Self>> {
        let n = matrix.size();
        control.check_memory("LU", (40 * matrix.rows.len() + 60 * n) as f64)?;
        let Some(column_of) = transversal(matrix, control)? else { return Ok(None) };
        let moved = |i: usize| column_of[i] as usize;
        let components =
            Components::new(n, |j| matrix.rows[matrix.span(j)].iter().map(|&i| moved(i as usize)));
        let mut factor = Polar::new(T::from(permutation_sign((0..n).map(moved))));
        let (mut places, mut count) = (vec![FREE; n], 0);
        for block in components.iter() {
            if let [j] = *block {
                let own = matrix
                    .column(j as usize)
                    .find(|&(i, _)| column_of[i] == j)
                    .expect("it was matched")
                    .1;
                // The magnitude of a complex entry could overflow, or lose digits to underflow.
                let shift = octaves(own.size());
                factor = factor * Polar::new(scaled(own, -shift)) * power_of_two(shift);
            } else {
                block.iter().zip(count..).for_each(|(&j, place)| places[j as usize] = place);
                count += block.len() as u32;
            }
        }
        let mut core = Columns::with_room(count as usize, matrix.rows.len());
        for &j in components.iter().filter(|block| block.len() > 1).flatten() {
            let inner = matrix
                .column(j as usize)
                .filter(|&(i, _)| components.together(moved(i), j as usize));
            inner.for_each(|(i, x)| core.push(places[moved(i)], x));
            core.end_column();
        }
        let (shift, loses_entries) = equilibrate(&mut core);
        Ok(Some(Self { core, factor: factor * power_of_two(shift), loses_entries }))
    }
}

/// Gives the power of two that undoes the scaling in the determinant, and whether an entry has underflowed.
fn equilibrate<T: Scalar>(matrix: &mut Columns<T>) -> (i64, bool) {
    let mut rows = vec![i64::MIN; matrix.size()];
    for (&i, x) in matrix.rows.iter().zip(&matrix.values) {
        rows[i as usize] = rows[i as usize].max(octaves(x.size()));
    }
    let (mut total, mut loses_entries) = (rows.iter().sum(), false);
    for j in 0..matrix.size() {
        let shift = matrix.column(j).map(|(i, x)| octaves(x.size()) - rows[i]).max().unwrap_or(0);
        let span = matrix.span(j);
        for (&i, x) in matrix.rows[span.clone()].iter().zip(&mut matrix.values[span]) {
            *x = scaled(*x, -rows[i as usize] - shift);
            loses_entries |= !x.size().is_normal();
        }
        total += shift;
    }
    (total, loses_entries)
}
