//! Rate networks: continuous-time Markov chains.

use faer::mat::AsMatRef;

use crate::construct::{collect, from_columns};
use crate::digraph::span;
use crate::entries::not_finite;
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
        let (from, to) = (graph.label(arc.target), graph.label(graph.sources[index] as usize));
        Err(Error::Invalid(format!("the rate from {from} to {to} is negative: {}", arc.weight)))
    }

    /// The network on `n` states with the transitions `(from, to, rate)`. Repeats are parallel.
    ///
    /// # Errors
    /// If an index is out of range, or a rate is negative or not finite.
    pub fn from_rates(
        n: usize,
        rates: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        collect(n, rates)?.into_rates()
    }

    /// The network whose rate from i to j is `matrix[(i, j)]`. The diagonal is ignored, so that a
    /// generator or a row-stochastic matrix can be given as it is.
    ///
    /// # Errors
    /// If the matrix is not square, or a rate is negative or not finite.
    pub fn from_matrix(matrix: impl AsMatRef<T = f64, Rows = usize, Cols = usize>) -> Result<Self> {
        Self::new(from_columns(matrix.as_mat_ref().transpose(), 1.0, |from, rates| {
            if rates.iter().fold(true, |finite, rate| finite & rate.is_finite()) {
                return Ok(0.0);
            }
            let to = rates.iter().position(|rate| !rate.is_finite()).unwrap_or(from);
            Err(not_finite(from, to, rates[to]))
        })?)
    }

    /// Names the states.
    ///
    /// # Errors
    /// If there is not exactly one label for each state, or if two are equal.
    pub fn with_labels(self, labels: impl IntoIterator<Item = impl ToString>) -> Result<Self> {
        Ok(Self { graph: self.graph.with_labels(labels)? })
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
        Ok(new)
    }
}
