//! Each arc's share of the total weight.
//!
//! With h_j(i) the probability that the walk from i meets the root before j, the arborescences that
//! have the arc i → j weigh in proportion to w(i, j)·h_j(i). That is the first step of the
//! loop-erased walk from j, and it needs no subtraction.
//!
//! Sources: Wilson (1996), *Generating random spanning trees more quickly than the cover time*;
//! Lawler (1987), *Loop-erased self-avoiding random walk and the Laplacian random walk*.

use arbdet_core::engine::arcs::{arc_id, sources, span};
use arbdet_core::engine::parallel::{both, each_target, mapped, section, task};
use arbdet_core::{ArcId, Control, Digraph, Edge, Error, Extended, Result};
use arbdet_eliminate as eliminate;
use arbdet_eliminate::{Reducer, arc_escapes, front_escapes};
use arbdet_kbest::engine::ClosedGaps;
use arbdet_order::Plan;
use rayon::prelude::*;

use crate::Weights;
use crate::weights::negligible_loss;

/// Up to this many vertices, shares have small relative errors however sparse the digraph is.
const MOST_RELATIVE: usize = 5000;
/// A sparse digraph is reduced to this many vertices at a time.
const GROUP: usize = 48;
/// What an arc or a vertex adds to a reduction, in operations of a dense elimination.
const OVERHEAD: f64 = 300.0;
/// From this size on the total is found beside the escapes, if the budget has this many bytes for each pair of
/// vertices. That holds both at their largest.
const LEAST_FOR_BOTH: usize = 200;
const BYTES_FOR_BOTH: f64 = 200.0;

/// What kind of error the shares have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accuracy {
    /// Each share has a small error relative to itself, however tiny it is.
    Relative,
    /// Each share has a small error relative to 1, so those under about 1e-13 have no correct digit.
    Absolute,
}

impl Accuracy {
    /// Its name in JSON and Python.
    pub fn name(self) -> &'static str {
        match self {
            Self::Relative => "relative",
            Self::Absolute => "absolute",
        }
    }
}

/// Each arc's share of the total |weight| of the arborescences.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Marginals {
    /// One for each arc, at [`ArcId::index`]. Those into one vertex sum to 1. A share is also the
    /// derivative of the logarithm of the total by that of the arc's weight.
    pub shares: Vec<Extended>,
    /// The entropy of an arborescence that is drawn by weight, in nats, to a small absolute error.
    pub entropy: f64,
    /// The natural logarithm of the total.
    pub log_total: f64,
    /// What kind of error the shares have.
    pub accuracy: Accuracy,
}

impl Marginals {
    /// The number of equal arborescences that would have this entropy.
    pub fn effective_count(&self) -> Extended {
        Extended::from_ln(self.entropy)
    }

    /// The `count` arcs with the largest shares, by falling share.
    pub fn largest(&self, count: usize) -> Vec<ArcId> {
        let key = |&arc: &usize| (std::cmp::Reverse(self.shares[arc]), arc);
        let mut arcs: Vec<usize> = (0..self.shares.len()).collect();
        if count < arcs.len() {
            arcs.select_nth_unstable_by_key(count, key);
            arcs.truncate(count);
        }
        arcs.sort_unstable_by_key(key);
        arcs.into_iter().map(arc_id).collect()
    }

    /// The [edges](Digraph::edges) of an undirected `graph`, each with its share. That is the sum of its two
    /// arcs' shares, since no tree has both.
    pub fn of_edges(&self, graph: &Digraph) -> Vec<(Edge, Extended)> {
        let mut shares = vec![Extended::ZERO; graph.position_count()];
        for edge in graph.arcs().filter_map(|arc| graph.edge(arc.id)) {
            shares[edge.position] += self.shares[edge.arc.index()];
        }
        let with_share = |edge: Edge| (edge, shares[edge.position].min(Extended::ONE));
        graph.edges().into_iter().map(with_share).collect()
    }
}

/// The marginals to the `wanted` accuracy, or else to the best that is affordable.
///
/// # Errors
/// [`Error::Singular`] if there is no arborescence, or if `control` stops it.
pub fn marginals(
    weights: &Weights<'_>,
    wanted: Option<Accuracy>,
    control: &Control,
) -> Result<Marginals> {
    weights.check_has_tree()?;
    let (graph, values) = (weights.digraph(), weights.values());
    let n = graph.vertex_count();
    let plan = Plan::new(graph, control)?;
    let is_affordable = n <= MOST_RELATIVE || plan.work() > (n as f64).powi(3) / 6.0;
    let whole = || eliminate::total_with(&plan, graph, values, control);
    let has_room = control.check_memory("marginals", BYTES_FOR_BOTH * (n as f64).powi(2)).is_ok();
    let relative = match wanted.map_or(is_affordable, |wanted| wanted == Accuracy::Relative) {
        true if n >= LEAST_FOR_BOTH && has_room => {
            let (escapes, total) = both(|| escapes(graph, values, control), whole);
            Some((escapes?, total?))
        }
        true => match escapes(graph, values, control) {
            Err(Error::OverMemoryBudget { .. }) if wanted.is_none() => None,
            escapes => Some((escapes?, whole()?)),
        },
        false => None,
    };
    let accuracy = if relative.is_some() { Accuracy::Relative } else { Accuracy::Absolute };
    let (total, mut shares) = match relative {
        Some((escapes, total)) => (total, escapes),
        None => eliminate::shares_in_reverse(&plan, graph, values, control)?,
    };
    let least = weights.least_share();
    each_target(graph, &mut shares, |v, own| {
        if accuracy == Accuracy::Relative {
            own.iter_mut()
                .zip(&values[span(graph, v)])
                .for_each(|(escape, &weight)| *escape *= weight);
        }
        own.iter_mut().filter(|share| share.sign() < 0).for_each(|share| *share = Extended::ZERO);
        let sum: Extended = own.iter().copied().sum();
        own.iter_mut().for_each(|share| *share = *share / sum);
        if !least.is_zero() {
            own.iter_mut()
                .filter(|share| **share < least)
                .for_each(|share| *share = Extended::ZERO);
        }
    });
    let entropy = match with_gaps_closed(weights, &shares) {
        Some(scores) => {
            let closed = Weights::new(graph, Some(&scores), weights.is_single_root())?;
            entropy(
                &closed,
                &shares,
                eliminate::total_with(&plan, graph, closed.values(), control)?,
            )
        }
        None => entropy(weights, &shares, total),
    };
    Ok(Marginals {
        shares,
        entropy,
        log_total: weights.logarithm(weights.settled(total)),
        accuracy,
    })
}

