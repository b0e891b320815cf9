//! The proof of a truncated sum: what is left out weighs at most the total less what was taken.

use arbdet_core::engine::{ROUNDOFF, common_sign, compounded, weight_error};
use arbdet_core::{Control, Digraph, Extended, Result};
use arbdet_eliminate::Plan;
use arbdet_forest::Minor;

use crate::determinant::ratio;
use crate::{Determinant, Enclosure, Method};

/// Some of the terms, summed.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Partial {
    pub(crate) count: u64,
    pub(crate) sum: Extended,
    /// The sum of their |weights|.
    pub(crate) captured: Extended,
    /// A bound on what adding them has lost.
    pub(crate) rounding: Extended,
    /// Whether they are all the terms.
    pub(crate) exhausted: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Proof {
    n: usize,
    /// The sum of |weight| over all terms, or an upper bound on it if there is no `sign`.
    pub(crate) total: Extended,
    /// Proven relative errors of `total` and of one term's weight.
    pub(crate) total_error: f64,
    pub(crate) term_error: f64,
    /// The sign of every term, where that is known.
    pub(crate) sign: Option<i8>,
}

/// The sign of every term, if the weights give them one and so does their place in the sum.
pub(crate) fn term_sign(graph: &Digraph, by_place: Option<i8>) -> Option<i8> {
    Some(by_place? * common_sign(graph).ok()?.sign())
}

impl Proof {
    pub(crate) fn new(graph: &Digraph, control: &Control) -> Result<Self> {
        let plan = Plan::new(graph)?;
        Ok(Self::with_total(graph, (plan.total_weight(control)?, plan.error_bound()), Some(1)))
    }

    pub(crate) fn of_minor(minor: &Minor<'_>, control: &Control) -> Result<Self> {
        Ok(Self::with_total(
            minor.rooted_digraph(),
            minor.total_weight(control)?,
            minor.common_sign(),
        ))
    }

    fn with_total(graph: &Digraph, (total, error): (Extended, f64), sign: Option<i8>) -> Self {
        let n = graph.vertex_count();
        let sign = term_sign(graph, sign);
        let term_error =
            compounded(weight_error(graph) + (n + 2) as f64 * ROUNDOFF).min(40_f64.exp_m1());
        Self {
            n,
            total,
            total_error: (error * (1.0 + 2.0 * error)).min(1e30) + 4.0 * ROUNDOFF,
            term_error,
            sign,
        }
    }

    pub(crate) fn enclosure(&self, partial: &Partial) -> Enclosure {
        let allowance = partial.captured * self.term_error + partial.rounding;
        let rest = self.total * (1.0 + self.total_error) - partial.captured + allowance;
        let rest = if partial.exhausted { Extended::ZERO } else { rest.max(Extended::ZERO) };
        let reach = |side: i8| if self.sign == Some(-side) { allowance } else { allowance + rest };
        Enclosure::around(partial.sum, reach(-1), reach(1))
    }

    /// A proven bound on the relative error of the partial sum.
    pub(crate) fn error(&self, partial: &Partial) -> f64 {
        let enclosure = self.enclosure(partial);
        let known = self.sign.map_or(Extended::ZERO, |_| self.total * (1.0 - self.total_error));
        ratio(enclosure.radius(partial.sum), enclosure.least().max(known))
    }

    /// The captured weight at which the absolute error is proven to be at most `error`.
    pub(crate) fn weight_for(&self, error: Extended) -> Extended {
        self.total * (1.0 + self.total_error + 2.0 * self.term_error + 16.0 * ROUNDOFF)
            - error * 0.9999
    }

    pub(crate) fn share(&self, weight: Extended) -> Extended {
        if self.total.is_zero() {
            Extended::ONE
        } else {
            (weight.abs() / self.total).min(Extended::ONE)
        }
    }

    pub(crate) fn result(&self, partial: &Partial, method: Method) -> Determinant {
        let result = Determinant {
            arborescences: Some(partial.count),
            captured: Some(if partial.exhausted {
                Extended::ONE
            } else {
                self.share(partial.captured)
            }),
            enclosure: Some(self.enclosure(partial)),
            proven_error: Some(self.error(partial)),
            ..Determinant::new(self.n, method, partial.sum)
        };
        if partial.exhausted { result.checked() } else { result }
    }
}
