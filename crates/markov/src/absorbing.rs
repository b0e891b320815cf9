//! A rate network in which some states end every walk.

use arbdet_core::engine::arcs::{sources, span, weights};
use arbdet_core::engine::matrix::rooted_outside;
use arbdet_core::{Control, Digraph, Error, Extended, Network, Result};
use arbdet_eliminate::{self as eliminate, Factors};
use arbdet_order::Plan;

use super::equilibrium::no_state;

/// A state's transitions, each as its destination and its rate.
#[inline]
pub(super) fn transitions(
    graph: &Digraph,
    state: usize,
) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
    let arcs = span(graph, state);
    sources(graph)[arcs.clone()]
        .iter()
        .map(|&to| to as usize)
        .zip(weights(graph)[arcs].iter().copied())
}

/// For each state, the one of `sets` that it is in.
pub(super) fn membership(
    network: &Network,
    sets: &[impl AsRef<[usize]>],
) -> Result<Vec<Option<usize>>> {
    let mut set_of = vec![None; network.state_count()];
    for (set, states) in sets.iter().enumerate() {
        if states.as_ref().is_empty() {
            return Err(Error::Invalid("a set of states is empty".into()));
        }
        for &state in states.as_ref() {
            let slot = set_of.get_mut(state).ok_or_else(|| no_state(state, network))?;
            if slot.replace(set).is_some_and(|other| other != set) {
                let label = network.digraph().label(state);
                return Err(Error::Invalid(format!("state {label} is in two of the targets")));
            }
        }
    }
    Ok(set_of)
}

/// Marks the states from which a walk can reach a marked one, without leaving one that `ends` it.
pub(super) fn mark_those_leading_to(
    graph: &Digraph,
    marked: &mut [bool],
    ends: impl Fn(usize) -> bool,
) {
    const NONE: u32 = u32::MAX;
    // Each state that one sweep does not settle waits in a list at each of its destinations.
    let (mut first_waiting, mut waiting) = (vec![NONE; marked.len()], Vec::new());
    for state in (0..marked.len()).filter(|&state| !ends(state)) {
        marked[state] = marked[state] || transitions(graph, state).any(|(to, _)| marked[to]);
        for (to, _) in transitions(graph, state).filter(|_| !marked[state]) {
            waiting.push((state as u32, first_waiting[to]));
            first_waiting[to] = waiting.len() as u32 - 1;
        }
    }
    let is_awaited = |&state: &usize| marked[state] && first_waiting[state] != NONE;
    let mut stack: Vec<usize> = (0..marked.len()).filter(is_awaited).collect();
    while let Some(to) = stack.pop() {
        let mut at = first_waiting[to];
        while let Some(&(state, next)) = waiting.get(at as usize) {
            if !std::mem::replace(&mut marked[state as usize], true) {
                stack.push(state as usize);
            }
            at = next;
        }
    }
}

/// For each state, whether a walk from it can reach one of the sets.
pub(super) fn can_arrive(graph: &Digraph, set_of: &[Option<usize>]) -> Vec<bool> {
    let mut marked: Vec<bool> = set_of.iter().map(Option::is_some).collect();
    mark_those_leading_to(graph, &mut marked, |state| set_of[state].is_some());
    marked
}

/// Some states that every walk leaves in the end, with the matrix L of the rates among them factored.
pub(super) struct Interior<'a> {
    graph: &'a Digraph,
    states: &'a [usize],
    /// Those of Lᵀ, in whose digraph each way out is a root arc.
    factors: Factors,
}

impl<'a> Interior<'a> {
    /// `states` must ascend, and `place` gives a state's place among them.
    pub(super) fn new(
        graph: &'a Digraph,
        states: &'a [usize],
        place: impl Fn(usize) -> Option<usize>,
        control: &Control,
    ) -> Result<Self> {
        let rooted = rooted_outside(graph, states, place);
        let factors = eliminate::factor(&Plan::new(&rooted, control)?, &rooted, control)?;
        Ok(Self { graph, states, factors })
    }

    /// For each state, the mean time until a walk from it leaves.
    pub(super) fn times(&self) -> Vec<Extended> {
        let mut times = vec![Extended::ONE; self.states.len()];
        self.factors.solve_transposed(&mut times);
        times
    }

    /// For each state, the probability that a walk from it leaves to a state that `is_wanted`.
    pub(super) fn chances(&self, is_wanted: impl Fn(usize) -> bool) -> Vec<Extended> {
        let rate_out = |&state: &usize| {
            let wanted = transitions(self.graph, state).filter(|&(to, _)| is_wanted(to));
            wanted.fold(Extended::ZERO, |sum, (_, rate)| sum + Extended::new(rate))
        };
        let mut chances: Vec<Extended> = self.states.iter().map(rate_out).collect();
        if chances.iter().any(|rate| !rate.is_zero()) {
            self.factors.solve_transposed(&mut chances);
        }
        chances
    }
}

/// The states that pass `test`, and each state's place among them.
pub(super) fn select(n: usize, test: impl Fn(usize) -> bool) -> (Vec<usize>, Vec<Option<u32>>) {
    let states: Vec<usize> = (0..n).filter(|&state| test(state)).collect();
    let mut places = vec![None; n];
    states.iter().zip(0..).for_each(|(&state, place)| places[state] = Some(place));
    (states, places)
}
