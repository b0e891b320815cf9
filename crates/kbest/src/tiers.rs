//! Ranking by scores of very different sizes, such as masks of −1e32 beside ordinary scores.
//!
//! Costs are integers on one scale, which the worst arc sets. So the ranking goes in *tiers*. A
//! tier leaves out the arcs that lose far more than its arborescences' own scores come to, and
//! lists, on a fine scale, every arborescence that is sure to beat those that were left out. The
//! next tier takes more arcs on a coarser scale, and passes over what was listed already.
//! Scores of like size make a single tier.
//!
//! No tier can leave out a mask that every arborescence has, so the [gap](crate::masks) under the
//! masks is closed first.

use arbdet_core::engine::arcs::span;
use arbdet_core::engine::rounding::{power_of_two, two_sum};
use arbdet_core::{ArcId, Control, Digraph, Error, Extended, Result};

use crate::RankOptions;
use crate::costs::{CostGraph, allowed};
use crate::dominators::Dominators;
use crate::kernel::Cheapest;
use crate::masks::ClosedGaps;

/// Costs have 59 bits. While the worst total loss is within this factor of the size of the scores
/// that are compared, 53 bits are left for them.
pub(crate) const HEADROOM: f64 = 64.0;
/// A tier keeps the arcs that lose up to this many times the size of its scores.
const KEPT_LOSS: f64 = 2.0;

/// The tiers of one ranking.
#[derive(Debug)]
pub(crate) struct Tiers {
    scores: Vec<f64>,
    allowed: Vec<bool>,
    single_root_arc: bool,
    /// The next tier's arborescences lose about this much or more; `None` if there is no such tier.
    next_floor: Option<Extended>,
    /// What each tier so far lists, unless it is the last.
    listed: Vec<Listed>,
    /// The current tier may misorder totals that are this close.
    resolution: Extended,
    /// Its scale is too coarse for arborescences whose scores come to less than this.
    least_size: Extended,
}

/// The arborescences of one tier: those that cost at most the ceiling on its scale.
#[derive(Debug)]
struct Listed {
    /// By the digraph's arcs; `None` for one that is left out.
    costs: Vec<Option<i64>>,
    ceiling: i64,
}

/// The cheapest arborescence among some of the arcs, on the scale that they set.
struct Attempt {
    solved: Cheapest,
    /// How much each of the digraph's arcs loses, before it is scaled to a cost.
    losses: Vec<f64>,
    /// The loss that one unit of cost stands for.
    unit: Extended,
    /// The most that any choice of arcs can lose.
    range: Extended,
    /// The size of the scores in the cheapest arborescence.
    size: Extended,
    /// Whether no cost was rounded, as none is for integer scores of like size.
    is_exact: bool,
}

/// Refuses scores that are not one finite number for each arc.
pub(crate) fn check_scores(graph: &Digraph, scores: &[f64]) -> Result<()> {
    let arcs = graph.arc_count();
    if scores.len() != arcs {
        return Err(Error::Invalid(format!("{} scores for {arcs} arcs", scores.len())));
    }
    match scores.iter().find(|score| !score.is_finite()) {
        Some(score) => Err(Error::Invalid(format!("a score is {score}, and must be finite"))),
        None => Ok(()),
    }
}

impl Tiers {
    pub(crate) fn new(graph: &Digraph, scores: &[f64], options: &RankOptions) -> Result<Self> {
        check_scores(graph, scores)?;
        let scores = match ClosedGaps::find(scores.iter().copied(), graph.vertex_count(), 0.0) {
            Some(closed) => scores.iter().map(|&score| closed.apply(score)).collect(),
            None => scores.to_vec(),
        };
        Ok(Self::over(scores, allowed(graph, options)?, options.single_root_arc))
    }

    fn over(scores: Vec<f64>, allowed: Vec<bool>, single_root_arc: bool) -> Self {
        Self {
            scores,
            allowed,
            single_root_arc,
            next_floor: Some(Extended::ZERO),
            listed: Vec::new(),
            resolution: Extended::ZERO,
            least_size: Extended::ZERO,
        }
    }

    /// New tiers for the arborescences whose scores are all under `limit`.
    pub(crate) fn under(&self, limit: f64) -> Self {
        let arcs = self.allowed.iter().zip(&self.scores);
        let allowed = arcs.map(|(&allowed, &score)| allowed && score < limit).collect();
        Self::over(self.scores.clone(), allowed, self.single_root_arc)
    }

