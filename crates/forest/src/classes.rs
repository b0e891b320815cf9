//! The closed classes of a rate network.

use arbdet_core::Digraph;
use arbdet_core::engine::{sources, span};

/// The strongly connected sets of states that no transition leaves, each ascending, in the order
/// of their first states. `graph` has no root arcs, and a state's in-arcs are its transitions.
///
/// This is the path-based search for strong components, with its own stack.
pub(crate) fn closed_classes(graph: &Digraph) -> Vec<Vec<usize>> {
    const UNSEEN: usize = usize::MAX;
    const DONE: usize = usize::MAX - 1;
    let n = graph.vertex_count();
    // Each state's place among the open ones.
    let mut place = vec![UNSEEN; n];
    let (mut open, mut calls, mut classes) = (Vec::new(), Vec::new(), Vec::new());
    // Where each unfinished component starts, and whether a transition is known to leave it.
    let mut components: Vec<(usize, bool)> = Vec::new();
    for start in 0..n {
        let mut next = Some(start).filter(|&start| place[start] == UNSEEN);
        loop {
            if let Some(state) = next.take() {
                place[state] = open.len();
                components.push((open.len(), false));
                open.push(state);
                calls.push((state, span(graph, state)));
            }
            let Some((state, transitions)) = calls.last_mut() else { break };
            // Nothing more is to be learnt once all states are in one component.
            if open.len() == n && components.len() == 1 {
                return vec![(0..n).collect()];
            }
            let last = components.len() - 1;
            match transitions.next().map(|arc| sources(graph)[arc] as usize) {
                Some(to) if place[to] == UNSEEN => next = Some(to),
                Some(to) if place[to] == DONE => components[last].1 = true,
                Some(to) => {
                    while let Some((_, leaks)) =
                        components.pop_if(|component| component.0 > place[to])
                    {
                        components.last_mut().expect("an open state has a component").1 |= leaks;
                    }
                }
                None => {
                    if let Some((first, leaks)) =
                        components.pop_if(|component| component.0 == place[*state])
                    {
                        let mut class = open.split_off(first);
                        class.iter().for_each(|&state| place[state] = DONE);
                        class.sort_unstable();
                        classes.extend((!leaks).then_some(class));
                        components.last_mut().into_iter().for_each(|parent| parent.1 = true);
                    }
                    calls.pop();
                }
            }
        }
    }
    classes.sort();
    classes
}
