//! How many arborescences a tolerance needs: an estimate, and a proven floor.

use arbdet_core::{Error, Extended, Result};
use arbdet_kbest::RankOptions;

use crate::analysis::Analysis;
use crate::heaviest::Heaviest;
use crate::proof::Proof;
use crate::saddle::Spectrum;
use crate::whole;

/// A floor for signed weights rests on the determinant's size. Where LU gave that, it is taken to
/// be off by at most this many times its estimated error.
const ESTIMATE_MARGIN: f64 = 100.0;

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

impl Needs {
    /// Fails with [`Error::ToleranceTooTight`] if no number of arborescences is enough.
    pub(crate) fn of(analysis: &Analysis<'_>, proof: &Proof, tolerance: f64) -> Result<Self> {
        // `error` is enough to prove the tolerance, and nothing over `most_error` can be.
        let (error, most_error) = match proof.sign {
            Some(_) => (proof.total * tolerance, proof.total * tolerance),
            None => {
                // The proof then divides by the least magnitude in its enclosure.
                let det = whole::best(analysis)?;
                let doubt = det.proven_error.or(det.estimated_error.map(|e| ESTIMATE_MARGIN * e));
                let size = det.value.abs();
                let most = doubt
                    .filter(|&doubt| doubt < 1.0)
                    .map(|doubt| size / Extended::new(1.0 - doubt));
                (size * (tolerance / (1.0 + tolerance)), most.unwrap_or(proof.total) * tolerance)
            }
        };
        let rounding = proof.total * proof.term_error;
        if most_error.is_zero() {
            return Err(Error::ToleranceTooTight("the terms cancel to a determinant of 0".into()));
        } else if rounding >= most_error {
            return Err(Error::ToleranceTooTight(format!(
                "rounding and cancellation alone allow a relative error of {:.1}",
                rounding / most_error * tolerance
            )));
        }
        let all = analysis.count()?;
        let mut spectrum = Spectrum::new(analysis)?;
        let left = Extended::ONE - proof.weight_for(error) / proof.total;
        let estimate =
            if left.sign() > 0 { spectrum.count_leaving(left.to_f64_lossy())? } else { all };
        let at_least = spectrum.floor((most_error / proof.total).to_f64_lossy())?.min(all);
        let (estimate, tolerated) = (estimate.clamp(at_least, all), error / proof.total);
        let unproven = (left < tolerated * 0.5)
            .then(|| spectrum.count_leaving(tolerated.to_f64_lossy()))
            .transpose()?
            .map(|count| count.max(at_least))
            .filter(|&count| count * ROUNDING_RULES < estimate);
        Ok(Self { estimate, at_least, unproven, error })
    }
}
