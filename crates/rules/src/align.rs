//! Matching the rows of a labelled table with its columns.

use std::borrow::Cow;

use arbdet_core::{Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::{counts_up, identity, look_alikes};
use super::meaning::Meaning;
use super::remark::Remark;

/// The rows of a table, or its columns.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Axis<'a> {
    /// This many, with no labels.
    Unlabelled(usize),
    /// With these labels.
    Labelled(&'a [String]),
    /// With numbers that a program made up, for want of labels. They are labels only if the other
    /// side has the same ones, or if the table is not square.
    Numbered(&'a [String]),
}

impl<'a> Axis<'a> {
    fn len(self) -> usize {
        match self {
            Self::Unlabelled(count) => count,
            Self::Labelled(labels) | Self::Numbered(labels) => labels.len(),
        }
    }

    /// The labels, unless they cannot tell vertices apart.
    fn usable(self, remarks: &mut Vec<Remark>) -> Option<&'a [String]> {
        let (Self::Labelled(labels) | Self::Numbered(labels)) = self else { return None };
        let distinct: FxHashSet<_> = labels.iter().map(|label| identity(label)).collect();
        if distinct.len() < labels.len() || distinct.contains("") {
            remarks.extend(
                (!remarks.contains(&Remark::UnusableLabels)).then_some(Remark::UnusableLabels),
            );
            return None;
        }
        Some(labels)
    }
}

fn are_automatic(labels: &[String]) -> bool {
    labels.iter().zip(1..).all(|(label, k)| {
        [format!("V{k}"), format!("X{k}"), format!("[,{k}]"), format!("[{k},]")].contains(label)
    })
}

/// What is left of a label however R or a spreadsheet has mended it: its letters and digits in
/// lower case, without the X that R puts before a digit.
fn mended(label: &str) -> Cow<'_, str> {
    let label =
        label.strip_prefix('X').filter(|rest| rest.starts_with(char::is_numeric)).unwrap_or(label);
    label.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The vertex of each row and each column of a table.
///
/// Rows and columns with the same label are one vertex, and the vertices are the union of the
/// labels: first those of the rows, in their order. Positions count only where one side has no
/// labels of its own, or where a square matrix's two sides have none in common.
///
/// ```
/// use arbdet_rules::{Alignment, Axis, Meaning};
///
/// let [rows, columns] = [["r", "a"], ["a", "b"]].map(|labels| labels.map(String::from));
/// let aligned = Alignment::new(Axis::Labelled(&rows), Axis::Labelled(&columns), Meaning::Arcs)?;
/// assert_eq!((aligned.size, aligned.columns), (3, vec![1, 2]));
/// # Ok::<(), arbdet_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Alignment {
    /// The number of vertices. Row i is vertex i.
    pub size: usize,
    /// The vertex of each column.
    pub columns: Vec<usize>,
    /// Each vertex's label, if the table gives any.
    pub labels: Option<Vec<String>>,
    /// Whether the labels are the columns', because the rows have none.
    pub labelled_by_columns: bool,
    /// What a person should know.
    pub remarks: Vec<Remark>,
}

impl Alignment {
    /// Aligns a table whose cells have this meaning.
    ///
    /// # Errors
    /// [`Error::NotSquare`] for a matrix that is not, or for a table that only positions align.
    pub fn new(rows: Axis<'_>, columns: Axis<'_>, meaning: Meaning) -> Result<Self> {
        let mut remarks = Vec::new();
        let down = rows.usable(&mut remarks);
        let across = columns.usable(&mut remarks);
        let shape = (rows.len(), columns.len());
        if shape.0 != shape.1 && (meaning == Meaning::Matrix || down.is_none() || across.is_none())
        {
            return Err(Error::NotSquare { rows: shape.0, columns: shape.1 });
        }
        let is_numbered = [rows, columns].map(|axis| matches!(axis, Axis::Numbered(_)));
        let mut aligned = match (down, across) {
            (Some(down), Some(across))
                if is_numbered.contains(&true)
                    && shape.0 == shape.1
                    && Self::union(down, across, identity).size > shape.0 =>
            {
                let [down, across] = [(down, is_numbered[0]), (across, is_numbered[1])]
                    .map(|(labels, is_numbered)| (!is_numbered).then_some(labels));
                Self::by_position(shape.0, down, across)
            }
            (Some(down), Some(across)) => Self::of_labels(down, across, meaning),
            _ => Self::by_position(shape.0, down, across),
        };
        remarks.append(&mut aligned.remarks);
        remarks.extend(aligned.labels.as_deref().and_then(look_alikes));
        Ok(Self { remarks, ..aligned })
    }

