//! The polynomials in the time step that make up one implicit Euler step.

use arbdet_core::engine::rounding::Sum;
use arbdet_core::{Control, Error, Extended, Network, Result};
use arbdet_enumerate::{Enumeration, Visit};

const MOST_STATES: usize = 64;
/// A complete network of ten states has 2.4e9.
const MOST_BRANCHINGS: u64 = 3_000_000_000;

/// The weights of a small network's branchings, by their number of arcs.
///
/// Entry (i, j) of (I + Λ·dt)⁻¹ is Σ `rooted(i, j)[m]`·dt^m over Σ `all()[m]`·dt^m. These are the
/// paper's coefficients b_m^(i→j) and b_m. This finds all of them by enumeration;
/// [`coefficients`](crate::coefficients) gives one entry's exactly, for far larger networks.
#[derive(Clone, Debug)]
pub struct Branchings {
    states: usize,
    /// By root, then state, then number of arcs; and last those of all branchings.
    weights: Vec<Extended>,
}

impl Branchings {
    /// Visits every branching of `network`.
    ///
    /// # Errors
    /// With more than 64 states or 3e9 branchings, or if `control` cancels.
    pub fn new(network: &Network, control: &Control) -> Result<Self> {
        let n = network.state_count();
        if n > MOST_STATES {
            return Err(Error::Invalid(format!(
                "{n} states are over the limit of {} for branchings",
                MOST_STATES
            )));
        }
        let graph = network.step_digraph(1)?;
        let add = |sums: &mut Vec<Sum>, tree: &Visit<'_>| {
            let arcs = (0..n).filter(|&j| tree.parent(j).is_some()).count();
            for j in 0..n {
                let root = std::iter::successors(Some(j), |&v| tree.parent(v)).last().unwrap_or(j);
                sums[(root * n + j) * n + arcs].add(tree.weight());
            }
            sums[n * n * n + arcs].add(tree.weight());
        };
        let sums = Enumeration::with_limit(&graph, MOST_BRANCHINGS, control)?.fold(
            || vec![Sum::default(); n * n * n + n.max(1)],
            add,
            |mut left, right| {
                left.iter_mut().zip(right).for_each(|(left, right)| left.add(right.value()));
                left
            },
        )?;
        Ok(Self { states: n, weights: sums.iter().map(Sum::value).collect() })
    }

    /// For m from 0 to n − 1, the weight of the branchings with m arcs.
    pub fn all(&self) -> &[Extended] {
        &self.weights[self.states.pow(3)..]
    }

    /// The same, for the branchings that are rooted at `i` and have a path from `i` to `j`.
    ///
    /// # Panics
    /// If there is no such state.
    pub fn rooted(&self, i: usize, j: usize) -> &[Extended] {
        assert!(i.max(j) < self.states, "there is no state {}", i.max(j));
        &self.weights[(i * self.states + j) * self.states..][..self.states]
    }
}
