//! Equilibrium and quasi-equilibrium of a rate network.

use std::borrow::Cow;

use arbdet_core::engine::arcs::{sources, span};
use arbdet_core::engine::matrix::restricted;
use arbdet_core::engine::rounding::sum_as_written;
use arbdet_core::{Control, Digraph, Error, Extended, Network, Number, Result};
use arbdet_eliminate as eliminate;
use arbdet_order::Plan;

use super::classes::classes_of;

/// States that settle among themselves, and together hold a given share of the probability.
#[derive(Clone, Debug)]
pub struct Cluster {
    states: Vec<usize>,
    share: Number,
}

impl Cluster {
    /// The cluster of these states, numbered from 0.
    pub fn new(states: impl IntoIterator<Item = usize>, share: impl Into<Number>) -> Self {
        Self { states: states.into_iter().collect(), share: share.into() }
    }
}

/// The equilibrium probability of each state.
///
/// Nothing is subtracted, so each has a small relative error however tiny it is, and transient
/// states get exactly 0. The time is that of one elimination.
///
/// With `clusters` it is a quasi-equilibrium: transitions between clusters count as frozen, each
/// cluster settles at its share, and the other states settle together at the rest.
///
/// ```
/// use arbdet_core::{Control, Network};
///
/// let network = Network::from_rates(2, [(0, 1, 1.0), (1, 0, 3.0)])?;
/// let probabilities = arbdet_markov::equilibrium(&network, &[], &Control::new())?;
/// assert_eq!(format!("{:.2}", probabilities[0]), "7.50e-1");
/// # Ok::<(), arbdet_core::Error>(())
/// ```
///
/// # Errors
/// [`Error::ClosedClasses`] if the result is not unique; if clusters overlap or their shares are
/// not valid; or if `control` cancels or its memory budget is too small.
pub fn equilibrium(
    network: &Network,
    clusters: &[Cluster],
    control: &Control,
) -> Result<Vec<Extended>> {
    let mut probabilities = vec![Extended::ZERO; network.state_count()];
    Settling::new(network.digraph(), clusters, control)?.settle(
        None,
        &mut probabilities,
        control,
    )?;
    Ok(probabilities)
}

/// What an equilibrium needs to know of the transitions, whatever their rates.
pub(crate) struct Settling<'g> {
    classes: Vec<Class<'g>>,
}

/// The closed class of one cluster.
struct Class<'g> {
    states: Vec<usize>,
    share: f64,
    graph: Cow<'g, Digraph>,
    plan: Plan,
    /// The place of each of its arcs among the network's, unless it has them all.
    arcs: Option<Vec<usize>>,
}

impl<'g> Settling<'g> {
    pub(crate) fn new(
        network: &'g Digraph,
        clusters: &[Cluster],
        control: &Control,
    ) -> Result<Self> {
        let class = |(states, share): (Vec<usize>, f64)| {
            let group = part(network, &states);
            let classes = classes_of(&group);
            let [class] = &classes[..] else {
                let labels = |class: &Vec<usize>| {
                    class.iter().map(|&state| group.label(state).into_owned()).collect()
                };
                return Err(Error::ClosedClasses(classes.iter().map(labels).collect()));
            };
            let states = Vec::from_iter(class.iter().map(|&place| states[place]));
            let graph = part(network, &states);
            let is_inner =
                |&arc: &usize| states.binary_search(&(sources(network)[arc] as usize)).is_ok();
            let inner =
                || states.iter().flat_map(|&state| span(network, state)).filter(is_inner).collect();
            let arcs = matches!(graph, Cow::Owned(_)).then(inner);
            Ok(Class { plan: Plan::new(&graph, control)?, states, share, graph, arcs })
        };
        let holding = groups(network, clusters)?.into_iter().filter(|&(_, share)| share > 0.0);
        Ok(Self { classes: holding.map(class).collect::<Result<_>>()? })
    }