    pub(crate) fn score(&self, arc: ArcId) -> f64 {
        self.scores[arc.index()]
    }

    pub(crate) fn highest_score(&self) -> f64 {
        let arcs = self.allowed.iter().zip(&self.scores).filter(|(allowed, _)| **allowed);
        arcs.map(|(_, &score)| score).fold(f64::MIN, f64::max)
    }

    pub(crate) fn resolution(&self) -> Extended {
        self.resolution
    }

    /// Whether the current tier's scale suits an arborescence whose scores come to `size`.
    pub(crate) fn resolves(&self, size: Extended) -> bool {
        size >= self.least_size
    }

    /// The costs of the next tier, with their ceiling; `None` if no arborescence is left.
    pub(crate) fn next(&mut self, graph: &Digraph, control: &Control) -> Result<Option<Cheapest>> {
        let Some(floor) = self.next_floor.take() else { return Ok(None) };
        let mut kept = self.allowed.clone();
        let Some(mut attempt) = self.attempt(graph, &kept, control)? else { return Ok(None) };
        // The first scale may be too coarse to tell which arborescence is the cheapest, so arcs
        // are left out in rounds.
        while attempt.range > attempt.size.max(floor) * HEADROOM && !attempt.is_exact {
            let left_out =
                attempt.narrow(attempt.size.max(floor) * KEPT_LOSS, &mut kept, control)?;
            self.next_floor = self.next_floor.into_iter().chain(left_out).min();
            let range = attempt.range;
            drop(attempt);
            let Some(narrowed) = self.attempt(graph, &kept, control)? else { return Ok(None) };
            attempt = narrowed;
            if attempt.range * 2.0 > range {
                break;
            }
        }
        self.resolution = attempt.unit * attempt.margin() as f64;
        // The range of a tier that was narrowed is still up to a few times n times its size.
        let most_ratio = 2.0 * HEADROOM.max(8.0 * graph.vertex_count() as f64);
        self.least_size =
            if attempt.is_exact { Extended::ZERO } else { attempt.range * most_ratio.recip() };
        if let Some(reach) = self.next_floor {
            let slack = attempt.cost_of(reach).saturating_sub(attempt.margin()).max(0);
            let Cheapest { graph: costs, optimum, .. } = &mut attempt.solved;
            costs.ceiling = costs.ceiling.min(optimum.saturating_add(slack));
            let mut listed = Listed { costs: vec![None; kept.len()], ceiling: costs.ceiling };
            for (arc, &id) in costs.arcs.iter().zip(&costs.ids) {
                listed.costs[id as usize] = Some(arc.cost);
            }
            self.listed.push(listed);
        }
        Ok(Some(attempt.solved))
    }

    /// Whether an earlier tier has listed the arborescence with these arcs.
    pub(crate) fn is_repeat(&self, arcs: &[ArcId]) -> bool {
        let earlier = self.listed.len() - usize::from(self.next_floor.is_some());
        self.listed[..earlier].iter().rev().any(|tier| {
            let cost: Option<i64> = arcs.iter().map(|arc| tier.costs[arc.index()]).sum();
            cost.is_some_and(|cost| cost <= tier.ceiling)
        })
    }

    pub(crate) fn memory_usage(&self) -> usize {
        self.scores.len() * (9 + size_of::<Option<i64>>() * self.listed.len())
    }

