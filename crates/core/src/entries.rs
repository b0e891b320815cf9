//! A list of `(i, j, x)` triples, before it is known what they mean.

use crate::labels::Labels;
use crate::written::Numbers;
use crate::{Error, Number, Result};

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
    pub(crate) labels: Labels,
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
        self.push_copy(i, j, &x.into())
    }

    /// The same, for a reader that would lose time by moving the number.
    #[doc(hidden)]
    #[inline(always)]
    pub fn push_copy(&mut self, i: usize, j: usize, x: &Number) -> Result<()> {
        if i.max(j) >= self.size.min(MAX_SIZE) || !x.value.is_finite() {
            return Err(self.refusal(i, j, x.value));
        }
        self.rows.push(i as u32);
        self.columns.push(j as u32);
        self.numbers.push(x);
        Ok(())
    }

    #[cold]
    fn refusal(&self, i: usize, j: usize, x: f64) -> Error {
        if x.is_finite() {
            let size = self.size.min(MAX_SIZE);
            return Error::Invalid(format!("index ({i}, {j}) is out of range for {size} vertices"));
        }
        self.labels.describe(Error::NotFinite { row: i, column: j, value: x })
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

    /// The number of the entry at this place in [`Self::iter`], as it was written.
    ///
    /// # Panics
    /// If there are not so many entries.
    pub fn number(&self, place: usize) -> Number {
        self.numbers.get(place)
    }

    /// Keeps only the entries whose `(i, j)` passes `keep`.
    pub fn retain(&mut self, keep: impl Fn(usize, usize) -> bool) {
        let is_kept: Vec<bool> = self.iter().map(|(i, j, _)| keep(i, j)).collect();
        self.retain_places(&is_kept);
    }

    /// Keeps only the entries at the places where `is_kept` is true.
    #[doc(hidden)]
    pub fn retain_places(&mut self, is_kept: &[bool]) {
        fn sift<T>(items: &mut Vec<T>, is_kept: &[bool]) {
            let mut is_kept = is_kept.iter();
            items.retain(|_| is_kept.next() == Some(&true));
        }
        sift(&mut self.rows, is_kept);
        sift(&mut self.columns, is_kept);
        sift(&mut self.numbers.values, is_kept);
        sift(&mut self.numbers.tags, is_kept);
    }

    /// Makes every number 1.
    pub fn unweight(&mut self) {
        self.numbers = Numbers::doubles(vec![1.0; self.len()]);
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
        Ok(Self { labels: Labels::default(), ..self })
    }

    /// Names the vertices.
    ///
    /// # Errors
    /// If there is not exactly one label for each vertex, or if two are equal.
    pub fn with_labels(mut self, labels: impl IntoIterator<Item = impl ToString>) -> Result<Self> {
        self.labels = Labels::named(labels, self.size)?;
        Ok(self)
    }

    /// Labels the vertices with their numbers, starting from `first`.
    #[must_use]
    pub fn numbered_from(self, first: usize) -> Self {
        Self { labels: Labels::Numbered(first), ..self }
    }

    /// Adds a second copy of the entries after them, with i and j swapped. The copy of an entry
    /// on the diagonal is zero, so that it still counts once.
    pub fn mirror(&mut self) {
        self.reserve(self.len());
        for at in 0..self.len() {
            let (i, j) = (self.rows[at], self.columns[at]);
            self.rows.push(j);
            self.columns.push(i);
            self.numbers.push(&if i == j { 0.0.into() } else { self.numbers.get(at) });
        }
    }

    /// The same vertices with their labels, and no entries. It takes no time to make.
    pub fn labels_only(&self) -> Self {
        Self { size: self.size, labels: self.labels.clone(), ..Self::default() }
    }

    /// A vertex's label.
    ///
    /// # Panics
    /// If there is no such vertex.
    pub fn label(&self, vertex: usize) -> std::borrow::Cow<'_, str> {
        assert!(vertex < self.size, "there is no vertex {vertex}");
        self.labels.get(vertex)
    }

    /// The vertex with this label. Unnamed vertices are labelled from `"1"`.
    pub fn vertex(&self, label: &str) -> Option<usize> {
        self.labels.find(label, self.size)
    }
}
