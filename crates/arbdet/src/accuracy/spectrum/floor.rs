//! A proven floor on the number of arborescences that a tolerance needs.

use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Extended, Result};
use arbdet_eliminate::log_error;

use super::Spectrum;

impl Spectrum<'_> {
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
        // Under 1, a power that is too near it gives no floor at all.
        let mut best = f64::NEG_INFINITY;
        for power in [0.85, 0.7, 0.55, 0.4, 0.25, 0.1] {
            let floor = ln_floor((power, self.sum(power)?));
            if floor < best {
                break;
            }
            best = best.max(floor);
        }
        let best = self.sums.iter().copied().map(ln_floor).fold(0.0, f64::max);
        Ok(Extended::from_ln(best))
    }
}
