//! Minors as sums over forests: the paper's reduced-matrix-tree theorem.

mod forests;
mod minor;
mod paths;
mod pathways;

pub use forests::Forests;
pub use minor::Minor;
pub use pathways::{Pathway, pathways};
