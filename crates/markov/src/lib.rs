//! Continuous-time Markov chains, given as networks of rates.
//!
//! The rate from i to j is the arc j → i, so probability flows against the arcs. Unless it says otherwise, a
//! result is found with no subtraction, and has a small relative error however stiff the rates are.
//!
//! - [`equilibrium`] gives a rate network's probabilities, with [`Cluster`]s frozen if wanted.
//!   [`equilibria`] does so for a stack of tables, and [`fluxes()`] tells what flows at equilibrium.
//! - [`course()`] gives the true probabilities at any [`Times`], with a [`Promise`] of their error.
//! - [`passage_times`], [`fates`] and [`effective_rates`] follow its walks until they reach some states.
//! - [`Propagator`] and [`evolve`] take implicit Euler steps, and [`coefficients`] gives their
//!   polynomials. [`evolve_with`] and [`VaryingRates`] take them with rates that change.
//!
//! ```
//! use arbdet_core::{Control, Network};
//!
//! let network = Network::from_rates(2, [(0, 1, 1e-300), (1, 0, 1e200)])?;
//! let probabilities = arbdet_markov::equilibrium(&network, &[], &Control::new())?;
//! assert_eq!(format!("{:.3}", probabilities[1]), "1.000e-500");
//! # Ok::<(), arbdet_core::Error>(())
//! ```

mod absorbing;
mod balance;
mod branchings;
mod classes;
mod coefficients;
mod course;
mod effective;
mod equilibrium;
mod evolution;
mod evolve;
mod fluxes;
mod passage;
mod propagator;
mod scan;
mod step_error;
mod stepper;
mod varying;

pub use branchings::Branchings;
pub use classes::closed_classes;
pub use coefficients::{Coefficients, coefficients};
pub use course::{Promise, Times, course, course_with};
pub use effective::{EffectiveRates, effective_rates};
pub use equilibrium::{Cluster, draining_into, equilibrium};
pub use evolution::{Evolution, evolve_with};
pub use evolve::{Schedule, Trajectory, evolve};
pub use fluxes::{Flux, Fluxes, fluxes};
pub use passage::{Fates, arrival_digraph, fates, passage_times};
pub use propagator::Propagator;
pub use scan::{RateStack, equilibria, equilibrium_of_logs};
pub use varying::{Interpolation, VaryingRates};
