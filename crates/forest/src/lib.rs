//! Minors, inverses and rate networks, each with the arborescences that explain it.
//!
//! - [`Minor`] is the paper's reduced matrix, and [`Forests`] ranks the terms of its determinant.
//! - [`pathways`] explains one entry of an inverse.
//! - [`equilibrium`] gives a rate network's probabilities, with [`Cluster`]s frozen if wanted.
//! - [`passage_times`], [`fates`] and [`effective_rates`] follow its walks until they reach some states.
//! - [`Propagator`] and [`evolve`] take implicit Euler steps, and [`coefficients`] gives their
//!   polynomials. [`evolve_with`] and [`VaryingRates`] take them with rates that change.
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
    Branchings, Cluster, Coefficients, EffectiveRates, Evolution, Fates, Interpolation, Propagator,
    Schedule, Trajectory, VaryingRates, arrival_digraph, closed_classes, coefficients,
    draining_into, effective_rates, equilibrium, evolve, evolve_with, fates, passage_times,
};
