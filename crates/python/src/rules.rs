//! The rules for labelled data, for frames and graphs.

use arbdet::io::rules::{self, Alignment, Extra, ListColumns, Meaning, Remark, Totals};
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::guesses;
use crate::run::{guarded, raise};

fn meaning(kind: &str) -> PyResult<Meaning> {
    kind.parse().map_err(raise)
}

/// The warnings for a graph whose edges have these attributes.
#[pyfunction]
pub fn edge_attribute(
    names: Vec<(String, bool)>,
    kind: &str,
    weight: Option<&str>,
) -> PyResult<Vec<String>> {
    let names: Vec<(&str, bool)> =
        names.iter().map(|(name, numeric)| (name.as_str(), *numeric)).collect();
    let meaning = meaning(kind)?;
    Ok(guesses(&guarded(|| rules::edge_attribute(&names, meaning, weight))?))
}

/// Which of some attributes holds the edges' names.
#[pyfunction]
pub fn name_attribute(attributes: Vec<String>) -> Option<usize> {
    Extra::Names.find(&Vec::from_iter(attributes.iter().map(String::as_str)))
}

/// One column of a frame.
#[pyclass(frozen, module = "arbdet._native")]
pub struct Column {
    name: String,
    holds_numbers: bool,
    holds_indices: bool,
}

#[pymethods]
impl Column {
    #[new]
    fn new(name: String, holds_numbers: bool, holds_indices: bool) -> Self {
        Self { name, holds_numbers, holds_indices }
    }
}

#[derive(IntoPyObject)]
pub struct List {
    source: usize,
    target: usize,
    value: Option<usize>,
    extra: Option<usize>,
    names_a_matrix: bool,
    warnings: Vec<String>,
}

/// Where a frame has its ends and its numbers, if it is a list.
#[pyfunction]
pub fn list_columns(
    columns: Vec<PyRef<'_, Column>>,
    kind: &str,
    weight: Option<&str>,
    reads_weights: bool,
    is_square: bool,
    extra: Option<&str>,
) -> PyResult<Option<List>> {
    let extra = extra.map(|extra| if extra == "times" { Extra::Times } else { Extra::Names });
    let meaning = meaning(kind)?;
    let header: Vec<(&str, bool)> =
        columns.iter().map(|column| (&*column.name, column.holds_numbers)).collect();
    let found = guarded(|| match reads_weights {
        true => ListColumns::find_with(&header, meaning, weight, extra),
        false => {
            let names = Vec::from_iter(header.iter().map(|&(name, _)| name));
            Ok(ListColumns::find_ends(&names).map(|mut list| {
                list.extra = extra
                    .and_then(|extra| extra.find(&names))
                    .filter(|&k| k != list.from && k != list.to);
                list
            }))
        }
    })?;
    let unless_table = |list: ListColumns| {
        let ends = [&columns[list.from], &columns[list.to]];
        let have_words = ends.iter().any(|end| !end.holds_numbers);
        list.if_square(have_words, ends.iter().all(|end| end.holds_indices || !end.holds_numbers))
    };
    let found = if is_square && weight.is_none() { found.and_then(unless_table) } else { found };
    Ok(found.map(|list| List {
        source: list.from,
        target: list.to,
        value: list.value,
        extra: list.extra,
        names_a_matrix: list.names_a_matrix,
        warnings: guesses(&list.remarks),
    }))
}

#[derive(IntoPyObject)]
pub struct Vertices {
    count: usize,
    /// The number of the first vertex, where a matrix has some that no entry names.
    first: usize,
    places: Vec<usize>,
    warnings: Vec<String>,
}

/// The vertex of each label of a list.
#[pyfunction]
pub fn vertices(labels: Vec<String>, kind: &str) -> PyResult<Vertices> {
    let meaning = meaning(kind)?;
    let found = guarded(|| match meaning {
        Meaning::Matrix => rules::Vertices::of_matrix(&labels),
        _ => Ok(rules::Vertices::new(&labels)),
    })?;
    let first = found.labels.first().and_then(|label| label.parse().ok()).unwrap_or(0);
    Ok(Vertices {
        count: found.labels.len(),
        first,
        warnings: guesses(&found.remarks),
        places: found.places,
    })
}

/// A frame's index, or its columns.
#[pyclass(frozen, module = "arbdet._native")]
pub struct Axis {
    labels: Vec<String>,
    /// Whether pandas made the labels up, for want of any.
    is_made_up: bool,
}

#[pymethods]
impl Axis {
    #[new]
    fn new(labels: Vec<String>, is_made_up: bool) -> Self {
        Self { labels, is_made_up }
    }
}

#[derive(IntoPyObject)]
pub struct Aligned {
    /// The rows that are vertices: all but any totals.
    height: usize,
    /// The vertex of each such column.
    columns: Vec<usize>,
    is_labelled: bool,
    labelled_by_columns: bool,
    warnings: Vec<String>,
}

/// Aligns a frame. `cells` gives its numbers, and is called only if it may have totals. `notes`
/// are the columns that were left out for holding none.
#[pyfunction]
pub fn align(
    rows: &Axis,
    columns: &Axis,
    kind: &str,
    cells: &Bound<'_, PyAny>,
    notes: Vec<String>,
) -> PyResult<Aligned> {
    let meaning = meaning(kind)?;
    let mut values = Vec::new();
    if Totals::are_named(&rows.labels, &columns.labels) {
        let array: PyReadonlyArray2<'_, f64> = cells.call0()?.extract()?;
        let width = array.shape()[1];
        values.extend(array.as_slice()?.iter().zip(0..).map(|(&x, k)| (k / width, k % width, x)));
    }
    guarded(|| {
        let totals = Totals::find(&rows.labels, &columns.labels, || values.iter().copied())?;
        let down = &rows.labels[..rows.labels.len() - usize::from(totals.in_last_row)];
        let across = &columns.labels[..columns.labels.len() - usize::from(totals.in_last_column)];
        let [down_axis, across_axis] =
            [(rows, down), (columns, across)].map(|(axis, labels)| match axis.is_made_up {
                true => rules::Axis::Numbered(labels),
                false => rules::Axis::Labelled(labels),
            });
        let aligned = Alignment::new(down_axis, across_axis, meaning)?;
        let notes: Vec<Remark> = notes.into_iter().map(Remark::NotesDropped).collect();
        Ok(Aligned {
            height: down.len(),
            is_labelled: aligned.labels.is_some(),
            labelled_by_columns: aligned.labelled_by_columns,
            warnings: guesses(notes.iter().chain(&totals.remarks).chain(&aligned.remarks)),
            columns: aligned.columns,
        })
    })
}
