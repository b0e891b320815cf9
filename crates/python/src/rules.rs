//! The rules for labelled data, for frames and graphs.

use arbdet::io::rules::{
    self, Alignment, Extra, ListColumns, Meaning, OtherColumn, Remark, Totals, Triangle,
};
use numpy::{PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::guesses;
use crate::graph::entries_of;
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
    reverse: Option<usize>,
    extra: Option<usize>,
    /// The columns that are not read, and could matter.
    others: Vec<usize>,
    /// The kind that was given, or else the one that the header implies.
    kind: &'static str,
    warnings: Vec<String>,
}

/// Where a frame has its ends and its numbers, if it is a list.
#[pyfunction]
pub fn list_columns(
    columns: Vec<PyRef<'_, Column>>,
    kind: Option<&str>,
    weight: Option<&str>,
    reads_weights: bool,
    is_square: bool,
    extra: Option<&str>,
) -> PyResult<Option<List>> {
    let extra = extra.map(|extra| if extra == "times" { Extra::Times } else { Extra::Names });
    let header: Vec<(&str, bool)> =
        columns.iter().map(|column| (&*column.name, column.holds_numbers)).collect();
    let suggested =
        (kind.is_none() && reads_weights).then(|| ListColumns::implied(&header, weight)).flatten();
    let is_rates = suggested == Some(Meaning::Rates);
    let meaning =
        kind.map_or(Ok(if is_rates { Meaning::Rates } else { Meaning::Arcs }), meaning)?;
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
    Ok(found.map(|mut list| {
        let is_matrix = kind.is_none() && !is_rates && list.names_a_matrix;
        let taken = if is_matrix { Meaning::Matrix } else { meaning };
        if let Some(suggested @ Meaning::Scores) = suggested {
            list.remarks.push(Remark::MaybeMeant { taken, suggested });
        }
        let mut others = list.others(header.len());
        // A function of the whole row may read any of them.
        others.retain(|&k| reads_weights && OtherColumn::named(header[k].0).is_some());
        List {
            source: list.from,
            target: list.to,
            value: list.value,
            reverse: list.reverse,
            extra: list.extra,
            others,
            kind: taken.name(),
            warnings: guesses(&list.remarks),
        }
    }))
}

/// Whether these are the names of a list's columns.
#[pyfunction]
pub fn names_a_list(names: Vec<String>, weight: Option<&str>) -> bool {
    let header = Vec::from_iter(names.iter().map(|name| (name.as_str(), true)));
    !matches!(ListColumns::find(&header, Meaning::Rates, weight), Ok(None))
}

/// What is said of a graph whose numbers are in the attribute `weight`: whether they are rates, and the warning
/// for taking them as the weights of arcs all the same.
#[pyfunction]
pub fn says_rates(weight: &str) -> Option<Vec<String>> {
    let remark = Remark::MaybeMeant { taken: Meaning::Arcs, suggested: Meaning::Rates };
    rules::engine::says_rates(weight).then(|| guesses([&remark]))
}

/// The warnings for the columns of a list that are not read. Each has its name, and a code for each cell that is 0
/// for an empty one. `pairs` has a code for the ends of each line.
#[pyfunction]
pub fn other_columns(
    columns: Vec<(String, Vec<u32>)>,
    pairs: Vec<u32>,
    kind: &str,
) -> PyResult<Vec<String>> {
    let with_codes = |(name, codes): (String, Vec<u32>)| {
        let mut column = OtherColumn::named(&name)?;
        column.codes = codes;
        Some(column)
    };
    let (columns, meaning) =
        (Vec::from_iter(columns.into_iter().filter_map(with_codes)), meaning(kind)?);
    Ok(guesses(&guarded(|| OtherColumn::check(&columns, meaning, || pairs.iter()))?))
}

/// The warning for the last line of a list, if it is the total of the `numbers` above it. The last of those is
/// its own.
#[pyfunction]
pub fn totals_line(
    label: &str,
    ends: [String; 2],
    numbers: &Bound<'_, PyAny>,
) -> PyResult<Option<Vec<String>>> {
    if !Totals::is_line(label, [&ends[0], &ends[1]]) {
        return Ok(None);
    }
    let numbers: Vec<f64> = numbers.call0()?.extract()?;
    let remark = match numbers.split_last() {
        Some((&total, above)) => guarded(|| Totals::check_line(total, above.iter().copied()))?,
        None => Remark::TotalsLineDropped,
    };
    Ok(Some(guesses([&remark])))
}

/// Whether a column holds the labels of a table's rows.
#[pyfunction]
pub fn holds_labels(name: &str, cells: Vec<String>, others: Vec<String>) -> bool {
    let [cells, others] =
        [&cells, &others].map(|own| Vec::from_iter(own.iter().map(String::as_str)));
    rules::holds_labels(name, &cells, &others)
}

/// Whether the names of a table's axes say that it is stored by columns.
#[pyfunction]
pub fn is_stored_by_columns(rows: &str, columns: &str) -> bool {
    let corner = if columns.is_empty() { rows.into() } else { format!("{rows}\\{columns}") };
    rules::is_stored_by_columns(&corner) == Some(true)
}

/// Whether a table of edges has them above its diagonal, and the warnings for it.
#[pyfunction]
pub fn triangle(
    size: usize,
    ends: (PyReadonlyArray1<'_, i64>, PyReadonlyArray1<'_, i64>),
    values: PyReadonlyArray1<'_, f64>,
    labels: Option<Vec<String>>,
) -> PyResult<(bool, Vec<String>)> {
    let cells = entries_of(size, ends, values.as_slice()?.iter().copied(), labels.as_deref())?;
    let found = guarded(|| Triangle::of(&cells))?;
    Ok((found.has(0, 1), guesses(&found.remarks)))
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
