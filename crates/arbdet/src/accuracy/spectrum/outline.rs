//! The accuracy curve as samples, close enough for straight lines on logarithmic axes.

use arbdet_core::Extended;

use super::line::{Integral, Line};
use super::{Effort, LEAST_SHARE};

/// The share by which the line between two samples may miss the curve, along either axis.
const STRAY: f64 = 0.004;
/// The most that the logarithm of the share left may fall between two samples.
const MOST_FALL: f64 = 0.15;
/// A sum is used only if it is this many times its error.
const RESOLVED: f64 = 300.0;

/// One point of the curve.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub(crate) ln_count: f64,
    /// The logarithm of the share of the total |weight| that so many leave out.
    pub(crate) ln_left: f64,
    /// With signs, the relative error of their sum, if it is known.
    pub(crate) error: Option<f64>,
    threshold: f64,
    /// If not, the logarithms are those of the least sums that would be.
    is_resolved: bool,
}

impl Sample {
    /// About the most that the straight line to `next` can miss the curve.
    ///
    /// The curve falls, so it stays in the box that they span. It is also convex, with the slope
    /// −exp(threshold), so between near samples it is nearer to that line still.
    fn stray_before(&self, next: &Self) -> f64 {
        let (fall, growth) = (self.fall_to(next), (next.ln_count - self.ln_count).abs());
        let bend = fall + growth + (self.threshold - next.threshold);
        fall.min(growth) * (bend / 4.0).min(1.0)
    }

    fn fall_to(&self, next: &Self) -> f64 {
        (self.ln_left - next.ln_left).abs()
    }
}

/// The curve, apart from its ends: nothing taken, and all.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    /// By rising count.
    pub(crate) samples: Vec<Sample>,
    all: Extended,
    /// Whether it may be off by more than 2%.
    pub(crate) is_rough: bool,
    /// Whether its errors are known, and to within 5%.
    pub(crate) has_true_errors: bool,
}

/// Cuts the distribution at any threshold.
struct Sampler<'l> {
    integrals: Vec<Integral<'l>>,
    signed: Vec<Integral<'l>>,
    ln_total: f64,
    /// With signs, thresholds are sampled at least this closely.
    finest: f64,
}

