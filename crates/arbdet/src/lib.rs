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
//! | to get | call |
//! | --- | --- |
//! | a digraph | [`Digraph::from_matrix`], [`Digraph::from_arcs`], [`Entries`], [`io`], [`Generator`] |
//! | a determinant, whole or truncated | [`det`], [`det_with`] |
//! | that of a dense array, or of each in a stack | [`det_matrix`], [`det_stack`] |
//! | that of a banded matrix | [`det_tridiagonal`], [`det_pentadiagonal`], [`det_band`] |
//! | the heaviest arborescences | [`top`], [`top_each`], [`top_among`], [`Ranking`] |
//! | marginals, routes or draws; scores or a single root | [`Ensemble`], [`ScoreBatch`] |
//! | all of them, or those above a weight | [`Enumeration`], [`Threshold`] |
//! | the error of a truncated sum against k | [`curve`], [`forecast`] |
//! | a minor or an inverse | [`minor`], [`inverse`], [`inverse_entry`], [`pathways`] |
//! | a rate [`Network`]'s probabilities | [`equilibrium`], [`evolve`], [`evolve_with`], [`VaryingRates`], [`coefficients`] |
//! | how long its walks take, and where they end | [`passage_times`], [`fates`], [`arrival_routes`], [`effective_rates`] |
//! | a determinant or a minor in named weights | [`Symbolic`], [`Formula`] |
//!
//! Indices count from 0. Every engine runs in the caller's rayon pool, and every long call takes a
//! [`Control`], directly or in its [`Options`], with a memory budget and a progress and cancel hook.

mod analysis;
mod array;
mod band;
mod blocks;
mod curve;
mod det;
mod determinant;
mod disguise;
mod ensemble;
mod forecast;
mod formula;
mod generate;
mod heaviest;
mod inverse;
mod last_bits;
mod methods;
mod minor;
mod needs;
mod options;
mod ordered;
mod policy;
mod proof;
mod routes;
mod saddle;
mod stack;
mod top;
mod truncated;
mod warning;
mod whole;

pub use arbdet_banded::{Band, continuant};
pub use arbdet_core::{
    Arborescence, Arc, ArcId, Control, Digraph, Entries, Error, Extended, Network, Number,
    ParseNumberError, Progress, Result,
};
pub use arbdet_eliminate::Exact;
pub use arbdet_enumerate::{Enumeration, Part, Threshold, Total, Visit, merge};
pub use arbdet_explain::{
    Accuracy, Best, Marginals, Route, RouteEnds, Routes, Sampler, ScoreBatch,
};
pub use arbdet_forest::{
    Branchings, Cluster, Coefficients, EffectiveRates, Evolution, Fates, Forests, Interpolation,
    Minor, Pathway, Propagator, Schedule, Trajectory, VaryingRates, closed_classes, coefficients,
    draining_into, effective_rates, equilibrium, evolve, evolve_with, fates, passage_times,
    pathways,
};
pub use arbdet_formula::{Symbol, Symbolic, Syntax};
/// Reading and writing files.
#[doc(inline)]
pub use arbdet_io as io;
pub use arbdet_kbest::{RankOptions, Ranker, Ranking};
pub use array::det_matrix;
#[doc(hidden)]
pub use array::det_without_digraph;
pub use band::{det_band, det_pentadiagonal, det_tridiagonal};
pub use curve::{Curve, Point, Prediction, curve};
pub use det::{det, det_with, faer_lu};
pub use determinant::{Determinant, Enclosure, Status};
pub use ensemble::Ensemble;
/// The version of faer whose matrices [`Digraph::from_matrix`] takes.
pub use faer;
pub use forecast::{Forecast, forecast};
pub use formula::{Formula, FormulaOptions};
pub use generate::{Family, Generator};
pub use inverse::{Inverse, InverseEntry, inverse, inverse_entry};
pub use minor::minor;
pub use options::{Method, Options};
pub use routes::{RouteList, arrival_routes};
pub use stack::{Determinants, det_stack};
pub use top::{Ranked, RankedRef, top, top_among, top_each};
pub use warning::Warning;
