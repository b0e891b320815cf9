//! Arborescences in order: the first k, or lazily.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};

use arbdet::{Arborescence, Extended, RankOptions, Ranking as Lazy, Warning};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::convert::{Arrays, Report, arrays, report};
use crate::graph::{Built, Graph};
use crate::run::run;
use crate::settings::{Settings, ranker};

/// Which arborescences are wanted, and in what order.
#[pyclass(frozen, module = "arbdet._native")]
pub struct Order {
    options: RankOptions,
    /// Whether that is all of them, by weight.
    is_plain: bool,
}

#[pymethods]
impl Order {
    #[new]
    #[pyo3(signature = (graph, *, ranker, scores, required, forbidden))]
    fn new(
        graph: &Graph,
        ranker: Option<&str>,
        scores: Option<PyReadonlyArray1<'_, f64>>,
        required: Vec<usize>,
        forbidden: Vec<usize>,
    ) -> PyResult<Self> {
        let is_plain = scores.is_none() && required.is_empty() && forbidden.is_empty();
        let ids = |arcs: Vec<usize>| {
            arcs.into_iter().map(|arc| graph.arc_id(arc)).collect::<PyResult<Vec<_>>>()
        };
        let mut options = RankOptions::new()
            .ranker(self::ranker(ranker)?)
            .single_root_arc(graph.has_any_root || graph.single_root)
            .require(ids(required)?)
            .forbid(ids(forbidden)?);
        if let Some(scores) = scores {
            options = options.scores(scores.as_slice()?.iter().copied());
        }
        Ok(Self { options, is_plain })
    }
}

/// Arborescences as they are found.
#[derive(Default)]
pub struct Found {
    weights: Vec<Extended>,
    shares: Vec<Extended>,
    arcs: Vec<u32>,
}

#[derive(IntoPyObject)]
pub struct Trees<'py> {
    weights: Arrays<'py>,
    /// Empty if there are none.
    shares: Arrays<'py>,
    /// For one tree after another, the arc into each vertex.
    arcs: Bound<'py, PyArray1<u32>>,
}

impl Found {
    pub fn push(&mut self, tree: &Arborescence, share: Option<Extended>) {
        self.weights.push(tree.weight());
        self.shares.extend(share);
        self.arcs.extend(tree.arcs().iter().map(|arc| arc.id.index() as u32));
    }

    pub fn into_trees(self, py: Python<'_>) -> Trees<'_> {
        Trees {
            weights: arrays(py, self.weights),
            shares: arrays(py, self.shares),
            arcs: self.arcs.into_pyarray(py),
        }
    }
}

#[derive(IntoPyObject)]
pub struct Top<'py> {
    trees: Trees<'py>,
    sum: Report<'py>,
}

#[pyfunction]
pub fn top<'py>(
    py: Python<'py>,
    graph: &Graph,
    order: &Order,
    settings: &Settings,
) -> PyResult<Top<'py>> {
    let mut found = Found::default();
    let keep = |ranked: arbdet::Ranked| {
        found.push(&ranked.arborescence, ranked.share);
        ControlFlow::Continue(())
    };
    let mut sum = settings.run_with_options(py, false, |options| match order.is_plain {
        true => graph.ensemble()?.top_each(&options, keep),
        false => graph.ensemble()?.top_among(&order.options, &options, keep),
    })?;
    // The caller gets the terms, whose digits no cancellation in their sum touches.
    sum.warnings.retain(|warning| !matches!(warning, Warning::FewDigits(_)));
    Ok(Top { trees: found.into_trees(py), sum: report(py, &sum)? })
}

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
    fn new(py: Python<'_>, graph: &Graph, order: &Order) -> PyResult<Self> {
        let start = |_| {
            let options = order.options.clone();
            let options = match &graph.scores {
                Some(scores) => options.scores(scores.iter().copied()),
                None => options,
            };
            Owned::try_new(graph.shared(), |built| Lazy::with_options(built.digraph(), &options))
        };
        run(py, false, None, start).map(|owned| Self(Mutex::new(owned)))
    }

    /// The next `count`, or fewer at the end.
    fn take<'py>(
        &self,
        py: Python<'py>,
        count: usize,
        settings: &Settings,
    ) -> PyResult<Trees<'py>> {
        let mut found = Found::default();
        settings.run(py, |control| {
            self.0.lock().unwrap_or_else(PoisonError::into_inner).with_dependent_mut(
                |_, ranking| {
                    control.check_memory("ranking", ranking.memory_usage() as f64)?;
                    ranking.take(count).for_each(|tree| found.push(&tree, None));
                    Ok(())
                },
            )
        })?;
        Ok(found.into_trees(py))
    }
}
