//! Determinants of dense arrays, alone or in stacks. A plainly signed one needs no digraph.

use arbdet_core::engine::matrix::{Signs, matrix_of_dense};
use arbdet_core::{Error, Extended, Result};
use arbdet_eliminate::engine::LANES;
use arbdet_eliminate::policy::poor_error;
use arbdet_eliminate::{DirectLu, MOST_ON_LANES};
use faer::MatRef;
use faer::mat::AsMatRef;
use rayon::prelude::*;

use crate::warning::FEW_DIGITS;
use crate::{Determinant, Method, Options, Warning, det_with, policy};

/// Up to this size LU is quick whatever the pattern of zeros.
const ALWAYS_DENSE: usize = 64;
/// With this error or less, a member of a stack would gain nothing from a subtraction-free method.
const FINE_ERROR: f64 = 1e-13;
/// Members of a stack are shared among threads in tasks of about this many multiplications.
const WORK_OF_A_TASK: usize = 1 << 17;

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
/// As [`Digraph::from_matrix`](crate::Digraph::from_matrix) and [`det_with`]. Vertices are named by
/// their indices from 0.
pub fn det_matrix(
    matrix: impl AsMatRef<T = f64, Rows = usize, Cols = usize>,
    options: &Options,
) -> Result<Determinant> {
    let matrix = matrix.as_mat_ref();
    match direct(matrix, options, &mut DirectLu::default())? {
        Some(result) => Ok(result),
        None => by_digraph(matrix, options),
    }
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

fn by_digraph(matrix: MatRef<'_, f64>, options: &Options) -> Result<Determinant> {
    let graph = matrix_of_dense(matrix).map_err(|error| error.into_invalid(|v| v.to_string()))?;
    det_with(&graph.numbered_from(0), options)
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
fn is_automatic(options: &Options) -> bool {
    let is_whole = options.count.is_none() && options.tolerance.is_none();
    is_whole && options.method == Method::Auto && !options.prove
}

/// Whether the digraph of this square matrix is sure to end in dense LU.
fn suits_lu(matrix: MatRef<'_, f64>, options: &Options) -> bool {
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

/// The determinants of a stack of matrices.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Determinants {
    /// One for each member.
    pub values: Vec<Extended>,
    /// The members that have warnings, by rising index, each with its own.
    pub doubtful: Vec<(usize, Vec<Warning>)>,
}

/// The determinants of `count` matrices of `n` rows, stored one after another and each row by row.
///
/// They are worked on in parallel, and small ones eight at a time on vector lanes. Each is as from
/// [`det_matrix`] without [`Options::exact_integers`].
///
/// ```
/// let cells = [1.0, 2.0, -3.0, 4.0, 0.0, 1.0, 1.0, 0.0];
/// let found = arbdet::det_stack(&cells, 2, 2, &arbdet::Options::new())?;
/// assert!(found.values[1].to_f64() == Some(-1.0) && found.doubtful.is_empty());
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// If there are not `count`·n² cells, the options ask for a truncated sum, or as [`det_matrix`]. A
/// fault in the input names its member.
pub fn det_stack(cells: &[f64], count: usize, n: usize, options: &Options) -> Result<Determinants> {
    let area = n.saturating_mul(n);
    if area.checked_mul(count) != Some(cells.len()) {
        let length = cells.len();
        return Err(Error::Invalid(format!(
            "{length} entries are not {count} matrices of {n} × {n}"
        )));
    } else if options.truncates()? {
        return Err(Error::Invalid("a stack has only whole determinants".into()));
    }
    let options = options.clone().exact_integers(false);
    let mut values = vec![Extended::ONE; count];
    let size = (WORK_OF_A_TASK / area.saturating_mul(n).max(1)).max(1);
    let size = if n <= MOST_ON_LANES { size.next_multiple_of(LANES) } else { size };
    let task = |lu: &mut DirectLu, (task, values): (usize, &mut [Extended])| {
        options.control.report("factoring", (task * size) as u64, Some(count as u64))?;
        let cells = &cells[task * size * area..][..values.len() * area];
        Members { cells, n, first: task * size, options: &options }.fill(values, lu)
    };
    let tasks = values.par_chunks_mut(size).enumerate().filter(|_| n > 0);
    let doubtful: Vec<Result<_>> = tasks.map_init(DirectLu::default, task).collect();
    Ok(Determinants {
        doubtful: doubtful.into_iter().collect::<Result<Vec<_>>>()?.concat(),
        values,
    })
}

/// Some neighbouring members of a stack, of which the first has the index `first`.
struct Members<'a> {
    cells: &'a [f64],
    n: usize,
    first: usize,
    options: &'a Options,
}

impl Members<'_> {
    /// Writes their determinants, and returns the doubtful ones.
    fn fill(
        &self,
        values: &mut [Extended],
        lu: &mut DirectLu,
    ) -> Result<Vec<(usize, Vec<Warning>)>> {
        let Self { cells, n, options, .. } = *self;
        let (mut doubtful, mut on_lanes) = (Vec::new(), [None; LANES]);
        for (at, (value, own)) in values.iter_mut().zip(cells.chunks(n * n)).enumerate() {
            if n <= MOST_ON_LANES && at % LANES == 0 {
                on_lanes = lu.dets(&cells[at * n * n..cells.len().min((at + LANES) * n * n)], n);
            }
            let matrix = MatRef::from_row_major_slice(own, n, n);
            let is_good = |&(_, error): &(Extended, f64)| {
                (error <= FINE_ERROR && is_automatic(options))
                    || (error <= poor_error(n) && suits_lu(matrix, options))
            };
            if let Some((found, _)) = on_lanes[at % LANES].filter(is_good) {
                *value = found;
                continue;
            }
            let (index, found) = (self.first + at, direct(matrix, options, lu)?);
            let found =
                found.map_or_else(|| by_digraph(matrix, options), Ok).map_err(
                    |error| match error {
                        Error::Invalid(text) => {
                            Error::Invalid(format!("in member {index}, {text}"))
                        }
                        error => error,
                    },
                )?;
            *value = found.value;
            doubtful.extend((!found.warnings.is_empty()).then_some((index, found.warnings)));
        }
        Ok(doubtful)
    }
}
