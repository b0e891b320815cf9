//! How long a walk takes to arrive, and where it ends.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use arbdet_core::engine::parallel::{section, task};
use arbdet_core::{Control, Digraph, Extended, Network, Result};
use rayon::prelude::*;

use super::absorbing::{
    Interior, can_arrive, mark_those_leading_to, membership, select, transitions,
};
use super::classes::closed_classes;
use super::equilibrium::no_state;

/// The mean first passage time from each state to any of `targets`.
///
/// It is 0 at a target, and `None` where a walk may never arrive, for then the mean is infinite. For
/// a stochastic matrix it counts steps. Nothing is subtracted, so each time has a small relative
/// error at any stiffness. It takes one elimination and one solve.
///
/// ```
/// use arbdet_core::{Control, Network};
///
/// let network = Network::from_rates(3, [(0, 1, 1.0), (1, 0, 1e200), (1, 2, 1e-200)])?;
/// let times = arbdet_markov::passage_times(&network, &[2], &Control::new())?;
/// assert_eq!(format!("{:.3}", times[0].unwrap()), "1.000e400");
/// # Ok::<(), arbdet_core::Error>(())
/// ```
///
/// # Errors
/// If there is no target or one is out of range; or if `control` cancels or its memory budget is too
/// small.
pub fn passage_times(
    network: &Network,
    targets: &[usize],
    control: &Control,
) -> Result<Vec<Option<Extended>>> {
    let (graph, set_of) = (network.digraph(), membership(network, &[targets])?);
    let is_target = |state: usize| set_of[state].is_some();
    let mut may_miss: Vec<bool> = can_arrive(graph, &set_of).iter().map(|can| !can).collect();
    if may_miss.contains(&true) {
        mark_those_leading_to(graph, &mut may_miss, is_target);
    }
    let (states, places) = select(set_of.len(), |state| !is_target(state) && !may_miss[state]);
    let place = |state: usize| places[state].map(|place| place as usize);
    let times = Interior::new(graph, &states, place, control)?.times();
    let time = |state| place(state).map(|at| times[at]);
    Ok((0..set_of.len()).map(|s| time(s).or(is_target(s).then_some(Extended::ZERO))).collect())
}

/// Where walks end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fates {
    /// The sets of states.
    pub targets: Vec<Vec<usize>>,
    /// One row for each state, with the probability that each target is the first to be reached.
    pub probabilities: Vec<Vec<Extended>>,
    /// For each state, the probability of reaching none.
    pub never: Vec<Extended>,
}

/// For each state, the probability of reaching each of `targets` before the others. With two targets,
/// that is the committor. If there are none, they are the [closed classes](closed_classes).
///
/// Nothing is subtracted, so each probability has a small relative error however tiny it is. It takes
/// one elimination, and a solve for each target, in parallel.
///
/// ```
/// use arbdet_core::{Control, Network};
///
/// let network = Network::from_rates(4, [(0, 1, 0.1), (1, 0, 0.3), (0, 2, 1e-20), (1, 3, 1e-20)])?;
/// let fates = arbdet_markov::fates(&network, &[], &Control::new())?;
/// assert_eq!(format!("{:.12}", fates.probabilities[0][0]), "7.500000000000e-1");
/// # Ok::<(), arbdet_core::Error>(())
/// ```
///
/// # Errors
/// If a target is empty, two overlap or a state is out of range; or if `control` cancels or its memory
/// budget is too small.
pub fn fates(network: &Network, targets: &[Vec<usize>], control: &Control) -> Result<Fates> {
    let targets = if targets.is_empty() { closed_classes(network) } else { targets.to_vec() };
    let (graph, set_of) = (network.digraph(), membership(network, &targets)?);
    let (n, count) = (set_of.len(), targets.len());
    control.check_memory("the table of fates", 32.0 * n as f64 * (count + 2) as f64)?;
    let can_arrive = can_arrive(graph, &set_of);
    // Never arriving is one more fate, after the targets.
    let settled = |state: usize| set_of[state].or((!can_arrive[state]).then_some(count));
    let (states, places) = select(n, |state| settled(state).is_none());
    let place = |state: usize| places[state].map(|place| place as usize);
    let (interior, done) = (Interior::new(graph, &states, place, control)?, AtomicU64::new(0));
    let column = |fate: usize| {
        control.report("solving", done.fetch_add(1, Relaxed), Some(count as u64 + 1))?;
        Ok(interior.chances(|state| settled(state) == Some(fate)))
    };
    let columns: Vec<_> = section(|| {
        (0..=count).into_par_iter().map(|fate| task(|| column(fate))).collect::<Result<_>>()
    })?;
    let row = |state: usize| {
        let mut row = vec![Extended::ZERO; count + 1];
        match (place(state), settled(state)) {
            (Some(at), _) => {
                // The sum is 1 but for rounding. Dividing by it keeps a sure fate at exactly 1.
                let sum: Extended = columns.iter().map(|column| column[at]).sum();
                row.iter_mut().zip(&columns).for_each(|(x, column)| *x = column[at] / sum);
            }
            (None, fate) => row[fate.unwrap_or(count)] = Extended::ONE,
        }
        let never = row.pop().unwrap_or_default();
        (row, never)
    };
    let (probabilities, never) = (0..n).map(row).unzip();
    Ok(Fates { targets, probabilities, never })
}

/// The digraph that explains arrival at `targets` before `avoided`, from `start`.
///
/// It has one vertex more than there are states, from which an arc enters each target. Entry (that
/// vertex, `start`) of its inverse is the probability of arriving, and the routes between the two are
/// the loop-erased walks, backwards.
///
/// # Errors
/// As [`fates`].
#[doc(hidden)]
pub fn arrival_digraph(
    network: &Network,
    start: usize,
    targets: &[usize],
    avoided: &[usize],
) -> Result<Digraph> {
    let sets = [targets, avoided];
    let set_of = membership(network, &sets[..2 - usize::from(avoided.is_empty())])?;
    let (graph, n) = (network.digraph(), network.state_count());
    if start >= n {
        return Err(no_state(start, network));
    }
    let can_arrive = can_arrive(graph, &set_of);
    let mut arcs = vec![(None, n, 1.0)];
    for state in 0..n {
        match set_of[state] {
            None if can_arrive[state] => {
                arcs.extend(transitions(graph, state).map(|(to, rate)| (Some(to), state, rate)));
            }
            set => arcs.push(((set == Some(0)).then_some(n), state, 1.0)),
        }
    }
    Digraph::from_arcs(n + 1, arcs)
}
