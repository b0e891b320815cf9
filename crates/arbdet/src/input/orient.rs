//! Writing a matrix so that its arborescences all have one sign.

use std::fmt;

use arbdet_core::engine::matrix::{labelled_as, with_entries_changed};
use arbdet_core::{Control, Digraph};

use crate::choose::analysis::common_sign;
use crate::choose::m_matrix::MMatrixForm;

/// What was done to a matrix to orient it. It prints as words, such as "transposed".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Orientation {
    /// Whether it was transposed.
    pub transposed: bool,
    /// How many rows, and how many columns, were negated before that.
    pub negated: (usize, usize),
}

impl Orientation {
    /// What [`orient`] would do.
    pub(crate) fn of(graph: &Digraph, control: &Control) -> Option<Self> {
        mendable(graph, control).map(|form| Self::of_form(&form))
    }

    fn of_form(form: &MMatrixForm) -> Self {
        Self { transposed: form.transposed, negated: form.negated() }
    }
}

fn mendable(graph: &Digraph, control: &Control) -> Option<MMatrixForm> {
    common_sign(graph).err().and_then(|_| MMatrixForm::find(graph, control))
}

/// The digraph of a matrix with the same determinant, whose arborescences all have one sign.
///
/// A matrix that is stored by rows, or has positive entries off its diagonal, has negative arcs. A truncated
/// sum over them cancels, and may prove nothing. This finds the transposition and the changes of sign that
/// leave none, in O(m) time for m arcs. If the determinant is negative, the arcs into the first vertex
/// keep that sign. `None` if the arborescences have one sign already, or no such change gives them one.
///
/// ```
/// use arbdet::{Control, Digraph, Options};
///
/// let by_rows = Digraph::from_rows(&[[100.001, -100.0], [-1.0, 1.0]])?;
/// let (oriented, change) = arbdet::orient(&by_rows, &Control::new()).unwrap();
/// assert_eq!(change.to_string(), "transposed");
/// assert!(arbdet::det_with(&oriented, &Options::new().count(1))?.proven_error < Some(1e-9));
/// # Ok::<(), arbdet::Error>(())
/// ```
pub fn orient(graph: &Digraph, control: &Control) -> Option<(Digraph, Orientation)> {
    let form = mendable(graph, control)?;
    let change = Orientation::of_form(&form);
    let oriented = match form.det_sign().sign() {
        1 => form.graph,
        _ => with_entries_changed(&form.graph, |i, j, x| (i, j, if j == 0 { -x } else { x }))?,
    };
    Some((labelled_as(graph, oriented), change))
}

impl fmt::Display for Orientation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let some = |(count, name)| match count {
            0 => None,
            1 => Some(format!("1 {name}")),
            _ => Some(format!("{count} {name}s")),
        };
        let lines = [(self.negated.0, "row"), (self.negated.1, "column")];
        let negated = Vec::from_iter(lines.into_iter().filter_map(some)).join(" and ");
        match (negated.is_empty(), self.transposed) {
            (true, _) => write!(f, "transposed"),
            (false, false) => write!(f, "negated in {negated}"),
            (false, true) => write!(f, "negated in {negated}, and transposed"),
        }
    }
}
