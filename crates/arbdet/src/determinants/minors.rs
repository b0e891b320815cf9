//! The determinant of a reduced matrix, by any method.

use std::task::Poll;

use arbdet_core::{Control, Digraph, Error, Extended, Result};
use arbdet_forest::{Forests, Minor};

use crate::choose::analysis::Analysis;
use crate::dominant::ordered::{self, Terms};
use crate::dominant::proof::{PartialSum, Proof};
use crate::{Determinant, Method, Options, Step, choose};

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
    let analysis = Analysis::new(graph, &options.control);
    let noted = |step, sum: Determinant| {
        analysis.answer(step, Ok(sum)).map(|sum| sum.with_attempts(&analysis.record))
    };
    let result = match options.method {
        Method::Threshold => {
            let why = "a minor's terms are ranked in order: use the method kbest";
            return Err(Error::Invalid(why.into()));
        }
        _ if options.truncates()? => noted(Step::Ranking, truncated(&minor, options)?)?,
        Method::Enumerate => {
            noted(Step::Enumeration, minor.enumerate(options.limit, &options.control)?.into())?
        }
        _ => choose::shortcuts::minor(graph, &minor, (rows, columns), options)?,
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
        let whole = choose::best(&Analysis::new(&reduced, self.control)).ok()?;
        Some(whole.enclosure?.radius(partial.sum))
    }
}
