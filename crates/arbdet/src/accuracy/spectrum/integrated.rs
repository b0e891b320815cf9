//! Lines from eliminations with complex weights.

use std::f64::consts::TAU;

use arbdet_core::engine::arcs::weights;
use arbdet_core::engine::parallel::each_within_budget;
use arbdet_core::{Control, Extended, Result};
use arbdet_eliminate::{ComplexTotals, PHASES, Turned};
use faer::c64;

use super::damping::Damping;
use super::line::{Batch, FINEST, Line, REACH, node};
use super::{Effort, Spectrum, Tilt};

/// A precision, and the deviations between the means of neighbouring lines. Halfway between two, a sum is
/// still exp(−spacing²/8) of their scale, far above that precision.
const FEW_LINES: (f64, f64) = (FINEST, 6.0);
/// More lines, each of which can pass over more of its nodes. That pays where not all are affordable.
const SPARSE_LINES: (f64, f64) = (1e-6, 3.2);
/// A line gets this many batches whatever they cost, which gives at least a rough outline.
const LEAST_BATCHES: f64 = 8.0;
/// Only this share of a line's work goes into a blur that is under so many times the aim.
const FOR_THE_FINEST: f64 = 0.05;
const FINE_ENOUGH: f64 = 2.9;
/// The work of looking at one arc in a [`Damping`].
const DAMPING_WORK: f64 = 6.0;

/// Evaluates Z along one line.
struct Evaluator<'a> {
    totals: &'a ComplexTotals<'a>,
    logs: &'a [f64],
    /// Each arc's weight at τ = 0.
    raised: Vec<Extended>,
    control: Control,
}

impl Evaluator<'_> {
    /// The values of these batches, on all threads.
    fn at(&self, period: f64, batches: &[usize]) -> Result<Vec<[(Extended, c64); PHASES]>> {
        let mut found =
            Vec::from_iter(batches.iter().map(|&at| (at, [(Extended::ZERO, c64::ZERO); PHASES])));
        let bytes = self.totals.bytes();
        self.control.check_memory("a forecast", bytes)?;
        each_within_budget(
            &mut found,
            bytes,
            &self.control,
            |(batch, values), (): &mut (), control| {
                control.report("forecasting", *batch as u64, None)?;
                let first = node(period, *batch, 0);
                let weight = |arc: usize| {
                    let log = if self.raised[arc].is_zero() { 0.0 } else { self.logs[arc] };
                    Turned::new(
                        self.raised[arc],
                        c64::cis(first * log),
                        c64::cis(TAU / period * log),
                    )
                };
                self.totals.totals(&weight, control).map(|totals| *values = totals)
            },
        )?;
        Ok(found.into_iter().map(|(_, values)| values).collect())
    }

    /// Gives `line` its values over `size`, by rising τ until the blur or the work of `effort` is reached.
    /// Once they have died away, it passes over the nodes at which `damping` is under `least`.
    fn fill(
        &self,
        line: &mut Line,
        size: Extended,
        (mut damping, least): (Damping, f64),
        effort: Effort,
    ) -> Result<()> {
        const MOST_AT_ONCE: usize = 128;
        // A peak can be this many times as high at the end of a batch as in its middle.
        const WITHIN_A_BATCH: f64 = 1e7;
        let period = line.period;
        let end = (REACH / effort.blur / TAU * period / PHASES as f64) as usize + 1;
        let most_work = effort.most_work.max(LEAST_BATCHES * self.totals.work());
        // `alive` counts the latest batches in a row that were not negligible.
        let (mut next, mut alive, mut peak) = (0, 1, 0.0_f64);
        loop {
            let mut chosen = Vec::new();
            while next < end && chosen.len() < (alive / 2).clamp(2, MOST_AT_ONCE) {
                let batches = (line.batches.len() + chosen.len()) as f64;
                let work = batches * self.totals.work() + damping.work * DAMPING_WORK;
                let is_fine_enough = node(period, next, 0) * FINE_ENOUGH * effort.blur > REACH;
                if work >= most_work || (is_fine_enough && work >= most_work * FOR_THE_FINEST) {
                    break;
                }
                self.control.heed("forecasting", 64 * next + 63)?;
                let mut is_under = |least, lane| damping.is_under(least, node(period, next, lane));
                let is_dead = alive == 0
                    && (is_under(least / WITHIN_A_BATCH, PHASES / 2)
                        || (0..PHASES).all(|lane| is_under(least, lane)));
                chosen.extend((!is_dead).then_some(next));
                next += 1;
            }
            if chosen.is_empty() {
                line.blur = effort.blur.max(REACH / node(period, next, 0));
                return Ok(());
            }
            for (&index, values) in chosen.iter().zip(self.at(period, &chosen)?) {
                let values = values.map(|(own, phase)| phase * (own / size).to_f64_lossy());
                let batch = Batch { index, values };
                peak = peak.max(batch.peak());
                alive = if batch.peak() > line.precision * peak { alive + 1 } else { 0 };
                line.batches.push(batch);
            }
        }
    }
}

