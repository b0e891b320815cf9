//! The determinant of a reduced matrix, by any method.

use std::task::Poll;

use arbdet_core::engine::matrix::has_whole_weights;
use arbdet_core::{Control, Digraph, Error, Extended, Result};
use arbdet_forest::{Forests, Minor};

use crate::analysis::{Analysis, common_sign};
use crate::ordered::Terms;
use crate::policy::{self, Approach};
use crate::proof::{PartialSum, Proof};
use crate::{Determinant, Method, Options, ordered, whole};

/// The determinant of the paper's reduced matrix, in which column `columns[k]` is zero but for a 1
/// in row `rows[k]`. [`Minor::cofactor_sign`] relates it to the ordinary minor.
///
/// It reads the options as [`det_with`](crate::det_with) does, and costs about the same. A
/// truncated sum or an enumeration takes only the terms of the paper's matrix-forest theorem. Where
/// at most one row is not also a column, non-negative weights need no subtraction.
///
/// ```
/// # let graph = arbdet::Digraph::from_rows(&[[4.0, -1.0, -1.0], [-1.0, 4.0, -3.0], [-1.0, -2.0, 5.0]])?;
/// let options = arbdet::Options::new().method(arbdet::Method::Enumerate);
/// assert_eq!(arbdet::minor(&graph, &[1], &[2], &options)?.value.to_f64(), Some(9.0));
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// As [`det_with`](crate::det_with) and [`Minor::new`].
pub fn minor(
    graph: &Digraph,
    rows: &[usize],
    columns: &[usize],
    options: &Options,
) -> Result<Determinant> {
    let minor = Minor::new(graph, rows, columns)?;
    let result = match options.method {
        Method::Threshold => {
            let why = "a minor's terms are ranked in order: use the method kbest";
            return Err(Error::Invalid(why.into()));
        }
        _ if options.truncates()? => truncated(&minor, options)?,
        Method::Enumerate => minor.enumerate(options.limit, &options.control)?.into(),
        Method::Eliminate => {
            kept_whole(subtraction_free(&minor, term_sign(&minor)?, options)?, &minor, options)?
        }
        Method::Auto => automatic(graph, &minor, rows, columns, options)?,
        _ => {
            whole::determinant(&Analysis::new(&minor.reduced_digraph(), &options.control), options)?
        }
    };
    Ok(result.annotated(minor.rooted_digraph()))
}

fn truncated(minor: &Minor<'_>, options: &Options) -> Result<Determinant> {
    let proof = Proof::of_minor(minor, &options.control)?;
    let count = options.count.unwrap_or(u64::MAX);
    Ok(ordered::sum(&mut MinorTerms::new(minor, options), proof, count, options).result)
}

/// The terms of a minor in order.
pub(crate) struct MinorTerms<'m> {
    forests: Forests<'m>,
    minor: &'m Minor<'m>,
    control: &'m Control,
}

impl<'m> MinorTerms<'m> {
    pub(crate) fn new(minor: &'m Minor<'m>, options: &'m Options) -> Self {
        Self { forests: Forests::new(minor, options.ranker), minor, control: &options.control }
    }
}

impl Terms for MinorTerms<'_> {
    fn poll_weight(&mut self) -> Poll<Option<Extended>> {
        Poll::Ready(self.forests.next_weight())
    }

    fn memory_usage(&self) -> usize {
        self.forests.memory_usage()
    }

    /// No elimination counts the terms of every minor, so the sum is held against the whole determinant.
    fn checked_rest(&self, partial: &PartialSum) -> Option<Extended> {
        let reduced = self.minor.reduced_digraph();
        let whole = whole::best(&Analysis::new(&reduced, self.control)).ok()?;
        Some(whole.enclosure?.radius(partial.sum))
    }
}

/// The sign of every term, or the error that says why they differ.
fn term_sign(minor: &Minor<'_>) -> Result<Extended> {
    let of_weights = common_sign(minor.rooted_digraph())?;
    let why = "with two or more rows that are not also columns, the terms have both signs";
    let of_places = minor.common_sign().ok_or_else(|| Error::NegativeWeight(why.into()))?;
    Ok(of_weights * f64::from(of_places))
}

fn subtraction_free(minor: &Minor<'_>, sign: Extended, options: &Options) -> Result<Determinant> {
    let (total, error) = minor.total_weight_and_log_error(&options.control)?;
    let n = minor.rooted_digraph().vertex_count();
    Ok(Determinant::new(n, Method::Eliminate, total * sign).within(error))
}

fn kept_whole(result: Determinant, minor: &Minor<'_>, options: &Options) -> Result<Determinant> {
    if !has_whole_weights(minor.rooted_digraph()) {
        return Ok(result);
    }
    whole::kept_whole(result, &Analysis::new(&minor.reduced_digraph(), &options.control), options)
}

fn automatic(
    graph: &Digraph,
    minor: &Minor<'_>,
    rows: &[usize],
    columns: &[usize],
    options: &Options,
) -> Result<Determinant> {
    if let Ok(sign) = term_sign(minor) {
        return kept_whole(subtraction_free(minor, sign, options)?, minor, options);
    }
    let reduced = minor.reduced_digraph();
    let analysis = Analysis::new(&reduced, &options.control);
    // Replacing a column can spoil a disguise, so it is looked for in the matrix as it was.
    if minor.common_sign().is_some()
        && !policy::exact_is_cheap(&analysis, 1)?
        && let Approach::Disguised(disguise) =
            policy::choose_in_doubles(&Analysis::new(graph, &options.control))
    {
        let plain = match disguise.transposed {
            true => Minor::new(&disguise.plain, columns, rows)?,
            false => Minor::new(&disguise.plain, rows, columns)?,
        };
        // The signs of the replaced columns, and of the rows that hold their 1s, drop out.
        let replaced: f64 =
            rows.iter().zip(columns).map(|(&p, &q)| disguise.inverse_sign(q, p)).product();
        let sign = term_sign(&plain)? * disguise.det_sign() * replaced;
        return whole::kept_whole(subtraction_free(&plain, sign, options)?, &analysis, options);
    }
    whole::determinant(&analysis, options)
}
