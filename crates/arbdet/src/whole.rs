//! A whole determinant: choose a method, run it, and keep an integer whole.

use arbdet_core::engine::arcs::Components;
use arbdet_core::engine::matrix::{half_widths, has_rounded_doubles, has_whole_weights};
use arbdet_core::engine::rounding::LogError;
use arbdet_core::{Error, Extended, Result};
use arbdet_eliminate::Exact;

use crate::analysis::Analysis;
use crate::determinant::ratio;
use crate::disguise::Disguise;
use crate::policy::{self, Approach, Rescue};
use crate::warning::FEW_DIGITS;
use crate::{Determinant, Method, Options, Warning, blocks, last_bits, methods};

/// The determinant by the method of `options`, which must not be a truncated sum.
pub(crate) fn determinant(analysis: &Analysis<'_>, options: &Options) -> Result<Determinant> {
    if analysis.weights.is_some() {
        return methods::weighed(analysis, options.method);
    }
    if analysis.graph.unreachable_vertex().is_some() {
        return Ok(zero(analysis.size(), options.method));
    }
    let result = match options.method {
        Method::Enumerate => return methods::enumerate(analysis, options.limit),
        Method::Exact => methods::exact(analysis),
        Method::Eliminate => methods::eliminate(analysis, analysis.sign()?),
        Method::Lu | Method::BandLu if options.prove => proven(analysis, &Rescue::new()),
        Method::Lu => methods::lu(analysis),
        Method::BandLu => methods::band_lu(analysis),
        Method::Banded => match policy::choose_in_doubles(analysis) {
            Approach::SubtractionFree(sign) => methods::along_band(analysis, sign),
            Approach::Disguised(disguise) => unmasked(analysis, &disguise, methods::along_band),
            _ if options.prove => proven(analysis, &Rescue::new()),
            Approach::Exact | Approach::Lu => methods::signed_recursion(analysis),
        },
        Method::Auto | Method::KBest | Method::Threshold => automatic(analysis, options),
    };
    kept_whole(result?, analysis, options)
}

/// The determinant by [`Method::Auto`].
pub(crate) fn best(analysis: &Analysis<'_>) -> Result<Determinant> {
    determinant(analysis, &Options::new())
}

/// The determinant of a digraph that has no arborescence.
fn zero(n: usize, method: Method) -> Determinant {
    match method {
        Method::Auto | Method::Exact => Determinant::exactly(n, Method::Exact, Exact::default()),
        _ => Determinant {
            arborescences: (method == Method::Enumerate).then_some(0),
            ..Determinant::new(n, method, Extended::ZERO).within(LogError::ZERO)
        },
    }
}

fn automatic(analysis: &Analysis<'_>, options: &Options) -> Result<Determinant> {
    let is_cheap =
        || Result::<_>::Ok(analysis.sign().is_err() && policy::exact_is_cheap(analysis, 1)?);
    if options.exact_integers && is_cheap()? {
        return with_last_bits_checked(methods::exact(analysis)?, analysis);
    }
    // A caller of doubles has no use for exact arithmetic, unless LU is in doubt.
    let result = in_doubles(analysis, options)?;
    match !options.exact_integers && !result.warnings.is_empty() && is_cheap()? {
        true if result.exact.is_some() => with_last_bits_checked(result, analysis),
        true => with_last_bits_checked(methods::exact(analysis)?, analysis),
        false => Ok(result),
    }
}

/// An exact value that nobody asked for, with a warning if it is only the rounding of the input.
fn with_last_bits_checked(exact: Determinant, analysis: &Analysis<'_>) -> Result<Determinant> {
    // A warning of swallowed sums says the same, and says where.
    let is_unsaid = || Warning::for_result(analysis.graph, None).is_empty();
    let warns = last_bits::decide(analysis, exact.value)? && is_unsaid();
    let warning = warns.then_some(Warning::IllConditioned);
    Ok(Determinant { warnings: Vec::from_iter(warning), ..exact })
}

/// By the best method in doubles for each block, and exactly where that is poor and can be rescued.
fn in_doubles(analysis: &Analysis<'_>, options: &Options) -> Result<Determinant> {
    let rescue = Rescue::new();
    // Subtraction-free elimination finds the blocks itself.
    if analysis.sign().is_err()
        && let Some(product) = by_blocks(analysis, options, &rescue)?
    {
        return Ok(product);
    }
    follow(policy::choose_in_doubles(analysis), analysis, options, &rescue)
}

/// The product over the strongly connected blocks, if there are several.
fn by_blocks(
    analysis: &Analysis<'_>,
    options: &Options,
    rescue: &Rescue,
) -> Result<Option<Determinant>> {
    let Analysis { graph, control, .. } = *analysis;
    let components = Components::of(graph);
    if components.count() == 1 {
        return Ok(None);
    }
    let product = blocks::product(graph, &components, |block| {
        let block = Analysis::new(block, control);
        match block.graph.unreachable_vertex() {
            Some(_) => Ok(zero(block.size(), Method::Auto)),
            None => follow(policy::choose_in_doubles(&block), &block, options, rescue),
        }
    })?;
    let Some(product) = product else { return Ok(None) };
    // The entries between the blocks may be all that made the matrix too large, or no integer.
    let arcs = analysis.size() + blocks::inner_arcs(graph, &components);
    let is_small = policy::could_be_worthwhile(analysis.size(), arcs, product.value);
    match is_small.then(|| blocks::decoupled(graph, &components)).flatten() {
        Some(decoupled) => {
            kept_whole(product, &Analysis::new(&decoupled, control), options).map(Some)
        }
        None => Ok(Some(product)),
    }
}

