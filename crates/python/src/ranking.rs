//! The lazy ranking.

use std::sync::{Arc, Mutex, PoisonError};

use arbdet::{ArcId, RankOptions, Ranking as Lazy};
use pyo3::prelude::*;

use crate::calls::ranker;
use crate::convert::{Tree, tree};
use crate::graph::{Built, Graph};
use crate::run::run;

self_cell::self_cell!(
    struct Owned {
        owner: Arc<Built>,
        #[covariant]
        dependent: Lazy,
    }
);

#[pyclass(frozen, module = "arbdet._native")]
pub struct Ranking(Mutex<Owned>);

#[pymethods]
impl Ranking {
    #[new]
    #[pyo3(signature = (graph, algorithm, scores, single_root_arc, required, forbidden))]
    fn new(
        py: Python<'_>,
        graph: &Graph,
        algorithm: Option<&str>,
        scores: Option<Vec<f64>>,
        single_root_arc: bool,
        required: Vec<usize>,
        forbidden: Vec<usize>,
    ) -> PyResult<Self> {
        let ids: Vec<ArcId> = graph.0.digraph().arcs().map(|arc| arc.id).collect();
        let pick =
            |indices: Vec<usize>| indices.into_iter().filter_map(|index| ids.get(index).copied());
        let mut options =
            RankOptions::new().ranker(ranker(algorithm)?).single_root_arc(single_root_arc);
        options = options.require(pick(required)).forbid(pick(forbidden));
        if let Some(scores) = scores {
            options = options.scores(scores);
        }
        let start = |_| {
            Owned::try_new(Arc::clone(&graph.0), |built| {
                Lazy::with_options(built.digraph(), &options)
            })
        };
        run(py, false, None, start).map(|owned| Self(Mutex::new(owned)))
    }

    /// The next `count`, or fewer at the end.
    #[pyo3(signature = (count, memory))]
    fn take(&self, py: Python<'_>, count: usize, memory: Option<u64>) -> PyResult<Vec<Tree>> {
        run(py, false, memory, |control| {
            self.0.lock().unwrap_or_else(PoisonError::into_inner).with_dependent_mut(
                |_, ranking| {
                    control.check_memory("ranking", ranking.memory_usage() as f64)?;
                    Ok(ranking.take(count).map(|next| tree(&next)).collect())
                },
            )
        })
    }
}
