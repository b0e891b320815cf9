//! A second factorisation where the first may be poor only because of how the matrix is scaled.

use arbdet_core::{Control, Digraph, Error, Extended, Result};

use super::matching::{self, Matched, Matching};
use crate::policy::poor_error;

/// A result of LU that carries an estimate of its relative error.
pub trait Estimated {
    /// That estimate.
    fn error(&self) -> f64;
    /// The result for a matrix that is singular by its pattern of zeros.
    fn singular() -> Self;
}

/// A determinant and its error.
impl Estimated for (Extended, f64) {
    fn error(&self) -> f64 {
        self.1
    }

    fn singular() -> Self {
        (Extended::ZERO, 0.0)
    }
}

/// The result of `factor` without a [`Matching`] or, if that is poor, the better of it and the
/// result with one.
///
/// # Errors
/// Those of `factor`, or if `control` cancels.
pub fn with_second_try<T: Estimated>(
    graph: &Digraph,
    control: &Control,
    factor: impl Fn(Option<&Matching>) -> Result<T>,
) -> Result<T> {
    let first = factor(None)?;
    if first.error() <= poor_error(graph.vertex_count()) {
        return Ok(first);
    }
    match matching::find(graph, control)? {
        Matched::Found(matching) => match factor(Some(&matching)) {
            Ok(second) if second.error() < first.error() => Ok(second),
            Ok(_) | Err(Error::OverMemoryBudget { .. }) => Ok(first),
            Err(error) => Err(error),
        },
        Matched::Singular => Ok(T::singular()),
        Matched::TooCostly => Ok(first),
    }
}
