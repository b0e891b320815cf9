//! Lines from the expansion of ln Z about a saddle point.
//!
//! The derivatives of ln Z(β) are the cumulants of ln|weight|. Four of them give Z(β + iτ) for as long as it
//! matters, if the distribution is nearly normal and Z does not come back at a larger τ. Such a line serves
//! only near its own mean, so there are several.
//!
//! Source: Daniels (1987), *Tail probability approximations*.

use arbdet_core::Result;
use arbdet_eliminate::PHASES;
use faer::c64;

use super::damping::Damping;
use super::line::{Batch, FINEST, Line, REACH, node};
use super::{Effort, Spectrum, Tilt};

/// The deviations between the means of neighbouring lines.
const SPACING: f64 = 2.2;
/// The largest skewness and excess kurtosis for which the terms that are left out stay under 1%.
const MOST_SKEWNESS: f64 = 0.45;
const MOST_KURTOSIS: f64 = 0.2;
/// The support, in deviations on either side.
const HALF_WIDTH: f64 = 8.0;

impl Spectrum<'_> {
    /// Lines for these [shares](Self::outline). If they `must_hold`, `None` where the expansion does not.
    pub(super) fn expanded_lines(
        &mut self,
        shares: [f64; 2],
        must_hold: bool,
    ) -> Result<Option<Vec<Line>>> {
        // Most digraphs for which it fails do so here, before the ladder is paid for.
        let middle = self.tilt(1.0, 1.0)?;
        if must_hold && (self.expanded_line(&middle)?.1 || self.comes_back(&middle)?) {
            return Ok(None);
        }
        let (rungs, mut lines) = (self.ladder(SPACING, shares)?, Vec::new());
        for tilt in &rungs {
            let (line, is_far_from_normal) = self.expanded_line(tilt)?;
            if must_hold && is_far_from_normal {
                return Ok(None);
            }
            lines.push(line);
        }
        Ok(Some(lines))
    }

    /// The line at a tilt, and whether the distribution is too far from normal for it.
    fn expanded_line(&mut self, tilt: &Tilt) -> Result<(Line, bool)> {
        const STEP: f64 = 1.5;
        let Tilt { power, sum, mean, deviation } = *tilt;
        // What ln Z has beyond its first two cumulants, STEP deviations to one side.
        let mut beyond = |side: f64| -> Result<f64> {
            let step = (side * STEP / deviation).clamp(-1e6, 1e6);
            Ok((self.sum(power + step)? / sum).ln_abs() - step * mean - STEP * STEP / 2.0)
        };
        let (up, down) = (beyond(1.0)?, beyond(-1.0)?);
        let skewness = 3.0 * (up - down) / STEP.powi(3);
        let kurtosis = 12.0 * (up + down) / STEP.powi(4);
        let is_far = skewness.abs() > MOST_SKEWNESS || kurtosis.abs() > MOST_KURTOSIS;
        let (skewness, kurtosis) = if is_far { (0.0, 0.0) } else { (skewness, kurtosis) };

        let support = (mean - HALF_WIDTH * deviation, mean + HALF_WIDTH * deviation);
        // The pole at 0 must be negligible too.
        let period = (2.0 * HALF_WIDTH * deviation).max(REACH * REACH / 2.0 / power);
        let value = |tau: f64| {
            let u = tau * deviation;
            let size = (-u * u / 2.0).exp() * (1.0 + kurtosis * u.powi(4) / 24.0);
            let phase = tau * mean - skewness * u.powi(3) / 6.0;
            if u < REACH { c64::from_polar(size, phase) } else { c64::ZERO }
        };
        let blur = if deviation < Effort::FORECAST.blur { Effort::FORECAST.blur } else { 0.0 };
        let nodes = REACH / deviation.max(blur) / node(period, 0, 0) / 2.0;
        let batch = |index| Batch {
            index,
            values: std::array::from_fn(|lane| value(node(period, index, lane))),
        };
        let batches = (0..=nodes as usize / PHASES).map(batch).collect();
        let ln_size = (sum / self.total()).ln_abs();
        let line = Line {
            power,
            period,
            support,
            ln_size,
            whole: 1.0,
            batches,
            blur,
            precision: FINEST,
            is_exact: false,
        };
        Ok((line, is_far))
    }

    /// Whether Z may be large again beyond its first peak, at a τ that would show in the curve.
    fn comes_back(&self, tilt: &Tilt) -> Result<bool> {
        const UNSEEN: f64 = 1e-3;
        let mut damping = Damping::new(self.graph, &self.logs, &self.raised(tilt.power));
        // A peak is some 1/deviation wide, so none lies between these steps.
        let steps = (REACH as usize..).step_by(2).map(|step| (step, step as f64 / tilt.deviation));
        for (step, tau) in steps.take_while(|&(_, tau)| tau < REACH / Effort::MOST_BLUR) {
            self.control.heed("forecasting", 32 * step + 63)?;
            if !damping.is_under(UNSEEN, tau) || damping.work > Effort::FORECAST.most_work {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use arbdet_core::{Control, Digraph};
    use arbdet_eliminate::ComplexTotals;
    use arbdet_oracle::Random;

    use super::super::{Outline, WHOLE_CURVE};
    use super::*;
    use crate::choose::analysis::Analysis;

    /// Wherever the expansion is said to hold, its counts are those of the eliminations.
    #[test]
    fn the_expansion_agrees_with_the_integral() {
        let (mut held, mut refused) = (0, 0);
        for seed in arbdet_oracle::seeds(200, 3000) {
            let mut random = Random::new(seed);
            let (n, decades) = (20 + random.below(200), 0.2 + 3.0 * random.unit());
            let (root, on_lattice) = (random.spread(3.0) * 30.0, random.below(4) == 0);
            let mut arcs = Vec::new();
            for v in 0..n {
                for source in [None, Some((v + 1) % n), Some((v + n - 1) % n), Some((v + 2) % n)] {
                    let share = if on_lattice { random.unit().round() } else { random.unit() };
                    arcs.push((
                        source,
                        v,
                        source.map_or(root, |_| 1.0) * 10_f64.powf(-decades * share),
                    ));
                }
            }
            let (graph, control) = (Digraph::from_arcs(n, arcs).unwrap(), Control::new());
            let analysis = Analysis::new(&graph, &control);
            let mut spectrum = Spectrum::new(&analysis).unwrap();
            let Some(expanded) = spectrum.expanded_lines(WHOLE_CURVE, true).unwrap() else {
                refused += 1;
                continue;
            };
            held += 1;
            let totals = ComplexTotals::new(spectrum.plan, &graph);
            let integrated =
                spectrum.integrated_lines(&totals, Effort::FORECAST, WHOLE_CURVE).unwrap();
            let sums = (spectrum.count(), spectrum.total());
            let [fast, plain] =
                [expanded, integrated].map(|lines| Outline::new(&lines, &[], sums, 1e-14));
            assert!(!fast.is_rough && !plain.is_rough, "seed {seed}");
            for share in [0.9, 0.7, 0.5, 0.2, 1e-2, 1e-4, 1e-6, 1e-9, 1e-13] {
                // The least move along both axes that would meet the other curve.
                let count = fast.count_leaving(share);
                let (low, high) =
                    (plain.count_leaving(share * 1.01), plain.count_leaving(share / 1.01));
                assert!(low <= count * 1.01 && count <= high * 1.01, "seed {seed} at {share}");
            }
        }
        assert!(held > 40 && refused > 20, "{held} held, and {refused} did not");
    }
}
