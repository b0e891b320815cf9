//! The closed classes of a rate network.

use arbdet_core::Digraph;
use arbdet_core::engine::arcs::{Components, sources, span};

/// The strongly connected sets of states that no transition leaves, each ascending, in the order
/// of their first states. `graph` has no root arcs, and a state's in-arcs are its transitions.
pub(crate) fn closed_classes(graph: &Digraph) -> Vec<Vec<usize>> {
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
