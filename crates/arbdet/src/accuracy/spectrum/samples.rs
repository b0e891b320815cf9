//! Points of the accuracy curve, close enough for straight lines on logarithmic axes.

use super::LEAST_SHARE;
use super::line::{Integral, Line};

/// The share by which the line between two samples may miss the curve, along either axis.
pub(super) const STRAY: f64 = 0.004;
/// The most that the logarithm of the share left may fall between two samples.
pub(super) const MOST_FALL: f64 = 0.15;
/// A sum is used only if it is this many times its error.
const RESOLVED: f64 = 300.0;

/// The logarithm of the share left over the share taken. Unlike that of the share left, it also tells
/// counts apart where the curve is still flat.
pub(super) fn ln_odds(ln_left: f64) -> f64 {
    const LEAST_TAKEN: f64 = 1e-6;
    ln_left - (LEAST_TAKEN - ln_left.exp_m1()).ln()
}

/// One point of the curve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub(crate) ln_count: f64,
    /// The logarithm of the share of the total |weight| that so many leave out.
    pub(crate) ln_left: f64,
    /// With signs, the relative error of their sum, if it is known.
    pub(crate) error: Option<f64>,
    pub(super) threshold: f64,
    /// If not, the logarithms are those of the least sums that would be.
    pub(super) is_resolved: bool,
}

impl Sample {
    /// About the most that the straight line to `next` can miss the curve, when `ln_left` is drawn at
    /// this `height`.
    ///
    /// The curve falls, so it stays in the box that they span. It is also convex, with the slope
    /// −exp(threshold), so between near samples it is nearer to that line still.
    pub(super) fn stray_before(&self, next: &Self, height: fn(f64) -> f64) -> f64 {
        let fall = (height(self.ln_left) - height(next.ln_left)).abs();
        let growth = (next.ln_count - self.ln_count).abs();
        let bend = fall + growth + (self.threshold - next.threshold);
        fall.min(growth) * (bend / 4.0).min(1.0)
    }

    pub(super) fn fall_to(&self, next: &Self) -> f64 {
        (self.ln_left - next.ln_left).abs()
    }
}

/// Cuts the distribution at any threshold.
pub(super) struct Sampler<'l> {
    integrals: Vec<Integral<'l>>,
    signed: Vec<Integral<'l>>,
    ln_total: f64,
    /// The thresholds that the integrals serve.
    range: (f64, f64),
    /// With signs, thresholds need be no closer than this.
    finest: f64,
}

impl<'l> Sampler<'l> {
    /// From lines of the |weights|, and any with signs, where Z(1) has this logarithm.
    pub(super) fn new(lines: [&'l [Line]; 2], blur: f64, ln_total: f64) -> Self {
        let [integrals, signed] =
            lines.map(|lines| Vec::from_iter(lines.iter().map(|line| Integral::new(line, blur))));
        let low = integrals.iter().map(|own| own.range.0).fold(f64::MAX, f64::min);
        let high = integrals.iter().map(|own| own.range.1).fold(f64::MIN, f64::max);
        let finest = (blur / 4.0).max((high - low) / 65536.0);
        Self { integrals, signed, ln_total, range: (low, high), finest }
    }

    /// All that are resolved, by falling threshold.
    pub(super) fn all(&self) -> Vec<Sample> {
        const FIRST_STEPS: u32 = 64;
        let (low, high) = self.range;
        let at = |step| self.at(high - (high - low) * f64::from(step) / f64::from(FIRST_STEPS));
        let (first, mut found) = (Vec::from_iter((0..=FIRST_STEPS).filter_map(at)), Vec::new());
        for pair in first.windows(2) {
            self.between(&pair[0], &pair[1], 0, &mut found);
            found.push(pair[1]);
        }
        found.retain(|own| own.is_resolved);
        found
    }

    pub(super) fn at(&self, threshold: f64) -> Option<Sample> {
        let cut = Integral::best_cut(&self.integrals, threshold)?;
        let least = RESOLVED * cut.error;
        let signed = Integral::best_cut(&self.signed, threshold);
        Some(Sample {
            ln_count: cut.count.max(least).ln() + self.ln_total - threshold,
            ln_left: cut.left.max(least).clamp(LEAST_SHARE / 2.0, 1.0).ln(),
            error: signed.filter(|cut| cut.left.abs() > RESOLVED * cut.error).map(|cut| cut.left),
            threshold,
            is_resolved: cut.count.min(cut.left.max(LEAST_SHARE)) > least,
        })
    }

    /// Appends the samples that are needed between two, by halving the range of thresholds.
    fn between(&self, upper: &Sample, lower: &Sample, depth: u32, samples: &mut Vec<Sample>) {
        const DEEPEST: u32 = 28;
        const SIGNED_STEP: f64 = 0.02;
        let is_known = upper.error.or(lower.error).is_some()
            && (upper.is_resolved || lower.is_resolved)
            && upper.ln_left > LEAST_SHARE.ln();
        let may_swing = is_known
            && (lower.ln_count - upper.ln_count).abs() > SIGNED_STEP
            && upper.threshold - lower.threshold > self.finest;
        let is_far = upper.stray_before(lower, ln_odds) > STRAY || upper.fall_to(lower) > MOST_FALL;
        let middle = (depth < DEEPEST && (is_far || may_swing))
            .then(|| self.at(upper.threshold.midpoint(lower.threshold)));
        if let Some(middle) = middle.flatten() {
            self.between(upper, &middle, depth + 1, samples);
            samples.push(middle);
            self.between(&middle, lower, depth + 1, samples);
        }
    }
}
