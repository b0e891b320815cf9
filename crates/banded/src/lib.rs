//! Determinants of banded matrices, in time linear in their size.
//!
//! A [`Band`] borrows the diagonals of a matrix, or the weights of its arcs. Then
//!
//! - [`subtraction_free`] sums its arborescences: by the paper's recursions up to half-width 2,
//!   and by elimination in band storage beyond;
//! - [`as_m_matrix`] does so for a band that needs transposing or changes of sign first;
//! - [`pivoted_lu`] is for bands with negative weights, where [`recursion`] can cancel, and
//!   [`quick_lu`] for those of them that are well-conditioned;
//! - [`continuant`] is the classical recurrence for a tridiagonal matrix, for comparison.
//!
//! The recursions cut a band into *chunks*, one to a vector lane, and find each chunk's *transfer matrix*.
//! The eliminations work in a *window*: the few rows and columns under way, which slides along the band. Up
//! to a half-width of 32 each row keeps a fixed *slot* in it, and a wider band takes panels of eight pivots.
//!
//! Only changes of sign copy the band, and all carry an exponent, so that no result overflows or underflows.
//!
//! ```
//! use arbdet_banded::{Band, subtraction_free};
//! use arbdet_core::Control;
//!
//! let (off, diagonal) = (vec![-1.0; 1999], vec![2.0; 2000]);
//! let det = subtraction_free(&Band::tridiagonal(&off, &diagonal, &off)?, &Control::new())?;
//! assert_eq!(det.and_then(|det| det.to_f64()), Some(2001.0));
//! # Ok::<(), arbdet_core::Error>(())
//! ```

mod band;
mod continuant;
mod lanes;
mod lu;
mod m_matrix;
mod medium;
mod owned;
mod panels;
mod range;
mod recurrence;
mod slots;
mod stretch;
mod subtraction;
mod sweep;
mod tile;
mod transfer;
mod two_sided;
mod window;

pub use band::{Band, has_whole_numbers};
pub use continuant::continuant;
pub use lu::{pivoted_lu, quick_lu};
pub use m_matrix::as_m_matrix;
pub use owned::{MAX_HALF_WIDTH, OwnedBand};
pub use sweep::{error_bound, log_error, recursion, subtraction_free};
