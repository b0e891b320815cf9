//! LU with partial pivoting, for matrices whose arc weights have both signs.
//!
//! A matrix is first *arranged*: scaled, and put in block triangular order. It is then *factored*,
//! as dense or as sparse, and the factors give an estimate of the result's error. Where that is
//! poor because entries have grown, it is factored with stronger pivoting. Where it is still
//! poor, a *matching* gives a better arrangement for a second try. A well-conditioned matrix takes
//! a shorter way: *direct* if it is an array, and in *fronts* if it is sparse.

mod arranged;
mod dense;
mod direct;
mod error;
mod factored;
mod fronts;
mod matching;
mod probed;
mod proof;
mod quick;
mod radius;
mod reference;
mod retry;
mod rook;
mod scaling;
mod solve;
mod sparse;
mod wide;

use arbdet_core::{Control, Digraph, Error, Extended, Result};

use self::arranged::{Arranged, Coupling};
pub use self::direct::{DirectLu, MOST_ON_LANES};
use self::factored::{ALWAYS_DENSE, Factored, suits_sparse_lu};
pub use self::matching::Matching;
pub use self::proof::proven_lu;
pub use self::reference::lu;
pub use self::retry::{Estimated, with_second_try};
pub use self::scaling::Scaling;
pub use self::solve::{Solution, lu_solve};
use crate::Plan;
use crate::policy::poor_error;

/// The determinant by LU, and an estimate of its relative error.
///
/// The estimate comes from the conditioning of the factors, and is no proof. It is
/// infinite for a zero pivot, and 0 for a matrix that is singular by its pattern of zeros. A quick and
/// high figure is given if that is small. Any other does not depend on how rows and columns are scaled.
///
/// # Errors
/// If `control` cancels or its memory budget is too small, or if an entry overflows a double.
pub fn checked_lu(graph: &Digraph, control: &Control) -> Result<(Extended, f64)> {
    checked_lu_by(&Plan::within(graph, control)?, control)
}

/// The same, where there is a plan already.
///
/// # Errors
/// As [`checked_lu`].
pub fn checked_lu_by(plan: &Plan<'_>, control: &Control) -> Result<(Extended, f64)> {
    let (graph, n) = (plan.graph, plan.places.len());
    let is_sparse = n > ALWAYS_DENSE / 4 && plan.fronts.len() > 1;
    let quick = is_sparse.then(|| quick::sparse_det(plan, control)).transpose()?.flatten();
    if let Some(found) = quick.filter(|&(_, error)| error <= poor_error(n)) {
        return Ok(found);
    }
    let sparse = suits_sparse_lu(plan, control);
    let careful = with_second_try(graph, control, |matching| {
        let matrix = Arranged::new(graph, matching, Coupling::Dropped)?;
        Ok(Factored::stable(matrix, sparse, control)?.det)
    });
    match (careful, quick) {
        (Err(Error::OverMemoryBudget { .. }), Some(found)) => Ok(found),
        (Ok(careful), Some(found)) if found.1 < careful.1 => Ok(found),
        (careful, _) => careful,
    }
}
