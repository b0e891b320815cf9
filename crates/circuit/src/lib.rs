//! A fixed set of arborescences, as a polynomial in the weights of their arcs. It is no public API.
//!
//! [`Trees`] holds the set, each tree by the arcs in which it differs from the first. A [`Circuit`] is the
//! sum of their products with what they share computed once: a list of *gates*, each a short sum of products
//! of two earlier *slots*. One pass gives the value, and a pass in reverse its gradient, for any [`Value`]:
//! one number in extended range, or eight doubles from eight sets of weights.
//!
//! ```
//! use arbdet_circuit::{Circuit, Trees};
//! use arbdet_core::{Control, Digraph, Extended};
//!
//! let graph = Digraph::from_arcs(2, [(None, 0, 1.0), (None, 0, 1.0), (None, 1, 1.0)])?;
//! let mut trees = Trees::default();
//! [[0, 2], [1, 2]].into_iter().for_each(|arcs| trees.push(arcs));
//! let circuit = Circuit::new(&trees, &graph, &Control::new())?;
//! let mut slots = Vec::from([2.0, 3.0, 10.0].map(Extended::new));
//! slots.resize(circuit.slots(), Extended::ZERO);
//! assert_eq!(circuit.evaluate(&mut slots).to_f64(), Some(50.0));
//! # Ok::<(), arbdet_core::Error>(())
//! ```

mod build;
mod circuit;
mod trees;

pub use circuit::{Circuit, Value};
pub use trees::Trees;
