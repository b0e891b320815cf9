//! A cache of what is learnt about a digraph during one call: its signs, its plan, its total weight.

use std::cell::OnceCell;

use arbdet_core::engine::arcs::{Components, span, weights};
use arbdet_core::engine::attempt::{Answer, Record, Step, Tried};
use arbdet_core::engine::rounding::{LogError, weight_error};
use arbdet_core::{Control, Digraph, Error, Extended, Result};
use arbdet_eliminate as eliminate;
use arbdet_exact::exact_seconds;
use arbdet_explain::Weights;
use arbdet_order::Plan;

use crate::Warning;

/// A digraph and the caller's [`Control`], with facts that are worked out when first needed.
pub(crate) struct Analysis<'a> {
    pub(crate) graph: &'a Digraph,
    pub(crate) control: &'a Control,
    /// The weights of an [`Ensemble`](crate::Ensemble) that is not plain.
    pub(crate) weights: Option<&'a Weights<'a>>,
    /// The steps that have been tried.
    pub(crate) record: Record,
    pub(crate) lu: arbdet_lu::Problem<'a>,
    sign: OnceCell<Result<Extended>>,
    components: OnceCell<Components>,
    plan: OnceCell<Plan>,
    total_weight: OnceCell<Extended>,
    count: OnceCell<Extended>,
    exact_seconds: OnceCell<f64>,
}

fn once<T>(cell: &OnceCell<T>, find: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(known) => Ok(known),
        None => find().map(|found| cell.get_or_init(|| found)),
    }
}

impl<'a> Analysis<'a> {
    pub(crate) fn new(graph: &'a Digraph, control: &'a Control) -> Self {
        Self::noted_in(&Record::default(), graph, control)
    }

    /// The same, going on with a record.
    pub(crate) fn noted_in(record: &Record, graph: &'a Digraph, control: &'a Control) -> Self {
        Self {
            graph,
            control,
            record: record.clone(),
            lu: arbdet_lu::Problem::new(graph, control, record),
            weights: None,
            sign: OnceCell::new(),
            components: OnceCell::new(),
            plan: OnceCell::new(),
            total_weight: OnceCell::new(),
            count: OnceCell::new(),
            exact_seconds: OnceCell::new(),
        }
    }

    /// Of another digraph, on the way to the same result.
    pub(crate) fn of<'b>(&'b self, graph: &'b Digraph) -> Analysis<'b> {
        Analysis::noted_in(&self.record, graph, self.control)
    }

    /// For a digraph of magnitudes, whose arborescences all stand for terms of this sign.
    pub(crate) fn with_sign(self, sign: Extended) -> Self {
        Self { sign: Ok(sign).into(), ..self }
    }

    /// Notes a step, and gives its answer unless it declined.
    pub(crate) fn attempt<T: Answer>(&self, step: Step, tried: Tried<T>) -> Result<Option<T>> {
        self.record.note(step, tried)
    }

    /// The same for a step that never declines.
    pub(crate) fn answer<T: Answer>(&self, step: Step, found: Result<T>) -> Result<T> {
        Ok(self.attempt(step, Ok(found?))?.expect("it has answered"))
    }

    pub(crate) fn weighed_by(self, weights: Option<&'a Weights<'a>>) -> Self {
        Self { weights, ..self }
    }

    /// Refuses weights whose sum no number can hold.
    pub(crate) fn check_in_range(&self) -> Result<()> {
        let Some(weights) = self.weights.filter(|weights| !weights.is_in_range()) else {
            return Ok(());
        };
        Err(Error::Invalid(format!(
            "every arborescence has a score over 1e13 in size, so their sum is out of range; its \
             logarithm is {:e}",
            weights.logarithm(self.total_weight()?)
        )))
    }

