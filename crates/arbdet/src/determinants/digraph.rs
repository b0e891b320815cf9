//! The determinant of a digraph's matrix.

use arbdet_core::{Control, Digraph, Extended, Result};

use crate::choose::analysis::Analysis;
use crate::dominant::truncated;
use crate::{Determinant, Method, Options, Step, choose};

/// The determinant, by the best whole method for this matrix.
///
/// Each strongly connected block gets its own method. Where no arc weight is negative, if need be
/// after transposing or changing signs, nothing is subtracted and the result has a proven enclosure
/// at any condition number. Small matrices of other kinds are exact, and so are integers that take
/// milliseconds. The rest go to LU, which may keep few digits: check [`Determinant::warnings`].
///
/// It takes 2n³/3 operations for a dense matrix, and O(n·b²) for a band of half-width b.
///
/// ```
/// let edges = (0..5).flat_map(|u| (0..5).map(move |v| (Some(u), v, 1.0)));
/// let complete = arbdet::Digraph::from_arcs(5, edges)?.rooted_at(0)?;
/// assert_eq!(arbdet::det(&complete)?.value.to_f64(), Some(125.0));
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// If the method needs more than the default memory budget.
pub fn det(graph: &Digraph) -> Result<Determinant> {
    det_with(graph, &Options::new())
}

/// The determinant by a chosen method, or a truncated sum with a proof of its error.
///
/// It reads every option but those of a curve. Each [`Method`] says what it
/// costs and promises. A run that a budget or the hook ends early still returns its sum: see
/// [`Determinant::status`].
///
/// ```
/// # let graph = arbdet::Generator::new(arbdet::Family::Spread, 8).digraph()?;
/// let sum = arbdet::det_with(&graph, &arbdet::Options::new().count(100))?;
/// let whole = arbdet::det(&graph)?.value;
/// assert!(sum.enclosure.is_some_and(|range| range.lower <= whole && whole <= range.upper));
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// If the method does not suit the matrix, or the work is over a limit.
pub fn det_with(graph: &Digraph, options: &Options) -> Result<Determinant> {
    of(&Analysis::new(graph, &options.control), options)
}

pub(crate) fn of(analysis: &Analysis<'_>, options: &Options) -> Result<Determinant> {
    analysis.check_in_range()?;
    let result = match options.truncates()? {
        true => {
            let sum = truncated::sum(analysis, options)?.result;
            let step =
                if sum.method == Method::Threshold { Step::Threshold } else { Step::Ranking };
            analysis.answer(step, Ok(sum))?.with_attempts(&analysis.record)
        }
        false => choose::determinant(analysis, options)?,
    };
    Ok(result.annotated(analysis.graph))
}

/// faer's LU alone, with no check of its error, for comparisons. The pivots are multiplied in
/// extended range, where faer's own `determinant` can overflow.
///
/// It takes 2n³/3 operations, or those of a sparse LU where they are fewer. Its error grows with
/// the condition number.
///
/// ```
/// let graph = arbdet::Digraph::from_rows(&[[1e200, 0.0], [0.0, 1e200]])?;
/// assert_eq!(format!("{:.1}", arbdet::faer_lu(&graph, &arbdet::Control::new())?), "1.0e400");
/// # Ok::<(), arbdet::Error>(())
/// ```
///
/// # Errors
/// If `control` cancels or its memory budget is too small.
pub fn faer_lu(graph: &Digraph, control: &Control) -> Result<Extended> {
    arbdet_lu::faer_lu(graph, control)
        .map_err(|error| Analysis::new(graph, control).labelled(error))
}
