//! What makes up a determinant: its heaviest arborescences, its routes, and the shares of its arcs.

mod ensemble;
pub(crate) mod heaviest;
mod levels;
pub(crate) mod ordered;
pub(crate) mod proof;
pub(crate) mod ranked;
pub(crate) mod routes;
pub(crate) mod trail;
pub(crate) mod truncated;

pub use arbdet_core::Arborescence;
pub use arbdet_enumerate::Threshold;
pub use arbdet_explain::{
    Accuracy, Best, Marginals, Route, RouteEnds, Routes, Sampler, ScoreBatch,
};
pub use arbdet_forest::{Forests, Pathway, pathways};
pub use arbdet_kbest::{RankOptions, Ranker, Ranking, Rooting, only_best_tree};
pub use ensemble::Ensemble;
pub use ranked::{Ranked, RankedRef, top, top_among, top_each};
pub use routes::{RouteList, arrival_routes};
