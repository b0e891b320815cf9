//! Arc weights as integer costs.
//!
//! An arc costs the logarithm of how much lighter it is than the heaviest arc into its target, in
//! fixed point. Sums of costs are then exact: equal weights tie exactly, and a subproblem costs
//! the same however it is reached.

use std::ops::Range;

use arbdet_core::engine::arcs::{sources, span, weights};
use arbdet_core::{Control, Digraph, Error, Extended, Result};

use crate::{RankOptions, SETTING_UP, unstopped};

/// No arborescence that a ranker solves for costs more, which leaves room to add and subtract a few
/// totals.
const MAX_TOTAL: f64 = (1_u64 << 59) as f64;
/// Where one root arc is wanted, the scale leaves room for the penalties of this many, and not of n,
/// which would cost log₂ n bits of every comparison. A ranker solves only subproblems that differ from
/// a wanted arborescence in the arcs into two vertices, and a path from the root to each mends it. The
/// first solve may need any number of root arcs, so its total saturates.
const MOST_ROOT_ARCS: usize = 4;
/// The most units of cost for a difference of 1 in logarithm. More would only resolve rounding.
const MAX_LOG_SCALE: f64 = (1_u64 << 54) as f64;

/// An arc of a [`CostGraph`].
#[derive(Clone, Copy, Debug)]
pub struct CostArc {
    /// Its cost, which is never negative.
    pub cost: i64,
    /// The vertex that it leaves. Among n vertices, the root is number n.
    pub source: u32,
    /// The vertex that it enters.
    pub target: u32,
}

/// A digraph with integer costs, each vertex's in-arcs cheapest first.
#[derive(Clone, Debug)]
pub struct CostGraph {
    pub(crate) starts: Vec<u32>,
    /// The arcs, grouped by target.
    pub arcs: Vec<CostArc>,
    /// Each arc's index in the [`Digraph`].
    pub ids: Vec<u32>,
    /// Units of cost for a difference of 1 in logarithm or score.
    pub scale: f64,
    /// The most that a wanted arborescence can cost.
    pub(crate) ceiling: i64,
}

impl CostGraph {
    /// A digraph with no vertices, to which [`Self::push_vertex`] adds.
    pub fn empty(scale: f64) -> Self {
        Self { starts: vec![0], arcs: Vec::new(), ids: Vec::new(), scale, ceiling: i64::MAX / 2 }
    }

    /// The costs of the weights of the arcs that `options` allows. Its scores are not read.
    pub fn new(graph: &Digraph, options: &RankOptions) -> Result<Self> {
        let allowed = allowed(graph, options)?;
        let (losses, single) = (losses(graph), options.single_root_arc);
        Self::from_losses(graph, (&losses, &allowed), single, MAX_LOG_SCALE, &options.control)
    }

    /// Every arc, from the logarithm of how much lighter it is than the heaviest into its target.
    /// An arc that loses infinitely much is left out.
    pub fn of_losses(graph: &Digraph, losses: &[f64]) -> Self {
        let allowed: Vec<bool> = losses.iter().map(|loss| loss.is_finite()).collect();
        let finite =
            Vec::from_iter(losses.iter().map(|&loss| if loss.is_finite() { loss } else { 0.0 }));
        unstopped(|control| {
            Self::from_losses(graph, (&finite, &allowed), false, MAX_LOG_SCALE, control)
        })
    }

    /// Every arc, at no cost.
    pub fn free(graph: &Digraph) -> Self {
        let arcs = graph.arc_count();
        let (losses, allowed) = (vec![0.0; arcs], vec![true; arcs]);
        unstopped(|control| Self::from_losses(graph, (&losses, &allowed), false, 1.0, control))
    }

