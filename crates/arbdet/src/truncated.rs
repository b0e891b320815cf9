//! Sums of the heaviest arborescences, to a count or a tolerance.

use arbdet_core::engine::{ROUNDOFF, Sum};
use arbdet_core::{Digraph, Error, Extended, Result};
use arbdet_eliminate::Plan;
use arbdet_enumerate::{Goal, Level, Threshold};
use arbdet_forest::Forests;
use arbdet_kbest::engine::LEAST_BYTES_EACH;
use arbdet_kbest::{RankOptions, Ranking};

use crate::forecast::{Needs, needs, surely_needs_more};
use crate::proof::{Partial, Proof};
use crate::{Determinant, Method, Options, Status, Warning};

/// [`Method::Auto`] ranks up to this many in order, and so gives exactly k.
const MOST_IN_ORDER: u64 = 1_000_000;
/// A longer run still starts in order, which gives a curve its first points.
const FIRST_IN_ORDER: u64 = 20_000;

/// Terms by falling |weight|.
pub(crate) trait Terms {
    fn next_weight(&mut self) -> Option<Extended>;
    fn memory_usage(&self) -> usize;
}

impl Terms for Ranking<'_> {
    fn next_weight(&mut self) -> Option<Extended> {
        self.next_weight()
    }

    fn memory_usage(&self) -> usize {
        self.memory_usage()
    }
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
    pub(crate) trail: Vec<Partial>,
    pub(crate) result: Determinant,
}

