//! How many arborescences a tolerance needs: an estimate, and a proven floor.

use arbdet_core::{Error, Extended, Result};
use arbdet_kbest::RankOptions;

use super::spectrum::{Effort, LEAST_SHARE, Spectrum};
use crate::Determinant;
use crate::choose::analysis::Analysis;
use crate::choose::{self, methods};
use crate::dominant::heaviest::Heaviest;
use crate::dominant::proof::Proof;
use arbdet_core::engine::attempt::NoAnswer;

/// Where LU gave the determinant's size, a tolerance is called too tight only if it would be for a
/// size that is off by this many times the estimated error.
const ESTIMATE_MARGIN: f64 = 100.0;
/// Up to this size LU's result is proven for the sake of a floor, which takes a second or so.
const MOST_PROVEN: usize = 2000;

/// Rounding is said to set k if it multiplies k by more than this, which is beyond an estimate's error.
const ROUNDING_RULES: f64 = 1.5;

/// What it takes to prove a tolerance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs {
    pub(crate) estimate: Extended,
    pub(crate) at_least: Extended,
    /// What would do if the proof allowed nothing for rounding, where that allowance sets `estimate`.
    pub(crate) unproven: Option<Extended>,
    /// The absolute error that proves the tolerance.
    pub(crate) error: Extended,
    /// Whether the estimate may be off by more than 2%.
    pub(crate) is_rough: bool,
}

/// Whether `count` copies of the heaviest arborescence would still miss the tolerance.
pub(crate) fn surely_more_than(
    count: u64,
    analysis: &Analysis<'_>,
    proof: &Proof,
    tolerance: f64,
) -> bool {
    Heaviest::new(analysis, RankOptions::new())
        .ok()
        .and_then(|mut ranking| ranking.next_weight())
        .is_some_and(|heaviest| heaviest.abs() * (count as f64) < proof.total * (1.0 - tolerance))
}

/// A proven bound on |det|, if one can be had quickly. An estimate must not enter a proven floor.
fn proven_size(analysis: &Analysis<'_>, det: &Determinant) -> Result<Option<Extended>> {
    let enclosure = match det.enclosure {
        None if analysis.size() <= MOST_PROVEN => {
            match methods::lu_with_proof(analysis).map_err(NoAnswer::optional) {
                Ok(proven) => proven.enclosure,
                Err(NoAnswer::Declined(_)) => None,
                Err(NoAnswer::Failed(error)) => return Err(error),
            }
        }
        known => known,
    };
    Ok(enclosure.map(|range| range.radius(Extended::ZERO)))
}

impl Needs {
    /// Fails with [`Error::ToleranceTooTight`] if no number of arborescences is enough.
    pub(crate) fn of(
        analysis: &Analysis<'_>,
        proof: &Proof,
        tolerance: f64,
        effort: Effort,
    ) -> Result<Self> {
        // `error` is enough to prove the tolerance. Nothing over `likely_most` seems to be, and
        // nothing over `proven_most` can be.
        let [error, likely_most, proven_most] = match proof.sign {
            Some(_) => [proof.total, proof.total, proof.most_total()],
            None => {
                // The proof then divides by the least magnitude in its enclosure.
                let det = choose::best(analysis)?;
                let doubt = det.proven_error.or(det.estimated_error.map(|e| ESTIMATE_MARGIN * e));
                let size = det.value.abs();
                let most = doubt
                    .filter(|&doubt| doubt < 1.0)
                    .map(|doubt| size / Extended::new(1.0 - doubt));
                let proven = proven_size(analysis, &det)?.unwrap_or(proof.most_total());
                [size * (1.0 + tolerance).recip(), most.unwrap_or(proof.total).min(proven), proven]
            }
        }
        .map(|size| size * tolerance);
        let rounding = proof.total * proof.term_error;
        if likely_most.is_zero() {
            return Err(Error::ToleranceTooTight("the terms cancel to a determinant of 0".into()));
        } else if rounding >= likely_most {
            return Err(Error::ToleranceTooTight(format!(
                "rounding and cancellation alone allow a relative error of {:.1}",
                rounding / likely_most * tolerance
            )));
        }
        let all = analysis.count()?;
        let mut spectrum = Spectrum::new(analysis)?;
        let left = Extended::ONE - proof.weight_for(error) / proof.total;
        let [left, tolerated] = [left, error / proof.total].map(Extended::to_f64_lossy);
        let least_left = if left > 0.0 { left } else { tolerated }.clamp(LEAST_SHARE, 0.5);
        let outline =
            spectrum.outline(effort, [least_left, (1.0 - tolerated).clamp(1e-12, 1.0)])?;
        let estimate = if left > 0.0 { outline.count_leaving(left) } else { all };
        let at_least = spectrum.floor((proven_most / proof.total).to_f64_lossy())?.min(all);
        let estimate = estimate.clamp(at_least, all);
        let unproven = (left < tolerated * 0.5)
            .then(|| outline.count_leaving(tolerated).max(at_least))
            .filter(|&count| count * ROUNDING_RULES < estimate);
        Ok(Self { estimate, at_least, unproven, error, is_rough: outline.is_rough })
    }
}
