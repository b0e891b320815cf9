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

mod minors;
mod networks;

pub use minors::{Forests, Minor, Pathway, pathways};
pub use networks::{
    Branchings, Cluster, Propagator, Schedule, Trajectory, draining_into, equilibrium, evolve,
};
