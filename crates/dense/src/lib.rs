//! Gaussian elimination on a dense array, for the engines of arbdet. It is no public API.
//!
//! A [`Tableau`] is a whole matrix, a front of a sparse one, or a window that slides along a band. An
//! [`Elimination`] takes pivots from its top left corner by some [`Rule`], and leaves the Schur
//! complement in the rest. A [`ForwardBound`] follows the rounding error of the determinant from one
//! tableau to the next, so that no factors need be kept.
//!
//! ```
//! use arbdet_dense::{Tableau, Elimination, LargeEnough};
//!
//! let mut tableau = Tableau::zeros(2, 2);
//! tableau.column_mut(0).copy_from_slice(&[1.0, 2.0]);
//! tableau.column_mut(1).copy_from_slice(&[3.0, 4.0]);
//! let mut elimination = Elimination::default();
//! elimination.run(&mut tableau, 2, &LargeEnough::LARGEST, &arbdet_core::Control::new())?;
//! assert_eq!(elimination.det(&tableau).to_f64(), Some(-2.0));
//! # Ok::<(), arbdet_core::Error>(())
//! ```

mod bound;
mod elimination;
mod probe;
mod rule;
mod tableau;
mod update;

pub use bound::{ColumnBound, ErrorSum, ForwardBound, error_of_pivot};
pub use elimination::Elimination;
pub use probe::{Probes, mean_square, probes};
pub use rule::{ColumnSum, LargeEnough, Modulo, Rule};
pub use tableau::{LANES, Tableau};

use arbdet_core::engine::parallel::{divided, threads};

const LEAST_SHARED: usize = 1 << 22;

/// faer's name for the caller's rayon pool, or for one thread where `work` multiplications are
/// too few to share.
pub fn parallelism(work: usize) -> faer::Par {
    if work >= LEAST_SHARED && threads() > 1 { faer::Par::rayon(0) } else { faer::Par::Seq }
}

/// Gives `product` the [`parallelism`] for its `work`. In a projection to many cores, it is taken to
/// divide evenly into parts of half the least work that is shared.
#[inline(always)]
pub fn shared<R>(work: usize, product: impl FnOnce(faer::Par) -> R) -> R {
    divided(2 * (work / LEAST_SHARED), || product(parallelism(work)))
}
