//! Reasons to read a result with care.

use std::fmt;

use arbdet_core::engine::matrix::{swallowed_root_arc, swallowed_row_sum};
use arbdet_core::engine::text::describe_count;
use arbdet_core::{Control, Digraph, Extended};

use crate::input::Orientation;

/// A relative error above this draws a warning.
pub(crate) const FEW_DIGITS: f64 = 1e-6;
/// With this relative error or more, not even the first digit is known.
pub(crate) const NO_DIGIT: f64 = 0.1;

/// A reason to read a result with care.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The root reaches the vertex with this label only through column sums that are no larger
    /// than the rounding of the matrix's entries.
    SwallowedRootArcs(String),
    /// Conditioning or cancellation may leave this relative error.
    FewDigits(f64),
    /// The result is exact for the entries as given, but their last digits, which look rounded, decide
    /// it. Integers, fractions and short decimals never draw this warning.
    IllConditioned,
    /// The tolerance will probably take about this many arborescences, which is over the limit.
    ToleranceUnlikely(Extended),
    /// The total weight is over the memory budget to compute, so no shares are given.
    NoShares,
    /// As [`Self::SwallowedRootArcs`], for a matrix that is stored by rows: the row with this label
    /// leads only to rows whose sums are no larger than the rounding of their entries.
    SwallowedRowSums(String),
    /// Every arborescence has a score over 1e13 in size. Weights and their sum are then given as 0,
    /// and only scores and shares mean anything.
    WeightsOutOfRange,
    /// The terms cancel only because of how the matrix is written. After this change, which
    /// [`orient`](crate::orient) makes, they would all have one sign.
    Unoriented(Orientation),
    /// The work or the memory that was allowed has left a forecast in doubt by more than 2%.
    RoughForecast,
    /// A forecast has the bound of a signed sum, but its error only roughly or in part, or not at all.
    RoughErrorForecast,
}

impl Warning {
    /// The warning for any truncated sum over `graph`, or for the refusal of one: [`Self::Unoriented`].
    pub fn for_truncating(graph: &Digraph, control: &Control) -> Option<Self> {
        Orientation::of(graph, control).map(Self::Unoriented)
    }

    /// The warnings for any result from `graph` with this estimated relative error, such as an
    /// [`Inverse`](crate::Inverse).
    pub fn for_result(graph: &Digraph, estimated_error: Option<f64>) -> Vec<Self> {
        let label = |vertex| graph.label(vertex).into_owned();
        let swallowed = swallowed_root_arc(graph)
            .map(|vertex| Self::SwallowedRootArcs(label(vertex)))
            .or_else(|| swallowed_row_sum(graph).map(|row| Self::SwallowedRowSums(label(row))));
        let few_digits = estimated_error.filter(|&error| error > FEW_DIGITS).map(Self::FewDigits);
        few_digits.into_iter().chain(swallowed).collect()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SwallowedRootArcs(label) => write!(
                f,
                "rounding in the matrix has swallowed the root arcs: the column sums that lead to vertex \
                 {label} are as small as the last digits of the entries, and decide the result"
            ),
            Self::SwallowedRowSums(label) => write!(
                f,
                "rounding in the matrix has swallowed the row sums: those that row {label} leads to are \
                 as small as the last digits of the entries, and decide the result"
            ),
            Self::WeightsOutOfRange => write!(
                f,
                "every arborescence has a score over 1e13 in size, so weights are out of range and are \
                 shown as 0; scores and shares still hold"
            ),
            Self::FewDigits(error) if *error >= NO_DIGIT => write!(
                f,
                "no digit can be trusted: the matrix is singular or ill-conditioned, or the terms cancel"
            ),
            Self::FewDigits(error) => write!(
                f,
                "only about {:.0} digits can be trusted: the matrix is ill-conditioned, or the terms cancel",
                (-error.log10()).floor()
            ),
            Self::IllConditioned => write!(
                f,
                "the matrix is singular or ill-conditioned: the result is exact for the entries as given, \
                 but their last digits decide it"
            ),
            Self::ToleranceUnlikely(count) => {
                write!(
                    f,
                    "the tolerance was forecast to take about {} arborescences",
                    describe_count(*count)
                )
            }
            Self::Unoriented(change) => write!(
                f,
                "the terms have both signs and cancel, but would have one if the matrix were {change}"
            ),
            Self::RoughForecast => write!(
                f,
                "the forecast is rough: the weights are not smoothly spread, and following them would take \
                 more work or memory than is allowed"
            ),
            Self::RoughErrorForecast => write!(
                f,
                "the terms cancel too far, or the matrix is too large, for a true forecast of the error \
                 itself; that of its bound holds"
            ),
            Self::NoShares => {
                write!(f, "the total weight is over the memory budget, so no shares are given")
            }
        }
    }
}
