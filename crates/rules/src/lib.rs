//! The rules that give labelled data its meaning, wherever it comes from.
//!
//! The readers of files, the command line and the Python package all use these, so that the same
//! data means the same in each. A label is never dropped in favour of a position, and a guess
//! between two readings is always said, as a [`Remark`].
//!
//! | question | rule |
//! | --- | --- |
//! | Which columns of a list are its ends and its number? | [`ListColumns`], [`edge_attribute`] |
//! | Does it have times or names too, and what is a name? | [`Extra`], [`Name`] |
//! | Does its header say what the numbers mean? | [`ListColumns::implied`] |
//! | Does a column that is not read change the meaning? | [`OtherColumn`] |
//! | Which labels are one vertex, and in what order? | [`Vertices`] |
//! | Which row of a table goes with which column? | [`Alignment`], [`Totals`] |
//! | Is it stored by columns, and where are its labels? | [`is_stored_by_columns`], [`holds_labels`] |
//! | Which of its cells are the edges of an undirected graph? | [`Triangle`] |
//! | Where is the root, and are the rates the right way round? | [`Interpretation`] |

mod align;
mod columns;
mod edges;
mod interpret;
mod labels;
mod margins;
mod meaning;
mod names;
mod orientation;
mod other_columns;
mod remark;
mod roles;
mod totals;

pub use align::{Alignment, Axis};
pub use columns::{Extra, ListColumns, edge_attribute};
pub use edges::Triangle;
pub use interpret::{Data, Interpretation, Interpreted, Root};
pub use labels::{Vertices, as_text_cell, find_label};
pub use margins::{holds_labels, is_stored_by_columns};
pub use meaning::Meaning;
pub use names::Name;
pub use other_columns::OtherColumn;
pub use remark::{Remark, Spelling};
pub use totals::Totals;

/// What the readers of files need besides. It is no public API and may change at any time.
#[doc(hidden)]
pub mod engine {
    pub use crate::columns::{choose_weight, ends, implied_meaning};
    pub use crate::labels::{EMPTY_ROWS, counts_up, first_index, identity, integer, of_text_cell};
    pub use crate::names::is_blank;
    pub use crate::orientation::{check as check_orientation, check_dense};
    pub use crate::roles::{names_sources, says_rates};
    pub use crate::totals::reads_as_total;
}
