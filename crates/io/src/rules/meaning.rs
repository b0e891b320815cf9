//! What numbers stand for.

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
