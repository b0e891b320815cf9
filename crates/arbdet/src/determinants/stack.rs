//! Determinants of many matrices of one size, in parallel.

use arbdet_core::engine::parallel::each_within_budget;
use arbdet_core::{Control, Error, Extended, Result};
use arbdet_eliminate::LANES;
use arbdet_lu::{ArrayLu, MOST_ON_LANES};
use faer::MatRef;

use super::array::det_in;
use crate::choose::shortcuts::lane_suffices;
use crate::{Options, Warning};

/// What a member usually takes: its factors, and room for a digraph and a front if it needs those.
const BYTES_PER_CELL: f64 = 28.0;
/// Members of a stack are shared among threads in tasks of about this many multiplications.
const WORK_OF_A_TASK: usize = 1 << 17;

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
/// [`det_matrix`](crate::det_matrix) without [`Options::exact_integers`].
///
/// ```
/// let cells = [1.0, 2.0, -3.0, 4.0, 0.0, 1.0, 1.0, 0.0];
/// let found = arbdet::det_stack(&cells, 2, 2, &arbdet::Options::new())?;
/// assert!(found.values[1].to_f64() == Some(-1.0) && found.doubtful.is_empty());
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// If there are not `count`·n² cells, the options ask for a truncated sum, or as [`det_matrix`](crate::det_matrix). A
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
    let chunks = values.chunks_mut(size).zip((0..).step_by(size)).filter(|_| n > 0);
    let mut tasks = Vec::from_iter(chunks.map(|(values, first)| (values, first, Ok(Vec::new()))));
    // A fault is kept with its task, so that the first one is reported whatever the threads do.
    let fill = |(values, first, found): &mut (&mut [_], usize, _),
                lu: &mut _,
                control: &Control| {
        control.report("factoring", *first as u64, Some(count as u64))?;
        let cells = &cells[*first * area..][..values.len() * area];
        let options = options.clone().control(control.clone());
        *found = match (Members { cells, n, first: *first, options: &options }).fill(values, lu) {
            Err(error @ (Error::OverMemoryBudget { .. } | Error::Cancelled)) => return Err(error),
            outcome => outcome,
        };
        Ok(())
    };
    each_within_budget(&mut tasks, BYTES_PER_CELL * area as f64, &options.control, fill)?;
    let doubtful: Result<Vec<_>> = tasks.into_iter().map(|(.., found)| found).collect();
    Ok(Determinants { doubtful: doubtful?.concat(), values })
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
        lu: &mut ArrayLu,
    ) -> Result<Vec<(usize, Vec<Warning>)>> {
        let Self { cells, n, options, .. } = *self;
        let (mut doubtful, mut on_lanes) = (Vec::new(), [None; LANES]);
        for (at, (value, own)) in values.iter_mut().zip(cells.chunks(n * n)).enumerate() {
            if n <= MOST_ON_LANES && at % LANES == 0 {
                on_lanes = lu.dets(&cells[at * n * n..cells.len().min((at + LANES) * n * n)], n);
            }
            let matrix = MatRef::from_row_major_slice(own, n, n);
            if let Some(found) =
                on_lanes[at % LANES].filter(|found| lane_suffices(found, matrix, options))
            {
                *value = found.value;
                continue;
            }
            let index = self.first + at;
            let found = det_in(matrix, options, lu).map_err(|error| match error {
                Error::Invalid(text) => Error::Invalid(format!("in member {index}, {text}")),
                error => error,
            })?;
            *value = found.value;
            doubtful.extend((!found.warnings.is_empty()).then_some((index, found.warnings)));
        }
        Ok(doubtful)
    }
}
