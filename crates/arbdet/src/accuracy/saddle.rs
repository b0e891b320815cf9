//! The distribution of the arborescences' weights, from sums of their powers.
//!
//! Z(β), the sum of |weight|^β, is one elimination. Its logarithm K is the cumulant generating
//! function of ln|weight|: from β = 0 counting arborescences, and from β = 1 weighing them. So one
//! saddle point β, at the threshold K′(β), gives both the count above it and the weight below it.
//!
//! Source: Barndorff-Nielsen (1986), *Inference on full or partial parameters based on the
//! standardized signed log likelihood ratio*.

use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Control, Digraph, Extended, Result};
use arbdet_eliminate::{log_error, total_with};
use arbdet_explain::Weights;
use arbdet_kbest::engine::{CostGraph, Relaxation, losses};
use arbdet_order::Plan;

use crate::choose::analysis::Analysis;

/// Under this deviation of ln|weight|, the weights count as equal.
const EQUAL: f64 = 1e-5;

#[derive(Clone)]
pub(crate) struct Spectrum<'g> {
    graph: &'g Digraph,
    plan: &'g Plan,
    control: &'g Control,
    /// Each arc's ln|weight|, less the largest into its target; −∞ for a mask.
    logs: Vec<f64>,
    penalties: Option<Penalties>,
    /// Every Z(β) so far; the first two are Z(0) and Z(1).
    sums: Vec<(f64, Extended)>,
}

/// Factors that suppress the arborescences which enter a costly cycle more than once, or have a
/// second root arc where only one is allowed. They multiply the weights after those are raised to the power β.
#[derive(Clone)]
struct Penalties {
    /// The power of two for each arc.
    of_arcs: Vec<i64>,
    /// Their sum over an arborescence that enters each such cycle once, which is divided out again.
    unavoidable: i64,
}

/// The weights tilted by a power β.
#[derive(Clone, Copy, Debug)]
struct Tilt {
    power: f64,
    sum: Extended,
    /// The mean and the standard deviation of ln|weight|.
    mean: f64,
    deviation: f64,
}

/// The logarithm of the standard normal distribution function.
fn ln_normal(x: f64) -> f64 {
    if x > -30.0 {
        return (0.5 * libm::erfc(-x / std::f64::consts::SQRT_2)).ln();
    }
    -0.5 * x * x - (-x * std::f64::consts::TAU.sqrt()).ln()
}

fn normal_quantile(probability: f64) -> f64 {
    let halve = |(low, high): (f64, f64), _| {
        let middle = low.midpoint(high);
        if ln_normal(middle) < probability.ln() { (middle, high) } else { (low, middle) }
    };
    (0..50).fold((-40.0, 9.0), halve).0
}

impl<'g> Spectrum<'g> {
    pub(crate) fn new<'a: 'g>(analysis: &'g Analysis<'a>) -> Result<Self> {
        let Analysis { graph, control, .. } = *analysis;
        let losses = analysis.weights.map_or_else(|| losses(graph), Weights::losses);
        let logs = losses.into_iter().map(|loss| -loss).collect();
        let n = graph.vertex_count();
        // No power of the weights makes up for this, and n of them still fit an exponent.
        let on_root_arc = -((1 << 59) / (n as i64 + 1));
        let penalties =
            analysis.weights.filter(|weights| weights.is_single_root()).map(|_| Penalties {
                of_arcs: graph.arcs().map(|arc| arc.source.map_or(on_root_arc, |_| 0)).collect(),
                unavoidable: on_root_arc,
            });
        let mut spectrum =
            Self { graph, plan: analysis.plan()?, control, logs, penalties, sums: Vec::new() };
        spectrum.sum(0.0)?;
        spectrum.sum(1.0)?;
        Ok(spectrum)
    }

    fn sum(&mut self, power: f64) -> Result<Extended> {
        self.control.report("forecasting", self.sums.len() as u64, None)?;
        // Only scores at extreme powers come near this limit, which keeps their products in range.
        let limit = (4e16 / (self.graph.vertex_count() as f64 + 1.0).powi(2)).max(1e9);
        let raised = |&log: &f64| match log {
            f64::NEG_INFINITY => Extended::ZERO,
            log => Extended::from_ln((power * log).clamp(-limit, limit)),
        };
        let mut weights: Vec<Extended> = self.logs.iter().map(raised).collect();
        let mut shift = 0;
        if let Some(Penalties { of_arcs, unavoidable }) = &self.penalties {
            weights
                .iter_mut()
                .zip(of_arcs)
                .for_each(|(weight, &penalty)| *weight = weight.times_power_of_two(penalty));
            shift = -unavoidable;
        }
        let sum =
            total_with(self.plan, self.graph, &weights, self.control)?.times_power_of_two(shift);
        self.sums.push((power, sum));
        Ok(sum)
    }

