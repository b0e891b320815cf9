//! faer's LU and nothing else, for comparisons.

use arbdet_core::engine::matrix::permutation_sign;
use arbdet_core::{Control, Digraph, Extended, Result};
use arbdet_dense::parallelism;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::perm::{Perm, PermRef};
use faer::sparse::linalg::lu::simplicial::{self, SimplicialLu};
use faer::sparse::linalg::{LuError, qr};
use faer::sparse::{SparseColMat, SymbolicSparseColMatRef};

use crate::Scaling;
use crate::arranged::Arranged;
use crate::dense::DenseLu;
use crate::factored::{MOST_AS_DENSE, suits_sparse_lu};
use crate::sparse::{SparseLu, column_order, pattern};
use arbdet_order::{Plan, failed};

/// faer keeps 16 bytes for an entry, and moves half of them at a time as its arrays grow.
const BYTES_PER_ENTRY: f64 = 24.0;

/// The determinant by faer's LU: dense, or sparse where that is less work.
///
/// The matrix is scaled by powers of two and the pivots are multiplied in extended range, so the
/// result cannot overflow. Its error is not checked: see [`Lu::det`](crate::Lu::det).
///
/// # Errors
/// If `control` cancels or its memory budget is too small, or if an entry overflows a double.
pub fn faer_lu(graph: &Digraph, control: &Control) -> Result<Extended> {
    let n = graph.vertex_count();
    let matrix = Arranged::at_places(
        graph,
        Scaling::by_largest_entries(graph)?,
        &Vec::from_iter(0..n as u32),
    );
    control.report("factoring", 0, None)?;
    if n > MOST_AS_DENSE && suits_sparse_lu(&Plan::new(graph, control)?, control) {
        return sparse(&matrix, control);
    }
    control.check_memory("LU", DenseLu::bytes(n))?;
    let (mut factors, mut rows) = (matrix.to_tableau(), vec![0_usize; n]);
    let par = parallelism(n.saturating_pow(3) / 12);
    let scratch = lu_in_place_scratch::<usize, f64>(n, n, par, Default::default());
    let mut memory = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut memory);
    lu_in_place(factors.view_mut(), &mut rows, &mut vec![0; n], par, stack, Default::default());
    Ok(matrix.det((0..n).map(|k| factors.column(k)[k]), permutation_sign(rows)))
}

/// faer's supernodal LU does not give out its pivots, so this is the simplicial one.
fn sparse(matrix: &Arranged<'_>, control: &Control) -> Result<Extended> {
    let n = matrix.size();
    let pattern = pattern(matrix);
    let order = column_order(pattern.as_ref(), control)?;
    let mut places = vec![0; n];
    order.iter().enumerate().for_each(|(place, &j)| places[j] = place);
    let order = Perm::new_checked(order.into(), places.into(), n);
    if BYTES_PER_ENTRY * most_fill(pattern.as_ref(), order.as_ref())?
        > control.memory_budget() as f64
    {
        // The bound is often far too high. A factorisation that counts as it goes tells.
        let counted = SparseLu::new(matrix, f64::INFINITY, control)?;
        control
            .check_memory("LU", BYTES_PER_ENTRY * counted.map_or(0, |lu| lu.entries()) as f64)?;
    }
    let mut values = Vec::with_capacity(pattern.compute_nnz());
    (0..n).for_each(|j| matrix.column(j, |_, x| values.push(x)));
    let mut lu = SimplicialLu::new();
    let mut pivot_rows = vec![0; n];
    let scratch = simplicial::factorize_simplicial_numeric_lu_scratch::<usize, f64>(n, n);
    match simplicial::factorize_simplicial_numeric_lu(
        &mut pivot_rows,
        &mut vec![0; n],
        &mut lu,
        SparseColMat::new(pattern, values).as_ref(),
        order.as_ref(),
        MemStack::new(&mut MemBuffer::new(scratch)),
    ) {
        Ok(()) => {}
        Err(LuError::SymbolicSingular { .. }) => return Ok(Extended::ZERO),
        Err(LuError::Generic(error)) => return Err(failed(error)),
    }
    let upper = lu.u_factor_unsorted();
    let pivot = |k| {
        let mut entries = upper.row_idx_of_col(k).zip(upper.val_of_col(k));
        entries.find(|&(i, _)| i == k).map_or(0.0, |(_, &pivot)| pivot)
    };
    let sign = permutation_sign(pivot_rows) * permutation_sign(order.arrays().0.iter().copied());
    Ok(matrix.det((0..n).map(pivot), sign))
}

/// The most entries that L and U can have, whichever rows become pivots: each has no more than the
/// Cholesky factor of AᵀA.
///
/// Source: George and Ng (1985), *An implementation of Gaussian elimination with partial pivoting
/// for sparse systems*.
fn most_fill(
    pattern: SymbolicSparseColMatRef<'_, usize>,
    order: PermRef<'_, usize>,
) -> Result<f64> {
    let n = pattern.ncols();
    let scratch = qr::col_etree_scratch::<usize>(n, n)
        .or(qr::postorder_scratch::<usize>(n))
        .or(qr::column_counts_aat_scratch::<usize>(n, n));
    let mut memory = MemBuffer::new(scratch);
    let stack = MemStack::new(&mut memory);
    let [mut parents, mut postorder, mut counts, mut first_columns] = [(); 4].map(|()| vec![0; n]);
    let tree = qr::col_etree(pattern, Some(order), &mut parents, stack);
    qr::postorder(&mut postorder, tree, stack);
    let transposed = pattern.transpose().to_col_major().map_err(failed)?;
    let transposed = transposed.as_ref();
    qr::column_counts_ata(
        &mut counts,
        &mut first_columns,
        transposed,
        Some(order),
        tree,
        &postorder,
        stack,
    );
    Ok(2.0 * counts.iter().sum::<usize>() as f64)
}
