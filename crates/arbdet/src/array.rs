//! Determinants of dense arrays. A plainly signed one needs no digraph.

use arbdet_core::engine::matrix::{Signs, matrix_of_dense};
use arbdet_core::{Error, Result};
use arbdet_eliminate::DirectLu;
use arbdet_eliminate::policy::poor_error;
use faer::mat::AsMatRef;
use faer::{ColRef, MatRef};

use crate::warning::FEW_DIGITS;
use crate::{Determinant, Method, Options, det_with, policy};

/// Up to this size LU is quick whatever the pattern of zeros.
const ALWAYS_DENSE: usize = 64;

/// The determinant of a faer matrix or view, as [`det_with`] gives that of its digraph.
///
/// If its arc weights plainly have both signs, no digraph is built, and it takes the time of one LU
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
/// As [`Digraph::from_matrix`] and [`det_with`]. Vertices are named by
/// their indices from 0.
pub fn det_matrix(
    matrix: impl AsMatRef<T = f64, Rows = usize, Cols = usize>,
    options: &Options,
) -> Result<Determinant> {
    det_in(matrix.as_mat_ref(), options, &mut DirectLu::default())
}

/// The same, in scratch space that serves again.
pub(crate) fn det_in(
    matrix: MatRef<'_, f64>,
    options: &Options,
    lu: &mut DirectLu,
) -> Result<Determinant> {
    const BYTES_PER_ARC: usize = 12;
    if let Some(result) = direct(matrix, options, lu)? {
        return Ok(result);
    }
    *lu = DirectLu::default();
    let count = |column: ColRef<'_, f64>| column.iter().filter(|&&x| x != 0.0).count();
    let by_columns = if matrix.col_stride() == 1 { matrix.transpose() } else { matrix };
    let bytes = BYTES_PER_ARC * by_columns.col_iter().map(count).sum::<usize>();
    let control = options.control.reserving("the digraph", bytes as f64)?;
    let graph = matrix_of_dense(matrix).map_err(|error| error.into_invalid(|v| v.to_string()))?;
    det_with(&graph.numbered_from(0), &options.clone().control(control))
}

/// [`det_matrix`] where it needs no digraph, for a caller that builds its own.
///
/// # Errors
/// If the control cancels.
#[doc(hidden)]
pub fn det_without_digraph(
    matrix: MatRef<'_, f64>,
    options: &Options,
) -> Result<Option<Determinant>> {
    direct(matrix, options, &mut DirectLu::default())
}

fn direct(
    matrix: MatRef<'_, f64>,
    options: &Options,
    lu: &mut DirectLu,
) -> Result<Option<Determinant>> {
    let n = matrix.nrows();
    if matrix.ncols() != n || !suits_lu(matrix, options) {
        return Ok(None);
    }
    let found = match lu.det(matrix, &options.control) {
        Err(Error::OverMemoryBudget { .. }) => None,
        found => found?,
    };
    // For a large matrix the figure is far too high. A closer one takes three times as long, and a
    // caller of doubles never sees it.
    let is_final = !options.exact_integers && n > policy::MOST_DENSE_CHEAP;
    let most_error = if is_final { FEW_DIGITS } else { poor_error(n) };
    let found = found.filter(|&(_, error)| error <= most_error);
    Ok(found.map(|(value, error)| Determinant::new(n, Method::Lu, value).estimated(error)))
}

/// Whether the options ask for no particular method, truncation or proof.
pub(crate) fn is_automatic(options: &Options) -> bool {
    let is_whole = options.count.is_none() && options.tolerance.is_none();
    is_whole && options.method == Method::Auto && !options.prove
}

/// Whether the digraph of this square matrix is sure to end in dense LU.
pub(crate) fn suits_lu(matrix: MatRef<'_, f64>, options: &Options) -> bool {
    let n = matrix.nrows();
    let has_integers = || matrix.col_iter().all(|column| column.iter().all(|x| x.fract() == 0.0));
    // A triangular or banded matrix has a short first row or column.
    let is_full = |matrix: MatRef<'_, f64>| {
        let is_long = |j: usize| 8 * matrix.col(j).iter().filter(|x| **x != 0.0).count() > n;
        (0..n).step_by(n / 6).chain([n - 1]).all(is_long)
    };
    is_automatic(options)
        && n > 0
        && !(options.exact_integers && policy::dense_may_be_exact(n, has_integers))
        && is_plainly_signed(matrix)
        && (n <= ALWAYS_DENSE || (is_full(matrix) && is_full(matrix.transpose())))
}

/// Whether no transposition or changes of sign can leave it without a negative arc weight. A few
/// entries mostly tell.
fn is_plainly_signed(matrix: MatRef<'_, f64>) -> bool {
    /// The columns that are looked at.
    const SAMPLE: usize = 32;
    let n = matrix.nrows();
    // The diagonal would have to outweigh the rest of each column, or else of each row.
    let is_outweighed = |matrix: MatRef<'_, f64>| {
        let weight = |j: usize| matrix.col(j).iter().map(|x| x.abs()).sum::<f64>();
        (0..n.min(SAMPLE)).any(|j| weight(j) > 2.01 * matrix[(j, j)].abs())
    };
    let has_clashing_signs = || {
        let mut signs = Signs::default();
        let mut places = (0..n.min(SAMPLE)).flat_map(|j| (0..n).map(move |i| (i, j)));
        places.any(|(i, j)| {
            let (entry, own) = (matrix[(i, j)], matrix[(j, j)]);
            i != j && entry != 0.0 && !signs.relate(i, j, (entry < 0.0) == (own < 0.0))
        })
    };
    (is_outweighed(matrix) && is_outweighed(matrix.transpose())) || has_clashing_signs()
}
