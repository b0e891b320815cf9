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
//! | Which labels are one vertex, and in what order? | [`Vertices`] |
//! | Which row of a table goes with which column? | [`Alignment`], [`Totals`] |
//! | Where is the root, and are the rates the right way round? | [`Interpretation`] |

mod align;
pub(crate) mod columns;
mod interpret;
pub(crate) mod labels;
mod meaning;
pub(crate) mod names;
pub(crate) mod orientation;
mod remark;
pub(crate) mod totals;

pub use self::align::{Alignment, Axis};
pub use self::columns::{Extra, ListColumns, edge_attribute};
pub use self::interpret::{Data, Interpretation, Interpreted, Root};
pub use self::labels::{Vertices, as_text_cell, find_label};
pub use self::meaning::Meaning;
pub use self::names::Name;
pub use self::remark::{Remark, Spelling};
pub use self::totals::Totals;
