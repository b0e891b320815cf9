//! LU factorisation, for matrices whose arc weights have both signs.
//!
//! There are three steps, as in any sparse solver.
//!
//! 1. *Analyse*: a [`Plan`](arbdet_order::Plan) orders the pattern, and serves any values on it.
//! 2. *Factor*: [`Problem::factor`] gives an [`Lu`], which keeps its factors only if it is asked to.
//! 3. *Query*: [`Lu::det`], [`Lu::solve`] and [`Lu::selected_inverse`].
//!
//! Every result has an estimate of its error. While that is [poor](poor_error), factoring goes on to a
//! slower and more stable step: see `steps.rs`. Some steps take a *matching*, which is one large entry in
//! each row and column. Each factors an *arranged* matrix: one that is scaled by powers of two and permuted.
//!
//! ```
//! use arbdet_core::engine::attempt::Record;
//! use arbdet_core::{Control, Digraph};
//! use arbdet_lu::{Keep, Problem};
//!
//! let graph = Digraph::from_rows(&[[1.0, 2.0], [3.0, 4.0]])?;
//! let (control, record) = (Control::new(), Record::default());
//! let plan = arbdet_order::Plan::new(&graph, &control)?;
//! let lu = Problem::new(&graph, &control, &record).factor(&plan, Keep::Factors)?;
//! assert!((lu.det().value.to_f64_lossy() + 2.0).abs() < 1e-14);
//! let solution = lu.solve(&[vec![(0, 5.0), (1, 11.0)]], &[0, 1], &control)?;
//! assert!((solution.entries[1].to_f64_lossy() - 2.0).abs() < 1e-14);
//! # Ok::<(), arbdet_core::Error>(())
//! ```
//!
//! Beside that, [`ArrayLu`], [`ComplexLu`] and [`SparseMatrix`] need no digraph, [`Problem::proven`] has a proof in place of
//! an estimate, and [`faer_lu`] is the reference for comparisons.

mod arranged;
mod array;
mod blocks;
mod columns;
mod complex;
mod compressed;
mod correction;
mod definite;
mod dense;
mod direct;
mod error;
mod factored;
mod frontal;
mod fronts;
mod kept_fronts;
mod matching;
mod proof;
mod quick_error;
mod radius;
mod reference;
mod reverse;
mod rook;
mod scaling;
mod solve;
mod sparse;
mod steps;
mod wide;

pub use array::{ArrayLu, MOST_ON_LANES};
pub use complex::ComplexLu;
pub use compressed::SparseMatrix;
pub use correction::Found;
pub use direct::Demand;
pub use error::poor_error;
pub use factored::{Keep, Lu};
pub use matching::{Matched, Matching};
pub use reference::faer_lu;
pub use scaling::Scaling;
pub use solve::Solution;
pub use steps::Problem;
