//! A network in which every state jumps at one rate: uniformisation.
//!
//! With q the largest total rate out of a state, the generator Q is q·(P − I) for a stochastic matrix P, in which a
//! slower state makes up its jumps by staying. Then e^(Qt) is e^(qtP) over its sum, and has no negative term.

use arbdet_core::engine::rounding::Sum;
use arbdet_core::{Extended, Network};
use arbdet_order::Grouped;

use crate::absorbing::transitions;

/// The matrix P, on the states that can be reached from the start.
pub(super) struct Jumps {
    /// Their numbers in the network, ascending.
    states: Vec<usize>,
    /// Their probabilities at the start.
    pub(super) first: Vec<Extended>,
    /// The rate q.
    pub(super) fastest: Extended,
    /// For each state, the states that jump to it, with the chance that they do. It is among them if it can stay.
    pub(super) arrivals: Grouped<(u32, Extended)>,
    pub(super) entry_count: usize,
    /// The most jumps that it takes to reach a state.
    pub(super) depth: usize,
    /// Those of the network that can be reached.
    pub(super) closed_classes: Vec<Vec<usize>>,
}

impl Jumps {
    pub(super) fn new(network: &Network, first: &[Extended]) -> Self {
        const UNREACHED: usize = usize::MAX;
        let graph = network.digraph();
        let mut depths =
            Vec::from_iter(first.iter().map(|x| if x.is_zero() { UNREACHED } else { 0 }));
        let (mut states, mut next) =
            (Vec::from_iter((0..first.len()).filter(|&state| depths[state] == 0)), 0);
        while let Some(&state) = states.get(next) {
            for (to, _) in transitions(graph, state) {
                if depths[to] == UNREACHED {
                    depths[to] = depths[state] + 1;
                    states.push(to);
                }
            }
            next += 1;
        }
        let depth = states.last().map_or(0, |&state| depths[state]);
        states.sort_unstable();
        let mut places = depths;
        states.iter().enumerate().for_each(|(place, &state)| places[state] = place);
        let total = |&state: &usize| {
            let mut sum = Sum::default();
            transitions(graph, state).for_each(|(_, rate)| sum.add(Extended::new(rate)));
            sum.value()
        };
        let totals = Vec::from_iter(states.iter().map(total));
        let fastest = totals.iter().copied().max().unwrap_or_default();
        let mut entries = Vec::new();
        for (from, (&state, total)) in (0..).zip(states.iter().zip(totals)) {
            entries.extend(
                transitions(graph, state)
                    .map(|(to, rate)| (places[to], (from, Extended::new(rate) / fastest))),
            );
            entries.extend(
                (total < fastest).then(|| (from as usize, (from, (fastest - total) / fastest))),
            );
        }
        let placed = |class: Vec<usize>| {
            (places[class[0]] != UNREACHED)
                .then(|| class.iter().map(|&state| places[state]).collect())
        };
        let classes = if states.len() <= super::MOST_SQUARED {
            crate::closed_classes(network)
        } else {
            Vec::new()
        };
        Self {
            first: states.iter().map(|&state| first[state]).collect(),
            arrivals: Grouped::new(states.len(), entries.iter().copied()),
            entry_count: entries.len(),
            closed_classes: classes.into_iter().filter_map(placed).collect(),
            states,
            fastest,
            depth,
        }
    }

    pub(super) fn state_count(&self) -> usize {
        self.states.len()
    }

    /// The mean number of jumps in this time, which may be infinite.
    pub(super) fn mean_count(&self, time: f64) -> f64 {
        (self.fastest * time).to_f64_lossy()
    }

    /// The probabilities one jump later.
    pub(super) fn jump(&self, before: &[Extended], after: &mut [Extended]) {
        for (state, after) in after.iter_mut().enumerate() {
            let arrivals = self.arrivals.of(state).iter();
            *after = arbdet_eliminate::sum_of_products(
                arrivals.map(|&(from, chance)| (chance, before[from as usize])),
            );
        }
    }

    /// The probabilities of all `n` states of the network.
    pub(super) fn spread(&self, reached: &[Extended], n: usize) -> Vec<Extended> {
        let mut all = vec![Extended::ZERO; n];
        self.states.iter().zip(reached).for_each(|(&state, &x)| all[state] = x);
        all
    }
}
