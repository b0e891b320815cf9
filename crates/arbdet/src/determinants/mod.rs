//! Determinants, minors, inverses and solves, each with a proof or an estimate of its error.
//!
//! [`Determinant::attempts`] tells which methods were tried for a result, and why any was passed over.

mod array;
mod band;
mod complex;
pub(crate) mod determinant;
pub(crate) mod digraph;
mod inverses;
pub(crate) mod minors;
pub(crate) mod options;
mod solves;
mod sparse;
mod stack;
pub(crate) mod warning;

pub use arbdet_banded::continuant;
pub use arbdet_core::{Attempt, Outcome, Reason, Step};
pub use arbdet_enumerate::{Enumeration, Part, Total, Visit, merge};
pub use arbdet_exact::Exact;
pub use arbdet_forest::Minor;
pub use arbdet_lu::SparseMatrix;
pub use array::det_matrix;
#[doc(hidden)]
pub use array::det_without_digraph;
pub use band::{det_band, det_pentadiagonal, det_tridiagonal};
pub use complex::{ComplexDeterminant, det_complex, det_complex_sparse, det_complex_stack};
pub use determinant::{Determinant, Enclosure, Status};
pub use digraph::{det, det_with, faer_lu};
pub use inverses::{Inverse, InverseEntry, inverse, inverse_entry};
pub use minors::minor;
pub use options::{Method, Options};
pub use solves::{Select, SelectedInverse, Solutions, selected_inverse, solve};
pub use sparse::det_sparse;
#[doc(hidden)]
pub use sparse::det_sparse_without_digraph;
pub use stack::{Determinants, det_stack};
pub use warning::Warning;
