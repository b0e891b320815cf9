//! The dominant arborescences, kept.

use std::ops::ControlFlow;
use std::sync::Arc;

use arbdet_circuit::{Circuit, Trees};
use arbdet_core::engine::arcs::NO_POSITION;
use arbdet_core::{Digraph, Error, Extended, Result};

use super::batch;
use super::evaluator::{Evaluating, Evaluation, Evaluator, Kept};
use super::scan::Scan;
use crate::dominant::ranked;
use crate::{Ensemble, Options, RankedRef, Status, Warning};

/// What a tree takes in the list and while its circuit is built, if it differs from the first in a few arcs.
const BYTES_FOR_A_TREE: u64 = 160;

/// Some arborescences of a digraph, as a sum that can be evaluated at any weights.
///
/// The trees that dominate at one set of weights need not at another, so each value comes with a fresh proven
/// bound, and [`Self::cover`] extends them over a scan. It borrows nothing, and threads can share it.
///
/// The bound takes one elimination, which is all that the whole determinant takes. If only the number matters,
/// use [`Self::scan`].
#[derive(Clone, Debug)]
pub struct Dominant {
    pub(super) scan: Arc<Scan>,
    pub(super) trees: Trees,
    pub(super) circuit: Circuit,
    pub(super) tolerance: Option<f64>,
    /// The set of weights that chose the first trees, and whether it is of logarithms.
    pub(super) chosen_at: (Vec<f64>, bool),
    pub(super) warnings: Vec<Warning>,
}

/// The fewest arborescences that prove the tolerance of `options`, or so many as its count, from one ranking.
///
/// ```
/// use arbdet::{Digraph, Options};
///
/// let graph = Digraph::from_arcs(2, [(Some(0), 1, 100.0), (None, 1, 0.01), (None, 0, 1.0)])?;
/// let kept = arbdet::dominant(&graph, &Options::new().tolerance(1e-3))?;
/// assert_eq!((kept.len(), kept.tree(0)), (1, vec![2, 0]));
/// assert!(kept.evaluate(&[1.0, 1.0, 1.0])?.misses_tolerance);
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// Without a count or a tolerance; at once, as [`Ensemble::check_tolerance`], for a tolerance that is out of
/// reach; or if the control stops it or its memory budget is too small.
pub fn dominant(graph: &Digraph, options: &Options) -> Result<Dominant> {
    Ensemble::new(graph).dominant(options)
}

