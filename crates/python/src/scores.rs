//! Padded batches of scores, from arrays to arrays.

use arbdet::{Control, ScoreBatch};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::settings::Settings;

#[derive(FromPyObject)]
enum Cells<'py> {
    Double(PyReadonlyArray1<'py, f64>),
    Single(PyReadonlyArray1<'py, f32>),
}

/// What is asked of a batch.
#[pyclass(frozen, module = "arbdet._native")]
pub enum Question {
    LogPartition {},
    Marginals {},
    Entropy {},
    Best { k: usize },
    Sample { k: usize, seed: u64 },
}

/// A batch as Python holds it.
#[derive(FromPyObject)]
pub struct GivenBatch<'py> {
    cells: Cells<'py>,
    side: usize,
    lengths: Option<Vec<usize>>,
    single_root: bool,
}

/// Flat arrays, of which one may be empty.
#[derive(IntoPyObject)]
pub struct Answer<'py> {
    numbers: Bound<'py, PyArray1<f64>>,
    parents: Bound<'py, PyArray1<i64>>,
}

fn answer<T: Copy + Into<f64> + Sync>(
    batch: ScoreBatch<'_, T>,
    lengths: Option<&[usize]>,
    question: &Question,
    control: &Control,
) -> arbdet::Result<(Vec<f64>, Vec<i64>)> {
    let batch = lengths.map_or(Ok(batch.clone()), |lengths| batch.lengths(lengths))?;
    Ok(match *question {
        Question::LogPartition {} => (batch.log_partition(control)?, Vec::new()),
        Question::Marginals {} => (batch.marginals(control)?, Vec::new()),
        Question::Entropy {} => (batch.entropy(control)?, Vec::new()),
        Question::Best { k } => batch.best(k, control).map(|best| (best.totals, best.parents))?,
        Question::Sample { k, seed } => (Vec::new(), batch.sample(k, seed, control)?),
    })
}

#[pyfunction]
pub fn ask_batch<'py>(
    py: Python<'py>,
    batch: GivenBatch<'_>,
    question: &Question,
    settings: &Settings,
) -> PyResult<Answer<'py>> {
    let GivenBatch { side, single_root, .. } = batch;
    let lengths = batch.lengths.as_deref();
    macro_rules! ask {
        ($cells:expr) => {{
            let cells = $cells.as_slice()?;
            settings.run(py, |control| {
                answer(
                    ScoreBatch::new(cells, side)?.single_root(single_root),
                    lengths,
                    question,
                    control,
                )
            })?
        }};
    }
    let (numbers, parents) = match &batch.cells {
        Cells::Double(cells) => ask!(cells),
        Cells::Single(cells) => ask!(cells),
    };
    Ok(Answer { numbers: numbers.into_pyarray(py), parents: parents.into_pyarray(py) })
}
