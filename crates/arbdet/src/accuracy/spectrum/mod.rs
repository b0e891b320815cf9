//! The distribution of the arborescences' weights, from sums of their powers.
//!
//! Z(z), the sum of |weight|^z over all arborescences, is one elimination for any complex z = β + iτ. It
//! is the Laplace transform of the distribution of ln|weight|, so an integral along a [line](line) of
//! constant β gives the count above a threshold and the weight below it. A few lines give the whole
//! [outline](Outline) of the accuracy curve.
//!
//! The values on a line come from [eliminations](integrated), or where ln|weight| is smooth and has one
//! mode from an [expansion](expanded) about the saddle point, which needs only real powers.

mod damping;
mod expanded;
mod floor;
mod integrated;
mod line;
mod outline;
mod samples;

use arbdet_core::{Control, Digraph, Error, Extended, Result};
use arbdet_eliminate::{ComplexTotals, total_with};
use arbdet_explain::Weights;
use arbdet_kbest::engine::losses;
use arbdet_order::Plan;
pub(crate) use outline::Outline;
pub(crate) use samples::Sample;

use crate::choose::analysis::Analysis;

/// Under this deviation of ln|weight|, the weights count as equal.
const EQUAL: f64 = 1e-5;
/// No line lies at a lower power. Near 0, arborescences that weigh nothing would set its length.
const LEAST_POWER: f64 = 0.3;
/// Weight that is left under this share of the total is lost in the rounding of any sum.
pub(crate) const LEAST_SHARE: f64 = 1e-17;

/// The [shares](Spectrum::outline) of a whole curve. While under 1% is taken, it is all but flat.
pub(crate) const WHOLE_CURVE: [f64; 2] = [LEAST_SHARE, 0.01];

/// How much an outline may cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// The blur of the threshold to aim for, in ln|weight|. Counts are then off by about blur²/2, and by
    /// up to blur/2 where many weights differ by just that much.
    blur: f64,
    /// The most work on one line, in the units of [`ComplexTotals::work`]: about 4 ns each.
    most_work: f64,
    /// An elimination that takes less work than this is preferred even where the expansion holds.
    cheap_work: f64,
}

impl Effort {
    /// For a number that is reported.
    pub(crate) const FORECAST: Self = Self { blur: 0.025, most_work: 5e8, cheap_work: 2e5 };
    /// For planning a sum, which then finds the truth for itself.
    pub(crate) const PLAN: Self = Self { blur: 0.25, most_work: 1e7, cheap_work: 0.0 };
    /// A signed sum need not be smooth at any scale. It is only sure to pass through the blurred value
    /// within some blurs of the threshold.
    const SIGNED: Self = Self { blur: 0.01, ..Self::FORECAST };
    /// The most blur under which counts are still within 2%.
    const MOST_BLUR: f64 = 0.15;
    /// The same for the error of a signed sum and 5%.
    const MOST_SIGNED_BLUR: f64 = 0.03;
}

pub(crate) struct Spectrum<'g> {
    graph: &'g Digraph,
    plan: &'g Plan,
    control: &'g Control,
    /// Each arc's ln|weight|, less the largest into its target; −∞ for a mask.
    logs: Vec<f64>,
    /// The power of two on each root arc, at any power of the weights. Where only one root arc is allowed,
    /// it suppresses the arborescences that have a second.
    on_root_arcs: i64,
    /// Every real Z(β) so far; the first two are Z(0) and Z(1).
    sums: Vec<(f64, Extended)>,
}

/// The arborescences, each taken in proportion to |weight|^power.
#[derive(Clone, Copy, Debug)]
struct Tilt {
    power: f64,
    /// Z(power).
    sum: Extended,
    /// The mean and the standard deviation of ln|weight|.
    mean: f64,
    deviation: f64,
}

impl<'g> Spectrum<'g> {
    pub(crate) fn new<'a: 'g>(analysis: &'g Analysis<'a>) -> Result<Self> {
        let Analysis { graph, control, weights, .. } = *analysis;
        let losses = weights.map_or_else(|| losses(graph), Weights::losses);
        let logs = losses.into_iter().map(|loss| -loss).collect();
        // No power of the weights makes up for this, and n of them still fit an exponent.
        let penalty = -((1 << 59) / (graph.vertex_count() as i64 + 1));
        let on_root_arcs = if weights.is_some_and(Weights::is_single_root) { penalty } else { 0 };
        let plan = analysis.plan()?;
        let mut spectrum = Self { graph, plan, control, logs, on_root_arcs, sums: Vec::new() };
        spectrum.sum(0.0)?;
        spectrum.sum(1.0)?;
        Ok(spectrum)
    }

    fn count(&self) -> Extended {
        self.sums[0].1
    }

    fn total(&self) -> Extended {
        self.sums[1].1
    }

    /// Each arc's |weight| to a real power.
    fn raised(&self, power: f64) -> Vec<Extended> {
        // Only scores at extreme powers come near this limit, which keeps their products in range.
        let limit = (4e16 / (self.graph.vertex_count() as f64 + 1.0).powi(2)).max(1e9);
        let raised = |(&log, arc): (&f64, arbdet_core::Arc)| match log {
            f64::NEG_INFINITY => Extended::ZERO,
            log => Extended::from_ln((power * log).clamp(-limit, limit))
                .times_power_of_two(arc.source.map_or(self.on_root_arcs, |_| 0)),
        };
        self.logs.iter().zip(self.graph.arcs()).map(raised).collect()
    }

