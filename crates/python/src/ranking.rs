//! Arborescences in order: the first k, or lazily.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use arbdet::dominant::{Rooting, only_best_tree};
use arbdet::{Control, Error, Progress, RankOptions, RankedRef, Ranking as Lazy, Status, Warning};
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::{Report, report};
use crate::graph::{Built, Graph};
use crate::run::run;
use crate::settings::{Settings, ranker};
use crate::trees::Trees;

/// Which arborescences are wanted, and in what order.
#[pyclass(frozen, module = "arbdet._native")]
pub struct Order {
    options: RankOptions,
    /// The factor that makes the best score the highest.
    sign: f64,
    /// Whether that is all of them, by weight.
    is_plain: bool,
}

#[pymethods]
impl Order {
    /// The constraints are arcs, or in an undirected graph the positions of edges.
    #[new]
    #[pyo3(signature = (graph, *, ranker, sign, required, forbidden))]
    fn new(
        graph: &Graph,
        ranker: Option<&str>,
        sign: f64,
        required: Vec<usize>,
        forbidden: Vec<usize>,
    ) -> PyResult<Self> {
        let is_plain = !graph.ranks_only && required.is_empty() && forbidden.is_empty();
        let ids = |arcs: Vec<usize>| {
            arcs.into_iter().map(|arc| graph.arc_id(arc)).collect::<PyResult<Vec<_>>>()
        };
        let options = RankOptions::new()
            .ranker(self::ranker(ranker)?)
            .single_root_arc(graph.has_any_root || graph.single_root);
        let options = match graph.digraph().is_undirected() {
            true => options.require_edges(required).forbid_edges(forbidden),
            false => options.require(ids(required)?).forbid(ids(forbidden)?),
        };
        Ok(Self { options, sign, is_plain })
    }
}

impl Order {
    /// The options, with the digraph's scores if it has any.
    fn with_scores(&self, graph: &Graph) -> RankOptions {
        match &graph.scores {
            Some(scores) => self.options.clone().scores(scores.iter().map(|x| self.sign * x)),
            None => self.options.clone(),
        }
    }
}

#[derive(IntoPyObject)]
pub struct Top<'py> {
    trees: Trees,
    sum: Report<'py>,
    /// Whether the shares are left until one is read.
    defers_shares: bool,
}

/// Whether the elimination for the shares is slow beside a short listing, and sure to fit later.
fn can_defer_shares(graph: &Graph, budget: u64) -> bool {
    const LEAST_VERTICES: u64 = 200;
    /// For each cell of a dense matrix of numbers with wide exponents, with room to spare.
    const CELL_BYTES: u64 = 64;
    let n = graph.digraph().vertex_count() as u64;
    let is_plain = graph.scores.is_none() && !graph.single_root;
    is_plain && n >= LEAST_VERTICES && n * n <= budget / CELL_BYTES
}

#[pyfunction]
pub fn top<'py>(
    py: Python<'py>,
    graph: &Graph,
    order: &Order,
    settings: &Settings,
) -> PyResult<Top<'py>> {
    let (mut trees, mut is_full) = (Trees::default(), false);
    // The engine counts the same bytes for every arborescence, so their changes get a part of the
    // budget to themselves.
    let (settings, for_changes) = settings.sparing_a_third();
    let defers_shares = can_defer_shares(graph, settings.memory_budget());
    let mut sum = settings.run_with_options(py, false, |options| {
        let options = options.shares(!defers_shares);
        let keep = |ranked: RankedRef<'_>| {
            trees.push(ranked.arborescence, ranked.share, ranked.changed.iter().copied());
            is_full = trees.bytes_of_changes() > for_changes;
            if is_full { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        // An ensemble adds the scores that are its weights.
        let ranking =
            if graph.ranks_only { order.with_scores(graph) } else { order.options.clone() };
        if order.is_plain {
            graph.ensemble()?.check_tolerance(&options)?;
        }
        graph.ensemble()?.top_refs((!order.is_plain).then_some(&ranking), &options, keep)
    })?;
    if is_full {
        sum.status = Status::OutOfMemory;
    }
    // The caller gets the terms, whose digits no cancellation in their sum touches.
    sum.warnings.retain(|warning| !matches!(warning, Warning::FewDigits(_)));
    Ok(Top { trees, sum: report(py, &sum)?, defers_shares })
}

self_cell::self_cell!(
    struct Owned {
        owner: Arc<Built>,
        #[covariant]
        dependent: Lazy,
    }
);

#[pyclass(frozen, module = "arbdet._native")]
pub struct Ranking {
    owned: Mutex<Owned>,
    /// The control of the call that is now taking from it, which hears Ctrl-C.
    caller: Arc<Mutex<Control>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[pymethods]
impl Ranking {
    #[new]
    fn new(py: Python<'_>, graph: &Graph, order: &Order, settings: &Settings) -> PyResult<Self> {
        let caller = Arc::new(Mutex::new(Control::new()));
        let current = Arc::clone(&caller);
        let hook = move |Progress { task, done, total, .. }| match lock(&current)
            .report(task, done, total)
        {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        };
        let owned = settings.run(py, |control| {
            *lock(&caller) = control.clone();
            let options = order.with_scores(graph).memory(control.memory_budget());
            control.reserving("ranking", options.bytes_to_start(graph.digraph()))?;
            let options = options.stopped_by(&Control::new().hook(hook));
            Owned::try_new(graph.shared(), |built| Lazy::with_options(built.digraph(), &options))
        })?;
        Ok(Self { owned: Mutex::new(owned), caller })
    }

    /// The next `count`, or fewer at the end.
    fn take(&self, py: Python<'_>, count: usize, settings: &Settings) -> PyResult<Trees> {
        settings.run(py, |control| {
            let mut owned = lock(&self.owned);
            *lock(&self.caller) = control.clone();
            owned.with_dependent_mut(|_, ranking| {
                control.check_memory("ranking", ranking.memory_usage() as f64)?;
                let (mut trees, mut changed) = (Trees::default(), Vec::new());
                for _ in 0..count {
                    ranking.next_weight();
                    let Some(tree) = ranking.current_with_changes(&mut changed) else { break };
                    trees.push(tree, None, changed.iter().copied());
                }
                if ranking.was_stopped() { Err(Error::Cancelled) } else { Ok(trees) }
            })
        })
    }
}

/// The parents in the best tree under a contiguous square array of scores, with n for the root's.
/// `None` unless every ranking is sure to list that tree first.
#[pyfunction]
pub fn best_alone(
    py: Python<'_>,
    scores: PyReadonlyArray2<'_, f64>,
    root: Option<usize>,
    sign: f64,
    single_root: bool,
) -> PyResult<Option<Vec<usize>>> {
    /// Up to this many vertices, it takes less than a millisecond.
    const BRIEF: usize = 400;
    let (cells, n) = (scores.as_slice()?, scores.shape()[0]);
    let rooting = match root {
        Some(root) if single_root => Rooting::Single(root),
        Some(root) => Rooting::Under(root),
        None => Rooting::Anywhere,
    };
    run(py, n <= BRIEF, Control::new(), |control| {
        Ok(only_best_tree(cells, n, rooting, sign < 0.0, &control))
    })
}
