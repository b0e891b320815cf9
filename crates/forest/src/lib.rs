//! Minors, inverses and rate networks, each with the arborescences that explain it.
//!
//! - [`Minor`] is the paper's reduced matrix, and [`Forests`] ranks the terms of its determinant.
//! - [`pathways`] explains one entry of an inverse.
//! - [`equilibrium`] gives a rate network's probabilities, with [`Cluster`]s frozen if wanted.
//! - [`Propagator`] and [`evolve`] take implicit Euler steps; [`Branchings`] has their polynomials.
//!
//! ```
//! use arbdet_core::{Control, Network};
//!
//! let network = Network::from_rates(2, [(0, 1, 1e-300), (1, 0, 1e200)])?;
//! let probabilities = arbdet_forest::equilibrium(&network, &[], &Control::new())?;
//! assert_eq!(format!("{:.3}", probabilities[1]), "1.000e-500");
//! # Ok::<(), arbdet_core::Error>(())
//! ```

mod branchings;
mod classes;
mod equilibrium;
mod evolve;
mod forests;
mod minor;
mod paths;
mod pathways;

pub use branchings::Branchings;
pub use equilibrium::{Cluster, draining_into, equilibrium};
pub use evolve::{Propagator, Schedule, Trajectory, evolve};
pub use forests::Forests;
pub use minor::Minor;
pub use pathways::{Pathway, pathways};
