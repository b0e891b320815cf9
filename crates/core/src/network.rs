//! Rate networks: continuous-time Markov chains.

use crate::digraph::span;
use crate::positions::carried;
use crate::{Digraph, Error, Number, Result};

/// States with non-negative transition rates between them.
///
/// The rate from state i to state j is the arc j → i of the digraph of the paper's matrix Λ, so
/// probability flows against the arcs, towards an arborescence's root.
#[derive(Clone, Debug)]
pub struct Network {
    graph: Digraph,
}

impl Network {
    /// `graph` must have no root arcs.
    pub(crate) fn new(graph: Digraph) -> Result<Self> {
        let Some(index) = graph.weights.values.iter().position(|&rate| rate < 0.0) else {
            return Ok(Self { graph });
        };
        let arc = graph.arc(crate::digraph::arc_id(index));
        Err(Error::NegativeRate {
            from: arc.target,
            to: graph.sources[index] as usize,
            rate: arc.weight,
        })
    }

    /// Names the states.
    ///
    /// # Errors
    /// If there is not exactly one label for each state, or if two are equal.
    pub fn with_labels(self, labels: impl IntoIterator<Item = impl ToString>) -> Result<Self> {
        Ok(Self { graph: self.graph.with_labels(labels)? })
    }

    /// Labels the states with their numbers, starting from `first`.
    #[must_use]
    pub fn numbered_from(self, first: usize) -> Self {
        Self { graph: self.graph.numbered_from(first) }
    }

    /// The number of states.
    pub fn state_count(&self) -> usize {
        self.graph.vertex_count()
    }

    /// The digraph of Λ, which has the labels and no root arcs. [`Digraph::rooted_at`] a state,
    /// its arborescences are the trees that drain into that state.
    pub fn digraph(&self) -> &Digraph {
        &self.graph
    }

    /// [`Self::digraph`], owned.
    pub fn into_digraph(self) -> Digraph {
        self.graph
    }

    /// The digraph of I + Λ·`dt`, the matrix of one implicit Euler step.
    ///
    /// # Errors
    /// If `dt` is not positive and finite, or a rate times `dt` is outside the range of a double.
    pub fn step_digraph(&self, dt: impl Into<Number>) -> Result<Digraph> {
        let (dt, old) = (dt.into(), &self.graph);
        if !(dt.value > 0.0 && dt.value.is_finite()) {
            let dt = dt.value;
            return Err(Error::Invalid(format!(
                "the time step must be positive and finite, not {dt}"
            )));
        }
        let mut new = old.empty_like();
        for state in 0..self.state_count() {
            for arc in span(old, state) {
                let to = old.sources[arc] as usize;
                let weight = old.weights.get(arc).times(&dt).ok_or_else(|| {
                    Error::Invalid(format!(
                        "the rate from {} to {} times the step is outside the range of a double",
                        old.label(state),
                        old.label(to)
                    ))
                })?;
                new.push_arc(to, &weight);
            }
            new.push_arc(self.state_count(), &1.0.into());
            new.end_vertex();
        }
        Ok(carried(old, new, None))
    }
}
