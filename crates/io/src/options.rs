//! What the caller knows about a file.

/// What a line `i j x`, or the cell (i, j) of a table, stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Meaning {
    /// The entry `a[i][j]`, numbered from 1.
    #[default]
    Matrix,
    /// An arc i → j. Labels may be names.
    Arcs,
    /// The rate from state i to state j. Labels may be names.
    Rates,
}

/// The layout of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Matrix Market, coordinate or array.
    MatrixMarket,
    /// One `i j x` on each line.
    List,
    /// A dense table.
    Table,
    /// NumPy's `.npy`.
    Npy,
}

/// The character before a number's decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// Options for reading. Whatever is not set is detected. Messages name each option by its flag on
/// the command line, such as `--format`.
#[derive(Clone, Debug)]
pub struct ReadOptions {
    pub(crate) meaning: Meaning,
    pub(crate) format: Option<Format>,
    pub(crate) transpose: bool,
    pub(crate) decimal: Option<DecimalMark>,
    pub(crate) encoding: Option<String>,
    pub(crate) memory: u64,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl ReadOptions {
    /// A matrix in any layout, within the default memory budget.
    pub fn new() -> Self {
        let memory = arbdet_core::Control::new().memory_budget();
        Self {
            meaning: Meaning::Matrix,
            format: None,
            transpose: false,
            decimal: None,
            encoding: None,
            memory,
        }
    }

    /// Says what the numbers stand for.
    #[must_use]
    pub fn meaning(self, meaning: Meaning) -> Self {
        Self { meaning, ..self }
    }

    /// Sets the layout.
    #[must_use]
    pub fn format(self, format: impl Into<Option<Format>>) -> Self {
        Self { format: format.into(), ..self }
    }

    /// Swaps i and j.
    #[must_use]
    pub fn transpose(self, transpose: bool) -> Self {
        Self { transpose, ..self }
    }

    /// Sets the decimal mark.
    #[must_use]
    pub fn decimal(self, mark: impl Into<Option<DecimalMark>>) -> Self {
        Self { decimal: mark.into(), ..self }
    }

    /// Sets the text encoding by its usual name, such as `"windows-1251"`.
    #[must_use]
    pub fn encoding(self, name: &str) -> Self {
        Self { encoding: Some(name.into()), ..self }
    }

    /// Sets the bytes that the entries may take while they become a digraph.
    #[must_use]
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: bytes, ..self }
    }
}
