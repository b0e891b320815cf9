//! The arborescences above a weight, by branch and bound.
//!
//! Each vertex has some *choices* of arc. A search *tree* orders the vertices into a *head*, through
//! which a thread's *descent* goes depth first, and a *tail*, whose choices are listed in a table.
//! A *pass* over the tree fills a histogram by cost, whose running sums are *levels*.

mod above;
mod choice;
mod descent;
mod divide;
mod drafts;
mod heaviest;
mod histogram;
mod level;
mod tail;
mod tasks;
mod tree;

pub use above::Threshold;
pub use level::{Goal, Level, Levels, Spread};