    /// Each kept arc into `v`, with its score and the best score among them.
    fn choices<'a>(
        &'a self,
        graph: &Digraph,
        kept: &'a [bool],
        v: usize,
    ) -> impl Iterator<Item = (usize, f64, f64)> + 'a {
        let arcs = span(graph, v).filter(|&arc| kept[arc]);
        let best = arcs.clone().map(|arc| self.scores[arc]).fold(f64::MIN, f64::max);
        arcs.map(move |arc| (arc, self.scores[arc], best))
    }

    /// `None` if the kept arcs have no wanted arborescence.
    fn attempt(
        &self,
        graph: &Digraph,
        kept: &[bool],
        control: &Control,
    ) -> Result<Option<Attempt>> {
        // Two scores of opposite signs can differ by more than any double.
        let is_huge = (self.scores.iter().zip(kept))
            .fold(false, |any, (score, &kept)| any | (kept & (score.abs() > f64::MAX / 2.0)));
        let factor = if is_huge { 0.5 } else { 1.0 };
        let mut losses = vec![0.0; kept.len()];
        let mut worst = Vec::with_capacity(graph.vertex_count());
        for v in 0..graph.vertex_count() {
            let mut most = 0.0;
            for (arc, score, best) in self.choices(graph, kept, v) {
                losses[arc] = best * factor - score * factor;
                most = if losses[arc] > most { losses[arc] } else { most };
            }
            worst.push(Extended::from_parts(most, i64::from(is_huge)));
        }
        let range: Extended = worst.iter().copied().sum();
        let octaves = range.parts().1;
        let down = i64::from(is_huge) - octaves;
        let factors = [down / 2, down - down / 2].map(power_of_two);
        losses.iter_mut().for_each(|loss| *loss = *loss * factors[0] * factors[1]);
        let costs = CostGraph::from_losses(
            graph,
            (&losses, kept),
            self.single_root_arc,
            f64::MAX,
            control,
        )?;
        let Some(solved) = Cheapest::wanted(costs) else { return Ok(None) };
        // A score that every arc into a vertex shares costs no precision, however large it is.
        let size_at = |(arc, &worst): (u32, &Extended)| {
            Extended::new(self.scores[solved.graph.ids[arc as usize] as usize]).abs().min(worst)
        };
        let unit = Extended::from_parts(solved.graph.scale.recip(), octaves);
        let size = solved.tree().zip(&worst).map(size_at).sum();
        Ok(Some(Attempt {
            is_exact: self.is_exact(graph, kept, unit),
            unit,
            range,
            size,
            losses,
            solved,
        }))
    }

    /// Whether every loss is a whole number of units.
    fn is_exact(&self, graph: &Digraph, kept: &[bool], unit: Extended) -> bool {
        let is_exact = |(_, score, best): (usize, f64, f64)| {
            let (loss, rounding) = two_sum(best, -score);
            rounding == 0.0
                && (Extended::new(loss) / unit).to_f64().is_some_and(|cost| cost.fract() == 0.0)
        };
        (0..graph.vertex_count()).all(|v| self.choices(graph, kept, v).all(is_exact))
    }
}

impl Attempt {
    fn cost_of(&self, loss: Extended) -> i64 {
        (loss / self.unit).to_f64_lossy() as i64
    }

    /// How far rounding can move the difference of two arborescences' costs. Each has half a unit
    /// for each arc, and 2^-53 of at most 2^59 units from the subtractions that gave its losses.
    fn margin(&self) -> i64 {
        self.solved.graph.vertex_count() as i64 + (2 << 6)
    }

    /// For each arc, a floor on what an arborescence with it costs over the cheapest.
    fn least_excess(&self, control: &Control) -> Result<Vec<i64>> {
        // Reduced costs miss what entering a cycle twice adds, and losses miss nothing of their own.
        let (costs, duals) = (&self.solved.graph, self.solved.duals(control)?);
        let loss = |arc: usize| (self.losses[costs.ids[arc] as usize] * costs.scale).round() as i64;
        let best_loss: i64 = self.solved.tree().map(|arc| loss(arc as usize)).sum();
        let least = |arc: usize| duals.reduced_cost(arc).max(loss(arc) - best_loss);
        Ok((0..costs.arcs.len()).map(least).collect())
    }

    /// Leaves out the arcs that no arborescence within `most_loss` of the best can have. Returns
    /// the least that an arborescence with such an arc can lose, if there may be one.
    fn narrow(
        &self,
        most_loss: Extended,
        kept: &mut [bool],
        control: &Control,
    ) -> Result<Option<Extended>> {
        let (graph, least_excess) = (&self.solved.graph, self.least_excess(control)?);
        let cut = self.cost_of(most_loss).max(self.margin()).saturating_add(2 * self.margin());
        let is_near = |arc: usize| least_excess[arc] <= cut;
        let dominators = Dominators::unless_stopped(graph, is_near, control)?;
        for (index, (arc, &id)) in graph.arcs.iter().zip(&graph.ids).enumerate() {
            kept[id as usize] = is_near(index) && !dominators.dominates(arc.target, arc.source);
        }
        // Anything more is the penalty for a second root arc, which no tier accepts.
        let possible = cut.saturating_add(1)..=self.cost_of(self.range) + self.margin();
        let least = least_excess.iter().copied().filter(|cost| possible.contains(cost)).min();
        Ok(least.map(|least| self.unit * (least - self.margin()) as f64))
    }
}