    fn by_position(size: usize, down: Option<&[String]>, across: Option<&[String]>) -> Self {
        let [down, across] =
            [down, across].map(|labels| labels.filter(|labels| !are_automatic(labels)));
        let are_numbers = |labels: &[String]| counts_up(labels.iter().map(String::as_str));
        let labelled_by_columns = across.is_some() && down.is_none_or(are_numbers);
        let labels = if labelled_by_columns { across } else { down };
        let columns = (0..size).collect();
        Self {
            size,
            columns,
            labels: labels.map(Vec::from),
            labelled_by_columns,
            remarks: Vec::new(),
        }
    }

    /// The union of the labels, of which those with the same `key` are one.
    fn union(down: &[String], across: &[String], key: fn(&str) -> Cow<'_, str>) -> Self {
        let rows: FxHashMap<_, usize> = down.iter().map(|label| key(label)).zip(0..).collect();
        let mut labels = down.to_vec();
        let mut is_taken = vec![false; down.len()];
        let place = |label: &String| match rows.get(&key(label)) {
            Some(&row) if !std::mem::replace(&mut is_taken[row], true) => row,
            _ => {
                labels.push(label.clone());
                labels.len() - 1
            }
        };
        let columns = across.iter().map(place).collect();
        let size = labels.len();
        Self {
            size,
            columns,
            labels: Some(labels),
            labelled_by_columns: false,
            remarks: Vec::new(),
        }
    }

    fn of_labels(down: &[String], across: &[String], meaning: Meaning) -> Self {
        let with = |aligned: Self, remark: Option<Remark>| Self {
            remarks: Vec::from_iter(remark),
            ..aligned
        };
        let union = Self::union(down, across, identity);
        let (n, is_square) = (down.len(), down.len() == across.len());
        if is_square && union.size == n {
            let remark = (!union.columns.is_sorted()).then_some(Remark::RowsReordered);
            return with(union, remark);
        }
        let loose = Self::union(down, across, mended);
        let are_disjoint = union.size == n + across.len();
        if is_square && loose.size == n {
            let pairs = loose.columns.iter().zip(across).map(|(&row, column)| (&down[row], column));
            let example = pairs.into_iter().find(|(row, column)| row != column);
            let remark =
                example.map(|(row, column)| Remark::SpelledOtherwise(row.clone(), column.clone()));
            return with(loose, remark.filter(|_| !are_automatic(across)));
        }
        let are_numbers = [down, across].map(|labels| counts_up(labels.iter().map(String::as_str)));
        let has_no_names =
            are_numbers.contains(&true) || are_automatic(down) || are_automatic(across);
        if is_square && are_disjoint && has_no_names {
            return Self::by_position(n, Some(down), Some(across));
        }
        if meaning == Meaning::Matrix && (are_disjoint || are_numbers == [true; 2]) {
            return with(
                Self::by_position(n, Some(down), Some(across)),
                Some(Remark::MatchedByPosition),
            );
        }
        let is_guess = meaning == Meaning::Matrix || (is_square && are_disjoint);
        let remark = Remark::LabelsDiffer { vertices: union.size, is_guess };
        with(union, Some(remark))
    }
}