    pub(crate) fn into_owned(self) -> Settling<'static> {
        let owned = |class: Class<'_>| {
            let Class { states, share, graph, plan, arcs } = class;
            Class { states, share, graph: Cow::Owned(graph.into_owned()), plan, arcs }
        };
        Settling { classes: self.classes.into_iter().map(owned).collect() }
    }

    /// Fills in the probabilities that are not 0, for the network's own rates or for these: one for each of its arcs.
    pub(crate) fn settle(
        &self,
        rates: Option<&[Extended]>,
        probabilities: &mut [Extended],
        control: &Control,
    ) -> Result<()> {
        for Class { states, share, graph, plan, arcs } in &self.classes {
            let weights = match (rates, arcs) {
                (None, _) => eliminate::null_vector(plan, graph, control)?,
                (Some(rates), None) => eliminate::null_vector_with(plan, graph, rates, control)?,
                (Some(rates), Some(arcs)) => eliminate::null_vector_with(
                    plan,
                    graph,
                    &Vec::from_iter(arcs.iter().map(|&arc| rates[arc])),
                    control,
                )?,
            };
            let total: Extended = weights.iter().copied().sum();
            states
                .iter()
                .zip(weights)
                .for_each(|(&state, weight)| probabilities[state] = weight / total * *share);
        }
        Ok(())
    }
}

/// The digraph whose arborescences are the trees that drain into `state`, within its cluster.
/// A state's probability is proportional to their total weight. Probability flows against the
/// arcs, and the vertices keep their labels.
///
/// # Errors
/// If `state` is out of range, or the clusters are not valid.
pub fn draining_into(network: &Network, clusters: &[Cluster], state: usize) -> Result<Digraph> {
    let groups = groups(network.digraph(), clusters)?;
    match groups.iter().find_map(|(states, _)| Some((states, states.binary_search(&state).ok()?))) {
        Some((states, place)) => part(network.digraph(), states).rooted_at(place),
        None => Err(no_state(state, network)),
    }
}

pub(crate) fn no_state(state: usize, network: &Network) -> Error {
    out_of_range(state, network.state_count())
}

fn out_of_range(state: usize, n: usize) -> Error {
    Error::Invalid(format!("index {state} is out of range for {n} states"))
}

fn part<'g>(graph: &'g Digraph, states: &[usize]) -> Cow<'g, Digraph> {
    if states.len() == graph.vertex_count() {
        Cow::Borrowed(graph)
    } else {
        Cow::Owned(restricted(graph, states))
    }
}

/// Each cluster and then the other states, ascending, with their shares.
fn groups(network: &Digraph, clusters: &[Cluster]) -> Result<Vec<(Vec<usize>, f64)>> {
    let (mut taken, mut groups) = (vec![false; network.vertex_count()], Vec::new());
    let mut terms = vec![Number::from(1)];
    for Cluster { states, share } in clusters {
        for &state in states {
            if std::mem::replace(
                taken.get_mut(state).ok_or_else(|| out_of_range(state, network.vertex_count()))?,
                true,
            ) {
                return Err(Error::Invalid(format!(
                    "state {} is named twice in the clusters",
                    network.label(state)
                )));
            }
        }
        let first =
            states.first().ok_or_else(|| Error::Invalid("a cluster has no states".into()))?;
        if !(0.0..=1.0).contains(&share.to_f64()) {
            let (label, share) = (network.label(*first), share.to_f64());
            return Err(Error::Invalid(format!(
                "the cluster of {label} has the share {share}, and shares lie from 0 to 1"
            )));
        }
        let mut states = states.clone();
        states.sort_unstable();
        groups.push((states, share.to_f64()));
        terms.push(-share.clone());
    }
    let (rest, slack) = (sum_as_written(&terms).unwrap_or(0.0), terms.len() as f64 * f64::EPSILON);
    let others: Vec<usize> = (0..taken.len()).filter(|&state| !taken[state]).collect();
    if rest < -slack {
        return Err(Error::Invalid(format!(
            "the clusters' shares sum to {}, which is over 1",
            1.0 - rest
        )));
    }
    if others.is_empty() && rest > slack {
        return Err(Error::Invalid(format!(
            "the clusters' shares sum to {}, and no state is left to hold the rest",
            1.0 - rest
        )));
    }
    groups.extend((!others.is_empty()).then_some((others, rest.max(0.0))));
    Ok(groups)
}
