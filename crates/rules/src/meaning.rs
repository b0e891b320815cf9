//! What numbers stand for.

use std::str::FromStr;

use arbdet_core::Error;
use arbdet_core::engine::text::by_name;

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
    /// An arc i → j, by the logarithm of its weight: 0 is a score like any other, and −∞ is no arc.
    Scores,
    /// An edge between i and j, in an undirected graph whose spanning trees are wanted. Repeats are parallel.
    Edges,
}

impl Meaning {
    /// Every meaning.
    pub const ALL: &[Self] = &[Self::Matrix, Self::Arcs, Self::Rates, Self::Scores, Self::Edges];

    /// Its name on the command line and in Python, which [`FromStr`] reads.
    pub fn name(self) -> &'static str {
        match self {
            Self::Matrix => "matrix",
            Self::Arcs => "arcs",
            Self::Rates => "rates",
            Self::Scores => "scores",
            Self::Edges => "edges",
        }
    }

    /// Whether a cell with this number stands for nothing.
    #[inline]
    pub fn is_absent(self, x: f64) -> bool {
        x == if self == Self::Scores { f64::NEG_INFINITY } else { 0.0 }
    }
}

impl FromStr for Meaning {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        by_name(Self::ALL, Self::name, name, "kind")
    }
}
