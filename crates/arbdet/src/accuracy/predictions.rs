//! The forecast that goes on from the last point of a curve.

use arbdet_core::engine::rounding::ROUNDOFF;
use arbdet_core::{Extended, Result};

use super::curves::{Point, relative};
use super::spectrum::{Effort, Sample, Spectrum, WHOLE_CURVE};
use crate::choose::analysis::Analysis;
use crate::dominant::proof::Proof;
use crate::{Enclosure, Warning};

/// An estimate of one point of a curve. Straight lines between them, on logarithmic axes, are as good.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    /// A number of arborescences.
    pub k: Extended,
    /// The relative error bound that they would reach.
    pub bound: Extended,
    /// The relative error of their sum, apart from its rounding. It is `None` where the terms cancel
    /// too far for it to be forecast, as they do wherever it passes through zero.
    pub error: Option<Extended>,
}

/// From the `last` point to the last arborescence, for a sum of about `determinant` with errors relative
/// to `scale`. The bound never rises, and ends at the rounding of the terms.
pub(super) fn after(
    last: &Point,
    analysis: &Analysis<'_>,
    proof: &Proof,
    (determinant, scale): (Extended, Extended),
) -> Result<(Vec<Prediction>, Vec<Warning>)> {
    let (mut spectrum, total) = (Spectrum::new(analysis)?, proof.total);
    let outline = match proof.sign {
        Some(_) => spectrum.outline(Effort::FORECAST, WHOLE_CURVE)?,
        None => spectrum.signed_outline(determinant / total, scale / total)?,
    };
    // The proof allows for the rounding of the total, until it has counted all the terms.
    let on_the_way = proof.weight_for(Extended::ZERO) - total;
    let at_the_end = total * (proof.term_error + Extended::new(Enclosure::ROUNDINGS * ROUNDOFF));
    let predicted = |sample: Sample| {
        let left = total * Extended::from_ln(sample.ln_left);
        let signed = sample.error.map(|error| Extended::new(error.abs()));
        Prediction {
            k: Extended::from_ln(sample.ln_count),
            bound: relative(left + on_the_way, scale),
            error: if proof.sign.is_some() { Some(relative(left, scale)) } else { signed },
        }
    };
    let end = Prediction {
        k: analysis.count()?,
        bound: relative(at_the_end, scale),
        error: Some(Extended::ZERO),
    };
    let mut predictions = vec![Prediction {
        k: Extended::new(last.k as f64),
        bound: last.bound,
        error: Some(last.error),
    }];
    for next in outline.thinned().into_iter().map(predicted).chain([end]) {
        let before = predictions[predictions.len() - 1];
        let bound = next.bound.min(before.bound);
        predictions.extend((next.k > before.k).then_some(Prediction { bound, ..next }));
    }
    let warning = match outline.is_rough {
        true => Some(Warning::RoughForecast),
        false => (proof.sign.is_none() && !outline.has_true_errors)
            .then_some(Warning::RoughErrorForecast),
    };
    Ok((predictions, Vec::from_iter(warning)))
}