/// For each arc i → j, the probability that the walk from i meets the root before j.
fn escapes(graph: &Digraph, weights: &[Extended], control: &Control) -> Result<Vec<Extended>> {
    let n = graph.vertex_count();
    let dense_work = 1.3 * (n as f64).powi(3);
    let in_groups = |work: f64| {
        (work + OVERHEAD * (n + graph.arc_count()) as f64) * n as f64 / GROUP as f64 * 4.0
    };
    if in_groups(0.0) < dense_work {
        let reducer = Reducer::new(graph, control)?;
        if in_groups(reducer.work()) < dense_work {
            return escapes_in_groups(graph, weights, &reducer, control);
        }
    }
    arc_escapes(graph, weights, control)
}

/// Reduces the digraph to one group of targets at a time, and extends their escapes to the sources.
fn escapes_in_groups(
    graph: &Digraph,
    weights: &[Extended],
    reducer: &Reducer,
    control: &Control,
) -> Result<Vec<Extended>> {
    let of_group = |(index, group): (usize, &[u32])| {
        control.report(
            "weighing arcs",
            (index * GROUP) as u64,
            Some(graph.vertex_count() as u64),
        )?;
        let kept: Vec<usize> = group.iter().map(|&v| v as usize).collect();
        let mut reduction = reducer.reduce(graph, weights, &kept, control)?;
        let among = front_escapes(&reduction.remaining(), kept.len(), control)?;
        let mut found = Vec::new();
        for (place, &target) in kept.iter().enumerate() {
            let given: Vec<Extended> = among[place..].iter().step_by(kept.len()).copied().collect();
            let own_sources = || sources(graph)[span(graph, target)].iter().map(|&u| u as usize);
            reduction.extend(&given, own_sources());
            found.extend(own_sources().map(|source| reduction.value(source)));
        }
        Ok(found)
    };
    let groups: Vec<Vec<Extended>> = section(|| {
        reducer
            .order()
            .par_chunks(GROUP)
            .enumerate()
            .map(|group| task(|| of_group(group)))
            .collect::<Result<_>>()
    })?;
    let mut escapes = vec![Extended::ZERO; weights.len()];
    let arcs = reducer.order().iter().flat_map(|&v| span(graph, v as usize));
    arcs.zip(groups.into_iter().flatten()).for_each(|(arc, escape)| escapes[arc] = escape);
    Ok(escapes)
}

/// Scores with the same shares and smaller masks, if an arc with a mask has a share. The entropy would
/// otherwise lose as many digits as the mask has.
fn with_gaps_closed(weights: &Weights<'_>, shares: &[Extended]) -> Option<Vec<f64>> {
    /// Under this size, a score costs the entropy no more than its elimination does.
    const HARMLESS: f64 = 1e4;
    let (graph, scores) = (weights.digraph(), weights.scores()?);
    let counts = |(score, share): (&f64, &Extended)| score.abs() * share.to_f64_lossy() > HARMLESS;
    scores.iter().zip(shares).any(counts).then_some(())?;
    let n = graph.vertex_count();
    let closed = ClosedGaps::find(scores.iter().copied(), n, negligible_loss(graph))?;
    Some(scores.iter().map(|&score| closed.apply(score)).collect())
}

/// The entropy is ln(total) − Σ share·ln(weight). Weights are taken relative to that of the likeliest
/// arc into their target, so that little cancels where one arborescence dominates.
fn entropy(weights: &Weights<'_>, shares: &[Extended], total: Extended) -> f64 {
    let (graph, values) = (weights.digraph(), weights.values());
    let root = graph.vertex_count() as u32;
    let weight = |arc: usize| match sources(graph)[arc] == root {
        true => weights.settled(values[arc]),
        false => values[arc],
    };
    let of_vertex = |v: usize| {
        let likeliest = span(graph, v).max_by_key(|&arc| shares[arc]).map_or(Extended::ONE, weight);
        let counted = span(graph, v).filter(|&arc| !shares[arc].is_zero());
        let loss = |arc: usize| shares[arc].to_f64_lossy() * (likeliest / weight(arc)).ln_abs();
        (likeliest, counted.map(loss).sum::<f64>())
    };
    let (n, mut relative_total, mut mean_loss) = (root as usize, weights.settled(total), 0.0);
    for (likeliest, loss) in mapped(n, shares.len() / n.max(1), of_vertex) {
        (relative_total, mean_loss) = (relative_total / likeliest, mean_loss + loss);
    }
    (relative_total.ln_abs() + mean_loss).max(0.0)
}
