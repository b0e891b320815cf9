//! Sums of the heaviest arborescences, to a count or a tolerance.
//!
//! A short run is ranked in order. A long one starts in order too, is then checked against its
//! limits, and goes on with whichever of the ranking and the threshold search is the faster.

use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Error, Extended, Result};
use arbdet_enumerate::{Goal, Threshold};
use arbdet_kbest::engine::{LEAST_BYTES_EACH, MOST_BYTES_FOR_A_PATH};

use crate::accuracy::needs::{Needs, surely_more_than};
use crate::accuracy::spectrum::Effort;
use crate::choose::analysis::Analysis;
use crate::choose::methods::needs_plain_weights;
use crate::dominant::heaviest::Heaviest;
use crate::dominant::levels::{extend_trail, partial_sum};
use crate::dominant::ordered::{Run, Tally};
use crate::dominant::proof::{PartialSum, Proof, rest_after};
use crate::dominant::trail::{Grid, Trail};
use crate::{Method, Options, Status, Warning};

/// [`Method::Auto`] ranks up to this many in order, and so gives exactly k.
const MOST_IN_ORDER: u64 = 1_000_000;
/// A longer run still starts in order, which gives a curve its first points.
const FIRST_IN_ORDER: u64 = 20_000;
/// A sweep sums up to this many sooner than a threshold search, which takes several passes.
const MOST_SWEPT: u64 = 500_000;
/// The most bytes that a sweep takes for each arborescence.
const MOST_BYTES_SWEPT: u64 = 32;
/// A threshold search aims this far past the forecast, so that one round is usually enough.
const FORECAST_MARGIN: f64 = 1.3;

/// The truncated sum that `options` asks for.
pub(crate) fn sum(analysis: &Analysis<'_>, options: &Options) -> Result<Run> {
    let mut run = planned(analysis, options)?;
    run.result.warnings.extend(analysis.orientation_warning(run.last().exhausted));
    Ok(run)
}

fn planned(analysis: &Analysis<'_>, options: &Options) -> Result<Run> {
    let request = Request::new(analysis, options)?;
    if request.proof.total.is_zero() || (request.in_order && request.count < u64::MAX) {
        return Ok(request.start(request.count)?.extend(request.count));
    }
    // A short ranking settles many runs for less than it costs to plan a long one.
    let first_count = request.first_count();
    let mut in_order = request.start(first_count)?;
    let start = in_order.extend(first_count);
    if request.is_settled_by(&start) {
        return Ok(start);
    }
    let needs = request.needs()?;
    let warning = request.check_limits(needs)?;
    let mut run = match request.faster_search(&in_order, needs) {
        Some(search) => {
            let InOrder { ranking, tally } = in_order;
            drop(ranking);
            request.by_threshold(&search, (tally.trail, start.last()), needs)?
        }
        None if request.can_plan() && request.count < u64::MAX => {
            // Planning for the count saves more than ranking the first few again takes.
            drop(in_order);
            request.start(request.count)?.extend(request.count)
        }
        None => in_order.extend(request.count),
    };
    if run.result.status != Status::Complete {
        run.result.warnings.extend(warning);
    }
    Ok(run)
}

/// What was asked, with the proof that every stage of the run shares.
struct Request<'a, 'g> {
    analysis: &'a Analysis<'g>,
    options: &'a Options,
    proof: Proof,
    /// The count that was asked for; `u64::MAX` is all.
    count: u64,
    /// Whether every arborescence must be ranked in order.
    in_order: bool,
    /// The most arborescences that the limits allow.
    limit: u64,
}

/// A sum in order that can be taken further.
struct InOrder<'a, 'g> {
    ranking: Heaviest<'a, 'g>,
    tally: Tally<'a>,
}

impl InOrder<'_, '_> {
    /// Goes on until there are `count` terms, or something else ends the run.
    fn extend(&mut self, count: u64) -> Run {
        let status = self.tally.add(&mut self.ranking, count);
        self.tally.run(status)
    }
}

impl<'a, 'g> Request<'a, 'g> {
    fn new(analysis: &'a Analysis<'g>, options: &'a Options) -> Result<Self> {
        let in_order = match options.method {
            Method::Threshold if analysis.weights.is_some() => {
                return Err(needs_plain_weights(options.method));
            }
            _ if analysis.weights.is_some() => true,
            Method::Auto => options.count.is_some_and(|count| count <= MOST_IN_ORDER),
            method => method == Method::KBest,
        };
        let least_bytes = if options.ranker.is_queue() { LEAST_BYTES_EACH } else { 1 };
        let most_in_memory = options.control.memory_budget() / least_bytes;
        Ok(Self {
            analysis,
            options,
            proof: Proof::new(analysis)?,
            count: options.count.unwrap_or(u64::MAX),
            in_order,
            limit: if in_order { options.limit.min(most_in_memory) } else { options.limit },
        })
    }

    /// Whether the ranking may be told its length. The order among ties may depend on that, which shows in a
    /// sum of both signs.
    fn can_plan(&self) -> bool {
        self.proof.sign.is_some() && self.options.tolerance.is_none()
    }

    /// A sum in order that is expected to have `count` terms.
    fn start(&self, count: u64) -> Result<InOrder<'a, 'g>> {
        let options =
            self.options.rank_options().expecting(if self.can_plan() { count } else { 0 });
        let ranking = Heaviest::new(self.analysis, options)?;
        Ok(InOrder { ranking, tally: Tally::new(self.proof, self.options) })
    }

