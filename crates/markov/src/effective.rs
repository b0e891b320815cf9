//! The rates among some states, when the others are passed through in no time.

use arbdet_core::engine::rounding::Sum;
use arbdet_core::{Control, Digraph, Error, Extended, Network, Result};
use rayon::prelude::*;

use super::absorbing::{Interior, can_arrive, membership, transitions};

/// What one effective rate takes, with room for its list to double.
const BYTES_PER_RATE: f64 = 96.0;

/// A network reduced to some of its states.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EffectiveRates {
    /// The states that were kept, ascending.
    pub states: Vec<usize>,
    /// Each `(from, to, rate)` that is not zero, in order. The ends are places in [`Self::states`].
    pub rates: Vec<(usize, usize, Extended)>,
    /// For each kept state, the rate at which it is left never to reach a kept state again.
    pub lost: Vec<Extended>,
    labels: Vec<String>,
}

impl EffectiveRates {
    /// The network of these rates, with the states' labels.
    ///
    /// # Errors
    /// If a rate is outside the range of a double.
    pub fn to_network(&self) -> Result<Network> {
        let as_double = |&(from, to, rate): &(usize, usize, Extended)| {
            rate.to_f64().map(|rate| (from, to, rate)).ok_or_else(|| {
                let (from, to) = (&self.labels[from], &self.labels[to]);
                Error::Invalid(format!(
                    "the rate from {from} to {to} is {rate:.2}, outside the range of a double"
                ))
            })
        };
        let rates: Vec<_> = self.rates.iter().map(as_double).collect::<Result<_>>()?;
        Network::from_rates(self.states.len(), rates)?.with_labels(&self.labels)
    }
}

/// The part that a state plays.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// A walk ends here: at the kept state with this place, or past the last of those if it is lost.
    End(usize),
    /// It has this place in this region.
    Inside { region: usize, place: usize },
}

/// A largest set of states that are passed through and are joined by transitions.
#[derive(Default)]
struct Region {
    states: Vec<usize>,
    /// The transitions into it: the kept state's place, the place that it enters, and the rate.
    entrances: Vec<(usize, usize, f64)>,
    /// The ends that it leads to.
    exits: Vec<usize>,
}

/// The effective rates among the states of `keep`.
///
/// That from i to j is the sum, over the transitions of i, of the rate times the probability that the
/// next kept state is j. They keep the fates and the ratios of the equilibrium probabilities of the
/// kept states, but leave out the time that is spent elsewhere.
///
/// Nothing is subtracted, so each has a small relative error. The other states fall into connected
/// regions, each of which takes one elimination, and a solve for each kept state that it leads to.
///
/// ```
/// use arbdet_core::{Control, Network};
///
/// let network = Network::from_rates(3, [(0, 1, 8.0), (1, 0, 3.0), (1, 2, 1.0)])?;
/// let reduced = arbdet_markov::effective_rates(&network, &[0, 2], &Control::new())?;
/// assert_eq!(reduced.rates[0].2.to_f64(), Some(2.0));
/// # Ok::<(), arbdet_core::Error>(())
/// ```
///
/// # Errors
/// If `keep` is empty or a state is out of range; or if `control` cancels or its memory budget is too
/// small.
pub fn effective_rates(
    network: &Network,
    keep: &[usize],
    control: &Control,
) -> Result<EffectiveRates> {
    let (graph, set_of) = (network.digraph(), membership(network, &[keep])?);
    let states: Vec<usize> = (0..set_of.len()).filter(|&state| set_of[state].is_some()).collect();
    let (roles, mut regions) = divide(graph, &states, &can_arrive(graph, &set_of));
    let mut terms = Vec::new();
    for (from, &state) in states.iter().enumerate() {
        for (to, rate) in transitions(graph, state) {
            match roles[to] {
                Role::End(to) => terms.push((from, to, Extended::new(rate))),
                Role::Inside { region, place } => {
                    regions[region].entrances.push((from, place, rate))
                }
            }
        }
    }
    regions.retain(|region| !region.entrances.is_empty());
    let pairs = |region: &Region| {
        (region.entrances.chunk_by(|a, b| a.0 == b.0).count() * region.exits.len()) as f64
    };
    control.check_memory(
        "the effective rates",
        BYTES_PER_RATE * regions.iter().map(pairs).sum::<f64>(),
    )?;
    for region in &regions {
        terms.extend(region.rates_through(graph, &roles, control)?.into_iter().flatten());
    }
    terms.sort_by_key(|&(from, to, _)| (from, to));
    let (mut rates, mut lost) = (Vec::new(), vec![Extended::ZERO; states.len()]);
    for same in terms.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let ((from, to, _), rate) = (same[0], same.iter().map(|term| term.2).sum());
        if to == states.len() {
            lost[from] = rate;
        } else {
            rates.push((from, to, rate));
        }
    }
    let labels = states.iter().map(|&state| graph.label(state).into_owned()).collect();
    Ok(EffectiveRates { states, rates, lost, labels })
}