impl Spectrum<'_> {
    /// Lines for these [shares](Self::outline). There are none if even rough ones would take too long.
    pub(super) fn integrated_lines(
        &mut self,
        totals: &ComplexTotals<'_>,
        effort: Effort,
        shares: [f64; 2],
    ) -> Result<Vec<Line>> {
        self.control.check_memory("a forecast", totals.bytes())?;
        if totals.work() > effort.most_work / 2.0 {
            return Ok(Vec::new());
        }
        let support = 2.0 * REACH * self.tilt(1.0, 1.0)?.deviation;
        let batches = REACH / effort.blur.max(Effort::MOST_BLUR) * support / TAU / PHASES as f64;
        let is_affordable = 2.0 * batches * totals.work() < effort.most_work;
        let (precision, spacing) = if is_affordable { FEW_LINES } else { SPARSE_LINES };
        let rungs = self.ladder(spacing, shares.map(|share| share * 100.0))?;
        rungs
            .iter()
            .map(|tilt| self.integrated_line(totals, tilt, None, (effort, precision)))
            .collect()
    }

    /// The same with the arcs' signs, for a [net sum and a scale](Self::signed_outline). `None` if they
    /// would be too blurred.
    pub(super) fn signed_lines(
        &mut self,
        totals: &ComplexTotals<'_>,
        sums: (Extended, Extended),
        shares: [f64; 2],
    ) -> Result<Option<Vec<Line>>> {
        if LEAST_BATCHES * totals.work() > Effort::SIGNED.most_work {
            return Ok(None);
        }
        let mut lines = Vec::new();
        // Terms that cancel at random add up as their squares do, so a power acts like twice itself.
        for tilt in self.ladder(FEW_LINES.1 / 2.0, shares.map(|share| share * 1e4))? {
            let line = self.integrated_line(totals, &tilt, Some(sums), (Effort::SIGNED, FINEST))?;
            if line.blur > Effort::MOST_BLUR {
                return Ok(None);
            }
            lines.push(line);
        }
        Ok(Some(lines))
    }

    fn integrated_line(
        &mut self,
        totals: &ComplexTotals<'_>,
        tilt: &Tilt,
        signed: Option<(Extended, Extended)>,
        (effort, precision): (Effort, f64),
    ) -> Result<Line> {
        const BYTES_FOR_AN_ARC: f64 = 48.0;
        let control =
            self.control.reserving("a forecast", BYTES_FOR_AN_ARC * self.logs.len() as f64)?;
        let (logs, mut raised) = (self.logs.clone(), self.raised(tilt.power));
        let damping = Damping::new(self.graph, &logs, &raised);
        let pairs = raised.iter_mut().zip(weights(self.graph));
        pairs.filter(|&(_, &own)| signed.is_some() && own < 0.0).for_each(|(x, _)| *x = -*x);
        let evaluator = Evaluator { totals, logs: &logs, raised, control };

        // `size` is about the largest value on the line, with the factor for one root arc.
        let unsigned = tilt.sum.times_power_of_two(self.on_root_arcs);
        let size = match signed {
            None => unsigned,
            Some(_) => {
                let first = evaluator.at(2.0 * REACH * tilt.deviation.max(1.0), &[0])?;
                let peak = first[0].iter().map(|&(size, _)| size).max();
                peak.filter(|peak| !peak.is_zero()).unwrap_or(unsigned)
            }
        };
        let cancelled = (unsigned / size).ln_abs().max(0.0);
        let support = self.support(tilt, cancelled - precision.ln())?;
        let (net, scale) = signed.unwrap_or((Extended::ONE, Extended::ONE));
        let mut line = Line {
            power: tilt.power,
            // With room for the blur on both sides, and a stretch in which to measure the error.
            period: support.1 - support.0 + 2.0 * REACH * effort.blur.max(Effort::MOST_BLUR) + 1.0,
            support,
            ln_size: (size.times_power_of_two(-self.on_root_arcs) / (self.total() * scale))
                .ln_abs(),
            whole: (net / scale).to_f64_lossy(),
            batches: Vec::new(),
            blur: effort.blur,
            precision,
            is_exact: true,
        };
        let least = precision * (-cancelled).exp();
        evaluator.fill(&mut line, size, (damping, least), effort)?;
        Ok(line)
    }

    /// The range of ln|weight| outside which a tilt has under exp(−`depth`) of its mass.
    ///
    /// By Chernoff's bound, the mass beyond x is at most Z(γ)/Z(β)·exp((β − γ)·x), for any power γ on that
    /// side of β. The same must hold for the count and the weight, so γ is never under 0 or across 1.
    fn support(&mut self, tilt: &Tilt, depth: f64) -> Result<(f64, f64)> {
        const FURTHEST: f64 = 30.0;
        let Tilt { power, sum, deviation, .. } = *tilt;
        // The best step for a normal distribution.
        let step = (2.0 * depth).sqrt() / deviation;
        for share in [1.0, 0.4, 0.1] {
            self.sum((power + share * step.min(FURTHEST)).max(1.0))?;
            self.sum((power - share * step.min(power)).min(1.0))?;
        }
        let end =
            |&(other, own): &(f64, Extended)| ((own / sum).ln_abs() + depth) / (other - power);
        let below = self.sums.iter().filter(|own| own.0 < power && (0.0..=1.0).contains(&own.0));
        let above = self.sums.iter().filter(|own| own.0 > power && own.0 >= 1.0);
        Ok((below.map(end).fold(f64::MIN, f64::max), above.map(end).fold(f64::MAX, f64::min)))
    }
}
