//! The native half of the `arbdet` Python package, `arbdet._native`.
//!
//! It only converts arguments and results; the public functions, with their documentation, are in
//! `python/arbdet`. Arrays of extended-range numbers cross as mantissas and powers of two.

mod calls;
mod convert;
mod graph;
mod number;
mod pools;
mod ranking;
mod run;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::calls::{
        band, curve, det, equilibrium, evolve, forecast, inverse, inverse_entry, merge, minor,
        part, top,
    };
    #[pymodule_export]
    use crate::graph::Graph;
    #[pymodule_export]
    use crate::number::Number;
    #[pymodule_export]
    use crate::pools::set_threads;
    #[pymodule_export]
    use crate::ranking::Ranking;
    #[pymodule_export]
    use crate::run::panic_in_engine;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