    /// Rounds `losses`, which say how much worse each arc is than the best into its target. The
    /// scale is the largest, up to `most_scale`, at which no arborescence's cost overflows.
    pub(crate) fn from_losses(
        graph: &Digraph,
        (losses, allowed): (&[f64], &[bool]),
        single_root_arc: bool,
        most_scale: f64,
        control: &Control,
    ) -> Result<Self> {
        let n = graph.vertex_count();
        let worst =
            |v| losses[span(graph, v)].iter().fold(0.0, |most, &x| if x > most { x } else { most });
        let range = (0..n).map(worst).sum::<f64>().max(1e-280);
        // A second root arc then costs more than all other choices together.
        let penalty = if single_root_arc { 2.0 * range } else { 0.0 };
        let most_total = range + penalty * n.min(MOST_ROOT_ARCS) as f64;
        let scale = (MAX_TOTAL / most_total).log2().floor().exp2().min(most_scale);
        let penalty = (penalty * scale).ceil() as i64;
        let mut costs = Self::empty(scale);
        if single_root_arc {
            costs.ceiling = 2 * penalty - 1;
        }
        costs.arcs.reserve_exact(losses.len());
        costs.ids.reserve_exact(losses.len());
        // Each arc's cost and then its index, as one number, which is quick to compare.
        let mut keys: Vec<u128> = Vec::new();
        for v in 0..n {
            for arc in span(graph, v).filter(|&arc| allowed[arc]) {
                control.heed(SETTING_UP, arc)?;
                let penalty = if sources(graph)[arc] as usize == n { penalty } else { 0 };
                keys.push(((nearest(losses[arc] * scale) + penalty) as u128) << 64 | arc as u128);
            }
            keys.sort_unstable();
            let arc =
                |key: u128| ((key >> 64) as i64, key as u32, sources(graph)[key as u32 as usize]);
            costs.push_vertex(keys.drain(..).map(arc));
        }
        Ok(costs)
    }

    /// Adds a vertex with the in-arcs `(cost, id, source)`, cheapest first.
    pub fn push_vertex(&mut self, arcs: impl Iterator<Item = (i64, u32, u32)>) {
        let target = self.vertex_count() as u32;
        for (cost, id, source) in arcs {
            self.arcs.push(CostArc { cost, source, target });
            self.ids.push(id);
        }
        self.starts.push(self.arcs.len() as u32);
    }

    /// The number of vertices apart from the root.
    #[inline]
    pub fn vertex_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The arcs into a vertex.
    #[inline]
    pub fn span(&self, vertex: usize) -> Range<usize> {
        self.starts[vertex] as usize..self.starts[vertex + 1] as usize
    }
}

/// As `round`, for a number that is not negative, but with no call to a library.
#[inline]
fn nearest(x: f64) -> i64 {
    let whole = x as i64;
    whole + i64::from(x - whole as f64 >= 0.5)
}

/// The logarithm of how much lighter each arc is than the heaviest into its target.
pub fn losses(graph: &Digraph) -> Vec<f64> {
    let mut losses = Vec::with_capacity(graph.arc_count());
    for weights in (0..graph.vertex_count()).map(|v| &weights(graph)[span(graph, v)]) {
        let best = Extended::new(weights.iter().fold(0.0, |best, weight| weight.abs().max(best)));
        losses.extend(weights.iter().map(|&weight| (best / Extended::new(weight)).ln_abs()));
    }
    losses
}

/// Whether each arc is neither forbidden nor the rival of a required one.
pub(crate) fn allowed(graph: &Digraph, options: &RankOptions) -> Result<Vec<bool>> {
    let count = graph.arc_count();
    if let Some(id) =
        options.required.iter().chain(&options.forbidden).find(|id| id.index() >= count)
    {
        return Err(Error::Invalid(format!(
            "arc {} is not among this digraph's {count}",
            id.index()
        )));
    }
    let mut allowed = vec![true; count];
    options.forbidden.iter().for_each(|id| allowed[id.index()] = false);
    for &id in &options.required {
        span(graph, graph.arc(id).target).for_each(|arc| allowed[arc] &= arc == id.index());
    }
    Ok(allowed)
}