    /// The spectrum without its far modes, and the share of the weight that they hold, which is
    /// under half of `share`.
    ///
    /// Where one of Edmonds' cycles is costly to enter, the arborescences that enter it twice form
    /// a mode of their own, far below the threshold, and a saddle point fits two modes badly. A
    /// penalty for each entry leaves only those that enter once. The cost itself is then the same
    /// for all, and is taken out.
    fn main_mode(&self, share: f64) -> Result<Option<(Self, f64)>> {
        const PENALTY: i64 = -120;
        let losses: Vec<f64> = self.logs.iter().map(|log| -log).collect();
        let relaxation = Relaxation::new(CostGraph::of_losses(self.graph, &losses));
        let Some(Relaxation { graph, duals, .. }) = relaxation.filter(|_| self.penalties.is_none())
        else {
            return Ok(None);
        };
        let cost = |cycle: usize| duals.reentry_cost(cycle) as f64 / graph.scale;
        for least in (0..8).map(|round| (2.0 - share.ln()).max(6.0) * 1.5_f64.powi(round)) {
            let cycles = duals.cycles().filter(|&cycle| cost(cycle) > least).count();
            if cycles == 0 || cycles * graph.arcs.len() > 1 << 26 {
                continue;
            }
            let (mut penalties, mut logs) = (vec![0; self.logs.len()], self.logs.clone());
            for (index, (arc, &id)) in graph.arcs.iter().zip(&graph.ids).enumerate() {
                for cycle in
                    duals.entered(index, arc.target as usize).filter(|&cycle| cost(cycle) > least)
                {
                    penalties[id as usize] += PENALTY;
                    logs[id as usize] += cost(cycle);
                }
            }
            let mut main = Self {
                penalties: Some(Penalties {
                    of_arcs: penalties,
                    unavoidable: PENALTY * cycles as i64,
                }),
                sums: Vec::new(),
                ..self.clone()
            };
            let far = (Extended::ONE - main.sum(1.0)? / self.sums[1].1).to_f64_lossy().max(0.0);
            if far < share / 2.0 {
                (main.logs, main.sums) = (logs, Vec::new());
                main.sum(0.0)?;
                main.sum(1.0)?;
                return Ok(Some((main, far)));
            }
        }
        Ok(None)
    }

    /// The mean and deviation at a power, by central differences of ln Z. The step suits a deviation
    /// of about `expected`, and is corrected if that proves far off.
    fn tilt(&mut self, power: f64, expected: f64) -> Result<Tilt> {
        let (sum, mut expected) = (self.sum(power)?, expected.max(EQUAL));
        for attempt in 0.. {
            let step = 0.03 / expected;
            let (up, down) = (
                (self.sum(power + step)? / sum).ln_abs(),
                (self.sum(power - step)? / sum).ln_abs(),
            );
            let deviation = (up + down).max(0.0).sqrt() / step;
            if attempt == 3 || (expected / 30.0..expected * 5.0).contains(&deviation) {
                return Ok(Tilt { power, sum, mean: (up - down) / (2.0 * step), deviation });
            }
            expected = deviation.max(expected / 300.0).max(EQUAL);
        }
        unreachable!("the last attempt returns")
    }

    /// Barndorff-Nielsen's r*: the normal score of the tilt's mean, under the weights to the power
    /// `origin`, which is 0 or 1.
    fn score(&self, tilt: &Tilt, origin: usize) -> f64 {
        let lead = tilt.power - origin as f64;
        let rate = lead * tilt.mean - (tilt.sum / self.sums[origin].1).ln_abs();
        let (w, u) = ((2.0 * rate).max(0.0).sqrt().copysign(lead), lead * tilt.deviation);
        if w.abs() < 0.1 || u == 0.0 { w } else { w + (u / w).ln() / w }
    }

    fn count_above(&self, tilt: &Tilt) -> Extended {
        let all = self.sums[0].1;
        let count = all * Extended::from_ln(ln_normal(-self.score(tilt, 0)));
        // Among the last few arborescences the score fails. But at a negative power, each one below the
        // mean adds at least exp(power·mean) to the sum, which limits their number.
        let most_below = tilt.sum / Extended::from_ln(tilt.power * tilt.mean);
        if tilt.power < 0.0 { count.max(all - most_below) } else { count }
    }