    /// How many to rank before planning: just one, if the run is sure to be refused.
    fn first_count(&self) -> u64 {
        let is_hopeless =
            |tolerance| surely_more_than(self.limit, self.analysis, &self.proof, tolerance);
        match self.options.count.is_none() && self.options.tolerance.is_some_and(is_hopeless) {
            true => 1,
            false => self.count.min(FIRST_IN_ORDER),
        }
    }

    fn is_settled_by(&self, run: &Run) -> bool {
        let meets_tolerance =
            self.options.tolerance.is_some() && run.result.status == Status::Complete;
        meets_tolerance
            || run.last().exhausted
            || run.last().count == self.count
            || run.result.status == Status::Interrupted
    }

    /// What the tolerance needs. One that cannot be proven is no error beside a count, which then
    /// ends the run.
    fn needs(&self) -> Result<Option<Needs>> {
        let Some(tolerance) = self.options.tolerance else { return Ok(None) };
        match Needs::of(self.analysis, &self.proof, tolerance, Effort::PLAN) {
            Err(Error::ToleranceTooTight(_)) if self.options.count.is_some() => Ok(None),
            needs => needs.map(Some),
        }
    }

    /// Refuses a run that is sure to pass the limit. Gives a warning for one that probably will.
    fn check_limits(&self, needs: Option<Needs>) -> Result<Option<Warning>> {
        let all = self.analysis.count()?;
        let most = all.min(Extended::new(self.count as f64));
        let limit = Extended::new(self.limit as f64);
        match needs {
            Some(Needs { estimate, at_least, .. }) if at_least <= limit => {
                Ok((estimate > most.min(limit)).then_some(Warning::ToleranceUnlikely(estimate)))
            }
            Some(Needs { estimate, at_least, .. }) if self.options.count.is_none() => {
                Err(Error::ToleranceTooCostly { estimate, at_least, limit: self.limit })
            }
            _ if most.to_f64_lossy().round() > self.limit as f64 => {
                let count = if self.count == u64::MAX { all } else { most };
                Err(Error::TooManyArborescences { count, limit: self.limit })
            }
            _ => Ok(None),
        }
    }

    /// A threshold search, if it is asked for or would end the run sooner than the ranking.
    fn faster_search(
        &self,
        in_order: &InOrder<'_, '_>,
        needs: Option<Needs>,
    ) -> Option<Threshold<'g>> {
        let search = || Threshold::new(self.analysis.graph, self.analysis.control);
        if self.in_order || self.options.method == Method::Threshold {
            return (!self.in_order).then(search);
        }
        let forecast = needs.map_or(u64::MAX, |needs| needs.estimate.to_f64_lossy() as u64);
        let count = self.count.min(forecast);
        let fits = |bytes_each| count <= self.options.control.memory_budget() / bytes_each;
        let ranking = &in_order.ranking.ranking;
        let is_swept = ranking.is_sweeping() && fits(MOST_BYTES_SWEPT);
        let is_fast = is_swept || (ranking.has_paths() && fits(MOST_BYTES_FOR_A_PATH));
        if is_swept && count <= MOST_SWEPT {
            return None;
        }
        Some(search()).filter(|search| search.beats_ranking(in_order.tally.lightest.abs(), is_fast))
    }

    /// Searches above lower and lower thresholds until the tolerance or the count is reached.
    fn by_threshold(
        &self,
        search: &Threshold<'_>,
        (mut trail, ranked): (Trail<'_>, PartialSum),
        needs: Option<Needs>,
    ) -> Result<Run> {
        let proof = self.proof;
        let all = self.analysis.count()?;
        // The count of all is itself rounded.
        let budget =
            self.count.min(self.limit).min((all * (1.0 + 1e-9)).to_f64_lossy().ceil() as u64);
        let mut count = needs.map_or(budget, |needs| {
            ((needs.estimate * FORECAST_MARGIN).to_f64_lossy() as u64).max(2 * FIRST_IN_ORDER)
        });
        let mut error = needs.map(|needs| needs.error);
        loop {
            count = count.min(budget);
            let weight = error.map(|error| proof.weight_for(error));
            let goal = Goal::count(count).or_weight(weight).among(all);
            let found = search.sum(goal.with_spreads(!matches!(trail.grid, Grid::Last)));
            let last = found.levels.last().map(partial_sum).unwrap_or_default();
            let checked_rest =
                found.exhausted.then(|| rest_after(last.count, self.analysis)).flatten();
            let last = PartialSum { exhausted: found.exhausted, checked_rest, ..last };
            let is_met =
                self.options.tolerance.is_some_and(|tolerance| proof.error(&last) <= tolerance);
            if is_met || last.exhausted || found.cancelled || last.count >= budget {
                // A search that was cancelled may not have come as far as the ranking.
                let last =
                    if found.cancelled && last.count <= ranked.count { ranked } else { last };
                let status = match extend_trail(&mut trail, &proof, search, &found.levels) {
                    Ok(()) if !found.cancelled => Status::Complete,
                    _ => Status::Interrupted,
                };
                let mut trail = trail.ending_at(last);
                if matches!(self.options.grid, Grid::Counts(_)) && status == Status::Complete {
                    trail.retain(|point| point.count <= self.count);
                }
                return Ok(Run::new(proof, trail, Method::Threshold, status, self.options));
            }
            if last.count >= count {
                count = last.count.saturating_mul(2);
            } else {
                // The weight was reached but proved too little, so the next aim is higher.
                error = error.map(|error| error * 0.5 - proof.total * ROUNDOFF);
            }
        }
    }
}
