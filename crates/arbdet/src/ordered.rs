//! Summing terms in order of falling |weight|, to a count or a tolerance.

use arbdet_core::Extended;
use arbdet_core::engine::rounding::Sum;
use arbdet_forest::Forests;

use crate::proof::{PartialSum, Proof};
use crate::{Determinant, Method, Options, Status};

/// Terms by falling |weight|.
pub(crate) trait Terms {
    fn next_weight(&mut self) -> Option<Extended>;
    fn memory_usage(&self) -> usize;
}

impl Terms for Forests<'_> {
    fn next_weight(&mut self) -> Option<Extended> {
        self.next_weight()
    }

    fn memory_usage(&self) -> usize {
        self.memory_usage()
    }
}

/// A truncated sum, and the sums on the way to it, evenly spaced on a logarithmic chart.
pub(crate) struct Run {
    pub(crate) proof: Proof,
    pub(crate) trail: Vec<PartialSum>,
    pub(crate) result: Determinant,
}

impl Run {
    pub(crate) fn new(
        proof: Proof,
        trail: Vec<PartialSum>,
        method: Method,
        status: Status,
        options: &Options,
    ) -> Self {
        let result = proof.result(&trail.last().copied().unwrap_or_default(), method);
        let missed =
            options.tolerance.is_some_and(|tolerance| result.proven_error > Some(tolerance));
        let status =
            if status == Status::Complete && missed { Status::ToleranceNotMet } else { status };
        Self { proof, trail, result: Determinant { status, ..result } }
    }

    /// The sum at which the run ended.
    pub(crate) fn last(&self) -> PartialSum {
        self.trail.last().copied().unwrap_or_default()
    }
}

/// Whether a curve needs `next` as a point after `last`: it has 5% more terms, or leaves out a
/// third less weight.
pub(crate) fn is_far(proof: &Proof, last: Option<&PartialSum>, next: &PartialSum) -> bool {
    last.is_none_or(|last| {
        // The total is raised a little, so that rounding alone makes no new point.
        let rest = |partial: &PartialSum| proof.total * (1.0 + 1e-15) - partial.captured;
        next.count > last.count + last.count / 20 || rest(next).abs() * 1.5 < rest(last)
    })
}

/// Whether a check that is made for each of the first `first` terms, and then for every `stride`th,
/// is due at term `k`.
#[inline]
fn is_due(k: u64, first: u64, stride: u64) -> bool {
    k < first || k.is_multiple_of(stride)
}

/// Sums up to `count` terms in order, and gives each to `each`, which can stop the run.
pub(crate) fn sum<T: Terms>(
    terms: &mut T,
    proof: Proof,
    count: u64,
    options: &Options,
    mut each: impl FnMut(&mut T, Extended) -> bool,
) -> Run {
    let mut sum = Sum::default();
    let mut captured = Sum::default();
    let mut trail = Vec::new();
    let mut partial = PartialSum::default();
    let mut status = Status::Complete;
    let total = (count < u64::MAX).then_some(count);
    while partial.count < count && status == Status::Complete {
        let Some(weight) = terms.next_weight() else {
            partial.exhausted = true;
            break;
        };
        sum.add(weight);
        captured.add(weight.abs());
        let k = partial.count + 1;
        partial = PartialSum {
            count: k,
            sum: sum.value(),
            captured: captured.value(),
            rounding: captured.value() * Sum::relative_error(k as f64),
            exhausted: false,
        };
        if is_due(k, 4096, 64) && is_far(&proof, trail.last(), &partial) {
            trail.push(partial);
        }
        let bytes =
            |terms: &T| terms.memory_usage() as u64 + k.saturating_mul(options.bytes_kept_each);
        if !each(terms, weight) {
            status = Status::Interrupted;
        } else if options.tolerance.is_some_and(|tolerance| proof.error(&partial) <= tolerance) {
            break;
        } else if is_due(k, 256, 16) && k < count && bytes(terms) > options.control.memory_budget()
        {
            status = Status::OutOfMemory;
        } else if is_due(k, 256, 256) && options.control.report("ranking", k, total).is_err() {
            status = Status::Interrupted;
        }
    }
    trail.pop_if(|last| last.count == partial.count);
    trail.push(partial);
    Run::new(proof, trail, Method::KBest, status, options)
}
