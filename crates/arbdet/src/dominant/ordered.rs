//! Summing terms in order of falling |weight|, to a count or a tolerance.

use std::task::Poll;

use arbdet_core::Extended;
use arbdet_core::engine::rounding::{Subtotal, Sum};

use crate::dominant::proof::{PartialSum, Proof};
use crate::dominant::trail::Trail;
use crate::{Determinant, Method, Options, Status};

/// From this many terms on, subtotals are taken whole, unless a curve needs a point inside one.
const FIRST_SUBTOTAL: u64 = 4096;

/// Terms by falling |weight|.
pub(crate) trait Terms {
    /// The next weight. It is pending after a long piece of work that gave none.
    fn poll_weight(&mut self) -> Poll<Option<Extended>>;
    fn memory_usage(&self) -> usize;

    /// Whether the terms have ended because the hook stopped a long step.
    fn was_stopped(&self) -> bool {
        false
    }

    /// After the last term, a bound on how far any that were missed move their `sum`. It must come from
    /// elsewhere than the ranking, and is `None` if that tells nothing.
    fn checked_rest(&self, sum: &PartialSum) -> Option<Extended>;

    /// The sums of the next few hundred terms, if they are at hand.
    fn subtotal(&self) -> Option<Subtotal> {
        None
    }

    /// Moves to the last of those, and gives its weight.
    fn pass_subtotal(&mut self) -> Option<Extended> {
        None
    }
}

/// A truncated sum, and those on the way to it that were wanted.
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

/// Whether a check that is made for each of the first `first` terms, and then for every `stride`th,
/// is due at term `k`.
#[inline]
fn is_due(k: u64, first: u64, stride: u64) -> bool {
    k < first || k.is_multiple_of(stride)
}

/// Sums up to `count` terms in order.
pub(crate) fn sum(terms: &mut impl Terms, proof: Proof, count: u64, options: &Options) -> Run {
    let mut tally = Tally::new(proof, options);
    let status = tally.add(terms, count);
    tally.run(status)
}

/// As [`sum`], and gives each term to `each`, which can stop the run.
pub(crate) fn list<T: Terms>(
    terms: &mut T,
    proof: Proof,
    count: u64,
    options: &Options,
    mut each: impl FnMut(&mut T, Extended) -> bool,
) -> Run {
    let mut tally = Tally::new(proof, options);
    let status = loop {
        if let Some(status) = tally.add_one(terms, count, &mut each) {
            break status;
        }
    };
    tally.run(status)
}

/// A compensated sum of the terms so far, and of their magnitudes.
#[derive(Clone, Copy, Default)]
struct Sums {
    count: u64,
    signed: Sum,
    captured: Sum,
    /// Whether some were first added into subtotals, which doubles the bound (lemma 3).
    has_subtotals: bool,
    exhausted: bool,
    checked_rest: Option<Extended>,
}

impl Sums {
    #[inline(always)]
    fn add(&mut self, Subtotal { count, sum, magnitude }: Subtotal) {
        self.signed.add(sum);
        self.captured.add(magnitude);
        self.count += count;
        self.has_subtotals |= count > 1;
    }

    #[inline]
    fn partial(&self) -> PartialSum {
        let Self { count, exhausted, checked_rest, .. } = *self;
        let (sum, captured) = (self.signed.value(), self.captured.value());
        let nested_sums = if self.has_subtotals { 2.0 } else { 1.0 };
        let rounding = captured * (nested_sums * Sum::relative_error(count as f64));
        PartialSum { count, sum, captured, rounding, exhausted, checked_rest }
    }
}

/// A sum in order that is under way.
pub(crate) struct Tally<'a> {
    proof: Proof,
    options: &'a Options,
    sums: Sums,
    pub(crate) trail: Trail<'a>,
    /// The count at which the trail needs its next point.
    due: u64,
    /// The last term.
    pub(crate) lightest: Extended,
}

impl<'a> Tally<'a> {
    pub(crate) fn new(proof: Proof, options: &'a Options) -> Self {
        let (trail, due) = (Trail::new(&options.grid, proof), options.grid.count_after(0));
        Self { proof, options, sums: Sums::default(), trail, due, lightest: Extended::ZERO }
    }

    /// Adds terms until there are `count`, the tolerance is met, or something stops it.
    pub(crate) fn add(&mut self, terms: &mut impl Terms, count: u64) -> Status {
        // Terms that meet the tolerance among them are taken one at a time, so as to stop at the first.
        let (mut first_subtotal, mut next_check) = (FIRST_SUBTOTAL, 0);
        loop {
            let k = self.sums.count;
            let fits = |subtotal: &Subtotal| k >= first_subtotal && subtotal.count <= count - k;
            let Some(subtotal) = terms.subtotal().filter(fits) else {
                match self.add_one(terms, count, &mut |_, _| true) {
                    Some(status) => return status,
                    None => continue,
                }
            };
            let mut sums = self.sums;
            sums.add(subtotal);
            let is_near = |trail: &Trail<'_>| trail.admits(sums.count, || sums.captured.value());
            if !is_near(&self.trail) {
                self.mark();
            }
            if self.meets_tolerance(&sums) || !is_near(&self.trail) {
                first_subtotal = sums.count;
                continue;
            }
            (self.sums, self.lightest) = (sums, terms.pass_subtotal().unwrap_or_default());
            if sums.count >= self.due {
                self.mark();
            }
            if sums.count >= next_check {
                next_check = sums.count + (k >> 8).min(1 << 16);
                if let Some(status) = self.check_memory(terms, count).or_else(|| self.report(count))
                {
                    return status;
                }
            }
        }
    }

