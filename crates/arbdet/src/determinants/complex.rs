//! Determinants of complex matrices.

use arbdet_core::engine::attempt::Record;
use arbdet_core::engine::parallel::each_within_budget;
use arbdet_core::{Attempt, Control, Error, Extended, Result};
use arbdet_lu::{ComplexLu, Demand, Found, SparseMatrix};
use faer::mat::AsMatRef;
use faer::{MatRef, c64};

use super::warning::{FEW_DIGITS, NO_DIGIT};
use crate::choose::limits::most_array_error;
use crate::{Options, Warning};

/// The determinant of a complex matrix, which is its magnitude times its phase.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ComplexDeterminant {
    /// The dimension of the matrix.
    pub n: usize,
    /// The absolute value.
    pub magnitude: Extended,
    /// A number of magnitude 1, or 0 if the determinant is.
    pub phase: c64,
    /// An estimate of the distance from the truth, over the magnitude. It is infinite if no digit can be trusted.
    pub estimated_error: f64,
    /// What a person should be told about this result.
    pub warnings: Vec<Warning>,
    /// The steps that were tried for it.
    pub attempts: Vec<Attempt>,
}

impl ComplexDeterminant {
    fn new(n: usize, Found { det, error, last_bits }: Found<c64>, record: &Record) -> Self {
        let estimated_error = if error < NO_DIGIT { error } else { f64::INFINITY };
        let doubt = estimated_error.max(last_bits);
        Self {
            n,
            magnitude: det.magnitude,
            phase: if det.magnitude.is_zero() {
                c64::default()
            } else {
                det.phase / det.phase.norm()
            },
            estimated_error,
            warnings: Vec::from_iter((doubt > FEW_DIGITS).then_some(Warning::FewDigits(doubt))),
            attempts: record.take(),
        }
    }

    /// The real and the imaginary part.
    pub fn parts(&self) -> (Extended, Extended) {
        (self.magnitude * self.phase.re, self.magnitude * self.phase.im)
    }
}

fn most_error(n: usize) -> f64 {
    most_array_error(n, &Options::new().exact_integers(false))
}

fn of_array(
    matrix: MatRef<'_, c64>,
    lu: &mut ComplexLu,
    control: &Control,
) -> Result<ComplexDeterminant> {
    let (n, record) = (matrix.nrows(), &Record::default());
    let found = lu.det(matrix, most_error(n), control, record);
    Ok(ComplexDeterminant::new(
        n,
        found.map_err(|error| error.into_invalid(|v| v.to_string()))?,
        record,
    ))
}

/// The determinant of a dense complex matrix, by LU with an estimate of its error. Where that is high, the error
/// is measured in doubled precision and taken off.
///
/// ```
/// use arbdet::faer::{c64, mat};
///
/// let matrix = mat![[c64::new(0.0, 2.0), c64::new(1.0, 0.0)], [c64::new(0.0, -1.0), c64::new(1.0, 0.0)]];
/// let det = arbdet::det_complex(&matrix, &arbdet::Control::new())?;
/// assert!((det.phase * det.magnitude.to_f64_lossy() - c64::new(0.0, 3.0)).norm() < 1e-14);
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// If the matrix is not square or not finite, or if `control` cancels or its memory budget is too small.
pub fn det_complex(
    matrix: impl AsMatRef<T = c64, Rows = usize, Cols = usize>,
    control: &Control,
) -> Result<ComplexDeterminant> {
    of_array(matrix.as_mat_ref(), &mut ComplexLu::default(), control)
}

/// The same for a sparse or banded one, by LU of its diagonal blocks.
///
/// # Errors
/// If `control` cancels or its memory budget is too small.
pub fn det_complex_sparse(
    matrix: &SparseMatrix<c64>,
    control: &Control,
) -> Result<ComplexDeterminant> {
    let (n, record) = (matrix.size(), &Record::default());
    let found =
        matrix.det(Demand { most_error: most_error(n), is_last_resort: true }, control, record)?;
    Ok(ComplexDeterminant::new(n, found.unwrap_or(Found::zero(f64::INFINITY)), record))
}

/// The same for `count` dense ones of `n` rows, stored one after another and each row by row. They are worked on in
/// parallel.
///
/// # Errors
/// If there are not `count`·n² cells, or as [`det_complex`]. A fault in the input names its member.
pub fn det_complex_stack(
    cells: &[c64],
    count: usize,
    n: usize,
    control: &Control,
) -> Result<Vec<ComplexDeterminant>> {
    const WORK_OF_A_TASK: usize = 1 << 16;
    let area = n.saturating_mul(n);
    if area.checked_mul(count) != Some(cells.len()) {
        return Err(Error::Invalid(format!(
            "{} entries are not {count} matrices of {n} × {n}",
            cells.len()
        )));
    }
    let control = &control
        .reserving("the results", (count * (size_of::<ComplexDeterminant>() + 100)) as f64)?;
    let size = (WORK_OF_A_TASK / area.saturating_mul(n).max(64)).max(1);
    let mut tasks = Vec::from_iter((0..count).step_by(size).map(|first| (first, Ok(Vec::new()))));
    // A fault is kept with its task, so that the first one is reported whatever the threads do.
    let fill = |(first, found): &mut (usize, Result<Vec<_>>),
                lu: &mut ComplexLu,
                control: &Control| {
        control.report("factoring", *first as u64, Some(count as u64))?;
        let member = |index: usize| {
            let matrix = MatRef::from_row_major_slice(&cells[index * area..][..area], n, n);
            of_array(matrix, lu, control).map_err(|error| match error {
                Error::Invalid(text) => Error::Invalid(format!("in member {index}, {text}")),
                error => error,
            })
        };
        *found = match (*first..count.min(*first + size)).map(member).collect() {
            Err(error @ (Error::OverMemoryBudget { .. } | Error::Cancelled)) => return Err(error),
            outcome => outcome,
        };
        Ok(())
    };
    each_within_budget(&mut tasks, 48.0 * area as f64, control, fill)?;
    Ok(tasks.into_iter().map(|(_, found)| found).collect::<Result<Vec<_>>>()?.concat())
}
