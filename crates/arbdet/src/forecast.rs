//! How many arborescences a tolerance needs.

use arbdet_core::{Control, Digraph, Error, Extended, Result};
use arbdet_eliminate::Plan;
use arbdet_kbest::Ranking;

use crate::options::check_tolerance;
use crate::proof::Proof;
use crate::saddle::Spectrum;
use crate::truncated::in_order;
use crate::whole::whole;
use crate::{Options, Status};

/// The saddle point needs many terms, so up to this many are ranked and counted.
const COUNTED: u64 = 2000;

/// The number of arborescences that a truncated sum needs to prove a tolerance.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Forecast {
    /// The estimate.
    pub k: Extended,
    /// A proven floor.
    pub at_least: Extended,
    /// How many arborescences there are in all.
    pub total: Extended,
    /// Whether `k` is so small that it was counted, and not estimated.
    pub counted: bool,
}

/// Forecasts the k that `tolerance` needs, from a few dozen eliminations, however large k is.
///
/// ```
/// let graph = arbdet::Generator::new(arbdet::Family::Uniform, 20).digraph()?;
/// let forecast = arbdet::forecast(&graph, 1e-3, &arbdet::Control::new())?;
/// assert!(forecast.at_least.log10_abs() > 20.0);
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// [`Error::ToleranceTooTight`] if rounding alone is larger than the tolerance; or if `control`
/// cancels or its memory budget is too small.
pub fn forecast(graph: &Digraph, tolerance: f64, control: &Control) -> Result<Forecast> {
    check_tolerance(tolerance)?;
    let (proof, total) = (Proof::new(graph, control)?, Plan::new(graph)?.count(control)?);
    let total = total
        .to_f64()
        .filter(|&total| total < 1e15)
        .map_or(total, |total| Extended::new(total.round()));
    let options = Options::new().tolerance(tolerance).control(control.clone());
    let most = if surely_needs_more(graph, &proof, tolerance, COUNTED) { 1 } else { COUNTED };
    let start = in_order(&mut Ranking::new(graph), proof, most, &options, |_, _| true).result;
    let ranked = Extended::new(start.arborescences.unwrap_or(0) as f64);
    match start.status {
        Status::Complete => {
            Ok(Forecast { k: ranked, at_least: ranked * (1.0 - 1e-9), total, counted: true })
        }
        Status::Interrupted => Err(Error::Cancelled),
        _ => {
            let needs = needs(graph, &proof, total, tolerance, control)?
                .map_err(Error::ToleranceTooTight)?;
            Ok(Forecast {
                k: needs.estimate.max(ranked),
                at_least: needs.at_least.max(ranked),
                total,
                counted: false,
            })
        }
    }
}

/// Whether `count` copies of the heaviest arborescence would still miss the tolerance.
pub(crate) fn surely_needs_more(
    graph: &Digraph,
    proof: &Proof,
    tolerance: f64,
    count: u64,
) -> bool {
    Ranking::new(graph)
        .next_weight()
        .is_some_and(|heaviest| heaviest.abs() * (count as f64) < proof.total * (1.0 - tolerance))
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs {
    pub(crate) estimate: Extended,
    pub(crate) at_least: Extended,
    /// The absolute error that proves the tolerance.
    pub(crate) error: Extended,
}

/// What a tolerance needs among `all` arborescences, or why no number of them is enough.
pub(crate) fn needs(
    graph: &Digraph,
    proof: &Proof,
    all: Extended,
    tolerance: f64,
    control: &Control,
) -> Result<Result<Needs, String>> {
    // With both signs, the proof divides by the least magnitude in its enclosure.
    let (error, most) = match proof.sign {
        Some(_) => (proof.total * tolerance, proof.total * tolerance),
        None => {
            let det = whole(graph, &Options::new().control(control.clone()))?;
            let doubt = 100.0 * det.estimated_error.unwrap_or(1e-15);
            let most = if doubt < 1.0 { det.value.abs() * (1.0 + doubt) } else { proof.total };
            (det.value.abs() * (tolerance / (1.0 + tolerance)), most * tolerance)
        }
    };
    let rounding = proof.total * proof.term_error;
    if rounding >= most {
        return Ok(Err(match most.is_zero() {
            true => "the terms cancel to a determinant of 0".into(),
            false => format!(
                "rounding and cancellation alone allow a relative error of {:.1}",
                rounding / most * tolerance
            ),
        }));
    }
    let mut spectrum = Spectrum::new(graph, control)?;
    let left = Extended::ONE - proof.weight_for(error) / proof.total;
    let estimate = if left.sign() > 0 { spectrum.count_leaving(left.to_f64_lossy())? } else { all };
    let at_least = spectrum.floor((most / proof.total).to_f64_lossy())?.min(all);
    Ok(Ok(Needs { estimate: estimate.clamp(at_least, all), at_least, error }))
}