    /// Z(power).
    fn sum(&mut self, power: f64) -> Result<Extended> {
        if let Some(&(_, known)) = self.sums.iter().find(|&&(own, _)| own == power) {
            return Ok(known);
        }
        self.control.report("forecasting", self.sums.len() as u64, None)?;
        let sum = total_with(self.plan, self.graph, &self.raised(power), self.control)?;
        self.sums.push((power, sum.times_power_of_two(-self.on_root_arcs)));
        Ok(self.sums[self.sums.len() - 1].1)
    }

    /// The mean and deviation at a power, by central differences of ln Z. The step suits a deviation
    /// of about `expected`, and is corrected if that proves far off.
    fn tilt(&mut self, power: f64, expected: f64) -> Result<Tilt> {
        // A longer step could reach a power at which far lighter arborescences take over.
        const LONGEST_STEP: f64 = 0.03;
        let (sum, mut expected) = (self.sum(power)?, expected.max(1.0));
        loop {
            let step = LONGEST_STEP / expected;
            let up = (self.sum(power + step)? / sum).ln_abs();
            let down = (self.sum(power - step)? / sum).ln_abs();
            let deviation = (up + down).max(0.0).sqrt() / step;
            if deviation < 5.0 * expected || expected > 1e9 {
                let (mean, deviation) = ((up - down) / (2.0 * step), deviation.max(EQUAL));
                return Ok(Tilt { power, sum, mean, deviation });
            }
            expected = deviation;
        }
    }

    /// Chernoff's bound on the share of the weight that lies beyond a tilt's mean, away from the power 1.
    fn share_beyond(&self, tilt: &Tilt) -> f64 {
        ((tilt.sum / self.total()).ln_abs() - (tilt.power - 1.0) * tilt.mean).exp()
    }

    /// Tilts whose means lie about `spacing` deviations apart. They go down from the power 1 until the
    /// share `least_left` of the weight is left, and up until only `least_taken` is taken.
    fn ladder(&mut self, spacing: f64, [least_left, least_taken]: [f64; 2]) -> Result<Vec<Tilt>> {
        const MOST_POWER: f64 = 3.0;
        const MOST_RUNGS: usize = 24;
        let mut rungs = vec![self.tilt(1.0, 1.0)?];
        for (direction, least) in [(-1.0, least_left), (1.0, least_taken)] {
            let mut last = rungs[0];
            // A line serves for half of the spacing beyond its own mean.
            let depth = |share: f64| (-2.0 * share.min(1.0).ln()).sqrt();
            while depth(self.share_beyond(&last)) + spacing / 2.0 < depth(least)
                && rungs.len() < MOST_RUNGS
            {
                let aim = last.power + direction * spacing / last.deviation;
                let aim = aim.clamp(LEAST_POWER, MOST_POWER);
                if aim == last.power {
                    break;
                }
                // The deviation may grow on the way. For a normal distribution this is the spacing squared.
                let apart = |next: &Tilt| (next.mean - last.mean) * (next.power - last.power);
                let mut next = self.tilt(aim, last.deviation)?;
                while apart(&next) > 1.5 * spacing * spacing {
                    next = self.tilt(last.power.midpoint(next.power), last.deviation)?;
                }
                rungs.push(next);
                last = next;
            }
        }
        Ok(rungs)
    }

    /// The curve between two `shares` of the weight: down to the first that is left, and up to the second
    /// that is taken.
    pub(crate) fn outline(&mut self, effort: Effort, shares: [f64; 2]) -> Result<Outline> {
        // By Cauchy and Schwarz, Z(0)·Z(2) = Z(1)² only if all weights are equal.
        let (count, total) = (self.count(), self.total());
        if (count * self.sum(2.0)? / (total * total)).ln_abs() < EQUAL * EQUAL {
            return Ok(Outline::of_equal_weights(count));
        }
        let totals = ComplexTotals::new(self.plan, self.graph);
        let outline = |lines: &[line::Line]| Outline::new(lines, &[], (count, total), shares[0]);
        if totals.work() > effort.cheap_work
            && let Some(lines) = self.expanded_lines(shares, true)?
        {
            return Ok(outline(&lines));
        }
        let integrated = match self.integrated_lines(&totals, effort, shares) {
            Err(Error::OverMemoryBudget { .. }) => None,
            lines => Some(outline(&lines?)).filter(|outline| !outline.samples.is_empty()),
        };
        match integrated {
            Some(outline) => Ok(outline),
            None => Ok(outline(&self.expanded_lines(shares, false)?.unwrap_or_default()).rough()),
        }
    }

    /// The whole curve for weights of both signs. Their sum is `net` times their total |weight|, and errors
    /// are relative to `scale` times that. The samples have an error as far as the work allows.
    pub(crate) fn signed_outline(&mut self, net: Extended, scale: Extended) -> Result<Outline> {
        let totals = ComplexTotals::new(self.plan, self.graph);
        // The error moves once the terms that are taken can rival the determinant.
        let shares = [LEAST_SHARE, (1e-4 * scale.to_f64_lossy()).max(1e-60)];
        let (count, total) = (self.count(), self.total());
        let mut both = || {
            let Some(signed) = self.signed_lines(&totals, (net, scale), shares)? else {
                return Ok(None);
            };
            let lines = self.integrated_lines(&totals, Effort::SIGNED, shares)?;
            Ok(Some(Outline::new(&lines, &signed, (count, total), LEAST_SHARE)))
        };
        match both() {
            Ok(Some(outline)) if !outline.is_rough => Ok(outline),
            Ok(_) | Err(Error::OverMemoryBudget { .. }) => {
                self.outline(Effort::FORECAST, WHOLE_CURVE)
            }
            Err(error) => Err(error),
        }
    }
}
