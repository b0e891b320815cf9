//! The proof of a truncated sum: what is left out weighs at most the total less what was taken.

use arbdet_core::engine::rounding::{LogError, ROUNDOFF, weight_error};
use arbdet_core::{Control, Extended, Result};
use arbdet_forest::Minor;

use crate::choose::analysis::{Analysis, common_sign};
use crate::determinants::determinant::ratio;
use crate::{Determinant, Enclosure, Method};

/// Some of the terms, summed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PartialSum {
    pub(crate) count: u64,
    pub(crate) sum: Extended,
    /// The sum of their |weights|.
    pub(crate) captured: Extended,
    /// A bound on what adding them has lost.
    pub(crate) rounding: Extended,
    /// Whether the ranker has said that they are all the terms. No proof rests on that.
    pub(crate) exhausted: bool,
    /// What a check of that word has shown: a bound on how far the other terms move the sum.
    pub(crate) checked_rest: Option<Extended>,
}

/// Zero for the terms left out, if `listed` distinct ones are provably all: the count Z(0) is under
/// `listed` + 1.
pub(crate) fn rest_after(listed: u64, analysis: &Analysis<'_>) -> Option<Extended> {
    let most = analysis.count().ok()? * analysis.log_error().ok()?.ceiling();
    (most < Extended::new(listed as f64 + 1.0)).then_some(Extended::ZERO)
}

/// What is known of all the terms, which bounds those that a partial sum leaves out (lemma 8).
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Proof {
    n: usize,
    /// The sum of |weight| over all terms, or an upper bound on it if there is no `sign`.
    pub(crate) total: Extended,
    /// Proven relative errors of `total` and of one term's weight.
    total_error: Extended,
    pub(crate) term_error: Extended,
    /// The sign of every term, where that is known.
    pub(crate) sign: Option<i8>,
}

impl Proof {
    pub(crate) fn new(analysis: &Analysis<'_>) -> Result<Self> {
        let sign = analysis.sign().ok().map(Extended::sign);
        let total = analysis.total_weight()?;
        let arc_error = analysis.weight_error();
        // A plan's own bound allows for the digraph's weights, and not for any others.
        let other_weights = analysis.weights.map_or(LogError::ZERO, |_| arc_error);
        let error = analysis.log_error()? + other_weights;
        Ok(Self::with_total(analysis.size(), arc_error, total, error, sign))
    }

    pub(crate) fn of_minor(minor: &Minor<'_>, control: &Control) -> Result<Self> {
        let graph = minor.rooted_digraph();
        let signs = minor.common_sign().zip(common_sign(graph).ok());
        let sign = signs.map(|(of_places, of_weights)| of_places * of_weights.sign());
        let (total, error) = minor.total_weight_and_log_error(control)?;
        Ok(Self::with_total(graph.vertex_count(), weight_error(graph), total, error, sign))
    }

    pub(crate) fn with_total(
        n: usize,
        arc_error: LogError,
        total: Extended,
        error: LogError,
        sign: Option<i8>,
    ) -> Self {
        // A term's n weights are multiplied in up to three groups, and then the groups.
        const GROUP_PRODUCTS: usize = 2;
        // The four operations that form `rest` in `enclosure`, on numbers no larger than the total.
        const REST_ROUNDINGS: f64 = 4.0;
        let products = LogError::roundings((n + GROUP_PRODUCTS) as f64);
        Self {
            n,
            total,
            total_error: (error + LogError::roundings(REST_ROUNDINGS)).relative(),
            term_error: (arc_error + products).relative(),
            sign,
        }
    }

    /// A bound on the true sum of |weight|.
    pub(crate) fn most_total(&self) -> Extended {
        self.total * (Extended::ONE + self.total_error)
    }

    /// A bound on the relative error of the total itself.
    pub(crate) fn error_of_total(&self) -> f64 {
        if self.total.is_zero() { 0.0 } else { self.total_error.to_f64_lossy() }
    }

    fn allowance(&self, partial: &PartialSum) -> Extended {
        partial.captured * self.term_error + partial.rounding
    }

    /// With C the captured weight and a = term_error·C + rounding,
    ///
    /// |det − sum| ≤ a + rest, where rest = total·(1 + total_error) − C + a.
    ///
    /// Terms of one sign can move the sum by `rest` only to their own side.
    pub(crate) fn enclosure(&self, partial: &PartialSum) -> Enclosure {
        let allowance = self.allowance(partial);
        let rest = (self.most_total() - partial.captured + allowance).max(Extended::ZERO);
        let rest = partial.checked_rest.map_or(rest, |checked| checked.min(rest));
        let reach = |side: i8| if self.sign == Some(-side) { allowance } else { allowance + rest };
        Enclosure::around(partial.sum, reach(-1), reach(1))
    }

    /// A proven bound on the relative error of the partial sum. With terms of one sign,
    /// |det| ≥ total·(1 − total_error).
    pub(crate) fn error(&self, partial: &PartialSum) -> f64 {
        let enclosure = self.enclosure(partial);
        let least_det = self.sign.map(|_| self.total * (Extended::ONE - self.total_error));
        ratio(enclosure.radius(partial.sum), enclosure.least().max(least_det.unwrap_or_default()))
    }

    /// A captured weight that should be enough to prove the absolute error `error`. It is only an
    /// aim: [`Self::error`] then decides.
    pub(crate) fn weight_for(&self, error: Extended) -> Extended {
        // Room for the rounding of the sums (twice 3u), and of the enclosure's ends (twice 4u).
        const SPARE_ROUNDINGS: f64 = 16.0;
        // Aiming a little under the error saves a second search that would add next to nothing.
        const AIM: f64 = 0.9999;
        let spare =
            self.total_error + self.term_error * 2.0 + Extended::new(SPARE_ROUNDINGS * ROUNDOFF);
        self.total * (Extended::ONE + spare) - error * AIM
    }

    pub(crate) fn share(&self, weight: Extended) -> Extended {
        if self.total.is_zero() {
            Extended::ONE
        } else {
            (weight.abs() / self.total).min(Extended::ONE)
        }
    }

    pub(crate) fn result(&self, partial: &PartialSum, method: Method) -> Determinant {
        // The check may leave a rest of the size of its own rounding, or of the sum's.
        let rounding = self.allowance(partial) * 2.0 + self.total * self.total_error;
        let is_whole = partial.checked_rest.is_some_and(|rest| rest <= rounding);
        let result = Determinant {
            arborescences: Some(partial.count),
            captured: Some(if is_whole { Extended::ONE } else { self.share(partial.captured) }),
            enclosure: Some(self.enclosure(partial)),
            proven_error: Some(self.error(partial)),
            ..Determinant::new(self.n, method, partial.sum)
        };
        if partial.exhausted { result.checked() } else { result }
    }
}