impl Run {
    fn new(
        proof: Proof,
        trail: Vec<Partial>,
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
}

/// Whether a curve needs `next` as a point after `last`.
fn is_far(proof: &Proof, last: Option<&Partial>, next: &Partial) -> bool {
    last.is_none_or(|last| {
        let rest = |partial: &Partial| proof.total * (1.0 + 1e-15) - partial.captured;
        next.count > last.count + last.count / 20 || rest(next).abs() * 1.5 < rest(last)
    })
}

/// Sums up to `count` terms in order, and gives each to `each`, which can stop the run.
pub(crate) fn in_order<T: Terms>(
    terms: &mut T,
    proof: Proof,
    count: u64,
    options: &Options,
    mut each: impl FnMut(&mut T, Extended) -> bool,
) -> Run {
    let (mut sum, mut captured, mut trail) = (Sum::default(), Sum::default(), Vec::new());
    let (mut partial, mut status) = (Partial::default(), Status::Complete);
    let total = (count < u64::MAX).then_some(count);
    while partial.count < count && status == Status::Complete {
        let Some(weight) = terms.next_weight() else {
            partial.exhausted = true;
            break;
        };
        sum.add(weight);
        captured.add(weight.abs());
        let (k, size) = (partial.count + 1, captured.value());
        let rounding = size * ((2.0 + (k as f64).powi(2) * ROUNDOFF) * ROUNDOFF);
        partial =
            Partial { count: k, sum: sum.value(), captured: size, rounding, exhausted: false };
        if (k < 4096 || k % 64 == 0) && is_far(&proof, trail.last(), &partial) {
            trail.push(partial);
        }
        if !each(terms, weight) {
            status = Status::Interrupted;
        } else if options.tolerance.is_some_and(|tolerance| proof.error(&partial) <= tolerance) {
            break;
        } else if (k < 256 || k % 16 == 0)
            && k < count
            && terms.memory_usage() as u64 > options.control.memory_budget()
        {
            status = Status::OutOfMemory;
        } else if (k < 256 || k % 256 == 0) && options.control.report("ranking", k, total).is_err()
        {
            status = Status::Interrupted;
        }
    }
    trail.pop_if(|last| last.count == partial.count);
    trail.push(partial);
    Run::new(proof, trail, Method::KBest, status, options)
}

pub(crate) fn of_digraph(graph: &Digraph, options: &Options) -> Result<Run> {
    let proof = Proof::new(graph, &options.control)?;
    let by_queue = match options.method {
        Method::Auto => options.count.is_some_and(|count| count <= MOST_IN_ORDER),
        method => method == Method::KBest,
    };
    let limit = if by_queue {
        options.limit.min(options.control.memory_budget() / LEAST_BYTES_EACH)
    } else {
        options.limit
    };
    let count = options.count.unwrap_or(u64::MAX);
    let lightest = std::cell::Cell::new(Extended::ZERO);
    let queue = |count| {
        let mut ranking = Ranking::with_options(graph, &RankOptions::new().ranker(options.ranker))?;
        Ok(in_order(&mut ranking, proof, count, options, |_, weight| {
            lightest.set(weight.abs());
            true
        }))
    };
    if proof.total.is_zero() || (by_queue && count < u64::MAX) {
        return queue(count);
    }
    // A short ranking settles many runs for less than it costs to plan a long one.
    let hopeless = options.count.is_none()
        && options
            .tolerance
            .is_some_and(|tolerance| surely_needs_more(graph, &proof, tolerance, limit));
    let start = queue(count.min(if hopeless { 1 } else { FIRST_IN_ORDER }))?;
    let last = start.trail.last().copied().unwrap_or_default();
    let met = options.tolerance.is_some() && start.result.status == Status::Complete;
    if met || last.exhausted || last.count == count || start.result.status == Status::Interrupted {
        return Ok(start);
    }
    let all = Plan::new(graph)?.count(&options.control)?;
    let needs = options
        .tolerance
        .map(|tolerance| needs(graph, &proof, all, tolerance, &options.control))
        .transpose()?;
    let (most, limit_count) = (all.min(Extended::new(count as f64)), Extended::new(limit as f64));
    let mut warnings = Vec::new();
    match &needs {
        Some(Err(why)) if options.count.is_none() => {
            return Err(Error::ToleranceTooTight(why.clone()));
        }
        Some(Ok(needs)) if options.count.is_none() && needs.at_least > limit_count => {
            return Err(Error::ToleranceTooCostly {
                estimate: needs.estimate,
                at_least: needs.at_least,
                limit,
            });
        }
        Some(Ok(needs)) if needs.at_least <= limit_count => {
            warnings.extend(
                (needs.estimate > most.min(limit_count))
                    .then_some(Warning::ToleranceUnlikely(needs.estimate)),
            );
        }
        _ if most.to_f64_lossy().round() > limit as f64 => {
            return Err(Error::TooManyArborescences {
                count: if count == u64::MAX { all } else { most },
                limit,
            });
        }
        _ => {}
    }
    let heavy = (!by_queue).then(|| Threshold::new(graph, &options.control));
    let mut run = match heavy
        .filter(|heavy| options.method == Method::Threshold || heavy.beats_ranking(lightest.get()))
    {
        Some(heavy) => by_threshold(
            &heavy,
            start,
            (count.min(limit), all),
            needs.and_then(Result::ok),
            options,
        ),
        None => queue(count)?,
    };
    if run.result.status != Status::Complete {
        run.result.warnings.extend(warnings);
    }
    Ok(run)
}

/// Goes on from the start of a run, up to a budget, among `all` arborescences.
fn by_threshold(
    heavy: &Threshold<'_>,
    Run { proof, mut trail, .. }: Run,
    (budget, all): (u64, Extended),
    needs: Option<Needs>,
    options: &Options,
) -> Run {
    let budget = budget.min((all * (1.0 + 1e-9)).to_f64_lossy().ceil() as u64);
    let mut count = needs.map_or(budget, |needs| {
        ((needs.estimate * 1.3).to_f64_lossy() as u64).max(2 * FIRST_IN_ORDER)
    });
    let mut error = needs.map(|needs| needs.error);
    let partial = |level: &Level| Partial {
        count: level.count,
        sum: level.sum(),
        captured: level.captured(),
        rounding: level.rounding(),
        exhausted: false,
    };
    loop {
        count = count.min(budget);
        let weight = error.map(|error| proof.weight_for(error));
        let found = heavy.sum(Goal::count(count).or_weight(weight).among(all));
        let mut last = found.levels.last().map(partial).unwrap_or_default();
        last.exhausted = found.exhausted;
        let met = options.tolerance.is_some_and(|tolerance| proof.error(&last) <= tolerance);
        if met || last.exhausted || found.cancelled || last.count >= budget {
            for next in found.levels.iter().map(partial).filter(|next| next.count < last.count) {
                if trail.last().is_none_or(|before| next.count > before.count)
                    && is_far(&proof, trail.last(), &next)
                {
                    trail.push(next);
                }
            }
            if trail.last().is_none_or(|before| last.count > before.count) || !found.cancelled {
                trail.retain(|before| before.count < last.count);
                trail.push(last);
            }
            let status = if found.cancelled { Status::Interrupted } else { Status::Complete };
            return Run::new(proof, trail, Method::Threshold, status, options);
        }
        if last.count >= count {
            count = last.count.saturating_mul(2);
        } else {
            error = error.map(|error| error * 0.5 - proof.total * ROUNDOFF);
        }
    }
}