    /// Takes one step, and gives the status if the run ends with it.
    #[inline(always)]
    fn add_one<T: Terms>(
        &mut self,
        terms: &mut T,
        count: u64,
        each: &mut impl FnMut(&mut T, Extended) -> bool,
    ) -> Option<Status> {
        if self.sums.count >= count {
            return Some(Status::Complete);
        }
        let Poll::Ready(next) = terms.poll_weight() else {
            return self.check_memory(terms, count).or_else(|| self.report(count));
        };
        let Some(weight) = next else {
            if terms.was_stopped() {
                return Some(Status::Interrupted);
            }
            self.sums.exhausted = true;
            self.sums.checked_rest = terms.checked_rest(&self.sums.partial());
            return Some(Status::Complete);
        };
        self.sums.add(Subtotal { count: 1, sum: weight, magnitude: weight.abs() });
        self.lightest = weight;
        let k = self.sums.count;
        if k >= self.due {
            self.mark();
        }
        if !each(terms, weight) {
            Some(Status::Interrupted)
        } else if self.meets_tolerance(&self.sums) {
            Some(Status::Complete)
        } else if is_due(k, 256, 16) {
            let report = || is_due(k, 256, 256).then(|| self.report(count))?;
            self.check_memory(terms, count).or_else(report)
        } else {
            None
        }
    }

    #[inline(always)]
    fn meets_tolerance(&self, sums: &Sums) -> bool {
        self.options.tolerance.is_some_and(|most| self.proof.error(&sums.partial()) <= most)
    }

    /// Adds the sum so far to the trail.
    #[cold]
    fn mark(&mut self) {
        let partial = self.sums.partial();
        self.trail.push(partial);
        self.due = self.trail.due(&partial, self.lightest);
    }

    fn check_memory(&self, terms: &impl Terms, count: u64) -> Option<Status> {
        let kept = self.sums.count.saturating_mul(self.options.bytes_kept_each);
        let bytes = kept.saturating_add(terms.memory_usage() as u64);
        let is_over = bytes > self.options.control.memory_budget();
        (self.sums.count < count && is_over).then_some(Status::OutOfMemory)
    }

    fn report(&self, count: u64) -> Option<Status> {
        let total = (count < u64::MAX).then_some(count);
        self.options
            .control
            .report("ranking", self.sums.count, total)
            .err()
            .map(|_| Status::Interrupted)
    }

    /// The run so far.
    pub(crate) fn run(&self, status: Status) -> Run {
        let trail = self.trail.clone().ending_at(self.sums.partial());
        Run::new(self.proof, trail, Method::KBest, status, self.options)
    }
}

#[cfg(test)]
mod tests {
    use arbdet_core::Control;
    use arbdet_kbest::RankOptions;

    use super::*;
    use crate::choose::analysis::Analysis;
    use crate::dominant::heaviest::Heaviest;

    /// A ranker that says that it has finished after so many terms.
    struct StopsEarly<'a, 'g>(Heaviest<'a, 'g>, usize);

    impl Terms for StopsEarly<'_, '_> {
        fn poll_weight(&mut self) -> Poll<Option<Extended>> {
            let Some(left) = self.1.checked_sub(1) else { return Poll::Ready(None) };
            self.1 = left;
            Poll::Ready(self.0.next_weight())
        }

        fn memory_usage(&self) -> usize {
            0
        }

        fn checked_rest(&self, sum: &PartialSum) -> Option<Extended> {
            self.0.checked_rest(sum)
        }
    }

    #[test]
    fn a_ranker_that_stops_early_spoils_no_proof() {
        let (graph, control) = (arbdet_oracle::paper_example(), Control::new());
        let analysis = Analysis::new(&graph, &control);
        for count in 0..=16 {
            let mut terms =
                StopsEarly(Heaviest::new(&analysis, RankOptions::new()).unwrap(), count);
            let proof = Proof::new(&analysis).unwrap();
            let result = sum(&mut terms, proof, u64::MAX, &Options::new()).result;
            assert!(result.enclosure.unwrap().upper >= Extended::new(42.0), "{result:?}");
            assert_eq!(result.captured == Some(Extended::ONE), count == 16);
            assert_eq!(result.proven_error < Some(1e-14), count == 16);
        }
    }
}