    /// The tilt whose score under the weights is about `target`, from one near it. Scores rise
    /// with the power at about the rate of the deviation.
    fn seek(&mut self, mut tilt: Tilt, target: f64, precision: f64) -> Result<Tilt> {
        let (mut low, mut high) = (None::<(f64, f64)>, None::<(f64, f64)>);
        for round in 0..14 {
            let miss = self.score(&tilt, 1) - target;
            if miss.abs() < precision {
                break;
            }
            *(if miss < 0.0 { &mut low } else { &mut high }) = Some((tilt.power, miss));
            let power = match low.zip(high) {
                Some(((a, a_miss), (b, b_miss))) => {
                    a + (b - a) * (a_miss / (a_miss - b_miss)).clamp(0.1, 0.9)
                }
                None if tilt.deviation < EQUAL => break,
                None => tilt.power - miss / tilt.deviation * if round < 2 { 1.0 } else { 2.0 },
            };
            tilt = self.tilt(power.clamp(-1e6, 1e6), tilt.deviation)?;
        }
        Ok(tilt)
    }

    /// About how many of the heaviest leave out just this share of the total weight.
    pub(crate) fn count_leaving(&mut self, share: f64) -> Result<Extended> {
        match self.main_mode(share)? {
            Some((mut main, far)) => main.saddle_point_count((share - far) / (1.0 - far)),
            None => self.saddle_point_count(share),
        }
    }

    fn saddle_point_count(&mut self, share: f64) -> Result<Extended> {
        let start = self.tilt(1.0, 1.0)?;
        if share >= 1.0 || start.deviation < EQUAL {
            return Ok(self.sums[0].1 * (1.0 - share).max(0.0));
        }
        let tilt = self.seek(start, normal_quantile(share), 0.005)?;
        Ok(self.count_above(&tilt))
    }

    /// Pairs of a count and the share of the weight that it leaves out, to the last arborescence.
    pub(crate) fn outline(&mut self) -> Result<Vec<(Extended, f64)>> {
        let (all, middle, mut outline) = (self.sums[0].1, self.tilt(1.0, 1.0)?, Vec::new());
        // Outwards from the middle of the weight, as far as the weights go.
        for steps in [Vec::from_iter(1..=9), Vec::from_iter((-25..=0).rev())] {
            let mut tilt = middle;
            for target in steps.into_iter().map(|step| f64::from(step) / 3.0) {
                if middle.deviation < EQUAL {
                    outline.push((all * ln_normal(-target).exp(), ln_normal(target).exp()));
                    continue;
                }
                tilt = self.seek(tilt, target, 0.15)?;
                if (self.score(&tilt, 1) - target).abs() > 1.0 {
                    break;
                }
                outline.push((self.count_above(&tilt), ln_normal(self.score(&tilt, 1)).exp()));
            }
        }
        outline.sort_by(|a, b| b.1.total_cmp(&a.1));
        outline.retain(|&(count, _)| count < all);
        outline.push((all, 0.0));
        Ok(outline)
    }

    /// A proven floor on the count that leaves out no more than this share of the weight.
    ///
    /// By Hölder's inequality k terms sum to at most k^(1−1/β)·Z(β)^(1/β) for β > 1. For β < 1 it
    /// bounds Z(β) by k^(1−β)·Z(1)^β for those taken, and Z(0)^(1−β)·rest^β for the others.
    pub(crate) fn floor(&mut self, share: f64) -> Result<Extended> {
        // Lemma 11: ln Z(β) − β·ln Z(1) is off by at most (1 + β)·(2·error + ROUNDINGS·u·size).
        const ROUNDINGS: f64 = 16.0;
        if share >= 1.0 {
            return Ok(Extended::ONE);
        }
        let spread = self
            .logs
            .iter()
            .filter(|log| log.is_finite())
            .fold(0.0_f64, |spread, log| spread.max(-log));
        let error = log_error(self.plan, self.graph).to_f64();
        let [all, total] = [0, 1].map(|index| self.sums[index].1.ln_abs());
        let size = self.logs.len() as f64 * spread + all;
        let ln_floor = |(power, sum): (f64, Extended)| {
            let slack = (1.0 + power.abs()) * (2.0 * error + ROUNDINGS * ROUNDOFF * size);
            let excess = sum.ln_abs() - power * total;
            if power > 1.0 {
                (power * (-share).ln_1p() - excess - slack) / (power - 1.0)
            } else if power > 0.0 && power < 1.0 {
                let rest = (1.0 - power) * all + power * share.ln() + slack - excess;
                (excess - slack + (-rest.exp()).ln_1p()) / (1.0 - power)
            } else {
                0.0
            }
        };
        let mut best = f64::NEG_INFINITY;
        for lead in (-4..=3).map(|k| 3_f64.powi(k)) {
            let floor = ln_floor((1.0 + lead, self.sum(1.0 + lead)?));
            if floor < best {
                break;
            }
            best = floor;
        }
        let best = self.sums.iter().copied().map(ln_floor).fold(0.0, f64::max);
        Ok(Extended::from_ln(best))
    }
}
