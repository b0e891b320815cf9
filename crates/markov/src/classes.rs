//! The closed classes of a rate network.

use arbdet_core::engine::arcs::{Components, sources, span};
use arbdet_core::{Digraph, Network};

/// The closed classes: the least sets of states that no transition leaves. Each is ascending, and
/// they come in the order of their first states. It takes linear time.
///
/// ```
/// let network = arbdet_core::Network::from_rates(4, [(0, 1, 1.0), (0, 3, 1.0), (1, 2, 1.0), (2, 1, 1.0)])?;
/// assert_eq!(arbdet_markov::closed_classes(&network), [vec![1, 2], vec![3]]);
/// # Ok::<(), arbdet_core::Error>(())
/// ```
pub fn closed_classes(network: &Network) -> Vec<Vec<usize>> {
    classes_of(network.digraph())
}

/// `graph` has no root arcs, and a state's in-arcs are its transitions.
pub(super) fn classes_of(graph: &Digraph) -> Vec<Vec<usize>> {
    let components = Components::of(graph);
    let stays = |&state: &usize| {
        let destinations = &sources(graph)[span(graph, state)];
        destinations.iter().all(|&to| components.together(to as usize, state))
    };
    let mut classes: Vec<Vec<usize>> = components
        .iter()
        .map(|states| states.iter().map(|&state| state as usize).collect::<Vec<_>>())
        .filter(|states| components.count() == 1 || states.iter().all(stays))
        .collect();
    classes.sort();
    classes
}