/// The heaviest arborescences of an ensemble, whose arcs have these `places` in a pattern.
pub(super) fn heaviest(
    ensemble: &Ensemble<'_>,
    places: &[u32],
    options: &Options,
) -> Result<(Trees, Vec<Warning>)> {
    let (options, mut trees) = (
        options.clone().bytes_kept_each(options.bytes_kept_each + BYTES_FOR_A_TREE),
        Trees::default(),
    );
    let budget = options.control.memory_budget();
    let keep = |RankedRef { arborescence, changed, .. }: RankedRef<'_>| {
        let (arcs, place) = (arborescence.arcs(), |arc: &crate::Arc| places[arc.id.index()]);
        match trees.is_empty() {
            true => trees.push(arcs.iter().map(place)),
            false => trees.push_changes(changed.iter().map(|&v| place(&arcs[v]))),
        }
        if trees.bytes() as u64 > budget {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let sum = ensemble.analysed(&options.control, |analysis| {
        analysis.check_in_range()?;
        ranked::check_tolerance(analysis, &options)?;
        ranked::each(analysis, &options, keep)
    })?;
    match sum.status {
        Status::Interrupted if trees.bytes() as u64 <= budget => Err(Error::Cancelled),
        Status::Interrupted | Status::OutOfMemory => {
            let share = options.count.map_or(2, |count| count / trees.len().max(1) as u64 + 1);
            Err(Error::OverMemoryBudget {
                task: "ranking",
                needed: budget.saturating_mul(share),
                budget,
            })
        }
        _ => Ok((trees, sum.warnings)),
    }
}

impl Dominant {
    pub(crate) fn of(ensemble: &Ensemble<'_>, options: &Options) -> Result<Self> {
        if options.count.is_none() && options.tolerance.is_none() {
            return Err(Error::Invalid(
                "the dominant arborescences need a count or a tolerance".into(),
            ));
        }
        let (graph, scores) = (ensemble.digraph(), ensemble.arc_scores());
        let (scan, places) =
            Scan::with_places(graph, ensemble.has_single_root(), &options.control)?;
        let (trees, warnings) = heaviest(ensemble, &places, options)?;
        let mut weights = vec![if scores.is_some() { f64::NEG_INFINITY } else { 0.0 }; scan.count];
        for arc in graph.arcs() {
            let own = graph.position(arc.id).map(|position| &mut weights[position]);
            own.into_iter()
                .for_each(|own| *own = scores.map_or(arc.weight, |scores| scores[arc.id.index()]));
        }
        Ok(Self {
            circuit: Circuit::new(&trees, &scan.pattern, &options.control)?,
            scan: Arc::new(scan),
            trees,
            tolerance: options.tolerance,
            chosen_at: (weights, scores.is_some()),
            warnings,
        })
    }

    /// How many arborescences it has.
    pub fn len(&self) -> usize {
        self.trees.len()
    }

    /// Whether it has none, since the digraph has none.
    pub fn is_empty(&self) -> bool {
        self.trees.is_empty()
    }

    /// The [position](Digraph::position) of one arborescence's arc into each vertex, apart from a vertex that
    /// was [joined to the root](Digraph::rooted_at). The first were ranked in order, and any that
    /// [`Self::cover`] added follow them.
    ///
    /// # Panics
    /// If there are not so many.
    pub fn tree(&self, index: usize) -> Vec<usize> {
        self.positions_of(index).collect()
    }

    pub(super) fn positions_of(&self, index: usize) -> impl Iterator<Item = usize> + '_ {
        let positions = self
            .trees
            .arcs_of(index, &self.scan.pattern)
            .map(|arc| self.scan.positions[arc as usize]);
        positions.filter(|&position| position != NO_POSITION).map(|position| position as usize)
    }

    /// Each vertex's parent in one arborescence; `None` is the root.
    ///
    /// # Panics
    /// As [`Self::tree`].
    pub fn parents(&self, index: usize) -> Vec<Option<usize>> {
        let pattern = &self.scan.pattern;
        let source = |arc: u32| pattern.arc_id(arc as usize).and_then(|id| pattern.arc(id).source);
        self.trees.arcs_of(index, pattern).map(source).collect()
    }

    /// The weight of one arborescence where it was chosen.
    ///
    /// # Panics
    /// As [`Self::tree`].
    pub fn weight(&self, index: usize) -> Extended {
        let of_arc = if self.has_scores() {
            |own: f64| Extended::from_ln(own.min(1e17))
        } else {
            Extended::new
        };
        self.positions_of(index).map(|position| of_arc(self.chosen_at.0[position])).product()
    }

    /// The set of weights at which it was chosen, or of scores if it [has those](Self::has_scores).
    pub fn weights(&self) -> &[f64] {
        &self.chosen_at.0
    }

    /// Whether it was chosen by scores, which are the logarithms of the weights.
    pub fn has_scores(&self) -> bool {
        self.chosen_at.1
    }

    /// The tolerance that chose it.
    pub fn tolerance(&self) -> Option<f64> {
        self.tolerance
    }

    /// What a person should be told about the digraph that it was chosen on.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Its pattern, which gives the whole determinant at the same sets of weights, and the set for a matrix.
    pub fn scan(&self) -> &Scan {
        &self.scan
    }

    fn kept(&self) -> Kept<'_> {
        Some((&self.circuit, self.tolerance))
    }

    /// Its sum at one set of weights, with a proof. For a loop, take an [evaluator](Self::evaluator).
    ///
    /// # Errors
    /// As [`Evaluator::evaluate`].
    pub fn evaluate(&self, weights: &[f64]) -> Result<Evaluation> {
        self.evaluator(&Evaluating::new())?.evaluate(weights)
    }

    /// Scratch space for a loop over sets of weights.
    ///
    /// # Errors
    /// If it is over the memory budget.
    pub fn evaluator(&self, how: &Evaluating) -> Result<Evaluator<'_>> {
        Evaluator::new(&self.scan, self.kept(), how)
    }

    /// Its sum at each of some sets of weights, which lie one after another, on all threads. Any `gradients` are
    /// filled in the same layout, as by [`Evaluator::evaluate_with_gradient`].
    ///
    /// # Errors
    /// As [`Evaluator::evaluate`], or if the control stops it.
    pub fn evaluate_batch(
        &self,
        weights: &[f64],
        gradients: Option<&mut [f64]>,
        how: &Evaluating,
    ) -> Result<Vec<Evaluation>> {
        batch::evaluate(&self.scan, self.kept(), weights, gradients, how)
    }
}
