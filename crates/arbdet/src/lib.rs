//! Determinants by the matrix-tree theorem, with the pathways that make them up.
//!
//! A square matrix is a [`Digraph`] with one extra root vertex, and its determinant is the sum of
//! the weights of that digraph's [`Arborescence`]s. Results are [`Extended`] numbers, which neither
//! overflow nor underflow.
//!
//! ```
//! let graph = arbdet::Digraph::from_rows(&[[4.0, -1.0, -1.0], [-1.0, 4.0, -3.0], [-1.0, -2.0, 5.0]])?;
//! assert_eq!(format!("{:.6}", arbdet::det(&graph)?.value), "4.200000e1");
//!
//! let heaviest = &arbdet::top(&graph, 1)?[0].arborescence;
//! assert_eq!(heaviest.weight().to_f64(), Some(6.0));
//! # Ok::<(), arbdet::Error>(())
//! ```
//!
//! | module | has | start with |
//! | --- | --- | --- |
//! | [`input`] | digraphs, networks, numbers and test matrices | [`Digraph::from_matrix`], [`Digraph::from_arcs`], [`Digraph::from_edges`], [`Generator`] |
//! | [`determinants`] | determinants, minors, inverses and solves | [`det`], [`det_matrix`], [`det_sparse`], [`det_band`], [`det_complex`], [`solve`] |
//! | [`dominant`](mod@dominant) | the heaviest arborescences, routes, marginals and draws | [`top`], [`Ranking`], [`Ensemble`] |
//! | [`kept`] | the dominant arborescences, or a whole digraph, at other weights | [`dominant()`], [`Dominant`], [`Scan`] |
//! | [`accuracy`] | the error of a truncated sum against k | [`curve`], [`forecast`] |
//! | [`markov`] | a rate [`Network`]'s probabilities and passage times | [`equilibrium`], [`evolve`], [`fates`] |
//! | [`formulas`] | determinants in named weights | [`Symbolic`], [`Formula`] |
//! | [`io`] | files, and the rules that give labelled data its meaning | |
//!
//! All but those of [`io`] can also be named at the top of the crate. Without the default feature `files`,
//! [`io`] has only its rules, and no reader is compiled.
//!
//! Indices count from 0. Every engine runs in the caller's rayon pool, and every long call takes a
//! [`Control`], directly or in its [`Options`], with a memory budget and a progress and cancel hook.

pub mod accuracy;
mod choose;
pub mod determinants;
pub mod dominant;
pub mod formulas;
pub mod input;
pub mod kept;

/// Continuous-time Markov chains, given as a [`Network`] of rates.
pub mod markov {
    pub use arbdet_markov::{
        Branchings, Cluster, Coefficients, EffectiveRates, Evolution, Fates, Flux, Fluxes,
        Interpolation, Promise, Propagator, RateStack, Schedule, Times, Trajectory, VaryingRates,
        closed_classes, coefficients, course, course_with, draining_into, effective_rates,
        equilibria, equilibrium, equilibrium_of_logs, evolve, evolve_with, fates, fluxes,
        passage_times,
    };
}

/// The rules that give labelled data its meaning. The feature `files` adds readers and writers.
#[cfg(not(feature = "files"))]
pub mod io {
    pub use arbdet_rules::{self as rules, Meaning};
}

pub use arbdet_core::{Control, Error, Extended, Progress, Result};
/// Reading and writing files.
#[cfg(feature = "files")]
#[doc(inline)]
pub use arbdet_io as io;
/// The version of faer whose matrices [`Digraph::from_matrix`] takes.
pub use faer;
#[doc(no_inline)]
pub use {accuracy::*, determinants::*, dominant::*, formulas::*, input::*, kept::*, markov::*};
