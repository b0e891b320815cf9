//! A list of `(i, j, x)` triples, before it is known what they mean.

use crate::digraph::{check_names, find_label, label};
use crate::group::{Meaning, group};
use crate::written::Numbers;
use crate::{Digraph, Error, Network, Number, Result};

/// The most vertices, and the most entries: together they fit an arc's 31-bit id.
pub const MAX_SIZE: usize = 1_000_000_000;

/// Triples `(i, j, x)` with indices from 0, to be read as a matrix, as arcs or as rates.
///
/// ```
/// use arbdet_core::{Entries, Number};
///
/// let mut entries = Entries::new(2);
/// for (i, j, x) in [(0, 0, "0.1"), (0, 0, "0.2"), (1, 0, "-0.3"), (1, 1, "1/3")] {
///     entries.push(i, j, x.parse::<Number>()?)?;
/// }
/// // The first column sums to zero as written, so vertex 0 has no root arc.
/// assert!(entries.into_matrix()?.arcs_into(0).all(|arc| arc.source.is_some()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Entries {
    pub(crate) size: usize,
    pub(crate) rows: Vec<u32>,
    pub(crate) columns: Vec<u32>,
    pub(crate) numbers: Numbers,
    pub(crate) names: Option<Vec<String>>,
}

impl Entries {
    /// No entries yet, on `size` vertices.
    pub fn new(size: usize) -> Self {
        Self { size, ..Self::default() }
    }

    /// The number of vertices.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Makes room for `more` entries.
    pub fn reserve(&mut self, more: usize) {
        self.rows.reserve(more);
        self.columns.reserve(more);
        self.numbers.values.reserve(more);
    }

    /// Adds an entry.
    ///
    /// # Errors
    /// If an index is out of range or the number is not finite.
    #[inline(always)]
    pub fn push(&mut self, i: usize, j: usize, x: impl Into<Number>) -> Result<()> {
        let x = x.into();
        if i.max(j) >= self.size.min(MAX_SIZE) || !x.value.is_finite() {
            return Err(self.refusal(i, j, x.value));
        }
        self.rows.push(i as u32);
        self.columns.push(j as u32);
        self.numbers.push(&x);
        Ok(())
    }

    #[cold]
    fn refusal(&self, i: usize, j: usize, x: f64) -> Error {
        if x.is_finite() {
            let size = self.size.min(MAX_SIZE);
            return Error::Invalid(format!("index ({i}, {j}) is out of range for {size} vertices"));
        }
        not_finite(i, j, x)
    }

    /// Moves all of `other`'s entries to the end of these.
    ///
    /// # Errors
    /// If the two differ in size.
    pub fn append(&mut self, other: &mut Self) -> Result<()> {
        if other.size != self.size {
            return Err(Error::Invalid(format!("sizes {} and {} differ", self.size, other.size)));
        }
        self.rows.append(&mut other.rows);
        self.columns.append(&mut other.columns);
        self.numbers.append(&mut other.numbers);
        Ok(())
    }

    /// The entries, each with its nearest double.
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let places = self.rows.iter().zip(&self.columns);
        places.zip(&self.numbers.values).map(|((&i, &j), &x)| (i as usize, j as usize, x))
    }

    /// Swaps i and j.
    pub fn transpose(&mut self) {
        std::mem::swap(&mut self.rows, &mut self.columns);
    }

    /// Moves each entry from `(i, j)` to `place(i, j)`, among `size` vertices. Labels are dropped.
    ///
    /// # Errors
    /// If a new index is out of range.
    pub fn renumbered(
        mut self,
        size: usize,
        place: impl Fn(usize, usize) -> (usize, usize),
    ) -> Result<Self> {
        self.size = size;
        for at in 0..self.len() {
            let (i, j) = place(self.rows[at] as usize, self.columns[at] as usize);
            if i.max(j) >= size.min(MAX_SIZE) {
                return Err(self.refusal(i, j, 0.0));
            }
            (self.rows[at], self.columns[at]) = (i as u32, j as u32);
        }
        Ok(Self { names: None, ..self })
    }

    /// Names the vertices.
    ///
    /// # Errors
    /// If there is not exactly one label for each vertex, or if two are equal.
    pub fn with_labels(mut self, labels: impl IntoIterator<Item = impl ToString>) -> Result<Self> {
        let names: Vec<String> = labels.into_iter().map(|label| label.to_string()).collect();
        check_names(&names, self.size)?;
        self.names = Some(names);
        Ok(self)
    }

    /// A vertex's label.
    ///
    /// # Panics
    /// If there is no such vertex.
    pub fn label(&self, vertex: usize) -> std::borrow::Cow<'_, str> {
        assert!(vertex < self.size, "there is no vertex {vertex}");
        label(self.names.as_deref(), vertex)
    }

    /// The vertex with this label. Unnamed vertices are labelled from `"1"`.
    pub fn vertex(&self, label: &str) -> Option<usize> {
        find_label(self.names.as_deref(), self.size, label)
    }

    /// Reads `(i, j, x)` as the matrix entry `a[i][j]`. Repeated entries add.
    ///
    /// # Errors
    /// If a column's sum is outside the range of a double.
    pub fn into_matrix(self) -> Result<Digraph> {
        let n = self.size;
        group(self, n, Meaning::Matrix)
    }

    /// Reads `(i, j, x)` as an arc i → j of weight x. Repeats are parallel arcs.
    ///
    /// The vertex `root`, if one is given, becomes the root: arcs into it are dropped, and the
    /// vertices after it move down by one. Without it the digraph has no root arcs, until
    /// [`Digraph::rooted_at`] gives it one.
    ///
    /// # Errors
    /// If `root` is out of range.
    pub fn into_arcs(mut self, root: Option<usize>) -> Result<Digraph> {
        let size = self.size;
        let Some(root) = root else { return group(self, size, Meaning::Arcs) };
        if root >= size {
            return Err(Error::Invalid(format!("root {root} is out of range for {size} vertices")));
        }
        let names = (self.names.is_some() || root + 1 < size).then(|| {
            let others = (0..size).filter(|&v| v != root);
            others.map(|v| label(self.names.as_deref(), v).into_owned()).collect()
        });
        let place = |v: usize| if v == root { size - 1 } else { v - usize::from(v > root) };
        self = self.renumbered(size, |i, j| (place(i), place(j)))?;
        group(Self { names, ..self }, size - 1, Meaning::Arcs)
    }

    /// Reads `(i, j, x)` as the rate from state i to state j. The diagonal is ignored.
    ///
    /// # Errors
    /// If a rate is negative.
    pub fn into_rates(mut self) -> Result<Network> {
        self.transpose();
        Network::new(self.into_arcs(None)?)
    }
}

pub(crate) fn not_finite(i: usize, j: usize, x: f64) -> Error {
    Error::Invalid(format!("the value at index ({i}, {j}) is {x}, and must be finite"))
}
