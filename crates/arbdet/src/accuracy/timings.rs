//! The time that a truncated sum takes, beside that of LU.

use std::time::Instant;

use arbdet_core::{Error, Extended, Result};

use super::curves::{Curve, relative};
use crate::choose::analysis::Analysis;
use crate::dominant::truncated;
use crate::{Options, Status};

/// Times from the digraph to a result, on the caller's threads. Each is the least of a few runs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Timings {
    /// Truncated sums with their proofs: of 1, 2, 5, 10… arborescences, or of the counts that were asked for.
    pub sums: Vec<Timing>,
    /// The seconds of faer's LU, if the curve has it.
    pub lu: Option<f64>,
}

/// One truncated sum, run by itself.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Timing {
    /// How many arborescences it summed.
    pub k: u64,
    /// How long that took.
    pub seconds: f64,
    /// Its relative distance from the curve's reference.
    pub error: Extended,
}

/// The least time of `work`, which is repeated while that is quick, and its result.
fn timed<T>(work: impl Fn() -> Result<T>) -> Result<(f64, T)> {
    const MOST_RUNS: usize = 9;
    const ENOUGH_SECONDS: f64 = 0.05;
    let mut times = Vec::new();
    loop {
        let start = Instant::now();
        let found = work()?;
        times.push(start.elapsed().as_secs_f64());
        if times.len() == MOST_RUNS || times.iter().sum::<f64>() > ENOUGH_SECONDS {
            return Ok((times.into_iter().fold(f64::MAX, f64::min), found));
        }
    }
}

/// The times for a curve. If the hook stops them, there are fewer.
pub(super) fn of(curve: &Curve, analysis: &Analysis<'_>, options: &Options) -> Result<Timings> {
    let Analysis { graph, control, weights, .. } = *analysis;
    let last = curve.points.last().map_or(0, |point| point.k);
    let round = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
    let counts = options.at.clone().unwrap_or_else(|| round.collect());
    let plain = Options::new().method(options.method).ranker(options.ranker).limit(options.limit);
    let is_wanted = |&k: &u64| k < last && (options.at.is_some() || k < last - last / 4);
    let mut timings = Timings::default();
    if curve.lu.is_some() {
        timings.lu = Some(timed(|| arbdet_lu::faer_lu(graph, control))?.0);
    }
    for k in counts.into_iter().filter(is_wanted).chain((last > 0).then_some(last)) {
        let options = plain.clone().count(k).control(control.clone());
        // An analysis of its own, so that nothing is known beforehand.
        let sum = || truncated::sum(&Analysis::new(graph, control).weighed_by(weights), &options);
        match timed(sum) {
            Ok((seconds, run)) if run.result.status == Status::Complete => {
                let error = relative(run.result.value - curve.reference.value, curve.scale);
                timings.sums.push(Timing { k: run.last().count, seconds, error });
            }
            Ok(_) | Err(Error::Cancelled) => break,
            Err(error) => return Err(error),
        }
    }
    Ok(timings)
}
