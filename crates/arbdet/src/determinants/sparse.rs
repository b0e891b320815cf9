//! Determinants of sparse matrices in compressed form.

use arbdet_core::engine::attempt::Record;
use arbdet_core::{Entries, Result};
use arbdet_lu::SparseMatrix;

use super::digraph;
use crate::choose::analysis::Analysis;
use crate::choose::compressed;
use crate::{Determinant, Options};

/// The determinant of a sparse matrix, as [`det_with`](crate::det_with) gives that of its digraph.
///
/// Without [`Options::exact_integers`] no digraph is built, unless LU leaves doubt or the matrix is a large
/// M-matrix. A band or a periodic band then takes band LU, and any other matrix LU of its diagonal blocks.
///
/// ```
/// let n = 1000;
/// let ring = (0..n).flat_map(|k| [(k, k, 1.0), ((k + 1) % n, k, -2.0)]);
/// let matrix = arbdet::SparseMatrix::from_triplets(n, ring)?;
/// let det = arbdet::det_sparse(&matrix, &arbdet::Options::new().exact_integers(false))?;
/// assert!((det.value.to_f64_lossy() / 2_f64.powi(1000) + 1.0).abs() < 1e-12);
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// As [`det_with`](crate::det_with). Vertices are named by their indices from 0.
pub fn det_sparse(matrix: &SparseMatrix, options: &Options) -> Result<Determinant> {
    const BYTES_PER_ENTRY: usize = 36;
    let record = &Record::default();
    if let Some(found) = compressed::det(matrix, options, record)? {
        return Ok(found);
    }
    options.control.reserving("the digraph", (BYTES_PER_ENTRY * matrix.entry_count()) as f64)?;
    let mut entries = Entries::new(matrix.size()).numbered_from(0);
    matrix.triplets().try_for_each(|(i, j, x)| entries.push(i, j, x))?;
    let graph = entries.into_matrix()?;
    let options = options
        .clone()
        .control(options.control.reserving("the digraph", graph.memory_usage() as f64)?);
    digraph::of(&Analysis::noted_in(record, &graph, &options.control), &options)
}

/// [`det_sparse`] where it needs no digraph.
///
/// # Errors
/// If the control cancels.
#[doc(hidden)]
pub fn det_sparse_without_digraph(
    matrix: &SparseMatrix,
    options: &Options,
) -> Result<Option<Determinant>> {
    compressed::det(matrix, options, &Record::default())
}
