//! The choice of method for a whole determinant. `docs/choosing.md` has it in words.
//!
//! [`automatic`] is the whole choice for a digraph. Each *step* answers, or declines with a reason, and
//! is noted in the record that the result carries. An array, a band, a minor and a sparse matrix each have a few steps of
//! their own, in [`shortcuts`] and [`compressed`], and come here when those decline. [`limits`] has the sizes and times at
//! which the choice turns.

pub(crate) mod analysis;
mod blocks;
pub(crate) mod compressed;
mod exactness;
mod last_bits;
pub(crate) mod limits;
pub(crate) mod m_matrix;
pub(crate) mod methods;
pub(crate) mod shortcuts;

use arbdet_core::{Result, Step};

use self::analysis::Analysis;
use self::limits::Rescue;
use crate::{Determinant, Method, Options};

/// Whether a digraph is the caller's, or one strongly connected block of that.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Whole,
    Block,
}

/// [`Method::Auto`]: the first step that answers, from the most certain to the most general.
fn automatic(
    analysis: &Analysis<'_>,
    options: &Options,
    scope: Scope,
    rescue: &Rescue,
) -> Result<Determinant> {
    if analysis.graph.unreachable_vertex().is_some() {
        return analysis
            .answer(Step::Reachability, Ok(methods::zero(analysis.size(), Method::Auto)));
    }
    // Weights of one sign need neither of these: elimination is accurate, and finds the blocks itself.
    if scope == Scope::Whole && analysis.sign().is_err() {
        if options.exact_integers
            && let Some(found) = analysis.attempt(Step::Exact, exactness::if_cheap(analysis))?
        {
            return Ok(found);
        }
        let of_block = |block: &Analysis<'_>| automatic(block, options, Scope::Block, rescue);
        if let Some(found) = analysis.attempt(Step::Blocks, blocks::product(analysis, of_block))? {
            return blocks::kept_whole(found, analysis, options);
        }
    }
    if let Some(found) =
        analysis.attempt(Step::SubtractionFree, methods::subtraction_free(analysis))?
    {
        return Ok(found);
    }
    let changed = m_matrix::det(analysis, methods::subtraction_free);
    if let Some(found) = analysis.attempt(Step::MMatrix, changed)? {
        return Ok(found);
    }
    if options.prove {
        return exactness::proven(analysis, rescue);
    }
    // LU has steps of its own, which it takes while its estimated error is poor.
    let found = match limits::is_banded(analysis.graph) {
        true => methods::band_lu_unless_grown(analysis)?,
        false => methods::lu(analysis)?,
    };
    exactness::rescued(found, analysis, rescue)
}

/// The determinant by the method of `options`, which must not be a truncated sum.
pub(crate) fn determinant(analysis: &Analysis<'_>, options: &Options) -> Result<Determinant> {
    let (rescue, sign) = (&Rescue::within(options), || analysis.sign());
    let whole = |found: Result<Determinant>| exactness::kept_whole(found?, analysis, options);
    let found = match options.method {
        method if analysis.weights.is_some() => {
            analysis.answer(Step::SubtractionFree, methods::weighed(analysis, method))
        }
        Method::Auto | Method::KBest | Method::Threshold => {
            let found = automatic(analysis, options, Scope::Whole, rescue)?;
            whole(exactness::unless_doubtful(found, analysis, options))
        }
        method if analysis.graph.unreachable_vertex().is_some() => {
            analysis.answer(Step::Reachability, Ok(methods::zero(analysis.size(), method)))
        }
        Method::Enumerate => {
            analysis.answer(Step::Enumeration, methods::enumerate(analysis, options.limit))
        }
        Method::Exact => analysis.answer(Step::Exact, methods::exact(analysis)),
        Method::Eliminate => {
            whole(analysis.answer(Step::SubtractionFree, methods::eliminate(analysis, sign()?)))
        }
        Method::Banded => whole(along_band(analysis, options, rescue)),
        Method::Lu | Method::BandLu if options.prove => whole(exactness::proven(analysis, rescue)),
        Method::Lu => whole(methods::lu(analysis)),
        Method::BandLu => whole(methods::band_lu(analysis)),
    };
    Ok(found?.with_attempts(&analysis.record))
}

/// The determinant by [`Method::Auto`].
pub(crate) fn best(analysis: &Analysis<'_>) -> Result<Determinant> {
    determinant(analysis, &Options::new())
}

/// [`Method::Banded`].
fn along_band(analysis: &Analysis<'_>, options: &Options, rescue: &Rescue) -> Result<Determinant> {
    if let Some(found) = analysis.attempt(Step::SubtractionFree, methods::along_band(analysis))? {
        Ok(found)
    } else if let Some(found) =
        analysis.attempt(Step::MMatrix, m_matrix::det(analysis, methods::along_band))?
    {
        Ok(found)
    } else if options.prove {
        exactness::proven(analysis, rescue)
    } else {
        methods::signed_recursion(analysis)
    }
}
