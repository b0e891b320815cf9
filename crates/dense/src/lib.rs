//! Gaussian elimination on a dense array, for the engines of arbdet. It is no public API.
//!
//! A [`Tableau`] is a whole matrix, a front of a sparse one, or a window that slides along a band. An
//! [`Elimination`] takes pivots from its top left corner by some [`Rule`], and leaves the Schur
//! complement in the rest. A [`ForwardBound`] follows the rounding error of the determinant from one
//! tableau to the next, so that no factors need be kept.
//!
//! All of that is written once for any [`Scalar`], real or complex. Pivots are applied eight at a time, as a
//! *panel*. In a large tableau, twelve panels make a *slab*, which is applied by one matrix product.
//!
//! ```
//! use arbdet_dense::{Tableau, Elimination, LargeEnough};
//!
//! let mut tableau = Tableau::zeros(2, 2);
//! tableau.column_mut(0).copy_from_slice(&[1.0, 2.0]);
//! tableau.column_mut(1).copy_from_slice(&[3.0, 4.0]);
//! let mut elimination = Elimination::default();
//! elimination.run(&mut tableau, 2, &LargeEnough::LARGEST, &arbdet_core::Control::new())?;
//! assert_eq!(elimination.det(&tableau).value().to_f64(), Some(-2.0));
//! # Ok::<(), arbdet_core::Error>(())
//! ```

mod blas;
mod bound;
mod cholesky;
mod elimination;
mod random;
mod rule;
mod scalar;
mod tableau;
mod update;

pub use blas::{Triangular, parallelism, product, shared};
pub use bound::{ColumnBound, ErrorSum, ForwardBound, error_of_pivot};
pub use cholesky::{CHOLESKY_BLOCK, cholesky};
pub use elimination::Elimination;
pub use random::{RandomRow, mean_square, random_row};
pub use rule::{ColumnSum, LargeEnough, Modulo, Rule};
pub use scalar::{Parts, Polar, Scalar};
pub use tableau::{LANES, Tableau};