/// Each state's role, and the regions without their entrances.
fn divide(graph: &Digraph, kept: &[usize], can_arrive: &[bool]) -> (Vec<Role>, Vec<Region>) {
    let n = can_arrive.len();
    let mut roles = vec![Role::End(kept.len()); n];
    kept.iter().enumerate().for_each(|(place, &state)| roles[state] = Role::End(place));
    let is_inside: Vec<bool> =
        (0..n).map(|state| can_arrive[state] && roles[state] == Role::End(kept.len())).collect();
    // Union-find, in which a region's leader is its first state.
    let mut leaders: Vec<usize> = (0..n).collect();
    let leader_of = |leaders: &mut [usize], mut state: usize| {
        while leaders[state] != state {
            leaders[state] = leaders[leaders[state]];
            state = leaders[state];
        }
        state
    };
    for state in (0..n).filter(|&state| is_inside[state]) {
        for (to, _) in transitions(graph, state).filter(|&(to, _)| is_inside[to]) {
            let (own, other) = (leader_of(&mut leaders, state), leader_of(&mut leaders, to));
            leaders[own.max(other)] = own.min(other);
        }
    }
    let mut regions: Vec<Region> = Vec::new();
    for state in (0..n).filter(|&state| is_inside[state]) {
        let region = match roles[leader_of(&mut leaders, state)] {
            Role::Inside { region, .. } => region,
            Role::End(_) => {
                regions.push(Region::default());
                regions.len() - 1
            }
        };
        let Region { states, exits, .. } = &mut regions[region];
        roles[state] = Role::Inside { region, place: states.len() };
        states.push(state);
        exits.extend(transitions(graph, state).filter_map(|(to, _)| match roles[to] {
            Role::End(end) if !is_inside[to] => Some(end),
            _ => None,
        }));
    }
    for Region { exits, .. } in &mut regions {
        exits.sort_unstable();
        exits.dedup();
    }
    (roles, regions)
}

impl Region {
    /// For each exit, the rate to it through this region from each other kept state.
    fn rates_through(
        &self,
        graph: &Digraph,
        roles: &[Role],
        control: &Control,
    ) -> Result<Vec<Vec<(usize, usize, Extended)>>> {
        /// In a smaller region, a solve takes less time than waking a thread.
        const LEAST_SHARED: usize = 100;
        let place = |state: usize| match roles[state] {
            Role::Inside { place, .. } => Some(place),
            Role::End(_) => None,
        };
        let interior = Interior::new(graph, &self.states, place, control)?;
        let rates_to = |(done, &exit): (usize, &usize)| {
            control.report("solving", done as u64, Some(self.exits.len() as u64))?;
            let chances = interior.chances(|state| roles[state] == Role::End(exit));
            let rate = |same: &[(usize, usize, f64)]| {
                let mut sum = Sum::default();
                same.iter().for_each(|&(_, place, rate)| sum.add(chances[place] * rate));
                (same[0].0, exit, sum.value())
            };
            let rates = self.entrances.chunk_by(|a, b| a.0 == b.0).map(rate);
            Ok(rates.filter(|&(from, to, rate)| from != to && !rate.is_zero()).collect())
        };
        match self.states.len() < LEAST_SHARED {
            true => self.exits.iter().enumerate().map(rates_to).collect(),
            false => self.exits.par_iter().enumerate().map(rates_to).collect(),
        }
    }
}
