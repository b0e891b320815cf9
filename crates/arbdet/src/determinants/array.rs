//! Determinants of dense arrays.

use arbdet_core::Result;
use arbdet_core::engine::attempt::Record;
use arbdet_core::engine::matrix::matrix_of_dense;
use arbdet_lu::ArrayLu;
use faer::mat::AsMatRef;
use faer::{ColRef, MatRef};

use super::digraph;
use crate::choose::analysis::Analysis;
use crate::choose::shortcuts;
use crate::{Determinant, Options};

/// The determinant of a faer matrix or view, as [`det_with`](crate::det_with) gives that of its digraph.
///
/// If a few columns show that it is no M-matrix, no digraph is built, and it takes the time of one LU
/// with an estimate of the error. Only where that leaves doubt does it go the long way. A small matrix
/// is exact unless [`Options::exact_integers`] is off.
///
/// ```
/// let matrix = arbdet::faer::mat![[1.0, 2.0], [-3.0, 4.0]];
/// let det = arbdet::det_matrix(&matrix, &arbdet::Options::new().exact_integers(false))?;
/// assert!((det.value.to_f64_lossy() - 10.0).abs() < 1e-14);
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// As [`Digraph::from_matrix`](crate::Digraph::from_matrix) and [`det_with`](crate::det_with). Vertices are named by
/// their indices from 0.
pub fn det_matrix(
    matrix: impl AsMatRef<T = f64, Rows = usize, Cols = usize>,
    options: &Options,
) -> Result<Determinant> {
    det_in(matrix.as_mat_ref(), options, &mut ArrayLu::default())
}

/// The same, in scratch space that serves again.
pub(crate) fn det_in(
    matrix: MatRef<'_, f64>,
    options: &Options,
    lu: &mut ArrayLu,
) -> Result<Determinant> {
    const BYTES_PER_ARC: usize = 12;
    let record = &Record::default();
    if let Some(result) = shortcuts::array(matrix, options, lu, record)? {
        return Ok(result);
    }
    *lu = ArrayLu::default();
    let count = |column: ColRef<'_, f64>| column.iter().filter(|&&x| x != 0.0).count();
    let by_columns = if matrix.col_stride() == 1 { matrix.transpose() } else { matrix };
    let bytes = BYTES_PER_ARC * by_columns.col_iter().map(count).sum::<usize>();
    let control = options.control.reserving("the digraph", bytes as f64)?;
    let graph = matrix_of_dense(matrix).map_err(|error| error.into_invalid(|v| v.to_string()))?;
    let (graph, options) = (graph.numbered_from(0), options.clone().control(control));
    digraph::of(&Analysis::noted_in(record, &graph, &options.control), &options)
}

/// [`det_matrix`] where it needs no digraph, and so takes a time that its size alone sets.
///
/// # Errors
/// If the control cancels.
#[doc(hidden)]
pub fn det_without_digraph(
    matrix: MatRef<'_, f64>,
    options: &Options,
) -> Result<Option<Determinant>> {
    shortcuts::array(matrix, options, &mut ArrayLu::default(), &Record::default())
}