impl Sampler<'_> {
    fn at(&self, threshold: f64) -> Option<Sample> {
        let cut = Integral::best_cut(&self.integrals, threshold)?;
        let least = RESOLVED * cut.error;
        let signed = Integral::best_cut(&self.signed, threshold);
        Some(Sample {
            ln_count: cut.count.max(least).ln() + self.ln_total - threshold,
            ln_left: cut.left.max(least).clamp(LEAST_SHARE / 2.0, 1.0).ln(),
            error: signed.filter(|cut| cut.left.abs() > RESOLVED * cut.error).map(|cut| cut.left),
            threshold,
            is_resolved: cut.count.min(cut.left) > least,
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
        let is_far = upper.stray_before(lower) > STRAY || upper.fall_to(lower) > MOST_FALL;
        let middle = (depth < DEEPEST && (is_far || may_swing))
            .then(|| self.at(upper.threshold.midpoint(lower.threshold)));
        if let Some(middle) = middle.flatten() {
            self.between(upper, &middle, depth + 1, samples);
            samples.push(middle);
            self.between(&middle, lower, depth + 1, samples);
        }
    }
}

impl Outline {
    /// From lines of the |weights|, and any with signs, of a spectrum with this Z(0) and Z(1). It is rough
    /// unless it is whole down to the share `least_left`.
    pub(super) fn new(
        lines: &[Line],
        signed: &[Line],
        (all, total): (Extended, Extended),
        least_left: f64,
    ) -> Self {
        const FIRST_STEPS: u32 = 64;
        let blur = lines.iter().chain(signed).map(|line| line.blur).fold(0.0, f64::max);
        let [integrals, signed] = [lines, signed]
            .map(|lines| Vec::from_iter(lines.iter().map(|line| Integral::new(line, blur))));
        let low = integrals.iter().map(|own| own.range.0).fold(f64::MAX, f64::min);
        let high = integrals.iter().map(|own| own.range.1).fold(f64::MIN, f64::max);
        let finest = (2.0 * blur).max((high - low) / 8192.0);
        let sampler = Sampler { integrals, signed, ln_total: total.ln_abs(), finest };

        let at = |step| sampler.at(high - (high - low) * f64::from(step) / f64::from(FIRST_STEPS));
        let (first, mut found) = (Vec::from_iter((0..=FIRST_STEPS).filter_map(at)), Vec::new());
        for pair in first.windows(2) {
            sampler.between(&pair[0], &pair[1], 0, &mut found);
            found.push(pair[1]);
        }
        let mut samples: Vec<Sample> = Vec::new();
        for sample in found.into_iter().filter(|own| own.is_resolved) {
            let follows = |last: &Sample| {
                sample.ln_count > last.ln_count + 1e-9 * (1.0 + last.ln_count.abs() * 1e-4)
                    && last.ln_left > LEAST_SHARE.ln()
            };
            if samples.last().is_none_or(follows) && sample.ln_count < all.ln_abs() - 1e-9 {
                let ln_left = samples.last().map_or(0.0, |last| last.ln_left).min(sample.ln_left);
                samples.push(Sample { ln_left, ..sample });
            }
        }
        let mut this = Self { samples, all, is_rough: false, has_true_errors: false };
        this.is_rough = blur > Effort::MOST_BLUR || !this.is_whole(least_left);
        this.has_true_errors = blur <= Effort::MOST_SIGNED_BLUR && this.has_most_errors();
        this
    }

    /// Where all weights are equal, the share that is left falls linearly with the count.
    pub(super) fn of_equal_weights(all: Extended) -> Self {
        // Evenly spaced in the logarithm of the odds of being left.
        let sample = |step: i32| {
            let ln_odds = -MOST_FALL * f64::from(step);
            Sample {
                ln_count: all.ln_abs() - ln_odds.exp().ln_1p(),
                ln_left: -(-ln_odds).exp().ln_1p(),
                error: None,
                threshold: 0.0,
                is_resolved: true,
            }
        };
        let samples = (-60..140).map(sample).collect();
        Self { samples, all, is_rough: false, has_true_errors: false }
    }

    pub(super) fn rough(self) -> Self {
        Self { is_rough: true, ..self }
    }

    /// Whether no stretch is missing, since no line resolved it.
    fn is_whole(&self, least_left: f64) -> bool {
        const GAP: f64 = 0.02;
        let (Some(first), Some(last)) = (self.samples.first(), self.samples.last()) else {
            return false;
        };
        let wanted = |pair: &&[Sample]| pair[0].ln_left > least_left.ln();
        let ends =
            last.ln_left < (100.0 * least_left).ln() || self.all.ln_abs() - last.ln_count < GAP;
        (first.ln_left > -0.5 || first.ln_count < 0.0)
            && ends
            && self
                .samples
                .windows(2)
                .filter(wanted)
                .all(|pair| pair[0].stray_before(&pair[1]) < GAP)
    }

    /// Whether the error is known nearly everywhere. Where it passes through zero it never is.
    fn has_most_errors(&self) -> bool {
        let before_the_end = |own: &&Sample| self.all.ln_abs() - own.ln_count > 0.02;
        let wanted =
            || self.samples.iter().filter(before_the_end).filter(|own| own.ln_left > -30.0);
        10 * wanted().filter(|own| own.error.is_none()).count() <= wanted().count()
    }

    /// About how many of the heaviest leave out just this share of the total weight.
    pub(crate) fn count_leaving(&self, share: f64) -> Extended {
        let count = |sample: &Sample| Extended::from_ln(sample.ln_count);
        let next = self.samples.partition_point(|sample| sample.ln_left > share.ln());
        match (self.samples[..next].last(), self.samples.get(next)) {
            _ if share >= 1.0 => Extended::ZERO,
            (Some(before), Some(after)) => {
                let way = (before.ln_left - share.ln()) / (before.ln_left - after.ln_left);
                Extended::from_ln(before.ln_count + way * (after.ln_count - before.ln_count))
            }
            // Beyond the samples, the weights are taken to be equal.
            (Some(last), None) => {
                self.all - (self.all - count(last)) * (share / last.ln_left.exp())
            }
            (None, Some(first)) => {
                count(first) * ((1.0 - share) / -first.ln_left.exp_m1()).min(1.0)
            }
            (None, None) => self.all * (1.0 - share),
        }
    }

    /// As few of the samples as a chart needs.
    pub(crate) fn thinned(&self) -> Vec<Sample> {
        // A signed error is itself only promised to 5%.
        const SIGNED_STRAY: f64 = 0.01;
        let can_join = |run: &[Sample]| {
            let (first, last) = (&run[0], &run[run.len() - 1]);
            let strays = |own: &Sample, height: &dyn Fn(&Sample) -> f64| {
                let slope = (height(last) - height(first)) / (last.ln_count - first.ln_count);
                let line = height(first) + slope * (own.ln_count - first.ln_count);
                (height(own) - line).abs() / (1.0 + slope.abs())
            };
            let ln_error = |own: &Sample| own.error.map_or(0.0, |error| error.abs().ln());
            let side = |own: &Sample| own.error.map(f64::is_sign_negative);
            let is_near = |own: &Sample| {
                side(own) == side(first)
                    && strays(own, &|own| own.ln_left) < STRAY / 2.0
                    && strays(own, &ln_error) < SIGNED_STRAY
            };
            first.fall_to(last) <= MOST_FALL && run.iter().all(is_near)
        };
        let (mut kept, mut rest) = (Vec::new(), &self.samples[..]);
        while let Some(&first) = rest.first() {
            kept.push(first);
            let furthest = (2..rest.len()).take_while(|&end| can_join(&rest[..=end])).last();
            rest = &rest[furthest.unwrap_or(1)..];
        }
        kept
    }
}