fn follow(
    approach: Approach,
    analysis: &Analysis<'_>,
    options: &Options,
    rescue: &Rescue,
) -> Result<Determinant> {
    match approach {
        Approach::SubtractionFree(sign) => methods::subtraction_free(analysis, sign),
        Approach::Exact => methods::exact(analysis),
        Approach::Disguised(disguise) if disguise.plain.unreachable_vertex().is_some() => {
            Ok(zero(analysis.size(), Method::Auto))
        }
        Approach::Disguised(disguise) => unmasked(analysis, &disguise, methods::subtraction_free),
        Approach::Lu if options.prove => proven(analysis, rescue),
        Approach::Lu if policy::is_banded(analysis.graph) => {
            rescued(band_lu_unless_grown(analysis)?, analysis, rescue)
        }
        Approach::Lu => rescued(methods::lu(analysis)?, analysis, rescue),
    }
}

/// Entries can double with each diagonal of a band. Only general LU sees that, and pivots more strongly.
fn band_lu_unless_grown(analysis: &Analysis<'_>) -> Result<Determinant> {
    const LEAST_GROWING: usize = 16;
    let (result, (below, above)) = (methods::band_lu(analysis)?, half_widths(analysis.graph));
    if below + above < LEAST_GROWING || result.warnings.is_empty() {
        return Ok(result);
    }
    match methods::lu(analysis) {
        Ok(other) if other.estimated_error < result.estimated_error => Ok(other),
        Ok(_) | Err(Error::OverMemoryBudget { .. }) => Ok(result),
        Err(error) => Err(error),
    }
}

/// Runs a subtraction-free `method` on the plain form of a disguised matrix.
fn unmasked(
    analysis: &Analysis<'_>,
    disguise: &Disguise,
    method: fn(&Analysis<'_>, Extended) -> Result<Determinant>,
) -> Result<Determinant> {
    method(&Analysis::new(&disguise.plain, analysis.control), disguise.det_sign())
}

/// The exact determinant in place of a poor one from LU, if that can be afforded.
fn rescued(result: Determinant, analysis: &Analysis<'_>, rescue: &Rescue) -> Result<Determinant> {
    let error = result.estimated_error.unwrap_or(0.0);
    if result.value.is_zero() && error == 0.0 {
        return Ok(zero(result.n, Method::Auto));
    }
    if !rescue.takes(analysis, error, 1)? {
        return Ok(result);
    }
    // LU's estimate is also about what the last digits of the entries do, if any are rounded.
    let is_rounding = !result.warnings.is_empty() && has_rounded_doubles(analysis.graph);
    let warnings = Vec::from_iter(is_rounding.then_some(Warning::IllConditioned));
    Ok(exact_if_it_fits(analysis)?.map_or(result, |exact| Determinant { warnings, ..exact }))
}

/// A signed matrix's determinant with a proof: by LU, or else exactly.
fn proven(analysis: &Analysis<'_>, rescue: &Rescue) -> Result<Determinant> {
    let found = match methods::lu_with_proof(analysis) {
        Ok(None) => Err("the matrix is singular or too ill-conditioned for one in doubles".into()),
        Ok(Some(result)) => Ok(result),
        Err(error @ Error::OverMemoryBudget { .. }) => Err(error.to_string()),
        Err(error) => return Err(error),
    };
    let error = found.as_ref().map_or(f64::INFINITY, |result| result.proven_error.unwrap_or(0.0));
    if rescue.takes_for_proof(analysis, error)?
        && let Some(exact) = exact_if_it_fits(analysis)?
    {
        return with_last_bits_checked(exact, analysis);
    }
    let result = found.map_err(|why: String| {
        Error::NoProof(format!("{why}, and too large for quick exact arithmetic"))
    })?;
    if error <= FEW_DIGITS {
        return Ok(result);
    }
    // A proof allows for the worst rounding, so the warning goes by the error that is likely.
    let likely = methods::lu(analysis)?;
    let distance = ratio((result.value - likely.value).abs(), result.value.abs());
    Ok(result.estimated((likely.estimated_error.unwrap_or(0.0) + distance).min(error)))
}

/// Exact arithmetic that nobody asked for must not make a call fail for its memory.
fn exact_if_it_fits(analysis: &Analysis<'_>) -> Result<Option<Determinant>> {
    match methods::exact(analysis) {
        Err(Error::OverMemoryBudget { .. }) => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// Where the weights are integers: the only integer in the enclosure, or else the exact value if
/// the method is free and that is quick.
pub(crate) fn kept_whole(
    result: Determinant,
    analysis: &Analysis<'_>,
    options: &Options,
) -> Result<Determinant> {
    if result.exact.is_some() {
        return Ok(result);
    }
    if let Some(integer) = result.only_integer().filter(|_| has_whole_weights(analysis.graph)) {
        return Ok(result.known_to_be(integer));
    }
    if options.method != Method::Auto
        || !options.exact_integers
        || !policy::integer_is_worthwhile(analysis, result.value)?
    {
        return Ok(result);
    }
    let Some(exact) = exact_if_it_fits(analysis)? else { return Ok(result) };
    // Doubles over 2^53 are integers too, but only by rounding.
    let warnings =
        result.warnings.into_iter().filter(|warning| *warning == Warning::IllConditioned);
    Ok(Determinant { warnings: warnings.collect(), ..exact })
}