    /// A bound on the change in any arborescence's weight from storing its arcs (lemma 2).
    pub(crate) fn weight_error(&self) -> LogError {
        match self.weights.filter(|weights| weights.has_scores()) {
            Some(weights) => weights.score_error(),
            None => weight_error(self.graph),
        }
    }

    /// The sum of the arborescences that `weights` counts, with these values on the arcs.
    fn total_of(&self, weights: &Weights<'_>, values: &[Extended]) -> Result<Extended> {
        Ok(weights.settled(eliminate::total_with(self.plan()?, self.graph, values, self.control)?))
    }

    /// An error of LU's as the public functions give it, with labels in place of indices.
    pub(crate) fn labelled(&self, error: Error) -> Error {
        error.into_invalid(|vertex| self.graph.label(vertex).into_owned())
    }

    /// The dimension of the matrix.
    pub(crate) fn size(&self) -> usize {
        self.graph.vertex_count()
    }

    /// The sign that every arborescence has, or the error that names an arc against it.
    pub(crate) fn sign(&self) -> Result<Extended> {
        if self.weights.is_some_and(Weights::has_scores) {
            return Ok(Extended::ONE);
        }
        self.sign.get_or_init(|| common_sign(self.graph)).clone()
    }

    /// The warning for a sum that leaves terms out, where orienting would stop them cancelling.
    pub(crate) fn orientation_warning(&self, has_all_terms: bool) -> Option<Warning> {
        let matters = !has_all_terms && self.weights.is_none() && self.sign().is_err();
        matters.then(|| Warning::for_truncating(self.graph, self.control)).flatten()
    }

    pub(crate) fn components(&self) -> &Components {
        self.components.get_or_init(|| Components::of(self.graph))
    }

    /// The order of elimination.
    pub(crate) fn plan(&self) -> Result<&Plan> {
        once(&self.plan, || Plan::new(self.graph, self.control))
    }

    /// A bound on the rounding of a sum by elimination, for the digraph's own weights (lemma 4).
    pub(crate) fn log_error(&self) -> Result<LogError> {
        Ok(eliminate::log_error(self.plan()?, self.graph))
    }

    /// The sum of |weight| over all arborescences.
    pub(crate) fn total_weight(&self) -> Result<Extended> {
        let total = || match self.weights {
            Some(weights) => self.total_of(weights, weights.values()),
            None => eliminate::total_weight(self.plan()?, self.graph, self.control),
        };
        once(&self.total_weight, total).copied()
    }

    /// The number of arborescences.
    pub(crate) fn count(&self) -> Result<Extended> {
        let count = || match self.weights {
            Some(weights) => self.total_of(weights, &weights.units()),
            None => eliminate::count(self.plan()?, self.graph, self.control),
        };
        once(&self.count, count).copied()
    }

    /// About how long the exact determinant would take.
    pub(crate) fn exact_seconds(&self) -> Result<f64> {
        once(&self.exact_seconds, || Ok(exact_seconds(self.plan()?, self.graph))).copied()
    }
}

/// The sign that every arborescence has, where the arcs into each vertex agree in sign.
///
/// # Errors
/// [`Error::NegativeWeight`], naming an arc, where they do not.
pub(crate) fn common_sign(graph: &Digraph) -> Result<Extended> {
    let mut sign = Extended::ONE;
    for v in 0..graph.vertex_count() {
        let weights = &weights(graph)[span(graph, v)];
        let negative = weights.iter().filter(|weight| weight.is_sign_negative()).count();
        if negative == 0 {
            continue;
        }
        if negative < weights.len() {
            let arc = graph.arcs_into(v).find(|arc| arc.weight < 0.0).expect("one was counted");
            let source = arc.source.map_or(graph.root_label().into(), |u| graph.label(u));
            let (target, weight) = (graph.label(v), arc.weight);
            return Err(Error::NegativeWeight(format!(
                "the arc {source} → {target} has the negative weight {weight:e}"
            )));
        }
        sign = -sign;
    }
    Ok(sign)
}
