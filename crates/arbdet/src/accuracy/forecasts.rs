//! How many arborescences a tolerance needs.

use arbdet_core::{Control, Digraph, Error, Extended, Result};
use arbdet_kbest::RankOptions;

use crate::accuracy::needs::{Needs, surely_more_than};
use crate::accuracy::spectrum::Effort;
use crate::choose::analysis::Analysis;
use crate::determinants::options::check_tolerance;
use crate::dominant::heaviest::Heaviest;
use crate::dominant::ordered;
use crate::dominant::proof::Proof;
use crate::{Options, Status};

/// Up to this many are ranked and counted, which is exact and takes no longer than an estimate.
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
    /// Present where the proof's allowance for rounding, and not the sum, sets `k`. About this many
    /// then leave out less than the tolerance, though that is not proven.
    pub unproven_k: Option<Extended>,
    /// Whether the work or the memory that was allowed has left `k` in doubt by more than 2%.
    pub is_rough: bool,
}

/// Forecasts the k that `tolerance` needs, however large k is.
///
/// It reads the same curve as [`Options::forecast`] draws. That takes a few dozen eliminations where the
/// weights are smoothly spread, and otherwise up to some thousands, on all threads.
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
    of(&Analysis::new(graph, control), tolerance)
}

pub(crate) fn of(analysis: &Analysis<'_>, tolerance: f64) -> Result<Forecast> {
    check_tolerance(tolerance)?;
    analysis.check_in_range()?;
    let proof = Proof::new(analysis)?;
    let total = analysis.count()?;
    let total = match total.to_f64() {
        Some(total) if total < 1e15 => Extended::new(total.round()),
        _ => total,
    };
    let options = Options::new().tolerance(tolerance).control(analysis.control.clone());
    let most = if surely_more_than(COUNTED, analysis, &proof, tolerance) { 1 } else { COUNTED };
    let mut ranking = Heaviest::new(analysis, RankOptions::new())?;
    let start = ordered::sum(&mut ranking, proof, most, &options).result;
    let ranked = Extended::new(start.arborescences.unwrap_or(0) as f64);
    match start.status {
        // The floor is lowered a little, so that its rounded logarithm is still one.
        Status::Complete => {
            let at_least = ranked * (1.0 - 1e-9);
            Ok(Forecast {
                k: ranked,
                at_least,
                total,
                counted: true,
                unproven_k: None,
                is_rough: false,
            })
        }
        Status::Interrupted => Err(Error::Cancelled),
        _ => {
            let needs = Needs::of(analysis, &proof, tolerance, Effort::FORECAST)?;
            let [k, at_least] = [needs.estimate, needs.at_least].map(|k| k.min(total).max(ranked));
            let Needs { unproven: unproven_k, is_rough, .. } = needs;
            Ok(Forecast { k, at_least, total, counted: false, unproven_k, is_rough })
        }
    }
}
