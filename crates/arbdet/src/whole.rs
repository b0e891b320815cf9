//! The choice of method.

use arbdet_banded::{MAX_HALF_WIDTH, OwnedBand};
use arbdet_core::engine::{common_sign, half_widths, weights};
use arbdet_core::{Control, Digraph, Extended, Result};
use arbdet_eliminate::{Exact, Plan, checked_lu, exact_seconds};
use arbdet_enumerate::Enumeration;

use crate::proof::term_sign;
use crate::{Determinant, Method, Options, Warning, band, truncated};

/// A signed matrix is computed exactly if that is estimated to take this long or less.
const EXACT_SECONDS: f64 = 0.01;
/// So is one on which LU's estimated error is over `POOR`, up to this time.
const RESCUE_SECONDS: f64 = 2.0;
pub(crate) const POOR: f64 = 1e-9;

/// The determinant, by the best whole method for this matrix.
///
/// Check [`Determinant::warnings`]: a large ill-conditioned matrix with negative weights can only
/// be given to LU, which may keep few digits.
///
/// # Errors
/// If the method needs more than the default memory budget.
pub fn det(graph: &Digraph) -> Result<Determinant> {
    det_with(graph, &Options::new())
}

/// The determinant by a chosen method, or a truncated sum with a proof of its error.
///
/// A run that a budget or the hook ends early still returns its sum: see [`Determinant::status`].
///
/// # Errors
/// If the method does not suit the matrix, or the work is over a limit.
pub fn det_with(graph: &Digraph, options: &Options) -> Result<Determinant> {
    let result = if options.truncates()? {
        truncated::of_digraph(graph, options)?.result
    } else {
        whole(graph, options)?
    };
    Ok(annotated(result, graph))
}

/// faer's LU alone, with no check of its error, for comparisons. The pivots are multiplied in
/// extended range, where faer's own `determinant` can overflow.
///
/// # Errors
/// If `control` cancels or its memory budget is too small.
pub fn faer_lu(graph: &Digraph, control: &Control) -> Result<Extended> {
    arbdet_eliminate::lu(graph, control)
}

/// Adds what the digraph's shape says about any result.
pub(crate) fn annotated(mut result: Determinant, graph: &Digraph) -> Determinant {
    if result.value.is_zero() {
        result.unreachable = graph.unreachable_vertex();
    }
    result.warnings.extend(Warning::for_result(graph, None));
    result
}

pub(crate) fn whole(graph: &Digraph, options: &Options) -> Result<Determinant> {
    let (n, control) = (graph.vertex_count(), &options.control);
    if graph.unreachable_vertex().is_some() {
        let method = if options.method == Method::Auto { Method::Exact } else { options.method };
        return Ok(Determinant {
            exact: (method == Method::Exact).then(Exact::default),
            arborescences: (method == Method::Enumerate).then_some(0),
            ..Determinant::new(n, method, Extended::ZERO).within(0.0)
        });
    }
    match options.method {
        Method::Enumerate => {
            let total = Enumeration::with_limit(graph, options.limit, control)?.sum();
            Ok(Determinant::enumerated(total, term_sign(graph, Some(1))))
        }
        Method::Banded => band::of_digraph(graph, control),
        Method::Eliminate => eliminate(graph, common_sign(graph)?, control),
        Method::Lu => checked_lu(graph, control)
            .map(|(value, error)| Determinant::new(n, Method::Lu, value).estimated(error)),
        Method::BandLu => band::lu(&OwnedBand::of_entries(graph, control)?.band(), control),
        Method::Exact => exact(&Plan::new(graph)?, n, control),
        Method::Auto | Method::KBest | Method::Threshold => auto(graph, control),
    }
}

fn eliminate(graph: &Digraph, sign: Extended, control: &Control) -> Result<Determinant> {
    let plan = Plan::new(graph)?;
    let result = Determinant::new(
        graph.vertex_count(),
        Method::Eliminate,
        plan.total_weight(control)? * sign,
    );
    // The proof allows for the worst rounding at every step, which for a large matrix is far more
    // than occurs, so only digits that the input has lost draw a warning.
    let result = result.within(plan.error_bound());
    Ok(if arbdet_core::engine::weight_error(graph) > crate::determinant::FEW_DIGITS {
        result.checked()
    } else {
        result
    })
}

fn exact(plan: &Plan<'_>, n: usize, control: &Control) -> Result<Determinant> {
    let exact = arbdet_eliminate::exact(plan, control)?;
    let result = Determinant::new(n, Method::Exact, exact.to_extended()).within(0.0);
    Ok(Determinant { exact: Some(exact), ..result })
}

/// Whether band storage holds the matrix with little waste.
fn is_banded(graph: &Digraph) -> bool {
    let ((below, above), n) = (half_widths(graph), graph.vertex_count());
    let half_width = below.max(above);
    let full =
        half_width <= MAX_HALF_WIDTH && n >= 8 * half_width && graph.arc_count() >= n * half_width;
    (half_width <= 2 && n > 2 * half_width) || full
}

fn auto(graph: &Digraph, control: &Control) -> Result<Determinant> {
    let (n, banded) = (graph.vertex_count(), is_banded(graph));
    match common_sign(graph) {
        // Parallel arcs are summed in doubles for a band, which the largest weights could overflow.
        Ok(_) if banded && weights(graph).iter().all(|weight| (0.0..1e290).contains(weight)) => {
            return band::of_digraph(graph, control);
        }
        Ok(sign) => return eliminate(graph, sign, control),
        Err(_) => {}
    }
    if graph.arc_count() <= 20_000 {
        let plan = Plan::new(graph)?;
        if n <= 10 || exact_seconds(&plan) <= EXACT_SECONDS {
            return exact(&plan, n, control);
        }
    }
    let method = if banded { Method::BandLu } else { Method::Lu };
    rescued(whole(graph, &Options::new().method(method).control(control.clone()))?, graph, control)
}

/// The exact determinant in place of a poor one from LU, if that can be afforded.
pub(crate) fn rescued(
    result: Determinant,
    graph: &Digraph,
    control: &Control,
) -> Result<Determinant> {
    let error = result.estimated_error.unwrap_or(0.0);
    if error <= POOR {
        return Ok(result);
    }
    let plan = Plan::new(graph)?;
    if exact_seconds(&plan) > RESCUE_SECONDS {
        return Ok(result);
    }
    let warnings = Vec::from_iter((!result.warnings.is_empty()).then_some(Warning::IllConditioned));
    Ok(Determinant { warnings, ..exact(&plan, result.n, control)? })
}
