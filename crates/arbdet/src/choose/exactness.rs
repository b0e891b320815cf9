//! Exact arithmetic that nobody asked for: where it is cheap, where LU is poor, and for integers.

use arbdet_core::engine::attempt::{NoAnswer, Tried};
use arbdet_core::engine::matrix::{has_rounded_doubles, has_whole_weights};
use arbdet_core::{Error, Reason, Result, Step};

use super::analysis::Analysis;
use super::limits::{self, Rescue};
use super::{last_bits, methods};
use crate::determinants::determinant::ratio;
use crate::determinants::warning::FEW_DIGITS;
use crate::{Determinant, Method, Options, Warning};

/// The exact value, if it takes too little time to be worth saving.
pub(super) fn if_cheap(analysis: &Analysis<'_>) -> Tried<Determinant> {
    match limits::exact_is_cheap(analysis, 1)? {
        true => Ok(with_last_bits_checked(methods::exact(analysis)?, analysis)?),
        false => Err(Reason::TooSlow.into()),
    }
}

/// The exact value, if it `is_affordable`. It must not make the call fail for its memory.
fn optionally(is_affordable: bool, analysis: &Analysis<'_>) -> Result<Option<Determinant>> {
    let tried = match is_affordable {
        true => methods::exact(analysis).map_err(|error| NoAnswer::from(error).optional()),
        false => Err(Reason::TooSlow.into()),
    };
    analysis.attempt(Step::Exact, tried)
}

/// With a warning if the value is only the rounding of the input.
fn with_last_bits_checked(exact: Determinant, analysis: &Analysis<'_>) -> Result<Determinant> {
    // A warning of swallowed sums says the same, and says where.
    let is_unsaid = || Warning::for_result(analysis.graph, None).is_empty();
    let warns = last_bits::decide(analysis, exact.value)? && is_unsaid();
    Ok(Determinant { warnings: Vec::from_iter(warns.then_some(Warning::IllConditioned)), ..exact })
}

/// A caller of doubles skips even cheap exact arithmetic, unless what was `found` has a warning.
pub(super) fn unless_doubtful(
    found: Determinant,
    analysis: &Analysis<'_>,
    options: &Options,
) -> Result<Determinant> {
    if options.exact_integers || found.warnings.is_empty() || analysis.sign().is_ok() {
        Ok(found)
    } else if found.exact.is_none() {
        Ok(analysis.attempt(Step::Exact, if_cheap(analysis))?.unwrap_or(found))
    } else if limits::exact_is_cheap(analysis, 1)? {
        with_last_bits_checked(found, analysis)
    } else {
        Ok(found)
    }
}

/// The exact determinant in place of a poor one from LU, if that can be afforded.
pub(super) fn rescued(
    found: Determinant,
    analysis: &Analysis<'_>,
    rescue: &Rescue,
) -> Result<Determinant> {
    let error = found.estimated_error.unwrap_or(0.0);
    if found.value.is_zero() && error == 0.0 {
        return Ok(methods::zero(found.n, Method::Auto));
    } else if error <= arbdet_lu::poor_error(found.n) {
        return Ok(found);
    }
    let Some(exact) = optionally(rescue.takes(analysis, error, 1)?, analysis)? else {
        return Ok(found);
    };
    // LU's estimate is also about what the last digits of the entries do, if any are rounded.
    let is_rounding = !found.warnings.is_empty() && has_rounded_doubles(analysis.graph);
    Ok(Determinant {
        warnings: Vec::from_iter(is_rounding.then_some(Warning::IllConditioned)),
        ..exact
    })
}

/// A signed matrix's determinant with a proof: by LU, or else exactly.
pub(super) fn proven(analysis: &Analysis<'_>, rescue: &Rescue) -> Result<Determinant> {
    let tried = methods::lu_with_proof(analysis);
    let why_not = match &tried {
        Err(NoAnswer::Failed(error)) => error.to_string(),
        _ => "the matrix is singular or too ill-conditioned for one in doubles".into(),
    };
    let found = analysis.attempt(Step::ProvenLu, tried.map_err(NoAnswer::optional))?;
    let error = found.as_ref().map_or(f64::INFINITY, |found| found.proven_error.unwrap_or(0.0));
    if error > FEW_DIGITS
        && let Some(exact) = optionally(rescue.takes_for_proof(analysis, error)?, analysis)?
    {
        return with_last_bits_checked(exact, analysis);
    }
    let refusal = || Error::NoProof(format!("{why_not}, and too large for quick exact arithmetic"));
    let found = found.ok_or_else(refusal)?;
    if error <= FEW_DIGITS {
        return Ok(found);
    }
    // A proof allows for the worst rounding, so the warning goes by the error that is likely.
    let likely = methods::lu(analysis)?;
    let distance = ratio((found.value - likely.value).abs(), found.value.abs());
    Ok(found.estimated((likely.estimated_error.unwrap_or(0.0) + distance).min(error)))
}

/// Where the weights are integers: the only integer in the enclosure, or else the exact value if
/// the method is free and that is quick.
pub(super) fn kept_whole(
    found: Determinant,
    analysis: &Analysis<'_>,
    options: &Options,
) -> Result<Determinant> {
    if found.exact.is_some() {
        return Ok(found);
    } else if let Some(integer) = found.only_integer().filter(|_| has_whole_weights(analysis.graph))
    {
        return Ok(found.known_to_be(integer));
    }
    let is_free = options.method == Method::Auto && options.exact_integers;
    if !is_free || !limits::integer_is_worthwhile(analysis, found.value)? {
        return Ok(found);
    }
    let Some(exact) = optionally(true, analysis)? else { return Ok(found) };
    // Doubles over 2^53 are integers too, but only by rounding.
    let warnings = found.warnings.into_iter().filter(|warning| *warning == Warning::IllConditioned);
    Ok(Determinant { warnings: warnings.collect(), ..exact })
}
