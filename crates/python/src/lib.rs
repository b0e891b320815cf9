//! The native half of the `arbdet` Python package, `arbdet._native`.
//!
//! It only converts arguments and results; the public functions, with their documentation, are in
//! `python/arbdet`. Arguments come as small classes, and results go as dicts with named keys, which
//! `_native.pyi` lists. Extended-range numbers cross as mantissas and powers of two.

mod algebra;
mod arrival;
mod convert;
mod curves;
mod determinants;
mod evolution;
mod explaining;
mod figures;
mod formulas;
mod graph;
mod kept;
mod networks;
mod number;
mod pools;
mod ranking;
mod rows;
mod rules;
mod run;
mod scores;
mod settings;
mod studies;
mod trees;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_init]
    fn init(_module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        crate::pools::forbid_the_global_pool();
        Ok(())
    }

    #[pymodule_export]
    use crate::algebra::{
        complex_det, complex_sparse_det, complex_stack, selected_inverse, slogdet_of_sparse, solve,
    };
    #[pymodule_export]
    use crate::arrival::{arrival_routes, closed_classes, effective_rates, fates, passage_times};
    #[pymodule_export]
    use crate::curves::{curve, forecast};
    #[pymodule_export]
    use crate::determinants::{
        band, check_band, det, det_of_array, inverse, inverse_entry, merge, minor, part,
        slogdet_of_array, slogdet_of_stack,
    };
    #[pymodule_export]
    use crate::evolution::{Evolution, Schedule, Times, VaryingRates, course, evolve, step_error};
    #[pymodule_export]
    use crate::explaining::{marginals, routes, sample, total_weight};
    #[pymodule_export]
    use crate::figures::{Figure, Framing, curves_figure, evolution_figure};
    #[pymodule_export]
    use crate::formulas::{Symbolic, evaluate_formula, formula};
    #[pymodule_export]
    use crate::graph::{Graph, Interpretation};
    #[pymodule_export]
    use crate::kept::Dominant;
    #[pymodule_export]
    use crate::networks::{
        Cluster, coefficients, doubtful_table, equilibria, equilibrium, equilibrium_of_logs, fluxes,
    };
    #[pymodule_export]
    use crate::number::ExtendedBase;
    #[pymodule_export]
    use crate::pools::set_threads;
    #[pymodule_export]
    use crate::ranking::{Order, Ranking, best_alone, top};
    #[pymodule_export]
    use crate::rows::blank_rows;
    #[pymodule_export]
    use crate::rules::{
        Axis, Column, align, edge_attribute, holds_labels, is_stored_by_columns, list_columns,
        name_attribute, names_a_list, other_columns, says_rates, totals_line, triangle, vertices,
    };
    #[pymodule_export]
    use crate::run::panic_in_engine;
    #[pymodule_export]
    use crate::scores::{Question, ask_batch};
    #[pymodule_export]
    use crate::settings::Settings;
    #[pymodule_export]
    use crate::studies::{members, study_figure, study_groups, trials};
    #[pymodule_export]
    use crate::trees::Trees;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const ORIENT: &str = crate::convert::ORIENT;
    #[pymodule_export]
    const MOST_LIST_COLUMNS: usize = arbdet::io::rules::ListColumns::MOST;
}
