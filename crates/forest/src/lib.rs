//! Minors and entries of an inverse, as sums over forests: the paper's reduced-matrix-tree theorem.
//!
//! - [`Minor`] is the paper's reduced matrix, and [`Forests`] ranks the terms of its determinant.
//! - [`pathways`] explains one entry of an inverse.

mod forests;
mod minor;
mod paths;
mod pathways;

pub use forests::Forests;
pub use minor::Minor;
pub use pathways::{Pathway, pathways};
