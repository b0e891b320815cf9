//! Determinants and minors as formulas.
//!
//! A [`Symbolic`] digraph has a [`Symbol`] on each arc, with or without a value. A [`Syntax`] spells
//! symbols, sums and products. A *nested* formula is a list of lines, each of which names a sum that
//! later lines use; it records an elimination, so its length is polynomial in the size. The `arbdet`
//! crate writes whole formulas, nested or with one product for each arborescence.

mod evaluate;
mod factored;
mod identifier;
mod latex;
mod lines;
mod nested;
mod order;
mod signed;
mod symbolic;
mod syntax;

pub use evaluate::evaluate_formula;
pub use symbolic::{Symbol, Symbolic};
pub use syntax::Syntax;

/// What the `arbdet` crate needs of this one. It is no public API and may change at any time.
#[doc(hidden)]
pub mod engine {
    pub use crate::evaluate::evaluate_in_doubles;
    pub use crate::factored::{EachTerm, write_factored};
    pub use crate::lines::Lines;
    pub use crate::nested::nest;
    pub use crate::symbolic::{Factor, Layer, layers};
    pub use crate::syntax::{Speller, SumWriter};
}
