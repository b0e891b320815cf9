//! LU with partial pivoting, for matrices whose arc weights have both signs.
//!
//! A matrix is first *arranged*: scaled, and put in block triangular order. It is then *factored*,
//! as dense or as sparse, and the factors give an estimate of the result's error. Where that is
//! poor, a *matching* gives a better arrangement for a second try.

mod arranged;
mod dense;
mod direct;
mod error;
mod factored;
mod matching;
mod radius;
mod reference;
mod retry;
mod scaling;
mod solve;
mod sparse;
mod wide;

use arbdet_core::{Control, Digraph, Extended, Result};

use self::arranged::{Arranged, Coupling};
pub use self::direct::{DirectLu, MOST_ON_LANES};
use self::factored::{Factored, prefers_sparse};
pub use self::matching::Matching;
pub use self::reference::lu;
pub use self::retry::{Estimated, with_second_try};
pub use self::scaling::Scaling;
pub use self::solve::{Solution, lu_solve};

/// The determinant by LU, and an estimate of its relative error.
///
/// The estimate comes from the conditioning of the factors, and is no proof. It does not depend on
/// how rows and columns are scaled. It is infinite for a zero pivot, and 0 for a matrix that is
/// singular by its pattern of zeros. It adds O(n²) time to a dense LU, and doubles a sparse one.
///
/// # Errors
/// If `control` cancels or its memory budget is too small, or if an entry overflows a double.
pub fn checked_lu(graph: &Digraph, control: &Control) -> Result<(Extended, f64)> {
    let sparse = prefers_sparse(graph, control)?;
    with_second_try(graph, control, |matching| {
        let matrix = Arranged::new(graph, matching, Coupling::Dropped)?;
        Factored::new(&matrix, sparse, control)?.det(&matrix, control)
    })
}
