//! The whole accuracy curve, with whether it can be trusted.

use std::convert::identity;

use arbdet_core::Extended;

use super::line::{Line, REACH};
use super::samples::{MOST_FALL, STRAY, Sample, Sampler, ln_odds};
use super::{Effort, LEAST_SHARE};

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

/// Whether no stretch is missing down to the share `least_left`, since no line resolved it.
fn is_whole(samples: &[Sample], ln_all: f64, least_left: f64) -> bool {
    const GAP: f64 = 0.02;
    let (Some(first), Some(last)) = (samples.first(), samples.last()) else { return false };
    let mut pairs = samples.windows(2).filter(|pair| pair[0].ln_left > least_left.ln());
    (first.ln_left > -0.5 || first.ln_count < 0.0)
        && (last.ln_left < (100.0 * least_left).ln() || ln_all - last.ln_count < GAP)
        && pairs.all(|pair| pair[0].stray_before(&pair[1], identity) < GAP)
}

/// The samples, with what their errors have left out of order put right.
fn falling(found: Vec<Sample>, ln_all: f64) -> Vec<Sample> {
    let least_growth = 1e-9 + 1e-13 * ln_all;
    let mut samples: Vec<Sample> = Vec::new();
    for mut sample in found {
        if let Some(last) = samples.last() {
            let moves =
                sample.ln_count > last.ln_count || sample.ln_left < last.ln_left - MOST_FALL / 4.0;
            if !moves || last.ln_left < LEAST_SHARE.ln() {
                continue;
            }
            sample.ln_count = sample.ln_count.max(last.ln_count + least_growth);
            sample.ln_left = sample.ln_left.min(last.ln_left);
        }
        samples.extend((sample.ln_count < ln_all - least_growth).then_some(sample));
    }
    samples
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
        let blur = lines.iter().chain(signed).map(|line| line.blur).fold(0.0, f64::max);
        let sampler = |blur| Sampler::new([lines, signed], blur, total.ln_abs());
        let found = sampler(blur).all();
        let is_rough = blur > Effort::MOST_BLUR || !is_whole(&found, all.ln_abs(), least_left);
        let mut this =
            Self { samples: falling(found, all.ln_abs()), all, is_rough, has_true_errors: false };
        if !signed.is_empty() {
            this.forget_blurred_errors(blur, &sampler(2.0 * blur));
        }
        this.has_true_errors = blur <= Effort::MOST_SIGNED_BLUR && this.has_most_errors();
        this.forget_errors_near_zeros(blur);
        this
    }

    /// A blurred sum is a mean of true ones, which is near enough if their counts are near. Elsewhere, if a
    /// `coarser` blur gives another curve, so would a finer one.
    fn forget_blurred_errors(&mut self, blur: f64, coarser: &Sampler<'_>) {
        const NEAR: f64 = 0.025;
        let samples = self.samples.clone();
        let is_on_the_curve = |other: Sample| {
            let first = samples.partition_point(|own| own.ln_count < other.ln_count - NEAR / 2.0);
            let last = samples.partition_point(|own| own.ln_count < other.ln_count + NEAR / 2.0);
            let near = &samples[first.saturating_sub(1)..samples.len().min(last + 1)];
            let errors = || near.iter().filter_map(|own| own.error);
            other.error.is_none_or(|error| {
                let slack = NEAR * error.abs();
                errors().any(|own| own <= error + slack) && errors().any(|own| own >= error - slack)
            })
        };
        let ln_count = |threshold: f64| {
            let next = samples.partition_point(|own| own.threshold > threshold);
            samples[next.min(samples.len() - 1)].ln_count
        };
        for sample in &mut self.samples {
            let blurred =
                ln_count(sample.threshold - 2.0 * blur) - ln_count(sample.threshold + 2.0 * blur);
            if blurred > 4.0 * NEAR && !coarser.at(sample.threshold).is_none_or(is_on_the_curve) {
                sample.error = None;
            }
        }
    }

    /// Where the error changes sign, its size rests on single terms, or on the order among ties.
    fn forget_errors_near_zeros(&mut self, blur: f64) {
        let known = self.samples.iter().filter_map(|own| Some((own.threshold, own.error? < 0.0)));
        let known = Vec::from_iter(known);
        let changes = known.windows(2).filter(|pair| pair[0].1 != pair[1].1);
        let zeros = Vec::from_iter(changes.flatten().map(|&(threshold, _)| threshold));
        for sample in &mut self.samples {
            let next = zeros.partition_point(|&zero| zero > sample.threshold + REACH * blur);
            if zeros.get(next).is_some_and(|&zero| zero > sample.threshold - REACH * blur) {
                sample.error = None;
            }
        }
    }

    /// Where all weights are equal, the share that is left falls linearly with the count.
    pub(super) fn of_equal_weights(all: Extended) -> Self {
        // Evenly spaced in the logarithm of the odds of being left.
        let sample = |step: i32| {
            let odds = -MOST_FALL * f64::from(step);
            Sample {
                ln_count: all.ln_abs() - odds.exp().ln_1p(),
                ln_left: -(-odds).exp().ln_1p(),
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
                let [from, at, to] = [before.ln_left, share.ln(), after.ln_left].map(ln_odds);
                let way = (from - at) / (from - to);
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
                // Where the curve is flat, a small change of height is a large one of count.
                let taken = (-own.ln_left.exp_m1()).max(0.01);
                (height(own) - line).abs() / (taken + slope.abs())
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
