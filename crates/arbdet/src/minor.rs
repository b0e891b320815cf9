//! The determinant of a reduced matrix, by any method.

use arbdet_core::engine::common_sign;
use arbdet_core::{Digraph, Error, Result};
use arbdet_forest::{Forests, Minor};

use crate::proof::Proof;
use crate::truncated::in_order;
use crate::whole::{annotated, whole};
use crate::{Determinant, Method, Options};

/// The determinant of the paper's reduced matrix, in which column `columns[k]` is zero but for a 1
/// in row `rows[k]`. [`Minor::cofactor_sign`] relates it to the ordinary minor.
///
/// A truncated sum or an enumeration takes only the terms of the matrix-forest theorem. Where at
/// most one row is not also a column, non-negative weights need no subtraction.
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
    let (minor, control) = (Minor::new(graph, rows, columns)?, &options.control);
    let rooted = minor.rooted_digraph();
    let result =
        match options.method {
            Method::Threshold => {
                return Err(Error::Invalid(
                    "a minor's terms are ranked in order: use the method kbest".into(),
                ));
            }
            _ if options.truncates()? => {
                let (mut terms, proof) =
                    (Forests::new(&minor, options.ranker), Proof::of_minor(&minor, control)?);
                in_order(&mut terms, proof, options.count.unwrap_or(u64::MAX), options, |_, _| true)
                    .result
            }
            Method::Enumerate => minor.enumerate(options.limit, control)?.into(),
            Method::Auto | Method::Eliminate => match (minor.common_sign(), common_sign(rooted)) {
                (Some(sign), Ok(weights)) => {
                    let (total, error) = minor.total_weight(control)?;
                    Determinant::new(
                        graph.vertex_count(),
                        Method::Eliminate,
                        total * weights * f64::from(sign),
                    )
                    .within(error)
                }
                _ if options.method == Method::Auto => whole(&minor.reduced_digraph(), options)?,
                (_, Err(negative)) => return Err(negative),
                (None, _) => return Err(Error::NegativeWeight(
                    "with two or more rows that are not also columns, the terms have both signs"
                        .into(),
                )),
            },
            _ => whole(&minor.reduced_digraph(), options)?,
        };
    Ok(annotated(result, rooted))
}
